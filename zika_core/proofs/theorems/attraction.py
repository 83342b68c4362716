"""That the endemic state attracts every positive solution if R0 > 1.

A method shows it for a closed part of the equations. The other states then follow linear ones. If
that part belongs to the limiting system, the limit set of a positive solution either meets the
basin of the endemic state, and so is that state, or is the disease-free state, which repels.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

import sympy as sp

from ...algebra.matrices import derivatives
from ...algebra.polynomials import factor
from ...base.notation import latex, math_name
from ...models.terms import by_shape
from ..checks import Check, follows_from
from ..volterra import GohVolterra, derive, g, starred
from .assumptions import fresh
from .endemic import Endemic, is_m_matrix
from .limit import Equations, as_model, closed_around, on_simplex
from .setting import Setting, step

Method = Callable[[Setting, Equations, list[sp.Symbol], Equations], Iterator[Check]]


def attempts(setting: Setting, endemic: Endemic) -> Iterator[Check]:
    """Each method on the model's own equations, and then on the limiting system."""
    model, limit = setting.model, setting.limit
    exists = step("There is exactly one endemic state", bool(endemic.positive))
    if not exists or len(setting.cores) != 1 or not setting.region.invariant:
        lone = step("Infection goes round one single cycle", len(setting.cores) == 1)
        yield follows_from("", [setting.region.invariant, exists, lone])
        return
    approach = [setting.has_limit_sets, *limit.steps(model), _leaves_the_boundary(setting)]
    trials: list[tuple[Method, Equations, Equations, list[Check]]] = [
        (_volterra, model.rhs, {}, [])
    ]
    trials += [(_volterra, limit.rhs, {}, approach)] * (limit.rhs != model.rhs)
    trials += [(m, *pair, approach) for m in (_quadratic, _dulac) for pair in _coordinates(setting)]
    for method, rhs, change, needs in trials:
        if not {*setting.cores[0]} <= rhs.keys():
            continue
        part = closed_around(rhs, setting.cores[0])
        is_positive = all(x in endemic.positive for x in part if x in limit.rhs)
        for found in method(setting, rhs, part, change) if is_positive else ():
            steps = [exists, *needs, found, *_others_follow(setting, rhs, part)]
            yield follows_from("", steps, found.detail)


def planar(setting: Setting) -> Iterator[list[Check]]:
    """That infection lives in a plane, on whose edges the only limit set is the disease-free state.

    If that state is stable, a solution that keeps infection needs an equilibrium with infection.
    """
    model, limit = setting.model, setting.limit
    rhs, change = next(_coordinates(setting), ({}, {}))
    if not {*model.infected} <= rhs.keys() or limit.may_be_empty:
        return
    if len(part := closed_around(rhs, setting.cores[0])) <= 2:
        statement = f"The equations of {', '.join(map(math_name, part))} involve no other state"
        closed = step(statement, True, shown={latex(x): value for x, value in change.items()})
        others = [x for x in rhs if x not in part]
        slopes = derivatives([rhs[x] for x in others], others) if others else sp.Matrix()
        # Their coefficients must be constant, since the closed part need not stay positive.
        if not factor(sp.Matrix(slopes)).has(*rhs) and _returns_without_infection(setting):
            edge = step("Without infection the equations are linear and stable", True)
            follow = _others_follow(setting, rhs, part)
            yield [setting.has_limit_sets, *limit.steps(model), closed, edge, *follow]


def _returns_without_infection(setting: Setting) -> bool:
    """Whether a solution without the cycle of infection stays so, and obeys linear equations."""
    core = setting.cores[0]
    nobody = dict.fromkeys(core, sp.S.Zero)
    free, _ = next(_coordinates(setting), (setting.limit.rhs, {}))
    rest = [x for x in free if x not in core]
    slopes = factor(sp.Matrix(derivatives([free[x].xreplace(nobody) for x in rest], rest)))
    return (
        not any(factor(setting.model.rhs[x].xreplace(nobody)) for x in core)
        and not slopes.has(*rest)
        and not setting.is_seeded
        and bool(setting.threshold)
    )


def _coordinates(setting: Setting) -> Iterator[tuple[Equations, Equations]]:
    """The limiting system with a state of each known total eliminated, or traded for a total."""
    limit, model = setting.limit, setting.model
    well = [[x for x in group if x not in model.infected][:2] for group in limit.totals]
    for gone in product(*well):
        swap = {
            x: level - sum(group) + x
            for x, (group, level) in zip(gone, limit.totals.items(), strict=True)
        }
        rhs = {x: factor(rate.xreplace(swap)) for x, rate in limit.rhs.items() if x not in swap}
        yield rhs, swap
        for group in (group for group in model.populations if {*group} <= rhs.keys()):
            if len(group) > 1 and (x := next((x for x in group if x not in model.infected), None)):
                total = fresh("N", [*limit.rhs, *model.parameters])
                trade = {x: total - sum(group) + x}
                changed = {y: rate for y, rate in rhs.items() if y != x} | {
                    total: sp.Add(*(rhs[y] for y in group))
                }
                yield {y: factor(rate.xreplace(trade)) for y, rate in changed.items()}, swap | trade


def _volterra(
    setting: Setting, rhs: Equations, part: list[sp.Symbol], _: Equations
) -> Iterator[Check]:
    result = GohVolterra(Check("", None, "symbolic"))
    falls = derive(result, as_model(rhs, setting.model), part)
    shown = {
        r"\mathcal{L}": r"\textstyle\sum_x c_x\, x^* g(x / x^*), \quad g(z) = z - 1 - \ln z \ge 0"
    }
    shown |= {f"c_{{{latex(x)}}}": weight for x, weight in result.weights.items()}
    shown |= {r"\mathcal{L}'": sp.Add(*result.terms)}
    statement = "A Goh-Volterra function falls, and stays level only at the endemic state"
    holds = bool(falls and result.lasalle)
    yield step(statement, holds, "by LaSalle's invariance principle", shown if holds else None)


def _quadratic(
    setting: Setting, rhs: Equations, part: list[sp.Symbol], change: Equations
) -> Iterator[Check]:
    """If each x' is h(x) (A (x - x*)), with h = 1 or x, weights may cancel all cross terms."""
    signs, rows, terms = setting.signs, {}, {}
    for x in part:
        is_affine = not derivatives([rhs[x]], part).has(*part)
        rows[x] = factor(
            sp.Matrix(derivatives([rhs[x] if is_affine else factor(rhs[x] / x)], part))
        )
        terms[x] = (x - starred(x)) ** 2 / 2 if is_affine else starred(x) * g(x / starred(x))
    A = {(x, y): entry for x in part for y, entry in zip(part, rows[x], strict=True)}
    if any(entry.has(*part) for entry in A.values()):
        return
    weights = {part[0]: sp.S.One}
    for _ in part:
        for x, y in product(list(weights), part):
            if y not in weights and A[y, x] != 0:
                weights[y] = factor(-weights[x] * A[x, y] / A[y, x])
    holds = (
        len(weights) == len(part)
        and signs.positive(*weights.values(), *(-A[x, x] for x in part))
        and not any(
            factor(weights[x] * A[x, y] + weights[y] * A[y, x]) for x, y in combinations(part, 2)
        )
    )
    if holds:
        shown = {latex(x): value for x, value in change.items()}
        shown |= {
            r"\mathcal{L}": sp.Add(*(weights[x] * terms[x] for x in part)),
            "g(z)": r"z - 1 - \ln z",
        }
        shown |= {
            r"\mathcal{L}'": sp.Add(
                *(factor(weights[x] * A[x, x]) * (x - starred(x)) ** 2 for x in part)
            )
        }
        yield step(
            "A function with quadratic terms falls strictly", True, "by Lyapunov's theorem", shown
        )


def _dulac(
    setting: Setting, rhs: Equations, part: list[sp.Symbol], change: Equations
) -> Iterator[Check]:
    if len(part) > 2 or not {*part} <= setting.limit.rhs.keys() and len(part) < 2:
        return
    # Back in the states themselves, each of which is positive inside the region.
    states = {
        total: factor(x - value + total)
        for x, value in change.items()
        for total in part
        if total not in setting.limit.rhs and value.has(total)
    }
    inside = {
        k: v
        for group, level in setting.limit.totals.items()
        for k, v in on_simplex(group, level).items()
    }
    pieces = [*part, *(value for value in change.values() if not value.has(*rhs.keys() - {*part}))]
    for chosen in (c for n in range(len(pieces) + 1) for c in combinations(pieces, n)):
        weight = 1 / sp.Mul(*chosen)
        divergence = factor(sum((weight * rhs[x]).diff(x) for x in part))
        if setting.signs.of(divergence.xreplace(states).xreplace(inside)) < 0:
            shown = {latex(x): value for x, value in change.items()}
            shown |= {"D": weight, r"\operatorname{div}(D f)": divergence}
            statement = f"The flow of {', '.join(map(math_name, part))} has no closed orbit or loop"
            yield step(
                statement, True, "by the theorems of Dulac, and of Poincaré and Bendixson", shown
            )
            return


def _others_follow(setting: Setting, rhs: Equations, part: Sequence[sp.Symbol]) -> Iterator[Check]:
    if others := [x for x in rhs if x not in part]:
        slopes = factor(sp.Matrix(derivatives([rhs[x] for x in others], others)))
        # Their coefficients may depend on the closed part, whose states tend to positive values.
        blocks = [slopes.extract(b, b) for b in slopes.strongly_connected_components()]
        holds = not slopes.has(*others) and all(is_m_matrix(-b, setting.signs) for b in blocks)
        names = ", ".join(map(math_name, others))
        yield step(f"The equations of {names} are linear and stable, and driven by these", holds)


def _leaves_the_boundary(setting: Setting) -> Check:
    limit, signs, core = setting.limit, setting.signs, setting.cores[0]
    part = closed_around(limit.rhs, core)
    gains = {x: by_shape(rate.xreplace({x: sp.S.Zero}), limit.rhs) for x, rate in limit.rhs.items()}

    def fills(start: set[sp.Symbol]) -> bool:
        """Whether every state becomes positive once these are."""
        for _ in limit.rhs:
            start = start | {
                x
                for x, terms in gains.items()
                if signs.nonnegative(*terms, *terms.values())
                and any(
                    signs.positive(c, z) and sp.numer(z).free_symbols & limit.rhs.keys() <= start
                    for z, c in terms.items()
                )
            }
        return start >= {*limit.rhs} & {*part, *(x for group in limit.totals for x in group)}

    if fills(set()):
        return step("Every solution becomes positive", True)
    holds = all(fills({x}) for x in core) and _returns_without_infection(setting)
    statement = (
        "Any infection makes every state positive, and a solution with none tends to the "
        "disease-free state, which repels"
    )
    return step(statement, holds, "without infection the equations are linear and stable")
