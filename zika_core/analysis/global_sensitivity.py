"""How much of an output's variation each input explains, over a box of inputs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from SALib.analyze import sobol as analyse
from SALib.sample import sobol as sample

from ..base.errors import NotApplicable, ZikaError
from ..base.values import Range


def partial_rank_correlations(inputs: pd.DataFrame, output: Any) -> pd.DataFrame:
    """Each input's rank correlation with `output`, given the others, with a 95% Fisher interval."""
    ranks = np.column_stack([inputs.rank(), pd.Series(np.asarray(output)).rank()])
    spare = len(ranks) - inputs.shape[1] - 2
    if spare < 1 or not ranks.std(axis=0).all():
        raise NotApplicable("Rank correlations need more rows than inputs, and values that vary.")
    precision = np.linalg.pinv(np.corrcoef(ranks.T))
    value = -precision[:-1, -1] / np.sqrt(np.diag(precision)[:-1] * precision[-1, -1])
    centre, margin = np.arctanh(np.clip(value, -1 + 1e-12, 1 - 1e-12)), 1.96 / np.sqrt(spare)
    ends = {"prcc_lower": np.tanh(centre - margin), "prcc_upper": np.tanh(centre + margin)}
    return pd.DataFrame({"prcc": value, **ends}, index=inputs.columns)


def sensitivity_indices(
    outputs: Callable[[pd.DataFrame], Mapping[str, Any]],
    box: Mapping[str, Range],
    samples: int = 512,
    seed: int = 1,
) -> dict[str, pd.DataFrame]:
    """Sobol indices and partial rank correlations, with 95% intervals, for each named output.

    Inputs are uniform on `box`. `outputs` is called once, on samples * (len(box) + 4) rows.
    The columns are `first`, `total` and `prcc`, each with a `_lower` and an `_upper`.
    """
    if samples < 16 or samples & (samples - 1) or any(low >= high for low, high in box.values()):
        raise ZikaError("samples must be a power of two from 16 up, and each range (low, high).")
    problem = {"num_vars": len(box), "names": list(box), "bounds": list(box.values())}
    design = sample.sample(problem, samples, calc_second_order=False, seed=seed)
    # The design's rows are not independent, as the correlations' intervals need, so add some.
    low, high = np.transpose(list(box.values()))
    draws = np.random.default_rng(seed).uniform(low, high, (2 * samples, len(box)))
    table = pd.DataFrame(np.vstack([design, draws]), columns=list(box))
    indices = {}
    for name, values in outputs(table).items():
        values = np.asarray(values, float)
        ranks = partial_rank_correlations(table[len(design) :], values[len(design) :])
        # SALib takes a bare 0 for no seed. The sequence gives the same draws as its number.
        start = np.random.SeedSequence(seed)
        found = analyse.analyze(problem, values[: len(design)], calc_second_order=False, seed=start)
        columns = {}
        for column, key in (("first", "S1"), ("total", "ST")):
            columns[column] = found[key]
            columns[f"{column}_lower"] = found[key] - found[f"{key}_conf"]
            columns[f"{column}_upper"] = found[key] + found[f"{key}_conf"]
        indices[name] = pd.DataFrame(columns, index=list(box)).join(ranks)
    return indices
