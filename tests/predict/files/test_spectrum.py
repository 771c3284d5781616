"""Each kind of spectrum file gives the right parameters, or a refusal that names the cause."""

import gzip
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from predict.files.spectra import (
    FILE_CODES,
    MASS,
    MASSES,
    SBOTMIX,
    SLHA1,
    STOPMIX,
    UP_ROWS,
    VALUES,
    block,
    lhe,
    rotation,
    save,
    slha2,
)

from xsec_predict.files import text
from xsec_predict.files.points import iter_points
from xsec_predict.files.spectrum import read_spectrum
from xsec_predict.physics.parameters import COLUMN, as_table
from xsec_predict.support.errors import FileError, InputError, XsecWarning

SAME = {
    "utf-8 mark": SLHA1.encode("utf-8-sig"),
    "utf-16": SLHA1.encode("utf-16"),
    "utf-16 without a mark": SLHA1.encode("utf-16-be"),
    "utf-32": SLHA1.encode("utf-32"),
    "latin-1 comment": ("# H\xf6pker\n" + SLHA1).encode("latin-1"),
    "crlf": SLHA1.replace("\n", "\r\n"),
    "cr": SLHA1.replace("\n", "\r"),
    "tabs": re.sub(" +", "\t", SLHA1),
    "lower case": SLHA1.lower(),
    "unindented data": SLHA1.replace("\n  ", "\n"),
    "indented headers": SLHA1.replace("BLOCK", "  Block"),
    "fortran exponents": SLHA1.replace("1400.5", "1.4005D+03").replace(" 0.6\n", " 6.0d-1\n"),
    "scale on a header": SLHA1.replace("STOPMIX", "STOPMIX Q= 1.0D+03").replace("MASS", "MASS Q=91 # pole"),
    "commented-out block": SLHA1 + "#BLOCK MASS\n#  1000021  500.0\n",
    "no final newline": SLHA1.rstrip(),
    "gzip": gzip.compress(SLHA1.encode()),
    "broken unused blocks": "BLOCK NMIX\n 1 1 NaN\n ***\n" + SLHA1 + "DECAY 1000021 NaN\n oops 2 1\nXSECTION x\n 1\n",
    "unused NaN mass": MASS + "  1000022 NaN\n" + STOPMIX + SBOTMIX,
    "harmless duplicate": SLHA1 + block("MASS", {1000021: 1400.5}),
    "decay table with a wanted code": MASS + "DECAY 6 1.5\n 1000021 5\n" + STOPMIX + SBOTMIX,
    "both rows negated": MASS + rotation("STOPMIX", -0.6, -0.8) + SBOTMIX,
    "lhe": lhe(),
    "lhe with cdata": lhe(f"<![CDATA[\n{SLHA1}]]>\n"),
    "madgraph card": "####\n## PARAM_CARD\n####\n"
    + SLHA1.lower()
    + "Block QNUMBERS 1000021 # go\n 1 0\nDECAY 6 auto\n",
}


@pytest.mark.parametrize("kind", SAME)
def test_each_spelling_gives_the_same_point(tmp_path, kind):
    path = save(tmp_path, SAME[kind])
    assert dict(read_spectrum(path)) == VALUES
    ((names, table),) = iter_points(path)
    assert names == ["point.slha"]
    assert (table[:, :16] == as_table(VALUES)).all()


@st.composite
def reformatted(draw):
    """A random spectrum's values, and a file that holds them in a random layout."""
    random = draw(st.randoms(use_true_random=True))
    masses = {pid: round(random.uniform(100, 4000), 3) for pid in MASSES}
    masses[1000021] *= random.choice([1, -1])
    values = {f"m{pid}": mass for pid, mass in masses.items()}
    blocks = {"MASS": {(pid,): mass for pid, mass in masses.items()}, "NMIX": {(1, 1): math.nan}}
    for name in ("sbotmix", "stopmix"):
        angle, sign = random.uniform(0.01, 3.13), random.choice([1, -1])
        cosine, sine = round(math.cos(angle), 6), round(math.sin(angle), 6)
        values[f"{name}11"] = cosine
        blocks[name] = {(1, 1): sign * cosine, (1, 2): sign * sine, (2, 1): -sine, (2, 2): cosine}
    lines = []
    for name, entries in random.sample(list(blocks.items()), len(blocks)):
        case = random.choice([str.upper, str.lower, str.title])
        lines.append([case("block"), case(name), *random.choice([[], ["Q=", "1e3"], ["Q=1.0D+03"]])])
        for key, value in random.sample(list(entries.items()), len(entries)):
            number = random.choice(["{}", "{:+.8E}", "{:.6f}"]).format(value).replace("E", random.choice("EeDd"))
            lines += [[*map(str, key), number], *random.choice([[], [], [[]], [["#", "BLOCK", "MASS"]]])]
    end = random.choice(["\n", "\r\n", "\r"])
    content = end.join(
        random.choice(["", " ", "\t"])
        + random.choice([" ", "\t", "   "]).join(words)
        + random.choice(["", " ", "#\xb5 1 2"])
        for words in lines
    ) + random.choice(["", end])
    data = content.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "latin-1"]))
    return values, random.choice([bytes, gzip.compress])(data)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(reformatted())
def test_reformatting_never_changes_the_point(tmp_path_factory, case):
    values, data = case
    ((_, table),) = iter_points(save(tmp_path_factory.getbasetemp(), data))
    assert (table[:, :16] == as_table(values)).all()


REFUSED = {
    "line 2: MASS 1000021 must be one finite number": SLHA1.replace("1400.5", "NaN"),
    "line 2: MASS 1000021 must be one finite number, not '1400,5'": SLHA1.replace("1400.5", "1400,5"),
    "line 2: MASS 1000021 must be one finite number, not '1 400.5'": SLHA1.replace("1400.5", "1 400.5"),
    "line 2: cannot read": SLHA1.replace("  1400.5", ",1400.5"),
    "line 16: STOPMIX 1 1 must be one finite number": SLHA1.replace("1 1  0.6", "1 1  nan"),
    "line 26: MASS 1000021 is 900, but line 2 gave 1400.5": SLHA1 + block("MASS", {1000021: 900}),
    "not a supersymmetric spectrum": block("MASS", {25: 125.0, 35: 300.0}),
    "no MASS block": STOPMIX,
    "has no SLHA header": "<LesHouchesEvents>\n<init>\n</init>\n",
    "marked it invalid: 'tachyonic stop'": block("SPINFO", {4: "tachyonic stop"}),
    "null bytes": SLHA1 + "\0" * 3,
    "it is an HDF5 file": b"\x89HDF\r\n",
    "longer than the limit": "#" * (text.MAX_LINE + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_file_and_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"point.slha.*{re.escape(cause)}"):
        read_spectrum(save(tmp_path, REFUSED[cause]))


def test_unreadable_files(tmp_path):
    with pytest.raises(FileError, match="absent: no such file"):
        read_spectrum(tmp_path / "absent")
    with pytest.raises(FileError, match="is a directory"):
        read_spectrum(tmp_path)
    with pytest.raises(FileError, match="truncated"):
        read_spectrum(save(tmp_path, gzip.compress(SLHA1.encode())[:-20]))


def test_size_limit_applies_after_unpacking(tmp_path):
    path = save(tmp_path, gzip.compress(("#" * 2**19 + "\n").encode()) * 200)
    with pytest.raises(InputError, match="larger than the limit"):
        read_spectrum(path)


def test_events_are_not_read(tmp_path):
    assert dict(read_spectrum(save(tmp_path, lhe() + "<event>\n" * 200 + "\0"))) == VALUES


def warned(tmp_path, content, *patterns):
    with pytest.warns(XsecWarning) as caught:
        spectrum = read_spectrum(save(tmp_path, content))
    for pattern in patterns:
        assert any(re.search(pattern, str(warning.message)) for warning in caught), pattern
    return spectrum


def test_signs(tmp_path):
    assert read_spectrum(save(tmp_path, MASS + rotation("STOPMIX", 0.6, -0.8) + SBOTMIX))["stopmix11"] == -0.6
    spectrum = read_spectrum(save(tmp_path, SLHA1.replace("1400.5", "-1400.5")))
    assert spectrum["m1000021"] == -1400.5
    columns = [COLUMN[name] for name in ("m1000021", "stopmix11", "sbotmix11")]
    assert as_table(spectrum)[0, columns].tolist() == [1400.5, -0.6, -0.96]


def test_slha2_states_come_from_the_matrix(tmp_path):
    spectrum = warned(tmp_path, slha2(), "t1 1000006 -> 1000002")
    assert dict(spectrum) == pytest.approx(VALUES)
    assert spectrum.codes == FILE_CODES
    assert spectrum.file_codes((-1000006, 1000006)) == (-1000002, 1000002)


def test_large_flavour_mixing_leaves_no_value(tmp_path):
    up = UP_ROWS | {(2, 1): 0.8, (2, 2): 0.6, (3, 1): -0.6, (3, 2): 0.8}
    spectrum = warned(tmp_path, slha2(up), "flavour mixing is too large: state 1000004 in USQMIX is 64.0% uL")
    assert [name for name, value in spectrum.items() if math.isnan(value)] == ["m1000002", "m1000004"]


def test_complex_phase_leaves_no_value(tmp_path):
    content = MASS + SBOTMIX + block("STOPMIX", {(1, 1): 0.6}) + block("IMSTOPMIX", {(1, 2): 0.8})
    spectrum = warned(tmp_path, content, "complex phase of the stop")
    assert [name for name, value in spectrum.items() if math.isnan(value)] == ["stopmix11"]


def test_mass_states_without_their_matrix_leave_no_value(tmp_path):
    spectrum = warned(tmp_path, block("MODSEL", {6: 1}) + MASS, "no USQMIX to identify them")
    assert math.isnan(spectrum["m1000002"])


def test_simplified_model(tmp_path):
    spectrum = warned(tmp_path, block("MASS", {1000006: 800}), "no mass for gluino, dL", "no stop mixing is assumed")
    assert (spectrum["m1000006"], spectrum["m1000021"], spectrum["stopmix11"]) == (800, math.inf, 1)


def test_invalid_spectrum_is_read_with_its_reason(tmp_path):
    spectrum = warned(tmp_path, block("SPINFO", {4: "Point invalid: no EWSB"}) + SLHA1, "'Point invalid: no EWSB'")
    assert dict(spectrum) == VALUES
