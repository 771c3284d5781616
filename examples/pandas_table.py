"""Totals by family for a pandas table of points. Needs pandas."""

from pathlib import Path

import pandas as pd

from xsec_predict import Predictor

points = pd.read_csv(Path(__file__).with_name("points.csv"), index_col="point")
result = Predictor.load(energy=13000).predict(dict(points))

# A total is NaN where one of its processes has no value, as for a gluino pair above 3 TeV.
totals = pd.DataFrame(result.totals(), index=points.index).add_suffix(" [fb]")
print(points[["m1000021", "m1000006"]].join(totals).to_string(float_format="{:.4g}".format))
