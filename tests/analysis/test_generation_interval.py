import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from textbook import SIR, seir

import zika_core as zk


@pytest.mark.parametrize("gap", [0, 1e-12])
def test_equal_rates_give_a_gamma_distribution(gap):
    interval, times = zk.generation_interval([0.2, 0.2 + gap, 0.2]), np.linspace(-1, 60, 20)
    assert interval.density(times) == approx(stats.gamma.pdf(times, 3, scale=5))
    assert interval.cumulative(times) == approx(stats.gamma.cdf(times, 3, scale=5))
    assert interval.reproduction_number(0.1) == approx(1.5**3)


@given(st.lists(st.floats(0.05, 2), min_size=1, max_size=4), st.sampled_from([1, 7]))
def test_weights_are_a_distribution_with_nothing_at_lag_0(rates, step):
    interval = zk.generation_interval(rates)
    weights = interval.weights(step)
    assert interval.mean == approx(sum(1 / rate for rate in rates))
    assert weights[0] == 0 and weights.sum() == approx(1) and weights.min() >= 0
    triangle = integrate.quad(
        lambda t: interval.density(t) * (1 - abs(t / step - 2)), step, 3 * step, points=[2 * step]
    )
    assert weights[2] == approx(triangle[0], abs=1e-7)


def test_a_models_interval_turns_its_growth_rate_into_its_r0():
    model, values = zk.get_model("biswas"), zk.get_scenario("biswas", "table2").parameters
    growth = zk.eigenvalues(model, values, zk.disease_free_state(model, values))[0].real
    implied = zk.model_generation_interval(model, values, "E_h").reproduction_number(growth)
    assert implied == approx(zk.cycle_reproduction_number(model, values, "E_h"))
    assert zk.model_generation_interval(seir, SIR | {"sigma": 0.2}, "E").mean == approx(4 + 5)
