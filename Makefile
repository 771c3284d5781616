PYTHON ?= python3
BIN := .venv/bin
PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
# The development install leaves compiling to the first import, and the tests start many processes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: example test test-oldest lint hooks docs refresh-docs models
.PHONY: benchmark benchmark-tables benchmark-resummation benchmark-electroweak benchmark-gambit benchmark-scan
.PHONY: benchmark-exchange

example: .venv/base  ## Sum up the cross-sections of the example spectrum
	$(BIN)/xsec summary examples/spectrum.slha

test: .venv/dev
	$(BIN)/python $(PYTEST)

test-oldest: .venv-oldest/test  ## The tests, with the lowest version that pyproject.toml allows of each library
	.venv-oldest/bin/python $(PYTEST)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

hooks: .venv/dev  ## Run the linters before each commit
	$(BIN)/pre-commit install

docs: .venv/docs  ## The manual as a site, in build/site. A broken link or any other warning fails it
	rm -rf build/site build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/tools --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html"

refresh-docs: .venv/dev  ## Remake the output and the plots that the manual and the notebook show
	$(BIN)/python docs/tools/refresh.py

models: .venv/dev  ## Remake and validate the shipped models
	$(BIN)/python -m xsec_pipelines.stages.shipped build/models xsec_predict/models/shipped

benchmark: .venv/dev  ## The predictor's speed; with OLD=ENVIRONMENT, against the release installed there
	$(BIN)/python benchmarks/predictor.py $(if $(OLD),--old $(OLD))

benchmark-tables: .venv/dev  ## The tables calculator, against Prospino if XSEC_PROSPINO is set
	$(BIN)/python benchmarks/tables.py

benchmark-resummation: .venv/dev  ## The resummed orders, against the grids of NLL-fast and NNLL-fast in FOLDER=DIR
	$(BIN)/python benchmarks/resummation.py $(FOLDER)

benchmark-electroweak: .venv/dev  ## Winos and sleptons, against the LHC working group's tables in FOLDER=DIR
	$(BIN)/python benchmarks/electroweak.py $(FOLDER)

benchmark-gambit: .venv/dev  ## Every signed pair through GAMBIT's adapter, against one call of predict
	$(BIN)/python benchmarks/gambit.py

benchmark-scan: .venv/dev  ## Reading and writing a large scan
	$(BIN)/python benchmarks/scan.py

benchmark-exchange: .venv/dev  ## The tables of squark exchange, against the Prospino that XSEC_PROSPINO names
	$(BIN)/python benchmarks/exchange_accuracy.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ .venv/base

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ .venv/base .venv/docs

.venv-oldest/test: pyproject.toml .ci/oldest.py
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) .ci/oldest.py > .venv-oldest/constraints.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/constraints.txt --editable ".[test]"
	touch $@
