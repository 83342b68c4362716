"""Published claims, and the verdicts that follow from their checks."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base.errors import ZikaError
from ..proofs.checks import Check, Evidence, check_line, strongest, weakest
from .ledger import COLUMNS, Verdict, anchor


@dataclass(frozen=True, repr=False)
class Claim:
    """`printed` checks the claim as the paper has it; `repaired` checks it after `repair`."""

    id: str
    location: str
    text: str
    printed: Sequence[Check]
    repair: str = ""
    repaired: Sequence[Check] = ()
    parts: Sequence["Claim"] = ()

    def __post_init__(self) -> None:
        if not self.printed or not all(isinstance(c, Check) for c in self.checks):
            raise ZikaError(f"Claim {self.id} needs one or more checks, and nothing but checks.")
        if bool(self.repair) != bool(self.repaired):
            raise ZikaError(f"Claim {self.id} must both state its repair and check it.")

    @classmethod
    def whole(cls, id: str, location: str, text: str, parts: Sequence["Claim"]) -> "Claim":
        """The claim that all of `parts` hold."""
        repairs = dict.fromkeys(part.repair for part in parts if part.deciding is part.repaired)
        printed = [check for part in parts for check in part.printed]
        repaired = [check for part in parts for check in part.deciding] if repairs else []
        return cls(id, location, text, printed, "; ".join(repairs), repaired, tuple(parts))

    @property
    def checks(self) -> list[Check]:
        return [*self.printed, *self.repaired]

    @property
    def deciding(self) -> Sequence[Check]:
        """The checks on which the verdict rests."""
        return self.printed if all(self.printed) or not self.repaired else self.repaired

    @property
    def verdict(self) -> Verdict:
        if all(self.deciding):
            return "reproduced" if all(self.printed) else "corrected"
        return "refuted" if any(c.holds is False for c in self.deciding) else "undetermined"

    @property
    def evidence(self) -> Evidence:
        """One counterexample is enough to refute, but a proof is as weak as its weakest step."""
        failed = [check for check in self.deciding if check.holds is False]
        return strongest(failed) if failed else weakest(self.deciding)

    def row(self, paper: str) -> dict[str, str]:
        """This claim's line in the ledger."""
        numbers = dict.fromkeys(check.published for check in self.checks if check.published)
        computed = [repr(check) for check in [c for c in self.printed if not c] or self.printed]
        if self.deciding is self.repaired:
            after = ". ".join(map(repr, self.repaired))
            computed.append(f"Repair: {self.repair}. After it: {after}")
        if self.parts:
            computed = [f"{part.id} is {part.verdict}" for part in self.parts]
        published = "; ".join(numbers) or "; ".join(check.statement for check in self.printed)
        cells = [paper, self.id, self.location, self.text, published, ". ".join(computed)]
        return dict(zip(COLUMNS, [*cells, self.verdict, self.evidence], strict=True))

    def __repr__(self) -> str:
        return f"{self.id} {self.verdict} ({self.evidence}): {self.text}"

    def _repr_markdown_(self) -> str:
        return claim_block(self)


def claim_block(claim: Claim) -> str:
    lines = [
        f'<span id="{anchor(claim.id)}"></span>**{claim.id}: {claim.verdict}** '
        f"({claim.evidence}). {claim.location}: {claim.text}.",
    ]
    if claim.parts:
        return f"> {lines[0]} " + "; ".join(f"{p.id} is {p.verdict}" for p in claim.parts) + "."
    lines += ["", *(f"- {check_line(check)}" for check in claim.printed)]
    if claim.deciding is claim.repaired:
        lines += ["", f"Repair: {claim.repair}.", ""]
        lines += [f"- {check_line(check)}" for check in claim.repaired]
    return "\n".join(f"> {line}".rstrip() for line in lines)
