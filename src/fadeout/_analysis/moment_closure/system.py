"""A model's moment equations, their closure, and where they settle beside the expansion."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy

from fadeout._algebra.text import as_text
from fadeout._analysis.derivation.higher_order import in_numbers
from fadeout._analysis.derivation.notes import about_the_equilibrium
from fadeout._analysis.moment_closure.closures import CLOSURES
from fadeout._analysis.moment_closure.equations import Hierarchy, Powers, hierarchy
from fadeout._analysis.moment_closure.stationary import settled
from fadeout._errors import InputError, counted, located
from fadeout._model.rates import can_overdraw
from fadeout._model.table import Table
from fadeout._model.time_dependence import varying_rate
from fadeout._runtime.budget import Budget, OverBudget
from fadeout._runtime.missing import FAILURES, MissingResult, missing_from
from fadeout._theory.expansion.error_estimate import Caution
from fadeout._theory.fluctuations.numeric import derive_numbers, lacks_of
from fadeout._theory.results.records import Numbers

_MEANINGS = {
    "normal": "takes every cumulant above degree {} as 0",
    "lognormal": "extends the logarithms of the moments as a polynomial of degree {} in the powers",
}


@dataclass(frozen=True)
class MomentSystem:
    model: Table
    hierarchy: Hierarchy
    closure: str | None
    replacements: Mapping[Powers, sympy.Expr]  # for the higher moments
    values: Mapping[str, float]
    expansion: Mapping[int, Mapping[str, float]]  # the same moments, by order
    missing: Mapping[str, str]
    notes: tuple[str, ...]


def moment_system(
    model: Table, degree: int, closure: str | None, equilibrium: int | None, budget: Budget
) -> MomentSystem:
    with located(model.place):
        try:
            equations = budget.run(hierarchy, model, degree)
            closure = closure if equations.higher else None
            replacements = budget.run(CLOSURES[closure], equations) if closure else {}
        except OverBudget as late:
            raise InputError(f"the algebra {late}; lower --up-to") from None
    notes = tuple(_about(equations, closure))
    if why := varying_rate(model):
        return MomentSystem(
            model, equations, closure, replacements, {}, {}, {"stationary values": why}, notes
        )
    if equations.higher and not closure:
        return MomentSystem(model, equations, None, {}, {}, {}, {}, notes)
    numbers = derive_numbers(model, equilibrium)
    missing = {name: lack.text for name, lack in lacks_of(numbers).items() if name in model.states}
    try:
        values = budget.run(settled, equations, replacements, numbers)
    except FAILURES as failure:
        head = f"the {closure} closure has no valid solution that can be found: "
        head = head if closure and not isinstance(failure, OverBudget) else ""
        values = {}
        missing["stationary values"] = head + missing_from(failure).text
    if closure and not isinstance(numbers.fluctuations, MissingResult):
        notes += tuple(about_the_equilibrium(numbers, simplified=False))
    expansion, cautions = _expansion(numbers, degree)
    notes += tuple(f"For order 2: {caution}" for caution in cautions)
    return MomentSystem(model, equations, closure, replacements, values, expansion, missing, notes)


def _expansion(numbers: Numbers, degree: int) -> tuple[dict[int, dict[str, float]], list[str]]:
    """The moments by order, and what speaks against the last."""
    by_order = {}
    cautions: list[str] = []
    for order in () if isinstance(numbers.fluctuations, MissingResult) else (1, 2):
        with suppress(InputError):
            result = in_numbers(numbers, order)
            wanted = (m for m in result.moments if m.term is None and len(m.of) <= degree)
            by_order[order] = {moment.name: result.values[moment.name] for moment in wanted}
            cautions = [note for note in result.notes if order > 1 and isinstance(note, Caution)]
    return by_order, cautions


def _about_overdrawing(model: Table) -> Iterator[str]:
    for transition in model.transitions:
        for state, step in zip(model.state_symbols, transition.change, strict=True):
            if step < 0 and can_overdraw(transition, state, step):
                yield Caution(
                    f"The rate of {transition} may be above 0 when it would take {state} below "
                    "zero. The equations let that happen, so they are those of a population only "
                    "as far as such a state is out of reach."
                )


def _about(equations: Hierarchy, closure: str | None) -> Iterator[str]:
    degree = equations.degree
    higher = equations.higher
    if equations.fixed:
        given = ", ".join(f"{state} = {as_text(expr)}" for state, expr in equations.fixed.items())
        yield f"Conserved totals give {given}."
    yield from _about_overdrawing(equations.model)
    if not higher:
        yield "The equations are exact, and closed: they need no higher moment."
        return
    yield (
        f"The equations are exact, but not closed: they need {counted(len(higher), 'moment')} "
        f"above degree {degree}."
        + ("" if closure else " --closure normal or lognormal closes them.")
    )
    if closure:
        yield (
            f"The {closure} closure {_MEANINGS[closure].format(degree)}. It is an approximation "
            "with no bound on its error. Like the expansion in the size, it describes the time "
            "before extinction."
        )
    if closure == "lognormal" and equations.fixed:
        yield (
            f"It is {', '.join(map(str, equations.variables))} whose distribution is taken as "
            "lognormal."
        )
