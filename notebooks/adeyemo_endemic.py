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
# # Adeyemo et al.: the endemic state
#
# K. A. Adeyemo, N. I. Akinwande, S. Abdulrahman and F. A. Kuta (2018), *Formulation of a
# mathematical model for transmission and control of Zika virus fever dynamics*,
# doi:10.4314/jasem.v22i10.15.
#
# - An endemic state exists, and is unique, whenever $R_e > 1$. That is proved here by another
#   route.
# - The converse fails: if any child is born infected, the virus persists however weakly it spreads.
# - The paper's quintic describes a simpler model, and its coefficients lack the signs claimed.
# - $R_e$ is never defined, and no term describes the blood transfusion of the abstract.
# - The paper has no numbers. Every value in this notebook is ours, and only an illustration.

# %% tags=["parameters"]
changes = {}  # Other parameters or starting values, for example {"theta_1": 0.99}
years = 150  # The length of the simulations

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
import sympy as sp

import zika_core as zk
from zika_core.models.papers.adeyemo import beta_values, betas, exits, in_betas

study = zk.Study("adeyemo_endemic", globals())
ours, run = study.printed("illustrative"), study.scenario("illustrative")

# %% [markdown]
# ## The model
#
# It is the twelve-state model of the notebook `adeyemo_equilibria`, which lists our values: women
# (1), men (2) and mosquitoes (3), with a share $1 - \theta$ of children born exposed. This paper
# uses shorthands $\beta$ and $k$ without defining them, so we take those of its companion's (2.13).

# %%
in_betas

# %%
zk.show(betas | exits)
study.diagram("extra01_flows", "The model of Adeyemo et al.: women, mosquitoes and men.", in_betas)

# %%
model, ranges = in_betas, in_betas.ranges | {"eta": (0, 1)}
S_1, E_1, I_11, I_12, R_1, S_3, I_3, S_2, E_2, I_21, I_22, R_2 = model.states
beta, k = dict(enumerate(betas, 1)), dict(enumerate(exits.values(), 1))
Lambda, mu = ({i: model.symbols(f"{name}_{i}") for i in (1, 2, 3)} for name in ("Lambda", "mu"))
theta, omega = ({i: model.symbols(f"{name}_{i}") for i in (1, 2)} for name in ("theta", "omega"))
sigma = {i: model.symbols(f"sigma_{i}") for i in (11, 12, 21, 22)}
gamma = {i: model.symbols(f"gamma_{i}") for i in (1, 2, 11, 12, 21, 22)}
forces = model.symbols("lambda_1 lambda_2 lambda_3")

# %% [markdown]
# ### Is the system stated correctly?
#
# In the text we worked from, (1) has $\alpha_1$ where (2) and (16) have $\omega_1$. In (7),
# infected mosquitoes die at a rate proportional to $S_3$, though (22) uses $I_3$.


# %%
def as_printed(flow):
    if flow.target == S_1:
        return replace(flow, rate=flow.rate.subs(omega[1], study.model.symbols("alpha_1")))
    return replace(flow, rate=k[4] * S_3) if flow.source == I_3 else flow


def births_add_up(version):
    women = version.populations[0]
    total = sum(version.rhs[state] for state in women)
    return zk.prove_identity(
        "Female births add up to $\\Lambda_1$", total + mu[1] * sum(women), Lambda[1]
    )


misprinted = replace(model, flows=[as_printed(flow) for flow in model.flows])
study.claim(
    "N1",
    "(1)-(15)",
    "The system describes a population",
    births_add_up(misprinted),
    zk.prove_invariant("No state turns negative", misprinted),
    repair="write $\\omega_1$ for $\\alpha_1$ in the births of (1), "
    "and $I_3$ for $S_3$ at the end of (7)",
    repaired=[births_add_up(model), zk.prove_invariant("No state turns negative", model)],
)

# %% [markdown]
# ### Where is blood transfusion?
#
# The abstract lists four routes. Table 1 assigns every transmission rate to a bite or to sex. We
# switch off those two and infected births, and see what is left.

# %%
other_routes = model.subs(dict.fromkeys(betas, 0) | dict.fromkeys(theta.values(), 1))
left = [
    rate
    for flow, rate in zip(other_routes.flows, other_routes.rates, strict=True)
    if flow.infection
]
study.claim(
    "N11",
    "Abstract",
    "The model includes blood transfusion",
    zk.inspected(
        "Some infection remains without bites, sex and births", any(rate != 0 for rate in left)
    ),
)

# %% [markdown]
# ## The paper's route to the endemic state
#
# ### The states, given the forces of infection
#
# The paper writes the forces on women and men as shares $\eta$ and $1 - \eta$ of one force
# $\lambda_H$. Given the forces, the equations are linear and fix every state.

# %%
lam_1, lam_2, lam_3, lam_H, eta = sp.symbols(
    "lambda_1 lambda_2 lambda_3 lambda_H eta", positive=True
)
steady = zk.steady_state_given(model, dict(zip(forces, (lam_1, lam_2, lam_3), strict=True)))
shared = {lam_1: eta * lam_H, lam_2: (1 - eta) * lam_H}
abbreviated = {x: zk.abbreviate(steady[x], exits) for x in model.states if x not in (R_1, R_2)}
zk.show({state: abbreviated[state] for state in (S_1, E_1, I_11, I_3)})

# %%
printed = {S_3: Lambda[3] / (lam_3 + k[4]), I_3: Lambda[3] * lam_3 / (k[4] * (lam_3 + k[4]))}
printed_R, mended_R = {}, {}
for i, lam, (S, E, I_a, I_b, R), (k_E, k_a, k_b) in [
    (1, lam_1, model.populations[0], (k[1], k[2], k[3])),
    (2, lam_2, model.populations[2], (k[5], k[6], k[7])),
]:
    a, b = 10 * i + 1, 10 * i + 2
    inflow = omega[i] * Lambda[i] * (lam + (1 - theta[i]) * mu[i]) / (lam + mu[i])
    printed |= {S: theta[i] * omega[i] * Lambda[i] / (lam + mu[i]), E: inflow / k_E}
    printed |= {I_a: sigma[a] * inflow / (k_E * k_a), I_b: sigma[b] * inflow / (k_E * k_b)}
    recover = k_a * k_b * gamma[i] + k_b * gamma[a] * sigma[a] + k_a * gamma[b] * sigma[b]
    printed_R[R] = recover * inflow / (k_E * k_a * k_b)
    mended_R[R] = (printed_R[R] + (1 - omega[i]) * Lambda[i]) / mu[i]

# %%
study.claim(
    "N2",
    "(16)-(19), (21)-(26)",
    "These are the states, given the forces of infection",
    zk.prove_identities("They are the derived ones", printed, steady),
)
study.claim(
    "N3",
    "(20), (27)",
    "These are the removed states",
    zk.prove_identities("They are the derived ones", printed_R, steady, ranges=ranges),
    repair="add the births with microcephaly, $(1 - \\omega) \\Lambda$, and divide by $\\mu$",
    repaired=[zk.prove_identities("They are the derived ones", mended_R, steady)],
)

# %% [markdown]
# ### Is there one force of infection on people?
#
# In the model, women and men each have a force of their own, with their own total as divisor. So
# (30), which divides by all people $N_H$, is not the sum of the two, and the share $\eta$ is not a
# parameter: it depends on the state. We read the first term of (30) as $(\beta_1 + \beta_8) I_3$,
# which is what the paper's (39) uses.

# %%
N_H, N_3 = sp.symbols("N_H N_3", positive=True)
by_sex = beta[2] * I_21 + beta[3] * I_22 + beta[9] * I_11 + beta[10] * I_12
force_30 = ((beta[1] + beta[8]) * I_3 + by_sex) / N_H
force_31 = (beta[4] * I_11 + beta[5] * I_12 + beta[6] * I_21 + beta[7] * I_22) / N_3
on_women, on_men = (model.expand(force) for force in forces[:2])
everyone = sum(model.populations[0] + model.populations[2])


# %%
def true_share(scale):
    values = beta_values(ours.parameters, scale, theta=0.9)
    return zk.evaluate(
        on_women / (on_women + on_men), values, zk.equilibria(model, values).highest.state
    )


shares = [true_share(scale) for scale in (0.1, 1)]
study.claim(
    "N4",
    "(28)-(30)",
    "The forces on women and men are fixed shares of the force (30)",
    zk.prove_identity("The two add up to (30)", force_30.subs(N_H, everyone), on_women + on_men),
    zk.observed(
        "The share stays the same when all transmission is scaled",
        np.isclose(*shares),
        "{:.3f} and {:.3f} at our values with $\\theta$ = 0.9".format(*shares),
    ),
)

# %% [markdown]
# ### The fourteen coefficients
#
# We now grant (28)-(30), to follow the paper. Each of (30) and (31) gives $\lambda_3$ as a ratio of
# polynomials in $\lambda_H$, which are (32) and (33), with coefficients $a_1$ to $a_{14}$.

# %%
at_shared = {state: value.xreplace(shared) for state, value in abbreviated.items()}
k = dict(enumerate(exits, 1))  # From here on each k is a symbol, as in the paper.
women_k, men_k = k[1] * k[2] * k[3], k[5] * k[6] * k[7]
common = women_k * men_k * (eta * lam_H + mu[1]) * ((1 - eta) * lam_H + mu[2])
from_bites = common * (lam_H * N_H - by_sex.xreplace(at_shared))  # (beta_1 + beta_8) I_3, scaled.
polynomials = [
    k[4] ** 2 * from_bites,
    common * (beta[1] + beta[8]) * Lambda[3] - k[4] * from_bites,
    common * N_3 * force_31.xreplace(at_shared),
    common * N_3,
]
derived = [c for polynomial in polynomials for c in zk.coefficients(polynomial, lam_H)]
a = dict(zip(sp.symbols("a_1:15"), derived, strict=True))
from_32 = (force_30 - lam_H).xreplace(at_shared).xreplace({lam_3: polynomials[0] / polynomials[1]})

# %% [markdown]
# They are short in terms of three triples. Write $P = k_1 k_2 k_3 k_5 k_6 k_7$, and let
#
# $$D = \big(\eta (1 - \eta),\ (1 - \eta) \mu_1 + \eta \mu_2,\ \mu_1 \mu_2\big),$$
#
# $$D^{(1)} = \big(D_1,\ (1 - \theta_1)(1 - \eta) \mu_1 + \eta \mu_2,\ (1 - \theta_1) D_3\big),$$
#
# and $D^{(2)}$ likewise with $1 - \theta_2$ on $\mu_2$. Let
#
# $$X = k_5 k_6 k_7 \omega_1 \Lambda_1 (k_3 \beta_9 \sigma_{11} + k_2 \beta_{10} \sigma_{12})
# D^{(1)}$$
#
# plus the like term for men, with $\beta_2$, $\beta_3$ and $D^{(2)}$. Let $Y$ be the same with
# $\beta_4, \dots, \beta_7$, and $W = P N_H (D, 0) - (0, X)$. Then
#
# $$(a_1, \dots, a_4) = k_4^2 W,$$
#
# $$(a_5, \dots, a_8) = (\beta_1 + \beta_8) \Lambda_3 P\, (0, D) - k_4 W,$$
#
# $$(a_9, a_{10}, a_{11}) = Y, \qquad (a_{12}, a_{13}, a_{14}) = P N_3 D.$$


# %%
def triple(first, second):
    middle = first * (1 - eta) * mu[1] + second * eta * mu[2]
    return np.array([eta * (1 - eta), middle, first * second * mu[1] * mu[2]])


def from_women(first, second):
    return men_k * omega[1] * Lambda[1] * (k[3] * first * sigma[11] + k[2] * second * sigma[12])


def from_men(first, second):
    return women_k * omega[2] * Lambda[2] * (k[7] * first * sigma[21] + k[6] * second * sigma[22])


P, D, D_1, D_2 = women_k * men_k, triple(1, 1), triple(1 - theta[1], 1), triple(1, 1 - theta[2])
X_1, X_2 = from_women(beta[9], beta[10]), from_men(beta[2], beta[3])
Y = D_1 * from_women(beta[4], beta[5]) + D_2 * from_men(beta[6], beta[7])
W = np.append(D, 0) * P * N_H - np.append(0, D_1 * X_1 + D_2 * X_2)
bites = np.append(0, D) * (beta[1] + beta[8]) * Lambda[3] * P
mended = dict(zip(a, [*(W * k[4] ** 2), *(bites - W * k[4]), *Y, *(D * P * N_3)], strict=True))

# %%
alpha, alpha_2 = sp.symbols("alpha alpha_2", positive=True)
printed = {
    1: k[4] ** 2 * P * N_H * (1 - eta),
    2: k[4] ** 2 * (P * N_H * D[1] - D[0] * X_2) - k[4] * D[0] * from_women(beta[9], -beta[10]),
    3: k[4] ** 2 * (P * N_H * D[2] - D_2[1] * X_2 - D_1[1] * from_women(beta[5], beta[10])),
    4: k[4] ** 2 * (D_2[2] * from_men(N_H * beta[2], beta[3]) + D_1[2] * X_1),
    5: -k[4] * P * N_H * D[0],
    6: bites[1] + k[4] * (D[0] ** 2 * X_2 + D[0] * X_1 - P * N_H * D[1]),
    9: D[0] * (from_women(beta[4], beta[5]) + from_men(beta[6], beta[7])),
    10: Y[1].subs({omega[1]: alpha, omega[2]: alpha_2}),
    11: Y[2],
    **{12 + n: P * N_3 * D[n] for n in range(3)},
}
printed = {sp.Symbol(f"a_{n}"): value for n, value in printed.items()}

# %%
study.claim(
    "N5",
    "(32)-(45)",
    "The coefficients $a_1$ to $a_{14}$ are as printed",
    zk.prove_identities(
        "The twelve that are legible in the text we worked from", printed, a, ranges=ranges
    ),
    zk.not_given("$a_7$ and $a_8$", "they are illegible there"),
    repair="use the coefficients above, in which $a_4$ is negative",
    repaired=[
        zk.prove_identity("The derived (32) solves (30)", from_32, 0),
        zk.prove_identities("They are the derived ones", mended, a),
        zk.prove_sign("$a_4 < 0$", derived[3], "<", ranges=ranges),
    ],
)

# %% [markdown]
# ### The quintic, and Descartes' rule
#
# Equating (32) and (33) gives a polynomial in $\lambda_H$, with coefficients $b_5$ down to $b_0$.

# %%
symbols = list(a)
cubic_1, cubic_2, square_1, square_2 = (
    sp.Poly(symbols[start:stop], lam_H).as_expr()
    for start, stop in [(0, 4), (4, 8), (8, 11), (11, 14)]
)
b = zk.coefficients(cubic_1 * square_2 - cubic_2 * square_1, lam_H)
zk.show({f"b_{len(b) - 1 - n}": value for n, value in enumerate(b)})
b = [value.xreplace(mended) for value in b]

# %%
study.claim(
    "N6",
    "(46)",
    "Given (28)-(30), $\\lambda_H$ is a root of a quintic",
    zk.inspected("It has six coefficients", len(b) == 6),
    zk.prove_sign("$b_5$ is never zero", b[0], ranges=ranges),
)

# %% [markdown]
# The paper needs $b_1, \dots, b_5 > 0$, and $b_0 < 0$ exactly when $R_e > 1$. In fact $b_0$ knows
# nothing of $R_e$. It is negative whenever $\theta < 1$ and zero at $\theta = 1$, where it is $b_1$
# that changes sign.

# %%
healthy = dict.fromkeys(theta.values(), 1)
totals = {
    N_H: Lambda[1] / mu[1] + Lambda[2] / mu[2],
    N_3: Lambda[3] / exits[k[4]],
}
at_ours = beta_values(ours.parameters, theta=1) | {"eta": 0.5}
b_1, b_0 = b[-2:]
always = zk.prove_sign("$b_0 < 0$ at every $\\theta < 1$", b_0, "<", ranges=ranges)
never = zk.prove_identity("$b_0 = 0$ at $\\theta = 1$", b_0, 0, where=healthy)
study.claim(
    "N7",
    "(46), (47)",
    "$b_1$ to $b_5$ are positive, and $b_0 < 0$ if and only if $R_e > 1$",
    zk.prove_sign("$b_1 > 0$ at our values", zk.substitute(b_1.xreplace(totals | exits), at_ours)),
    always.refutes("$b_0 < 0$ only if $R_e > 1$"),
    never.refutes("$b_0 < 0$ if $R_e > 1$"),
)

# %%
quintic_at = zk.function_of(
    {f"b_{5 - n}": value.xreplace(totals | exits) for n, value in enumerate(b)}
)
rows = {}
for scale, share in [(0.2, 1), (1, 1), (0.2, 0.95), (1, 0.95)]:
    numbers = quintic_at(beta_values(ours.parameters, scale, share) | {"eta": 0.5})
    rows[f"× {scale}, $\\theta$ = {share}"] = {
        "signs, $b_5$ first": " ".join(zk.descartes(list(numbers)).signs),
        "positive roots, counted exactly": zk.count_positive_roots(numbers),
    }
zk.say("At our values, with $\\eta = 1/2$ and all transmission scaled:")
zk.show_table(pd.DataFrame(rows).T)

# %% [markdown]
# ## The full model
#
# ### What is $R_e$?
#
# The paper never says. A reproduction number needs a disease-free state, so $\theta = 1$. New
# infections then arrive in $E_1$, $E_2$ and $I_3$, and $R_e$ is the spectral radius of a 3 by 3
# next-generation matrix $K$: the largest root of a cubic.

# %%
no_infected_births, z = model.subs(healthy), sp.Symbol("z")
split = zk.next_generation(no_infected_births)
K = sp.Matrix(3, 3, lambda i, j: sp.Symbol(f"K_{i + 1}{j + 1}") if split.reduced[i, j] else 0)
zk.show({"0": sp.collect(sp.expand(zk.characteristic_polynomial(K, z)), z)})
zk.show(
    {
        x: sp.Add(*(zk.abbreviate(term, exits) for term in sp.Add.make_args(value)))
        for x, value in zip(K, split.reduced, strict=True)
        if x
    }
)

# %%
study.claim(
    "N10",
    "Theorem 1",
    "$R_e$ is the model's effective reproduction number",
    zk.not_given("It is a threshold", "it is never defined"),
    repair="assume $\\theta_1 = \\theta_2 = 1$, and define it as the spectral radius of $K$",
    repaired=[
        zk.prove_threshold("It decides the disease-free state's stability", no_infected_births)
    ],
)
study.threshold(run, "R_e")

# %% [markdown]
# ### Existence and uniqueness, without the shares
#
# Keep all three forces. The states that they fix produce three new forces, which defines a map
# $\Phi$ whose fixed points are the equilibria. We use the theorem on concave maps (Krasnoselskii;
# in this form, Hethcote and Thieme 1985). Let $\Phi$ be bounded, increasing and strictly concave,
# with an irreducible derivative. If $\Phi(0) = 0$, it has a positive fixed point exactly when the
# spectral radius of $\Phi'(0)$ is above 1, and then only one. If $\Phi(0) \ne 0$, it always has
# exactly one. Here are the hypotheses.

# %%
sizes = dict(
    zip(
        model.symbols("N_1 N_2 N_3"),
        (Lambda[1] / mu[1], Lambda[2] / mu[2], totals[N_3]),
        strict=True,
    )
)
unknowns = [lam_1, lam_2, lam_3]
Phi = sp.Matrix([model.definitions[force].xreplace(sizes).xreplace(steady) for force in forces])
slopes, links = Phi.jacobian(unknowns), [(i, j) for i in range(3) for j in range(3) if i != j]
ceiling = Phi.xreplace(dict.fromkeys(theta.values(), 0)).xreplace({steady[I_3]: totals[N_3]})
at_zero = slopes.xreplace(dict.fromkeys(unknowns, 0) | healthy)


# %%
def each(statement, expressions, relation):
    return zk.all_of(
        statement, [zk.prove_sign("", e, relation, ranges=ranges) for e in expressions]
    )


totals_hold = [model.expand(total).xreplace(steady) for total in sizes]
concave = [
    zk.prove_identity("The totals are constants", totals_hold, list(sizes.values())),
    zk.inspected(
        "Each force is a sum of functions of one other force",
        not any(slopes[i, j].has(*set(unknowns) - {unknowns[j]}) for i, j in links)
        and not any(slopes.diagonal()),
    ),
    each("Each rises, so $\\Phi'$ is irreducible", [slopes[i, j] for i, j in links], ">"),
    each("Each is strictly concave", [slopes[i, j].diff(unknowns[j]) for i, j in links], "<"),
    each(
        "$\\Phi$ is bounded",
        [zk.factor(top) - value for top, value in zip(ceiling, Phi, strict=True)],
        ">",
    ),
]
same_radius = zk.prove_identity(
    "At $\\theta = 1$, $\\Phi'(0)$ has the eigenvalues of $K$",
    zk.characteristic_polynomial(at_zero, z),
    split.polynomial(z),
)

# %%
origin = Phi.xreplace(dict.fromkeys(unknowns, 0))
seeded = each("At $\\theta < 1$, $\\Phi(0) > 0$", origin, ">")
study.claim(
    "N8",
    "Theorem 1",
    "There is an endemic state if $R_e > 1$",
    zk.inspected("The signs that the proof uses hold", study.claims["N7"].verdict == "reproduced"),
    repair="use the concave map in place of the quintic",
    repaired=[
        *concave,
        zk.prove_identity("At $\\theta = 1$, $\\Phi(0) = 0$", origin, [0] * 3, where=healthy),
        same_radius,
        seeded,
    ],
)

# %% [markdown]
# So at $\theta = 1$ the abstract's "if and only if" is true. For $\theta < 1$, which is the paper's
# model, "only if" is false. Here is an exact count with transmission at a hundredth of our values.

# %%
weak = beta_values(ours.parameters, 0.01, theta=0.99)
found, R_e = zk.equilibria(model, weak), zk.r0(model, weak | {"theta_1": 1, "theta_2": 1})
count = (
    f"$R_e$ = {R_e:.3g} and $\\theta$ = 0.99 give {len(found.endemic)}, "
    f"by {found.method} elimination"
)
study.claim(
    "N9",
    "Abstract, (47)",
    "There is a unique endemic state only if $R_e > 1$",
    zk.inspected("There is none at $R_e < 1$", R_e > 1 or len(found.endemic) != 1, count),
    zk.all_of("There is always one if $\\theta < 1$", [*concave, seeded]).refutes(
        "Some $R_e$ rules it out"
    ),
)

# %% [markdown]
# ### How close is the quintic?
#
# We scale all transmission, and so $R_e$, and compare the number of infectious people. The
# quintic's threshold is displaced, chiefly because (30) divides by all people and the model by one
# sex.

# %%
infectious = ["I_11", "I_12", "I_21", "I_22"]
level_at = zk.function_of(
    {"level": sum(at_shared[x].xreplace(exits) for x in (I_11, I_12, I_21, I_22))}
)


def by_quintic(values):
    values = values | {"eta": 0.5}
    roots = np.roots(quintic_at(values))
    return level_at(values | {"lambda_H": max([0, *roots[roots.imag == 0].real])})["level"]


def by_full_model(values):
    state = zk.equilibria(model, values).highest.state
    return sum(state[name] for name in infectious)


# %%
caption = """The endemic level, with illustrative values of our own and η = 1/2. The horizontal axis
    is the reproduction number at θ = 1."""
with study.figure("extra02_endemic_level", caption, run, panels=2) as panels:
    R_e = zk.r0(model, beta_values(run.parameters, theta=1))
    if R_e == 0:
        raise zk.NotApplicable("There is no transmission to scale.")
    grids = {
        "full model": (by_full_model, [0.1, 0.6, 0.85, 1, 1.12, 1.3, 1.55, 1.9, 2.4, 3]),
        "quintic": (by_quintic, np.linspace(0.1, 3, 59)),
    }
    for axes, share in zip(panels, (1, 0.95), strict=True):
        values = beta_values(run.parameters, theta=share)
        curves = {
            name: pd.Series(
                {R: route(values | {str(x): values[str(x)] * R / R_e for x in betas}) for R in grid}
            )
            for name, (route, grid) in grids.items()
        }
        zk.plot_curves(axes, curves, "infectious people", xlabel="$R_e$")
        axes.set_title(f"$\\theta$ = {share}")

# %% [markdown]
# ### Is the endemic state stable?
#
# The paper does not ask. These are the equilibria in this run.

# %%
with zk.step("The equilibria"):
    zk.show_equilibria(zk.equilibria(study.model, run.parameters))

# %% [markdown]
# In general, each total tends to a constant whatever the infection does. With those constants in
# place, a Goh-Volterra function $L = \sum_i c_i x_i^* g(x_i/x_i^*)$, where $g(z) = z - 1 - \ln z$,
# has a derivative whose every term is at most zero, for any $\theta$.

# %%
limiting = model.subs(sizes)
volterra = zk.goh_volterra(
    "$L' \\le 0$", limiting, [x for x in model.states if x not in (R_1, R_2)]
)
zk.show_checks(volterra.check, volterra.lasalle)

# %% [markdown]
# ## Simulations
#
# At our values, infection all but vanishes after the first outbreak until births have refilled the
# susceptible states, and the cycle repeats. Infected births fill in the troughs.

# %%
caption = """The approach to the endemic state, with illustrative values of our own: (a) infectious
    people; (b) the Goh-Volterra function, at θ = 0.95."""
with study.figure("extra03_approach", caption, run, panels=2) as (people, function):
    span = np.linspace(0, study.settings["years"], 601)
    cases = {"as in this run": beta_values(run.parameters)}
    cases["0.95"] = beta_values(run.parameters, theta=0.95)
    paths = {
        k: zk.simulate(model, v, run.initial, 365 * span).set_axis(span) for k, v in cases.items()
    }
    curves = {label: path[infectious].sum(axis=1)[1:] for label, path in paths.items()}
    zk.plot_curves(people, curves, "infectious people", xlabel="time (years)", title="$\\theta$")
    zk.log_axis(people, 7)
    study.record(final_infectious=curves["as in this run"].iloc[-1])
    curve = volterra.along(cases["0.95"], zk.endemic_state(model, cases["0.95"]), paths["0.95"])
    zk.plot_curves(
        function, {"L": curve[curve > 1e-6 * curve.max()]}, "$L$", xlabel="time (years)", log=True
    )

# %% [markdown]
# ## Ledger

# %%
study.finish()
