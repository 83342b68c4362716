"""The errors that a user's input can cause."""

import difflib
from collections.abc import Iterable


class ZikaError(Exception):
    """Base of every error that a user's input can cause."""


class NotApplicable(ZikaError):
    """The input is valid, but the quantity asked for does not exist at these values."""


class SolverError(ZikaError):
    """A numerical method did not converge."""


class OutOfTime(ZikaError):
    """A step ran past its time limit."""


# Valid input, and yet no result: a report says so and goes on.
NO_RESULT = (NotApplicable, SolverError, OutOfTime)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> ZikaError:
    """An error for a mistyped name, which suggests the nearest known one."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    hint = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(choices[:60]) + (", ..." if len(choices) > 60 else "")
    return ZikaError(f"Unknown {kind} {str(name)[:80]!r}.{hint} Choose from: {listed or 'none'}.")
