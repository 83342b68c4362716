"""Recovering flows from bare differential equations, and telling which are new infections."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import sympy as sp

from ..algebra.expressions import as_expression
from ..algebra.polynomials import factor
from ..base.errors import unknown_name
from .declaration import Model
from .flows import Flow
from .infections import marked_by_kind, with_infections
from .terms import cancelled

_MAX_TERMS = 200
_MAX_RELATED = 12


def _terms(expression: sp.Expr, states: set[sp.Symbol]) -> list[sp.Expr]:
    """The terms of a sum, multiplied out except for shares such as 1 - p and for divisors."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part, states)]
    if not expression.is_Mul:
        return [expression]
    factors, count = [], 1
    for piece in expression.args:
        is_difference = piece.is_Add and any(part.could_extract_minus_sign() for part in piece.args)
        is_share = is_difference and (
            not piece.free_symbols & states or any(p.is_Number and p > 0 for p in piece.args)
        )
        factors.append([piece] if is_share else _terms(piece, states))
        count *= len(factors[-1])
    return [sp.Mul(*parts) for parts in product(*factors)] if count <= _MAX_TERMS else [expression]


def flows_from_equations(equations: Mapping[sp.Symbol, Any]) -> list[Flow]:
    """Flows that add up to `{state: right-hand side}`.

    A term that one equation loses and another gains is a flow between them. Any other term comes
    from outside or goes there.
    """
    gains, losses = [], []
    for state, rhs in equations.items():
        terms = _terms(as_expression(rhs, f"The equation of {state}"), set(equations))
        for term in cancelled(terms, equations):
            if term.could_extract_minus_sign():
                losses.append((state, -term))
            elif term != 0:
                gains.append((state, term))
    # A running total of cases gains what the infected do, but nobody moves into it.
    gains.sort(key=lambda gain: all(state != gain[0] for state, _ in losses))
    flows = []
    for size in (1, 2, 3):  # A loss may be shared out, as between p x and (1 - p) x.
        for source, rate in list(losses):
            related = [
                g
                for g in gains
                if g[0] != source and (g[1] / rate).free_symbols.isdisjoint(equations)
            ]
            groups = combinations(related[:_MAX_RELATED], size)
            if group := next((g for g in groups if factor(sum(x for _, x in g) - rate) == 0), None):
                flows += [Flow(source, target, share) for target, share in group]
                losses.remove((source, rate))
                for gain in group:
                    gains.remove(gain)
    inflows = [Flow(None, target, rate) for target, rate in gains]
    return [*inflows, *flows, *(Flow(source, None, rate) for source, rate in losses)]


def flow_label(flow: Flow) -> str:
    return f"{flow.source or ''}->{flow.target or ''}"


def mark_infections(model: Model, chosen: Iterable[str] | None = None) -> Model:
    """The model with its new infections marked: those `chosen`, by name or as "S->E", or inferred.

    Inferred are the gains of an infected state from a meeting of two states, and infected births.
    Shedding into a reservoir is not. A flow that is only partly an infection is cut in two.
    """
    if chosen is None:
        return marked_by_kind(model)
    wanted = {name.replace(" ", "") for name in chosen}
    entering = [flow for flow in model.flows if flow.target in model.infected]
    known = dict.fromkeys(x for flow in entering for x in (flow.name, flow_label(flow)) if x)
    for name in sorted(wanted - known.keys()):
        raise unknown_name("flow into an infected state", name, known)
    flows = [
        replace(flow, infection=flow in entering and bool({flow.name, flow_label(flow)} & wanted))
        for flow in model.flows
    ]
    return with_infections(replace(model, flows=flows))
