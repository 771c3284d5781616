"""Copy a spectrum, add our cross-sections, and read them back with SModelS: python for_smodels.py [FILE]

Without SModelS it writes the copy and stops. To decompose the copy, SModelS needs decay tables in FILE too,
as gluino.slha has them.
"""

import shutil
import sys
from pathlib import Path

from xsec_predict import Predictor, read_spectrum, write_slha

source = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("spectrum.slha")
copy = shutil.copyfile(source, f"with_xsec_{source.name}")

predictor = Predictor.load(energy=13000, order="nnll")
result = predictor.predict(read_spectrum(copy), processes="all")
write_slha(copy, result, predictor.provenance)  # central rows alone, since SModelS takes the largest row
print(f"wrote {copy}; the gluino pair has {result.total('gg').sigma_fb[0]:.6g} fb")

try:
    from smodels.base.crossSection import getXsecFromSLHAFile
    from smodels.base.physicsUnits import TeV, fb
except ImportError:
    print("install smodels to read it back")
else:
    for xsection in getXsecFromSLHAFile(copy).getXsecsFor((1000021, 1000021)).getXsecsFor(13 * TeV):
        print(f"SModelS reads {xsection.value.asNumber(fb):.6g} fb at {xsection.info.label}")
