"""Flows as events that befall one individual.

Equations do not settle a model's chances: many sets of flows add up to the same ones. An infection
multiplied out as beta S I - u beta S I is put together again, and a move cut in two is refused.
"""

import warnings

from ..base.errors import NotApplicable
from ..models.declaration import Model, once_per_model
from ..models.flows import Flow
from ..models.infections import terms_of, with_infections


def _has_slopes(model: Model) -> bool:
    """Whether terms can be told apart by their slopes with nobody infected; sqrt(I J) has none."""
    return bool(model.infected) and all(term.size.is_finite for term in terms_of(model).infected)


@once_per_model
def as_events(model: Model) -> Model:
    """The model with each flow one kind of event."""
    if not _has_slopes(model):
        return model
    model = with_infections(model)
    terms = terms_of(model)
    for term, kind in terms.kinds.items():
        flow = model.flows[term.flow]
        is_apart = flow.source not in model.infected and not flow.infection
        if is_apart and term.row == flow.target and kind in ("move", "relapse") and term.size > 0:
            raise NotApplicable(
                f"{flow.target} gains {flow.rate}, and {term.driver} loses it in another flow. If "
                f"individuals move on, make them one flow from {term.driver}; if not, mark the "
                "gain infection=True."
            )
    return model


def tallies(model: Model) -> dict[Flow, Flow]:
    """Each flow into a running total, such as one of cases, with the flow that it counts."""
    rates, found = dict(zip(model.flows, model.rates, strict=True)), {}
    sinks = {
        x for x in model.states if all(f.source != x and not r.has(x) for f, r in rates.items())
    }
    totals = [flow for flow in rates if flow.source is None and flow.target in sinks]
    others = {f: r for f, r in rates.items() if f not in totals and r.has(*model.states)}
    for total in totals:
        if len(same := [flow for flow, rate in others.items() if rate == rates[total]]) == 1:
            found[total] = same[0]
        elif any(
            rates[total].free_symbols & r.free_symbols & {*model.states} for r in others.values()
        ):
            warnings.warn(
                f"{total.target} is drawn apart from the other flows, so it counts them only on "
                "average. To count one exactly, give it a flow at the very same rate.",
                stacklevel=4,
            )
    return found


def warn_of_cut_infections(model: Model) -> None:
    """beta I (N - I), multiplied out, infects too many and then takes some back."""
    if not _has_slopes(model):
        return
    first_order = {term.flow for term in terms_of(model).infected}
    unsourced = {flow.target for flow in model.flows if flow.infection and flow.source is None}
    for place, flow in enumerate(model.flows):
        if flow.source in unsourced and flow.target is None and place not in first_order:
            warnings.warn(
                f"{flow.rate} is drawn as a way out of {flow.source}. If it is part of the rate of "
                "infection, write the two as one flow, or the runs will vary too much.",
                stacklevel=3,
            )
