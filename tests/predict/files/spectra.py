"""Small spectra of our own, for the tests of files and commands."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
EXAMPLE = ROOT / "examples" / "spectrum.slha"

MASSES = {
    1000021: 1400.5,
    1000001: 1101.0,
    1000002: 1122.0,
    1000003: 1143.0,
    1000004: 1164.0,
    1000005: 905.25,
    1000006: 706.5,
    2000001: 1201.0,
    2000002: 1222.0,
    2000003: 1243.0,
    2000004: 1264.0,
    2000005: 1005.0,
    2000006: 1306.0,
}
VALUES = {f"m{pid}": mass for pid, mass in MASSES.items()} | {"sbotmix11": 0.96, "stopmix11": 0.6}


def block(name, entries):
    rows = (
        f"  {' '.join(map(str, key if isinstance(key, tuple) else [key]))}  {value}\n" for key, value in entries.items()
    )
    return f"BLOCK {name}\n" + "".join(rows)


def rotation(name, cosine, sine):
    return block(name, {(1, 1): cosine, (1, 2): sine, (2, 1): -sine, (2, 2): cosine})


MASS = block("MASS", MASSES)
STOPMIX = rotation("STOPMIX", 0.6, 0.8)
SBOTMIX = rotation("SBOTMIX", 0.96, 0.28)
SLHA1 = MASS + STOPMIX + SBOTMIX

UP_ROWS = {(1, 3): 0.6, (1, 6): 0.8, (2, 1): 1, (3, 2): -1, (4, 4): 1, (5, 5): 1, (6, 3): -0.8, (6, 6): 0.6}
DOWN_ROWS = {(1, 3): -0.96, (1, 6): -0.28, (2, 3): -0.28, (2, 6): 0.96, (3, 1): 1, (4, 2): 1, (5, 4): 1, (6, 5): 1}
FILE_CODES = {
    1000021: 1000021,
    **{1000006: 1000002, 1000002: 1000004, 1000004: 1000006, 2000002: 2000002, 2000004: 2000004, 2000006: 2000006},
    **{1000005: 1000001, 2000005: 1000003, 1000001: 1000005, 1000003: 2000001, 2000001: 2000003, 2000003: 2000005},
}
"""Each flavour code's code in SLHA2, where the same squarks are ordered by mass."""


def slha2(up=UP_ROWS, down=DOWN_ROWS):
    masses = {FILE_CODES[pid]: mass for pid, mass in MASSES.items()}
    return block("MASS", masses) + block("USQMIX", up) + block("DSQMIX", down)


def lhe(spectrum=SLHA1):
    return f'<LesHouchesEvents version="3.0">\n<header>\n<slha>\n{spectrum}</slha>\n</header>\n<init>\n</init>\n'


def save(folder, content, name="point.slha"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
