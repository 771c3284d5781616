"""Damaged spectra give parameters or one of our errors. XSEC_FUZZ_CASES sets the length of a longer run."""

import math
import os
import random

from predict.files.electroweak import matrix, slha2_sleptons, tree_level
from predict.files.spectra import block, lhe, slha2

from xsec_predict.files.slha import Blocks
from xsec_predict.files.spectrum import spectrum_of
from xsec_predict.physics.parameters import as_table
from xsec_predict.support.errors import InputError

CASES = int(os.environ.get("XSEC_FUZZ_CASES", "300"))
NMSSM = tree_level(singlino=90.0)
MASSES, MIXING = slha2_sleptons()
PHASES = block("PHASES", {1: 0.6}) + block("IMPHASES", {1: 0.8}) + block("MSOFT", {3: 1}) + block("IMMSOFT", {3: 0})
SEEDS = [
    tree_level().positive().text(extra=PHASES + block("SPINFO", {1: "SARAH", 3: "x", 5: "MSSM"})),
    NMSSM.text(sleptons=MASSES, NMIX=matrix("NMNMIX", NMSSM.n), STAUMIX=MIXING, extra=block("MODSEL", {6: 3})),
    lhe(slha2()).replace("<init>", "<init>\n 2212 2212 6500 6500 0 0"),
]
NUMBERS = "0 -0 1 -1 2 6 9 1e308 -1.7e308 1e-320 1e999 1e160 nan inf 1.0-100 1000021 -1000024 1000045 1000017"
NAMES = "BLOCK DECAY XSECTION MASS NMIX IMNMIX RVMIX SELMIX SNUMIX STAUMIX USQMIX STOPMIX QNUMBERS RVLAMLQD"
MARKS = "{M} ** , # = \u2212 \udcff ENDOFPARAMETERPOINT <slha> </slha> <init> </init> <event> <init ebeam1"
WORDS = [*NUMBERS.split(), *NAMES.split(), *MARKS.split(), "9" * 400, ""]


def damaged(rng):
    lines = rng.choice(SEEDS).splitlines()
    for _ in range(rng.choice([1, 2, 4, 16])):
        at = rng.randrange(len(lines))
        words = lines[at].split() or [""]
        match rng.randrange(6):
            case 0 | 1:
                lines[at] = " ".join([*words[:-1], rng.choice(WORDS)])
            case 2:
                words.insert(rng.randrange(len(words)), rng.choice(WORDS))
                lines[at] = rng.choice([" ", ""]).join(words)
            case 3:
                lines[at : at + rng.choice([1, 8])] = [""]
            case 4:
                other = rng.choice(SEEDS).splitlines()
                lines[at:at] = other[rng.randrange(len(other)) :][: rng.choice([1, 30, 200])]
            case _:
                lines[at] = lines[at][: rng.randrange(len(lines[at]) + 1)]
    return [f"{line}\n" for line in lines]


def test_damage_gives_a_reason_and_no_traceback():
    read = 0
    for seed in range(CASES):
        try:
            spectrum = spectrum_of(Blocks(damaged(random.Random(seed)), f"case {seed}"))
        except InputError:
            continue
        read += 1
        assert {name for name, value in spectrum.parameters.items() if math.isnan(value)} == set(spectrum.reasons), seed
        assert all(text.isprintable() for text in (*spectrum.warnings, *spectrum.doubts(8000, [(1000022, 1000011)])))
        assert as_table(spectrum).shape[0] == 1
    assert 0.3 < read / CASES < 0.95
