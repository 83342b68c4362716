"""Symbols and expressions as LaTeX: `alpha_3_11` is alpha with the indices 3 and 11."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.pretty.pretty_symbology import greek_unicode

_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
_GREEK = {"lambda", *map(str.lower, greek_unicode)} - {"lamda", "omicron"}


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        name, star, _ = symbol.name.partition("^*")
        name = re.sub(r"^([A-Za-z]+)(\d+)$", r"\1_\2", name)
        base, *indices = [_word(part) for part in name.split("_") if part] or [r"\_"]
        return base + (f"_{{{','.join(indices)}}}" if indices else "") + ("^{*}" if star else "")

    _print_Dummy = _print_Symbol

    def _as_ordered_terms(self, total: sp.Add, order: Any = None) -> list[sp.Expr]:
        """Gains before losses, as in 1 - p."""
        return sorted(total.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.base.is_Symbol and power.base.name.endswith("^*") and power.exp.is_positive:
            return f"{{{self._print(power.base)}}}^{{{self._print(power.exp)}}}"
        return super()._print_Pow(power)


def _word(part: str) -> str:
    if part.lower() in _GREEK and (part.islower() or part in _CAPITALS):
        return f"\\{part}"
    return part if len(part) <= 2 or part.isdigit() else rf"\mathrm{{{part}}}"


def latex(value: Any) -> str:
    """LaTeX for an expression, a matrix, a number, or the symbol of this name."""
    if isinstance(value, str):
        value = sp.Symbol(value)
    elif isinstance(value, float):
        value = sp.Float(value, 6)
    return _Printer().doprint(value)


def math_name(name: Any) -> str:
    """A symbol as inline maths."""
    return f"${latex(name)}$"


def aligned(lines: Mapping[str, Any]) -> str:
    """Displayed equations, from a mapping of left sides in LaTeX to right sides."""
    rows = [
        f"{left} &= {right if isinstance(right, str) else _wrapped(right)}"
        for left, right in lines.items()
    ]
    return "$$\n\\begin{aligned}\n" + " \\\\[2pt]\n".join(rows) + "\n\\end{aligned}\n$$"


def _wrapped(value: Any, width: int = 60) -> str:
    """A long sum, broken into lines."""
    if not isinstance(value, sp.Add):
        return latex(value)
    lines, used = [""], 0
    for term in sorted(value.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign()):
        text = latex(term)
        size = len(re.sub(r"\\(left|right|frac)|[{}_^ ]", "", re.sub(r"\\[a-z]+_", "x", text)))
        if used and used + size > width:
            lines, used = [*lines, ""], 0
        lines[-1] += f" {text}" if text.startswith("-") or lines == [""] else f" + {text}"
        used += size + 1
    return " \\\\\n&\\quad ".join(lines).strip()
