"""What `fpa verify` finds for one file."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal["passed", "mismatch", "inconclusive", "error", "skipped"]


@dataclass(frozen=True)
class Verdict:
    file: str
    outcome: Outcome
    message: str
    seconds: float = 0.0
