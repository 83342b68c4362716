"""How often the 95% profile interval for R0 covers the truth, on synthetic outbreaks.

Each has French Polynesia's 25 weeks and reporting effort, with its own R0, starting infection,
reporting fraction and dispersion. The model and the fixed durations are the true ones.
"""

import numpy as np
import pandas as pd

import zika_core as zk
from zika_core.base.locations import home
from zika_core.models.papers.biswas import in_balance

OUTBREAKS = 400


def main() -> None:
    model, random = zk.get_model("biswas"), np.random.default_rng(0)
    rates = {"sigma": 1 / 6, "gamma": 1 / 5, "sigma_1": 1 / 10, "mu_1": 1 / 8}
    values = in_balance(zk.get_scenario("biswas", "table2").parameters | rates, 259_619, 2_500_910)
    sites = pd.read_csv(home() / "data/french_polynesia_2013.csv")["sites"].to_numpy()
    outbreak = zk.Outbreak(model, values, "b_2", "I_h", 7, sites / sites.max())
    biting = [zk.critical_value(model, values, "b_2", level=level) for level in (1.5, 2.5)]
    low, high = np.log([biting, (2e-3, 3e-2), (0.01, 0.2), (3, 50)]).T
    covered, widths, refused = [], [], 0
    for *truth, k in np.exp(random.uniform(low, high, (OUTBREAKS, 4))):
        means = outbreak.expected(np.array([truth]))[0]
        try:
            lower, upper = outbreak.fit(
                random.negative_binomial(k, k / (k + means)), starts=4
            ).r0_interval()
        except zk.NotApplicable:
            refused += 1
            continue
        covered.append(lower <= outbreak.r0(truth[0])[0] <= upper)
        widths.append(upper - lower)
    share = np.mean(covered)
    error = np.sqrt(share * (1 - share) / len(covered))
    print(
        f"Covered: {sum(covered)} of {len(covered)}, or {share:.1%} ± {error:.1%} (goal: 90-99%)."
    )
    print(f"Median width: {np.nanmedian(widths):.2f}. Not fitted, as still rising: {refused}.")


if __name__ == "__main__":
    main()
