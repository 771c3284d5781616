"""A scan over the gluino's mass in one call, with the squarks decoupled."""

import numpy as np

from xsec_predict import Predictor

masses = np.arange(1000.0, 3001.0, 250.0)
squarks = {f"m{side}00000{flavour}": 1e5 for side in (1, 2) for flavour in (1, 2, 3, 4)}

print("mass [GeV]  sigma [fb]  PDF error")
predictor = Predictor.load(energy=13000, order="nnll")
result = predictor.predict({"m1000021": masses, **squarks}, processes=["gg"])
for mass, sigma, error in zip(masses, result.sigma_fb[:, 0], result.pdf[:, 0, 1], strict=True):
    print(f"{mass:10.0f}  {sigma:10.4g}  {error:9.1%}")
