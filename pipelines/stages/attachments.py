"""The luminosity tables that a data set carries, so that its models can compute Born terms without the PDF set."""

from collections.abc import Sequence

from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Arrays

from ..calculators.protocol import Calculator
from ..families import places, record


def attachments(calculator: Calculator, processes: Sequence[Process]) -> Arrays:
    """Arrays named `FAMILY/NAME`."""
    found: Arrays = {}
    for members in places(processes).values():
        family = record(processes[members[0]])
        found |= {f"{family.name}/{name}": array for name, array in family.attachments(calculator).items()}
    return found
