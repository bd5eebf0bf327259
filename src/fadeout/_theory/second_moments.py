"""The variances and covariances in closed form, within the time budget."""

from collections.abc import Sequence

from fadeout._algebra.budget import Budget
from fadeout._theory import closed_forms, confirm
from fadeout._theory.formula import Formula
from fadeout._theory.lack import FAILURES, NO_NUMBERS, Doubt, Lack, Reason, lack_of
from fadeout._theory.opinion import Witness
from fadeout._theory.records import ClosedCovariance, ClosedLevel, Numbers

Attempts = dict[str, Formula | Lack]


def second_moments(
    numbers: Numbers, level: ClosedLevel | Lack, witnesses: Sequence[Witness], budget: Budget
) -> tuple[ClosedCovariance | Lack, Attempts]:
    if isinstance(level, Lack) or isinstance(numbers.fluctuations, Lack):
        return NO_NUMBERS, {}
    try:
        matrix, formulas = budget.run(closed_forms.covariance_of, numbers.model, level, share=0.9)
    except FAILURES as failure:
        return lack_of(failure), {}
    spreads = confirmed(formulas, witnesses)
    if any(isinstance(attempt, Lack) for attempt in spreads.values()):
        return Lack("one of its entries is withheld", Reason.REDUNDANT), spreads
    return ClosedCovariance(level, matrix), spreads


def confirmed(formulas: Sequence[Formula], witnesses: Sequence[Witness]) -> Attempts:
    attempts: Attempts = {}
    for formula in formulas:
        try:
            confirm.require_moment(formula, witnesses)
            attempts[formula.name] = formula
        except Doubt as doubt:
            attempts[formula.name] = lack_of(doubt)
    return attempts
