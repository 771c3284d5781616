"""A stage whose results change must change its revision, or a resumed run would mix old numbers with new."""

import pytest
from revisions.pins import measured, pinned, silent_changes
from revisions.probes import PROBES

from xsec_predict.support import cache
from xsec_predict.support.revisions import REVISIONS


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("probes")


@pytest.mark.parametrize("stage", REVISIONS)
def test_results_change_only_with_their_revision(stage, folder):
    assert stage in PROBES, f"add a probe of {stage} to probes.py"
    old, new = pinned(stage), measured(stage, folder)
    advice = f"run `python tests/revisions/pins.py {stage}`"
    assert not silent_changes(stage, old, new), f"raise {stage} in xsec_predict/support/revisions.py, and {advice}"
    assert (new["revision"], new["data"], set(new["numbers"])) == (old["revision"], old["data"], set(old["numbers"])), (
        advice
    )
    assert not [name for name, numbers in new["numbers"].items() if "nan" in numbers], "a probe must have values"


def test_a_small_change_is_noticed_and_rounding_is_not(folder, monkeypatch):
    def scaled(factor):
        data, numbers = probe(folder)
        monkeypatch.setitem(
            PROBES, "factors", lambda _: (data, numbers | {"first": [factor * x for x in numbers["first"]]})
        )
        return measured("factors", folder)

    probe = PROBES["factors"]
    assert silent_changes("factors", scaled(1), scaled(1 + 1e-6)) == []
    assert silent_changes("factors", old := scaled(1), scaled(1 + 1e-4)) == ["first"]
    monkeypatch.setitem(REVISIONS, "factors", REVISIONS["factors"] + 1)
    assert silent_changes("factors", old, scaled(2)) == []


def test_the_cache_follows_a_kinds_own_revision(monkeypatch):
    before = [cache.entry(kind, "inputs") for kind in ("factors", "luminosities")]
    monkeypatch.setitem(REVISIONS, "factors", REVISIONS["factors"] + 1)
    assert cache.entry("factors", "inputs") != before[0]
    assert cache.entry("luminosities", "inputs") == before[1]
