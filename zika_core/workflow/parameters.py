"""What a notebook was given: the values that its parameters cell, papermill or its user set.

A namespace alone cannot tell a mistyped parameter from any other variable, nor a parameter from a
later use of its name. IPython's record of the cells that have run tells both. It is only parsed.
"""

import ast
import re
from collections.abc import Collection, Mapping, Sequence
from numbers import Number
from typing import Any

import sympy as sp

from ..base.errors import ZikaError, unknown_name

_INJECTED = "# Parameters\n"  # How papermill begins its cell.


def given_values(
    namespace: Mapping[str, Any], settings: Collection[str], symbols: Collection[str]
) -> dict[str, Any]:
    """The value of each known name that has one, with those set by later cells last.

    `symbols` are the model's names. Without a record of cells, as in a script, one of those counts
    only if it holds a number or text.
    """
    known = [*settings, *symbols]
    *earlier, _opening = namespace.get("_ih") or [""]
    assigned, reused = _replay(earlier, settings, known)
    values = {}
    for name in [*(name for name in known if name not in assigned), *assigned]:
        value = namespace.get(name)
        is_symbol = isinstance(value, sp.Basic) and not value.is_Number
        if name in reused or name in assigned and is_symbol:
            typed = _as_typed(name, assigned.get(name))
            # Another number may be the notebook's or the user's, and a guess could be wrong.
            if reused.get(name) and isinstance(value, int | float | str) and value != typed:
                raise _used_again(name)
            value = typed
        elif name in symbols and name not in assigned and not isinstance(value, Number | str):
            continue
        if value is not None:
            values[name] = value
    return values


def _replay(
    sources: Sequence[str], settings: Collection[str], known: Sequence[str]
) -> tuple[dict[str, ast.expr], dict[str, bool]]:
    """What the cells of inputs last assigned to each name, and the names bound otherwise since.

    Each of the latter says whether that was after the last run of the parameters cell.
    """
    assigned: dict[str, ast.expr] = {}
    reused: dict[str, bool] = {}
    # Only the last run of each of these two cells counts, so that a mistake can be mended.
    typed: list[str] = []
    injected: list[str] = []
    is_open = False
    for source in sources:
        try:
            cell = ast.parse(source)
        except (SyntaxError, ValueError):
            continue
        targets = _assignments(cell)
        if source.startswith(_INJECTED):
            injected = list(targets)
        elif "Study(" in source:
            is_open, targets = True, {}
        elif any(2 * len(targets.keys() & own) > len(own) for own in (settings, known)):
            typed, injected = [name for name in targets if not name.startswith("_")], []
            reused = dict.fromkeys(reused, False)
        elif not all(map(_is_written_out, targets.values())) or len(targets) < len(cell.body):
            targets = {}
            reused |= dict.fromkeys(_bound(cell) if is_open else (), True)
        for name in (name for name in targets if name in known):
            assigned.pop(name, None)
            assigned[name] = targets[name]
            reused.pop(name, None)
    for name in (name for name in (*typed, *injected) if name not in known):
        raise unknown_name("parameter", name, known)
    return assigned, reused


def _assignments(cell: ast.Module) -> dict[str, ast.expr]:
    """Each name that the cell assigns at its top level, with the right side."""
    found = {}
    for line in cell.body:
        if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
            for target in line.targets if isinstance(line, ast.Assign) else [line.target]:
                found |= dict.fromkeys(sorted(_bound(target)), line.value)
    return found


def _bound(code: ast.AST) -> set[str]:
    names = (node for node in ast.walk(code) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _is_written_out(value: ast.expr) -> bool:
    return not any(isinstance(node, ast.Name) for node in ast.walk(value))


def _as_typed(name: str, typed: ast.expr | None) -> Any:
    """The value of a name that the notebook has since used for something else, such as a symbol."""
    if typed and not _is_written_out(typed):
        raise _used_again(name)
    try:
        return typed and ast.literal_eval(typed)
    except (ValueError, TypeError):
        if typed and re.fullmatch(r"[\d.e-]+ / [\d.e-]+", fraction := ast.unparse(typed)):
            return fraction
        raise _used_again(name) from None


def _used_again(name: str) -> ZikaError:
    return ZikaError(f"A later cell has used the name {name}. Run the parameters cell again.")
