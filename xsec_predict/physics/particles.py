"""PDG codes and short names of the sparticles."""

GLUINO = 1000021
LIGHT_SQUARKS = (1000001, 1000002, 1000003, 1000004, 2000001, 2000002, 2000003, 2000004)
THIRD_SQUARKS = (1000005, 2000005, 1000006, 2000006)
NEUTRALINOS = (1000022, 1000023, 1000025, 1000035)
CHARGINOS = (1000024, 1000037)
"""The positive ones."""
SLEPTONS = (1000011, 2000011, 1000013, 2000013, 1000015, 2000015)
"""The negative ones."""
SNEUTRINOS = (1000012, 1000014, 1000016)
BOTTOM, TOP = 5, 6

_LEPTONS = {11: "e", 12: "snu_e", 13: "mu", 14: "snu_mu", 15: "tau", 16: "snu_tau"}


def flavour(pid: int) -> int:
    """The PDG code of a sfermion's fermion: 1 to 6 for d, u, s, c, b, t, and 11 to 16 for leptons."""
    return abs(pid) % 100


def state(pid: int) -> int:
    """1 for a left-handed sfermion or the first mass state, 2 for a right-handed one or the second."""
    return abs(pid) // 1000000


def partner(pid: int) -> int:
    """The other sfermion of the same flavour."""
    return (3 - state(pid)) * 1000000 + flavour(pid)


def antiparticle(pid: int) -> int:
    """The gluino and the neutralinos are their own."""
    return abs(pid) if abs(pid) == GLUINO or abs(pid) in NEUTRALINOS else -pid


def particle_name(pid: int) -> str:
    """A short name: `gluino`, `uL`, `dR*`, `t1`, `N2`, `C1+`, `eL-`, `tau1+`, `snu_mu*`."""
    if pid == GLUINO:
        return "gluino"
    if pid in NEUTRALINOS:
        return f"N{NEUTRALINOS.index(pid) + 1}"
    if abs(pid) in CHARGINOS:
        return f"C{CHARGINOS.index(abs(pid)) + 1}{'+' if pid > 0 else '-'}"
    if abs(pid) in SNEUTRINOS:
        return _LEPTONS[flavour(pid)] + "*" * (pid < 0)
    suffix = ("12" if flavour(pid) in (BOTTOM, TOP, 15) else "LR")[state(pid) - 1]
    if abs(pid) in SLEPTONS:
        return _LEPTONS[flavour(pid)] + suffix + ("-" if pid > 0 else "+")
    return "duscbt"[flavour(pid) - 1] + suffix + "*" * (pid < 0)
