"""Toy sets with one change each: oddities that must not matter, doubts and faults."""

import re

import numpy as np
from pipeline.pdfs.toy_sets import FLAVOURS, Q, X, alphas, write_set, xf

KNOTS = np.geomspace(10, 20000, 40)
NO_CHARM = [-3, -2, -1, 1, 2, 3, 21]
SHORT_X = X[::-4][::-1]


def grid_text(x=SHORT_X, q=Q, flavours=FLAVOURS, factor=1.0):
    rows = factor * np.stack([xf(pid or 21, x[:, None], q) for pid in flavours], axis=-1).reshape(-1, len(flavours))
    lines = [" ".join(f"{v:.8e}" for v in row) for row in (x, q, *rows)]
    return "\n".join([*lines[:2], " ".join(map(str, flavours)), *lines[2:], "---\n"])


def small_set(root, *edits, size=3, name="toy"):
    """A hessian set, after each of `edits` has changed its folder."""
    folder = write_set(root, name, [1], "hessian")
    key("NumMembers", size)(folder)
    for number in range(size):
        header = f"PdfType: {'error' if number else 'central'}\nFormat: lhagrid1\n---\n"
        (folder / f"{name}_{number:04}.dat").write_text(header + grid_text(factor=1 + 0.01 * number))
    for edit in edits:
        edit(folder)
    return folder


def change(function, member=None):
    """An edit of the text of the info file, or of a member."""

    def edit(folder):
        path = folder / (f"{folder.name}.info" if member is None else f"{folder.name}_{member:04}.dat")
        path.write_bytes(function(path.read_bytes().decode("latin-1")).encode("latin-1"))

    return edit


def key(name, value, member=None):
    """Set a key, or drop it for None."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    line = "" if value is None else f"{name}: {value}\n"
    return change(lambda text: line + re.sub(rf"(?m)^{name}:.*\n", "", text), member)


def add(text):
    return change(lambda old: old + text)


def line(number, function, member=0):
    """Change a line of a member: 3 has the x knots, 4 the Q knots, 5 the flavours, and values follow."""

    def edit(text):
        lines = text.split("\n")
        lines[number] = function(lines[number])
        return "\n".join(lines)

    return change(edit, member)


def grids(*texts, member=0):
    return change(lambda text: text[: text.index("---\n") + 4] + "".join(texts), member)


def table(knots, values=None, member=None):
    values = alphas(knots) if values is None else values
    return lambda folder: [key(*pair, member)(folder) for pair in (("AlphaS_Qs", knots), ("AlphaS_Vals", values))]


def own_alphas(member, at_mz):
    return key("AlphaS_Vals", alphas(KNOTS, at_mz), member)


HARMLESS = {
    "no SetIndex": [key("SetIndex", None)],
    "a word for SetIndex": [key("SetIndex", "none yet")],
    "no SetDesc": [key("SetDesc", None)],
    "an empty SetDesc": [key("SetDesc", "")],
    "no limits": [key(name, None) for name in ("XMin", "XMax", "QMin", "QMax")],
    "few keys": [key(name, None) for name in ("DataVersion", "Particle", "OrderQCD", "AlphaS_MZ", "MZ", "NumFlavors")],
    "a key twice": [add("NumMembers: 3\nAlphaS_MZ: 0.1180\n")],
    "two descriptions": [add("SetDesc: another\n")],
    "Latin-1": [add("Authors: R. H\xf6pker\n"), key("Note", "Kr\xe4mer", 0)],
    "a control character": [add("Authors: a\x7fb\x85c\n")],
    "a byte order mark": [change(lambda text: "\xef\xbb\xbf" + text)],
    "tabs after colons": [change(lambda text: text.replace(": ", ":\t"), member) for member in (None, 0)],
    "tabs in lists and grids": [
        change(lambda text: text.replace(", ", ",\t")),
        *(line(number, lambda text: text.replace(" ", "\t")) for number in (3, 4, 5, 50)),
    ],
    "comments in a grid": [line(number, lambda text: f"# one\n  # ---\n{text}") for number in (50, 5, 3)],
    "a comment after values": [line(50, lambda text: text + " # a remark")],
    "a comment after a key": [key("NumMembers", "3 # with the central one")],
    "quoted numbers": [key("NumMembers", "'3'"), key("Particle", '"2212"')],
    "a list with no brackets": [key("AlphaS_Qs", ", ".join(map(str, KNOTS)))],
    "a comma at the end of a list": [change(lambda text: text.replace("]", ", ]"))],
    "numbers that YAML 1.1 takes for words": [change(lambda text: text.replace("[10.0,", "[1e1,"))],
    "an unknown key with a structure": [add("Fit: {chi2: 1.1, sets: [a, b]}\nDate: 2020-13-45\n")],
    "capitals": [key("ErrorType", "Hessian"), key("AlphaS_Type", "IPOL")],
    "the particle's name": [key("Particle", "proton")],
    "flavours in another order": [grids(grid_text(flavours=FLAVOURS[::-1]))],
    "a NaN for the b quark": [line(100, lambda text: "nan " + text.split(" ", 1)[1])],
}
"""LHAPDF 6 reads these as if nothing had changed."""
TOLERATED = {
    "Windows line ends": [change(lambda text: text.replace("\n", "\r\n"), member) for member in (None, 0)],
    "blank lines": [line(50, lambda text: f"\n{text}"), change(lambda text: text + "\n\n", 0)],
    "a document mark": [change(lambda text: "---\n" + text)],
    "the gluon as 0": [grids(grid_text(flavours=(*FLAVOURS[:-1], 0)))],
    "no Flavors": [key("Flavors", None)],
    "no Format": [key("Format", None), key("Format", None, 0)],
    "no AlphaS_Type": [key("AlphaS_Type", None)],
}
"""LHAPDF 6 refuses or misreads these, but they have one meaning."""
UNUSUAL = {
    "thresholds": [grids(grid_text(q=Q[:4]), grid_text(q=Q[3:5], factor=1.1), grid_text(q=Q[4:], factor=1.2))],
    "blocks with no common knot": [grids(grid_text(q=Q[:4]), grid_text(q=Q[4:], factor=1.1))],
    "a threshold in alpha_s": [table(np.r_[KNOTS[:20], KNOTS[19:]], alphas(np.r_[KNOTS[:20], KNOTS[19:] * 0.99]))],
    "a member's own alpha_s": [key("AlphaS_MZ", 0.121, 0), own_alphas(0, 0.121)],
    "no charm": [key("Flavors", NO_CHARM), *(grids(grid_text(flavours=NO_CHARM), member=n) for n in range(3))],
    "a floor": [key("ForcePositive", 2, 0), grids(grid_text(factor=-1))],
    **{f"{name} interpolation": [key("Interpolator", name)] for name in ("linear", "log", "cubic")},
}
"""Valid sets with other values."""
DOUBTFUL = {
    "LO": ([key("OrderQCD", 0)], "is an LO set"),
    "a stale AlphaS_MZ": ([key("AlphaS_MZ", 0.1165)], r"alpha_s\(MZ\) = 0.1180, which contradicts AlphaS_MZ = 0.1165"),
    "a slip in a value": ([table(KNOTS, alphas(KNOTS) * np.where(np.arange(40) == 38, 1.1, 1))], "does not run as"),
    "another AlphaS_Type": ([key("AlphaS_Type", "ode")], "taken from its table"),
    "a wrong QMax": ([key("QMax", 1e6)], "end at 20000, but QMax is 1e.06"),
    "a member too many": ([lambda folder: (folder / "toy_0003.dat").touch()], "toy_0003.dat is left out"),
    "a replica in a hessian set": ([key("PdfType", "replica", 2)], "toy_0002.dat has PdfType replica"),
    "a level as a fraction": ([key("ErrorConfLevel", 0.9)], "read in percent"),
    "cut in the last number": ([change(lambda text: text[:-10], 1)], "toy_0001.dat may be cut short"),
    "other Flavors": ([key("Flavors", NO_CHARM)], "Flavors .* are not those that a member lists"),
    "no large x": ([grids(grid_text(x=SHORT_X[:-2]), member=1)], "x knots .* end at 0.84"),
}
"""Sets that give the central value, with a warning."""
FAULTY = {
    "cut in half": ([change(lambda text: text[: len(text) // 2], 1)], "toy_0001.dat is not a readable"),
    "cut after a row": ([change(lambda text: "\n".join(text.split("\n")[:80]), 1)], "toy_0001.dat .* 74 rows"),
    "cut after the x knots": ([change(lambda text: "\n".join(text.split("\n")[:4]), 2)], "toy_0002.dat .*lacks"),
    "cut after the header": ([grids(member=2)], "toy_0002.dat .* no grid"),
    "cut in the header": ([change(lambda text: text[:20], 2)], "toy_0002.dat has no `---`"),
    "cut after a subgrid": ([grids(grid_text(q=Q[:3]), member=2)], "toy_0002.dat covers only"),
    "empty": ([change(lambda text: "", 1)], "toy_0001.dat is empty"),
    "a row too many": ([line(50, lambda text: f"{text}\n{text}")], "toy_0000.dat .* 217 rows"),
    "a short row": ([line(50, lambda text: text.rsplit(" ", 1)[0])], "toy_0000.dat .*number of columns"),
    "Fortran's exponents": ([line(50, lambda text: text.replace("e", "D"))], "toy_0000.dat .*could not convert"),
    "a NaN for the gluon": ([line(173, lambda text: text.rsplit(" ", 1)[0] + " nan", 1)], "toy_0001.dat .*NaN"),
    "falling x": ([line(3, lambda text: " ".join(text.split()[::-1]))], "toy_0000.dat .*x knots"),
    "falling Q": ([line(4, lambda text: " ".join(text.split()[::-1]))], "toy_0000.dat .*Q knots must rise"),
    "squared Q in a grid": ([line(4, lambda text: " ".join(map(str, Q**2)))], "toy_0000.dat .*not its square"),
    "a flavour twice": ([line(5, lambda text: text.replace("-4", "-3"))], "toy_0000.dat .*not repeat"),
    "squared knots": ([key("AlphaS_Qs", KNOTS**2 / 2)], "toy.info .*contradicts AlphaS_MZ.*not its square"),
    "squared knots and no AlphaS_MZ": ([key("AlphaS_Qs", KNOTS**2 / 2), key("AlphaS_MZ", None)], "not its square"),
    "a member's squared knots": ([table(KNOTS**2 / 2, alphas(KNOTS), 2)], "toy_0002.dat .*not its square"),
    "more knots": ([key("AlphaS_Qs", np.r_[3, 5, 7, KNOTS])], "toy.info: AlphaS_Qs has 43 knots, .* 40 values"),
    "a member's extra values": ([key("AlphaS_Vals", [0.3, 0.2, *alphas(KNOTS).tolist()], 2)], "0002.dat: .*40 .* 42"),
    "unsorted knots": ([key("AlphaS_Qs", KNOTS[::-1])], "toy.info: AlphaS_Qs must rise"),
    "knots in TeV": ([key("AlphaS_Qs", KNOTS / 1000)], "toy.info: AlphaS_Qs .* lacks MZ"),
    "values in percent": ([key("AlphaS_Vals", 100 * alphas(KNOTS))], "toy.info: AlphaS_Vals has 17"),
    "a word among the values": ([key("AlphaS_Vals", "[0.2, .nan]")], "toy.info: AlphaS_Vals must be a list"),
    "no table": ([key("AlphaS_Vals", None), key("AlphaS_Type", "analytic")], "toy.info has no table.*'analytic'"),
    "a key with two values": ([add("NumMembers: 1\n")], "toy.info gives NumMembers twice"),
    "no NumMembers": ([key("NumMembers", None)], "toy.info does not give a positive NumMembers"),
    "a neutron": ([key("Particle", 2112)], "toy.info has Particle: 2112, but only 2212"),
    "a particle's name": ([key("Particle", "lead")], "toy.info: Particle must be .*2212"),
    "another format": ([key("Format", "lhagrid2", 1)], "toy_0001.dat has Format: lhagrid2"),
    "another interpolator": ([key("Interpolator", "chebyshev")], "toy.info has Interpolator: chebyshev"),
    "another floor": ([key("ForcePositive", 3)], "toy.info has ForcePositive: 3"),
    "a word for the level": ([key("ErrorConfLevel", "high")], "toy.info: ErrorConfLevel must be"),
    "no ErrorType": ([key("ErrorType", None)], "has no ErrorType"),
    "too few members": ([key("ErrorType", "hessian+as+mb")], "does not fit its ErrorType"),
    "no YAML": ([add("Authors: a: b\n")], "toy.info has no valid LHAPDF6 header: .* on line"),
    "deep nesting": ([add("Fit:\n" + "- " * 5000)], "toy.info has no valid LHAPDF6 header"),
    "a huge header": ([add("#" * 300000)], "toy.info is longer than"),
}
"""Sets that are refused, with what the error says."""
