"""States that can crash and still matter, as mosquitoes do that breed again after a dry season.

Their error must stay small beside their present size, however small that gets.
"""

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from ..base.values import NON_NEGATIVE
from ..models.declaration import Model, once_per_model
from ..models.terms import multiplied_out

# The absolute tolerance of `breeders`, as a share of their start.
DEEPEST = 1e-250


@once_per_model
def breeders(model: Model) -> list[int]:
    """The places of the uninfected whose gains come from themselves, and from no steady supply."""
    states, gains = set(model.states), {}
    signs = {
        x: sp.Dummy(nonnegative=True)
        for x in (*model.states, *model.parameters)
        if model.ranges.get(str(x), NON_NEGATIVE)[0] >= 0
    }
    for x in model.uninfected:
        net = sp.Add.make_args(sp.Add(*multiplied_out(model.rhs[x], states)))
        tops = [sp.fraction(term)[0] for term in net]
        gains[x] = [top for top in tops if not top.xreplace(signs).is_nonpositive]
    links = [(y, x) for x in gains for y in gains if any(gain.has(y) for gain in gains[x])]
    return model.positions(
        x
        for group in strongly_connected_components((list(gains), links))
        if len(group) > 1 or (group[0], group[0]) in links
        if all(gain.free_symbols & {*states, model.time} for y in group for gain in gains[y])
        for x in group
    )


@once_per_model
def fragile(model: Model) -> list[list[int]]:
    """The places of each group that matters however small: a strain, breeders, or a divisor."""
    powers = set().union(*(rate.atoms(sp.Pow) for rate in model.rates))
    divisors = {
        tuple(model.positions(x for x in model.uninfected if power.base.has(x)))
        for power in powers
        if not power.exp.is_nonnegative
    }
    strains = [[i] for i in model.positions(model.infected) if len(model.infected) > 1]
    return [list(group) for group in (*strains, breeders(model), *sorted(divisors)) if group]
