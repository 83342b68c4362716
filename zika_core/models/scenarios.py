"""Parameter sets with their starting states, each value with its unit and source."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..base.errors import unknown_name
from ..base.values import NON_NEGATIVE, to_number
from .declaration import Model


@dataclass(frozen=True)
class Entry:
    """One value: as it was written, its unit, and whether it is printed, inferred or ours."""

    text: str
    unit: str
    source: str
    meaning: str = ""


@dataclass(frozen=True)
class Scenario:
    """A value for each parameter, and a starting value for each state."""

    parameters: dict[str, float]
    initial: dict[str, float]
    name: str = "scenario"
    entries: Mapping[str, Entry] = field(default_factory=dict, repr=False)

    def checked(self, model: Model) -> "Scenario":
        """This scenario with its values checked against `model` and keyed by name."""
        parameters = zip(
            model.parameter_names, model.parameter_values(self.parameters), strict=True
        )
        initial = zip(model.state_names, model.state_values(self.initial), strict=True)
        return replace(self, parameters=dict(parameters), initial=dict(initial))

    def changed(self, model: Model, changes: Mapping[str, Any]) -> "Scenario":
        """This scenario with some parameters or starting values replaced."""
        new = checked_changes(model, changes)
        entries = dict(self.entries)
        for name in new.keys() & entries.keys():
            entries[name] = replace(entries[name], text=f"{new[name]:.12g}", source="changed")
        return replace(
            self,
            parameters={name: new.get(name, old) for name, old in self.parameters.items()},
            initial={name: new.get(name, old) for name, old in self.initial.items()},
            entries=entries,
        )


def checked_changes(model: Model, changes: Mapping[str, Any]) -> dict[str, float]:
    """Values for some of the model's parameters and states, as numbers within their ranges."""
    known = [*model.parameter_names, *model.state_names, *sorted(model.unused)]
    for name in changes:
        if name not in known:
            raise unknown_name("parameter", name, known)
    return {
        name: to_number(value, name, model.ranges.get(name, NON_NEGATIVE))
        for name, value in changes.items()
    }
