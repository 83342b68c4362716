"""A model's differential equations in LaTeX, as a paper would write them."""

from collections.abc import Mapping, Sequence

import sympy as sp

from ..algebra.polynomials import tidy
from ..base.notation import aligned, latex
from .flows import Flow


def _equation(flows: Sequence[Flow], state: sp.Symbol) -> str:
    """Gains, then losses, as a paper writes them: each rate per head before its state."""
    terms, per_head = [], []
    for flow in sorted(flows, key=lambda flow: flow.source == state):
        has_head = flow.source in sp.Mul.make_args(flow.rate)
        if flow.source == state and has_head:
            per_head.append(flow.rate / state)
        elif state in (flow.source, flow.target):
            text = (
                _product(flow.rate / flow.source, flow.source) if has_head else _product(flow.rate)
            )
            terms.append(f"{'+' if flow.target == state else '-'} {text}")
    terms += [f"- {_product(tidy(sp.Matrix([sum(per_head)]))[0], state)}"] if per_head else []
    return " ".join(terms).removeprefix("+ ") or "0"


def _product(rate: sp.Expr, state: sp.Symbol | None = None) -> str:
    bracket = rate.is_Add or rate.could_extract_minus_sign()
    text = rf"\left({latex(rate)}\right)" if bracket else latex(rate)
    return text if state is None else latex(state) if rate == 1 else f"{text} {latex(state)}"


def equations_text(
    states: Sequence[sp.Symbol], flows: Sequence[Flow], shorthands: Mapping[sp.Symbol, sp.Expr]
) -> str:
    """The differential equations, and then the shorthands."""
    lines = {rf"\frac{{d {latex(x)}}}{{dt}}": _equation(flows, x) for x in states}
    return aligned(lines | {latex(name): value for name, value in shorthands.items()})
