"""The luminosity tables that a data set carries, so that its models can compute Born terms without the PDF set."""

from collections.abc import Sequence

from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Arrays

from ..calculators.protocol import Calculator


def attachments(calculator: Calculator, processes: Sequence[Process]) -> Arrays:
    """Arrays named `FAMILY/NAME`."""
    return {}
