"""System (1) of Biswas, Ghosh and Sarkar (2021): three routes of infection and four controls."""

import sympy as sp

from ...base.values import FRACTION, Values
from ..declaration import Model
from ..flows import Flow

people = S_h, E_h, I_h, R_h = sp.symbols("S_h E_h I_h R_h", nonnegative=True)
mosquitoes = S_v, E_v, I_v = sp.symbols("S_v E_v I_v", nonnegative=True)
pi, pi_1, mu, mu_1, b_1, b_2, c = sp.symbols("pi pi_1 mu mu_1 b_1 b_2 c", nonnegative=True)
alpha_1, alpha_2, alpha_3, r, s = sp.symbols("alpha_1 alpha_2 alpha_3 r s", nonnegative=True)
sigma, sigma_1, gamma = sp.symbols("sigma sigma_1 gamma", nonnegative=True)
p_1, p_2, q, b = sp.symbols("p_1 p_2 q b", nonnegative=True)
N_h, lambda_h, lambda_vh = sp.symbols("N_h lambda_h lambda_vh", nonnegative=True)

model = Model(
    name="biswas",
    states=[*people, *mosquitoes],
    infected=[E_h, I_h, E_v, I_v],
    definitions={
        lambda_h: ((1 - p_1) * b_2 * alpha_1 * I_v + (1 - p_2) * c * alpha_2 * I_h) / N_h,
        lambda_vh: (1 - q) * b_2 * alpha_3 * I_h / N_h,
        N_h: sum(people),
    },
    ranges=dict.fromkeys([alpha_1, alpha_2, alpha_3, p_1, p_2, q, r, s], FRACTION),
    flows=[
        Flow(source=None, target=S_h, rate=pi),
        Flow(source=S_h, target=E_h, rate=lambda_h * S_h, infection=True),
        Flow(source=E_h, target=I_h, rate=sigma * E_h),
        Flow(source=I_h, target=R_h, rate=gamma * I_h),
        *(Flow(source=x, target=None, rate=mu * x) for x in people),
        Flow(source=None, target=S_v, rate=pi_1),
        Flow(source=S_v, target=E_v, rate=lambda_vh * S_v, infection=True),
        # Infected births are taken out of the susceptible recruits.
        Flow(source=S_v, target=E_v, rate=b_1 * (r * E_v + s * I_v), infection=True),
        Flow(source=E_v, target=I_v, rate=sigma_1 * E_v),
        *(Flow(source=x, target=None, rate=(mu_1 + b) * x) for x in mosquitoes),
    ],
)


def in_balance(parameters: Values, people: float, mosquitoes: float) -> dict[str, float]:
    """The parameters with the two recruitment rates that sustain these populations."""
    deaths = parameters["mu"] * people, (parameters["mu_1"] + parameters["b"]) * mosquitoes
    return {**parameters, "pi": deaths[0], "pi_1": deaths[1]}
