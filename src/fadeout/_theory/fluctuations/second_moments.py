"""The variances and covariances in closed form, within the budget."""

from collections.abc import Sequence
from dataclasses import replace

from fadeout._runtime.budget import Budget, Share
from fadeout._runtime.missing import NO_NUMBERS, Doubt, Lack, Reason, attempt, attempt_each, lack_of
from fadeout._theory.crosscheck.compare import Witness
from fadeout._theory.fluctuations.covariances import as_formulas, solved_spreads
from fadeout._theory.formulas.formula import Attempts, Formula, as_ratio
from fadeout._theory.formulas.moment_names import covariance_names, spreads
from fadeout._theory.results import stage_checks
from fadeout._theory.results.records import ClosedCovariance, ClosedLevel, Numbers


def second_moments(
    numbers: Numbers, level: ClosedLevel | Lack, witnesses: Sequence[Witness], budget: Budget
) -> tuple[ClosedCovariance | Lack, Attempts]:
    """The matrix if every entry is a plain Ratio, and each formula that was finished."""
    if isinstance(level, Lack) or isinstance(numbers.fluctuations, Lack):
        return NO_NUMBERS, {}
    solved, unfinished = attempt_each(
        budget.stream(solved_spreads, numbers.model, level, share=Share.COVARIANCE)
    )
    formulas = []
    for formula in as_formulas(solved, level):
        formulas.append(formula)
        # Long ones take SymPy far longer to hold than FLINT to find.
        if budget.left < 0:
            unfinished = lack_of(budget.late())
            break
    checked = confirmed(formulas, witnesses)
    wanted = spreads(numbers.model, numbers.states)
    attempts = {moment.name: checked[moment.name] for moment in wanted if moment.name in checked}
    if len(attempts) == len(wanted):
        unfinished = None
    if unfinished and attempts:
        text = f"{len(attempts)} of the {len(wanted)} were found; for the rest, {unfinished.text}"
        return replace(unfinished, text=text), attempts
    return unfinished or _matrix(numbers, level, attempts), attempts


def _matrix(numbers: Numbers, level: ClosedLevel, attempts: Attempts) -> ClosedCovariance | Lack:
    formulas = {name: outcome for name, outcome in attempts.items() if isinstance(outcome, Formula)}
    if len(formulas) < len(attempts):
        return Lack("one of its entries is withheld", Reason.REDUNDANT)
    names = covariance_names(numbers.model, numbers.states)
    if any(formulas[name].where for row in names for name in row):
        return Lack("some of its entries are written in others", Reason.REDUNDANT)
    return ClosedCovariance(level, [[as_ratio(formulas[n].form) for n in row] for row in names])


def confirmed(formulas: Sequence[Formula], witnesses: Sequence[Witness]) -> Attempts:
    """Each formula, or why it is withheld. Its parts must come before it."""
    attempts: Attempts = {}

    def checked(formula: Formula) -> Formula:
        for part in formula.where:
            if isinstance(attempts.get(part.name), Lack):
                raise Doubt(f"it is written in {part.name}")
        stage_checks.require_moment(formula, witnesses)
        return formula

    for formula in formulas:
        attempts[formula.name] = attempt(checked, formula)
    return attempts
