"""The Goh-Volterra Lyapunov function about a positive equilibrium x*.

With u = x / x* and g(z) = z - 1 - ln z >= 0, it is L = sum of c_i x_i* g(u_i). Write equation i as
a sum of terms T_ik z_ik, where T_ik is the term's value at x*, so that they sum to zero. Then

    L' = sum of c_i T_ik (g(z_ik) - g(z_ik / u_i)).

The weights c_i are chosen to cancel every positive term. One from saturating incidence h(u)
cancels only against g(u), and leaves g(h) - g(u) = -g(u / h) - (u - h)(h - 1) / h.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd
import sympy as sp

from ..algebra.elimination import Continuum, Inconclusive, nonnegative_solutions
from ..algebra.expressions import as_expression, evaluate, exact, sweep
from ..algebra.matrices import derivatives, determinant
from ..algebra.polynomials import factor
from ..base.errors import NotApplicable, ZikaError
from ..base.values import Values
from ..models.declaration import Model
from .checks import Check
from .domains import SECONDS, Domain, Ranges, bounded
from .hypotheses import admissible, exact_model, require_constant
from .identities import prove_identity
from .signs import prove_sign

g = sp.Function("g")
_LASALLE = "Only the equilibrium stays where $L' = 0$, as LaSalle's principle needs"


def starred(state: sp.Symbol) -> sp.Symbol:
    """The symbol for a state's value at the equilibrium."""
    return sp.Symbol(f"{state}^*", positive=True)


@dataclass
class GohVolterra:
    """The weights c_i, and L' as a list of terms, each proved <= 0 if `check` holds.

    That is so at all values that give a positive equilibrium, and some values do. If `lasalle`
    holds too, that equilibrium attracts every solution that starts with these states positive.
    `balance` is the equilibrium condition, solved for one coefficient of each equation.
    """

    check: Check
    lasalle: Check = Check(_LASALLE, None, "symbolic")
    weights: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    terms: list[sp.Expr] = field(default_factory=list)
    balance: list[tuple[sp.Expr, sp.Expr]] = field(default_factory=list)

    def along(self, parameters: Values, equilibrium: Values, trajectory: pd.DataFrame) -> pd.Series:
        """L along a trajectory; NaN while a state is still zero."""
        if not self.weights:
            raise NotApplicable("No weights were found, so there is no function to evaluate.")
        stars = {starred(x): equilibrium[str(x)] for x in self.weights}
        total = pd.Series(0.0, index=trajectory.index)
        for state, weight in self.weights.items():
            level = equilibrium[str(state)]
            ratio = trajectory[str(state)].where(trajectory[str(state)] > 0) / level
            total += evaluate(weight, parameters, stars) * level * (ratio - 1 - np.log(ratio))
        return total


def goh_volterra(
    statement: str,
    model: Model,
    states: Sequence[sp.Symbol],
    *,
    weights: Mapping[sp.Symbol, sp.Expr] | None = None,
    seconds: float = SECONDS,
) -> GohVolterra:
    """Prove L' <= 0 for the closed subsystem `states`, finding `weights` if none are given.

    If the function fails, the check is undecided, and its `witness` is a point at which L rises.
    """
    model, states = exact_model(model), list(states)
    if not states or len(set(states)) < len(states) or not set(states) <= set(model.states):
        raise ZikaError("states must list some of the model's own states, each once.")
    if weights:
        if set(weights) != set(states):
            raise ZikaError("weights must give one weight for each of the states.")
        given = {x: model.expand(as_expression(weights[x], "A weight")) for x in states}
        require_constant(model, given.values(), "A weight")
        weights = {
            x: c.xreplace({f: exact(f) for f in c.atoms(sp.Float)}) for x, c in given.items()
        }
    result = GohVolterra(Check(statement, None, "symbolic"))
    result.check = bounded(statement, seconds, lambda: _prove(result, model, states, weights))
    return result


def _prove(
    result: GohVolterra,
    model: Model,
    states: Sequence[sp.Symbol],
    given: Mapping[sp.Symbol, sp.Expr] | None,
) -> Check:
    statement, stars = result.check.statement, {x: starred(x) for x in states}
    if any(model.rhs[x].has(*(set(model.states) - set(states))) for x in states):
        return Check(statement, None, "symbolic", "these states depend on others; include those")
    if any(model.time in model.rhs[x].free_symbols for x in states):
        return Check(statement, None, "symbolic", "the rates depend on time")
    ranges = admissible(model)
    equations = {x: _balanced_terms(model.rhs[x], x, stars, result.balance, ranges) for x in states}
    unknowns = {x: sp.Dummy() for x in states}
    amounts: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for x, terms in equations.items():
        for shape, coefficient in terms.items():
            z, size = (
                shape / shape.xreplace(stars),
                unknowns[x] * coefficient * shape.xreplace(stars),
            )
            amounts[z] += size
            amounts[z * stars[x] / x] -= size
    amounts.pop(sp.S.One, None)
    leftovers = _pair_saturating(amounts, stars, ranges)
    # A loss that balances a constant inflow is harmless, and need not cancel anything.
    spare = {
        x / stars[x]: unknowns[x] * equations[x].get(sp.S.One, 0)
        for x in states
        if x in model.infected
    }
    to_cancel = [amount + spare.get(z, 0) for z, amount in amounts.items()]
    weights = dict(given) if given else _cancelling_weights(to_cancel, unknowns, model)
    if not weights:
        return Check(statement, None, "symbolic", "no weights cancel the positive terms")
    result.weights = weights
    balanced = {x: _on_balance(c, result.balance) if given else c for x, c in weights.items()}
    chosen = {unknowns[x]: weight for x, weight in balanced.items()}
    sizes = {z: factor(amount.xreplace(chosen)) for z, amount in amounts.items()}
    squares = [factor(term.xreplace(chosen)) for term in leftovers]
    result.terms = [size * g(z) for z, size in sizes.items() if size != 0] + squares

    derivative = sum(
        balanced[x] * (1 - stars[x] / x) * sum(c * shape for shape, c in equations[x].items())
        for x in states
    )
    parts = [prove_sign("a weight", weight, ">", ranges=ranges) for weight in balanced.values()]
    parts += [prove_sign("a term", t, "<=", ranges=ranges) for t in (*sizes.values(), *squares)]
    parts += [prove_sign("an argument of $g$", z, ranges=ranges) for z in sizes]
    divisors = {p.base for x in states for p in model.rhs[x].atoms(sp.Pow) if p.exp.is_negative}
    parts += [prove_sign("a divisor", q**2, ranges=ranges) for q in divisors if q.has(*states)]
    # An independent audit: the terms must add up to L', and their logarithms must cancel.
    algebraic = sum(size * (z - 1) for z, size in sizes.items()) + sum(squares)
    parts.append(prove_identity("the sum of the terms", algebraic, derivative, ranges=ranges))
    parts += [
        prove_identity(
            "the logarithms", sum(s * z.diff(x) / z for z, s in sizes.items()), 0, ranges=ranges
        )
        for x in states
    ]
    if not all(parts):
        return _rising_point(statement, model, weights)
    if not any(_positive_equilibria(model, states)):
        return Check(
            statement, None, "symbolic", "no values were found with a positive equilibrium"
        )
    result.lasalle = _lasalle(model, states, sizes)
    detail = f"a sum of {len(result.terms)} terms, each $\\le 0$, about any positive equilibrium"
    return Check(statement, True, "symbolic", detail)


def _positive_equilibria(
    model: Model, states: Sequence[sp.Symbol]
) -> Iterator[tuple[dict[str, sp.Expr], dict[str, float]]]:
    """Trial parameters, each with a positive equilibrium of these states, by exact elimination."""
    domain = Domain(model.parameters, None, admissible(model))
    for point in islice(domain.points(), 0, None, 5):
        equations = [model.rhs[x].xreplace(domain.at(point)) for x in states]
        with suppress(Inconclusive, Continuum):
            for levels in nonnegative_solutions(equations, states):
                if all(levels):
                    yield domain.witness(point), dict(zip(map(str, states), levels, strict=True))


def _rising_point(statement: str, model: Model, weights: dict[sp.Symbol, sp.Expr]) -> Check:
    """Undecided, with a point at which L rises if a search finds one."""
    slope = sp.Add(*(c * (1 - starred(x) / x) * model.rhs[x] for x, c in weights.items()))
    random = np.random.default_rng(0)
    for values, steady in islice(_positive_equilibria(model, list(weights)), 10):
        stars = {str(starred(x)): steady[str(x)] for x in weights}
        if set(map(str, slope.free_symbols)) - {*values, *stars, *steady}:
            break
        states = {k: x * random.lognormal(0, 1, 200) for k, x in steady.items()}
        best = int(np.argmax(np.nan_to_num(sweep(slope, values | stars, **states))))
        state = {name: float(levels[best]) for name, levels in states.items()}
        with suppress(NotApplicable):
            if evaluate(slope, values, stars, state) > 1e-9:
                return Check(statement, None, "numerical", "$L$ rises", witness=values | state)
    return Check(statement, None, "symbolic", "a term has no known sign")


def _lasalle(model: Model, states: Sequence[sp.Symbol], sizes: dict[sp.Expr, sp.Expr]) -> Check:
    """Where L' = 0, each z is 1, and a state that stays at x* has a zero right-hand side.

    Each such relation fixes a further state, if it is monotone in the only one left free.
    """
    ranges = admissible(model)
    relations = [z for z, size in sizes.items() if prove_sign("", size, "<", ranges=ranges)]
    free = set(states)
    for _ in states:
        for relation in list(relations):
            if len(left := relation.free_symbols & free) == 1:
                slope = relation.diff(state := left.pop())
                if any(prove_sign("", sign * slope, ranges=ranges) for sign in (1, -1)):
                    free.remove(state)
                    relations.append(model.rhs[state])
    return Check(_LASALLE, None if free else True, "symbolic")


def _balanced_terms(
    rhs: sp.Expr,
    state: sp.Symbol,
    stars: dict,
    balance: list[tuple[sp.Expr, sp.Expr]],
    ranges: Ranges,
) -> dict[sp.Expr, sp.Expr]:
    """{shape in the states: coefficient}, with one coefficient fixed by rhs(x*) = 0."""
    terms: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    divisors = {p: sp.Dummy() for p in rhs.atoms(sp.Pow) if p.exp.is_negative and p.base.is_Add}
    for term in sp.Add.make_args(sp.expand(rhs.xreplace(divisors))):
        whole = term.xreplace({dummy: power for power, dummy in divisors.items()})
        coefficient, shape = whole.as_independent(*stars, as_Add=False)
        terms[shape] += coefficient
    # Solve for the one term that opposes all the others, so that its sign is plain.
    other_losses = [
        c for shape, c in terms.items() if shape != state and prove_sign("", c, "<", ranges=ranges)
    ]
    fixed, sign = (sp.S.One, 1) if other_losses and sp.S.One in terms else (state, -1)
    rest = sum(c * shape.xreplace(stars) for shape, c in terms.items() if shape != fixed)
    value = factor(-rest / fixed.xreplace(stars))
    balance.append((sign * terms[fixed], sign * value))
    return {**terms, fixed: value}


def _on_balance(expression: sp.Expr, balance: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """Replace loss rates, such as alpha + mu, by their values at the equilibrium."""
    return expression.xreplace({rate: value for rate, value in balance if not rate.is_Number})


def _pair_saturating(amounts: dict[sp.Expr, sp.Expr], stars: dict, ranges: Ranges) -> list[sp.Expr]:
    """Trade each g(h(u)) for g(u) - g(u / h), and return the rational terms left over."""
    leftovers = []
    for h in list(amounts):
        inside = h.free_symbols & stars.keys()
        if len(inside) == 1 and h.has(sp.Add):
            u = (state := inside.pop()) / stars[state]
            if prove_sign("", (u - h) * (h - 1), ">=", ranges=ranges):
                amount = amounts.pop(h)
                amounts[u] += amount
                amounts[u / h] -= amount
                leftovers.append(-amount * (u - h) * (h - 1) / h)
    return leftovers


def _cancelling_weights(
    amounts: list[sp.Expr], unknowns: dict[sp.Symbol, sp.Symbol], model: Model
) -> dict[sp.Symbol, sp.Expr]:
    """Weights, the first being 1, that cancel each g(z) whose amount could be positive."""
    slopes = derivatives(amounts, list(unknowns.values())).tolist()
    ranges = admissible(model)
    risky = [
        row
        for row in slopes
        if not all(x == 0 or prove_sign("", x, "<=", ranges=ranges) for x in row)
    ]
    conditions = sp.Matrix(len(risky), len(unknowns), sp.flatten(risky))
    # Which conditions are independent is plain from their values at one irregular point.
    symbols = sorted(conditions.free_symbols, key=str)
    point = {x: sp.Rational(1, sp.prime(n + 2)) for n, x in enumerate(symbols)}
    rows = list(conditions.xreplace(point).T.rref()[1])
    if len(rows) != len(unknowns) - 1:
        return {}
    minors = [
        determinant(conditions.extract(rows, [j for j in range(len(unknowns)) if j != i]))
        for i in range(len(unknowns))
    ]
    if factor(minors[0]) == 0:
        return {}
    return {x: (-1) ** i * factor(minors[i] / minors[0]) for i, x in enumerate(unknowns)}
