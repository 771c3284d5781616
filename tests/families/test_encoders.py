"""Stored models name their encoders, so what a released name computes must never change."""

import json

import numpy as np
import pytest
import reference

from xsec_predict.families import ENCODERS

RELEASED = json.loads((reference.DATA / "encoders.json").read_text())


def test_every_encoder_is_pinned():
    assert set(ENCODERS) == set(RELEASED)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_encoder_is_unchanged(name):
    features, basis = ENCODERS[name].encode(np.array(RELEASED[name]["arguments"]), 13000.0)
    assert len(features) == len(ENCODERS[name].features)
    np.testing.assert_allclose([*features, *basis], RELEASED[name]["encoded"], rtol=1e-6, atol=1e-9)
