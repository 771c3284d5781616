"""Small LHAPDF6 sets with densities in closed form."""

import numpy as np

X = np.unique(np.concatenate([np.geomspace(1e-7, 0.1, 50), np.linspace(0.1, 1, 46)]).round(14))
Q = np.geomspace(10, 20000, 9)
FLAVOURS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21)


def xf(pid, x, q):
    """Differs in every flavour, and grows with Q rather than with its square."""
    size = 3 if pid == 21 else (0.3 if pid < 0 else 1) / abs(pid) ** 0.5
    return size * x**-0.2 * (1 - x) ** 3 * np.log(q) / 7


def alphas(q, at_mz=0.118):
    return at_mz / (1 + at_mz * 23 / (6 * np.pi) * np.log(q / 91.1876))


def _alphas_table(at_mz):
    knots = np.geomspace(10, 20000, 40)
    return f"AlphaS_MZ: {at_mz}\nAlphaS_Qs: {knots.tolist()}\nAlphaS_Vals: {alphas(knots, at_mz).tolist()}\n"


def write_set(root, name, factors, error_type, level=None, couplings=None, density=xf, at_mz=0.118, extra=""):
    """Member i has the densities `factors[i] * density`, and its own alpha_s if `couplings` names it."""
    folder = root / name
    folder.mkdir()
    (folder / f"{name}.info").write_text(
        f"SetDesc: test\nSetIndex: 99900\nFormat: lhagrid1\nDataVersion: 1\nNumMembers: {len(factors)}\n"
        f"Particle: 2212\nFlavors: {list(FLAVOURS)}\nOrderQCD: 1\nFlavorScheme: variable\nNumFlavors: 5\n"
        f"ErrorType: {error_type}\nXMin: 1e-7\nXMax: 1\nQMin: 10\nQMax: 20000\nMZ: 91.1876\n"
        f"AlphaS_OrderQCD: 1\nAlphaS_Type: ipol\n{_alphas_table(at_mz)}{extra}"
        + (f"ErrorConfLevel: {level}\n" if level else "")
    )
    grid = np.stack([density(pid, X[:, None], Q) for pid in FLAVOURS], axis=-1).reshape(-1, len(FLAVOURS))
    for member, factor in enumerate(factors):
        own = _alphas_table(couplings[member]) if member in (couplings or {}) else ""
        lines = [" ".join(f"{v:.10e}" for v in row) for row in (X, Q)] + [" ".join(map(str, FLAVOURS))]
        lines += [" ".join(f"{v:.8e}" for v in row) for row in factor * grid]
        header = f"PdfType: {'error' if member else 'central'}\nFormat: lhagrid1\n{own}---\n"
        (folder / f"{name}_{member:04}.dat").write_text(header + "\n".join(lines) + "\n---\n")
    return folder
