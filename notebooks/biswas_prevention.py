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
# # Biswas et al.: prevention
#
# S. K. Biswas, U. Ghosh and S. Sarkar (2021), *Transmission dynamics of Zika virus in presence of
# vertical transmission and some preventive measures*, Journal of Mathematical and Computational
# Science 11(6), 7665-7698.
#
# - $R_0$, the growth rate and most sensitivity indices hold, as do the stability theorems once a
#   bound on infected mosquito births is added.
# - The backward bifurcation of the abstract cannot occur in these equations. It is always forward.
# - The fitted curve turns because the mosquitoes die out, not because people become immune.
# - No data could separate the nine fitted parameters, which enter as seven products.
# - The end points of $R(t)$ could not be recovered from what the paper says.

# %% tags=["parameters"]
changes = {}  # Other parameters or starting values, for example {"p_1": 0.5}
days = 175  # The length of the simulations

# %%
from itertools import product

import numpy as np
import pandas as pd
import sympy as sp

import zika_core as zk

study = zk.Study("biswas_prevention", globals())
model = study.model
paper, paper_3 = study.printed("table2"), study.printed("figure3")
run, run_3 = study.scenario("table2"), study.scenario("figure3")
times = np.linspace(0, study.settings["days"], 101)

# %% [markdown]
# ## The model
#
# People ($h$) are infected by bites or by sex. Mosquitoes ($v$) are infected by biting or at birth.
# There are four controls: protection from bites ($p_1$), protection in sex ($p_2$), isolation of
# the sick from mosquitoes ($q$) and insecticide ($b$). This is the paper's system (1).

# %%
model

# %%
study.diagram("fig01_flows", "Biswas et al., Figure 1. A rate in square brackets is a whole flow.")

# %% [markdown]
# The paper has two sets of values: its fit (Table 2) and the caption of Figure 3. A value is as
# printed unless it is marked.

# %%
zk.show_scenarios(run, run_3)

# %%
S_h, E_h, I_h, R_h, S_v, E_v, I_v = model.states
pi, pi_1, mu, mu_1, b_1, b_2, c = model.symbols("pi pi_1 mu mu_1 b_1 b_2 c")
alpha_1, alpha_2, alpha_3, r, s = model.symbols("alpha_1 alpha_2 alpha_3 r s")
sigma, sigma_1, gamma, p_1, p_2, q, b = model.symbols("sigma sigma_1 gamma p_1 p_2 q b")
k_1, k_2, k_3, k_4 = sigma + mu, gamma + mu, sigma_1 + mu_1 + b, mu_1 + b
zk.show(k_1=k_1, k_2=k_2, k_3=k_3, k_4=k_4)

# %% [markdown]
# ### Do solutions stay non-negative, and inside $\Omega$?
#
# $\Omega$ is the set of non-negative states with $N_h \le \pi/\mu$ and $N_v \le \pi_1/k_4$. A
# region is never left if, on each of its faces, the flow points inward or along the face. The face
# to watch is $S_v = 0$: infected births are taken from the recruits $\pi_1$, and can outnumber
# them.

# %%
people, mosquitoes = S_h + E_h + I_h + R_h, S_v + E_v + I_v
Omega = {people: pi / mu, mosquitoes: pi_1 / k_4}
x, y = sp.symbols("x y", positive=True)
few_births = {r: k_4 / b_1 / (1 + x), s: k_4 / b_1 / (1 + y)}
FEW_BIRTHS = "assume $\\max(r, s)\\, b_1 \\le \\mu_1 + b$"
stays_inside = zk.prove_invariant("$\\Omega$ is never left", model, Omega, where=few_births)

# %%
slope = zk.evaluate(model.rhs[S_v], paper.parameters, paper.initial, {"S_v": 0, "E_v": 1e6})
study.claim(
    "B1",
    "Lemma 1",
    "Solutions that start non-negative stay so",
    zk.prove_invariant("No state turns negative", model),
    zk.observed(
        "$S_v' \\ge 0$ at Table 2 with $S_v = 0$, $E_v = 10^6$", slope >= 0, f"{slope:.4g}"
    ),
    repair=f"start in $\\Omega$ and {FEW_BIRTHS}",
    repaired=[stays_inside],
)

# %%
totals = [sum(model.rhs[state] for state in total.args) for total in Omega]
balance = zk.prove_identity(
    "The totals obey (2), (3)", [pi - mu * people, pi_1 - k_4 * mosquitoes], totals
)
study.claim(
    "B2",
    "Lemma 2",
    "$\\Omega$ is positively invariant",
    balance,
    zk.prove_invariant("$\\Omega$ is never left", model, Omega),
    repair=FEW_BIRTHS,
    repaired=[stays_inside],
)

# %% [markdown]
# ## The reproduction number
#
# $F$ holds the new infections and $V$ every other flow among $(E_h, I_h, E_v, I_v)$, at the
# disease-free state. Infections arrive only in $E_h$ and $E_v$, so $FV^{-1}$ has the same non-zero
# eigenvalues as a 2 by 2 matrix. The paper calls its entries $a_1$ (sex), $a_3$ and $a_5$ (bites)
# and $a_7$ (mosquito births).

# %%
disease_free, split = zk.disease_free_formula(model), zk.next_generation(model)
a_1, a_3, a_5, a_7 = split.reduced
zk.show({"S_h^0": disease_free[S_h], "S_v^0": disease_free[S_v]}, F=split.F, V=split.V)
zk.show(a_1=a_1, a_3=a_3, a_5=a_5, a_7=a_7)

# %%
to_person, by_sex = b_2 * alpha_1 * (1 - p_1), c * alpha_2 * (1 - p_2)
to_mosquito = b_2 * alpha_3 * (1 - q)
bitten = to_mosquito * mu * pi_1 / (pi * k_4)
printed_F = [[0, by_sex, 0, to_person], [0] * 4, [0, bitten, r * b_1, s * b_1], [0] * 4]
printed_V = [[k_1, 0, 0, 0], [-sigma, k_2, 0, 0], [0, 0, k_3, 0], [0, 0, -sigma_1, k_4]]
printed_a = [
    [
        sigma * by_sex / (k_1 * k_2),
        by_sex / k_2,
        sigma_1 * to_person / (k_3 * k_4),
        to_person / k_4,
    ],
    [
        sigma * bitten / (k_1 * k_2),
        bitten / k_2,
        (k_4 * r + sigma_1 * s) * b_1 / (k_3 * k_4),
        s * b_1 / k_4,
    ],
]
printed_R_0 = (a_1 + a_7 + sp.sqrt((a_1 - a_7) ** 2 + 4 * a_3 * a_5)) / 2

# %%
printed_state = [pi / mu, 0, 0, 0, pi_1 / k_4, 0, 0]
study.claim(
    "B3",
    "Section 3.1",
    "The disease-free state, $F$, $V$ and $R_0$ are as printed",
    zk.prove_identity("The state", printed_state, list(disease_free.values())),
    zk.prove_identity(
        "$F$, with the factor $1 - p_1$ that $a_3$ and $a_4$ show", printed_F, split.F
    ),
    zk.prove_identity("$V$", printed_V, split.V),
    zk.prove_identity("$a_1$ to $a_8$", printed_a, split.matrix[[0, 2], :]),
    zk.prove_identity(
        f"$R_0$, which is {zk.r0(model, paper.parameters):.8g} at Table 2", printed_R_0, split.r0
    ),
)

# %%
study.threshold(run)
study.threshold(run_3)

# %% [markdown]
# ### The second number, $R_0'$
#
# $R_0$ solves $z^2 - l z - m = 0$. From here on the paper works with $R_0' = l + m$, and (4)
# equates that to a fraction. We write $D = k_3 k_4 (1 - a_7)$ for the bracket in it.

# %%
l_plus_m = a_1 + a_7 + a_3 * a_5 - a_1 * a_7
D = k_3 * k_4 - k_4 * r * b_1 - s * b_1 * sigma_1
fraction = to_person * to_mosquito * mu * pi_1 * sigma * sigma_1 + by_sex * sigma * pi * k_4 * D
fraction /= pi * k_1 * k_2 * k_4 * D
both = [zk.evaluate(value, paper.parameters) for value in (l_plus_m, fraction)]
study.claim(
    "B4",
    "(4)",
    "$l + m$ equals the printed fraction",
    zk.prove_identity(
        f"They are equal ({both[0]:.8g} and {both[1]:.8g} at Table 2)", fraction, l_plus_m
    ),
    repair="equate the fraction to $a_1 + a_3 a_5 / (1 - a_7)$, which is 1 where $l + m$ is",
    repaired=[
        zk.prove_identity("They are equal", fraction, a_1 + a_3 * a_5 / (1 - a_7)),
        zk.prove_identity("They reach 1 together", (1 - fraction) * (1 - a_7), 1 - l_plus_m),
    ],
)

# %% [markdown]
# Do $R_0$ and $R_0'$ lie on the same side of 1? The larger root satisfies
# $a_3 a_5 = (R_0 - a_1)(R_0 - a_7)$ and exceeds both $a_1$ and $a_7$. So we put $a_1 = u R_0$ and
# $a_7 = v R_0$, with $u$ and $v$ between 0 and 1. "$R_0 > 1$" is then $R_0 = 1 + x$ with $x > 0$.

# %%
R_0, u, v, w = sp.symbols("R_0 u v w", positive=True)
ranges = model.ranges | dict.fromkeys("uvw", (0, 1))
excess = R_0 * (u + v) + R_0**2 * ((1 - u) * (1 - v) - u * v) - 1  # l + m - 1
below, above = {R_0: 1 / (1 + x)}, {R_0: 1 + x}
same_below = zk.prove_sign("$R_0 < 1$ gives $R_0' < 1$", excess, "<", where=below, ranges=ranges)
ABOVE = "$R_0 > 1$ gives $R_0' > 1$"
study.claim(
    "B5",
    "Section 3.1",
    "$R_0'$ and $R_0$ cross 1 together",
    same_below,
    zk.prove_sign(ABOVE, excess, where=above, ranges=ranges),
    repair="assume $a_7 < 1$, so that mosquito births alone cannot sustain the virus",
    repaired=[
        same_below,
        zk.prove_identity("$R_0 = 1$ gives $R_0' = 1$", excess, 0, where={R_0: 1}),
        zk.prove_sign(ABOVE, excess, where={v: w / R_0} | above, ranges=ranges),
    ],
)

# %% [markdown]
# ## Stability of the disease-free state
#
# ### It is locally stable exactly when $R_0 < 1$
#
# The paper cites the general theorem, so we check its hypotheses. We also take the direct route.
# Three eigenvalues are $-\mu$, $-\mu$ and $-k_4$; the rest are those of $F - V$, a quartic, to
# which the Routh-Hurwitz conditions apply. For this we trade four parameters for $R_0$, $u$, $v$
# and the share $w$ of $a_7$ that comes from exposed mothers.

# %%
z = sp.Symbol("z")
births = {
    r: v * w * r / a_7.subs(s, 0),
    s: v * (1 - w) * s / a_7.subs(r, 0),
}  # So that a_7 = v.
by_R_0 = {key: R_0 * value for key, value in births.items()} | {
    alpha_2: alpha_2 * u * R_0 / a_1,
    alpha_3: alpha_3 * (1 - u) * (1 - v) * R_0**2 / (a_3 * a_5),
}
quartic = zk.characteristic_polynomial((split.F - split.V).xreplace(by_R_0), z)
study.claim(
    "B6",
    "Lemma 3",
    "The disease-free state is stable if $R_0 < 1$ and unstable if $R_0 > 1$",
    zk.prove_threshold("It holds", model),
    zk.prove_hurwitz(
        "The Routh-Hurwitz conditions hold if $R_0 < 1$", quartic, z, where=below, ranges=ranges
    ),
)

# %% [markdown]
# ### Is it globally stable?
#
# The proof of Theorem 1 writes the infected states' equations as $x' = (F - V)\, x - f$, and needs
# $f \ge 0$ in $\Omega$. But when $N_h < \pi/\mu$ there are more mosquitoes for each person than at
# the disease-free state, and $f$ can be negative.
#
# The theorem survives. By (2), $N_h \to \pi/\mu$ whatever the infection does, and with that value
# in place $f \ge 0$. So for any $\varepsilon > 0$, in the end
# $x' \le ((1 + \varepsilon) F - V)\, x$, and by the comparison theorem $x \to 0$ if $R_0 < 1$. If
# $R_0 > 1$ the same bound holds from below near the disease-free state; as $F - V$ is irreducible,
# every infected start is pushed away from it, which gives uniform persistence. The endemic state is
# found in the next section.

# %%
limiting = model.subs({"N_h": pi / mu})
blocks = (split.F - split.V).strongly_connected_components()
study.claim(
    "B7",
    "Theorem 1",
    "The disease-free state attracts all of $\\Omega$ if "
    "$R_0 < 1$; the virus persists if $R_0 > 1$",
    zk.prove_linear_lyapunov("The proof's $f \\ge 0$ holds in $\\Omega$", model, Omega),
    repair=f"argue with the limiting system $N_h = \\pi/\\mu$, and {FEW_BIRTHS}",
    repaired=[
        balance,
        stays_inside,
        zk.prove_linear_lyapunov(
            "It holds in the limiting system", limiting, Omega, where=few_births
        ),
        zk.inspected("$F - V$ is irreducible", len(blocks) == 1),
    ],
)

# %% [markdown]
# ### Does Figure 2 illustrate it?
#
# Figure 2 is said to show the case $R_0 < 1$ at Table 2, where $R_0$ is in fact above 1. Infection
# does fade at first, but it returns once the population has shrunk to what Table 2 sustains. The
# caption leaves $I_h(0)$ and $I_v(0)$ open, so we scale those of the fit. Panels (c) and (d) add
# the long run, beside a case with a tenth of the mosquito recruitment.

# %%
years = np.append(0, np.geomspace(0.01, 10_000, 361))
fewer = run.changed(model, {"pi_1": run.parameters["pi_1"] / 10})
caption = "Biswas et al., Figure 2 (a, b), and the long run (c, d). Starts and spans are ours."
with study.figure("fig02_infection_over_time", caption, run, panels=4, height=2.2) as panels:
    short, long = {}, {}
    for scale in (1, 5, 10):
        start = run.initial | {name: scale * run.initial[name] for name in ("I_h", "I_v")}
        short[f"× {scale}"] = zk.simulate(model, run.parameters, start, 1.5 * times)
    for case in (run, fewer):
        label = f"$\\pi_1$ = {case.parameters['pi_1']:g}, {zk.r0_label(model, case.parameters)}"
        path = zk.simulate(model, case.parameters, case.initial, 365 * years)
        long[label] = path.set_axis(years)
    for column, (state, unit) in enumerate([("I_h", "people"), ("I_v", "mosquitoes")]):
        name = f"${state}$ ({unit})"
        zk.plot_curves(
            panels[column],
            {k: p[state] for k, p in short.items()},
            name,
            title="$I_h(0)$, $I_v(0)$",
        )
        curves = {label: path[state][1:] for label, path in long.items()}
        zk.plot_curves(panels[2 + column], curves, name, xlabel="time (years)", log=True)
        panels[2 + column].set(xscale="log", ylim=(1e-4, 1e6))
        panels[2 + column].minorticks_off()
        panels[2 + column].legend(loc="upper right")

# %%
paper_R_0 = zk.r0(model, paper.parameters)
late = zk.simulate(model, paper.parameters, paper.initial, [0, 365 * 1500]).iloc[-1]
study.claim(
    "B8",
    "Figure 2",
    "At Table 2, $R_0 < 1$ and the solution tends to the disease-free state",
    zk.observed("$R_0 < 1$", paper_R_0 < 1, f"it is {paper_R_0:.4g}"),
    zk.observed(
        "Infection ends", late["I_h"] < 1e-6, f"$I_h$ = {late['I_h']:.3g} after 1,500 years"
    ),
)

# %% [markdown]
# ## Endemic equilibria
#
# Given the forces of infection $\lambda_h$ on people and $\lambda_{vh}$ on mosquitoes, the
# equations are linear and fix every state.

# %%
lambda_h, lambda_vh = model.symbols("lambda_h lambda_vh")
lam, lam_v = sp.symbols("lambda lambda_v", positive=True)
steady = zk.steady_state_given(model, {lambda_h: lam, lambda_vh: lam_v})
short = dict(zip(sp.symbols("k_1:5 D"), (k_1, k_2, k_3, k_4, D), strict=True))
zk.show({state: zk.abbreviate(steady[state], short) for state in (S_h, I_h, S_v, E_v, I_v)})

# %% [markdown]
# Those states must in turn produce the forces, which is (5) and (6). Putting one into the other
# and dividing by $\lambda$ leaves the quadratic (7). Its coefficients, which the paper also calls
# $a_0$, $a_1$, $a_2$, are $A_0$, $A_1$, $A_2$ here. We scale them as the paper does.

# %%
force_5, force_6 = (zk.factor(model.expand(f).xreplace(steady)) for f in (lambda_vh, lambda_h))
loop = zk.factor(1 - force_6.xreplace({lam_v: force_5}) / lam)
A = zk.coefficients(sp.numer(loop), lam)
sign = sp.sign(zk.substitute(A[0], paper.parameters))
A = dict(zip(sp.symbols("A_0:3"), (sign * value for value in A), strict=True))
A_0, A_1, A_2 = A

# %%
load, share = k_4 * D + k_3 * k_4 * lam_v, k_1 * k_2 * (lam + mu)
brace = to_person * pi_1 * sigma_1 * lam_v / load + by_sex * pi * sigma * lam / share
uptake = k_3 * to_mosquito * mu * sigma
printed = {
    S_h: pi / (lam + mu),
    E_h: pi * lam / (k_1 * (lam + mu)),
    I_h: pi * sigma * lam / share,
    R_h: pi * sigma * gamma * lam / (share * mu),
    S_v: k_1 * pi * b_2 * alpha_1 * steady[I_v] * mu / pi / (k_1 * D + k_3 * k_4 * lam_v),
    E_v: k_4 * pi * b_2 * alpha_1 * steady[I_v] * mu / pi / load,
    I_v: pi_1 * sigma_1 * lam_v / load,
    lambda_vh: to_mosquito * mu * sigma * lam / share,
    lambda_h: pi / mu * brace,
    A_0: pi * k_1 * k_2 * k_4 * (uptake + k_1 * k_2 * D),
    A_1: pi * k_1 * k_2 * k_3 * k_4 * mu * (uptake + 2 * k_1 * k_2 * D)
    - mu * sigma * k_1 * k_2 * b_2**2 * alpha_1 * alpha_3 * pi_1 * mu * sigma_1
    - mu * sigma * (b_2 * alpha_3 * mu * sigma + k_1 * k_2 * k_4) * c * alpha_2 * pi * k_3 * k_4,
    A_2: pi * k_1**2 * k_2**2 * k_3 * k_4**3 * mu**2 * (1 - fraction),
}

# %%
mended = printed | {
    S_v: pi_1 * D / load,
    E_v: pi_1 * k_4 * lam_v / load,
    lambda_h: mu / pi * brace,
    A_1: mu * (1 - a_1) * printed[A_0]
    + pi * k_1**2 * k_2**2 * k_4 * mu * (D - k_3 * k_4 * a_3 * a_5),
    A_2: pi * k_1**2 * k_2**2 * k_4 * mu**2 * D * (1 - fraction),
}
derived = steady | {lambda_vh: force_5, lambda_h: force_6} | A
zk.show(
    A_1=r"\mu (1 - a_1) A_0 + \pi k_1^2 k_2^2 k_4 \mu\, (D - k_3 k_4 a_3 a_5)",
    A_2=r"\pi k_1^2 k_2^2 k_4 \mu^2 D \left(1 - a_1 - \frac{a_3 a_5}{1 - a_7}\right)",
)
study.claim(
    "B9",
    "(5)-(7)",
    "The endemic state and its quadratic are as printed",
    zk.prove_identities("The 12 formulae in the text we worked from", printed, derived),
    repair="use $\\mu/\\pi$ for $\\pi/\\mu$ in (6), and $S_v$, $E_v$, $A_1$ and $A_2$ as above",
    repaired=[zk.prove_identities("The 12 formulae", mended, derived)],
)

# %% [markdown]
# ### How many endemic states are there?
#
# Theorem 2 lists four cases. Cases (b) and (c), with endemic states at $R_0' \le 1$, need
# $A_1 < 0$. But the derived $A_1$ is positive whenever $R_0 \le 1$, so by Descartes' rule there is
# no positive root. Case (a) needs $a_7 < 1$: beyond that, $D < 0$ and $S_v$ would be negative.

# %%
quadratic = [mended[coefficient].xreplace(by_R_0) for coefficient in A]
sides = (below, {R_0: 1})
none_below = zk.all_of(
    "There is no endemic state if $R_0 \\le 1$",
    [
        zk.prove_identities("", {key: mended[key] for key in A}, A),
        *(zk.prove_sign("$A_1$", quadratic[1], where=side, ranges=ranges) for side in sides),
        *(zk.prove_root_count("", quadratic, 0, where=side, ranges=ranges) for side in sides),
    ],
)
one_above = zk.prove_root_count(
    "There is one if $R_0 > 1$", quadratic, 1, where={v: y / (1 + y) / R_0} | above, ranges=ranges
)
all_positive = [zk.prove_sign("", value, where=births, ranges=ranges) for value in steady.values()]

# %%
all_births = paper.parameters | {"r": 1, "s": 1}
count, R_prime = len(zk.equilibria(model, all_births).endemic), zk.evaluate(l_plus_m, all_births)
study.claim(
    "B10.1",
    "Theorem 2 (a), (d)",
    "There is one endemic state if $R_0' > 1$, and none in case (d)",
    zk.inspected(
        "There is one at Table 2 with $r = s = 1$",
        count == 1 or R_prime <= 1,
        f"$R_0'$ = {R_prime:.3g}, and an exact count gives {count}",
    ),
    repair="assume $a_7 < 1$, and use the derived coefficients",
    repaired=[one_above, zk.all_of("Its states are positive", all_positive), none_below],
)
study.claim(
    "B10.2",
    "Theorem 2 (b), (c)",
    "There can be one or two endemic states with $R_0' \\le 1$ and $a_7 < 1$",
    none_below.refutes("Such values exist"),
)
study.whole("B10", "Theorem 2", "The number of endemic states falls into the four cases")

# %% [markdown]
# These are the equilibria in this run of Table 2.

# %%
with zk.step("The equilibria"):
    zk.show_equilibria(zk.equilibria(model, run.parameters))

# %% [markdown]
# ### Is the endemic state stable?
#
# The proof of Theorem 3 is in an appendix that our copy lacks, so here is one of ours. Describe an
# endemic state by its two forces, the share $u$ of human infections that are sexual, and
# $a_7 = v < 1$. Apart from $z = -\mu$ and $z = -k_4$, the eigenvalues then satisfy
#
# $$\frac{(z + k_1)(z + k_2)(z + \mu + \lambda)}{k_1 k_2 (z + \mu)} = u + (1 - u) \frac{D}{M(z)},
# \qquad M(z) = M_0(z) + \lambda_v (z + k_3),$$
#
# where $M_0(z) = (z + k_3 - r b_1)(z + k_4) - s b_1 \sigma_1$.

# %%
N = pi / mu
endemic_at = {state: value.xreplace(births) for state, value in steady.items()}
by_forces = births | {
    alpha_1: alpha_1 * (1 - u) * lam * N / (to_person * endemic_at[I_v]),
    alpha_2: alpha_2 * u * lam * N / (by_sex * endemic_at[I_h]),
    alpha_3: alpha_3 * lam_v * N / (to_mosquito * endemic_at[I_h]),
}
endemic_jacobian = zk.factor(zk.jacobian(model, endemic_at | by_forces))
M_0 = ((z + k_3 - r * b_1) * (z + k_4) - s * b_1 * sigma_1).xreplace(births)
M, H = M_0 + lam_v * (z + k_3), (z + k_1) * (z + k_2) * (z + mu + lam)
reduced = H * M - k_1 * k_2 * (z + mu) * (u * M + (1 - u) * D.xreplace(births))

# %% [markdown]
# Suppose that $z = x + iy$ with $x \ge 0$. The left side then has modulus above 1. $M_0$ has two
# negative real roots $-d_1$ and $-d_2$, with $d_1 d_2 = D$, and $M(z)/(z + d_1)$ has real part at
# least $d_2$. So $|M| \ge D$, and the right side has modulus at most 1. No such eigenvalue exists.


# %%
def squared_modulus(*shifts):
    return sp.Mul(*((x + shift) ** 2 + y**2 for shift in shifts))


d_1, d_2 = sp.symbols("d_1 d_2", positive=True)
real_part = x + d_2 + lam_v * ((x + k_3) * (x + d_1) + y**2) / squared_modulus(d_1)
left_excess = squared_modulus(k_1, k_2, mu + lam) - (k_1 * k_2) ** 2 * squared_modulus(mu)
_, root_sum, root_product = zk.coefficients(M_0, z)
polynomial = zk.characteristic_polynomial(endemic_jacobian, z)
study.claim(
    "B11",
    "Theorem 3",
    "The endemic state is locally asymptotically stable whenever $R_0' > 1$",
    zk.prove_identity(
        "The eigenvalues satisfy that equation", (z + mu) * (z + k_4) * reduced, polynomial
    ),
    zk.prove_sign("The left side exceeds 1, even at $z = 0$", left_excess - (k_1 * k_2 * lam) ** 2),
    zk.prove_sign("$M_0(-k_4) < 0$, so its roots are real", M_0.subs(z, -k_4), "<", ranges=ranges),
    zk.all_of(
        "They are negative", [zk.prove_sign("", t, ranges=ranges) for t in (root_sum, root_product)]
    ),
    zk.prove_sign("The real part is at least $d_2$", real_part - d_2, ">="),
)

# %% [markdown]
# ## Is there a backward bifurcation?
#
# The abstract, Theorem 4 and Figure 3 report one in $\alpha_3$. It would need endemic states below
# the threshold, which B10 rules out, and it would contradict the paper's own Theorem 1. The direct
# test is the sign of Castillo-Chavez and Song's $a$ (the paper's $\phi$), from the null vectors of
# the Jacobian at $R_0 = 1$. We scale both vectors to 1 in $I_v$.

# %%
at_threshold = {symbol: value.subs(R_0, 1) for symbol, value in by_R_0.items()}
_, _, a_sum = zk.centre_manifold(model, at_threshold, scaled_by=I_v)
always_forward = zk.prove_sign("$a < 0$ for all parameters", a_sum, "<", ranges=ranges)

# %%
found = zk.bifurcation(model, paper_3.parameters, "alpha_3")
numbers = f"$\\alpha_3^*$ = {found.critical_value:.6g}, $a$ = {found.a:.6g}, $b$ = {found.b:.6g}"
study.claim(
    "B12",
    "Abstract, Theorem 4, Figure 3",
    "The model has a backward bifurcation",
    always_forward.refutes("It occurs at some values"),
    zk.observed("It occurs at Figure 3's values", found.direction == "backward", numbers),
)

# %% [markdown]
# ### Would our method find one?
#
# Let the disease kill at a rate $\delta$. Deaths leave more mosquitoes for each survivor, which is
# a feedback that can turn the branch backward. It does so when $\delta$ is large beside $\mu$, so
# we take Figure 3's values with $\mu = 0.02$ and $\delta = 0.3$. Both numbers are ours.

# %%
delta = sp.Symbol("delta", nonnegative=True)
lethal = model.with_flows(zk.Flow(source=I_h, target=None, rate=delta * I_h), name="lethal")
ours = {"mu": 0.02, "delta": 0.3}
control = zk.bifurcation(lethal, paper_3.parameters | ours, "alpha_3")
just_below = paper_3.parameters | ours | {"alpha_3": 0.9 * control.critical_value}
zk.say(
    f"With these deaths, $a$ = {control.a:.4g} and the bifurcation is **{control.direction}**.",
    f"These are the equilibria at $R_0$ = {zk.r0(lethal, just_below):.3g}.",
)
zk.show_equilibria(zk.equilibria(lethal, just_below))

# %%
caption = """Biswas et al., Figure 3, as α₃ varies: (a, b) the paper's equations; (c, d) with our
    μ = 0.02 and an added death rate δ = 0.3 from the disease."""
cases = [(model, run_3.parameters, (0.02, 6)), (lethal, run_3.parameters | ours, (0.3, 1.4))]
with study.figure("fig03_bifurcation", caption, run_3, panels=4, height=2.2) as panels:
    for (variant, values, span), row in zip(cases, (panels[:2], panels[2:]), strict=True):
        with zk.panel(*row):
            found = zk.bifurcation(variant, values, "alpha_3")
            grid = zk.values_about(variant, "alpha_3", found.critical_value, *span)
            diagram = zk.bifurcation_diagram(variant, values, "alpha_3", grid)
            for axes, state, unit in zip(
                row, ("I_h", "I_v"), ("people", "mosquitoes"), strict=True
            ):
                zk.plot_bifurcation(axes, diagram, state)
                axes.set_ylabel(f"${state}$ ({unit})")
            row[0].set_title(zk.bifurcation_label(found))

# %% [markdown]
# ### The Lyapunov function along trajectories
#
# This is the linear function $Q$ of Theorem 1 at Figure 3's values, with $\alpha_3$ cut to a tenth.
# One start has the full population. The other has a tenth of it, which is where the proof fails:
# $Q$ need not fall until $N_h$ has recovered.

# %%
mild = run_3.changed(model, {"alpha_3": run_3.parameters["alpha_3"] / 10})
with study.figure(
    "extra01_lyapunov", "The linear Lyapunov function from two starts.", mild
) as axes:
    curves = {}
    for label, scale in (("all people present", 1), ("a tenth of them", 0.1)):
        start = mild.initial | {"S_h": scale * mild.initial["S_h"]}
        path = zk.simulate(model, mild.parameters, start, 20 * np.linspace(0, 1, 101) ** 2)
        curves[label] = zk.linear_lyapunov(model, mild.parameters, path)
    zk.plot_curves(axes, curves, "$Q$")
    axes.set_title(zk.r0_label(model, mild.parameters))

# %% [markdown]
# ## The fit to French Polynesia
#
# The paper prints no data. We use the weekly suspected cases at sentinel sites, from the Centre
# d'hygiène et de salubrité publique as published by Kucharski et al. (2016, PLoS Negl Trop Dis
# 10(5):e0004726). They match the paper's first count and, below, its growth rate to seven digits.
#
# The paper fits $I_h$, the number who are infectious, to each week's new cases. We do the same, and
# then fit again from Table 2, letting each estimate move by a factor of up to 10. Holding $b_2$ and
# $c$ loses nothing but range, as B14 shows.

# %%
counts = pd.read_csv("../data/french_polynesia_2013.csv")
reported, weeks = counts["cases"].to_numpy(), np.arange(1, len(counts) + 1)
fridays = 7.0 * (weeks - 1)
fitted = zk.simulate(model, paper.parameters, paper.initial, fridays)
residuals = reported - fitted["I_h"].to_numpy()
estimated = ["b_2", "c", "alpha_1", "alpha_2", "alpha_3", "sigma", "gamma", "mu_1", "sigma_1"]
bounds = {
    name: (paper.parameters[name] / 10, min(10 * paper.parameters[name], 1))
    for name in estimated[2:]
}
refit = zk.fit_least_squares(
    model, paper.parameters, paper.initial, fridays, "I_h", reported, bounds
)

# %%
squares, centred = (residuals**2).sum(), residuals - residuals.mean()
explained = 1 - squares / ((reported - reported.mean()) ** 2).sum()
lag_1, chance = centred[1:] @ centred[:-1] / (centred @ centred), 1.96 / np.sqrt(len(weeks))
study.claim(
    "B13",
    "Section 4, Figure 4",
    "Table 2 is the least-squares fit, and its residuals are random",
    zk.observed("The curve follows the counts", explained > 0.9, f"$R^2$ = {explained:.3f}"),
    zk.observed(
        "No other values do 1% better",
        refit.sum_of_squares > 0.99 * squares,
        f"the sum of squares falls from {squares:,.0f} to {zk.number(refit.sum_of_squares, 3)}",
    ),
    zk.observed(
        "Successive residuals are uncorrelated",
        abs(lag_1) < chance,
        f"the correlation is {lag_1:.2f}, where chance allows {chance:.2f}",
    ),
)

# %%
caption = "Biswas et al., Figure 4. Week 1 ends on 11 October 2013. The refit starts from Table 2."
with study.figure("fig04_fit", caption, run, panels=3) as (curve, errors, bars):
    daily = zk.simulate(model, run.parameters, run.initial, np.arange(fridays[-1] + 1))["I_h"]
    weekly = daily[fridays].to_numpy()
    curve.plot(1 + daily.index / 7, daily, label="model")
    curve.plot(weeks, refit.fitted, "--", color=zk.style.GREY, label="refit")
    curve.plot(weeks, reported, "o", color=zk.style.RED, label="reported")
    errors.plot(weeks, reported - weekly, "o-", color=zk.style.RED, linewidth=0.6, label="residual")
    zk.mark_level(errors, 0)
    bars.bar(weeks - 0.2, weekly, 0.4, label="model")
    bars.bar(weeks + 0.2, reported, 0.4, color=zk.style.RED, label="reported")
    errors.set(xlabel="week", ylabel="reported minus model (cases)")
    for axes in (curve, bars):
        axes.set(xlabel="week", ylabel="cases")
        axes.margins(y=0.2)
        axes.legend(loc="upper right", handlelength=1.2, borderpad=0)
    study.record(peak_I_h=daily.max())

# %% [markdown]
# ### Can nine parameters be estimated?
#
# Table 2 gives each a 95% interval a few per cent wide. But they enter the equations only through
# these products, so doubling $b_2$ and halving $\alpha_1$ and $\alpha_3$ changes nothing.

# %%
products = zk.identifiable_products(model, estimated)
slopes = zk.log_sensitivities(model, paper.parameters, paper.initial, fridays, "I_h", estimated)
rank = int((zk.singular_values(slopes) > 1e-8).sum())
zk.say(", ".join(f"${zk.latex(term)}$" for term in products))
study.claim(
    "B14",
    "Table 2",
    "The data fix nine parameters within narrow intervals",
    zk.inspected(
        "The equations tell all nine apart", len(products) == 9, f"{len(products)} products"
    ),
    zk.observed("The sensitivities of the fitted curve have rank 9", rank == 9, f"rank {rank}"),
)

# %% [markdown]
# ### Why does the fitted curve turn?
#
# An outbreak usually turns when it runs short of susceptible people. Compare the start with the
# populations that Table 2 sustains, and then keep the mosquitoes at their starting number.

# %%
sustained = zk.disease_free_state(model, paper.parameters)
start_h, start_v = (zk.evaluate(total, paper.initial) for total in (people, mosquitoes))
steady_v = paper.parameters | {"pi_1": start_v * zk.evaluate(k_4, paper.parameters)}
ends = [
    zk.simulate(model, p, paper.initial, [0, fridays[-1]]).iloc[-1]
    for p in (paper.parameters, steady_v)
]
attack, attack_steady = (1 - end["S_h"] / zk.evaluate(people, end) for end in ends)
left_v = zk.evaluate(mosquitoes, ends[0]) / start_v


# %%
def in_balance(kind, start, level):
    detail = f"it starts at {start:,.0f} and sustains {level:,.0f}"
    return zk.observed(f"The number of {kind} is in balance", 0.5 < start / level < 2, detail)


study.claim(
    "B15",
    "Abstract, Section 4",
    "The fitted model depicts the outbreak",
    in_balance("people", start_h, sustained["S_h"]),
    in_balance("mosquitoes", start_v, sustained["S_v"]),
    zk.observed(
        "The fit does not hang on the mosquitoes dying out",
        attack_steady < 2 * attack,
        f"{left_v:.2%} of them are left and {attack:.1%} of people are infected; "
        f"with the mosquitoes kept steady, {attack_steady:.1%} are",
    ),
)

# %% [markdown]
# The notebook `outbreak` fits this model to new cases, with populations in balance.
#
# ## $R_0$ from the early growth
#
# The growth rate $\Lambda$ is the slope of weekly on cumulative cases over the first nine weeks.

# %%
growth = zk.early_growth_rate(reported[:9])
zk.say(
    f"The slope is {growth.rate:.8f} a week, with a standard error of {growth.standard_error:.7f}.",
    f"In those weeks the number of reporting sites went from {counts['sites'][0]} to as many as",
    f"{counts['sites'][:9].max()}, so part of the growth is growth in reporting.",
)
study.claim(
    "B16",
    "Section 5.1",
    "$\\Lambda = 0.21409791 \\pm 0.03426873$ a week",
    zk.agrees("The slope", growth.rate, "0.21409791"),
    zk.not_given("The margin is 0.03426873", "the paper does not say what it measures"),
    repair="read the margin as 1.96 standard errors, to three digits",
    repaired=[
        zk.agrees("The slope", growth.rate, "0.21409791"),
        zk.agrees(
            f"The margin ({1.96 * growth.standard_error:.6g})",
            1.96 * growth.standard_error,
            "0.0343",
        ),
    ],
)

# %% [markdown]
# Growth at the rate $\Lambda$ means that $\Lambda$ is an eigenvalue of $F - V$, which is (12). We
# solve that for the one term that involves the numbers of mosquitoes and people, and put the result
# into $l + m$.

# %%
Lambda = sp.Symbol("Lambda", positive=True)
growing = zk.characteristic_polynomial(split.F - split.V, Lambda)
linear_part, constant_part = zk.coefficients(growing, pi_1)
from_growth = {pi_1: -constant_part / linear_part}
B = by_sex * sigma * (Lambda**2 + (k_3 + k_4) * Lambda - r * b_1 * Lambda)
vertical = k_1 * k_2 * (k_4 * r * b_1 + sigma_1 * s * b_1)
main = (Lambda + k_3) * (Lambda + k_4) - r * b_1 * Lambda - k_4 * r * b_1 - s * b_1 * sigma_1
main *= (Lambda + k_1) * (Lambda + k_2)
printed_13, mended_13 = ((main - B + sign * vertical) / (k_1 * k_2 * k_3 * k_4) for sign in (-1, 1))


# %%
def agrees_at(weekly_rate, formula, published):
    def value(parameters):
        return zk.evaluate(formula, parameters, {"Lambda": weekly_rate / 7})

    name = f"At $\\Lambda$ = {weekly_rate:.4f} a week"
    return zk.agrees(name, value(paper.parameters), published, zk.rounding_slack(value, paper))


published = {0: "2.86985", -0.03426873: "2.46573", 0.03426873: "3.32158"}
study.claim(
    "B17",
    "(13), Section 5.1",
    "The growth rate gives $R_0$ = 2.86985, between 2.46573 and 3.32158",
    zk.prove_identity("(13) is $l + m$", printed_13, l_plus_m.xreplace(from_growth)),
    agrees_at(0.21409791, printed_13, published[0]),
    repair="reverse the sign of the last term of $B$, take $\\Lambda$ per day, and call it $R_0'$",
    repaired=[
        zk.prove_identity("(13) is $l + m$", mended_13, l_plus_m.xreplace(from_growth)),
        *(agrees_at(0.21409791 + shift, mended_13, text) for shift, text in published.items()),
    ],
)
true_R_0 = zk.evaluate(
    split.r0.xreplace(from_growth), paper.parameters, {"Lambda": growth.rate / 7}
)
zk.say(f"The next-generation $R_0$ that goes with this growth rate is {true_R_0:.6g}.")

# %% [markdown]
# ## The reproduction number over time
#
# The generation interval is the sum of four exponential stages. Formula (15) is its density by
# partial fractions, which we check through the Laplace transform. Our own version uses a matrix
# exponential, which also works when two rates are equal.

# %%
k, t = sp.symbols("k_1:5", positive=True), sp.Symbol("t", positive=True)
amplitudes = [sp.Mul(*k) / sp.Mul(*(k_j - k_i for k_j in k if k_j != k_i)) for k_i in k]
formula_15 = sum(size * sp.exp(-k_i * t) for size, k_i in zip(amplitudes, k, strict=True))
transform = sum(size / (z + k_i) for size, k_i in zip(amplitudes, k, strict=True))


def interval(parameters):
    return zk.generation_interval([zk.evaluate(rate, parameters) for rate in (k_1, k_2, k_3, k_4)])


study.claim(
    "B18",
    "(15)",
    "The generation interval has the density (15) and the mean $\\sum 1/k_i$",
    zk.inspected(
        "(15) is defined at $k_1 = k_2$", not formula_15.subs(k[0], k[1]).has(sp.zoo, sp.nan)
    ),
    repair="assume that the four rates differ",
    repaired=[
        zk.prove_identity("The density", transform, sp.Mul(*(k_i / (z + k_i) for k_i in k))),
        zk.prove_identity(
            f"The mean, which is {interval(paper.parameters).mean:.1f} days at Table 2",
            sum(1 / k_i for k_i in k),
            -transform.diff(z).subs(z, 0),
        ),
    ],
)

# %% [markdown]
# $R(t)$ in (14) is each week's cases divided by earlier cases, weighted by this density. The paper
# does not say how it turned the integral into a sum, nor which weeks it plots. We try every
# combination of the choices below, and accept a match in any of the first ten and last ten weeks.


# %%
def weekly_weights(parameters):
    spread, lags = interval(parameters), 7.0 * np.arange(len(weeks))
    return {
        "density at each week": 7 * spread.density(lags),
        "density at mid-week": 7 * spread.density(lags - 3.5),
        "density a week on": 7 * spread.density(lags + 7),
        "mass in the week before": spread.cumulative(lags) - spread.cumulative(lags - 7),
        "mass in the week after": spread.cumulative(lags + 7) - spread.cumulative(lags),
        "mass about each week": spread.cumulative(lags + 3.5) - spread.cumulative(lags - 3.5),
    }


rules = weekly_weights(paper.parameters)
plain = {name: zk.renewal_rt(reported, shares).to_numpy() for name, shares in rules.items()}
zk.show_table(pd.DataFrame(plain, [f"week {n}" for n in weeks]).iloc[[1, 3, 4, 19, 24]].T, digits=3)

# %%
misses = []
series = (reported, fitted["I_h"].to_numpy())
for cases, shares, length, rescale in product(series, rules.values(), range(2, 26), (0, 1)):
    R_t = zk.renewal_rt(cases, shares[:length] / shares[:length].sum() ** rescale).to_numpy()
    misses.append(max(np.nanmin(abs(R_t[:10] / 5.404 - 1)), np.nanmin(abs(R_t[-10:] / 0.2499 - 1))))
tried = (
    f"the weekly weights are not given; of {len(misses)} ways (6 rules, reported or fitted cases, "
    f"each cut-off, rescaled or not), the closest misses by {min(misses):.1%}"
)
ends_match = (
    zk.observed("The end points", True)
    if min(misses) < 5e-4
    else zk.not_given("The end points", tried)
)
study.claim(
    "B19",
    "Section 5.2",
    "$R(t)$ falls from 5.404 to 0.2499",
    zk.observed("It falls through 1 by every rule", all(R[4] > 1 > R[-1] for R in plain.values())),
    ends_match,
)

# %%
caption = """Biswas et al., Figure 5. In (c) the weights are the density at each week; the first
    weeks are high because no cases are known from before week 1."""
with study.figure("fig05_growth_and_rt", caption, run, panels=3) as (curve, line, renewal):
    curve.plot(weeks, reported, "o-", color=zk.style.RED, linewidth=0.6, label="reported")
    curve.set(xlabel="week", ylabel="new cases")
    total = reported[:9].cumsum()
    line.plot(total, reported[:9], "o", color=zk.style.RED, label="weeks 1-9")
    line.plot(total, growth.intercept + growth.rate * total, label=f"slope {growth.rate:.4f}")
    line.set(xlabel="cumulative cases", ylabel="new cases")
    line.legend()
    R_t = zk.renewal_rt(
        counts["cases"].set_axis(weeks), weekly_weights(run.parameters)["density at each week"]
    )
    zk.plot_curves(renewal, {"R(t)": R_t}, "$R(t)$", xlabel="week", log=True)
    zk.mark_level(renewal)

# %% [markdown]
# ## Sensitivity
#
# Table 2 gives the elasticities $(p / R_0')\, \partial R_0' / \partial p$. They turn out to be
# those of $l + m$, not of the fraction in (4). We allow for the rounding of the printed parameters.

# %%
table_2 = {
    "b_2": "1.9493", "pi_1": "0.9746", "alpha_1": "0.9746", "alpha_3": "0.9746", "mu": "0.9738",
    "sigma_1": "0.3312", "alpha_2": "0.0238", "c": "0.0238", "b_1": "0.0014", "s": "0.00091025",
    "r": "0.00047057", "sigma": "1.7402e-16", "mu_1": "-2.2590", "gamma": "-0.9979",
    "pi": "-0.9746", "p_1": "-0.1083", "p_2": "-0.0027", "q": "-0.00010137", "b": "-2.492e-05",
}  # fmt: skip
formulae = {
    name: model.symbols(name) * l_plus_m.diff(model.symbols(name)) / l_plus_m for name in table_2
}
indices_at = zk.function_of(formulae)
indices, slack = indices_at(paper.parameters), zk.rounding_slack(indices_at, paper)
of_R_0 = zk.elasticities(model, paper.parameters)
zk.show_table(
    pd.DataFrame({"Table 2": table_2}).assign(**{"of $l + m$": indices, "of $R_0$": of_R_0}),
    digits=5,
    symbols=True,
)


# %%
def by_differences(name):
    up, down = (paper.parameters | {name: paper.parameters[name] * f} for f in (1 + 1e-6, 1 - 1e-6))
    return (zk.evaluate(l_plus_m, up) / zk.evaluate(l_plus_m, down) - 1) / 2e-6


slips = {"sigma": "0.00031", "b": "-0.0239", "sigma_1": "0.3322"}
study.claim(
    "B20",
    "Table 2",
    "The 19 sensitivity indices of $R_0'$",
    zk.all_agree("They are those of $l + m$", indices, table_2, slack),
    repair="read 0.00031 for $\\sigma$, -0.0239 for $b$ and 0.3322 for $\\sigma_1$",
    repaired=[
        zk.all_agree("They are those of $l + m$", indices, table_2 | slips, slack),
        zk.all_agree(
            "Finite differences confirm the three", {n: by_differences(n) for n in slips}, slips
        ),
    ],
)

# %%
with study.figure("extra02_elasticities", "Elasticities of R₀ itself.", run, height=3.2) as axes:
    zk.plot_elasticities(axes, zk.elasticities(model, run.parameters))

# %% [markdown]
# ### How $R_0'$ depends on each parameter
#
# Figures 6 and 7 vary one parameter at a time. The ranges are ours.


# %%
def draw_r0(name, caption, spans):
    with study.figure(name, caption, run, panels=4, height=1.8) as panels:
        for axes, (parameter, span) in zip(panels, spans.items(), strict=True):
            grid = np.linspace(*span, 51)
            curve = pd.Series(zk.sweep(l_plus_m, run.parameters, **{parameter: grid}), grid)
            label = f"{zk.math_name(parameter)} ({run.entries[parameter].unit})"
            with zk.panel(axes):
                zk.plot_curves(axes, {"l + m": curve}, "$R_0'$", xlabel=label)
                zk.mark_level(axes)


rising = {"b_2": (0, 1), "alpha_1": (0, 1), "alpha_3": (0, 1), "pi_1": (0, 500)}
falling = {"mu_1": (0.04, 0.3), "gamma": (0.03, 0.5), "q": (0, 1), "p_1": (0, 1)}
draw_r0("fig06_r0_rising", "Biswas et al., Figure 6: R₀′ = l + m. The grey line is 1.", rising)
draw_r0("fig07_r0_falling", "Biswas et al., Figure 7: R₀′ = l + m. The grey line is 1.", falling)

# %% [markdown]
# With the other values held at Table 2, each curve is a rational function of one variable, so its
# shape can be settled exactly.

# %%
slopes, bends, at_zero = [], [], []
for name in [*rising, *falling]:
    symbol, label = model.symbols(name), zk.math_name(name)
    curve = zk.substitute(
        l_plus_m, {key: value for key, value in paper.parameters.items() if key != name}
    )
    slopes.append(zk.prove_sign(label, curve.diff(symbol), ">" if name in rising else "<"))
    is_straight = zk.factor(curve.diff(symbol, 2)) == 0
    bends.append(zk.inspected(label, is_straight == (name not in ("b_2", "mu_1", "gamma"))))
    at_zero += [curve.subs(symbol, 0)] if name in rising else []

# %%
shapes = [
    zk.all_of("Each rises or falls as stated", slopes),
    zk.all_of("Each is straight or curved as stated", bends),
]
floor = zk.substitute(a_1 + a_7 - a_1 * a_7, paper.parameters)
study.claim(
    "B21",
    "Figures 6, 7",
    "$R_0'$ rises from zero with four parameters and falls with four",
    *shapes,
    zk.inspected(
        "The rising curves start at zero", not any(at_zero), f"at {float(at_zero[0]):.4f}"
    ),
    repair="start them at $a_1 + a_7 - a_1 a_7$, since sex and births remain without bites",
    repaired=[*shapes, zk.prove_identity("They start there", at_zero, [floor] * 4)],
)

# %% [markdown]
# ### How infection depends on each parameter
#
# Figures 8 and 9 show $I_h$ at several levels of one parameter. Ours are 0.75, 1 and 1.25 times the
# value in use, or for a control its value, 0.3 and 0.6.


# %%
def sweeps(scenario, names, when):
    result = {}
    for name in names:
        value, ceiling = scenario.parameters[name], model.ranges.get(name, (0, np.inf))[1]
        levels = (
            [value, 0.3, 0.6]
            if name in ("q", "p_1", "p_2")
            else [0.75 * value, value, 1.25 * value]
        )
        levels = sorted({min(level, ceiling) for level in levels})
        result[name] = zk.simulate_levels(
            model, scenario.parameters, scenario.initial, when, name, levels
        )
    return result


def draw_sweeps(name, caption, names):
    with study.figure(name, caption, run, panels=5, height=2.1) as panels:
        for axes, (parameter, runs) in zip(panels, sweeps(run, names, times).items(), strict=True):
            zk.plot_levels(axes, runs, parameter, "I_h", "people")


raising, lowering = (
    ["b_2", "alpha_1", "alpha_3", "c", "alpha_2"],
    ["mu_1", "gamma", "q", "p_1", "p_2"],
)
draw_sweeps(
    "fig08_infection_rising", "Biswas et al., Figure 8, at levels of our choosing.", raising
)
draw_sweeps(
    "fig09_infection_falling", "Biswas et al., Figure 9, at levels of our choosing.", lowering
)

# %%
curves = {
    name: np.array([path["I_h"] for path in runs.values()])
    for name, runs in sweeps(paper, raising + lowering, np.arange(176)).items()
}
ordered = {name: np.sign(np.diff(rows[:, 1:], axis=0)) for name, rows in curves.items()}
spread = {name: rows[-1].max() / rows[0].max() for name, rows in curves.items()}
by_bites, by_contact = min(spread[n] for n in raising[:3]), max(spread[n] for n in raising[3:])
study.claim(
    "B22",
    "Figures 8, 9",
    "$I_h$ rises with five parameters and falls with five, and bites matter more than sex",
    zk.observed(
        "It is higher on every day at a higher level", all((ordered[n] > 0).all() for n in raising)
    ),
    zk.observed(
        "It is lower on every day for the other five", all((ordered[n] < 0).all() for n in lowering)
    ),
    zk.observed(
        "Bites move the peak more",
        by_bites > by_contact,
        f"by a factor of at least {by_bites:.2f}, against {by_contact:.2f}",
    ),
)

# %% [markdown]
# ## Ledger

# %%
study.finish()
