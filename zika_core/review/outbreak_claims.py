"""The final size and the peak, in each of the senses that papers give those words."""

from collections.abc import Iterator
from contextlib import suppress

from ..analysis.outbreak_course import OutbreakCourse
from ..base.errors import NotApplicable
from ..base.notation import math_name
from .setting import Setting


def _named(states: str) -> str:
    return " + ".join(map(math_name, states.split("+")))


def _in_units(
    label: str, count: float, state: str, setting: Setting
) -> Iterator[tuple[str, float]]:
    """A count, and the share and percentage of the population that `state` belongs to."""
    model, initial = setting.model, setting.scenario.initial
    (group,) = (g for g in model.populations if model.symbols(state) in g)
    total = sum(initial[str(x)] for x in group)
    sources = {flow.source for flow in model.flows}
    if not any(x in sources and x in model.uninfected for x in group):
        total = 1  # The susceptible are eliminated, so only fractions can be told.
    yield label, count
    if total > 0:
        yield f"{label}, as a share", count / total
        yield f"{label}, in percent", 100 * count / total


def measures(
    kind: str, key: str | None, course: OutbreakCourse, setting: Setting
) -> dict[str, float]:
    """What a claim of this kind may mean, by label. `key` is the state, or sum, that it names."""
    model, initial = setting.model, setting.scenario.initial
    found: list[tuple[str, float]] = []
    if kind == "final_size" and key is not None:
        count = sum(course.final_state[name] for name in key.split("+"))
        found += _in_units(f"{_named(key)} at the end", count, key.split("+")[0], setting)
    elif kind == "final_size":
        for host, count in course.final_size.items():
            first, label = host.split("+")[0], f"New infections in {_named(host)}"
            seeds = sum(initial[name] for name in host.split("+"))
            found += _in_units(label, count, first, setting)
            found += _in_units(f"{label}, with the first cases", count + seeds, first, setting)
        for x in set(model.uninfected) - {flow.source for flow in model.flows}:
            label = f"{math_name(x)} at the end"
            found += _in_units(label, course.final_state[str(x)], str(x), setting)
    else:
        peaks = {}
        for states in [key] if key else [*course.cases, *map(str, model.infected)]:
            with suppress(NotApplicable):
                peaks[f"The peak of {_named(states)}", states] = course.peak(states)
        for host in () if key else course.cases:
            with suppress(NotApplicable):
                label = f"The peak of new infections in {_named(host)}"
                peaks[label, host] = course.peak_incidence(host)
        for (label, states), (time, height) in peaks.items():
            first = states.split("+")[0]
            is_time = kind == "peak_day"
            found += (
                [(f"{label}, its time", time)]
                if is_time
                else _in_units(label, height, first, setting)
            )
    if not found:
        raise NotApplicable("Nothing falls from its highest level, so there is no peak.")
    return dict(found)
