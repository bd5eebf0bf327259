"""A derivation carried beyond the leading order, and its moments as sums of terms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy

from fadeout._analysis.derivation.derive import with_closed_forms
from fadeout._errors import InputError, at_least
from fadeout._model.table import Table
from fadeout._runtime.budget import Budget
from fadeout._runtime.missing import (
    CrossCheckFailed,
    Missing,
    MissingResult,
    attempt_each,
    missing_from,
    without_formulas,
)
from fadeout._theory.crosscheck.compare import CrossCheck
from fadeout._theory.expansion.corrections import (
    deviations,
    example_terms,
    expectations,
    term_values,
)
from fadeout._theory.expansion.corrections_reference import reference_terms
from fadeout._theory.expansion.corrections_symbolic import closed_terms
from fadeout._theory.expansion.error_estimate import about_the_expansion
from fadeout._theory.formulas.formula import Attempts, Formula
from fadeout._theory.formulas.moment_names import (
    HIGHEST_ORDER,
    Kind,
    Moment,
    term_of,
    terms_of,
    wholes,
    with_terms,
)
from fadeout._theory.results.records import ClosedEquilibrium, Fluctuations, Numbers, Results
from fadeout._theory.results.stage_checks import check_points_of


def require_order(order: int) -> None:
    at_least("the order", order, 1)
    if order > HIGHEST_ORDER:
        raise InputError(f"the order must be {HIGHEST_ORDER} at most, not {order}")


def expanded(result: Results, order: int, budget: Budget) -> Results:
    """The results up to `order`. A model without such terms is refused, with the reason."""
    leading = result.leading or result
    if order > 1 and leading.groups:
        leading = with_closed_forms(leading.numbers, budget, for_any_number=False)
    to_order = replace(leading, leading=leading)
    if order > 1:
        try:
            to_order = _corrected(to_order, order, budget)
        except (Missing, CrossCheckFailed) as failure:
            reason = missing_from(failure).text
            place = leading.model.place
            raise InputError(f"{place}: there are no terms of order {order}: {reason}") from None
    notes, unknown = attempt_each(about_the_expansion(to_order))
    if unknown:
        notes.append(f"The size of the next term is not known: {unknown.text}.")
    return replace(to_order, notes=(*to_order.notes, *notes))


def in_numbers(numbers: Numbers, order: int) -> Results:
    """The results up to `order`, with no time for closed forms."""
    return expanded(with_closed_forms(numbers, Budget(0)), order, Budget(0))


def _corrected(result: Results, order: int, budget: Budget) -> Results:
    model = result.model
    states = result.states
    fluctuations = result.numbers.fluctuations
    if isinstance(fluctuations, MissingResult):
        steady = result.numbers.steady
        raise Missing((steady if isinstance(steady, MissingResult) else fluctuations).text)
    later = _confirmed_values(model, fluctuations, order)
    attempts = _closed_forms(result, fluctuations, list(later), order, budget)
    closed = {name: form for name, form in attempts.items() if isinstance(form, Formula)}
    values = {term.name: value for term, value in later.items()}
    values |= {name: float(formula.value()) for name, formula in closed.items()}
    first = {whole.name: term_of(whole, 1) for whole in wholes(model, states, 1)}
    values |= {term.name: result.values[name] for name, term in first.items()}
    for whole in wholes(model, states, order):
        values[whole.name] = sum(values[term.name] for term in terms_of(whole, order))
    formulas = summed(model, states, _renamed(result.moment_formulas, first) | closed, order)
    ordered = {moment.name: values[moment.name] for moment in with_terms(model, states, order)}
    return replace(
        result,
        order=order,
        budget=budget,
        moment_formulas=formulas,
        values={**result.values, **ordered},
        missing={**result.missing, **without_formulas(attempts)},
    )


def _confirmed_values(model: Table, fluctuations: Fluctuations, order: int) -> dict[Moment, float]:
    values = example_terms(model, fluctuations, order)
    crosscheck = CrossCheck(model, fluctuations.steady.ode.state_names, model.point)
    equilibrium = crosscheck.stationary(
        list(fluctuations.steady.equilibrium.counts), with_covariance=False
    ).equilibrium
    written = reference_terms(model, fluctuations.steady.ode, equilibrium, list(values), order)
    for term, expected in expectations(written, deviations(model, fluctuations)).items():
        expected.require(values[term], term.name)
    return values


def _closed_forms(
    result: Results, fluctuations: Fluctuations, terms: Sequence[Moment], order: int, budget: Budget
) -> Attempts:
    if isinstance(equilibrium := result.equilibrium, MissingResult):
        return {}
    # The cheapest first, so that they are kept if the budget runs out.
    terms = sorted(terms, key=lambda t: (t.term, (1, 3, 2).index(len(t.of))))
    forms, failure = attempt_each(
        budget.stream(closed_terms, result.model, equilibrium, terms, order)
    )
    attempts: Attempts = {term.name: failure for term in terms if failure}
    attempts |= {term.name: form for term, form in zip(terms, forms, strict=False)}
    return _confirmed_forms(result, fluctuations, equilibrium, attempts, order)


def _confirmed_forms(
    result: Results,
    fluctuations: Fluctuations,
    equilibrium: ClosedEquilibrium,
    attempts: Attempts,
    order: int,
) -> Attempts:
    sizes = deviations(result.model, fluctuations)
    for point, reference, _ in check_points_of(result.numbers, equilibrium):
        values = term_values(result.model, result.ode, reference.equilibrium, point, order)
        for term, expected in expectations(values, sizes).items():
            if isinstance(formula := attempts[term.name], Formula):
                try:
                    expected.require(float(formula.value(point)), term.name)
                except CrossCheckFailed as doubt:
                    attempts[term.name] = missing_from(doubt)
    return attempts


def _renamed(formulas: Mapping[str, Formula], terms: Mapping[str, Moment]) -> dict[str, Formula]:
    """The leading order's formulas as first terms, also where one is a part of another."""
    done: dict[str, Formula] = {}
    for old in (part for formula in formulas.values() for part in formula.parts()):
        if old.name not in done:
            where = tuple(done[part.name] for part in old.where)
            names = {a.symbol: b.symbol for a, b in zip(old.where, where, strict=True)}
            form = old.form.xreplace(names) if isinstance(old.form, sympy.Expr) else old.form
            term = terms[old.name]
            done[old.name] = replace(
                old, name=term.name, meaning=term.meaning, form=form, where=where
            )
    return {formula.name: formula for formula in done.values()}


def summed(
    model: Table, states: Sequence[str], terms: Mapping[str, Formula], order: int
) -> dict[str, Formula]:
    """`terms`, and before them each moment whose terms are all there."""
    formulas = {}
    for whole in wholes(model, states, order):
        names = [term.name for term in terms_of(whole, order)]
        parts = tuple(terms[name] for name in names if name in terms)
        if len(parts) == len(names) > 1:
            formulas[whole.name] = Formula(
                whole.name,
                f"{whole.meaning}, to order {order}",
                sympy.Add(*(part.symbol for part in parts)),
                parts[-1].domain,
                parts,
                parts[-1].caveat,
                is_variance=whole.kind is Kind.VARIANCE,
                is_staged=True,
            )
        formulas |= {part.name: part for part in parts}
    return formulas
