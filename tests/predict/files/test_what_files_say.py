"""What a spectrum file says beside its masses is used, or else named in a warning."""

import cmath
import math
import re
import warnings

import pytest
from predict.files.spectra import MASS, MASSES, SBOTMIX, SLHA1, STOPMIX, UP_ROWS, VALUES, block, lhe, save, slha2

from xsec_predict.files.spectrum import read_spectrum
from xsec_predict.support.errors import InputError, XsecWarning


@pytest.fixture
def read(tmp_path):
    """The spectrum, which must give exactly one warning for each pattern."""

    def read(text, *patterns):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            spectrum = read_spectrum(save(tmp_path, text))
        for pattern, warning in zip(patterns, caught, strict=True):
            assert re.search(pattern, str(warning.message))
        return spectrum

    return read


def with_init(text):
    return lhe().replace("<init>\n</init>\n", text)


RUN_CARD = "<MGRunCard>\n 1 = lpp1 ! proton\n 1\t= lpp2\n 7000.0 = ebeam1 ! GeV\n 7d3 = ebeam2\n</MGRunCard>\n"
BEAMS = {
    "plain": with_init("<init>\n 2212 2212 7.0e+03 7.0e+03 0 0 1 1 3 1\n</init>\n"),
    "fortran": with_init("<init>\n\n# beams\n\t2212\t2212\t0.7D+04\t0.7D+04\t0 0\n"),
    "on the tag's line": with_init("<initrwgt>\n 1 2 3 4\n</initrwgt><INIT> 2212 2212 7000 7000 </INIT>"),
    "on several lines": with_init("<init>\n2212\n2212\n7000 7000\n</init>\n"),
    "unequal": with_init("<init>\n 2212 2212 3500 14000\n</init>\n"),
    "after a mention": with_init("the <init> block follows\n 1 1 5 5\n<init>\n 2212 2212 7000 7000\n"),
    "after a comment": with_init("<init>\n 2212 2212 7000 7000\n").replace("<slha>", "<!-- no <event> yet -->\n<slha>"),
    "madgraph banner": lhe().replace("<slha>", f"{RUN_CARD}<slha>").replace("<init>\n</init>\n", ""),
}


@pytest.mark.parametrize("form", BEAMS)
def test_other_beam_energy(read, form):
    spectrum = read(BEAMS[form])
    assert (dict(spectrum), spectrum.beams.pids, spectrum.doubts(14000)) == (VALUES, (2212, 2212), [])
    with pytest.warns(XsecWarning, match="beams collide at 14000 GeV, but the results are for 13600 GeV"):
        spectrum.warn_for(13600)


@pytest.mark.parametrize("pids", ["2212 -2212", "13 -13", "1000822080 2212"])
def test_other_beam_particles(read, pids):
    (doubt,) = read(with_init(f"<init>\n {pids} 6500 6500\n")).doubts(13000)
    assert "not two protons" in doubt


@pytest.mark.parametrize(
    "rest", ["", "<init>\n 2212 2212 NaN\n</init>\n", "<init>\n 2212 2212 0 0\n", "\n" * 600 + "\0"]
)
def test_unknown_beams_cost_nothing(read, rest):
    spectrum = read(with_init(rest))
    assert (dict(spectrum), spectrum.beams, spectrum.doubts(13000)) == (VALUES, None, [])


def test_first_run_alone_is_read(read):
    second = lhe(SLHA1.replace("1400.5", "900")).replace("<init>", "<init>\n2212 2212 4000 4000")
    spectrum = read(BEAMS["plain"] + "</LesHouchesEvents>\n" + second)
    assert (dict(spectrum), spectrum.beams.energy) == (VALUES, pytest.approx(14000))


def phases(value):
    return block("Phases Q= 1e3", {1: value.real}) + block("IMPhases Q= 1e3", {1: value.imag})


NMSSMTOOLS = block("SPINFO", {1: "NMSSMTools"})
GLUINO_SIGNS = {
    "i": (phases(1j), -1),
    "-i": (phases(-1j), -1),
    "-1": (phases(-1 + 0j), 1),
    "i, with M3": (phases(1j) + block("MSOFT", {3: -1300}), -1),
    "imaginary part alone": (block("IMPHASES", {1: "1.0D+00"}), -1),
    "real part alone": (block("PHASES", {1: "6.1E-17 # Re(PhaseGlu)"}), -1),
    "M3 just off the negative axis": (block("MSOFT", {3: -1300}) + block("IMMSOFT", {3: 1.0}), -1),
    "NMSSMTools' angle of M1": (NMSSMTOOLS + block("PHASES", {1: 0.0}), 1),
    "angles of an unnamed generator": (block("PHASES", {1: 0.7, 2: 0.0, 3: 0.0, 61: 0.0}), 1),
    "an unexplained zero": (block("PHASES", {1: 0.0}), 1),
}


@pytest.mark.parametrize("form", GLUINO_SIGNS)
def test_gluino_sign_in_a_phase(read, form):
    text, sign = GLUINO_SIGNS[form]
    assert dict(read(SLHA1 + text)) == VALUES | {"m1000021": sign * 1400.5}


def test_gluino_sign_that_is_given_twice_counts_once(read):
    text = SLHA1.replace("1400.5", "-1400.5") + phases(1j) + block("MSOFT", {3: -1300})
    assert read(text)["m1000021"] == -1400.5


@pytest.mark.parametrize(
    "text",
    [phases(cmath.exp(0.5j)), block("IMMSOFT", {3: 900}), NMSSMTOOLS + block("PHASES", {1: 0.0, 3: 1.0})],
    ids=["field", "mass", "angle"],
)
def test_complex_gluino_leaves_no_third_generation(read, text):
    spectrum = read(SLHA1 + text, "complex phase of the sbottom", "complex phase of the stop")
    assert (set(spectrum.unusable), spectrum["m1000021"]) == ({"sbotmix11", "stopmix11"}, 1400.5)


def test_phase_common_to_the_gluino_and_the_stops_is_no_phase(read):
    """A and M3 turn together under the R symmetry, and O11 conj(O12) turns as A does."""
    right = 0.8 * cmath.exp(-1j)
    stops = block("STOPMIX", {(1, 1): 0.6, (1, 2): right.real}) + block("IMSTOPMIX", {(1, 2): right.imag})
    assert read(MASS + stops + block("SBOTMIX", {(1, 1): 1}) + phases(cmath.exp(0.5j)))["stopmix11"] == 0.6


@pytest.mark.parametrize("pid", [1000021, 2000003, 1000006])
def test_mass_under_the_antiparticle_code(read, pid):
    assert dict(read(SLHA1.replace(f" {pid}", f" -{pid}"))) == VALUES
    assert dict(read(SLHA1 + block("MASS", {-pid: MASSES[pid]}))) == VALUES
    assert dict(read(MASS + f" -{pid} 77\n" + STOPMIX + SBOTMIX, f"antiparticle -{pid} has 77")) == VALUES


UP = (1000002, 1000004, 1000006, 2000002, 2000004, 2000006)


@pytest.mark.parametrize(
    ("masses", "suspect"),
    [
        ((600, 900, 1500, 1500, 1550, 1550), True),
        ((600, 1e5, 1e5, 1e5, 1e5, 1e5), True),
        ((1e5, 1e5, 600, 1e5, 1e5, 1e5), False),
        ((600, 600, 1e5, 1e5, 1e5, 1e5), False),
        ((900,) * 6, False),
    ],
)
def test_masses_that_ascend_with_no_mixing_block(read, masses, suspect):
    text = block("MASS", MASSES | dict(zip(UP, masses, strict=True))) + SBOTMIX
    assert read(text, "no stop mixing", *["ascend in SLHA2's order"] * suspect)["m1000006"] == masses[2]
    read(text + STOPMIX)


@pytest.mark.parametrize("entry", ["# Possible problem: no convergence", "Possible problem: no convergence"])
def test_generator_warning_is_quoted(read, entry):
    for program in ("SuSpect", "NMSSMTools"):
        text = block("SPINFO", {1: program, 3: entry}) + SLHA1
        assert dict(read(text, "SPINFO 3: 'Possible problem: no convergence'$")) == VALUES


def test_many_generator_warnings_make_one(read):
    read("BLOCK SPINFO\n" + "".join(f" 3 trouble {n}\n" for n in range(9)) + SLHA1, "'trouble 2' and 6 more")


@pytest.mark.parametrize(
    "text",
    [
        " 1 FeynHiggs\n 3 built on Mar 3, 2021\n",
        " 3 2021-03-03\n",
        " 1 NMSSMTools\n 3 # Chargino too light\n 3 # Muon magn. mom. more than 2 sigma away\n",
        " 3 # Excluded by LEP\n 3\n 3 # No warnings.\n",
    ],
)
def test_build_dates_and_constraints_are_no_warnings(read, text):
    assert dict(read(f"BLOCK SPINFO\n{text}{SLHA1}")) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        block("SPINFO", {5: "MRSSMEFTHiggs"}),
        block("SPINFO", {5: "DiracGauginos"}),
        block("MSOFT Q=1e3", {302: 1200}),
        block("MASS", {3000022: 2000}),
        block("qnumbers\t1000021 # go", {3: 8, 4: 1}),
    ],
)
def test_dirac_gluino(read, text):
    assert dict(read(SLHA1 + text, "Dirac.*MSSM's Majorana gluino")) == VALUES


def test_majorana_gluino_is_quiet(read):
    cards = block("QNUMBERS 1000021", {4: 0}) + block("QNUMBERS 1000024", {4: 1})
    assert dict(read(SLHA1 + cards + block("SPINFO", {5: "DiracNMSSM"}) + block("MSOFT", {302: 0}))) == VALUES


GLUINO_MODEL, STOP_MODEL = block("MASS", {1000021: 1500, 1000022: 1}), block("MASS", {1000006: 700, 1000022: 1})
INFO = block("SPINFO", {1: "by hand"})


@pytest.mark.parametrize(
    "text",
    [
        SLHA1 + SLHA1.replace("1400.5", "1500").replace("706.5", "800"),
        INFO + SLHA1 + INFO + SLHA1.replace("1400.5", "1500"),
        INFO + GLUINO_MODEL + INFO + STOP_MODEL,
        GLUINO_MODEL + "EndOfParameterPoint\n" + STOP_MODEL,
        GLUINO_MODEL + STOP_MODEL.replace("  1\n", "  200\n"),
    ],
)
def test_several_spectra_are_refused(read, text):
    with pytest.raises(InputError, match=r"the file holds several spectra \(MASS blocks at lines \d+ and \d+\)"):
        read(text)


def test_doubtful_joins_are_read_with_a_warning(read):
    read(GLUINO_MODEL + STOP_MODEL + STOPMIX, "may hold several spectra", "no mass for")
    scan = "".join(INFO + MASS + f" 1000022 {mass}\n" + STOPMIX + SBOTMIX for mass in (100, 200))
    spectrum = read(scan, "may hold several spectra")
    assert (dict(spectrum), math.isnan(spectrum["m1000022"])) == (VALUES, True)


@pytest.mark.parametrize(
    "text",
    [
        SLHA1.replace("  2000001", "BLOCK MASS\n  2000001"),
        INFO + SLHA1 + INFO + block("MASS", {25: 125.1}),
        INFO + SLHA1 + "ENDOFPARAMETERPOINT\n",
        (INFO + SLHA1) * 2,
    ],
)
def test_one_spectrum_in_parts(read, text):
    assert dict(read(text)) == VALUES


def test_mixing_among_nearly_equal_masses_keeps_the_values(read):
    up = UP_ROWS | {(2, 1): 0.8, (2, 2): 0.6, (3, 1): -0.6, (3, 2): 0.8}
    spectrum = read(slha2(up).replace("1164.0", "1128.0"), "64.0% uL", "64.0% cL", "not ordered by flavour")
    assert (spectrum["m1000002"], spectrum["m1000004"]) == (1122, 1128)


def test_matrix_with_the_third_generation_alone(read):
    rows = {(3, 3): 0.6, (3, 6): 0.8, (6, 3): -0.8, (6, 6): 0.6}
    assert dict(read(MASS + SBOTMIX + block("USQMIX", rows))) == VALUES


def test_matrix_by_mass_beside_masses_by_flavour(read):
    assert dict(read(SLHA1 + block("USQMIX", UP_ROWS))) == VALUES
    swapped = SLHA1.replace("1122.0", "1290.0") + block("USQMIX", UP_ROWS)
    assert math.isnan(read(swapped, "MASS is not ascending")["m1000002"])


def test_flavours_of_heavy_or_equal_squarks_need_not_be_known(read):
    up = UP_ROWS | {(2, 1): 0.8, (2, 2): 0.6, (3, 1): -0.6, (3, 2): 0.8, (4, 4): 0}
    text = slha2(up).replace("1122.0", "2e4").replace("1164.0", "3e4").replace("1222.0", "1e5")
    spectrum = read(text, "mixing is neglected", "mixing is neglected", "heavy, and is taken as uR", "not ordered")
    assert dict(spectrum) == pytest.approx(VALUES | {"m1000002": 2e4, "m1000004": 3e4, "m2000002": 1e5})
    equal = block("MODSEL", {6: 1}) + block("MASS", dict.fromkeys(MASSES, 1200))
    assert read(equal, "no sbottom mixing", "no stop mixing").unusable == {}
