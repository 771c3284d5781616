"""Running a function that is written once, for NumPy, in whichever way is fastest. It knows no physics."""

from .formula import Formula

__all__ = ["Formula"]
