"""Released module paths, such as `zika_core.errors`, still import what they held."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# Each old path, with the module that it became or the modules that it was split into.
MOVED = {
    "bifurcations": "analysis.bifurcations",
    "checks": "proofs.checks review.printed_numbers",
    "claims": "review.claims",
    "cli": "workflow.cli",
    "compiled": "models.compiled algebra.expressions base.values",
    "count_fits": "inference.negative_binomial",
    "disease_free": "analysis.disease_free",
    "display.evidence": "proofs.checks review.claims display.typeset",
    "elimination": "algebra.elimination",
    "ensembles": "solvers.ensembles",
    "equations": "models.from_equations",
    "equilibrium": "analysis.equilibria",
    "errors": "base.errors",
    "files": "base.files",
    "fitting": "inference.least_squares",
    "generation": "analysis.generation_interval",
    "global_sensitivity": "analysis.global_sensitivity",
    "growth": "inference.growth_rate",
    "identifiability": "inference.identifiability",
    "locations": "base.locations",
    "manuscripts": "review.manuscripts",
    "model": "models.declaration",
    "models.adeyemo": "models.papers.adeyemo",
    "models.ainisa": "models.papers.ainisa",
    "models.biswas": "models.papers.biswas",
    "models.eze": "models.papers.eze",
    "notation": "base.notation",
    "outbreaks": "inference.outbreak_fit",
    "polynomials": "algebra.polynomials",
    "readers.mathml": "sbml.mathml",
    "readers.sbml": "sbml.reading",
    "readers.sbml_documents": "sbml.documents",
    "refereeing": "review.judging",
    "renewal": "inference.renewal",
    "reproduction": "analysis.reproduction_number",
    "sbml_export": "sbml.writing",
    "scenarios": "models.scenarios readers.scenario_files",
    "simulation": "solvers.simulation",
    "stability": "analysis.stability algebra.matrices",
    "steady_states": "analysis.root_finding",
    "taylor": "solvers.taylor",
    "time_limits": "base.time_limits",
    "values": "base.values",
    "verdicts": "review.ledger",
}


def _new_paths(name: str) -> list[str]:
    package, _, old = name.partition(".")
    return [f"{package}.{new}" for new in MOVED.get(old, "").split() if package == __package__]


class _Split(ModuleType):
    """A module that was split. Setting one of its names, such as a limit, sets it in the parts."""

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        for part in map(import_module, _new_paths(self.__name__)):
            if name in vars(part) and not name.startswith("__"):
                setattr(part, name, value)


class Forwarder:
    """A finder and loader for `sys.meta_path`. Nothing is imported until an old path is."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_paths(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Split(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        parts = [import_module(new) for new in _new_paths(module.__name__)]
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
        if len(parts) == 1:
            sys.modules[module.__name__] = parts[0]

    def get_code(self, name: str) -> CodeType:
        """For `python -m` and runpy."""
        return compile("\n".join(f"from {new} import *" for new in _new_paths(name)), name, "exec")


def with_old_names(
    package: str, lookup: Callable[[str], Any] | None = None
) -> Callable[[str], Any]:
    """A package's `__getattr__`, which also finds the modules that have moved out of it."""

    def attribute(name: str) -> Any:
        if _new_paths(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        if lookup is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return lookup(name)

    return attribute
