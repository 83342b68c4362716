"""The linear Lyapunov function of Shuai and van den Driessche (2013), for R0 <= 1.

Write the infected states' equations as x' = (F - V) x - f, and let w be the left Perron vector of
V^-1 F. Then Q = w V^-1 x has Q' = (R0 - 1) w x - w V^-1 f, which is at most (R0 - 1) w x
wherever F, V^-1 and f are non-negative.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import sympy as sp

from ..analysis.disease_free import locate
from ..analysis.reproduction_number import dominant_pair, matrices, next_generation
from ..base.notation import latex
from ..base.values import Values
from ..models.declaration import Model
from .checks import Check, all_of
from .domains import SECONDS, Where, bounded
from .regions import Caps, inside, region_domain
from .signs import decide


def prove_linear_lyapunov(
    statement: str,
    model: Model,
    caps: Caps | None = None,
    *,
    where: Where | None = None,
    seconds: float = SECONDS,
) -> Check:
    """Whether F, V^-1 and f are non-negative throughout the region; see `prove_invariant`.

    On failure, `witness` is a point at which that hypothesis fails.
    """

    def attempt() -> Check:
        split, domain = next_generation(model), region_domain(model, inside(model, caps), where)
        infected = sp.Matrix(model.infected)
        shortfall = (split.F - split.V) * infected - infected.xreplace(model.rhs)
        required = [("an entry of $F$", entry) for entry in split.F]
        required += [("an entry of $V^{-1}$", entry) for entry in split.V_inverse]
        required += [(f"$f$ for ${latex(x)}$", f) for x, f in zip(infected, shortfall, strict=True)]
        parts = [decide(name, entry, False, domain) for name, entry in required]
        whole = all_of(
            statement,
            [replace(p, detail="can be negative") if p.holds is False else p for p in parts],
        )
        return replace(whole, detail=r"$F, V^{-1}, f \ge 0$") if whole else whole

    return bounded(statement, seconds, attempt)


def linear_lyapunov(model: Model, parameters: Values, trajectory: pd.DataFrame) -> pd.Series:
    """Q along a trajectory, with weights scaled so that the largest is 1."""
    values = np.array(model.parameter_values(parameters))
    _, weights, _ = dominant_pair(*matrices(model, locate(model, values), values))
    return trajectory[[str(state) for state in model.infected]] @ (weights / weights.max())
