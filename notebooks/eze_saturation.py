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
# # Eze et al.: saturating incidence
#
# F. C. Eze, A. I. Nwadibia, S. C. Inyama, A. Omame and E. C. Godwin, *Analysis of the transmission
# dynamics for Zika virus with nonlinear force of infections*. Our copy gives no venue or year.
#
# - Both formulae for $R_0$ hold, and so do the three stability theorems, with repaired proofs
#   (E6, E7 reproduced; E8, E9, E10 corrected).
# - The simulated outbreak fades as described, but because it runs out of susceptible people:
#   Table 1 puts $R_0$ above 1, not below it (E11.2, E12 reproduced; E11.1 refuted).
# - Infected births add about a millionth to the outbreak, and do not delay its end from day 35 to
#   day 55 (E16 reproduced; E15 refuted).
# - Fewer bites, more saturation and more mosquito deaths all lower infection. The text's "reduce"
#   the death rate is a slip for "raise" (E13 reproduced; E14 corrected).
# - The feasible region is invariant only without infected births, or with a slightly larger bound
#   (E2 corrected).

# %% tags=["parameters"]
days = 100  # The length of the simulations
changes = {}  # Several values at once, for example {"b": 0.3}

# The model's parameters. None keeps the stored value, shown in brackets (table1).
b_H = None  # human recruitment, people per day (0.000215)
b_m = None  # mosquito recruitment, mosquitoes per day (0.07)
b = None  # mosquito biting rate, per day (0.5)
beta_H = None  # transmission per bite, mosquito to human, probability (0.1)
beta_m = None  # transmission per bite, human to mosquito, probability (0.09)
V_H = None  # saturation of the force of infection on people, per mosquito (0.2)
V_m = None  # saturation of the force of infection on mosquitoes, per person (0.1)
alpha_H = None  # onset of infectiousness in people, per day (0.3)
alpha_m = None  # onset of infectiousness in mosquitoes, per day (0.17)
mu_H = None  # human death rate, per day (0.000046)
mu_m = None  # mosquito death rate, per day (0.07)
gamma_H = None  # human recovery rate, per day (0.09)
epsilon_H = None  # death rate from the disease, per day (0.00001)
p = None  # infected offspring of exposed people, fraction (0.0003)
q = None  # infected offspring of infectious people, fraction (0.0005)

# The starting state.
S_H = None  # susceptible people at the start, people (100)
E_H = None  # exposed people at the start, people (20)
I_H = None  # infectious people at the start, people (10)
R_H = None  # recovered people at the start, people (3)
S_m = None  # susceptible mosquitoes at the start, mosquitoes (1000)
E_m = None  # exposed mosquitoes at the start, mosquitoes (30)
I_m = None  # infectious mosquitoes at the start, mosquitoes (20)

# %%
from functools import partial

import numpy as np
import sympy as sp

import zika_core as zk

study = zk.Study("eze_saturation", globals())
model, paper, run = study.model, study.printed("table1"), study.scenario("table1")
times = np.linspace(0, study.settings["days"], 101)

# %% [markdown]
# ## The model
#
# People ($H$) and mosquitoes ($m$) infect each other by bites. Each force of infection levels off
# as the number who are infectious grows, at a pace set by $V_H$ or $V_m$. Infected people also have
# infected children ($p$ and $q$). Without them, $p = q = 0$, we have the paper's special case
# (2.3).

# %%
model

# %%
study.diagram("fig01_flows", "Eze et al., Figure 1.")

# %% [markdown]
# A value is as printed in Table 1 unless it is marked.

# %%
zk.show_scenarios(run)

# %% [markdown]
# The paper writes $G$ for the total rates at which the infected states are left.

# %%
S_H, E_H, I_H, R_H, S_m, E_m, I_m = model.states
b_H, b_m, mu_H, mu_m, p, q = model.symbols("b_H b_m mu_H mu_m p q")
b, beta_H, beta_m, V_H, V_m = model.symbols("b beta_H beta_m V_H V_m")
alpha_H, alpha_m, gamma_H, epsilon_H = model.symbols("alpha_H alpha_m gamma_H epsilon_H")
G_1, G_2, G_3 = alpha_H + mu_H, gamma_H + mu_H + epsilon_H, alpha_m + mu_m
special = model.subs({"p": 0, "q": 0}, name="eze_special")
zk.show(G_1=G_1, G_2=G_2, G_3=G_3)

# %% [markdown]
# ### Which statement of the system is meant?
#
# The system is written three times. In the text we worked from, (2.1) has lost its Greek letters,
# so that $\beta_H$ reads as $b_H$; that may come from the extraction. In (2.3) the mosquitoes
# saturate with the wrong state, and the loss from $E_H$ is $G_1 E_m$. We declared (3.32)-(3.38).

# %%
full_H, full_m = 1 + V_H * I_m, 1 + V_m * I_H
to_people, to_mosquitoes = b * beta_H * S_H * I_m / full_H, b * beta_m * S_m * I_H / full_m
system = study.quote(
    "E1.1",
    {
        S_H: b_H - to_people - mu_H * S_H,
        E_H: to_people + p * b_H * E_H + q * b_H * I_H - G_1 * E_H,
        I_H: alpha_H * E_H - G_2 * I_H,
        R_H: gamma_H * I_H - mu_H * R_H,
        S_m: b_m - to_mosquitoes - mu_m * S_m,
        E_m: to_mosquitoes - G_3 * E_m,
        I_m: alpha_m * E_m - mu_m * I_m,
    },
)
derived = partial(zk.prove_identities, "They are the derived ones")
study.claim(
    "E1.1",
    "(2.1)",
    "These equations are the system that the paper analyses",
    derived(system, model.rhs),
    remark="Our copy of (2.1) shows every Greek letter as a Latin one. We take the letters from "
    "the paper's restatement, (3.32)-(3.38)",
)

# %%
printed = {x: rate.subs(full_m, full_H) for x, rate in system.items()}
printed = study.quote("E1.2", printed | {E_H: to_people - G_1 * E_m})
mended = printed | {x: printed[x].subs(full_H, full_m) for x in (S_m, E_m)}
mended[E_H] = printed[E_H].subs(E_m, E_H)
study.claim(
    "E1.2",
    "(2.3)",
    "These equations are the system with $p = q = 0$",
    derived(printed, special.rhs),
    repair="write $G_1 E_H$ for $G_1 E_m$, and let mosquitoes saturate with $1 + V_m I_H$",
    repaired=[derived(mended, special.rhs)],
    kind="slip",
    consequence="local",
    remark="The paper has both right in (3.48)",
)
study.whole("E1", "(2.1), (2.3)", "These are the systems that the paper analyses")

# %% [markdown]
# ### Do solutions stay in $\Omega$?
#
# $\Omega$ is the set of non-negative states with $N_H \le b_H/\mu_H$ and $N_m \le b_m/\mu_m$. A
# region is never left if, on each face, the flow points inward or along the face. The proof of
# Theorem 1 drops the infected births when it adds up the human equations. They come on top of
# $b_H$, and so they carry $N_H$ past its bound.

# %%
N_H, N_m = S_H + E_H + I_H + R_H, S_m + E_m + I_m
Omega = {total: total.xreplace(zk.disease_free_formula(model)) for total in (N_H, N_m)}
zk.show({"N_H'": sp.expand(sum(model.rhs[x] for x in N_H.args)).collect(mu_H)})

# %%
h, x, y = sp.symbols("h x y", positive=True)
caps = study.quote("E2", {N_H: b_H / mu_H, N_m: b_m / mu_m})
wider = caps | {N_H: caps[N_H] / (1 - 1 / (1 + h))}
few_births = {p: mu_H / b_H / (1 + h) / (1 + x), q: mu_H / b_H / (1 + h) / (1 + y)}
margin = 1 / zk.evaluate(sp.Max(p, q) * b_H / mu_H, paper.parameters)
study.claim(
    "E2",
    "Theorem 1",
    "Solutions are confined to $\\Omega$",
    zk.prove_identities("Its bounds are the populations without infection", caps, Omega),
    zk.prove_invariant("$\\Omega$ is never left", model, caps),
    repair="assume $p = q = 0$, as the paper's global theorems do; or assume "
    "$\\max(p, q)\\, b_H < \\mu_H$, and widen the bound to $b_H / (\\mu_H - \\max(p, q)\\, b_H)$",
    repaired=[
        zk.prove_invariant("$\\Omega$ is never left", special, caps),
        zk.prove_invariant("Nor is the wider region, with births", model, wider, where=few_births),
    ],
    kind="missing hypothesis",
    consequence="local",
    remark=f"Table 1 meets the second assumption by a factor of {margin:.0f}, and the bound widens "
    f"by {1 / (margin - 1):.2%}",
)

# %%
theorem = "Solutions stay non-negative"
inequalities = [
    zk.prove_sign("(3.12), $S_H' > b_H - \\mu_H S_H$", model.rhs[S_H] - (b_H - mu_H * S_H)),
    zk.prove_sign("(3.26), $S_m' > b_m - \\mu_m S_m$", model.rhs[S_m] - (b_m - mu_m * S_m)),
]
study.claim(
    "E3",
    "Theorem 2",
    theorem,
    zk.follows_from(theorem, inequalities),
    repair="argue from the flow across each face, since (3.12) and (3.26) point the wrong way",
    repaired=[zk.prove_invariant(theorem, model)],
    kind="missing proof",
    consequence="none",
    remark="That they also stay in $\\Omega$ is judged with Theorem 1",
)

# %% [markdown]
# ## Equilibria
#
# The relations (3.39) isolate the linear loss term of each equation. We do the same.

# %%
loss = {S_H: mu_H, E_H: G_1 - p * b_H, I_H: G_2, R_H: mu_H, S_m: mu_m, E_m: G_3, I_m: mu_m}
relations = {state: zk.factor(state + model.rhs[state] / rate) for state, rate in loss.items()}
zk.show({E_H: relations[E_H], E_m: relations[E_m]})

# %%
printed = study.quote(
    "E4",
    {
        S_H: (b_H + b_H * V_H * I_m - b * beta_H * S_H * I_m) / (full_H * mu_H),
        E_H: (b * beta_H * S_H * I_m - full_H * q * b_H * I_H) / (full_H * (G_1 - p * b_H)),
        I_H: alpha_H * E_H / G_2,
        R_H: gamma_H * I_H / mu_H,
        S_m: (b_m + b_m * V_m * I_H - b * b_m * S_m * I_H) / (full_m * mu_m),
        E_m: b * beta_m * S_H * I_m / (full_m * G_3),
        I_m: alpha_m * E_m / mu_m,
    },
)
mended = printed | {
    E_H: printed[E_H].subs(q, -q),
    S_m: printed[S_m].subs(b * b_m, b * beta_m),
    E_m: printed[E_m].subs({S_H: S_m, I_m: I_H}),
}
study.claim(
    "E4",
    "(3.39)",
    "The seven relations hold at a steady state",
    derived(printed, relations),
    repair="add the term in $q$ in $E_H^*$ instead of subtracting it, write $b \\beta_m$ for "
    "$b b_m$ in $S_m^*$, and $S_m I_H$ for $S_H I_m$ in $E_m^*$",
    repaired=[derived(mended, relations)],
    kind="slip",
    consequence="local",
    remark="The sign and the $b_m$ may come from the extraction",
)

# %%
disease_free = zk.disease_free_formula(model)

# %%
printed = study.quote("E5", (b_H / mu_H, 0, 0, 0, b_m / mu_m, 0, 0))
study.claim(
    "E5",
    "After (3.39)",
    f"The disease-free state is $({', '.join(map(zk.latex, printed))})$",
    zk.prove_identity("It is the derived state", printed, list(disease_free.values())),
)

# %% [markdown]
# These are the equilibria in this run.

# %%
with zk.step("The equilibria"):
    zk.show_equilibria(zk.equilibria(model, run.parameters))

# %% [markdown]
# ## The reproduction number
#
# $F$ holds the new infections and $V$ every other flow among $(E_H, I_H, E_m, I_m)$. $R_0$ is the
# spectral radius of $FV^{-1}$, or of its part $K$ on the two states that receive infections.
# Saturation plays no part, since it vanishes to first order at the disease-free state.

# %%
split = zk.next_generation(model)
zk.show(F=split.F, V=split.V, K=split.reduced)

# %%
K = split.reduced
z = sp.Symbol("z")

# %%
F, V = sp.zeros(4), sp.diag(G_1, G_2, G_3, mu_m)
F[0, 0], F[0, 1] = p * b_H, q * b_H
F[0, 3], F[2, 1] = b * beta_H * b_H / mu_H, b * beta_m * b_m / mu_m
V[1, 0], V[3, 2] = -alpha_H, -alpha_m
inverse = sp.diag(1 / G_1, 1 / G_2, 1 / G_3, 1 / mu_m)
inverse[1, 0], inverse[3, 2] = alpha_H / (G_1 * G_2), alpha_m / (G_3 * mu_m)
printed = study.quote("E17.1", {"$F$": F, "$V$": V, "$V^{-1}$": inverse})
study.claim(
    "E17.1",
    "After (3.40)",
    "$F$, $V$ and $V^{-1}$ are as printed",
    derived(printed, {"$F$": split.F, "$V$": split.V, "$V^{-1}$": split.V_inverse}),
    remark="We read $V^{-1}$ from its second printing, since our copy of the first has 5 columns",
)

# %%
born = G_2 * p * b_H + q * b_H * alpha_H
first = sp.zeros(4)
first[0, 0], first[0, 1] = born / (G_1 * G_2), p * b_H / G_2
first[0, 2] = b_H * b * beta_H * alpha_m / (G_3 * mu_H * mu_m)
first[0, 3] = b_m * b * beta_H / (mu_H * mu_m)
first[2, 0] = b_m * b * beta_m * alpha_H / (G_1 * G_2 * mu_m)
first[2, 1] = b_m * b * beta_m / (G_2 * mu_m)
second = first.subs({p: 0, q: 0})
second[0, 3], second[2, 0] = first[0, 3] * b_H / b_m, first[2, 0] * alpha_m / alpha_H
printed = study.quote("E17.2", {"(2.1)": first, "(2.3)": second})
first, second = (matrix.copy() for matrix in printed.values())
first[0, 1], first[0, 3] = first[0, 1].subs(p, q), first[0, 3].subs(b_m, b_H)
second[2, 0] = second[2, 0].subs(alpha_m, alpha_H)
ours = {"(2.1)": split.matrix, "(2.3)": split.matrix.subs({p: 0, q: 0})}
study.claim(
    "E17.2",
    "After (3.40)",
    "Both matrices $FV^{-1}$ are as printed",
    derived(printed, ours),
    repair="for (2.1), write $q$ for $p$ in entry (1, 2) and $b_H$ for $b_m$ in entry (1, 4); "
    "for (2.3), write $\\alpha_H$ for $\\alpha_m$ in entry (3, 1)",
    repaired=[derived({"(2.1)": first, "(2.3)": second}, ours)],
    kind="slip",
    consequence="local",
    remark="Each is a lone symbol, which may come from the extraction. None reaches $R_0$",
)
study.whole("E17", "After (3.40)", "The next-generation matrices are as printed")

# %%
bitten = 4 * b_H * b_m * b**2 * beta_H * beta_m * G_1 * G_2 * alpha_H * alpha_m
root = sp.sqrt(G_3 * mu_H * (bitten + G_3 * born**2 * mu_H * mu_m**2))
printed = study.quote("E6", (G_3 * born * mu_H * mu_m + root) / (2 * G_1 * G_2 * G_3 * mu_H * mu_m))
paper_R_0 = zk.r0(model, paper.parameters)
study.claim(
    "E6",
    "After (3.40)",
    "The formula for $R_0$ with infected births",
    zk.prove_identity("It is the spectral radius", printed, split.r0),
    remark=f"It is {paper_R_0:.8g} at Table 1",
)

# %%
radicand = b**2 * beta_H * b_H * alpha_H * beta_m * b_m * alpha_m / (mu_H * G_1 * G_2 * G_3)
printed = study.quote(
    "E7",
    {
        "R_0": sp.sqrt(radicand / mu_m**2),
        "R_H": b * beta_H * b_H * alpha_H / (mu_H * G_1 * G_2),
        "R_m": b * beta_m * b_m * alpha_m / (mu_m**2 * G_3),
    },
)
numbers = [zk.evaluate(value, paper.parameters) for value in printed.values()]
square = zk.r0_formula(special) ** 2
study.claim(
    "E7",
    "After (3.40)",
    "The formula for $R_0$ with $p = q = 0$, and $R_0^2 = R_H R_m$",
    zk.prove_identity("It is the spectral radius", printed["R_0"] ** 2, square),
    zk.prove_identity("Its square is $R_H R_m$", printed["R_H"] * printed["R_m"], square),
    remark="At Table 1 the three are {:.8g}, {:.6g} and {:.6g}".format(*numbers),
)

# %%
study.threshold(run)

# %%
caption = "(a) Elasticities of R₀. (b) Equilibria as the biting rate b varies."
with study.figure("extra02_threshold", caption, run, panels=2, height=2.8) as (bars, branches):
    with zk.panel(bars):
        zk.plot_elasticities(bars, zk.elasticities(model, run.parameters))
    found = zk.bifurcation(model, run.parameters, "b")
    grid = zk.values_about(model, "b", found.critical_value, high=2)
    zk.plot_bifurcation(branches, zk.bifurcation_diagram(model, run.parameters, "b", grid), "I_H")
    branches.set_ylabel("$I_H$ (people)")
    branches.set_title(zk.bifurcation_label(found))

# %% [markdown]
# ## Stability
#
# ### The disease-free state is stable exactly when $R_0 < 1$
#
# The proof of Theorem 3.3 reads the eigenvalues off the Jacobian's diagonal. The matrix is not
# triangular, and that argument would make the state stable at every $R_0$. The theorem itself is
# true. To state $R_0 < 1$, we put $K_{11} = u R_0$ with $0 < u < 1$, give a share $w$ of it to $p$,
# and set $R_0 = 1/(1 + x)$ with $x > 0$.

# %%
R_0 = sp.Symbol("R_0", positive=True)
by_R_0 = {beta_H: beta_H * R_0**2 / (K[0, 1] * K[1, 0])}
jacobian = zk.jacobian(model, disease_free)
below, above = {R_0: 1 / (1 + x)}, {R_0: 1 + x}

# %%
matrix = -sp.diag(mu_H, G_1 - p * b_H, G_2, mu_H, mu_H, G_1, mu_H)
matrix[0, 6] = matrix[1, 6] = matrix[4, 2] = matrix[5, 2] = b * beta_H * b_H / mu_H
matrix[2, 1], matrix[3, 2], matrix[6, 5] = alpha_H, gamma_H, alpha_m
printed = study.quote("E18", matrix)
mended = printed.copy()
mended[4:, :] = printed[4:, :].subs({beta_H: beta_m, b_H: b_m, mu_H: mu_m, alpha_H: alpha_m})
mended[0, 6], mended[4, 2], mended[1, 2] = -mended[0, 6], -mended[4, 2], mended[1, 2] + q * b_H
study.claim(
    "E18",
    "Proof of Theorem 3.3",
    "The Jacobian at the disease-free state is as printed",
    zk.prove_identity("It is the derived one", printed, jacobian),
    repair="write $m$ for $H$ in the mosquitoes' rows, negate entries (1, 7) and (5, 3), and put "
    "$q b_H$ in entry (2, 3)",
    repaired=[zk.prove_identity("It is the derived one", mended, jacobian)],
    kind="slip",
    consequence="local",
    remark="Our copy is damaged at this matrix, so all of these may come from the extraction. The "
    "paper's list of eigenvalues has the right subscripts",
)

# %%
theorem = "The disease-free state is stable if $R_0 < 1$ and unstable if $R_0 > 1$"
on_diagonal = zk.prove_identity(
    "The eigenvalues are the diagonal entries",
    sp.Mul(*(z - entry for entry in jacobian.diagonal())),
    zk.characteristic_polynomial(jacobian, z),
)
leading = zk.equilibria(model, paper.parameters)[0].eigenvalues[0].real
study.claim(
    "E8",
    "Theorem 3.3",
    theorem,
    zk.follows_from(theorem, [on_diagonal]),
    repair="argue from $F$ and $V$, since the Jacobian is not triangular",
    repaired=[zk.prove_threshold(theorem, model)],
    kind="missing proof",
    consequence="none",
    remark=f"At Table 1 the largest eigenvalue is {leading:+.6g}",
)

# %% [markdown]
# ### Without infected births, it attracts all of $\Omega$ if $R_0 \le 1$
#
# Theorem 3.4 uses a linear function $L$. As printed in (3.42) it has $I_H$ twice and no $I_m$. With
# the four infected states in order, as the rest of the proof has them, $L' \le 0$. It is zero only
# where $I_H = I_m = 0$, and the only invariant set there leads to the disease-free state, so
# LaSalle's principle applies.

# %%
C_1, C_2, C_3, C_4 = sp.symbols("C_1:5")
per_mosquito = b_m * b * beta_m * alpha_m / (G_3 * mu_m**2)
in_Omega = zk.inside(special, Omega) | below
confined = zk.prove_invariant("$\\Omega$ is never left", special, Omega)
theorem = "With $p = q = 0$, the disease-free state is globally stable in $\\Omega$ if $R_0 \\le 1$"
printed = study.quote(
    "E9",
    {
        "L": C_1 * E_H + C_2 * I_H + C_3 * I_H + C_4 * E_m,
        "bound": R_0 * (R_0 - 1) * I_m + per_mosquito * (R_0 - 1) * I_H,
        C_1: per_mosquito * alpha_H / (G_1 * G_2),
        C_2: per_mosquito / G_2,
        C_3: R_0 * alpha_m / (G_3 * mu_m),
        C_4: R_0 / mu_m,
    },
)
strict = -R_0 * per_mosquito * V_m * I_H**2 / full_m - R_0**2 * V_H * I_m**2 / full_H


def dies_out(L):
    slope = sum(L.diff(x) * special.rhs[x] for x in model.infected).xreplace(printed)
    at_most = partial(zk.prove_sign, relation="<=", where=by_R_0 | in_Omega, ranges=model.ranges)
    steps = [
        confined,
        zk.all_of("$L$ is positive", [zk.prove_sign("", L.diff(x)) for x in model.infected]),
        at_most("$L'$ is at most the paper's bound", slope - printed["bound"]),
        at_most("$L' < 0$ unless $I_H = I_m = 0$, by saturation", slope - strict),
    ]
    return zk.follows_from(theorem, steps, "by LaSalle's principle")


study.claim(
    "E9",
    "Theorem 3.4",
    theorem,
    dies_out(printed["L"]),
    repair="read $C_3 E_m + C_4 I_m$ in (3.42)",
    repaired=[dies_out(printed["L"] + C_3 * (E_m - I_H) + C_4 * (I_m - E_m))],
    kind="slip",
    consequence="none",
    remark="The paper has the right states from (3.43) on. Our copy of its working has stray "
    "factors, which do not reach its final bound",
)

# %% [markdown]
# ### Without infected births, the endemic state attracts every outbreak if $R_0 > 1$
#
# First, it exists. Given both forces of infection, the equations fix every state; requiring that
# those states produce the forces leaves one linear equation for $\lambda_H$.

# %%
lambda_H, lambda_m = model.symbols("lambda_H lambda_m")
lam, lam_m = sp.symbols("lambda lambda_m", positive=True)
steady = zk.steady_state_given(special, {lambda_H: lam, lambda_m: lam_m})
on_H, on_m = (special.expand(force).xreplace(steady) for force in (lambda_H, lambda_m))
loop = (1 - on_H.xreplace({lam_m: on_m}) / lam).xreplace(by_R_0)
line = zk.coefficients(sp.numer(zk.factor(loop)), lam)
exists = zk.prove_root_count("It exists and is unique if $R_0 > 1$", line, 1, where=above)

# %% [markdown]
# Theorem 3.5 uses the Goh-Volterra function $L = \sum_i C_i\, x_i^*\, g(x_i/x_i^*)$, with
# $g(z) = z - 1 - \ln z \ge 0$. The printed weights contain the running $I_H$ and $I_m$, yet are
# differentiated as constants, and the proof ends by asserting the inequality that it needs. With
# the weights taken at the equilibrium, $L'$ is a sum of terms that are never positive. Here they
# are, each divided by $I_m^*$.

# %%
star = {state: zk.starred(state) for state in model.states}
c_2 = b * beta_m * star[S_m] * alpha_m / (G_2 * G_3 * full_m * mu_m)
c_3 = G_1 * G_2 * full_H * full_m / (b**2 * beta_m * star[S_m] * beta_H * star[S_H] * alpha_H)
printed = study.quote(
    "E10", {C_1: c_2 * alpha_H / G_1, C_2: c_2, C_3: c_3, C_4: c_3 * G_3 / alpha_m}
)
weights = {S_H: C_1, E_H: C_1, I_H: C_2, S_m: C_3, E_m: C_3, I_m: C_4}
constant = {state: printed[C].xreplace(star) for state, C in weights.items()}
volterra = zk.goh_volterra("$L' \\le 0$", special, list(weights), weights=constant)
theorem = "With $p = q = 0$, the endemic state is globally stable if $R_0 > 1$"
is_constant = not sp.Tuple(*printed.values()).has(*model.states)
settles = zk.follows_from(
    theorem, [exists, volterra.check, volterra.lasalle], "by the Goh-Volterra function"
)
study.claim(
    "E10",
    "Theorem 3.5",
    theorem,
    zk.follows_from(
        theorem,
        [
            zk.inspected("The weights are constants", is_constant),
            zk.not_given("$A < B$ in (3.55) and (3.56)", "it is asserted"),
        ],
    ),
    repair="take the weights at the equilibrium, and prove that $L' \\le 0$",
    repaired=[settles],
    kind="missing proof",
    consequence="none",
    remark="“Globally” leaves out the starts without infection",
)

# %% [markdown]
# Both functions along trajectories without infected births. The start in (a) is the run's own,
# scaled down into $\Omega$, with the biting rate at 0.8 of its value. Panel (b) starts near the
# endemic state, and is slow because people are replaced only over a lifetime.

# %%
calm = run.changed(model, {"b": 0.8 * run.parameters["b"]})
caption = "With p = q = 0: (a) the linear function, at 0.8 b; (b) the Goh-Volterra function."
with study.figure("extra01_lyapunov", caption, run, panels=2) as (linear, logarithmic):
    with zk.panel(linear):
        values = special.restrict(calm.parameters)
        start = {
            str(state): zk.evaluate(cap * state / total, values, run.initial)
            for total, cap in Omega.items()
            for state in total.args
        }
        curve = zk.linear_lyapunov(special, values, zk.simulate(special, values, start, 3 * times))
        zk.plot_curves(linear, {"Q": curve}, "$Q$")
        linear.set_title(zk.r0_label(special, values))
    values, years = special.restrict(run.parameters), np.linspace(0, 200, 201)
    endemic = zk.endemic_state(special, values)
    path = zk.simulate(special, values, endemic | {"S_H": 1.05 * endemic["S_H"]}, 365 * years)
    curve = volterra.along(values, endemic, path).set_axis(years)
    zk.plot_curves(logarithmic, {"L": curve}, "$L$", xlabel="time (years)", log=True)
    logarithmic.set_title(zk.r0_label(special, values))

# %% [markdown]
# ## Simulations
#
# ### Is the virus eradicated?
#
# The paper heads its simulations "$R_0 < 1$". Table 1 gives more than 1. The outbreak does fade,
# because the start holds far more people and mosquitoes than the recruitment sustains, and uses up
# the susceptible people. Centuries later it returns. Panel (d) adds a case with the biting rate at
# 0.8 of its value. The spans are ours.


# %%
def draw_all_states(name, caption, extra):
    caption += " (c, d) The long run, as given and with the biting rate at 0.8 b."
    cases = [scenario.changed(model, extra) for scenario in (run, calm)]
    with study.figure(name, caption, cases[0], panels=4, height=2.2) as panels:
        path = zk.simulate(model, cases[0].parameters, run.initial, times)
        zk.plot_states(panels[0], model, path, "S_H E_H I_H R_H", "people")
        zk.plot_states(panels[1], model, path, "S_m E_m I_m", "mosquitoes")
        years = np.linspace(0, 1200, 401)
        for axes, case in zip(panels[2:], cases, strict=True):
            long = zk.simulate(model, case.parameters, run.initial, 365 * years).set_axis(years)
            zk.plot_states(axes, model, long, "S_H I_H", "people")
            zk.log_axis(axes, 8)
            axes.set_xlabel("time (years)")
            axes.set_title(zk.r0_label(model, case.parameters))


draw_all_states("fig02_all_states", "Eze et al., Figure 2 (a, b).", {})

# %%
with zk.step("The peak"):
    study.record(peak_I_H=zk.simulate(model, run.parameters, run.initial, times)["I_H"].max())

# %%
special_R_0 = zk.r0(special, special.restrict(paper.parameters))
study.claim(
    "E11.1",
    "Figures 2 and 7",
    "The simulations have $R_0 < 1$",
    zk.observed("Table 1 gives $R_0 < 1$", paper_R_0 < 1, f"it is {paper_R_0:.4g}"),
    zk.observed("So it does with $p = q = 0$", special_R_0 < 1, f"it is {special_R_0:.4g}"),
    kind="false",
    consequence="conclusion",
    remark="The closing section repeats it. The figures do not illustrate Theorems 3.3 and 3.4, "
    "but the theorems stand",
)

# %%
fine = np.arange(10_001) / 100
outbreak = zk.simulate(model, paper.parameters, paper.initial, fine)
no_births = zk.simulate(special, special.restrict(paper.parameters), paper.initial, fine)
infection = [path[["E_H", "I_H", "E_m", "I_m"]].sum(axis=1) for path in (outbreak, no_births)]
depth = zk.log10_infection(model, paper.parameters, paper.initial, 365 * np.arange(601.0))
trough = f"$10^{{{depth.min():.0f}}}$ individuals in year {depth.idxmin() / 365:.0f}"
study.claim(
    "E11.2",
    "Figures 2 and 7",
    "The simulations end in eradication",
    zk.gone_by("In Figure 2, infection is gone at the end of our span", infection[0], fine[-1]),
    zk.gone_by("So it is in Figure 7", infection[1], fine[-1]),
    remark=f"The start has {zk.evaluate(N_H, paper.initial):.0f} people, where $\\Omega$ allows "
    f"{zk.evaluate(Omega[N_H], paper.parameters):.3g}, and the outbreak uses them up. In the "
    f"equations infection falls to {trough}, and then returns, with a peak in year "
    f"{depth[depth.idxmin() :].idxmax() / 365:.0f}. A trough so far below one individual is an "
    "extinction that differential equations cannot show",
)
study.whole("E11", "Figures 2 and 7", "The simulations have $R_0 < 1$ and end in eradication")

# %%
sick, without = outbreak["I_H"], no_births["I_H"]
peak_by = study.quote("E12.1", 10)
peak = f"{sick.max():.4g} on day {sick.idxmax():.3g}"
text = f"$I_H$ peaks within {peak_by} days"
study.claim("E12.1", "Figure 2", text, zk.observed(text, sick.idxmax() <= peak_by, peak))
last_day = study.quote("E12.2", 55)
gone = zk.gone_by(f"$I_H$ is gone by day {last_day}", sick, last_day)
study.claim("E12.2", "Figure 2", gone.statement, gone)
study.whole("E12", "Figure 2", f"{text} and is gone by day {last_day}")

# %% [markdown]
# ### What do the biting rate and the two saturation constants do?
#
# The paper does not give its levels, so they are ours, together with the value in use.

# %%
levels = {"b": [0.1, 0.3, 0.9], "V_H": [0, 0.5, 1], "V_m": [0, 0.5, 1], "mu_m": [0.035, 0.35, 0.7]}


def sweep(scenario, name, when):
    values = sorted({*levels[name], scenario.parameters[name]})
    return zk.simulate_levels(model, scenario.parameters, scenario.initial, when, name, values)


def draw_sweep(name, number, parameter, states, unit):
    caption = f"Eze et al., Figure {number}, at levels of our choosing."
    with study.figure(name, caption, run, panels=2, height=2.2) as panels:
        runs = sweep(run, parameter, times)
        for axes, state in zip(panels, states.split(), strict=True):
            zk.plot_levels(axes, runs, parameter, state, unit)


def peaks(name, state):
    return [path[state].max() for path in sweep(paper, name, fine[::10]).values()]


# %%
draw_sweep("fig03_biting_rate", 3, "b", "S_H I_H", "people")
draw_sweep("fig04_saturation_in_people", 4, "V_H", "S_H I_H", "people")
draw_sweep("fig05_saturation_in_mosquitoes", 5, "V_m", "S_m I_m", "mosquitoes")

# %%
study.claim(
    "E13",
    "Figures 3-5",
    "Infection rises with $b$, and falls with $V_H$ and $V_m$",
    zk.trend("The peak of $I_H$ rises with $b$", peaks("b", "I_H"), "rising"),
    zk.trend("It falls with $V_H$", peaks("V_H", "I_H"), "falling"),
    zk.trend("The peak of $I_m$ falls with $V_m$", peaks("V_m", "I_m"), "falling"),
)

# %% [markdown]
# ### Does a lower mosquito death rate lower infection?
#
# The text under Figure 6 says so, while speaking of insecticide, which raises the death rate. The
# paper's summary has it the right way round. At Table 1 the effect on this outbreak is slight,
# because there are so many infectious mosquitoes that the force of infection is saturated.

# %%
draw_sweep("fig06_mosquito_deaths", 6, "mu_m", "S_H I_H", "people")

# %%
by_death_rate = peaks("mu_m", "I_H")
halved = zk.r0(model, paper.parameters | {"mu_m": paper.parameters["mu_m"] / 2})
study.claim(
    "E14",
    "Figure 6",
    "Reducing $\\mu_m$, “using insecticides”, lowers infection",
    zk.trend("The peak of $I_H$ falls", by_death_rate[::-1], "falling"),
    repair="read “raise” for “reduce”, since insecticide raises the death rate",
    repaired=[zk.trend("The peak of $I_H$ falls", by_death_rate, "falling")],
    kind="slip",
    consequence="none",
    remark="The paper's summary has it the right way round. Halving $\\mu_m$ takes $R_0$ from "
    f"{paper_R_0:.3g} to {halved:.3g}",
)

# %% [markdown]
# ### Do infected births delay the end of the outbreak?

# %%
draw_all_states("fig07_without_infected_births", "Eze et al., Figure 7 (a, b).", {"p": 0, "q": 0})

# %%
earlier = int(study.quote("E15", "35"))
gap = sick - without
ends = [
    next((day for day in range(101) if zk.gone_by("", curve, day)), np.nan)
    for curve in (sick, without)
]
study.claim(
    "E15",
    "Figures 2 and 7",
    f"Infected births delay eradication from day {earlier} to day {last_day}",
    zk.gone_by(f"Without them, $I_H$ is gone by day {earlier}", without, earlier),
    zk.observed(
        "With them, it is gone on a later day", ends[0] > ends[1], "day {} against {}".format(*ends)
    ),
    kind="false",
    consequence="conclusion",
    remark=f"The two curves differ by at most {gap.abs().max():.1g} people, so no other reading of "
    "“gone” gives the delay at Table 1. The paper lists no other values for Figure 7",
)
study.claim(
    "E16",
    "Abstract",
    "Infected births add to infection",
    zk.observed("$I_H$ is higher with them from day 1 on", (gap[1.0:] > 0).all()),
    remark=f"They add {gap.sum() / without.sum():.1g} of the total, which no plot would show",
)

# %% [markdown]
# ## Ledger

# %%
study.finish()
