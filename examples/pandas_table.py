"""Totals by family for a pandas table of points. Needs pandas."""

from pathlib import Path

import pandas as pd

from xsec_predict import Predictor

points = pd.read_csv(Path(__file__).with_name("points.csv"), index_col="point")
result = Predictor.load(energy=13000, order="nnll").predict(dict(points))

# A pair that is too heavy for the models counts as zero, as do two gluinos of 4 TeV.
columns = {f"{name} [fb]": result.total(name).sigma_fb for name in ("gg", "sg", "ss", "sb", "tb")}
totals = pd.DataFrame(columns | {"status": result.total().status}, index=points.index)
print(points[["m1000021", "m1000006"]].join(totals).to_string(float_format="{:.4g}".format))
