"""Where rates that depend on time jump, bend or change quickly, so that no solver steps over it.

A solver sees a rate only at the times it tries, and strides on while those show nothing. So the
time span is halved into cells until interval arithmetic shows that no term of any rate hides
anything inside one. A cell that holds a jump or a kink never passes, and shrinks to a point.
A state that stands in the same term as time is held at its starting value, or at 1 if that is 0.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import lambdify
from ..base.errors import SolverError, ZikaError
from ..base.values import Array, Vector
from ..models.declaration import Model, once_per_model
from .enclosures import elementary, enclose

MAX_CELLS = 100_000
# Times closer than this, relative to their size, count as one.
BLUR = 4e-15
# Within a cell a term may cover this share of its whole range, and may stray from its values at
# the cell's ends by this share of their size, or by a negligible share of its largest size.
_SHARE = 0.3
_NEGLIGIBLE = 1e-9
_INSTANT = 1e-20
# A switch in the states is watched this far to one side, since a solution may settle right on it.
_OFFSET = 1e-7


def _switches(part: Any) -> list[Any]:
    """Terms that change value where this function of its arguments jumps or has a kink."""
    if part.is_Relational or part.func in (sp.floor, sp.ceiling, sp.sign):
        return [part]
    if part.func is sp.Abs:
        return [sp.sign(part.args[0], evaluate=False)]
    if part.func in (sp.Max, sp.Min):
        return [sp.sign(a - b, evaluate=False) for a, b in combinations(part.args, 2)]
    return []


@once_per_model
def jumpy(model: Model) -> list[int]:
    """The places of the uninfected states whose slope can jump as the states move."""
    jumps = (sp.Rel, sp.floor, sp.ceiling, sp.sign)
    return model.positions(
        x
        for x in model.uninfected
        if any(part.has(*model.states) for part in elementary(model.rhs[x]).atoms(*jumps))
    )


@once_per_model
def state_switches(model: Model) -> tuple[int, Callable[..., list[float]]]:
    """How many steps the rates take as the states move, and a function that jumps at each."""
    parts = {part for rate in model.rates for part in sp.preorder_traversal(elementary(rate))}
    steps = set()
    for switch in (x for part in parts for x in _switches(part) if x.has(*model.states)):
        gap = switch.lhs - switch.rhs if switch.is_Relational else switch.args[0]
        if switch.func in (sp.floor, sp.ceiling):
            steps.add(switch)
        elif not gap.is_Symbol:
            margin = _OFFSET * sum(sp.Abs(term) for term in sp.Add.make_args(gap))
            steps.add(sp.Piecewise((1, gap > margin), (0, True)))
    ordered = sorted(steps, key=sp.default_sort_key) if len(steps) > 1 else []  # One hides nothing.
    arguments = [model.states, model.time or sp.Dummy(), model.parameters]
    functions = [lambdify(arguments, [step], "math") for step in ordered]

    def value(function: Callable, *at: Any) -> float:
        try:
            return function(*at)[0]
        except (ArithmeticError, ValueError, TypeError):  # In a branch that is not taken.
            return 0

    return len(functions), lambda *at: [value(function, *at) for function in functions]


@once_per_model
def _terms(model: Model) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The terms that could hide a pulse, and those that change value at each jump or kink."""
    timed = [elementary(rate) for rate in model.rates if model.time in rate.free_symbols]
    parts = {part for rate in timed for part in sp.preorder_traversal(rate) if part.has(model.time)}
    curves, switches = [], []
    for part in sorted(parts, key=sp.default_sort_key):
        if isinstance(part, sp.DiracDelta):
            raise ZikaError("A rate has a DiracDelta. Write it as a short pulse with Piecewise.")
        if found := _switches(part):
            switches += found
        elif part.is_Mul:
            if len(factors := [x for x in part.args if x.has(model.time)]) > 1:
                curves.append(sp.Mul(*factors))
        elif part.is_Pow or isinstance(part, sp.Function) and not part.is_Piecewise:
            curves.append(part)
    return curves, switches


def _relevant(model: Model, parameters: Array, starts: Array) -> tuple[list[sp.Symbol], Array]:
    """The symbols that shape the terms in time, and a row of their values for each member."""
    curves, switches = _terms(model)
    used = set().union(*(term.free_symbols for term in curves + switches))
    symbols = [*model.parameters, *model.states]
    values = np.hstack([parameters, np.where(starts == 0, 1, starts)])
    return [x for x in symbols if x in used], values[:, [x in used for x in symbols]]


def _halvings(
    model: Model, symbols: list[sp.Symbol], values: Array, begin: float, end: float
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """At each halving, the cells that fail: (member, left, right, whether for a curve's sake)."""
    curves, switches = _terms(model)
    members = np.arange(len(values))
    left, right = np.full(len(values), begin), np.full(len(values), end)
    least, most = np.full((2, len(curves), len(values)), np.nan)
    while members.size:
        known: dict[Any, Any] = {x: (values[members, i],) * 2 for i, x in enumerate(symbols)}
        # The rows are the whole cell, its left end and its right end.
        known[model.time] = np.array([left, left, right]), np.array([right, left, right])
        curved, switched = np.zeros((2, len(members)), bool)
        with np.errstate(all="ignore"):
            for switch in switches:
                low, high = enclose(switch, known)
                switched |= np.atleast_2d(low < high)[0]
            for curve, lowest, highest in zip(curves, least, most, strict=True):
                low, high = enclose(curve, known)
                ends = np.where(np.isfinite(low[1:]), low[1:], np.nan)
                bottom, top = np.fmin(*ends), np.fmax(*ends)
                np.fmin.at(lowest, members, bottom)
                np.fmax.at(highest, members, top)
                slack = _NEGLIGIBLE * np.fmax(-lowest, highest)[members]
                curved |= high[0] - low[0] > _SHARE * (highest - lowest)[members] + slack
                hidden = np.fmax(high[0] - top, bottom - low[0])
                curved |= hidden > _SHARE * np.fmax(-bottom, top) + slack
                # Undefined at both ends, and yet it may be defined between them.
                curved |= np.isnan(top) & np.isfinite(low[0])
        failed = curved | switched
        yield members[failed], left[failed], right[failed], curved[failed]
        failed &= ~_is_point(left, right)
        members, left, right = members[failed], left[failed], right[failed]
        middle = (left + right) / 2
        members, left, right = np.tile(members, 2), np.r_[left, middle], np.r_[middle, right]


def _is_point(left: Array, right: Array) -> Array:
    return right - left <= np.maximum(BLUR / 8 * np.maximum(-left, right), _INSTANT)


def landmarks(model: Model, parameters: Vector, start: Vector, times: Array) -> tuple[Array, Array]:
    """The times at which a solver must start afresh, and those at which it must end a step."""
    if model.time is None:
        return np.empty(0), np.empty(0)
    symbols, (values,) = _relevant(model, np.array([parameters]), np.array([start]))
    return _landmarks(model, tuple(symbols), tuple(values), times[0], times[-1])


@lru_cache(maxsize=8)  # A fit or an ensemble seldom changes the timing.
def _landmarks(
    model: Model, symbols: Any, values: Any, begin: float, end: float
) -> tuple[Array, Array]:
    breaks, stops, count = [], [], 0
    for _, left, right, curved in _halvings(model, symbols, np.array([values]), begin, end):
        count += curved.sum()
        if max(len(left), count / 10) > MAX_CELLS:
            raise SolverError(
                f"The rates of {model.name} change too often to follow, in over {MAX_CELLS:,} "
                "pieces of time. Shorten the time span, or simplify the rates."
            )
        breaks.append(right[_is_point(left, right)])
        stops += [left[curved], (left + right)[curved] / 2, right[curved]]
    edges = np.unique(np.concatenate(breaks))
    distinct = np.diff(edges, prepend=-np.inf) > BLUR * np.abs(edges)
    return edges[distinct], np.unique(np.concatenate(stops))


def longest_steps(model: Model, parameters: Array, starts: Array, times: Array) -> Array:
    """For each row, a step that is safe throughout; 0 if it would be under 1/1024 of the span."""
    span = times[-1] - times[0]
    if model.time is None:
        return np.full(len(starts), span)
    symbols, values = _relevant(model, parameters, starts)
    distinct, places = np.unique(values, axis=0, return_inverse=True)
    steps = np.full(len(distinct), span)
    cells = _halvings(model, symbols, distinct, times[0], times[-1])
    for share, (members, *_) in zip([*0.5 ** np.arange(1, 11), 0], cells, strict=False):
        steps[members] = share * span
    return steps[places.ravel()]
