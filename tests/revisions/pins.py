"""Pin the probes' results: `python tests/revisions/pins.py [STAGE...]`.

It refuses results that changed although neither the stage's revision nor its data did. `--force` is for a revision
that has not left your checkout.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from revisions.probes import PROBES

from xsec_jobs.manifest import digest_of
from xsec_predict.support.revisions import REVISIONS

FOLDER = Path(__file__).parent / "pinned"
TOLERANCES = {"fit": 1e-4}
"""Relative. The default allows for single precision; a fit magnifies that."""
TOLERANCE = 2e-5


def measured(stage, folder):
    data, numbers = PROBES[stage](folder)
    rounded = {name: [f"{value:.8g}" for value in values] for name, values in numbers.items()}
    return {
        "revision": REVISIONS[stage],
        "data": digest_of(data)[:16],
        "numbers": {k: " ".join(v) for k, v in rounded.items()},
    }


def pinned(stage):
    path = FOLDER / f"{stage}.json"
    return json.loads(path.read_text()) if path.exists() else {"revision": 0, "data": "", "numbers": {}}


def silent_changes(stage, old, new):
    """The results that differ, although chunks of the old ones would be reused."""

    def same(name):
        first, second = (np.array(pin["numbers"][name].split(), float) for pin in (old, new))
        return first.shape == second.shape and np.allclose(first, second, TOLERANCES.get(stage, TOLERANCE), 0, True)

    if (old["revision"], old["data"]) != (new["revision"], new["data"]):
        return []
    return [name for name in new["numbers"] if name in old["numbers"] and not same(name)]


def main(words):
    refused = False
    with tempfile.TemporaryDirectory() as folder:
        for stage in [word for word in words if word != "--force"] or PROBES:
            new = measured(stage, Path(folder))
            if (changed := silent_changes(stage, pinned(stage), new)) and "--force" not in words:
                print(f"{stage}: raise its revision first, since these changed: {', '.join(changed)}")
                refused = True
            else:
                (FOLDER / f"{stage}.json").write_text(json.dumps(new, indent=1) + "\n")
                print(f"{stage}: pinned at revision {new['revision']}")
    return refused


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
