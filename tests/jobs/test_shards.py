"""Job arrays and `merge`."""

from collections import Counter

import pytest
from jobs.toy_plans import assemble, calls, plan

from xsec_jobs.runner import Execution, merge_shards, run_plan
from xsec_jobs.shards import shard_of
from xsec_predict.support.errors import FormatError, InputError

ONE = Execution(workers=1, quiet=True)


def shard(folder, name, index, count, **settings):
    run_plan(plan(folder, **settings), assemble, folder / name, Execution(workers=1, quiet=True, shard=(index, count)))
    return folder / name


def merge(paths, output):
    merge_shards(paths, {"compute": assemble}.get, output, ONE)


@pytest.mark.parametrize("count", [1, 4, 8])
def test_merged_shards_equal_one_run_even_if_some_are_empty(tmp_path, count):
    merge([shard(tmp_path, f"s{i}", i, count) for i in range(count, 0, -1)], tmp_path / "merged")
    run_plan(plan(tmp_path), assemble, tmp_path / "merged", ONE)
    assert calls(tmp_path) == list(range(6))
    run_plan(plan(tmp_path), assemble, tmp_path / "whole", ONE)
    assert (tmp_path / "merged").read_bytes() == (tmp_path / "whole").read_bytes()


def test_shards_are_even_and_do_not_follow_the_period_of_the_plan(tmp_path):
    places = [shard_of(plan(tmp_path, range(800)), index, 8)[1] for index in range(1, 9)]
    assert sorted(place for own in places for place in own) == list(range(800))
    assert {len(own) for own in places} == {100}
    assert max(Counter(place % 8 for place in places[0]).values()) < 30


def test_merge_names_what_is_missing_overlapping_or_mismatched(tmp_path):
    a, b, c = (shard(tmp_path, name, index, 3) for index, name in enumerate("abc", 1))
    cases = {
        "missing: shard 1/3, 3/3": [b],
        r"/b and \S+/copy overlap: each is shard 2/3": [a, b, c, shard(tmp_path, "copy", 2, 3)],
        r"/cubes does not match \S+/a: they differ in power": [shard(tmp_path, "cubes", 3, 3, power=3), a, b],
        "/more does not match .* other inputs": [a, b, shard(tmp_path, "more", 3, 3, numbers=range(7))],
        r"/half is one of 2 shards, but \S+/a is one of 3": [a, b, c, shard(tmp_path, "half", 1, 2)],
    }
    for message, paths in cases.items():
        with pytest.raises(InputError, match=message):
            merge(paths, tmp_path / "merged")
    c.write_bytes(c.read_bytes()[:-100])
    with pytest.raises(FormatError, match="/c is truncated"):
        merge([a, b, c], tmp_path / "merged")
    assert not (tmp_path / "merged").exists()
