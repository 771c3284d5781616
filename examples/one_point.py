"""The cross-sections of one spectrum: python one_point.py [FILE]"""

import sys
from pathlib import Path

from xsec_predict import Predictor, read_spectrum

path = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("spectrum.slha")
result = Predictor.load(energy=13600).predict(read_spectrum(path))

for family, total in result.totals().items():
    print(f"{family}: {total[0]:.4g} fb")

column = result.processes.index((1000021, 1000021))
print(f"gluino pair: {result.nlo_fb[0, column]:.4g} fb, status {result.status[0, column]}")
for name in ("regression", "scale", "pdf", "alphas"):
    down, up = getattr(result, name)[0, column]
    print(f"  {name:11}{down:+.2%} {up:+.2%}")
