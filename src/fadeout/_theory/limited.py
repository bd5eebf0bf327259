"""A whole derivation in a limit, on the branch that the model is on when it gets there."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fadeout._algebra.budget import Budget, OverBudget
from fadeout._algebra.evaluate import evaluate, mp
from fadeout._errors import InputError
from fadeout._theory.asymptotics import LeavesBranch, asymptotic, on_the_way
from fadeout._theory.derivation import THRESHOLDS, Derivation
from fadeout._theory.derive import with_formulas
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Formula
from fadeout._theory.limit import Limit
from fadeout._theory.numbers import derive_numbers
from fadeout._theory.opinion import withheld
from fadeout._theory.written import Doubt


def limited(result: Derivation, limit: Limit, budget: Budget) -> Derivation:
    """The asymptotic forms of the formulas of `result`.

    On the way, the level may cross a min or a max, or give way to another. Its formulas are then
    derived afresh further along.
    """
    formulas: dict[str, Formula] = {}
    missing, notes = dict(result.missing), list(result.notes)

    def expand(name: str, formula: Formula) -> bool:
        """False if the formula does not hold near the limit."""
        try:
            formulas[name] = budget.run(asymptotic, formula, limit, share=0.5)
            missing.pop(name, None)
        except Missing as reason:
            missing[name] = str(reason)
            return not isinstance(reason, LeavesBranch)
        except Doubt as doubt:
            missing[name] = withheld(doubt)
        except OverBudget as late:
            missing[name] = f"the algebra {late}"
        return True

    left = [name for name, formula in result._formulas.items() if not expand(name, formula)]
    for name in _unstable_on_the_way(result, limit):
        if formulas.pop(name, None):
            missing[name] = f"as {limit}, the level stops being positive and stable"
            left.append(name)
    for further in _further_along(result, limit, left[0]) if left else ():
        further, changed = with_formulas(further, budget), []
        for name in (name for name in left if name in further):
            formula = further._formulas[name]
            point = {**formula.domain.point, **result.model._point}
            if expand(name, replace(formula, domain=replace(formula.domain, point=point))):
                changed.append(name)
        if changed and len(notes) == len(result.notes):
            notes.append(
                f"As {limit}, the model leaves the branch that it is on at the example values. "
                "The forms are those of the branch on which it ends."
            )
        if not (left := [name for name in left if name not in changed]):
            break
    formulas = {name: formulas[name] for name in result._formulas if name in formulas}
    values = {name: formula.value() for name, formula in formulas.items()}
    values = {name: float(value) for name, value in values.items() if mp.isfinite(value)}
    notes.append(f"Each formula is an approximation. {limit.caveat}")
    found = Derivation(result.model, values, missing, tuple(notes), formulas, result._flow)
    return replace(found, _limit=limit)


def _further_along(result: Derivation, limit: Limit, name: str) -> Iterator[Derivation]:
    """The model's numbers ever nearer to the limit. `name` is a formula that has the path."""
    if result._limit is not None:
        return
    way = on_the_way(result._formulas[name], limit)[1]
    for digits in (2, 5):
        there = way.at(digits, spacing=2)
        there |= {x: path.xreplace(there) for x, path in limit.along}
        values = {x.name: float(evaluate(there[x], {})) for x in result.model._point}
        try:
            yield derive_numbers(result.model.with_parameters(values))
        except InputError:
            return


def _unstable_on_the_way(result: Derivation, limit: Limit) -> list[str]:
    """The moments, if their stability has no closed form and the level loses it in numbers."""
    domain, linear = result._domain, result._linear
    names = [name for name in result if name not in THRESHOLDS]
    if not names or domain is None or linear is None or domain.complete:
        return []
    try:
        further = next(_further_along(result, limit, names[0]), None)
    except Missing:
        return []
    if further is None:
        return names
    point = further.model._point
    level = [float(Formula("", "", x, domain).expression.xreplace(point)) for x in linear.levels]
    stable = [list(counts.values()) for counts in further.levels]
    return [] if any(np.allclose(x, level, rtol=1e-5, atol=0) for x in stable) else names
