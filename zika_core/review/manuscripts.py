"""A model under review, with its values and what its manuscript claims."""

import runpy
import traceback
from collections.abc import Mapping, Sequence
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sympy as sp

from ..algebra.expressions import as_expression
from ..base.errors import ZikaError, unknown_name
from ..base.files import MEGABYTE, PathLike, read_bytes
from ..base.values import split_names, to_number
from ..models.declaration import Model
from ..models.from_equations import mark_infections
from ..models.scenarios import Scenario

CLAIM_KINDS = ["disease_free", "r0_formula", "r0", "equilibrium", "direction", "elasticities"]


@dataclass(frozen=True)
class Manuscript:
    """`disease_free` is the state that the file gives, for a model that singles out none."""

    model: Model
    scenario: Scenario
    claims: Mapping[str, Any] = field(default_factory=dict)
    disease_free: Mapping[Any, Any] | None = None


def read_manuscript(
    path: PathLike, infected: Sequence[str] | None = None, infections: Sequence[str] | None = None
) -> Manuscript:
    """Read an SBML file, or run a Python file, as code, that defines `model` and `scenario`."""
    infections = None if infections is None else split_names(infections)
    file = Path(path)
    if file.suffix.lower() in (".xml", ".sbml"):
        from ..sbml.reading import read_sbml

        return Manuscript(*read_sbml(path, infected, infections=infections))
    if file.suffix.lower() != ".py":
        raise ZikaError(f"{file.name} must be a Python file (.py) or an SBML file (.xml or .sbml).")
    names = _run(file)
    try:
        model, scenario = names.get("model"), names.get("scenario")
        if isinstance(scenario, Mapping) and scenario.keys() == {"parameters", "initial"}:
            scenario = Scenario(**scenario)
        if not isinstance(model, Model) or not isinstance(scenario, Scenario):
            raise ZikaError(
                "it must define `model = zk.Model(...)` and "
                "`scenario = zk.Scenario(parameters={...}, initial={...})`."
            )
        if infected is not None:
            model = model.with_infected(split_names(infected))
        if infections is not None or not any(flow.infection for flow in model.flows):
            model = mark_infections(model, infections)
        claims = _checked_claims(model, names.get("claims", {}))
        return Manuscript(
            model, scenario.checked(model), claims, _checked_state(model, names.get("disease_free"))
        )
    except ZikaError as error:
        raise ZikaError(f"{file.name}: {error}") from None


def _run(file: Path) -> dict[str, Any]:
    read_bytes(file, MEGABYTE)
    file = file.resolve()
    try:
        with chdir(file.parent):  # So that it finds the files beside it.
            return runpy.run_path(str(file))
    except (Exception, SystemExit) as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)
        ]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        cause = error if isinstance(error, ZikaError) else f"{type(error).__name__}: {error}"
        raise ZikaError(f"{file.name}{f', line {line}' if line else ''}: {cause}") from None


def _checked_state(model: Model, state: Any) -> dict[sp.Symbol, sp.Expr] | None:
    if state is None:
        return None
    if not isinstance(state, Mapping):
        raise ZikaError("disease_free must map each uninfected state to a formula or a number.")
    given = {model.symbols(name): _formula(model, value) for name, value in state.items()}
    return dict.fromkeys(model.states, sp.S.Zero) | given


def _checked_claims(model: Model, claims: Any) -> dict[str, Any]:
    """The claims, with formulae in the model's own symbols and numbers as their printed text."""
    if not isinstance(claims, Mapping):
        raise ZikaError(f"claims must be a dict with keys from: {', '.join(CLAIM_KINDS)}.")
    checked: dict[str, Any] = {}
    for kind, claim in claims.items():
        if kind not in CLAIM_KINDS:
            raise unknown_name("kind of claim", kind, CLAIM_KINDS)
        if kind == "direction":
            if claim not in ("forward", "backward"):
                raise unknown_name("direction", claim, ["forward", "backward"])
            checked[kind] = claim
        elif kind in ("r0", "r0_formula"):
            value = _value(model, claim)
            checked["r0" if isinstance(value, str) else "r0_formula"] = value
        elif isinstance(claim, Mapping) and claim:
            known = model.parameter_names if kind == "elasticities" else model.state_names
            for name in sorted(set(map(str, claim)) - set(known)):
                raise unknown_name(f"name in {kind}", name, known)
            checked[kind] = {str(name): _value(model, value) for name, value in claim.items()}
        else:
            raise ZikaError(f"The claim {kind} must be a dict from names to numbers or formulae.")
    return checked


def _value(model: Model, value: Any) -> str | sp.Expr:
    if isinstance(value, sp.Expr) and not value.is_Float:
        return _formula(model, value)
    text = str(
        value if isinstance(value, str | int) else to_number(value, "A claimed number")
    ).strip()
    if "/" in text:
        raise ZikaError(f"Write the claimed number {text} in decimals, as it was printed.")
    to_number(text, "A claimed number (a formula must be a sympy expression, not text)")
    return text.replace("\N{MINUS SIGN}", "-")


def _formula(model: Model, value: Any) -> sp.Expr:
    formula = as_expression(value, "A formula")
    return model.expand(formula.xreplace({x: model.symbols(str(x)) for x in formula.free_symbols}))
