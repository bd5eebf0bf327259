"""A derivation's moments in layers, each with its cross-check."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import sympy

from fadeout._algebra.layers import Evaluation, needed
from fadeout._algebra.rational_functions import Ratio
from fadeout._runtime.budget import Share
from fadeout._runtime.missing import MissingResult, attempt, attempt_each
from fadeout._theory.crosscheck.compare import Expected
from fadeout._theory.expansion.corrections import deviations, expectations, term_values
from fadeout._theory.expansion.corrections_layered import layered_recursion
from fadeout._theory.fluctuations.layered import Layered
from fadeout._theory.formulas.moment_names import Moment, offset_of, step_of, weights_of
from fadeout._theory.results.records import Fluctuations, Results


@dataclass(frozen=True)
class InLayers:
    forms: Mapping[str, sympy.Expr] = field(default_factory=dict)
    meanings: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    closed_entries: Mapping[sympy.Symbol, Ratio] = field(default_factory=dict)
    missing: Mapping[str, MissingResult] = field(default_factory=dict)


def in_layers(result: Results, wanted: Sequence[Moment]) -> InLayers:
    """The moments or terms that are `wanted`. A layer's name depends only on those before it."""
    stream = result.budget.resumed().stream(_each, result, wanted, share=Share.LAYERS)
    parts, failure = attempt_each(stream if wanted else ())
    lacks = {moment.name: failure for moment in wanted[len(parts) :] if failure}
    return InLayers(
        {name: form for part in parts for name, form in part.forms.items()},
        {name: form for part in parts for name, form in part.meanings.items()},
        {name: form for part in parts for name, form in part.closed_entries.items()},
        {name: lack for part in parts for name, lack in part.missing.items()} | lacks,
    )


def _each(result: Results, wanted: Sequence[Moment]) -> Iterator[InLayers]:
    """Each with the layers that are new."""
    layered = Layered(result)
    model = result.model
    points = layered.check_points
    values = [Evaluation(layered.layers, check_point.point) for check_point in points]
    recursion = cache(lambda: layered_recursion(layered, result.order))

    @cache
    def later(at: int) -> dict[str, Expected]:
        point, reference, _ = points[at]
        fluctuations = result.numbers.fluctuations
        assert isinstance(fluctuations, Fluctuations)
        terms = term_values(model, result.ode, reference.equilibrium, point, result.order)
        expected = expectations(terms, deviations(model, fluctuations))
        return {term.name: value for term, value in expected.items()}

    def checked(moment: Moment) -> sympy.Expr:
        is_leading = (moment.term or 1) == 1
        if not is_leading:
            rows = [layered.weights(name) for name in moment.of]
            form = recursion().cumulant(rows, step_of(moment))
            form = layered.layers.meanings.get(form, form)
        elif moment.of[1:]:
            form = layered.covariance(*moment.of)
        else:
            row = weights_of(model, result.states, moment.of[0])
            form = sympy.Add(offset_of(model, moment.of[0]), *map(sympy.Mul, row, layered.counts))
        for at, value in enumerate(values):
            expected = points[at].moments if is_leading else later(at)
            name = moment.name.removeprefix("term1_") if moment.term == 1 else moment.name
            expected[name].require(float(value(form)), moment.name)
        return form

    unsent: dict[sympy.Symbol, sympy.Expr] = {}
    seen = 0
    for moment in wanted:
        if isinstance(form := attempt(checked, moment), MissingResult):
            yield InLayers(missing={moment.name: form})
            continue
        unsent |= list(layered.layers.meanings.items())[seen:]
        seen = len(layered.layers.meanings)
        new = {name: unsent.pop(name) for name in needed([form], unsent)}
        closed = {name: ratio for name, ratio in layered.closed_entries.items() if name in new}
        yield InLayers({moment.name: form}, new, closed)
