"""Why a result is not there."""

from dataclasses import dataclass
from enum import Enum, auto

from fadeout._algebra.budget import OverBudget


class Reason(Enum):
    NONEXISTENT = auto()  # the mathematics has no such thing, or no closed form for it
    UNBOUNDED = auto()  # the ODE grows without bound
    REDUNDANT = auto()  # it would only repeat another result
    LEAVES_BRANCH = auto()  # the formula's conditions fail on the way to a limit
    OVER_BUDGET = auto()
    WITHHELD = auto()  # it failed its second opinion


@dataclass(frozen=True)
class Lack:
    """What stands in a record in place of a result. Logic reads `reason`, and people `text`."""

    text: str
    reason: Reason = Reason.NONEXISTENT


NO_NUMBERS = Lack("it does not exist at the example values", Reason.REDUNDANT)


class Missing(Exception):
    """A result does not exist. The message is the mathematical reason."""

    def __init__(self, text: str, reason: Reason = Reason.NONEXISTENT) -> None:
        super().__init__(text)
        self.reason = reason


class Doubt(Exception):
    """The second opinion does not bear a result out. The message says how."""


FAILURES = (Missing, Doubt, OverBudget)


def lack_of(failure: Missing | Doubt | OverBudget) -> Lack:
    if isinstance(failure, OverBudget):
        return Lack(f"the algebra {failure}", Reason.OVER_BUDGET)
    if isinstance(failure, Doubt):
        return Lack(f"withheld, as it fails a second calculation ({failure})", Reason.WITHHELD)
    return Lack(str(failure), failure.reason)
