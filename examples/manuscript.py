"""An invented manuscript, with one planted error for `zika review` to find.

People are susceptible, exposed, infectious or recovered; mosquitoes are susceptible, exposed or
infectious. The manuscript's R0 forgets that a mosquito may die before it becomes infectious.
"""

import sympy as sp

import zika_core as zk

S, E, I, R, U, W, V = sp.symbols("S E I R U W V", nonnegative=True)
Lambda, Pi, mu, nu = sp.symbols("Lambda Pi mu nu", nonnegative=True)
a, b, c, sigma, kappa, gamma = sp.symbols("a b c sigma kappa gamma", nonnegative=True)
t = sp.Symbol("t")
N = S + E + I + R

equations = {
    S: Lambda - a * b * V * S / N - mu * S,
    E: a * b * V * S / N - (sigma + mu) * E,
    I: sigma * E - (gamma + mu) * I,
    R: gamma * I - mu * R,
    U: Pi - a * c * I * U / N - nu * U,
    W: a * c * I * U / N - (kappa + nu) * W,
    V: kappa * W - nu * V,
}
model = zk.Model(
    name="an invented manuscript",
    states=list(equations),
    infected=[E, I, W, V],
    flows=zk.flows_from_equations(equations),
    ranges={b: (0, 1), c: (0, 1)},
    time=t,  # Needed only if a rate uses t, as would a * (1 + sp.cos(2 * sp.pi * t / 365) / 2).
)

scenario = zk.Scenario(
    parameters=dict(
        Lambda=4, Pi=20_000, mu=4e-5, nu=0.1, a=0.5, b=0.4, c=0.5, sigma=0.2, kappa=0.1, gamma=0.2
    ),
    initial=dict(S=99_990, E=0, I=10, R=0, U=200_000, W=0, V=0),
)

claims = {
    "disease_free": {S: Lambda / mu, R: 0, U: Pi / nu},
    "r0_formula": sp.sqrt(
        a**2 * b * c * sigma * Pi * mu / (Lambda * nu**2 * (sigma + mu) * (gamma + mu))
    ),
    "r0": "1.58",
    "direction": "forward",
    "elasticities": {"a": "1.00", "b": "0.50", "gamma": "-0.50"},
    "theorems": ["dies_out", "settles"],
}
