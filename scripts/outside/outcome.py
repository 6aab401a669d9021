"""What the runs on a case came to. Every value here is to be minimised."""

from dataclasses import dataclass
from typing import NamedTuple

# The known values have three or four decimals, and toulbar2 rounds each entry of a table.
TOLERANCE = 2e-3


class Case(NamedTuple):
    suite: str
    name: str
    best: float


@dataclass
class Run:
    status: str
    cpu: float
    megabytes: float
    value: float | None = None
    """Of its world, by this script's scoring. Infinite if the world is not valid."""
    claimed: float | None = None
    """Of its world, by the solver's own account."""
    bound: float | None = None

    def is_proven(self, limit: float) -> bool:
        return self.status == "optimal" and self.cpu <= limit

    def time_to_proof(self, limit: float) -> float:
        """A missing proof counts at the limit."""
        return max(self.cpu, 1e-3) if self.is_proven(limit) else limit


class Outcome(NamedTuple):
    case: Case
    runs: dict[str, Run]
