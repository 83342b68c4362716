"""The model of Eze, Nwadibia, Inyama, Omame and Godwin: saturating incidence, infected births.

It follows their (3.32)-(3.38), the one statement of the system that is consistent throughout.
"""

import sympy as sp

from ...base.values import FRACTION
from ..declaration import Model
from ..flows import Flow

people = S_H, E_H, I_H, R_H = sp.symbols("S_H E_H I_H R_H", nonnegative=True)
mosquitoes = S_m, E_m, I_m = sp.symbols("S_m E_m I_m", nonnegative=True)
b_H, b_m, mu_H, mu_m, p, q = sp.symbols("b_H b_m mu_H mu_m p q", nonnegative=True)
b, beta_H, beta_m, V_H, V_m = sp.symbols("b beta_H beta_m V_H V_m", nonnegative=True)
alpha_H, alpha_m = sp.symbols("alpha_H alpha_m", nonnegative=True)
gamma_H, epsilon_H = sp.symbols("gamma_H epsilon_H", nonnegative=True)
lambda_H, lambda_m = sp.symbols("lambda_H lambda_m", nonnegative=True)

model = Model(
    name="eze",
    states=[*people, *mosquitoes],
    infected=[E_H, I_H, E_m, I_m],
    definitions={
        lambda_H: b * beta_H * I_m / (1 + V_H * I_m),
        lambda_m: b * beta_m * I_H / (1 + V_m * I_H),
    },
    ranges=dict.fromkeys([beta_H, beta_m, V_H, V_m, p, q], FRACTION),
    flows=[
        Flow(source=None, target=S_H, rate=b_H),
        Flow(source=S_H, target=E_H, rate=lambda_H * S_H, infection=True),
        Flow(source=None, target=E_H, rate=b_H * (p * E_H + q * I_H), infection=True),
        Flow(source=E_H, target=I_H, rate=alpha_H * E_H),
        Flow(source=I_H, target=R_H, rate=gamma_H * I_H),
        Flow(source=I_H, target=None, rate=epsilon_H * I_H),
        *(Flow(source=x, target=None, rate=mu_H * x) for x in people),
        Flow(source=None, target=S_m, rate=b_m),
        Flow(source=S_m, target=E_m, rate=lambda_m * S_m, infection=True),
        Flow(source=E_m, target=I_m, rate=alpha_m * E_m),
        *(Flow(source=x, target=None, rate=mu_m * x) for x in mosquitoes),
    ],
)
