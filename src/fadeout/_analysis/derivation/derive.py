"""The method: equilibrium, linearise, solve, name, and confirm.

Numbers come first, and always. Closed forms follow, each within its budget of work. Each is
compared with the model as written before it is kept.
"""

from collections.abc import Mapping

import sympy

from fadeout._analysis.derivation.notes import about_R0_formula, about_the_shape, notes
from fadeout._model.table import MANY_STATES, Table
from fadeout._runtime.budget import DEFAULT_SECONDS, Budget, OverBudget, Share
from fadeout._runtime.missing import (
    NO_NUMBERS,
    MissingResult,
    Reason,
    attempt,
    numeric,
    without_formulas,
)
from fadeout._theory.crosscheck.compare import CheckPoint
from fadeout._theory.fluctuations import symbolic
from fadeout._theory.fluctuations.exchangeable import any_number
from fadeout._theory.fluctuations.numeric import (
    derive_numbers,
    lacks_of,
    one_thread,
    values_of,
    without_numbers,
)
from fadeout._theory.fluctuations.second_moments import confirmed, second_moments
from fadeout._theory.formulas.formula import Attempts, Formula
from fadeout._theory.invasion.quantities import invasion_quantities
from fadeout._theory.invasion.quantities_symbolic import ClosedSite, closed_quantities
from fadeout._theory.invasion.r0_numeric import Invasion, Onset
from fadeout._theory.results import stage_checks
from fadeout._theory.results.records import NOT_SOUGHT, ClosedEquilibrium, Groups, Numbers, Results

_GRACE = 7.0  # seconds beyond the timeout, for the numbers of a large model


def derive(model: Table, equilibrium: int | None, budget: Budget) -> Results:
    if len(model.states) <= MANY_STATES:
        return with_closed_forms(derive_numbers(model, equilibrium), budget)
    seconds = budget.seconds + _GRACE if budget.seconds else DEFAULT_SECONDS
    try:
        numbers = Budget(seconds).run(derive_numbers, model, equilibrium)
    except OverBudget as failure:
        why = MissingResult(f"the search for equilibria {failure}", Reason.OVER_BUDGET)
        numbers = without_numbers(model, why)
    with one_thread(model):
        return with_closed_forms(numbers, budget)


def with_closed_forms(numbers: Numbers, budget: Budget, for_any_number: bool = True) -> Results:
    if isinstance(groups := any_number(numbers, budget) if for_any_number else None, Groups):
        return _of_groups(numbers, groups, budget)
    R0, disease_free = _R0(numbers, budget)
    thresholds = {"R0": R0, "R_initial": _R_initial(numbers, budget)}
    in_R0 = () if isinstance(R0, MissingResult) else R0.parameters
    further = invasion_quantities(numbers.model, numbers.thresholds, in_R0)
    sites = _closed_sites(numbers, _formulas_in(thresholds), disease_free, budget)
    closed = closed_quantities(numbers.model, further, sites, budget)
    equilibrium, check_points = _equilibrium(numbers, budget)
    means = (
        {}
        if isinstance(equilibrium, MissingResult)
        else confirmed(symbolic.means_of(numbers, equilibrium), check_points)
    )
    covariance, second_order = second_moments(numbers, equilibrium, check_points, budget)
    attempts = thresholds | means | second_order
    missing = lacks_of(numbers) | _no_formulas({f"{n} formula": a for n, a in attempts.items()})
    missing |= _no_formulas({"formulas": equilibrium, "covariance formulas": covariance})
    missing |= {"formulas for any number of groups": groups} if groups and budget.seconds else {}
    missing |= without_formulas(closed.lacks)
    formulas = {**_formulas_in(attempts), **closed.formulas}
    exact_values = {name: float(formula.value()) for name, formula in formulas.items()}
    return Results(
        model=numbers.model,
        ode=numbers.ode,
        threshold_formulas=_formulas_in(thresholds),
        moment_formulas=_formulas_in(means | second_order),
        invasion_formulas=closed.formulas,
        values={**values_of(numbers), **further.values, **exact_values},
        missing={**missing, **further.withheld},
        notes=(
            *about_the_shape(numbers.model),
            *notes(numbers),
            *about_R0_formula(R0),
            *further.notes,
        ),
        parameters=tuple(numbers.model.point),
        budget=budget,
        numbers=numbers,
        disease_free=disease_free,
        quantities=further.quantities,
        next_generation=closed.matrices or NOT_SOUGHT,
        equilibrium=equilibrium,
        covariance=covariance,
    )


def _of_groups(numbers: Numbers, groups: Groups, budget: Budget) -> Results:
    model = numbers.model
    formulas = dict(groups.formulas)
    values = {name: float(formula.value()) for name, formula in formulas.items()}
    thresholds = {"R0": formulas.pop("R0")} if "R0" in formulas else {}
    further = invasion_quantities(model, numbers.thresholds, ())
    own = {m.name: formulas.pop(m.name) for m in groups.moments if m.of[0] in model.quantities}
    no_form = MissingResult("it has no closed form for any number of groups")
    unsought = dict.fromkeys([name for name in further.values if name not in formulas], no_form)
    unsought |= groups.lacks
    unneeded = MissingResult("the groups' closed forms take its place", Reason.REDUNDANT)
    return Results(
        model=model,
        ode=numbers.ode,
        threshold_formulas=thresholds,
        moment_formulas=own,
        other_formulas=formulas,
        values={**values_of(numbers), **further.values, **values},
        missing={**lacks_of(numbers), **without_formulas(unsought), **further.withheld},
        notes=(*about_the_shape(model, groups.count.name), *notes(numbers), *further.notes),
        parameters=tuple(model.point),
        budget=budget,
        groups=groups,
        numbers=numbers,
        quantities=further.quantities,
        equilibrium=unneeded,
        covariance=unneeded,
    )


def _R0(
    numbers: Numbers, budget: Budget
) -> tuple[Formula | MissingResult, tuple[sympy.Expr, ...] | MissingResult]:
    """R0, and the disease-free state."""
    site = numbers.thresholds.invasion
    if isinstance(site, MissingResult):
        return NO_NUMBERS, NO_NUMBERS

    def checked(site: Invasion) -> tuple[Formula, tuple[sympy.Expr, ...]]:
        formula, coordinates = budget.run(symbolic.R0, numbers.model, site, share=Share.R0)
        stage_checks.require_R0(numbers.model, site, formula, coordinates)
        return formula, tuple(coordinates)

    closed = attempt(checked, site)
    return (closed, closed) if isinstance(closed, MissingResult) else closed


def _R_initial(numbers: Numbers, budget: Budget) -> Formula | MissingResult:
    def checked(start: Onset) -> Formula:
        formula = budget.run(symbolic.R_initial, numbers.model, start, share=Share.R_INITIAL)
        stage_checks.require_R_initial(numbers.model, start, formula)
        return formula

    start = numbers.thresholds.onset
    return NO_NUMBERS if isinstance(start, MissingResult) else attempt(checked, start)


def _closed_sites(
    numbers: Numbers,
    formulas: Mapping[str, Formula],
    disease_free: tuple[sympy.Expr, ...] | MissingResult,
    budget: Budget,
) -> list[ClosedSite]:
    thresholds = numbers.thresholds
    sites = []
    if not isinstance(thresholds.invasion, MissingResult) and not isinstance(
        disease_free, MissingResult
    ):
        sites.append(ClosedSite.of(thresholds.invasion, disease_free, formulas["R0"]))
    if not isinstance(start := thresholds.onset, MissingResult) and "R_initial" in formulas:
        sites.append(ClosedSite.of(start, start.counts, formulas["R_initial"]))
    if endless := thresholds.endless:
        state = attempt(budget.run, symbolic.disease_free, numbers.model, endless, share=Share.R0)
        if not isinstance(state, MissingResult):
            sites.append(ClosedSite(endless, *state, None))
    return sites


def _equilibrium(
    numbers: Numbers, budget: Budget
) -> tuple[ClosedEquilibrium | MissingResult, list[CheckPoint]]:
    """The equilibrium, and what it and the moments around it are compared with."""
    if isinstance(numbers.steady, MissingResult):
        return NO_NUMBERS, []

    def checked() -> tuple[ClosedEquilibrium, list[CheckPoint]]:
        equilibrium = budget.run(
            symbolic.equilibrium, numbers.model, numbers.steady, share=Share.EQUILIBRIUM
        )
        check_points = stage_checks.check_points_of(numbers, equilibrium)
        stage_checks.require_linearisation(equilibrium, check_points)
        return equilibrium, check_points

    closed = attempt(checked)
    return (closed, []) if isinstance(closed, MissingResult) else closed


def _formulas_in(attempts: Attempts) -> dict[str, Formula]:
    return {name: outcome for name, outcome in attempts.items() if isinstance(outcome, Formula)}


def _no_formulas(stages: Mapping[str, object]) -> dict[str, MissingResult]:
    """The stages that have values but no closed form."""
    return {
        name: numeric(lack)
        for name, lack in stages.items()
        if isinstance(lack, MissingResult) and lack.reason is not Reason.REDUNDANT
    }
