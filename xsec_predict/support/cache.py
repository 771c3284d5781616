"""A disk cache for what can always be computed again. No state of it is an error.

An entry's name is a digest of its inputs and of its kind's revision, so none is ever stale. Entries appear
atomically, so any number of processes may fill the cache at once.
"""

import hashlib
import json
import os
from pathlib import Path

from .revisions import revision


def entry(kind: str, *inputs: object) -> Path | None:
    """The file for some JSON inputs, in a folder that exists; None if caching is off or the folder cannot be made.

    The folder is `XSEC_CACHE_DIR`, where an empty value turns caching off, or else `xsec-toolkit` in the user's cache.
    """
    chosen = os.environ.get("XSEC_CACHE_DIR")
    if chosen == "":
        return None
    try:
        folder = Path(chosen or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xsec-toolkit"))
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # the second is a user with no home
        return None
    digest = hashlib.sha256(json.dumps([revision(kind), *inputs], sort_keys=True).encode()).hexdigest()
    return folder / f"{kind}-{digest[:32]}.h5"
