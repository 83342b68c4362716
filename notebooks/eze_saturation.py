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
# - Both formulae for $R_0$ hold, and so do the three stability theorems, with repaired proofs.
# - The feasible region is invariant only without infected births, or with a larger bound.
# - The simulations are said to have $R_0 < 1$, but Table 1 puts it above 1 and the virus returns.
# - A lower mosquito death rate raises infection; the paper reports the reverse.
# - Infected births change the simulated outbreak by far too little to see.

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
to_people = b * beta_H * S_H * I_m / (1 + V_H * I_m)
to_mosquitoes = b * beta_m * S_m * I_H / (1 + V_m * I_H)
system_3 = {
    S_H: b_H - to_people - mu_H * S_H,
    E_H: to_people + p * b_H * E_H + q * b_H * I_H - G_1 * E_H,
    I_H: alpha_H * E_H - G_2 * I_H,
    R_H: gamma_H * I_H - mu_H * R_H,
    S_m: b_m - to_mosquitoes - mu_m * S_m,
    E_m: to_mosquitoes - G_3 * E_m,
    I_m: alpha_m * E_m - mu_m * I_m,
}

# %%
system_2_1 = {x: rhs.subs({beta_H: b_H, beta_m: b_m}) for x, rhs in system_3.items()}
system_2_3 = {x: rhs.subs(1 + V_m * I_H, 1 + V_H * I_m) for x, rhs in system_3.items()}
system_2_3[E_H] = to_people - G_1 * E_m
study.claim(
    "E1",
    "(2.1), (2.3)",
    "These are the system that the paper analyses",
    zk.prove_identities("(2.1), in the text we worked from", system_2_1, model.rhs),
    zk.prove_identities("(2.3), likewise", system_2_3, special.rhs),
    repair="take (3.32)-(3.38) as the system",
    repaired=[zk.prove_identities("They are the declared model", system_3, model.rhs)],
)

# %% [markdown]
# ### Do solutions stay in $\Omega$?
#
# $\Omega$ is the set of non-negative states with $N_H \le b_H/\mu_H$ and $N_m \le b_m/\mu_m$. A
# region is never left if, on each face, the flow points inward or along the face. The proof of
# Theorem 1 drops the infected births when it adds up the human equations. They come on top of
# $b_H$, and so they carry $N_H$ past its bound.

# %%
N_H, N_m = S_H + E_H + I_H + R_H, S_m + E_m + I_m
Omega = {N_H: b_H / mu_H, N_m: b_m / mu_m}
zk.show({"N_H'": sp.expand(sum(model.rhs[x] for x in N_H.args)).collect(mu_H)})

# %%
h, x, y = sp.symbols("h x y", positive=True)
wider = Omega | {N_H: b_H / (mu_H * (1 - 1 / (1 + h)))}
at_most = {p: mu_H / b_H / (1 + h) / (1 + x), q: mu_H / b_H / (1 + h) / (1 + y)}
study.claim(
    "E2",
    "Theorem 1",
    "Solutions are confined to $\\Omega$",
    zk.prove_invariant("$\\Omega$ is never left", model, Omega),
    repair="assume $p = q = 0$, or widen the bound to $b_H / (\\mu_H - \\max(p, q)\\, b_H)$ where "
    "that is positive",
    repaired=[
        zk.prove_invariant("$\\Omega$ is never left if $p = q = 0$", special, Omega),
        zk.prove_invariant("The wider region is never left", model, wider, where=at_most),
    ],
)

# %%
study.claim(
    "E3",
    "Theorem 2",
    "Solutions stay non-negative",
    zk.prove_sign("(3.12), $S_H' > b_H - \\mu_H S_H$", model.rhs[S_H] - (b_H - mu_H * S_H)),
    repair="argue from the flow across each face, since (3.12) and (3.26) point the wrong way",
    repaired=[zk.prove_invariant("No state turns negative", model)],
)

# %% [markdown]
# ## Equilibria
#
# The relations (3.39) isolate the linear loss term of each equation. We do the same. We read the
# $b b_m$ in $S_m^*$ as $b \beta_m$, as in (2.1).

# %%
loss = {S_H: mu_H, E_H: G_1 - p * b_H, I_H: G_2, R_H: mu_H, S_m: mu_m, E_m: G_3, I_m: mu_m}
relations = {state: zk.factor(state + model.rhs[state] / rate) for state, rate in loss.items()}
zk.show({E_H: relations[E_H], E_m: relations[E_m]})

# %%
full_H, full_m = 1 + V_H * I_m, 1 + V_m * I_H
printed = {
    S_H: (b_H + b_H * V_H * I_m - b * beta_H * S_H * I_m) / (full_H * mu_H),
    E_H: (b * beta_H * S_H * I_m - full_H * q * b_H * I_H) / (full_H * (G_1 - p * b_H)),
    I_H: alpha_H * E_H / G_2,
    R_H: gamma_H * I_H / mu_H,
    S_m: (b_m + b_m * V_m * I_H - b * beta_m * S_m * I_H) / (full_m * mu_m),
    E_m: b * beta_m * S_H * I_m / (full_m * G_3),
    I_m: alpha_m * E_m / mu_m,
}
mended = printed | {E_H: printed[E_H].subs(q, -q), E_m: printed[E_m].subs({S_H: S_m, I_m: I_H})}

# %%
study.claim(
    "E4",
    "(3.39)",
    "The seven relations hold at a steady state",
    zk.prove_identities("They are the derived ones", printed, relations),
    repair="add the term in $q$ in $E_H^*$, and write $S_m I_H$ for $S_H I_m$ in $E_m^*$",
    repaired=[zk.prove_identities("They are the derived ones", mended, relations)],
)

# %%
disease_free = zk.disease_free_formula(model)
printed_state = [b_H / mu_H, 0, 0, 0, b_m / mu_m, 0, 0]
study.claim(
    "E5",
    "After (3.39)",
    "The disease-free state is $(b_H/\\mu_H, 0, 0, 0, b_m/\\mu_m, 0, 0)$",
    zk.prove_identity("It is the derived state", printed_state, list(disease_free.values())),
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
born = G_2 * p * b_H + q * b_H * alpha_H
bitten = 4 * b_H * b_m * b**2 * beta_H * beta_m * G_1 * G_2 * alpha_H * alpha_m
root = sp.sqrt(G_3 * mu_H * (bitten + G_3 * born**2 * mu_H * mu_m**2))
printed_R_0 = (G_3 * born * mu_H * mu_m + root) / (2 * G_1 * G_2 * G_3 * mu_H * mu_m)
z = sp.Symbol("z")
study.claim(
    "E6",
    "After (3.40)",
    f"$R_0$ with infected births, which is {zk.r0(model, paper.parameters):.8g} at Table 1",
    zk.prove_identity("It is an eigenvalue of $K$", split.polynomial(z).subs(z, printed_R_0), 0),
    zk.prove_identity("It is the larger one", printed_R_0.subs(root, 0), split.reduced.trace() / 2),
)

# %%
to_H = b * beta_H * b_H * alpha_H / (mu_H * G_1 * G_2)
to_m = b * beta_m * b_m * alpha_m / (mu_m**2 * G_3)
special_R_0 = zk.r0_formula(special)
numbers = [zk.evaluate(value, paper.parameters) for value in (special_R_0, to_H, to_m)]
study.claim(
    "E7",
    "After (3.40)",
    "With $p = q = 0$, $R_0^2 = R_H R_m$",
    zk.prove_identity(
        "It holds, and gives {:.8g} from {:.6g} and {:.6g} at Table 1".format(*numbers),
        to_H * to_m,
        special_R_0**2,
    ),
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
R_0, u, w = sp.symbols("R_0 u w", positive=True)
ranges = model.ranges | {"u": (0, 1), "w": (0, 1)}
by_R_0 = {
    p: u * w * R_0 * G_1 / b_H,
    q: u * (1 - w) * R_0 * G_1 * G_2 / (b_H * alpha_H),
    beta_H: beta_H * (1 - u) * R_0**2 / (to_H * to_m),
}
jacobian = zk.jacobian(model, disease_free)
quartic = zk.characteristic_polynomial((split.F - split.V).xreplace(by_R_0), z)
below, above = {R_0: 1 / (1 + x)}, {R_0: 1 + x}

# %%
diagonal = sp.Mul(*(z - entry for entry in jacobian.diagonal()))
leading = zk.equilibria(model, paper.parameters)[0].eigenvalues[0].real
study.claim(
    "E8",
    "Theorem 3.3",
    "The disease-free state is stable if $R_0 < 1$ and unstable if $R_0 > 1$",
    zk.prove_identity(
        "The eigenvalues are the diagonal", diagonal, zk.characteristic_polynomial(jacobian, z)
    ),
    zk.observed("They are negative at Table 1", leading < 0, f"one is {leading:+.6g}"),
    repair="use the whole characteristic polynomial",
    repaired=[
        zk.prove_hurwitz(
            "The Routh-Hurwitz conditions hold if $R_0 < 1$", quartic, z, where=below, ranges=ranges
        ),
        zk.prove_sign(
            "Its constant term is negative if $R_0 > 1$",
            quartic.subs(z, 0),
            "<",
            where=above,
            ranges=ranges,
        ),
        zk.prove_threshold("A second proof", model),
    ],
)

# %% [markdown]
# ### Without infected births, it attracts all of $\Omega$ if $R_0 \le 1$
#
# Theorem 3.4 uses a linear function $L$. As printed in (3.42) it has $I_H$ twice and no $I_m$. With
# the four infected states in order, as the rest of the proof has them, $L' \le 0$. It is zero only
# where $I_H = I_m = 0$, and the only invariant set there leads to the disease-free state, so
# LaSalle's principle applies.

# %%
C = [to_m * alpha_H / (G_1 * G_2), to_m / G_2, R_0 * alpha_m / (G_3 * mu_m), R_0 / mu_m]


def slope(states):
    derivative = sum(weight * special.rhs[state] for weight, state in zip(C, states, strict=True))
    return derivative.xreplace({beta_H: beta_H * R_0**2 / (to_H * to_m)})


in_Omega, ordered = zk.inside(special, Omega), slope([E_H, I_H, E_m, I_m])
bound_H, bound_m = -R_0 * to_m * V_m * I_H**2 / full_m, -(R_0**2) * V_H * I_m**2 / full_H
zk.show({r"\text{bound on } L'": bound_H + bound_m})

# %%
study.claim(
    "E9",
    "Theorem 3.4",
    "With $p = q = 0$, the disease-free state is globally stable in $\\Omega$ if $R_0 \\le 1$",
    zk.prove_sign(
        "$L' \\le 0$ for (3.42)", slope([E_H, I_H, I_H, E_m]), "<=", where=in_Omega | below
    ),
    repair="read $C_3 E_m + C_4 I_m$ in (3.42)",
    repaired=[
        zk.prove_sign(
            "$L'$ is at most that bound", ordered - bound_H - bound_m, "<=", where=in_Omega | below
        ),
        zk.prove_sign("Its term in $I_H$ is negative", bound_H, "<"),
        zk.prove_sign("Its term in $I_m$ is negative", bound_m, "<"),
        zk.prove_linear_lyapunov(
            "The function of Shuai and van den Driessche works too", special, Omega
        ),
    ],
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
loop = (1 - on_H.xreplace({lam_m: on_m}) / lam).xreplace(by_R_0).subs(u, 0)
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
C_2 = b * beta_m * star[S_m] * alpha_m / (G_2 * G_3 * full_m * mu_m)
C_3 = G_1 * G_2 * full_H * full_m / (b**2 * beta_m * star[S_m] * beta_H * star[S_H] * alpha_H)
C_1, C_4 = C_2 * alpha_H / G_1, C_3 * G_3 / alpha_m
weights = {S_H: C_1, E_H: C_1, I_H: C_2, S_m: C_3, E_m: C_3, I_m: C_4}
constant = {state: weight.xreplace(star) for state, weight in weights.items()}
volterra = zk.goh_volterra("$L' \\le 0$", special, list(weights), weights=constant)
zk.show({"L' / I_m^*": sp.Add(*(term / star[I_m] for term in volterra.terms))})

# %%
study.claim(
    "E10",
    "Theorem 3.5",
    "With $p = q = 0$, the endemic state is globally stable if $R_0 > 1$",
    zk.inspected("The weights are constants", not sp.Tuple(*weights.values()).has(*model.states)),
    repair="take the weights at the equilibrium",
    repaired=[exists, volterra.check, volterra.lasalle],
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
paper_R_0 = zk.r0(model, paper.parameters)
late = zk.simulate(model, paper.parameters, paper.initial, [0, 3e6]).iloc[-1]
start, cap = zk.evaluate(N_H, paper.initial), zk.evaluate(Omega[N_H], paper.parameters)
study.claim(
    "E11",
    "Figures 2 and 7",
    "The simulations have $R_0 < 1$ and end in eradication",
    zk.observed("$R_0 < 1$", paper_R_0 < 1, f"it is {paper_R_0:.4g}"),
    zk.observed(
        "Infection ends",
        late["I_H"] < 1e-9,
        f"it settles at $S_H$ = {late['S_H']:.6g}, $I_H$ = {late['I_H']:.6g}",
    ),
    zk.observed(
        "The start is in $\\Omega$", start <= cap, f"$N_H$ = {start:.0f} against {cap:.3g}"
    ),
)

# %%
fine = np.arange(10_001) / 100
sick = zk.simulate(model, paper.parameters, paper.initial, fine)["I_H"]
peak = f"{sick.max():.4g} on day {sick.idxmax():.3g}"
tail = f"it is {sick[55.0]:.4g}, and is last above 1 on day {sick[sick >= 1].index.max():.1f}"
study.claim(
    "E12.1",
    "Figure 2",
    "$I_H$ peaks within 10 days",
    zk.observed("It does", sick.idxmax() <= 10, peak),
)
study.claim(
    "E12.2",
    "Figure 2",
    "$I_H$ is gone by day 55",
    zk.observed("It is below one person", sick[55.0] < 1, tail),
)
study.whole("E12", "Figure 2", "$I_H$ peaks within 10 days and is gone by day 55")
with zk.step("The peak"):
    study.record(peak_I_H=zk.simulate(model, run.parameters, run.initial, times)["I_H"].max())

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
halved = zk.r0(model, paper.parameters | {"mu_m": paper.parameters["mu_m"] / 2})
raises = zk.prove_sign("$R_H R_m$ falls as $\\mu_m$ rises", (to_H * to_m).diff(mu_m), "<")
study.claim(
    "E14",
    "Figure 6",
    "Lowering $\\mu_m$ lowers infection",
    zk.trend("The peak of $I_H$ rises with $\\mu_m$", peaks("mu_m", "I_H"), "rising"),
    zk.observed("Halving $\\mu_m$ lowers $R_0$", halved < paper_R_0, f"it becomes {halved:.3g}"),
    raises.refutes("It lowers $R_0$ at some values"),
)

# %% [markdown]
# ### Do infected births delay the end of the outbreak?

# %%
draw_all_states("fig07_without_infected_births", "Eze et al., Figure 7 (a, b).", {"p": 0, "q": 0})

# %%
without = zk.simulate(special, special.restrict(paper.parameters), paper.initial, fine)["I_H"]
gap, delay = sick - without, sick[sick >= 1].index.max() - without[without >= 1].index.max()
study.claim(
    "E15",
    "Figures 2 and 7",
    "Infected births delay eradication from day 35 to day 55",
    zk.observed(
        "$I_H$ falls below 1 at least ten days later",
        delay >= 10,
        f"{delay:.1f} days later; the two curves differ by at most {gap.abs().max():.1g}",
    ),
)
study.claim(
    "E16",
    "Abstract",
    "Infected births add to infection",
    zk.observed(
        "$I_H$ is higher with them from day 1 on",
        (gap[1.0:] > 0).all(),
        f"by {gap.sum() / without.sum():.1g} of the total",
    ),
)

# %% [markdown]
# ## Ledger

# %%
study.finish()
