import numpy as np
import pandas as pd
from pytest import approx

import zika_core as zk


def test_sensitivity_indices_of_a_sum():
    box = dict.fromkeys("abc", (0, 1))
    found = zk.sensitivity_indices(lambda x: {"y": 2 * x["a"] - x["b"]}, box, 512)["y"]
    assert found["first"].tolist() == approx([0.8, 0.2, 0], abs=0.02) == found["total"].tolist()
    assert found["prcc"]["a"] > 0.95 and found["prcc"]["b"] < -0.9
    assert found["prcc"]["c"] == approx(0, abs=0.1)
    assert found["prcc_upper"]["c"] - found["prcc_lower"]["c"] == approx(2 * 1.96 / 32, rel=0.02)


def test_partial_rank_correlation_by_regression():
    random = np.random.default_rng(0)
    inputs = pd.DataFrame(random.random((50, 2)), columns=["a", "b"])
    output = np.exp(inputs["a"]) + inputs["b"] + random.random(50)
    a, b, y = inputs["a"].rank(), inputs["b"].rank(), output.rank()
    left = [v - np.polyval(np.polyfit(b, v, 1), b) for v in (a, y)]
    assert zk.partial_rank_correlations(inputs, output)["prcc"]["a"] == approx(
        np.corrcoef(left)[0, 1]
    )


def test_a_seed_of_zero_is_a_seed():
    def indices():
        box = {"x": (0, 1), "y": (0, 1)}
        return zk.sensitivity_indices(lambda t: {"z": t["x"] * t["y"]}, box, 16, seed=0)["z"]

    assert indices().equals(indices())
