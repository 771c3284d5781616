"""The cross-sections of one spectrum: python one_point.py [FILE]"""

import sys
from pathlib import Path

from xsec_predict import Predictor, read_spectrum

path = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("spectrum.slha")
result = Predictor.load(energy=13600, order="nnll").predict(read_spectrum(path), processes="all")

for group in ("strong", "electroweak", "all"):
    total = result.total(group)
    down, up = total.combined[0]
    print(f"{group}: {total.sigma_fb[0]:.4g} fb {down:+.1%} {up:+.1%}, status {total.status[0]}")

column = result.processes.index((1000021, 1000021))
print(f"gluino pair: {result.sigma_fb[0, column]:.4g} fb, status {result.status[0, column]}")
for name in ("regression", "scale", "pdf", "alphas"):
    down, up = getattr(result, name)[0, column]
    print(f"  {name:11}{down:+.2%} {up:+.2%}")
