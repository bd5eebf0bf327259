"""The variances and covariances in closed form, within the time budget."""

from collections.abc import Sequence
from dataclasses import replace

from fadeout._algebra.budget import Budget
from fadeout._theory import confirm
from fadeout._theory.covariances import Spread, as_formulas, solved_spreads
from fadeout._theory.formula import Formula, as_ratio
from fadeout._theory.lack import FAILURES, NO_NUMBERS, Doubt, Lack, Reason, lack_of
from fadeout._theory.moments import covariance_names, spreads
from fadeout._theory.opinion import Witness
from fadeout._theory.records import ClosedCovariance, ClosedLevel, Numbers

Attempts = dict[str, Formula | Lack]

_GRACE = 2.0  # seconds


def second_moments(
    numbers: Numbers, level: ClosedLevel | Lack, witnesses: Sequence[Witness], budget: Budget
) -> tuple[ClosedCovariance | Lack, Attempts]:
    """The matrix if every entry is a plain Ratio, and each formula that was finished in time."""
    if isinstance(level, Lack) or isinstance(numbers.fluctuations, Lack):
        return NO_NUMBERS, {}
    solved, unfinished = _solved_in_time(numbers, level, budget)
    formulas = []
    for formula in as_formulas(solved, level):
        formulas.append(formula)
        # Long ones take SymPy far longer to hold than FLINT to find.
        if budget.overrun() > _GRACE:
            unfinished = lack_of(budget.late())
            break
    found = confirmed(formulas, witnesses)
    wanted = spreads(numbers.model, numbers.states)
    attempts = {moment.name: found[moment.name] for moment in wanted if moment.name in found}
    if len(attempts) == len(wanted):
        unfinished = None
    if unfinished and attempts:
        text = f"{len(attempts)} of the {len(wanted)} were found; for the rest, {unfinished.text}"
        return replace(unfinished, text=text), attempts
    return unfinished or _matrix(numbers, level, attempts), attempts


def _solved_in_time(
    numbers: Numbers, level: ClosedLevel, budget: Budget
) -> tuple[list[Spread], Lack | None]:
    solved = []
    try:
        for spread in budget.stream(solved_spreads, numbers.model, level, share=0.9):
            solved.append(spread)
    except FAILURES as failure:
        return solved, lack_of(failure)
    return solved, None


def _matrix(numbers: Numbers, level: ClosedLevel, attempts: Attempts) -> ClosedCovariance | Lack:
    formulas = {name: found for name, found in attempts.items() if isinstance(found, Formula)}
    if len(formulas) < len(attempts):
        return Lack("one of its entries is withheld", Reason.REDUNDANT)
    names = covariance_names(numbers.model, numbers.states)
    if any(formulas[name].where for row in names for name in row):
        return Lack("some of its entries are written in others", Reason.REDUNDANT)
    return ClosedCovariance(level, [[as_ratio(formulas[n].form) for n in row] for row in names])


def confirmed(formulas: Sequence[Formula], witnesses: Sequence[Witness]) -> Attempts:
    """Each formula, or why it is withheld. Its parts must come before it."""
    attempts: Attempts = {}
    for formula in formulas:
        try:
            for part in formula.where:
                if isinstance(attempts.get(part.name), Lack):
                    raise Doubt(f"it is written in {part.name}")
            confirm.require_moment(formula, witnesses)
            attempts[formula.name] = formula
        except Doubt as doubt:
            attempts[formula.name] = lack_of(doubt)
    return attempts
