"""Checking a set's headers against each other. What makes results wrong is an error; what may do so is a doubt."""

from collections.abc import Iterable, Iterator

from xsec_predict.support.errors import InputError

from .doubts import warn_once
from .grids import INTERPOLATORS
from .sets import PdfSet

_ALLOWED: dict[str, tuple[object, ...]] = {
    "Particle": (2212,),
    "Format": ("lhagrid1",),
    "Interpolator": INTERPOLATORS,
    "ForcePositive": (0, 1, 2),
}
_HIGHEST_SCALE = 9100.0
"""In GeV: twice the largest central scale of a strong process, and a margin."""


def check_set(pdf_set: PdfSet, members: Iterable[int]) -> None:
    """Check the headers of these members, and warn of the first doubt of each kind."""
    doubts: dict[str, str] = {}
    for member in members:
        _check_settings(pdf_set, member)
        found = list(_doubts(pdf_set, member))
        if member == 0 or any(key.startswith("AlphaS") for key in pdf_set.header(member)):
            found += _alphas_doubts(pdf_set, member)
        for kind, message in found:
            doubts.setdefault(kind, message)
    for message in doubts.values():
        warn_once(message)


def _check_settings(pdf_set: PdfSet, member: int) -> None:
    settings = pdf_set.settings(member)
    for key, values in _ALLOWED.items():
        if key in settings and settings[key] not in values:
            raise InputError(
                f"{pdf_set.source(member, key)} has {key}: {settings[key]}, but only "
                f"{', '.join(map(str, values))}{', the proton,' if key == 'Particle' else ''} can be used"
            )


def _alphas_doubts(pdf_set: PdfSet, member: int) -> Iterator[tuple[str, str]]:
    settings, own, coupling = pdf_set.settings(member), pdf_set.header(member), pdf_set.coupling(member)
    varied = member > 0 and "AlphaS_Vals" in own  # the set's AlphaS_MZ is then not meant for this table
    for message in coupling.doubts((own if varied else settings).get("AlphaS_MZ")):
        yield "table", message
    if coupling.q_max < min(0.99 * settings.get("QMax", _HIGHEST_SCALE), _HIGHEST_SCALE):
        yield "reach", f"the alpha_s table of {coupling.source} ends at Q = {coupling.q_max:g} GeV, and so do results"
    if (kind := settings.get("AlphaS_Type", "ipol")) != "ipol":
        yield "type", f"{coupling.source} has AlphaS_Type {kind!r}, but alpha_s is taken from its table"


def _doubts(pdf_set: PdfSet, member: int) -> Iterator[tuple[str, str]]:
    if pdf_set.settings(member).get("OrderQCD") == 0:
        yield "order", f"{pdf_set.folder} is an LO set (OrderQCD: 0), but is used at NLO"
    role = pdf_set.header(member).get("PdfType")
    hessian = 0 < member <= pdf_set.error_members and pdf_set.error_type != "replicas"
    if (member == 0 and role in ("error", "replica")) or (hessian and role in ("central", "replica")):
        use = f"an error member of a {pdf_set.error_type} set" if member else "the central member"
        yield "role", f"{pdf_set.member_path(member)} has PdfType {role}, but is used as {use}"
    if member and member == pdf_set.size - 1:
        if (extra := pdf_set.folder / f"{pdf_set.name}_{pdf_set.size:04}.dat").exists():
            yield "size", f"{extra} is left out of the PDF error, since NumMembers is {pdf_set.size}"
        if pdf_set.error_members and pdf_set.confidence < 50:
            yield "level", f"{pdf_set.info_path} has ErrorConfLevel {pdf_set.confidence:g}, which is read in percent"
