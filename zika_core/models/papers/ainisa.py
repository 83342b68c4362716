"""System (2) of Ainisa, Jaharuddin and Nugrahani (2017): isolation of symptomatic cases.

States are fractions of their population. Recovered people and susceptible mosquitoes are the
remainders, so flows to and from them start or end outside the model.
"""

import sympy as sp

from ...base.values import FRACTION
from ..declaration import Model
from ..flows import Flow

states = s, e, i_a, i_s, j, v_2, v_3 = sp.symbols("s e i_a i_s j v_2 v_3", nonnegative=True)
alpha_1, alpha_2, beta_1, beta_2 = sp.symbols("alpha_1 alpha_2 beta_1 beta_2", nonnegative=True)
mu_1, mu_2, sigma_1, sigma_2 = sp.symbols("mu_1 mu_2 sigma_1 sigma_2", nonnegative=True)
gamma, gamma_a, gamma_s, omega, rho = sp.symbols(
    "gamma gamma_a gamma_s omega rho", nonnegative=True
)
lambda_h, v_1 = sp.symbols("lambda_h v_1", nonnegative=True)

model = Model(
    name="ainisa",
    states=states,
    infected=[e, i_a, i_s, j, v_2, v_3],
    definitions={lambda_h: alpha_1 * beta_1 * v_3 + alpha_2 * i_s, v_1: 1 - v_2 - v_3},
    ranges=dict.fromkeys([beta_1, beta_2, omega, *states], FRACTION),
    flows=[
        Flow(source=None, target=s, rate=mu_1),
        Flow(source=s, target=e, rate=omega * lambda_h * s, infection=True),
        Flow(source=s, target=i_a, rate=(1 - omega) * lambda_h * s, infection=True),
        Flow(source=e, target=i_s, rate=sigma_1 * e),
        Flow(source=i_s, target=j, rate=rho * i_s),
        Flow(source=i_a, target=None, rate=gamma_a * i_a),
        Flow(source=i_s, target=None, rate=gamma_s * i_s),
        Flow(source=j, target=None, rate=gamma * j),
        *(Flow(source=x, target=None, rate=mu_1 * x) for x in (s, e, i_a, i_s, j)),
        Flow(source=None, target=v_2, rate=alpha_1 * beta_2 * i_s * v_1, infection=True),
        Flow(source=v_2, target=v_3, rate=sigma_2 * v_2),
        *(Flow(source=x, target=None, rate=mu_2 * x) for x in (v_2, v_3)),
    ],
)
