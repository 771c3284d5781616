"""The outcome for each of the spectrum files in ../shared/slha, which are not part of the project.

Expected values do not come from our reader. Masses are looked up in the file by `masses_in`, under codes that were
worked out from its matrices. Cosines were worked out from the first row: O11, negated when O12 is negative.
"""

import math
import re
import warnings

import pytest
from predict.files.spectra import MASSES, SHARED

from xsec_predict.files.spectrum import read_spectrum
from xsec_predict.support.errors import InputError

FOLDER = SHARED / "slha"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the outside spectra in ../shared/slha are absent")

READ = {  # sbotmix11, stopmix11, and a phrase of each warning
    "xsec_sps1a.slha": (0.93874, 0.55364),
    "softsusy_cmssm.slha": (0.96409, 0.42714),
    "softsusy_slha2_crlf.slha": (0.97493 / math.hypot(0.97493, 0.21985), 0.43163, "not ordered by flavour"),
    "softsusy_nmssm.slha": (0.9888, 0.46682),
    "softsusy_mamsb_neg_gluino_1.spec": (0.99726, -0.4532),
    "softsusy_crlf.spc": (0.94774, 0.53808),
    "susyhit_sps1a.spc": (0.93874, 0.55364),
    "spheno_crlf.spc": (0.9493, 0.55474),
    "spheno_sarah_mssm.spc": (0.99858 / math.hypot(0.99858, 0.035185), 0.15972, "not ordered by flavour"),
    "spheno_checkmate.slha": (0.9484, 0.55632),
    "spheno_pmssm.slha": (-0.99985, -0.99781),
    "isajet.txt": (-0.9987, -0.24722),
    "isajet_cms_gmsb.slha": (0.4571, 0.13161),
    "isajet_higgsino_decoupled.slha": (1, 1),
    "suspect_wagner.slha": (-0.68567, -0.62858),
    "suspect_susyhit_resummino.in": (0.79609, 0.42225),
    "suspect_cms_crlf.slha": (0.67862, 0.99998),
    "flexiblesusy_slha2.in": (0.99345, -0.13395, "not ordered by flavour"),
    "gambit_heavy.slha1": (0.034272, 0.92065),
    "gambit_colliderbit.slha": (0.93874, 0.55364),
    "nmssmtools_sample.dat": (0.52146, -0.70831),
    "mastercode.in": (0.98115, 1, "SBOTMIX sum to 0.966", "differ in sign"),
    "madgraph_vanilla_param_card.dat": (0.79609, 0.42225),
    "madgraph_bench_40.2.5.slha": (0.90794, 0.36376),
    "pythia_main25.lhe": (0.93842, 0.55344),
    "smodels_gluino_squarks.slha": (0.99982, -0.93807),
    "smodels_simplyGluino.slha": (0.96673, 0.57888),
    "smodels_longLived.slha": (0.99655, 0.30994),
    "cms_stop_simplified.spc": (1, 1, "no sbottom mixing", "no stop mixing"),
    "cms_gluino_minimal.txt": (1, 1, "taken as decoupled"),
    "cms_ggm_nan.slha": (0.74687, 0.033931),
    "prospino_default.les_houches": (0.94735, 0.53798),
    "prospino_user_1e9.les_houches": (0.94735, 0.53798),
}
REFUSED = {
    "nmssmtools_cpv.dat": "line 128: MASS 1000006 is 918.5.*line 126",
    "pythia6_no_slha_header.lhe": "no SLHA header",
    "smodels_idm_nonsusy.slha": "not a supersymmetric spectrum",
}

DOWN = (1000001, 1000003, 1000005, 2000001, 2000003, 2000005)
UP = (1000002, 1000004, 1000006, 2000002, 2000004, 2000006)
DOWN_STATES = (1000005, 2000005, 2000003, 2000001, 1000003, 1000001)  # b1, b2, sR, dR, sL, dL
STATES = {  # the flavour code of each row of DSQMIX, then of USQMIX
    "softsusy_slha2_crlf.slha": (*DOWN_STATES, 1000006, 2000006, 2000004, 2000002, 1000004, 1000002),
    "spheno_sarah_mssm.spc": (*DOWN_STATES, 1000006, 2000006, 2000004, 2000002, 1000004, 1000002),
    "flexiblesusy_slha2.in": (*DOWN_STATES, 1000006, 2000006, 2000004, 2000002, 1000002, 1000004),
}


def masses_in(path):
    """The lines of the file that hold a coloured sparticle's code and one number."""
    pattern = r"^[ \t]*([12]00000[1-6]|1000021)[ \t]+([-+.\dEe]+)[ \t]*(?:#|$)"
    return {int(code): float(mass) for code, mass in re.findall(pattern, path.read_text("latin-1"), re.MULTILINE)}


def test_every_file_has_an_expected_outcome():
    assert {path.name for path in FOLDER.iterdir()} == {*READ, *REFUSED, "index.tsv"}


@pytest.mark.parametrize("name", READ)
def test_read(name):
    sbottom, stop, *phrases = READ[name]
    codes = {pid: pid for pid in MASSES} | dict(zip(STATES.get(name, DOWN + UP), DOWN + UP, strict=True))
    masses = masses_in(FOLDER / name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        spectrum = read_spectrum(FOLDER / name)
    assert {pid: spectrum[f"m{pid}"] for pid in codes} == {
        pid: masses.get(code, math.inf) for pid, code in codes.items()
    }
    assert (spectrum["sbotmix11"], spectrum["stopmix11"]) == pytest.approx((sbottom, stop), abs=2e-5)
    assert spectrum.codes == codes
    for phrase, warning in zip(phrases, caught, strict=True):
        assert phrase in str(warning.message)


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    with pytest.raises(InputError, match=f"{name}.*{REFUSED[name]}"):
        read_spectrum(FOLDER / name)


ELECTROWEAK = {  # a phrase of each warning that is held back; other files have none
    "cms_gluino_minimal.txt": ("no NMIX", "no mass for N2", "no mass for eL"),
    "cms_stop_simplified.spc": ("no NMIX", "no stau mixing"),
    "flexiblesusy_slha2.in": ("slepton codes",),
    "gambit_colliderbit.slha": ("do not fit",),
    "isajet_higgsino_decoupled.slha": ("line 90", "line 91", "line 94"),
    "madgraph_vanilla_param_card.dat": (*["UMIX is not unitary"] * 2, *["VMIX is not unitary"] * 2, "do not fit"),
    "mastercode.in": ("do not fit",),
    "nmssmtools_sample.dat": ("1000045, which is 99%",),
    "prospino_user_1e9.les_houches": ("do not fit",),
    "pythia_main25.lhe": ("do not fit",),
    "smodels_simplyGluino.slha": ("do not fit",),
    "softsusy_nmssm.slha": ("1000045, which is 3%",),
    "softsusy_slha2_crlf.slha": ("slepton codes",),
    "spheno_pmssm.slha": ("do not fit",),
    "spheno_sarah_mssm.spc": ("slepton codes",),
}


@pytest.mark.filterwarnings("ignore::xsec_predict.support.errors.XsecWarning")
@pytest.mark.parametrize("name", READ)
def test_electroweak_warnings(name):
    doubts = read_spectrum(FOLDER / name).doubts(processes=[(1000022, 1000022), (-1000011, 1000011)])
    for phrase, doubt in zip(ELECTROWEAK.get(name, ()), doubts, strict=True):
        assert phrase in doubt
