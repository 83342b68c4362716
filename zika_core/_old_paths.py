"""Released module paths, such as `zika_core.errors`, still import what they held."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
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


class Forwarder:
    """A finder and loader for `sys.meta_path`. Nothing is imported until an old path is."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        is_ours = package == __package__ and old in MOVED
        return ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        package, _, old = module.__name__.partition(".")
        parts = [import_module(f"{package}.{new}") for new in MOVED[old].split()]
        if len(parts) == 1:  # The module itself, so that setting one of its limits takes effect.
            sys.modules[module.__name__] = parts[0]
            return
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
