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
# # Ainisa et al.: isolation
#
# S. N. Ainisa, Jaharuddin and E. H. Nugrahani (2017), *Dynamical system of ZIKAV disease spread
# through the isolation with two groups of infected population*, Far East Journal of Mathematical
# Sciences 102(11), 2611-2627.
#
# - The formula for $R_0$, the endemic state's seven numbers and the 13 sensitivity indices hold,
#   and more isolation lowers $R_0$ and the peak of infection (A5, A13, A14, A15 reproduced).
# - Both stability theorems are true for all parameters, though the paper proves them only in part
#   (A8, A10 corrected).
# - The isolation rate is never given. Both printed values of $R_0$ follow from 0.2 a day
#   (A11, A12 corrected).
# - One endemic relation, two polynomial coefficients and the formulae of the bifurcation have
#   slips, which change no conclusion (A4, A7, A9, A19, A20 corrected).
# - The normalised system assumes one mosquito for each person (A1 corrected).

# %% tags=["parameters"]
days = 400  # The length of the simulations
changes = {}  # Several values at once, for example {"rho": 0.6}

# The model's parameters. None keeps the stored value, shown in brackets (endemic; subcritical).
alpha_1 = None  # mosquito biting rate, per day (0.5)
alpha_2 = None  # sexual transmission rate, per day (0.25; 0.00035)
beta_1 = None  # transmission per bite, mosquito to human, probability (0.4)
beta_2 = None  # transmission per bite, human to mosquito, probability (0.5)
mu_1 = None  # human birth and death rate, per day (0.00493)
mu_2 = None  # mosquito birth and death rate, per day (0.028571; 0.35)
sigma_1 = None  # onset of symptoms, per day (0.53)
sigma_2 = None  # onset of infectiousness in mosquitoes, per day (0.095238; 0.2)
gamma_a = None  # recovery without symptoms, per day (0.14286)
gamma_s = None  # recovery with symptoms, per day (0.071428)
gamma = None  # recovery in isolation, per day (0.196429)
omega = None  # infections that become symptomatic, fraction (0.8; 0.18)
rho = None  # isolation rate, solved from the printed R0, per day (0.2)

# The starting state.
s = None  # susceptible people at the start, fraction (0.6)
e = None  # exposed people at the start, fraction (0.4)
i_a = None  # infected people without symptoms at the start, fraction (0)
i_s = None  # infected people with symptoms at the start, fraction (0)
j = None  # isolated people at the start, fraction (0)
v_2 = None  # exposed mosquitoes at the start, fraction (0.4)
v_3 = None  # infectious mosquitoes at the start, fraction (0.2)

# %%
from functools import partial

import numpy as np
import pandas as pd
import sympy as sp

import zika_core as zk

study = zk.Study("ainisa_isolation", globals())
model = study.model
paper_low, paper_high = study.printed("subcritical"), study.printed("endemic")
low, high = study.scenario("subcritical"), study.scenario("endemic")

# %% [markdown]
# ## The model
#
# People catch the virus from a bite or from sex. A share $\omega$ of them incubate it ($e$) and
# fall ill ($i_s$), and those who are ill are isolated ($j$) at the rate $\rho$. The rest have no
# symptoms ($i_a$) and, in this model, infect nobody. Mosquitoes are exposed ($v_2$) and then
# infectious ($v_3$). Each state is a fraction of its population. This is the paper's system (2).

# %%
model

# %%
study.diagram("extra01_flows", "Ainisa et al., system (2). Recovery leads out of the seven states.")

# %% [markdown]
# The paper uses two sets of values, one on each side of the threshold. A value is as printed
# unless it is marked.

# %%
zk.show_scenarios(low, high)
start = list(high.initial.values())
if max(sum(start[:5]), sum(start[5:])) > 1 + 1e-9:
    zk.say("**In this run a population's starting fractions add up to more than 1.**")

# %%
s, e, i_a, i_s, j, v_2, v_3 = model.states
alpha_1, alpha_2, beta_1, beta_2 = model.symbols("alpha_1 alpha_2 beta_1 beta_2")
mu_1, mu_2, sigma_1, sigma_2 = model.symbols("mu_1 mu_2 sigma_1 sigma_2")
gamma, gamma_a, gamma_s, omega, rho = model.symbols("gamma gamma_a gamma_s omega rho")
k_1, k_2, k_3 = sigma_1 + mu_1, gamma_s + rho + mu_1, sigma_2 + mu_2

# %% [markdown]
# ### Is (2) the normalised form of (1)?
#
# System (1) counts individuals. We put $S = N_h s$, $V_3 = N_v v_3$ and so on into it, and divide
# each equation by its population.

# %%
N_h, N_v = sp.symbols("N_h N_v", positive=True)
S, E, I_a, I_s, J = (N_h * x for x in (s, e, i_a, i_s, j))
V_1, V_2, V_3 = (N_v * x for x in (1 - v_2 - v_3, v_2, v_3))
new_cases = (alpha_1 * beta_1 * V_3 + alpha_2 * I_s) * S / N_h
system_1 = study.quote(
    "A1",
    {
        s: mu_1 * N_h - new_cases - mu_1 * S,
        e: omega * new_cases - k_1 * E,
        i_a: (1 - omega) * new_cases - (gamma_a + mu_1) * I_a,
        i_s: sigma_1 * E - k_2 * I_s,
        j: rho * I_s - (mu_1 + gamma) * J,
        v_2: alpha_1 * beta_2 * I_s * V_1 / N_h - k_3 * V_2,
        v_3: sigma_2 * V_2 - mu_2 * V_3,
    },
)
divided = {x: rate / (N_v if x in (v_2, v_3) else N_h) for x, rate in system_1.items()}
agreement = partial(zk.prove_identities, "The seven equations agree", model.rhs, divided)
study.claim(
    "A1",
    "(1), (2)",
    "System (2) is system (1) in fractions",
    agreement(),
    repair="assume $N_v = N_h$, since the bite term loses the factor $N_v / N_h$",
    repaired=[agreement(where={N_v: N_h})],
    kind="missing hypothesis",
    consequence="local",
    remark="The paper gives neither population's size. Any other ratio multiplies $\\beta_1$",
)

# %% [markdown]
# ### Do solutions stay positive?
#
# A region is never left if, on each of its faces, the flow points inward or along the face. Lemma 1
# asks only for a non-negative start, which allows more infected mosquitoes than there are
# mosquitoes.

# %%
positivity = partial(zk.prove_invariant, "No state turns negative", model)
study.claim(
    "A2",
    "Lemma 1",
    "Solutions that start non-negative stay so",
    positivity(),
    repair="assume $v_2 + v_3 \\le 1$ at the start, as $V_1(0) \\ge 0$ in system (1) implies",
    repaired=[positivity({v_2 + v_3: 1})],
    kind="missing hypothesis",
    consequence="none",
    remark=f"The paper's start has $v_2 + v_3$ = {zk.evaluate(v_2 + v_3, paper_high.initial):g}. "
    "We read its “positive” as non-negative, since a start without infection stays without",
)

# %% [markdown]
# ## Equilibria
#
# ### Without infection, everyone is susceptible

# %%
disease_free = zk.disease_free_formula(model)

# %%
T_0 = study.quote("A3", (1, 0, 0, 0, 0, 0, 0))
study.claim(
    "A3",
    "Section 3",
    f"The disease-free state is $T_0 = {T_0}$",
    zk.prove_identity("It is the derived state", T_0, list(disease_free.values())),
)

# %% [markdown]
# ### What holds at an endemic state?
#
# The relations (3) solve each equation for its own state. We do the same.

# %%
relations = {x: zk.factor(sp.solve(model.rhs[x], x)[0]) for x in model.states}
zk.show(relations)

# %%
force = model.expand(model.symbols("lambda_h"))

# %%
T_star = zk.equilibria(model, paper_high.parameters).highest.state
digits = ["0.235603", "0.005635", "0.0051", "0.010808", "0.010735", "0.019939", "0.066465"]
printed_T_star = study.quote("A13", dict(zip(model.state_names, digits, strict=True)))
implied = "The paper omits $\\rho$, but its $R_0$ for these values fixes it"
study.claim(
    "A13",
    "Section 4",
    "The seven numbers of $T^*$",
    zk.all_agree("Each is within one unit of its last digit", T_star, printed_T_star),
    remark=implied,
)

# %%
exposure = alpha_2 * i_s + alpha_1 * beta_1 * v_3
printed = study.quote(
    "A4",
    {
        s: mu_1 / (exposure + mu_1),
        e: s * exposure * omega / k_1,
        i_a: s * exposure * omega / (gamma_a + mu_1),
        i_s: sigma_1 * e / k_2,
        j: rho * i_s / (gamma + mu_1),
        v_2: alpha_1 * beta_2 * i_s * (1 - v_3) / (alpha_1 * beta_2 * i_s + k_3),
        v_3: sigma_2 * v_2 / mu_2,
    },
)
mended = printed | {i_a: printed[i_a].subs(omega, 1 - omega)}
before, after = (zk.evaluate(x[i_a], paper_high.parameters, T_star) for x in (printed, mended))
derived = partial(zk.prove_identities, "They are the derived ones")
study.claim(
    "A4",
    "(3)",
    "The seven relations hold at an endemic state",
    derived(printed, relations),
    repair="write $1 - \\omega$ for $\\omega$ in $i_a^*$",
    repaired=[derived(mended, relations)],
    kind="slip",
    consequence="local",
    remark=f"The relation gives {before:.3g} as printed and {after:.3g} as repaired. The paper's "
    f"own $i_a^*$ is {printed_T_star['i_a']}",
)

# %% [markdown]
# ## The reproduction number
#
# $F$ holds the new infections and $V$ every other flow among the infected states
# $(e, i_a, i_s, j, v_2, v_3)$. $R_0$ is the spectral radius of $FV^{-1}$. Only $e$ and $v_2$ both
# receive infections and pass them on, so a 2 by 2 matrix $K$ has the same non-zero eigenvalues.

# %%
split = zk.next_generation(model)
zk.show(F=split.F, V=split.V, K=split.reduced)

# %% [markdown]
# The paper leaves out $i_a$, which is harmless because $i_a$ infects nobody. It writes $R_0$ in (4)
# with a sexual part $R_{01}$ and a mosquito part $R_{02}$ (its $\mathcal{R}_0^1$ and
# $\mathcal{R}_0^2$).

# %%
K, z = split.reduced, sp.Symbol("z")
R_01, R_02 = sp.symbols("R_01 R_02", positive=True)
routes = {R_01: K[0, 0], R_02: K[0, 1] * K[1, 0]}

# %%
F, V = sp.zeros(5), sp.diag(k_1, k_2, gamma + mu_1, k_3, mu_2)
F[0, 1], F[0, 4], F[3, 1] = omega * alpha_2, omega * alpha_1 * beta_1, alpha_1 * beta_2
V[1, 0], V[2, 1], V[4, 3] = -sigma_1, -rho, -sigma_2
printed = study.quote(
    "A5",
    {
        "$F$": F,
        "$V$": V,
        R_01: alpha_2 * sigma_1 * omega / (k_1 * k_2),
        R_02: alpha_1**2 * beta_1 * beta_2 * sigma_1 * sigma_2 * omega / (mu_2 * k_1 * k_2 * k_3),
        "$R_0$": R_01 / 2 + sp.sqrt(4 * R_02 + R_01**2) / 2,
    },
)
printed["$R_0$"] = printed["$R_0$"].xreplace(printed)
kept = [0, 2, 3, 4, 5]
ours = {"$F$": split.F[kept, kept], "$V$": split.V[kept, kept], "$R_0$": split.r0}
study.claim("A5", "(4)", "$F$, $V$ and $R_0$ are as printed", derived(printed, ours | routes))

# %% [markdown]
# ### Which isolation rate did the paper use?
#
# Section 4 lists every parameter but $\rho$. Each of its two values of $R_0$ is an equation for
# $\rho$, and the two can be solved separately.


# %%
def judge_r0(id, scenario, value):
    others = {name: number for name, number in scenario.parameters.items() if name != "rho"}
    equation = zk.substitute(split.polynomial(z), others, {z: float(value)})
    (solved,) = sp.solve(equation.subs(rho, z))
    study.claim(
        id,
        "Section 4",
        f"$R_0$ = {value} for the {scenario.name} values",
        zk.not_given("It follows from the values", "$\\rho$ is not listed"),
        repair=f"supply $\\rho$ = {scenario.parameters['rho']:g}",
        repaired=[
            zk.agrees("It follows from the values", zk.r0(model, scenario.parameters), value)
        ],
        kind="omitted value",
        consequence="none",
        remark=f"Solving this $R_0$ alone for $\\rho$ gives {float(solved):.5f}",
    )


judge_r0("A11", paper_low, study.quote("A11", "0.183207"))
judge_r0("A12", paper_high, study.quote("A12", "2.355895"))

# %%
study.threshold(low)
study.threshold(high)

# %% [markdown]
# ### Is there one endemic state exactly when $R_0 > 1$?
#
# Lemma 2 says so, without proof. Given the force of infection $\lambda$ on people, the equations
# are linear and fix every state. Those states must in turn produce that force.

# %%
lam, lambda_h = sp.Symbol("lambda", positive=True), model.symbols("lambda_h")
at_force = zk.steady_state_given(model, {lambda_h: lam})
short = dict(zip(sp.symbols("k_1:4"), (k_1, k_2, k_3), strict=True))
zk.show(short | {x: zk.abbreviate(at_force[x], short) for x in (s, i_s, v_3)})

# %% [markdown]
# So $\lambda = 0$, or $\lambda$ is a root of a quadratic. To state "$R_0 > 1$" in a form that
# algebra can use, note that (4) means $R_0^2 = R_{01} R_0 + R_{02}$. Every parameter set therefore
# has $R_{01} = u R_0$ and $R_{02} = (1 - u) R_0^2$ for some $u$ between 0 and 1. We trade
# $\alpha_2$ and $\beta_1$ for $u$ and $R_0$, and then put $R_0 = 1 + x$ or $R_0 = 1/(1 + x)$ with
# $x > 0$.

# %%
R_0, u, x = sp.symbols("R_0 u x", positive=True)
by_R_0 = {
    alpha_2: alpha_2 * u * R_0 / K[0, 0],
    beta_1: beta_1 * (1 - u) * R_0**2 / (K[0, 1] * K[1, 0]),
}
above, at, below = (by_R_0 | {R_0: value} for value in (1 + x, 1, 1 / (1 + x)))
ranges = model.ranges | {"u": (0, 1)}

# %%
loop = zk.factor((1 - force.xreplace(at_force) / lam).xreplace(by_R_0))
quadratic = zk.coefficients(sp.numer(loop), lam)
zk.show({r"\text{constant term}": zk.abbreviate(quadratic[-1], short)})

# %%
count = partial(zk.prove_root_count, coefficients=quadratic, ranges=ranges)
positive = [zk.prove_sign(str(state), value, ranges=ranges) for state, value in at_force.items()]
unique_endemic = zk.follows_from(
    "There is a unique positive endemic state if and only if $R_0 > 1$",
    [
        count("The quadratic has one positive root if $R_0 > 1$", count=1, where=above),
        count("It has none if $R_0 = 1$", count=0, where=at),
        count("It has none if $R_0 < 1$", count=0, where=below),
        zk.all_of("A positive root gives positive states", positive),
    ],
    "by Descartes' rule of signs",
)
study.claim(
    "A6",
    "Lemma 2",
    unique_endemic.statement,
    unique_endemic,
    remark="The paper states it without proof",
)

# %% [markdown]
# These are the equilibria in this run, for the second set of values.

# %%
with zk.step("The equilibria"):
    zk.show_equilibria(zk.equilibria(model, high.parameters))

# %% [markdown]
# ## Stability
#
# ### The characteristic polynomial at $T_0$
#
# Three eigenvalues are plainly negative. The other four are the roots of the quartic (5),
# $z^4 + a_1 z^3 + a_2 z^2 + a_3 z + a_4$.

# %%
jacobian = zk.jacobian(model, disease_free)
*linear, quartic = sorted(zk.characteristic_polynomial(jacobian, z).args, key=sp.count_ops)
a = dict(zip(sp.symbols("a_1:5"), zk.coefficients(quartic, z)[1:], strict=True))
zk.show({"J(T_0)": jacobian, r"\det(z I - J)": zk.latex(sp.Mul(*linear)) + " (z^4 + \\dots + a_4)"})

# %%
matrix = -sp.diag(mu_1, k_1, gamma_a + mu_1, k_2, gamma + mu_1, k_3, mu_2)
for row, share in enumerate([-1, omega, 1 - omega]):
    matrix[row, 3], matrix[row, 6] = share * alpha_2, share * alpha_1 * beta_1
matrix[3, 1], matrix[4, 3], matrix[5, 3], matrix[6, 5] = sigma_1, rho, alpha_1 * beta_2, sigma_2
study.claim(
    "A18",
    "Proof of Theorem 1",
    "The Jacobian at $T_0$ is as printed",
    zk.prove_identity("It is the derived one", study.quote("A18", matrix), jacobian),
)

# %%
a_1, a_2, a_3, a_4 = a
bracket = k_3 + mu_2 * k_1
printed = study.quote(
    "A7",
    {
        a_1: k_1 + k_2 + k_3 + mu_2,
        a_2: (mu_2 + k_3) * (k_2 + k_1) + mu_2 * k_3 + k_2 * k_1 * (1 - R_01),
        a_3: k_2 * (mu_2 * k_3 + mu_2 * k_1 * k_3 / k_2) + k_2 * bracket * (1 - R_01),
        a_4: mu_2 * k_2 * k_1 * k_3 * (1 - R_01 + R_02),
    },
)
mended = printed | {
    a_3: printed[a_3] + k_2 * ((k_3 + mu_2) * k_1 - bracket) * (1 - R_01),
    a_4: printed[a_4].subs(R_02, -R_02),
}
study.claim(
    "A7",
    "(5)",
    "The coefficients $a_1$ to $a_4$ are as printed",
    derived(printed, a, where=routes),
    repair="in $a_3$ bracket $(\\sigma_2 + 2 \\mu_2)(\\sigma_1 + \\mu_1)$, "
    "and in $a_4$ write $1 - R_{01} - R_{02}$",
    repaired=[derived(mended, a, where=routes)],
    kind="slip",
    consequence="local",
    remark="The bracket may come from the extraction. The paper's next step repeats the sign",
)

# %% [markdown]
# ### $T_0$ is stable when $R_0 < 1$
#
# By the Routh-Hurwitz criterion, the quartic's roots all have negative real parts exactly when
# $a_1$, $a_1 a_2 - a_3$, $a_1 a_2 a_3 - a_3^2 - a_1^2 a_4$ and $a_4$ are positive. The paper checks
# the middle two at its own numbers. With $R_0 = 1/(1 + x)$, each becomes a ratio of polynomials
# whose coefficients are all positive.

# %%
names = ["a_1", "a_1 a_2 - a_3", "a_1 a_2 a_3 - a_3^2 - a_1^2 a_4", "a_4"]
hurwitz = dict(zip(names, zk.routh_hurwitz([1, *a.values()]), strict=True))
sign = partial(zk.prove_sign, ranges=ranges)
threshold = zk.follows_from(
    "$T_0$ is locally asymptotically stable if $R_0 < 1$, and unstable if $R_0 > 1$",
    [
        sign("Three eigenvalues are negative", sp.Mul(*linear)),
        *(sign(f"${name} > 0$ if $R_0 < 1$", h, where=below) for name, h in hurwitz.items()),
        sign("$a_4 < 0$ if $R_0 > 1$", hurwitz["a_4"], "<", where=above),
    ],
    "by the Routh-Hurwitz criterion",
)
study.claim(
    "A8",
    "Theorem 1, Section 5",
    threshold.statement,
    zk.not_given(threshold.statement, "two of the conditions (6) are checked only numerically"),
    repair="prove the conditions (6) for all parameters",
    repaired=[threshold],
    kind="missing proof",
    consequence="none",
)

# %% [markdown]
# The last line adds the converse, which the paper's conclusion states. More is true. For the linear
# function $Q$ of Shuai and van den Driessche, $Q' \le (R_0 - 1)\, w \cdot x$ wherever the
# hypotheses below hold. They also give $x' \le (F - V)\, x$ for the infected states $x$, so by the
# comparison theorem infection dies out from every start if $R_0 < 1$.

# %%
fractions = {s + e + i_a + i_s + j: 1, v_2 + v_3: 1}
zk.prove_linear_lyapunov("The hypotheses hold for all fractions", model, fractions)

# %% [markdown]
# ### Where is the threshold?
#
# The paper takes $\beta_1$ as its bifurcation parameter $\varphi$. $R_0 = 1$ exactly when
# $R_{01} + R_{02} = 1$, which we solve for $\beta_1$.

# %%
critical = zk.factor(sp.solve(split.polynomial(z).subs(z, 1), beta_1)[0])
zk.show({r"\varphi^*": critical})

# %%
printed = study.quote(
    "A9",
    (2 * mu_2 * k_1 * k_3 * k_2 - alpha_2 * omega * mu_2 * k_3)
    / (2 * alpha_1**2 * beta_2 * alpha_1 * sigma_2 * omega),
)
mended = printed.subs(alpha_2, 2 * sigma_1 * alpha_2) * alpha_1 / sigma_1
before, after = (zk.evaluate(x, paper_high.parameters) for x in (printed, mended))
R_0_there = zk.evaluate(split.r0, paper_high.parameters | {"beta_1": before})
study.claim(
    "A9",
    "Proof of Theorem 2",
    "$R_0 = 1$ at the printed $\\varphi^*$",
    zk.prove_identity("It is the derived value", printed, critical),
    repair="write $2 \\sigma_1 \\alpha_2$ for $\\alpha_2$, "
    "and $\\sigma_1$ for the lone $\\alpha_1$",
    repaired=[zk.prove_identity("It is the derived value", mended, critical)],
    kind="slip",
    consequence="local",
    remark=f"At the endemic values it is {before:.4g}, where $R_0$ = {R_0_there:.4g}, and "
    f"{after:.6g} once repaired. The lone $\\alpha_1$ may come from the extraction",
)

# %% [markdown]
# ### The bifurcation is forward
#
# Castillo-Chavez and Song's $a$ and $b$ come from the right and left null vectors of the Jacobian
# at $R_0 = 1$. If $a < 0 < b$, a stable endemic branch leaves the threshold towards $R_0 > 1$. We
# write $w$ for the left vector, the paper's $v$.

# %%
u_1, u_2, u_3, u_4, u_5, u_6, u_7 = U = sp.Matrix(sp.symbols("u_1:8"))
w_1, w_2, w_3, w_4, w_5, w_6, w_7 = W = sp.Matrix(sp.symbols("w_1:8"))
rows, columns = list(jacobian * U), list(W.T * jacobian)
del rows[1], columns[3]  # At the threshold, these follow from the others.
(right,) = sp.linsolve([*rows, u_4 - 1], *U)
(left,) = sp.linsolve([*columns, w_6 - 1], *W)
right, left = sp.Matrix(right), sp.Matrix(left)
null = dict(zip([*U, *W], [*right, *left], strict=True))

# %%
curvature = [U.dot(sp.hessian(rate, model.states) * U) for rate in model.rhs.values()]
a_form = sum(w * c.subs(disease_free) for w, c in zip(W, curvature, strict=True) if null[w] != 0)
b_form = sum(w * c for w, c in zip(W, jacobian.diff(beta_1) * U, strict=True) if null[w] != 0)
zk.show(a=a_form, b=b_form)


# %%
def at_threshold(formulae, ours):
    filled = ({key: f.xreplace(null) for key, f in side.items()} for side in (formulae, ours))
    return derived(*filled, where=at, ranges=ranges)


printed = study.quote(
    "A19.1",
    {
        u_1: -(alpha_2 * u_4 + alpha_1 * beta_1 * u_7) / mu_1,
        u_2: k_2 * u_4 / sigma_1,
        u_3: (1 - omega) * (alpha_2 * u_4 + alpha_1 * beta_1 * u_7) / (gamma_a + mu_1),
        u_5: rho * u_4 / (gamma + mu_1),
        u_6: alpha_1 * beta_2 * u_4 / k_3,
        u_7: sigma_2 * u_6 / mu_2,
    },
)
where = "Proof of Theorem 2"
study.claim("A19.1", where, "The right null vector is as printed", at_threshold(printed, null))

# %%
printed = study.quote(
    "A19.2",
    dict.fromkeys([w_1, w_3, w_5], sp.S.Zero)
    | {w_2: mu_2 * w_7 / sigma_2, w_4: k_1 * w_2 / (alpha_2 * omega), w_7: k_3 * w_6 / sigma_2},
)
lost = sigma_2 / (omega * alpha_1 * beta_1)
mended = printed | {w_2: printed[w_2] * lost, w_4: printed[w_4] * alpha_2 * omega / sigma_1}
printed_left = at_threshold(printed, null)
study.claim(
    "A19.2",
    where,
    "The left null vector, the paper's $v$ and our $w$, is as printed",
    printed_left,
    repair="divide its second entry by $\\omega \\alpha_1 \\varphi^*$ in place of $\\sigma_2$, "
    "and its fourth by $\\sigma_1$ in place of $\\alpha_2 \\omega$",
    repaired=[at_threshold(mended, null)],
    kind="slip",
    consequence="local",
    remark="The paper's $a$ and $b$ carry the same second entry. No sign changes",
)
study.whole("A19", where, "The two null vectors are as printed")

# %%
bites = alpha_1 * beta_2 * u_4 / k_3
push = alpha_2 * u_4 + alpha_1 * beta_1 * sigma_2 / mu_2 * bites
terms = study.quote(
    "A20",
    {
        "people": -mu_2 * k_3 * w_6 / (mu_1 * sigma_2**2) * omega * push**2,
        "mosquitoes": -alpha_1 * beta_2 * w_6 * bites * u_6,
        "b": alpha_1**2 * omega * beta_2 * u_4 * w_6 / sigma_2,
    },
)
printed = {"$a$": terms["people"] + terms["mosquitoes"], "$b$": terms["b"]}
mended = {
    "$a$": 2 * (terms["people"] * lost + terms["mosquitoes"] * u_4 * (u_6 + u_7) / u_6**2),
    "$b$": terms["b"] * lost,
}
ours = {"$a$": a_form, "$b$": b_form}
study.claim(
    "A20",
    "After (7)",
    "The formulae for $a$ and $b$ are as printed",
    at_threshold(printed, ours),
    repair="use the repaired second entry of the left null vector in both; in $a$, count each "
    "mixed derivative twice, and let the last term have $u_4 (u_6 + u_7)$ for $u_6^2$",
    repaired=[at_threshold(mended, ours)],
    kind="slip",
    consequence="local",
    remark="Every term keeps its sign",
)

# %%
residuals = [*(jacobian * right), *(left.T * jacobian)]
cubic = sp.Poly([1, *a.values()][:-1], z).as_expr()
forward = zk.follows_from(
    "$a < 0 < b$ at the threshold, so the bifurcation is forward",
    [
        zk.prove_identity("Ours are null vectors", residuals, [0] * 14, where=at, ranges=ranges),
        zk.prove_hurwitz("The quartic's other roots are stable", cubic, z, where=at, ranges=ranges),
        sign("$u \\cdot w > 0$", right.dot(left)),
        sign("$a < 0$", a_form.xreplace(null), "<"),
        sign("$b > 0$", b_form.xreplace(null)),
    ],
    "by Theorem 4.1 of Castillo-Chavez and Song",
)
study.claim(
    "A10.1",
    "(7)",
    forward.statement,
    zk.follows_from(
        forward.statement, [zk.inspected("The printed left vector is null", printed_left)]
    ),
    repair="use the derived null vectors, $a$ and $b$",
    repaired=[forward],
    kind="missing proof",
    consequence="none",
)

# %%
with study.figure(
    "extra03_bifurcation", "Equilibria as the transmission probability β₁ varies.", high
) as axes:
    found = zk.bifurcation(model, high.parameters, "beta_1")
    values = zk.values_about(model, "beta_1", found.critical_value)
    zk.plot_bifurcation(
        axes, zk.bifurcation_diagram(model, high.parameters, "beta_1", values), "i_s"
    )
    axes.set_ylabel("$i_s$ (fraction of people)")
    axes.set_title(zk.bifurcation_label(found))

# %% [markdown]
# ### The endemic state is stable whenever it exists
#
# The signs of $a$ and $b$ speak only for $R_0$ just above 1, yet Theorem 2 claims every $R_0 > 1$.
# A Goh-Volterra function settles the rest. We restore $v_1$ as a state, and take
# $L = \sum_i c_i x_i^* g(x_i / x_i^*)$ over the six states that drive transmission, with
# $g(z) = z - 1 - \ln z \ge 0$. The weights $c_i$ below turn $L'$ into a sum of terms that are
# never positive. The other two states, $i_a$ and $j$, obey stable linear equations driven by these.

# %%
v_1 = model.symbols("v_1")
human_flows = [flow for flow in model.flows if not {flow.source, flow.target} & {v_2, v_3}]
mosquito_flows = [
    zk.Flow(source=None, target=v_1, rate=mu_2),
    zk.Flow(source=v_1, target=v_2, rate=alpha_1 * beta_2 * i_s * v_1, infection=True),
    zk.Flow(source=v_2, target=v_3, rate=sigma_2 * v_2),
    *(zk.Flow(source=v, target=None, rate=mu_2 * v) for v in (v_1, v_2, v_3)),
]
eight = zk.Model(
    name="ainisa_with_v_1",
    states=[*model.states, v_1],
    infected=model.infected,
    flows=human_flows + mosquito_flows,
    definitions={lambda_h: force},
    ranges={"omega": (0, 1)},
)

# %%
volterra = zk.goh_volterra("$L' \\le 0$", eight, [s, e, i_s, v_1, v_2, v_3])
zk.show({f"c_{{{zk.latex(state)}}}": weight for state, weight in volterra.weights.items()})
zk.show({"L'": sp.Add(*volterra.terms)})

# %%
restored = {state: eight.rhs[state].subs(v_1, 1 - v_2 - v_3) for state in model.states}
settles = zk.follows_from(
    "$T^*$ is locally asymptotically stable if $R_0 > 1$",
    [
        zk.inspected("It exists, by Lemma 2", unique_endemic),
        zk.prove_identities("Restoring $v_1$ leaves the system as it was", restored, model.rhs),
        volterra.check,
        volterra.lasalle,
    ],
    "by the Goh-Volterra function",
)
study.claim(
    "A10.2",
    "Theorem 2",
    settles.statement,
    zk.not_given(settles.statement, "the signs of $a$ and $b$ cover only $R_0$ near 1"),
    repair="use the Goh-Volterra function, which shows global stability",
    repaired=[settles],
    kind="missing proof",
    consequence="none",
    remark="The abstract claims it for “a special case”, and the theorem for every $R_0 > 1$",
)
study.whole("A10", "Theorem 2", "The bifurcation is forward, and $T^*$ is stable if $R_0 > 1$")

# %% [markdown]
# ## Simulations
#
# We have the captions of the paper's figures but not their images, so the time span is ours. The
# start is the paper's.

# %%
times = study.settings["days"] * np.linspace(0, 1, 161) ** 2  # Closer together where it is fast.


def trajectory(scenario, when=times):
    path = zk.simulate(model, scenario.parameters, scenario.initial, when)
    people, mosquitoes = path[["s", "e", "i_a", "i_s", "j"]], path[["v_2", "v_3"]]
    return path.assign(r=1 - people.sum(axis=1), v_1=1 - mosquitoes.sum(axis=1))


def draw(name, caption, scenario, large, small, unit):
    with study.figure(name, caption, scenario, panels=2) as (left_panel, right_panel):
        path = trajectory(scenario)
        zk.plot_states(left_panel, model, path, large, unit)
        zk.plot_states(right_panel, model, path, small, unit, log=True)
        left_panel.set_title(zk.r0_label(model, scenario.parameters))
        right_panel.set_title("the infected, on a log scale")


people = "s r e i_a i_s j", "e i_a i_s j", "fraction of people"
mosquitoes = "v_1 v_2 v_3", "v_2 v_3", "fraction of mosquitoes"

# %% [markdown]
# ### The first set of values

# %%
draw("fig01_people_subcritical", "Ainisa et al., Figure 1: people.", low, *people)
draw("fig02_mosquitoes_subcritical", "Ainisa et al., Figure 2: mosquitoes.", low, *mosquitoes)

# %% [markdown]
# ### The second set of values

# %%
draw("fig03_people_endemic", "Ainisa et al., Figure 3: people.", high, *people)
draw("fig04_mosquitoes_endemic", "Ainisa et al., Figure 4: mosquitoes.", high, *mosquitoes)
with zk.step("The peak"):
    study.record(peak_i_s_endemic=trajectory(high)["i_s"].max())


# %%
fading = trajectory(paper_low, np.arange(401.0))[[str(x) for x in model.infected]].sum(axis=1)
end = trajectory(paper_high, [0, 10_000]).iloc[-1]
distance = max(abs(end[name] - value) for name, value in T_star.items())
study.claim(
    "A16",
    "Figures 1-4",
    "The simulations approach $T_0$ and $T^*$",
    zk.gone_by("In the first, infection dies out", fading, 100),
    zk.observed("The second is within 1e-6 of $T^*$ on day 10,000", distance < 1e-6),
    remark="The paper's text names no day, so the days are ours",
)

# %% [markdown]
# ### The two Lyapunov functions along these trajectories
#
# $Q$ must fall if $R_0 < 1$, and $L$ must fall if $R_0 > 1$.

# %%
caption = (
    "The linear function Q for the first set of values, and the Goh-Volterra L for the second."
)
with study.figure("extra04_lyapunov", caption, panels=2) as (left_panel, right_panel):
    with zk.panel(left_panel):
        curve = zk.linear_lyapunov(model, low.parameters, trajectory(low))
        zk.plot_curves(left_panel, {"Q": curve}, "$Q$", log=True)
        left_panel.set_title(zk.r0_label(model, low.parameters))
    endemic = zk.endemic_state(model, high.parameters)
    endemic["v_1"] = 1 - endemic["v_2"] - endemic["v_3"]
    curve = volterra.along(high.parameters, endemic, trajectory(high))
    zk.plot_curves(right_panel, {"L": curve}, "$L$", log=True)
    right_panel.set_title(zk.r0_label(model, high.parameters))

# %% [markdown]
# ## Sensitivity
#
# The elasticity of $R_0$ to a parameter $p$ is $(p / R_0)\, \partial R_0 / \partial p$. We compute
# it from the eigenvectors of $FV^{-1}$, without the formula (4).

# %%
indices = zk.elasticities(model, paper_high.parameters)
table_1 = study.quote("A14", {
    "alpha_1": "0.820508", "alpha_2": "0.179492", "beta_1": "0.410254", "beta_2": "0.410254",
    "mu_1": "-0.015956", "mu_2": "-0.504927", "gamma_a": "0", "gamma_s": "-0.152427",
    "omega": "0.589746", "rho": "-0.426799", "sigma_1": "0.005435", "sigma_2": "0.094673",
    "gamma": "0",
})  # fmt: skip
zk.show_table(pd.DataFrame({"Table 1": table_1}).assign(computed=indices), digits=6, symbols=True)
study.claim(
    "A14",
    "Table 1",
    "The 13 sensitivity indices",
    zk.all_agree("Each is within one unit of its last digit", indices, table_1),
    remark=implied,
)

# %%
slopes = {str(x): zk.evaluate(split.r0.diff(x), paper_high.parameters) for x in (alpha_1, rho)}
effects = study.quote("A17", {name: table_1[name] for name in slopes})
study.claim(
    "A17",
    "After Table 1",
    "One unit more of $\\alpha_1$ or $\\rho$ changes $R_0$ by {} or {} units".format(
        *effects.values()
    ),
    zk.all_agree("These are the rates of change", slopes, effects),
    repair="read per cent for unit",
    repaired=[zk.all_agree("These are the rates of change", indices, effects)],
    kind="slip",
    consequence="local",
)

# %%
named = ["alpha_1", "beta_1", "beta_2", "mu_2", "omega", "rho"]
largest = pd.Series(indices).abs().nlargest(len(named)).index
study.claim(
    "A21",
    "After Table 1",
    f"The influential parameters are {', '.join(map(zk.math_name, named))}",
    zk.observed("They have the largest indices", set(named) == set(largest)),
)

# %%
with study.figure("extra02_elasticities", "Elasticities of R₀.", high) as axes:
    zk.plot_elasticities(axes, zk.elasticities(model, high.parameters))

# %% [markdown]
# ### What does isolation achieve?
#
# The paper varies $\rho$ in Figure 5 without giving its levels, so they are ours. We add $R_0$ as
# a third panel.

# %%
levels = sorted({0, 0.2, 0.6, 1.5, high.parameters["rho"]})
caption = "Ainisa et al., Figure 5: the effect of the isolation rate ρ, at levels of our choosing."
with study.figure("fig05_isolation", caption, high, panels=3) as panels:
    early = times[times <= times[-1] / 6]
    runs = zk.simulate_levels(model, high.parameters, high.initial, early, "rho", levels)
    zk.plot_levels(panels[0], runs, "rho", "i_a", "fraction of people")
    zk.plot_levels(panels[1], runs, "rho", "i_s", "fraction of people")
    rates = np.linspace(0, max(levels), 76)
    numbers = [zk.r0(model, high.parameters | {"rho": rate}) for rate in rates]
    zk.plot_curves(
        panels[2], {"R0": pd.Series(numbers, rates)}, "$R_0$", xlabel=r"$\rho$ (per day)"
    )
    zk.mark_level(panels[2])

# %%
with zk.step("The isolation rate that brings $R_0$ to 1"):
    needed = zk.critical_value(model, high.parameters, "rho")
    zk.say(
        f"In this run, $R_0 < 1$ needs $\\rho$ above {needed:.6g} a day: a case with symptoms",
        f"must be isolated within {zk.number(1 / needed if needed else np.inf, 2)} "
        "days on average.",
    )

# %% [markdown]
# $R_0$ rises with both $R_{01}$ and $R_{02}$, so it is enough that each falls with $\rho$. We
# compare infection by its peak. Later the curves for $i_a$ can cross, because isolation leaves more
# people susceptible.

# %%
fine, paper_levels = np.linspace(0, 100, 1001), [0, 0.2, 0.6, 1.5]
runs = zk.simulate_levels(
    model, paper_high.parameters, paper_high.initial, fine, "rho", paper_levels
)
peaks = pd.DataFrame({level: path.max() for level, path in runs.items()})
falls = [sign(f"{zk.math_name(x)} falls", r.diff(rho), "<") for x, r in routes.items()]
needed = zk.critical_value(model, paper_high.parameters, "rho")
study.claim(
    "A15",
    "Figure 5, Section 5",
    "More isolation lowers $R_0$ and infection",
    zk.follows_from("$R_0$ falls as $\\rho$ rises", falls, "it rises with each of its parts"),
    zk.trend("The peak of $i_a$ falls", peaks.loc["i_a"], "falling"),
    zk.trend("The peak of $i_s$ falls", peaks.loc["i_s"], "falling"),
    remark=f"The levels $\\rho$ = {', '.join(map(str, paper_levels))} are ours. At the endemic "
    f"values, $R_0 < 1$ needs $\\rho$ above {needed:.6g} a day",
)

# %% [markdown]
# ## Ledger

# %%
study.finish()
