"""What the tests of the commands share."""

import csv
import io
import sys

COMMAND = [sys.executable, "-c", "from xsec_predict.cli import main; main()"]
ERRORS = [f"{name}_{side}" for name in ("regression", "scale", "pdf", "alphas") for side in ("down", "up")]
ONE_PAIR = ("--process", "1000001,1000021")
POINTS = "point,m1000021,m1000001,mean\nlow,900,800,850\nmid,1200,800,850\nhigh,1500,800,850\n"


def records(text):
    return list(csv.DictReader(io.StringIO(text)))
