"""Each form of the electroweak inputs gives its plain twin's parameters, or costs only what depends on it."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from predict.files.electroweak import (
    CHARGINOS,
    NEUTRALINOS,
    SLEPTONS,
    SNEUTRINOS,
    STAUS,
    Inos,
    matrix,
    slha2_sleptons,
    tree_level,
)
from predict.files.spectra import VALUES, block, save

from xsec_predict.families import FAMILIES
from xsec_predict.files.spectrum import read_spectrum
from xsec_predict.physics.parameters import MATRICES, PARAMETERS, as_table
from xsec_predict.support.errors import XsecWarning

INOS = tree_level()
PLAIN = INOS.text()
INO_PAIR, SLEPTON_PAIR = (1000023, 1000024), (-1000011, 1000011)
PAIRS = [INO_PAIR, SLEPTON_PAIR]
HALF = 0.707
HIGGSINOS = Inos(
    np.array([300.0, -302.0, 4.5e5, 4.5e5]),
    np.array([[0, 0, HALF, -HALF], [0, 0, HALF, HALF], [1, 0, 0, 0], [0, 1, 0, 0]]),
    np.array([301.0, 4.5e5]),
    np.eye(2)[::-1],
    np.eye(2)[::-1],
)


@pytest.fixture
def read(tmp_path):
    """Warnings are errors in the tests, so this also shows that the strong results gain none."""

    def read(text):
        spectrum = read_spectrum(save(tmp_path, text))
        assert dict(spectrum) | {"m1000021": abs(spectrum["m1000021"])} == VALUES
        return spectrum

    return read


def arrays(values):
    n, u, v = (
        np.array([values[name] + 1j * values[f"im{name}"] for name in MATRICES[one]]).reshape(size, size)
        for one, size in (("nmix", 4), ("umix", 2), ("vmix", 2))
    )
    masses, charginos = (np.array([values[f"m{pid}"] for pid in pids]) for pids in (NEUTRALINOS, CHARGINOS))
    return masses, n, charginos, u, v


def invariants(spectrum):
    """Each state's share of the mass matrices, as the predictor's table has them, and the sleptons."""
    values = dict(zip(PARAMETERS, as_table(spectrum)[0], strict=True))
    masses, n, charginos, u, v = arrays(values)
    y, x = np.einsum("i,ia,ib->iab", masses, n, n), np.einsum("i,ia,ib->iab", charginos, u, v)
    blocks = (y[:, :2, :2], y[:, 2:, 2:], y[:, :2, 2:] * x[0, 0, 1] / 100, x[:, 0, 0], x[:, 1, 1])
    sleptons = [values[f"m{pid}"] for pid in SLEPTONS | SNEUTRINOS]
    return np.concatenate([*map(np.ravel, blocks), sleptons, [100 * abs(values["staumix11"])]])


def lacking(spectrum):
    names = {name for name, value in spectrum.parameters.items() if math.isnan(value)}
    assert names == set(spectrum.reasons)
    return {name for name in names if not name.startswith("im")}


def rows_of(name, *rows):
    return {entry for entry in MATRICES[name] if int(entry[4]) in rows}


def says(spectrum, pattern):
    return any(re.search(pattern, text) for text in spectrum.doubts(13000, PAIRS))


def test_plain_file_is_read_as_written(read):
    spectrum = read(PLAIN)
    assert INOS.masses.min() < 0
    for found, written in zip(arrays(spectrum), (INOS.masses, INOS.n, INOS.charginos, INOS.u, INOS.v), strict=True):
        np.testing.assert_allclose(found, written, rtol=1e-9)
    assert {pid: spectrum[f"m{pid}"] for pid in SLEPTONS | SNEUTRINOS} == SLEPTONS | SNEUTRINOS
    assert spectrum["staumix11"] == 0.28
    assert spectrum.doubts(13000, PAIRS) == []


def test_iteration_stays_with_the_strong_parameters(read):
    spectrum = read(INOS.text(NMIX=""))
    assert (list(spectrum), len(spectrum), len(spectrum.codes)) == (list(VALUES), 15, 13)
    assert (spectrum.unusable, spectrum.warnings) == ({}, ())
    assert set(spectrum.parameters) == set(PARAMETERS) - {"mean"}


def test_warnings_wait_for_the_results_that_they_concern(read):
    spectrum = read(INOS.text(NMIX=""))
    spectrum.warn_for(13000, [(1000021, 1000021), SLEPTON_PAIR])
    with pytest.warns(XsecWarning, match="point.slha: there is no NMIX block; pairs with N1, N2, N3, N4 get no value"):
        spectrum.warn_for(13000, [INO_PAIR])


FIRST = np.array([[-1], [1]])
POSITIVE = INOS.positive()
BY_FLAVOUR = slha2_sleptons(by_mass=False)[1]
SAME = {
    "imaginary rows": POSITIVE.text(),
    "a row of N negated": replace(INOS, n=INOS.n * [[1], [-1], [1], [1]]).text(),
    "rows of U and V negated": replace(INOS, u=INOS.u * FIRST, v=INOS.v * FIRST).text(),
    "opposite phases on U and V": replace(INOS, u=INOS.u * np.exp(0.7j), v=INOS.v * np.exp(-0.7j)).text(),
    "stau rows with phases": INOS.text(STAUMIX=matrix("STAUMIX", STAUS * [[np.exp(2j)], [-1]])),
    "negative chargino, in U": replace(INOS, charginos=INOS.charginos * [-1, 1], u=INOS.u * FIRST).text(),
    "negative chargino, in V": replace(INOS, charginos=INOS.charginos * [-1, 1], v=INOS.v * FIRST).text(),
    "negative gluino, by the R symmetry": INOS.rotated(np.pi / 2).text({1000021: -1400.5}),
    "gluino phase i, by the R symmetry": INOS.rotated(np.pi / 2).text(extra=block("IMPHASES", {1: 1.0})),
    "NMSSMTools' names": POSITIVE.text(
        NMIX=matrix("RNMNMIX", POSITIVE.n, "INMNMIX"),
        UMIX=matrix("RUMIX", INOS.u * 1j, "IUMIX"),
        VMIX=matrix("RVMIX", INOS.v * -1j, "IVMIX"),
    ),
    "STAUMIX twice": INOS.text(extra=block("STAUMIX # Imag. part", {(1, 1): 0.0, (1, 2): 1e-17})),
    "STAUMIX wholly imaginary": INOS.text(STAUMIX=matrix("STAUMIX", 1j * STAUS)),
    "SELMIX wholly imaginary": INOS.text(STAUMIX=slha2_sleptons(by_mass=False, phases=1j)[1]),
    "SELMIX by flavour": INOS.text(STAUMIX=BY_FLAVOUR),
    "SELMIX and STAUMIX, no SNUMIX": INOS.text(extra=BY_FLAVOUR.partition("BLOCK SNUMIX")[0]),
    "SMUMIX": INOS.text(extra=matrix("SMUMIX", np.array([[0.02, 0.9998], [0.9998, -0.02]]))),
    "other M1, M2 and mu": INOS.text(extra=block("MSOFT", {1: 50, 2: -900}) + block("HMIX", {1: 0})),
    "other MW": INOS.text({24: 79.82}, extra=block("SMINPUTS", {2: 1.2e-5, 4: 90.0})),
    "trilinear LLE": INOS.text(extra=block("RVLAMLLE", {(1, 2, 1): 0.1}) + block("RVLAMLQD", {(1, 1, 1): 0.0})),
    "antiparticles' codes": PLAIN.replace(" 1000024", " -1000024").replace(" 1000011", " -1000011"),
}


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_plain_twin(read, form):
    spectrum = read(SAME[form])
    np.testing.assert_allclose(invariants(spectrum), invariants(read(PLAIN)), atol=1e-5)
    assert not any(value for name, value in spectrum.parameters.items() if name.startswith("im"))
    assert spectrum.doubts(13000, PAIRS) == []


@pytest.mark.parametrize(
    "text",
    [
        replace(INOS, charginos=INOS.charginos * [-1, 1], u=INOS.u * FIRST, v=INOS.v * FIRST).text(),
        INOS.text({1000021: -1400.5}),
        replace(INOS, masses=abs(INOS.masses)).text(),
    ],
    ids=["chargino", "gluino", "neutralino"],
)
def test_a_sign_alone_is_another_spectrum(read, text):
    assert abs(invariants(read(text)) - invariants(read(PLAIN))).max() > 100


def disguised(inos, random):
    """The same physics, with every freedom of the notation used at random."""
    angle = random.choice([0, np.pi / 2, random.uniform(-3, 3)])
    turns, flips = random.integers(4, size=4), random.choice([1, -1], size=2)
    phases = np.exp(1j * random.uniform(0, 7, size=(2, 1)))
    inos = inos.rotated(angle)
    inos = Inos(
        inos.masses * (-1.0) ** turns,
        inos.n * 1j ** turns[:, None],
        inos.charginos * flips,
        inos.u * phases,
        inos.v / phases * flips[:, None],
    )
    field, m3 = np.exp(1j * angle), 1300 * np.exp(2j * angle)
    gluino = block("PHASES", {1: field.real}) + block("IMPHASES", {1: field.imag})
    if angle != np.pi / 2 and random.random() < 0.5:
        gluino = block("MSOFT", {3: m3.real}) + block("IMMSOFT", {3: m3.imag})
    if random.random() < 0.3:
        return inos.text(extra=gluino)
    masses, mixing = slha2_sleptons(by_mass=random.random() < 0.7, phases=np.exp(1j * random.uniform(0, 7, (6, 1))))
    return inos.text(sleptons=masses, STAUMIX=mixing, extra=gluino)


def twins(seed):
    random = np.random.default_rng(seed)
    inos = tree_level(*random.uniform(150, 900, 3) * random.choice([1, -1], 3), random.uniform(2, 50))
    return inos.text(), disguised(inos, random)


@pytest.mark.filterwarnings("ignore:.*the complex phase of the s")
def test_equivalent_forms_have_the_same_invariants(tmp_path):
    for seed in range(40):
        plain, other = (read_spectrum(save(tmp_path, text)) for text in twins(seed))
        np.testing.assert_allclose(invariants(other), invariants(plain), atol=1e-4, err_msg=f"seed {seed}")
        assert not says(other, "CP phase|do not fit")


def born_terms(spectrum):
    """Of every electroweak pair and initial state, at one partonic energy."""
    table = as_table(spectrum)
    families = [family for family in FAMILIES.values() if family.group == "electroweak"]
    lines = [production.at(table) for family in families for production in family.needed(family.processes)]
    return np.concatenate([one.born(one.kinematics(np.full((1, 1, 1), 2500.0**2))).ravel() for one in lines])


@pytest.mark.filterwarnings("ignore:.*the complex phase of the s")
def test_equivalent_forms_give_one_cross_section(tmp_path):
    for seed in range(100, 115):
        plain, other = (born_terms(read_spectrum(save(tmp_path, text))) for text in twins(seed))
        assert (plain > 0).sum() >= 49
        np.testing.assert_allclose(other, plain, rtol=1e-5, atol=1e-9 * plain.max(), err_msg=f"seed {seed}")


def test_true_phase_is_kept_with_a_warning(read):
    rows = INOS.n * [[np.exp(0.4j)], [1], [1], [1]]
    spectrum = read(replace(INOS, n=rows).text())
    np.testing.assert_allclose(arrays(spectrum)[1], rows, atol=1e-9)
    assert says(spectrum, "the mixing of N1 has a CP phase")


def test_nmssm_rows_are_not_rescaled(read):
    inos = tree_level(singlino=90.0)
    spectrum = read(inos.text(NMIX=matrix("NMNMIX", inos.n)))
    np.testing.assert_allclose(arrays(spectrum)[1], inos.n[:4, :4], atol=1e-9)
    assert (inos.n[0, :4] ** 2).sum() < 0.1
    (doubt,) = spectrum.doubts(13000, PAIRS)
    assert re.search(r"1000045, which is (9\d|100)% gaugino and higgsino", doubt)


def test_sleptons_by_mass_are_named_by_flavour(read):
    masses, mixing = slha2_sleptons()
    spectrum = read(INOS.text(sleptons=masses, STAUMIX=mixing))
    np.testing.assert_allclose(invariants(spectrum), invariants(read(PLAIN)), atol=1e-6)
    assert spectrum.file_codes((-1000015, 1000016)) == (-1000011, 1000012)
    assert spectrum.file_codes((-1000012, 1000011)) == (-1000014, 2000011)
    assert spectrum.file_codes((-1000024, 1000023)) == (-1000024, 1000023)
    assert says(spectrum, "slepton codes are not ordered by flavour.*tau1 1000015 -> 1000011")


def test_rows_go_with_codes_and_not_with_masses(read):
    order = [3, 0, 2, 1]
    spectrum = read(replace(INOS, masses=INOS.masses[order], n=INOS.n[order]).text())
    np.testing.assert_allclose(arrays(spectrum)[1], INOS.n[order], rtol=1e-9)
    assert spectrum.doubts(13000, PAIRS) == []


def test_pure_states_are_as_written_and_quiet(read):
    spectrum = read(HIGGSINOS.text())
    assert (spectrum["nmix14"], spectrum["nmix11"], spectrum["m1000023"]) == (-0.707, 0, -302)
    assert (spectrum["m1000025"], lacking(spectrum), spectrum.doubts(13000, PAIRS)) == (4.5e5, set(), [])


def test_zero_is_a_mass_and_an_absent_one_is_infinite(read):
    spectrum = read(HIGGSINOS.text({1000022: 0.0, 1000023: -20.0, 1000035: None, 2000011: None}))
    assert [spectrum[f"m{pid}"] for pid in (1000022, 1000023, 1000035, 2000011)] == [0, -20, math.inf, math.inf]
    assert says(spectrum, "no mass for N4: taken as decoupled")


WARNED = {
    "masses reset": (INOS.text({1000023: 9000.0, 1000025: 9000.0}), "do not fit their mixing"),
    "winos reset": (INOS.text({1000023: 200.0, 1000024: 200.0}), "do not fit their mixing.*need a W of 1"),
    "signs lost": (replace(INOS, masses=abs(INOS.masses)).text(), "not zero where it must be.*lost their signs"),
    "charginos swapped": (replace(INOS, u=INOS.u[::-1], v=INOS.v[::-1]).text(), r"M2 is 380 GeV for the neutralinos"),
    "higgsinos of one sign": (HIGGSINOS.text({1000023: 302.0}), "masses of opposite sign"),
    "pure chargino of the wrong sign": (HIGGSINOS.text({1000024: -301.0}), "mu is 300.9 GeV.*but -301"),
    "unit matrix": (
        INOS.text(**{name: matrix(name, np.eye(size)) for name, size in [("NMIX", 4), ("UMIX", 2), ("VMIX", 2)]}),
        "higgsinos need rows",
    ),
    "nearly unitary": (replace(INOS, v=INOS.v * [[1.02], [1]]).text(), "VMIX is not unitary.*row 1 sum to 1.04"),
    "no stau mixing": (INOS.text(STAUMIX=""), "no stau mixing is assumed"),
    "trilinear LQD": (
        INOS.text(extra=block("RVLAMLQD", {(2, 1, 1): 0.01})),
        "LQD couplings, whose graphs are left out",
    ),
}


@pytest.mark.parametrize("form", WARNED)
def test_values_with_a_warning(read, form):
    text, pattern = WARNED[form]
    spectrum = read(text)
    assert (lacking(spectrum), says(spectrum, pattern)) == (set(), True)


def flavour_mixed():
    rows = np.eye(6)
    rows[:2, :2] = [[0.8, 0.6], [-0.6, 0.8]]
    return INOS.text(STAUMIX=matrix("SELMIX", rows))


BY_MASS, MASS_MIXING = slha2_sleptons()
SNU = {f"m{pid}" for pid in SNEUTRINOS}
CHARGED = {f"m{pid}" for pid in SLEPTONS}
N, U, V = (set(MATRICES[name]) for name in ("nmix", "umix", "vmix"))
LOST = {
    "no blocks": (INOS.text(NMIX="", UMIX="", VMIX=""), N | U | V, "no UMIX block"),
    "U all zero": (INOS.text(UMIX=block("UMIX", {(1, 1): 0.0})), U, "row 2 sum to 0"),
    "a long row": (replace(INOS, n=INOS.n * [[1], [1], [1.1], [1]]).text(), rows_of("nmix", 3), "row 3 sum to 1.21"),
    "a repeated row": (replace(INOS, n=INOS.n[[0, 1, 1, 3]]).text(), rows_of("nmix", 2, 3), "2 and 3 overlap by 1"),
    "a broken entry": (PLAIN + block("VMIX", {(2, 1): "NaN"}), rows_of("vmix", 2), r"line \d+: VMIX 2 1 must be"),
    "a placeholder": (INOS.text({1000022: "{MN1}"}), {"m1000022"}, r"line 15: MASS 1000022 .* not '\{MN1\}'"),
    "a stau's placeholder": (INOS.text({1000015: "%MSTAU%"}), {"m1000015"}, "line 23: MASS 1000015"),
    "a tachyon": (INOS.text({1000016: -50.0}), {"m1000016"}, "tachyon"),
    "STAUMIX twice": (PLAIN + block("STAUMIX", {(1, 1): 0.0}), {"staumix11"}, "STAUMIX 1 1 is 0, but line"),
    "flavour mixing": (flavour_mixed(), {"m1000011", "m1000013"}, "flavour mixing is too large.*64.0% eL"),
    "a broken row of SELMIX": (
        INOS.text(STAUMIX=BY_FLAVOUR + block("SELMIX", {(2, 2): "x"})),
        {"m1000013"},
        "SELMIX 2 2",
    ),
    "a broken row of SNUMIX": (
        INOS.text(extra=block("SNUMIX", {(1, 1): 1, (2, 2): "x", (3, 3): 1})),
        {"m1000014"},
        "SNUMIX 2 2",
    ),
    "a broken stau row": (
        INOS.text(STAUMIX=BY_FLAVOUR + block("SELMIX", {(3, 3): "x"})),
        {"m1000015", "staumix11"},
        "SELMIX 3 3",
    ),
    "by mass with no SNUMIX": (
        INOS.text(sleptons=BY_MASS, STAUMIX=MASS_MIXING.partition("BLOCK SNUMIX")[0]),
        SNU,
        "no SNUMIX to identify",
    ),
    "by mass with no matrix": (INOS.text(STAUMIX=block("MODSEL", {6: 2})), SNU | CHARGED, "no SELMIX to identify"),
    "mixing with neutrinos": (
        INOS.text(extra=matrix("RVNMIX", np.eye(7))),
        N,
        "RVNMIX mixes these states with leptons",
    ),
    "mixing with leptons": (
        INOS.text(UMIX=matrix("RVUMIX", np.eye(5)), VMIX=matrix("RVVMIX", np.eye(5))),
        U | V,
        "RVVMIX",
    ),
    "mixing with Higgs bosons": (
        INOS.text(extra=matrix("RVLMIX", np.eye(7)) + matrix("RVHMIX", np.eye(5))),
        SNU | CHARGED | {"staumix11"},
        "RVLMIX",
    ),
    "SNSMIX": (INOS.text(extra=matrix("SNSMIX", np.eye(3))), SNU, "scalars and pseudoscalars"),
    "pseudoscalar sneutrinos": (INOS.text({1000018: 400.0}), SNU, "scalars and pseudoscalars"),
}


@pytest.mark.parametrize("form", LOST)
def test_a_fault_costs_only_what_it_touches(read, form):
    text, names, pattern = LOST[form]
    spectrum = read(text)
    assert lacking(spectrum) == names
    assert says(spectrum, pattern)
    assert any(re.search(pattern, reason) for reason in spectrum.reasons.values())


def test_a_decoupled_row_does_not_spoil_a_light_one(read):
    spectrum = read(replace(HIGGSINOS, n=HIGGSINOS.n[[0, 1, 0, 3]] * [[1], [1], [1], [0]]).text())
    assert (lacking(spectrum), spectrum.doubts(13000, PAIRS)) == (rows_of("nmix", 4), [])
