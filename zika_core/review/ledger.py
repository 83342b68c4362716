"""The words of the ledger."""

from typing import Literal

Verdict = Literal["reproduced", "corrected", "refuted", "undetermined"]
VERDICTS: tuple[Verdict, ...] = ("reproduced", "corrected", "refuted", "undetermined")
COLUMNS = ["paper", "id", "location", "claim", "published", "computed", "verdict", "evidence"]


def anchor(claim_id: str) -> str:
    """The name by which a page links to a claim."""
    return "claim-" + claim_id.lower().replace(".", "-")
