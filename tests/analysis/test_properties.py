"""General mathematics, on the papers' models at random values."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import zika_core as zk

CASES = [
    ("ainisa", "endemic"),
    ("biswas", "table2"),
    ("eze", "table1"),
    ("adeyemo", "illustrative"),
]
each_model = pytest.mark.parametrize("name, scenario", CASES)
seeds = st.integers(0, 2**32)


def draw(name, scenario, seed, reach=1.0):
    model, random = zk.get_model(name), np.random.default_rng(seed)
    values = {
        key: value
        if key.startswith("theta")
        else min(
            value * 10 ** random.uniform(-reach, reach), 0.99 if key in model.ranges else np.inf
        )
        for key, value in zk.get_scenario(name, scenario).parameters.items()
    }
    return model, values


@each_model
@given(seed=seeds)
def test_r0_is_below_1_exactly_when_the_disease_free_state_is_stable(name, scenario, seed):
    model, values = draw(name, scenario, seed)
    leading = zk.eigenvalues(model, values, zk.disease_free_state(model, values))[0].real
    assert (zk.r0(model, values) < 1) == (leading < 0)


@each_model
def test_those_draws_fall_on_both_sides(name, scenario):
    assert {zk.r0(*draw(name, scenario, seed)) < 1 for seed in range(40)} == {True, False}


@each_model
@given(seed=seeds)
def test_one_stable_endemic_state_exists_exactly_above_the_threshold(name, scenario, seed):
    model, values = draw(name, scenario, seed, 0.5)
    found = zk.equilibria(model, values)
    assert found.method == "exact"
    assert [e.stable for e in found] == ([False, True] if zk.r0(model, values) > 1 else [True])
    state = found.highest.state
    for rhs in model.rhs.values():
        terms = [zk.evaluate(term, values, state) for term in sp.Add.make_args(rhs)]
        assert abs(sum(terms)) <= 1e-12 * sum(map(abs, terms))


@each_model
@given(seed=seeds)
def test_elasticities_match_finite_differences(name, scenario, seed):
    model, values = draw(name, scenario, seed, 0.3)
    indices = zk.elasticities(model, values)
    key = indices.index[seed % len(indices)]
    up, down = (zk.r0(model, values | {key: values[key] * np.exp(h)}) for h in (1e-5, -1e-5))
    assert indices[key] == pytest.approx(np.log(up / down) / 2e-5, abs=1e-7)


@pytest.mark.parametrize("name, scenario", CASES[:3])
def test_the_formula_for_r0_gives_the_number(name, scenario):
    formula = zk.r0_formula(zk.get_model(name))
    for seed in range(10):
        model, values = draw(name, scenario, seed)
        assert zk.evaluate(formula, values) == pytest.approx(zk.r0(model, values))


@pytest.mark.parametrize(
    "name, scenario, key", [(*CASES[0], "beta_1"), (*CASES[1], "pi_1"), (*CASES[2], "mu_m")]
)
def test_a_and_b_predict_the_endemic_branch(name, scenario, key):
    model, values = zk.get_model(name), zk.get_scenario(name, scenario).parameters
    found = zk.bifurcation(model, values, key)
    shift = 1e-6 * found.critical_value * np.sign(found.b)
    level = zk.endemic_state(model, values | {key: found.critical_value + shift})[found.scaled_by]
    assert level == pytest.approx(-2 * found.b * shift / found.a, rel=1e-4)


def test_infected_births_leave_only_an_endemic_state():
    model = zk.get_model("adeyemo")
    values = zk.get_scenario("adeyemo", "illustrative")
    parameters = values.parameters | {"theta_1": 0.9, "theta_2": 0.97}
    with pytest.raises(zk.ZikaError, match="no disease-free state"):
        zk.r0(model, parameters)
    (only,) = zk.equilibria(model, parameters)
    late = zk.simulate(model, parameters, values.initial, [0, 1e6]).iloc[-1]
    assert only.stable and not only.disease_free and only.state == pytest.approx(late.to_dict())
    assert "theta_1" not in zk.elasticities(model, values.parameters)
    S_1, Lambda_1, omega_1, mu_1 = model.symbols("S_1 Lambda_1 omega_1 mu_1")
    assert zk.disease_free_formula(model, values.parameters)[S_1] == omega_1 * Lambda_1 / mu_1
