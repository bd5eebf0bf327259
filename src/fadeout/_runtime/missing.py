"""Why a result is not there, and the one way in which a result is attempted."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import ParamSpec, TypeVar

from fadeout._errors import InputError, quoted, warn
from fadeout._runtime.budget import OverBudget

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


class Reason(Enum):
    NONEXISTENT = auto()  # the mathematics has no such thing, or no closed form for it
    UNBOUNDED = auto()  # the ODE grows without bound
    REDUNDANT = auto()  # it would only repeat another result
    LEAVES_BRANCH = auto()  # the formula's conditions fail on the way to a limit
    OVER_BUDGET = auto()
    WITHHELD = auto()  # it failed its cross-check
    FAULT = auto()  # an error in this program stopped it


@dataclass(frozen=True)
class MissingResult:
    """What stands in a record in place of a result. Logic reads `reason`, and people `text`."""

    text: str
    reason: Reason = Reason.NONEXISTENT


SOLVED_INSTEAD = "; values and generated functions come from numeric solves"
NO_NUMBERS = MissingResult("it does not exist at the given values", Reason.REDUNDANT)


class Missing(Exception):
    """A result does not exist. The message is the mathematical reason."""

    def __init__(self, text: str, reason: Reason = Reason.NONEXISTENT) -> None:
        super().__init__(text)
        self.reason = reason


class CrossCheckFailed(Exception):
    """The cross-check does not bear a result out. The message says how."""


FAILURES = (Missing, CrossCheckFailed, OverBudget)


def missing_from(failure: Missing | CrossCheckFailed | OverBudget) -> MissingResult:
    if isinstance(failure, OverBudget):
        return MissingResult(f"the algebra {failure}", Reason.OVER_BUDGET)
    if isinstance(failure, CrossCheckFailed):
        return MissingResult(f"withheld, as it fails a cross-check ({failure})", Reason.WITHHELD)
    return MissingResult(str(failure), failure.reason)


def attempt(
    work: Callable[Arguments, Result], *arguments: Arguments.args, **keywords: Arguments.kwargs
) -> Result | MissingResult:
    """The result of `work`, or why there is none. Only bad input ends the whole derivation."""
    try:
        return work(*arguments, **keywords)
    except FAILURES as failure:
        return missing_from(failure)
    except (InputError, Warning):  # the caller may have made warnings errors
        raise
    except Exception as fault:
        text = f"a fault in fadeout stopped it ({type(fault).__name__}: {quoted(fault, 200)})"
        warn(f"a result is missing: {text}")
        return MissingResult(text, Reason.FAULT)


def attempt_each(results: Iterable[Result]) -> tuple[list[Result], MissingResult | None]:
    """The results that come before a failure, and that failure."""
    finished: list[Result] = []
    return finished, attempt(finished.extend, results)


def without_formulas(attempts: Mapping[str, object]) -> dict[str, MissingResult]:
    """Entries of `missing` for results that have a value and no closed form. Those that lack it for
    the same reason share one."""
    causes: dict[MissingResult, list[str]] = {}
    for name, lack in attempts.items():
        if isinstance(lack, MissingResult) and lack.reason is not Reason.REDUNDANT:
            causes.setdefault(lack, []).append(name)
    return {
        f"{names[0]} formula" + (f", and {len(names) - 1} more" if names[1:] else ""): numeric(lack)
        for lack, names in causes.items()
    }


def numeric(lack: MissingResult) -> MissingResult:
    """The reason for a missing closed form, with what takes its place."""
    return replace(lack, text=lack.text + SOLVED_INSTEAD)
