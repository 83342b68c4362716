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
# # One outbreak, fitted with care
#
# What do the counts of one outbreak really support? We fit the model of Biswas et al. to new cases,
# with a reporting fraction, negative-binomial noise and populations in balance, and we fit only
# what the counts can identify.
#
# The default is French Polynesia, 2013-14: weekly suspected cases at sentinel sites, from the
# Centre d'hygiène et de salubrité publique as published by Kucharski et al. (2016, PLoS Negl Trop
# Dis 10(5):e0004726). `zika run outbreak -p cases FILE -p population N` does the same for your
# file.

# %% tags=["parameters"]
cases = None  # A CSV, TSV or xlsx file; None is French Polynesia
population = None  # The number of people; needed with your own file
place = None  # A name for the text and the captions
effort = None  # A column with the number of reporting sites
column = None  # The column or columns of counts
where = None  # Which rows to keep, as in zk.read_cases
date_column = None  # The column of dates
date_order = None  # dmy, mdy or ymd, where the dates leave it open
weeks = None  # How weeks are numbered: mmwr or iso
cumulative = None  # True if the counts are running totals
missing = None  # What a missing count means: zero or unknown
repeats = None  # "sum" adds up the rows of one date
decimal = None  # The decimal mark: "." or ","
sheet = None  # The sheet of a workbook
encoding = None  # The encoding of a text file
latent_days = 6  # Mean days from infection to infectiousness in people (our value)
infectious_days = 5  # Mean days for which a person is infectious (our value)
incubation_days = 10  # Mean days from infection to infectiousness in mosquitoes (our value)
mosquito_days = 8  # A mosquito's mean life, in days (our value)
window = None  # Steps in each estimate of R(t); None is 7 days or 2 weeks
starts = 12  # Starting points for the fit
draws = 200  # Bootstrap draws

# %%
import numpy as np
import pandas as pd

import zika_core as zk
from zika_core.models.papers.biswas import in_balance

study = zk.Study("outbreak", globals())
settings, model, paper = study.settings, study.model, study.printed("table2")
is_polynesia = settings["cases"] is None
paper_people, paper_mosquitoes = (sum(paper.initial[str(x)] for x in g) for g in model.populations)
if not is_polynesia and settings["population"] is None:
    raise zk.ZikaError("Give the number of people too, for example -p population 102225.")

# %% [markdown]
# ## The counts

# %%
file = settings["cases"] or "../data/french_polynesia_2013.csv"
names = "where date_column date_order weeks repeats decimal sheet encoding".split()
shared = {name: settings[name] for name in names}
own = {name: settings[name] for name in ("column", "cumulative", "missing")}
counts = zk.read_cases(file, **shared, **own)
step, people = counts.attrs["step"], settings["population"] or paper_people
where_it_was = settings["place"] or ("French Polynesia" if is_polynesia else counts.attrs["file"])
zk.say(
    f"**{zk.escape(where_it_was)}**, with {people:,.0f} people.",
    *map(zk.escape, zk.describe_cases(counts)),
)

# %%
relative_effort = pd.Series(1.0, counts.index)
if sites_column := settings["effort"] or ("sites" if is_polynesia else None):
    sites = zk.read_cases(file, column=sites_column, cumulative=False, missing="unknown", **shared)
    relative_effort = (sites / max(sites.max(), 1)).fillna(0)
    zk.say(
        f"Between {sites.min():.0f} and {sites.max():.0f} sites reported.",
        "We take the share of cases that is reported to be proportional to their number.",
    )
even = (counts / relative_effort * relative_effort.mean()).where(relative_effort > 0)

# %% [markdown]
# ## What is held fixed
#
# Counts of cases say little about how long each stage lasts, so we hold those four durations at
# round values of our own, and show below how much they matter. Recruitment is set to keep both
# populations steady. Everything else, including the number of mosquitoes for each person, is as in
# the paper's Table 2.

# %%
durations = {"latent_days": "sigma", "infectious_days": "gamma"}
durations |= {"incubation_days": "sigma_1", "mosquito_days": "mu_1"}
rates = {rate: 1 / settings[name] for name, rate in durations.items()}


def balanced(changes, mosquito_scale=1):
    mosquitoes = mosquito_scale * people * paper_mosquitoes / paper_people
    return in_balance(paper.parameters | rates | changes, people, mosquitoes)


fixed = balanced({})
interval = zk.model_generation_interval(model, fixed, "E_h")
zk.say(f"From one person's infection to the next then takes {interval.mean:.1f} days on average.")

# %% [markdown]
# ## Growth, and the reproduction number over time
#
# Neither needs the fit. The growth rate is a quasi-Poisson line through the rising counts. $R(t)$
# is the estimator of Cori et al. (2013), with weights from the model's generation interval, applied
# to counts scaled to the mean reporting effort. Both count people infected for each person, that
# is, **per cycle** from person to mosquito to person.

# %%
with zk.step("The growth rate"):
    phase = zk.rising_phase(even, step)
    growth = zk.exponential_growth(counts[phase], relative_effort[phase])
    slow, daily, fast = (growth.rate + growth.standard_error * np.array([-1.96, 0, 1.96])) / step
    first_day, last_day = counts.index[phase][[0, -1]].date
    zk.say(
        f"From {first_day} to {last_day}, cases grew by {daily:.3f} "
        f"a day (95%: {slow:.3f} to {fast:.3f})."
    )
    study.record(growth_per_day=daily)
    if slow <= 0:
        raise zk.NotApplicable(
            "That is not clearly above zero, so it implies no reproduction number."
        )
    implied = [interval.reproduction_number(rate) for rate in (daily, slow, fast)]
    zk.say(
        f"That is a doubling time of {np.log(2) / daily:.1f} days, and implies",
        "{:.1f} cases per cycle ({:.1f} to {:.1f}).".format(*implied),
    )

# %%
width = settings["window"] or (7 if step == 1 else 2)


def rt_table():
    if not (counts > 0).any():
        raise zk.NotApplicable("There are no cases.")
    table = zk.estimate_rt(even, interval.weights(step), width)
    settled = counts.index[counts > 0][0] + pd.Timedelta(days=interval.mean + step * (width - 1))
    usable = table[~table["few_cases"] & (table.index >= settled) & table["mean"].notna()]
    if usable.empty:
        raise zk.NotApplicable("No window has 12 cases and a generation of counts before it.")
    return table, usable


with zk.step("$R(t)$"):
    table, usable = rt_table()
    ends = [
        f"{r.mean:.2f} ({r.lower:.2f} to {r.upper:.2f}) on {r.Index.date()}"
        for r in usable.iloc[[0, -1]].itertuples()
    ]
    zk.say(
        f"$R(t)$ goes from {ends[0]} to {ends[1]}. Of {len(table)} "
        f"windows, {len(table) - len(usable)}",
        "are left out, for having fewer than 12 cases or less than "
        "a generation of counts before them.",
    )

# %%
unit = "cases a day" if step == 1 else "cases a week"
caption = (
    f"{where_it_was}: (a) reported cases; (b) R(t) per cycle over {width} "
    "steps, with its 95% credible interval."
)
with study.figure("fig01_curve_and_rt", caption, panels=2) as (curve, renewal):
    curve.bar(counts.index, counts.fillna(0), 0.8 * step, color=zk.style.RED, label="reported")
    if sites_column:
        curve.plot(even.index, even, color=zk.style.BLACK, linewidth=1, label="at mean effort")
        curve.legend()
    curve.set(xlabel="date", ylabel=unit)
    table, usable = rt_table()
    shown = usable.reindex(table.index)
    zk.plot_band(renewal, shown["mean"], shown["lower"], shown["upper"], "R(t)", marker=".")
    renewal.set(xlabel="date", ylabel="$R(t)$", xlim=curve.get_xlim(), ylim=(0, None))
    zk.mark_level(renewal)

# %% [markdown]
# ## What can the counts identify?
#
# ### From the equations
#
# We observe a share $\varrho$ of those who fall ill, $\varrho\, \sigma E_h$. If some rescaling of
# the parameters and the unseen states leaves that unchanged, no data can tell the two apart. Of the
# paper's nine parameters and the mosquito recruitment, only these products survive every rescaling.

# %%
E_h, sigma = model.symbols("E_h sigma")
candidates = "b_2 c alpha_1 alpha_2 alpha_3 pi_1 sigma gamma mu_1 sigma_1".split()
products = zk.identifiable_products(model, candidates, observed=sigma * E_h)
zk.say(
    ", ".join(f"${zk.latex(term)}$" for term in products),
    f"({len(products)} for {len(candidates)} parameters).",
)

# %% [markdown]
# The starting infection and the reporting fraction add two more. That is an upper limit, for
# perfect data. We fit three: the biting rate $b_2$, which stands for both bite products and so for
# $R_0$; the share infected at the start, when nobody is yet immune; and the reporting fraction. The
# noise has a dispersion, which is fitted too. The next section checks that three is what the counts
# can bear.

# %%
# Weeks of zeros long before the first case only push the starting infection towards nothing.
first = max(int(np.argmax(counts > 0)) - 28 // step, 0)
used, used_effort = counts[first:], relative_effort.to_numpy()[first:]


def outbreak_with(parameters, effort=used_effort):
    return zk.Outbreak(model, parameters, "b_2", "I_h", step, effort)


outbreak, result, no_fit = outbreak_with(fixed), None, ""
try:
    result = outbreak.fit(used, starts=settings["starts"])
    zk.say(
        f"The fit uses the counts from {used.index[0].date()}, and "
        f"{settings['starts']} seeded starts."
    )
except (zk.NotApplicable, zk.SolverError) as error:
    no_fit = str(error)
    zk.say("**No fit is possible.**", zk.escape(no_fit))


def fitted():
    if result is None:
        raise zk.NotApplicable("No fit is possible; see above.")
    return result


# %% [markdown]
# ### From the sensitivities
#
# At the fit, we move each of those products, and the two further unknowns, by a small factor, and
# measure the change in the expected counts in units of their noise. A singular value $s$ of that
# matrix means that one combination of the unknowns is known to a factor of $e^{1/s}$.

# %%
with zk.step("The sensitivities"):
    estimates = fitted().fit.estimates
    point = np.array([[estimates[name] for name in ("b_2", "seed", "reporting")]])
    moves = ["alpha_1", "alpha_2", "alpha_3", "sigma", "gamma", "mu_1", "sigma_1"]
    moved = [outbreak_with(fixed | {name: fixed[name] * 1.001}).expected(point) for name in moves]
    moved += [outbreak.expected(point * scale) for scale in ([1, 1.001, 1], [1, 1, 1.001])]
    means = result.fit.means
    slopes = (
        (np.vstack(moved) - means) / 0.001 / np.sqrt(means + means**2 / estimates["dispersion"])
    )
    sizes = np.linalg.svd(slopes[:, used.notna()], compute_uv=False)
    zk.say(
        f"The largest singular values are {', '.join(zk.number(s, 2) for s in sizes[:5])}.",
        f"So {(sizes > 1 / np.log(1.5)).sum()} of the {len(moved)} combinations "
        "are known to within a factor of 1.5.",
    )

# %% [markdown]
# ## The fit
#
# $R_0$ has two definitions. **Per generation** is the spectral radius of the next-generation
# matrix, in which a mosquito counts as a generation; it is what the papers and `zk.r0` mean. **Per
# cycle** is the number of people whom one person infects, and is close to the square of the first.
#
# A profile interval holds the values that fit almost as well when everything else is refitted. A
# bootstrap interval comes from refitting counts drawn from the fit. Both are 95%, and both take the
# model and the fixed values as true.


# %%
def per_cycle(biting_rate, parameters=fixed):
    if np.isnan(biting_rate):
        return np.nan
    return zk.cycle_reproduction_number(model, parameters | {"b_2": biting_rate}, "E_h")


def span(low, high):
    return " to ".join("open" if np.isnan(end) else zk.number(end, 3) for end in (low, high))


labels = {
    "R0": "$R_0$ per generation",
    "cycle": "$R_0$ per cycle",
    "reporting": "share reported, at full effort",
}
labels |= {
    "attack": "attack rate",
    "seed": "share infected at the start",
    "dispersion": "dispersion",
}

# %%
with zk.step("The estimates"):
    profiles, resampled = fitted().profiles, result.fit.bootstrap(settings["draws"])
    both = pd.concat([pd.DataFrame([estimates]), resampled], ignore_index=True)
    both = both.assign(
        R0=outbreak.r0(both["b_2"]),
        cycle=both["b_2"].map(per_cycle),
        attack=result.attack_rates(both),
    )
    ends = {name: (profile.lower, profile.upper) for name, profile in profiles.items()}
    ends |= {"R0": result.r0_interval(), "cycle": tuple(map(per_cycle, ends["b_2"]))}
    rows = {
        label: {
            "estimate": zk.number(both[name][0], 3),
            "profile": span(*ends[name]) if name in ends else "",
            "bootstrap": span(*both[name][1:].quantile([0.025, 0.975])),
        }
        for name, label in labels.items()
    }
    zk.show_table(pd.DataFrame(rows).T)
    study.record(**both.loc[0, list(labels)])

# %%
with zk.step("The warnings"):
    for warning in fitted().warnings():
        zk.say("**Warning.**", zk.escape(warning.replace("b_2", "the biting rate")))
    zk.say(
        f"{result.fit.agreeing} of the {settings['starts']} starts reached the best likelihood.",
        "The attack rate is inferred, not observed: the model can end an outbreak only through",
        "immunity. If a season or mosquito control ended this one, the true rate is lower.",
    )

# %%
caption = (
    f"{where_it_was}: (a) the fit, with the band that should hold "
    "95% of counts; (b) deviance residuals."
)
with study.figure("fig02_fit", caption, panels=2, height=2.8) as (curve, errors):
    low, high = fitted().predictive_band(resampled)
    zk.plot_band(curve, pd.Series(result.fit.means, used.index), low, high, "this fit")
    if is_polynesia:
        theirs = zk.simulate(model, paper.parameters, paper.initial, 7.0 * np.arange(len(counts)))
        curve.plot(
            counts.index,
            theirs["I_h"],
            "--",
            color=zk.style.BLACK,
            linewidth=1,
            label="Biswas et al.",
        )
    curve.plot(used.index, used, "o", color=zk.style.RED, markersize=2.5, label="reported")
    curve.set(xlabel="date", ylabel=unit)
    curve.legend()
    errors.plot(
        used.index, result.fit.residuals, "o", color=zk.style.RED, markersize=2.5, label="residual"
    )
    errors.set(xlabel="date", ylabel="residual (standard deviations)")
    zk.mark_level(errors, 0)

# %%
caption = f"""{where_it_was}: (a-c) profile likelihoods, with the 95% cutoff in grey;
    (d) the bootstrap draws, and the estimate in black."""
with study.figure("fig03_intervals", caption, panels=4, height=2) as panels:
    for axes, name in zip(panels, ("b_2", "reporting", "seed"), strict=False):
        profile = fitted().profiles[name]
        loss = (
            profile.curve.set_axis(outbreak.r0(profile.curve.index))
            if name == "b_2"
            else profile.curve
        )
        axes.plot(loss.index, loss, "o-", label="profile")
        axes.set(
            xlabel=labels["R0" if name == "b_2" else name], ylabel="2 × loss in log-likelihood"
        )
        axes.locator_params("x", nbins=4)
        if loss.index[-1] > 30 * loss.index[0]:
            axes.set_xscale("log")
        zk.mark_level(axes, profile.cutoff)
    panels[3].plot(both["R0"][1:], both["reporting"][1:], ".", alpha=0.5, label="draws")
    panels[3].plot(both["R0"][:1], both["reporting"][:1], "ko", label="estimate")
    panels[3].locator_params("x", nbins=4)
    panels[3].set(xlabel=labels["R0"], ylabel="share reported")

# %% [markdown]
# ## How much do the fixed values matter?
#
# We change one assumption at a time and fit again. The last column is the change in log-likelihood;
# a change of less than 2 either way means that the counts cannot choose.

# %%
variants = {"as above": outbreak}
for name, rate in durations.items():
    for scale in (0.5, 2):
        variants[f"{name.replace('_', ' ')} × {scale}"] = outbreak_with(
            balanced({rate: rates[rate] / scale})
        )
variants["all four as in Table 2"] = outbreak_with(
    balanced({rate: paper.parameters[rate] for rate in rates})
)
variants["a tenth of the mosquitoes"] = outbreak_with(balanced({}, 0.1))
variants["no sexual transmission"] = outbreak_with(balanced({"c": 0}))
if sites_column:
    variants["number of sites ignored"] = outbreak_with(fixed, 1.0 * (used_effort > 0))

# %%
with zk.step("The refits"):
    best, rows = fitted().fit.log_likelihood, {}
    for label, variant in variants.items():
        other = result if variant is outbreak else variant.fit(used, starts=3)
        rows[label] = {
            labels["R0"]: other.r0,
            labels["cycle"]: per_cycle(other.fit.estimates["b_2"], other.parameters),
            "share reported": other.fit.estimates["reporting"],
            labels["attack"]: other.attack_rates(pd.DataFrame([other.fit.estimates]))[0],
            "log-likelihood": round(other.fit.log_likelihood - best, 1),
        }
    refits = pd.DataFrame(rows).T
    zk.show_table(refits, digits=3)
    zk.say(
        "Across these, $R_0$ per generation runs from "
        f"{span(*refits[labels['R0']].agg(['min', 'max']))},",
        f"beside a profile interval of {span(*ends['R0'])}.",
    )

# %% [markdown]
# ## Beside the paper's fit

# %%
if not is_polynesia:
    zk.say("Biswas et al. fitted French Polynesia only, so there is nothing to compare with here.")
elif result is not None:
    path = zk.simulate(model, paper.parameters, paper.initial, 7.0 * np.arange(len(counts)))
    end = path.iloc[-1]
    theirs = [
        zk.r0(model, paper.parameters),
        per_cycle(paper.parameters["b_2"], paper.parameters),
        1.0,
    ]
    theirs += [1 - end["S_h"] / end[:4].sum(), end[4:].sum() / paper_mosquitoes]
    theirs += [float(np.sqrt(((path["I_h"].to_numpy() - counts) ** 2).mean()))]
    mine = [*both.loc[0, ["R0", "cycle", "reporting", "attack"]]]
    start = outbreak.starts(both["b_2"][:1], both["seed"][:1].to_numpy())[0]
    mine_end = zk.simulate(
        model, result.parameters, dict(zip(model.state_names, start, strict=True)), path.index
    ).iloc[-1]
    mine += [mine_end[4:].sum() / start[4:].sum()]
    mine += [float(np.sqrt(((result.fit.means - used) ** 2).mean()))]
    index = [
        *list(labels.values())[:4],
        "share of mosquitoes left",
        "root-mean-square error (cases)",
    ]
    zk.show_table(pd.DataFrame({"Biswas et al.": theirs, "this fit": mine}, index), digits=3)
    zk.say(
        "The paper's $R_0$ belongs to the "
        f"{zk.disease_free_state(model, paper.parameters)['S_h']:.0f}",
        "people whom its values sustain, not to the outbreak;",
        "see B15 in `biswas_prevention`. Kucharski et al. fitted "
        "each archipelago apart, and report",
        "2.6 to 4.8 for their reproduction number, and an attack rate of 0.94.",
    )

# %%
study.finish()
