"""Whether trajectories stay in a region, by the direction of the flow across each face.

For a Lipschitz system and a convex region, it is enough that the flow points inward or along
the boundary on every face (Nagumo's theorem).
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.expressions import as_expression
from ..base.errors import ZikaError
from ..base.notation import latex
from ..models.declaration import Model
from .checks import Check, all_of
from .domains import SECONDS, Domain, Where, bounded
from .signs import decide

Caps = Mapping[sp.Expr, Any]


def inside(
    model: Model, caps: Caps | None = None, face: sp.Expr | None = None, full: bool = False
) -> dict[sp.Symbol, sp.Expr]:
    """A `where` for the non-negative states with each sum in `caps` at most its bound.

    On a `face`, that state is zero or, if `full`, that sum is at its bound.
    """
    shares = {state: sp.Dummy(f"share_{state}") for state in model.states}
    if face is not None and not full:
        shares[face] = sp.S.Zero
    states = dict(shares)
    free = set(model.states)
    for total, bound in (caps or {}).items():
        members = sp.Add.make_args(model.expand(total))
        if not set(members) <= free:
            raise ZikaError(f"The cap on {total} must be on a sum of states that no other cap has.")
        free -= set(members)
        whole = sum(shares[x] for x in members) + (0 if full and total == face else 1)
        states |= {x: as_expression(bound, "A cap") * shares[x] / whole for x in members}
    return states


def region_domain(model: Model, region: Where, where: Where | None) -> Domain:
    """Every state in a region, with all admissible parameters and times."""
    clock = [] if model.time is None else [model.time]
    return Domain(
        [*model.states, *model.parameters, *clock], {**region, **(where or {})}, model.ranges
    )


def prove_invariant(
    statement: str,
    model: Model,
    caps: Caps | None = None,
    *,
    where: Where | None = None,
    seconds: float = SECONDS,
) -> Check:
    """Whether the non-negative states with each sum in `caps` at most its bound are invariant.

    With no `caps` this is positivity. On failure, `witness` is a point where the flow leaves.
    """

    def face(label: str, inward: sp.Expr, side: sp.Expr, full: bool) -> Check:
        check = decide(
            label, inward, False, region_domain(model, inside(model, caps, side, full), where)
        )
        return replace(check, detail="the flow leaves") if check.holds is False else check

    def attempt() -> Check:
        faces = [face(f"on ${latex(x)} = 0$", model.rhs[x], x, False) for x in model.states]
        for total in caps or {}:
            outward = sum(model.rhs[x] for x in sp.Add.make_args(model.expand(total)))
            faces.append(face(f"with ${latex(total)}$ at its bound", -outward, total, True))
        whole = all_of(statement, faces)
        return replace(whole, detail=f"on all {len(faces)} faces") if whole else whole

    return bounded(statement, seconds, attempt)
