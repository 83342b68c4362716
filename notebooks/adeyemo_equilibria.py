# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Adeyemo et al.: equilibrium points
#
# K. A. Adeyemo, N. I. Akinwande, F. A. Kuta and S. Abdulrahman, *Existence of equilibrium points of
# mathematical model of transmission and control of Zika virus fever dynamics*. Our copy gives no
# venue or year.
#
# - The reduction to ten equations is exact at equilibrium, once its rates and shares are defined.
# - Its formulae give the endemic state, after two slips are mended, but only implicitly.
# - As printed, the mosquito equation makes the number of infected mosquitoes negative at once.
# - There is a disease-free state only if no child is born infected.
# - The paper has no numbers. Every value in this notebook is ours, and only an illustration.

# %% tags=["parameters"]
changes = {}  # Other parameters or starting values, for example {"theta_1": 0.99}
days = 200  # The length of the simulations

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
import sympy as sp
from scipy.optimize import root

import zika_core as zk
from zika_core.models.papers.adeyemo import beta_values, betas, exits, in_betas

study = zk.Study("adeyemo_equilibria", globals())
model, ours, run = study.model, study.printed("illustrative"), study.scenario("illustrative")
times = np.linspace(0, study.settings["days"], 101)

# %% [markdown]
# ## The model
#
# Women (1) and men (2) are infected by bites, by sex with the other group, or before birth. They
# then have symptoms ($I_{11}$, $I_{21}$) or none ($I_{12}$, $I_{22}$). A share $1 - \omega$ of
# children has microcephaly and is counted as removed; of the rest, a share $1 - \theta$ is born
# exposed. Mosquitoes (3) are susceptible or infectious.

# %%
model

# %%
study.diagram("fig01_model_graph", "Adeyemo et al., Figure 1: women, mosquitoes and men.")

# %% [markdown]
# We chose these values to be plausible for a town of 100,000. They come from no source.

# %%
zk.show_scenarios(run)

# %%
S_1, E_1, I_11, I_12, R_1, S_3, I_3, S_2, E_2, I_21, I_22, R_2 = model.states
Lambda_1, Lambda_2, Lambda_3, mu_1, mu_2 = model.symbols("Lambda_1 Lambda_2 Lambda_3 mu_1 mu_2")
theta_1, theta_2, omega_1, omega_2 = model.symbols("theta_1 theta_2 omega_1 omega_2")
sigma_11, sigma_12, sigma_21, sigma_22 = model.symbols("sigma_11 sigma_12 sigma_21 sigma_22")
gamma_1, gamma_11, gamma_12 = model.symbols("gamma_1 gamma_11 gamma_12")
gamma_2, gamma_21, gamma_22 = model.symbols("gamma_2 gamma_21 gamma_22")
N_1, N_2, N_3 = (model.expand(total) for total in model.symbols("N_1 N_2 N_3"))
beta, k = dict(enumerate(betas, 1)), dict(enumerate(exits.values(), 1))

# %% [markdown]
# ### What does the misprinted mosquito equation do?
#
# In (2.7), infected mosquitoes die at $(\mu_3 + \delta) S_3$. The paper's own (2.20) has
# $(\mu_3 + \delta) I_3$, which is what we declared.

# %%
flows = [replace(f, rate=k[4] * S_3) if f.source == I_3 else f for f in model.flows]
misprinted = replace(model, name="misprinted", flows=flows)
study.claim(
    "Q1",
    "(2.1)-(2.12)",
    "The system describes a population",
    zk.prove_invariant("No state turns negative", misprinted),
    repair="write $I_3$ for $S_3$ in the last term of (2.7)",
    repaired=[zk.prove_invariant("No state turns negative", model)],
)

# %%
caption = "Infected mosquitoes in the first two days, with illustrative values of our own."
with study.figure("extra01_misprint", caption, run, panels=2, height=2.1) as panels:
    versions = {"as printed in (2.7)": misprinted, "as in (2.20)": model}
    for axes, (title, version) in zip(panels, versions.items(), strict=True):
        with zk.panel(axes):
            path = zk.simulate(version, run.parameters, run.initial, np.linspace(0, 2, 41))
            zk.plot_states(axes, model, path, "I_3", "mosquitoes")
            axes.set_title(title)

# %% [markdown]
# ### The first reformulation
#
# (2.13) gathers the parameters into shorthands, and (2.14)-(2.25) restate the system in them.

# %%
zk.show(betas)
zk.show(exits)

# %%
I_13 = sp.Symbol("I_13", nonnegative=True)
women = S_1 / N_1 * (beta[1] * I_13 + beta[2] * I_21 + beta[3] * I_22)
men = S_2 / N_2 * (beta[8] * I_3 + beta[9] * I_11 + beta[10] * I_12)
biting = S_3 / N_3 * (beta[4] * I_11 + beta[5] * I_12 + beta[6] * I_21 + beta[7] * I_22)
restated = {
    S_1: theta_1 * omega_1 * Lambda_1 - women - mu_1 * S_1,
    E_1: (1 - theta_1) * omega_1 * Lambda_1 + women - k[1] * E_1,
    I_11: sigma_11 * E_1 - k[2] * I_11,
    I_12: sigma_12 * E_1 - k[3] * I_12,
    R_1: (1 - omega_1) * Lambda_1 + gamma_1 * E_1 + gamma_11 * I_11 + gamma_12 * I_12 - mu_1 * R_1,
    S_3: Lambda_3 - biting - k[4] * S_3,
    I_3: biting - k[4] * I_3,
    S_2: theta_2 * omega_2 * Lambda_2 - men - mu_2 * S_2,
    E_2: (1 - theta_2) * omega_2 * Lambda_2 + men - k[5] * E_2,
    I_21: sigma_21 * E_2 - k[6] * I_21,
    I_22: sigma_22 * E_2 - k[7] * I_21,
    R_2: (1 - omega_2) * Lambda_2 + gamma_2 * E_2 + sigma_21 * I_21 + sigma_22 * I_22 - mu_2 * R_2,
}

# %%
mended = {state: rhs.xreplace({I_13: I_3} | betas) for state, rhs in restated.items()}
mended[I_22] = mended[I_22].subs(I_21, I_22)
mended[R_2] = mended[R_2].subs({sigma_21: gamma_21, sigma_22: gamma_22})
study.claim(
    "Q2",
    "(2.13)-(2.25)",
    "The shorthands restate the system",
    zk.prove_identities("The equations in the text we worked from", restated, in_betas.rhs),
    repair="write $I_3$ for $I_{13}$ in (2.14) and (2.15), $k_7 I_{22}$ in (2.24), and $\\gamma$ "
    "for $\\sigma$ in (2.25)",
    repaired=[zk.prove_identities("The twelve equations", mended, model.rhs)],
)

# %% [markdown]
# ## The paper's route to the endemic state
#
# ### Twelve equations become ten
#
# The paper merges each sex's two infectious states into $I_1$ and $I_2$, and writes $C_i$ for
# $S_i/N_i$. These are its equations (2.27)-(2.36); each right side is zero at equilibrium.

# %%
I_1, I_2, C_1, C_2, C_3 = sp.symbols("I_1 I_2 C_1 C_2 C_3", positive=True)
sigma_1, sigma_2, gamma_R1, gamma_R2 = sp.symbols(
    "sigma_1 sigma_2 gamma_R1 gamma_R2", positive=True
)
beta_12, beta_21, beta_13, beta_23 = sp.symbols("beta_12 beta_21 beta_13 beta_23", positive=True)
k_4, k_8, k_9, k_10, k_11 = sp.symbols("k_4 k_8:12", positive=True)
born_1, born_2 = (1 - theta_1) * omega_1 * Lambda_1, (1 - theta_2) * omega_2 * Lambda_2
new_1, new_2 = C_1 * (beta[1] * I_3 + beta_21 * I_2), C_2 * (beta[8] * I_3 + beta_12 * I_1)
new_3 = C_3 * (beta_13 * I_1 + beta_23 * I_2)

# %%
ten = {
    S_1: theta_1 * omega_1 * Lambda_1 - new_1 - mu_1 * S_1,
    E_1: born_1 + new_1 - k_8 * E_1,
    I_1: sigma_1 * E_1 - k_9 * I_1,
    R_1: (1 - omega_1) * Lambda_1 + gamma_1 * E_1 + gamma_R1 * I_1 - mu_1 * R_1,
    S_3: Lambda_3 - new_3 - k_4 * S_3,
    I_3: new_3 - k_4 * I_3,
    S_2: theta_2 * omega_2 * Lambda_2 - new_2 - mu_2 * S_2,
    E_2: born_2 + new_2 - k_10 * E_2,
    I_2: sigma_2 * E_2 - k_11 * I_2,
    R_2: (1 - omega_2) * Lambda_2 + gamma_2 * E_2 + gamma_R2 * I_2 - mu_2 * R_2,
}
zk.show({f"{zk.latex(state)}'": rhs for state, rhs in ten.items()})

# %% [markdown]
# The merged rates are never defined, and the shares $\rho$ and $\xi$ of $I_1$ and $I_2$ that have
# symptoms are left free. But at equilibrium (2.3) and (2.4) fix the share. With each rate taken as
# the mean weighted by those shares, the merging is exact.

# %%
rho, xi = sp.symbols("rho xi", positive=True)
shares = {
    rho: sigma_11 * k[3] / (sigma_11 * k[3] + sigma_12 * k[2]),
    xi: sigma_21 * k[7] / (sigma_21 * k[7] + sigma_22 * k[6]),
}
means = {
    gamma_R1: rho * gamma_11 + (1 - rho) * gamma_12,
    gamma_R2: xi * gamma_21 + (1 - xi) * gamma_22,
    beta_12: rho * beta[9] + (1 - rho) * beta[10],
    beta_13: rho * beta[4] + (1 - rho) * beta[5],
    beta_21: xi * beta[2] + (1 - xi) * beta[3],
    beta_23: xi * beta[6] + (1 - xi) * beta[7],
    sigma_1: sigma_11 + sigma_12,
    sigma_2: sigma_21 + sigma_22,
}
zk.show(shares | means)

# %%
merged = {k_4: k[4], k_8: k[1], k_10: k[5], k_9: gamma_R1 + mu_1, k_11: gamma_R2 + mu_2} | means
parts = {I_11: rho * I_1, I_12: (1 - rho) * I_1, I_21: xi * I_2, I_22: (1 - xi) * I_2}
fractions = {C_1: S_1 / N_1, C_2: S_2 / N_2, C_3: S_3 / N_3}
twelve = in_betas.rhs | {I_1: in_betas.rhs[I_11] + in_betas.rhs[I_12]}
twelve[I_2] = in_betas.rhs[I_21] + in_betas.rhs[I_22]
balanced = {E_1: k_9 * I_1 / sigma_1, E_2: k_11 * I_2 / sigma_2} | parts | merged
separate = [twelve[I_11], twelve[I_21]]
study.claim(
    "Q3",
    "(2.27)-(2.36), (2.46)-(2.51)",
    "The ten equations, with shares $\\rho$ and $\\xi$, describe the equilibria",
    zk.prove_identity("Any shares satisfy (2.3) and (2.10)", separate, [0, 0], where=balanced),
    repair="define the rates and the shares as above",
    repaired=[
        zk.prove_identities(
            "The ten are sums of the twelve", ten, twelve, where=fractions | parts | merged
        ),
        zk.prove_identity("These shares satisfy them", separate, [0, 0], where=balanced | shares),
    ],
)

# %% [markdown]
# ### Solving them with the $C_i$ held fixed
#
# The equations are then linear. We follow the paper's steps, solving one equation at a time.


# %%
def solve(equation, unknown):
    slope, constant = zk.coefficients(equation, unknown)
    return zk.factor(-constant / slope)


derived = {"(2.37)": solve(ten[I_1], E_1), "(2.38)": solve(ten[I_2], E_2)}
derived["(2.39)"] = solve(ten[I_3], I_3)
derived["(2.40)"] = solve(ten[E_1].subs(E_1, derived["(2.37)"]), I_3)
derived["(2.41)"] = solve(ten[E_2].subs(E_2, derived["(2.38)"]), I_3)
derived["(2.42)"] = solve(derived["(2.39)"] - derived["(2.40)"], I_1)
derived["(2.43)"] = solve(derived["(2.39)"] - derived["(2.41)"], I_1)
derived["(2.44)"] = solve(derived["(2.42)"] - derived["(2.43)"], I_2)

# %%
own_1 = k_4 * k_8 * k_9 - C_1 * C_3 * beta[1] * beta_13 * sigma_1
own_2 = k_4 * k_10 * k_11 - C_2 * C_3 * beta[8] * beta_23 * sigma_2
from_2 = (C_3 * beta[1] * beta_23 + k_4 * beta_21) * C_1
from_1 = (C_3 * beta[8] * beta_13 + k_4 * beta_12) * C_2
printed = {
    "(2.37)": k_9 / sigma_1 * I_1,
    "(2.38)": k_11 / sigma_2 * I_2,
    "(2.39)": C_3 * beta_13 / k_4 * I_1 + C_3 * beta_23 / k_4 * I_2,
    "(2.40)": (k_8 * k_9 / (C_1 * sigma_1) * I_1 - beta_21 * I_2 - born_1 / C_1) / beta[1],
    "(2.41)": (k_10 * k_11 / (C_2 * sigma_2) * I_2 - beta_12 * I_1 - born_2 / C_2) / beta[8],
    "(2.42)": (from_2 * sigma_1 * I_2 + born_1 * sigma_1 * k_4) / own_1,
}
study.claim(
    "Q4",
    "(2.37)-(2.42)",
    "These steps follow from the ten equations",
    zk.prove_identities("They are the derived ones", printed, derived),
)

# %%
a = k_4 * born_2 * sigma_2 * own_1 + k_4 * born_1 * sigma_1 * sigma_2 * from_1
b = own_2 * own_1 - sigma_1 * sigma_2 * from_1 * from_2
printed_43, mended_43 = ((own_2 / sigma_2 * I_2 + sign * born_2 * k_4) / from_1 for sign in (1, -1))
study.claim(
    "Q5",
    "(2.43), (2.44)",
    "These give $I_1^*$ again, and then $I_2^* = a/b$",
    zk.prove_identities(
        "They are the derived ones", {"(2.43)": printed_43, "(2.44)": a / b}, derived
    ),
    repair="subtract the last term of (2.43); (2.44) is right as it stands",
    repaired=[
        zk.prove_identities(
            "They are the derived ones", {"(2.43)": mended_43, "(2.44)": a / b}, derived
        )
    ],
)

# %% [markdown]
# The rest is substitution, in the paper's letters $d = I_1^*$ and $f = I_3^*$.

# %%
d = printed["(2.42)"].subs(I_2, a / b)
f = C_3 * beta_13 / k_4 * d + a * C_3 * beta_23 / (b * k_4)
answer = {I_2: a / b, I_1: d, I_3: f, E_1: k_9 / sigma_1 * d, E_2: k_11 / sigma_2 * a / b}
answer[S_1] = (theta_1 * omega_1 * Lambda_1 - C_1 * (beta[1] * f + beta_21 * a / b)) / mu_1
answer[R_1] = ((1 - omega_1) * Lambda_1 + gamma_1 * answer[E_1] + gamma_R1 * d) / mu_1
answer[S_3] = (Lambda_3 - C_3 * (beta_13 * d + beta_23 * a / b)) / k_4
answer[S_2] = (theta_2 * omega_2 * Lambda_2 - C_2 * (beta[8] * f + beta_12 * d)) / mu_2

# %%
without_microcephaly = (1 - omega_2) * Lambda_2 / mu_2
printed_61 = without_microcephaly + gamma_2 * I_2 / (sigma_2 * mu_2) * (k_11 + sigma_2 * gamma_R2)
mended_61 = without_microcephaly + I_2 / (sigma_2 * mu_2) * (gamma_2 * k_11 + sigma_2 * gamma_R2)
derived_61 = solve(ten[R_2].subs(E_2, derived["(2.38)"]), R_2)
answer[R_2] = mended_61.subs(I_2, a / b)
study.claim(
    "Q7",
    "(2.61)",
    "This is $R_2^*$",
    zk.prove_identity("It is the derived one", printed_61, derived_61),
    repair="let $\\gamma_2$ multiply $k_{11}$ alone",
    repaired=[zk.prove_identity("It is the derived one", mended_61, derived_61)],
)

# %% [markdown]
# ### Closing the loop
#
# This is not yet a solution, because each $C_i = S_i/N_i$ depends on the answer. We solve those
# three conditions numerically, starting where most children are born infected and the root is easy
# to find, and moving $\theta$ to its value in small steps. With $\theta_1 = \theta_2 = 1$ the
# numerator $a$ is zero, and the route gives only the disease-free state or $0/0$.

# %%
every_state = {str(x): parts.get(x, x).xreplace(answer) for x in model.states}
states_at = zk.function_of(every_state)
rates_at = zk.function_of(
    {str(x): value.xreplace(means).xreplace(shares) for x, value in (shares | merged).items()}
)


def by_ten_equations(values):
    rates = values | rates_at(values).to_dict()

    def states(C, births):
        return states_at(rates | births | dict(zip(("C_1", "C_2", "C_3"), C, strict=True)))

    def mismatch(C, births):
        x = states(C, births).to_numpy()
        return C - np.array([x[0] / x[:5].sum(), x[7] / x[7:].sum(), x[5] / x[5:7].sum()])

    C = [0.01, 0.01, 1]
    for progress in np.linspace(0, 1, 16):
        births = {name: 1 - (1 - values[name]) ** progress for name in ("theta_1", "theta_2")}
        C = root(mismatch, C, args=(births,), tol=1e-12).x
    if not ((states(C, births) >= 0).all() and np.allclose(mismatch(C, births), 0)):
        raise zk.NotApplicable("The ten equations gave no non-negative solution here.")
    return states(C, births)


# %%
example = beta_values(ours.parameters, theta=0.99)
both = pd.DataFrame({"ten equations": by_ten_equations(example)})
both["twelve equations"] = pd.Series(zk.equilibria(in_betas, example).highest.state)
zk.say("At our illustrative values, with $\\theta_1 = \\theta_2 = 0.99$:")
zk.show_table(both, digits=6, symbols=True)

# %%
study.claim(
    "Q6",
    "(2.44)-(2.60), (2.64)",
    "These formulae give the endemic state",
    zk.inspected(
        "They contain parameters alone", not (a / b).has(*fractions), "they contain the $C_i$"
    ),
    repair="solve $C_i = S_i^*/N_i^*$ as well, and assume $\\theta < 1$",
    repaired=[
        zk.prove_identities(
            "They solve the ten equations", ten, dict.fromkeys(ten, 0), where=answer
        ),
        zk.observed(
            "The result is the full model's at our values",
            np.allclose(*both.T.to_numpy(), rtol=1e-7),
        ),
    ],
)

# %% [markdown]
# ## The disease-free state and the threshold
#
# The paper reaches (2.63) by setting $\sigma_1 = \sigma_2 = 0$, which changes the model. In the
# model itself, children born exposed keep $E$ above zero unless $\theta = 1$, and children born
# with microcephaly keep $R$ above zero unless $\omega = 1$.

# %%
healthy_births = in_betas.subs({"theta_1": 1, "theta_2": 1})
disease_free = zk.disease_free_formula(healthy_births)
zk.show({state: value for state, value in disease_free.items() if value != 0})

# %%
state_63 = dict.fromkeys(model.states, sp.S.Zero) | {S_3: Lambda_3 / k[4]}
state_63 |= {S_1: theta_1 * omega_1 * Lambda_1 / mu_1, S_2: theta_2 * omega_2 * Lambda_2 / mu_2}
removed = {R_1: (1 - omega_1) * Lambda_1 / mu_1, R_2: without_microcephaly}
at_63 = {state: rhs.xreplace(state_63) for state, rhs in model.rhs.items()}
zero = dict.fromkeys(model.states, 0)
study.claim(
    "Q8",
    "(2.62), (2.63)",
    "This is the disease-free equilibrium",
    zk.prove_identities("Every derivative is zero there", at_63, zero, ranges=model.ranges),
    repair="assume $\\theta_1 = \\theta_2 = 1$, "
    "and take $R_i^* = (1 - \\omega_i) \\Lambda_i / \\mu_i$",
    repaired=[
        zk.prove_identities(
            "It is the derived state",
            state_63 | removed,
            disease_free,
            where={theta_1: 1, theta_2: 1},
        ),
        zk.prove_sign(
            "With $\\theta_1 < 1$ there is none, as $E_1' > 0$", at_63[E_1], ranges=model.ranges
        ),
    ],
)

# %% [markdown]
# ### The reproduction number, for $\theta = 1$
#
# The paper gives none. New infections arrive in $E_1$, $E_2$ and $I_3$, so the next-generation
# matrix reduces to 3 by 3, and $R_e$ is the largest root of a cubic.

# %%
short = {value: symbol for symbol, value in exits.items()}
zk.show(K=zk.next_generation(healthy_births).reduced.xreplace(short))
study.threshold(run, "R_e")

# %% [markdown]
# $R_e$ decides local stability. If it is below 1, infection also dies out from every start: each
# $N_i$ tends to a constant whatever the infection does, and with those constants the linear
# function of Shuai and van den Driessche falls, so the comparison theorem applies.

# %%
totals = {"N_1": Lambda_1 / mu_1, "N_2": Lambda_2 / mu_2, "N_3": Lambda_3 / k[4]}
limiting, caps = healthy_births.subs(totals), {x: disease_free[x] for x in (S_1, S_2, S_3)}
sums = [sum(model.rhs[x] for x in total.args) for total in (N_1, N_2, N_3)]
linear = [Lambda_1 - mu_1 * N_1, Lambda_2 - mu_2 * N_2, Lambda_3 - k[4] * N_3]
zk.show_checks(
    zk.prove_threshold("It is stable if $R_e < 1$ and unstable if $R_e > 1$", healthy_births),
    zk.prove_identity("The totals obey linear equations of their own", sums, linear),
    zk.prove_invariant("Each $S_i$ stays below its disease-free value", limiting, caps),
    zk.prove_linear_lyapunov("The linear function falls there", limiting, caps),
)

# %% [markdown]
# These are the equilibria in this run.

# %%
with zk.step("The equilibria"):
    zk.show_equilibria(zk.equilibria(model, run.parameters))

# %% [markdown]
# ### Infected births remove the threshold
#
# We scale every transmission rate by one factor, which scales $R_e$ by the same. The infected
# births are a fixed number a day, whether or not any mother is infected, so with $\theta < 1$
# infection persists however small $R_e$ is.

# %%
infectious = ["I_11", "I_12", "I_21", "I_22"]
caption = """The endemic level, with illustrative values of our own. Lines are the twelve equations,
    dots the paper's ten. The horizontal axis is the reproduction number at θ = 1."""
with study.figure("extra02_endemic_level", caption, run) as axes:
    R_e = zk.r0(in_betas, beta_values(run.parameters, theta=1))
    if R_e == 0:
        raise zk.NotApplicable("There is no transmission to scale.")
    grid, curves = [0.1, 0.5, 0.7, 0.85, 0.93, 1, 1.07, 1.15, 1.3, 1.5, 1.8, 2.1, 2.5], {}
    for theta in (1, 0.95):
        found = [zk.equilibria(in_betas, beta_values(run.parameters, R / R_e, theta)) for R in grid]
        levels = [sum(states.highest.state[x] for x in infectious) for states in found]
        curves[f"{theta:g}"] = pd.Series(levels, grid)
    zk.plot_curves(axes, curves, "infectious people", xlabel="$R_e$", title="$\\theta$")
    dots = [by_ten_equations(beta_values(run.parameters, R / R_e, 0.95)) for R in grid[1::4]]
    axes.plot(grid[1::4], [x[infectious].sum() for x in dots], "ko", label="_ten equations")

# %% [markdown]
# ## Simulations
#
# An outbreak from the starting values in the table. Panel (d) follows the linear Lyapunov function
# from the same start, with $\theta = 1$ and a third of the transmission.

# %%
caption = (
    "An outbreak (a-c) and the linear Lyapunov function (d), with illustrative values of our own."
)
with study.figure("extra03_outbreak", caption, run, panels=4, height=2.1) as panels:
    path = zk.simulate(model, run.parameters, run.initial, times)
    zk.plot_states(panels[0], model, path, "S_1 R_1 S_2 R_2", "people")
    zk.plot_states(panels[1], model, path, " ".join(infectious), "people")
    zk.plot_states(panels[2], model, path, "S_3 I_3", "mosquitoes")
    panels[0].set_title(zk.r0_label(model, run.parameters, "R_e"))
    study.record(peak_infectious=path[infectious].sum(axis=1).max())
    weak = beta_values(run.parameters, 1 / 3, theta=1)
    curve = zk.linear_lyapunov(in_betas, weak, zk.simulate(in_betas, weak, run.initial, times))
    zk.plot_curves(panels[3], {"Q": curve}, "$Q$")
    panels[3].set_title(zk.r0_label(in_betas, weak, "R_e"))

# %% [markdown]
# ## Ledger

# %%
study.finish()
