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
# - $R_0$, both theorems and every printed number hold.
# - The isolation rate behind those numbers is never given. It can be recovered, twice over.
# - The paper proves its theorems only in part. They are proved here for all parameters.
# - The endemic relations, two polynomial coefficients and the critical value have slips.
# - The normalised system assumes one mosquito for each person.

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
normalised = [
    (mu_1 * N_h - new_cases - mu_1 * S) / N_h,
    (omega * new_cases - k_1 * E) / N_h,
    ((1 - omega) * new_cases - (gamma_a + mu_1) * I_a) / N_h,
    (sigma_1 * E - k_2 * I_s) / N_h,
    (rho * I_s - (mu_1 + gamma) * J) / N_h,
    (alpha_1 * beta_2 * I_s * V_1 / N_h - k_3 * V_2) / N_v,
    (sigma_2 * V_2 - mu_2 * V_3) / N_v,
]

# %%
system_2 = list(model.rhs.values())
study.claim(
    "A1",
    "(1), (2)",
    "System (2) is system (1) in fractions",
    zk.prove_identity("The equation for $s$ agrees", system_2[0], normalised[0]),
    repair="assume $N_v = N_h$, since the bite term loses the factor $N_v / N_h$",
    repaired=[
        zk.prove_identity("All seven equations agree", system_2, normalised, where={N_v: N_h})
    ],
)

# %% [markdown]
# ### Do solutions stay positive?
#
# A region is never left if, on each of its faces, the flow points inward or along the face. Lemma 1
# asks only for a non-negative start, which allows more infected mosquitoes than there are
# mosquitoes.

# %%
fractions = {s + e + i_a + i_s + j: 1, v_2 + v_3: 1}
study.claim(
    "A2",
    "Lemma 1",
    "Solutions that start non-negative are positive ever after",
    zk.prove_invariant("No state turns negative", model),
    repair="assume $v_2 + v_3 \\le 1$, and conclude non-negativity, "
    "since zero infection stays zero",
    repaired=[
        zk.prove_invariant("No state turns negative", model, {v_2 + v_3: 1}),
        zk.prove_invariant("Each population's fractions sum to at most 1", model, fractions),
    ],
)

# %% [markdown]
# ## Equilibria
#
# ### Without infection, everyone is susceptible

# %%
disease_free = zk.disease_free_formula(model)
study.claim(
    "A3",
    "Section 3",
    "The disease-free state is $T_0 = (1, 0, 0, 0, 0, 0, 0)$",
    zk.prove_identity(
        "It is the derived state", [1, 0, 0, 0, 0, 0, 0], list(disease_free.values())
    ),
)

# %% [markdown]
# ### What holds at an endemic state?
#
# The relations (3) solve each equation for its own state. We do the same.

# %%
relations = {x: zk.factor(sp.solve(model.rhs[x], x)[0]) for x in model.states}
zk.show(relations)

# %%
force = alpha_2 * i_s + alpha_1 * beta_1 * v_3
printed_relations = {
    s: mu_1 / (force + mu_1),
    e: s * force * omega / k_1,
    i_a: s * force * omega / (gamma_a + mu_1),
    i_s: sigma_1 * e / k_2,
    j: rho * i_s / (gamma + mu_1),
    v_2: alpha_1 * beta_2 * i_s * (1 - v_3) / (alpha_1 * beta_2 * i_s + k_3),
    v_3: sigma_2 * v_2 / mu_2,
}
mended_relations = printed_relations | {i_a: s * force * (1 - omega) / (gamma_a + mu_1)}

# %%
T_star = zk.equilibria(model, paper_high.parameters).highest.state
as_printed = zk.evaluate(printed_relations[i_a], paper_high.parameters, T_star)
study.claim(
    "A4",
    "(3)",
    "The seven relations hold at an endemic state",
    zk.prove_identities("They are the derived ones", printed_relations, relations),
    zk.agrees("The relation for $i_a$ gives the paper's own value", as_printed, "0.0051"),
    repair="write $1 - \\omega$ for $\\omega$ in $i_a^*$",
    repaired=[zk.prove_identities("They are the derived ones", mended_relations, relations)],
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
R_01 = alpha_2 * sigma_1 * omega / (k_1 * k_2)
R_02 = alpha_1**2 * beta_1 * beta_2 * sigma_1 * sigma_2 * omega / (mu_2 * k_1 * k_2 * k_3)
printed_R_0 = R_01 / 2 + sp.sqrt(4 * R_02 + R_01**2) / 2
zk.show(R_01=R_01, R_02=R_02, R_0=r"\tfrac12 R_{01} + \tfrac12 \sqrt{4 R_{02} + R_{01}^2}")

# %%
printed_F, printed_V = sp.zeros(5), sp.diag(k_1, k_2, gamma + mu_1, k_3, mu_2)
printed_F[0, 1], printed_F[0, 4] = omega * alpha_2, omega * alpha_1 * beta_1
printed_F[3, 1] = alpha_1 * beta_2
printed_V[1, 0], printed_V[2, 1], printed_V[4, 3] = -sigma_1, -rho, -sigma_2
kept = [0, 2, 3, 4, 5]
study.claim(
    "A5",
    "(4)",
    "$F$, $V$ and $R_0$ are as printed",
    zk.prove_identity("$F$", printed_F, split.F.extract(kept, kept)),
    zk.prove_identity("$V$", printed_V, split.V.extract(kept, kept)),
    zk.prove_identity("$R_0$", printed_R_0, split.r0),
)

# %% [markdown]
# ### Which isolation rate did the paper use?
#
# Section 4 lists every parameter but $\rho$. Each of its two values of $R_0$ is an equation for
# $\rho$, and the two can be solved separately.


# %%
def check_printed_r0(id, scenario, printed):
    others = {name: value for name, value in scenario.parameters.items() if name != "rho"}
    equation = zk.substitute(split.r0, others) - float(printed)
    solved = float(sp.nsolve(equation, rho, (0, 10), solver="bisect", verify=False))
    study.claim(
        id,
        "Section 4",
        f"$R_0$ = {printed} for the {scenario.name} values",
        zk.not_given("It follows from the listed values", "$\\rho$ is not listed"),
        repair="supply $\\rho = 0.2$",
        repaired=[
            zk.agrees("Solving for $\\rho$ gives a round number", solved, "0.2000"),
            zk.agrees("$R_0$", zk.r0(model, scenario.parameters), printed),
        ],
    )


check_printed_r0("A11", paper_low, "0.183207")
check_printed_r0("A12", paper_high, "2.355895")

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
K = split.reduced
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
study.claim(
    "A6",
    "Lemma 2",
    "There is a unique positive endemic state if and only if $R_0 > 1$",
    zk.prove_root_count("One positive root if $R_0 > 1$", quadratic, 1, where=above, ranges=ranges),
    zk.prove_root_count("None if $R_0 = 1$", quadratic, 0, where=at, ranges=ranges),
    zk.prove_root_count("None if $R_0 < 1$", quadratic, 0, where=below, ranges=ranges),
    zk.all_of(
        "A positive root gives positive states",
        [zk.prove_sign(str(state), value, ranges=ranges) for state, value in at_force.items()],
    ),
)

# %%
published_state = ["0.235603", "0.005635", "0.0051", "0.010808", "0.010735", "0.019939", "0.066465"]
published_state = dict(zip(model.state_names, published_state, strict=True))
study.claim(
    "A13",
    "Section 4",
    "The seven numbers of $T^*$, at the isolation rate of A11",
    zk.all_agree("Each is within one unit of its last digit", T_star, published_state),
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
z = sp.Symbol("z")
jacobian = zk.jacobian(model, disease_free)
*linear, quartic = sorted(zk.characteristic_polynomial(jacobian, z).args, key=sp.count_ops)
a = dict(zip(sp.symbols("a_1:5"), zk.coefficients(quartic, z)[1:], strict=True))
zk.show({"J(T_0)": jacobian, r"\det(z I - J)": zk.latex(sp.Mul(*linear)) + " (z^4 + \\dots + a_4)"})

# %%
printed_a = [
    k_1 + k_2 + k_3 + mu_2,
    (mu_2 + k_3) * (k_2 + k_1) + mu_2 * k_3 + k_2 * k_1 * (1 - R_01),
    k_2 * (mu_2 * k_3 + mu_2 * k_1 * k_3 / k_2) + k_2 * (k_3 + mu_2 * k_1) * (1 - R_01),
    mu_2 * k_2 * k_1 * k_3 * (1 - R_01 + R_02),
]
printed_a = dict(zip(a, printed_a, strict=True))
mended_a = printed_a | {
    sp.Symbol("a_3"): mu_2 * k_3 * (k_1 + k_2) + k_2 * (k_3 + mu_2) * k_1 * (1 - R_01),
    sp.Symbol("a_4"): mu_2 * k_2 * k_1 * k_3 * (1 - R_01 - R_02),
}

# %%
study.claim(
    "A7",
    "(5)",
    "The coefficients $a_1$ to $a_4$ are as printed",
    zk.prove_identities("They are the derived ones", printed_a, a),
    repair="in $a_3$ bracket $(\\sigma_2 + 2 \\mu_2)(\\sigma_1 + \\mu_1)$, "
    "and in $a_4$ write $1 - R_{01} - R_{02}$",
    repaired=[zk.prove_identities("They are the derived ones", mended_a, a)],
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
study.claim(
    "A8",
    "Theorem 1",
    "$T_0$ is locally asymptotically stable if $R_0 < 1$",
    zk.not_given("The conditions (6) hold in general", "two are checked at one set of values"),
    repair="prove them for all parameters, with the coefficients of A7",
    repaired=[
        *(zk.prove_sign(f"${k} > 0$", h, where=below, ranges=ranges) for k, h in hurwitz.items()),
        zk.prove_sign("$a_4 < 0$ if $R_0 > 1$", hurwitz["a_4"], "<", where=above, ranges=ranges),
    ],
)

# %% [markdown]
# The last line adds the converse, which the paper's conclusion states. More is true. For the linear
# function $Q$ of Shuai and van den Driessche, $Q' \le (R_0 - 1)\, w \cdot x$ wherever the
# hypotheses below hold. They also give $x' \le (F - V)\, x$ for the infected states $x$, so by the
# comparison theorem infection dies out from every start if $R_0 < 1$.

# %%
zk.prove_linear_lyapunov("The hypotheses hold for all fractions", model, fractions)

# %% [markdown]
# ### Where is the threshold?
#
# The paper takes $\beta_1$ as its bifurcation parameter $\varphi$. $R_0 = 1$ exactly when
# $R_{01} + R_{02} = 1$, which we solve for $\beta_1$.

# %%
critical = zk.factor(sp.solve(split.polynomial(z).subs(z, 1), beta_1)[0])
printed_critical = (2 * mu_2 * k_1 * k_3 * k_2 - alpha_2 * omega * mu_2 * k_3) / (
    2 * alpha_1**2 * beta_2 * alpha_1 * sigma_2 * omega
)
mended_critical = mu_2 * k_3 * (k_1 * k_2 - alpha_2 * sigma_1 * omega)
mended_critical /= alpha_1**2 * beta_2 * sigma_1 * sigma_2 * omega
zk.show({r"\varphi^*": mended_critical})

# %%
at_printed = zk.evaluate(printed_critical, paper_high.parameters)
at_mended = zk.evaluate(mended_critical, paper_high.parameters)
R_0_there = zk.r0(model, paper_high.parameters | {"beta_1": at_printed})
study.claim(
    "A9",
    "Proof of Theorem 2",
    "$R_0 = 1$ at the printed $\\varphi^*$",
    zk.prove_identity("It is the derived value", printed_critical, critical),
    zk.agrees(f"$R_0$ at the printed $\\varphi^*$ = {at_printed:.4g}", R_0_there, "1.0000"),
    repair="drop both 2s, put $\\sigma_1$ for the last $\\alpha_1$, and multiply $\\alpha_2$ by "
    f"$\\sigma_1$, which gives {at_mended:.6g}",
    repaired=[zk.prove_identity("It is the derived value", mended_critical, critical)],
)

# %% [markdown]
# ### The bifurcation is forward
#
# Castillo-Chavez and Song's $a$ and $b$ come from the right and left null vectors of the Jacobian
# at $R_0 = 1$. If $a < 0 < b$, a stable endemic branch leaves the threshold towards $R_0 > 1$. We
# scale both vectors to 1 in $v_3$.

# %%
at_threshold = {symbol: value.subs(R_0, 1) for symbol, value in by_R_0.items()}
right, left, a_sum = zk.centre_manifold(model, at_threshold, scaled_by=v_3)
b_sum = left.dot(jacobian.diff(beta_1) * right)
zk.show({r"\text{right}_e": right[1], r"\text{left}_e": left[1]}, b=zk.factor(b_sum))

# %%
printed_ratio = mu_2 / sigma_2  # The paper's v_2 / v_7, which is the entry for e.
study.claim(
    "A10.1",
    "(7)",
    "$a < 0 < b$ at the threshold",
    zk.prove_identity("The printed left null vector", printed_ratio, left[1], where=at_threshold),
    repair="use the derived null vectors",
    repaired=[
        zk.prove_sign("$a < 0$", a_sum, "<", ranges=ranges),
        zk.prove_sign("$b > 0$", b_sum, ">", ranges=ranges),
    ],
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
restored = [eight.rhs[state].subs(v_1, 1 - v_2 - v_3) for state in model.states]
study.claim(
    "A10.2",
    "Theorem 2",
    "$T^*$ is locally asymptotically stable if $R_0 > 1$",
    zk.not_given("The proof covers every $R_0 > 1$", "it covers only $R_0$ near 1"),
    repair="use the Goh-Volterra function, which shows global stability",
    repaired=[
        zk.prove_identity("Restoring $v_1$ leaves the system as it was", restored, system_2),
        volterra.check,
        volterra.lasalle,
    ],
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
def ends_at(scenario, state):
    end = trajectory(scenario, [0, 10_000]).iloc[-1]
    return max(abs(end[str(name)] - float(value)) for name, value in state.items()) < 1e-6


study.claim(
    "A16",
    "Figures 1-4",
    "The simulations approach $T_0$ and $T^*$",
    zk.observed(
        "The first is within 1e-6 of $T_0$ on day 10,000", ends_at(paper_low, disease_free)
    ),
    zk.observed("The second is as close to $T^*$", ends_at(paper_high, T_star)),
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
table_1 = {
    "alpha_1": "0.820508", "alpha_2": "0.179492", "beta_1": "0.410254", "beta_2": "0.410254",
    "mu_1": "-0.015956", "mu_2": "-0.504927", "gamma_a": "0", "gamma_s": "-0.152427",
    "omega": "0.589746", "rho": "-0.426799", "sigma_1": "0.005435", "sigma_2": "0.094673",
    "gamma": "0",
}  # fmt: skip
indices = zk.elasticities(model, paper_high.parameters)
zk.show_table(pd.DataFrame({"Table 1": table_1}).assign(computed=indices), digits=6, symbols=True)

# %%
study.claim(
    "A14",
    "Table 1",
    "The 13 sensitivity indices, at the isolation rate of A11",
    zk.all_agree("Each is within one unit of its last digit", indices, table_1),
)

# %%
slope = zk.evaluate(split.r0.diff(alpha_1), paper_high.parameters)
relative = zk.evaluate(alpha_1 * split.r0.diff(alpha_1) / split.r0, paper_high.parameters)
study.claim(
    "A17",
    "After Table 1",
    "One unit more of $\\alpha_1$ adds 0.820508 units to $R_0$",
    zk.agrees("The slope of $R_0$ in $\\alpha_1$", slope, table_1["alpha_1"]),
    repair="read per cent for unit",
    repaired=[zk.agrees("The relative slope", relative, table_1["alpha_1"])],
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
needed = zk.critical_value(model, paper_high.parameters, "rho")
study.claim(
    "A15",
    "Figure 5",
    "More isolation lowers $R_0$ and infection",
    zk.prove_sign("$R_{01}$ falls with $\\rho$", R_01.diff(rho), "<"),
    zk.prove_sign("$R_{02}$ falls with $\\rho$", R_02.diff(rho), "<"),
    zk.trend("The peak of $i_a$ falls", peaks.loc["i_a"], "falling"),
    zk.trend("The peak of $i_s$ falls", peaks.loc["i_s"], "falling"),
    zk.observed("$R_0 < 1$ is within reach", needed > 0, f"for $\\rho$ above {needed:.6g} a day"),
)

# %% [markdown]
# ## Ledger

# %%
study.finish()
