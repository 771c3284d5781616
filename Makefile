PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test lint benchmark benchmark-tables benchmark-resummation benchmark-electroweak benchmark-gambit benchmark-scan
.PHONY: benchmark-exchange

example: .venv/base  ## Sum up the cross-sections of the example spectrum
	$(BIN)/xsec summary examples/spectrum.slha

test: .venv/dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/dev  ## The predictor's speed; with OLD=ENVIRONMENT, against the release installed there
	$(BIN)/python benchmarks/predictor.py $(if $(OLD),--old $(OLD))

benchmark-tables: .venv/dev  ## The tables calculator, against Prospino if XSEC_PROSPINO is set
	$(BIN)/python benchmarks/tables.py

benchmark-resummation: .venv/dev  ## The resummed orders, against the grids of NLL-fast and NNLL-fast
	$(BIN)/python benchmarks/resummation.py

benchmark-electroweak: .venv/dev  ## Winos and sleptons, against the LHC working group's tables
	$(BIN)/python benchmarks/electroweak.py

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

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/base
