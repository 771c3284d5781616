"""The perturbative orders, and the schemes for the squark mass that sets K and the scale."""

from ..support.errors import InputError

ORDER_NAMES = {"nlo": "NLO", "nll": "NLO+NLL", "nnll": "NNLO_approx+NNLL"}
ORDERS = tuple(ORDER_NAMES)
"""From the lowest to the highest."""
SCHEMES = ("mean", "produced")


def scheme_for(order: str, squarks: str | None) -> str:
    """The scheme that was asked for, or else the order's default, after checking both."""
    if order not in ORDERS:
        raise InputError(f"unknown order {order!r}: choose from {', '.join(ORDERS)}")
    if squarks is None:
        return "mean" if order == "nlo" else "produced"
    if squarks not in SCHEMES:
        raise InputError(f"unknown scheme for squarks {squarks!r}: choose from {', '.join(SCHEMES)}")
    if order != "nlo" and squarks == "mean":
        raise InputError(
            f"the order {order} needs the `produced` scheme, not `mean`: its logarithms belong to the true threshold"
        )
    return squarks
