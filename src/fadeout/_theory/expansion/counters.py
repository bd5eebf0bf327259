"""States that only count events: how fast their mean and their variance grow at the level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fadeout._algebra.linear import solve, weighted_sum
from fadeout._algebra.rational_functions import Field
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.counters import counter_power, counting
from fadeout._numerics.tolerances import NEGLIGIBLE_PART
from fadeout._runtime.budget import Budget, Share
from fadeout._runtime.missing import Lack, attempt, without_formulas
from fadeout._theory.crosscheck.compare import Expected
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.expansion.corrections_symbolic import level_series
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.moment_names import LARGE_SIZE
from fadeout._theory.results.records import ClosedLevel, Fluctuations, Results
from fadeout._theory.results.stage_checks import witnesses_of


def counters_of(model: Table, flow: Flow) -> list[str]:
    return [state for state in model.states if state not in flow.state_names]


def counter_names(counter: str) -> dict[str, str]:
    """Its results, with their meanings."""
    return {
        f"rate_{counter}": f"Mean gain of {counter} per unit time",
        f"variance_rate_{counter}": f"Long-run variance of {counter} per unit time",
    }


def steps_of(model: Table, counter: str) -> list[int]:
    return [row.change[model.states.index(counter)] for row in model.transitions]


def _values(model: Table, flow: Flow, x: Array, p: Array) -> dict[str, Expected]:
    by_name: dict[str, Expected] = {}
    for counter in counters_of(model, flow):
        steps = np.array([steps_of(model, counter)], dtype=float)
        with np.errstate(all="ignore"):
            rates = counting(flow.system, x, p, steps)[0][0]
            values = rates @ steps[0], counter_power(flow.system, x, p, steps, 0)[0]
        scale = NEGLIGIBLE_PART * rates @ steps[0] ** 2
        pairs = zip(counter_names(counter), values, strict=True)
        by_name |= {name: Expected(float(value), abs(value) + scale) for name, value in pairs}
    return by_name


class Counted(NamedTuple):
    values: dict[str, float]
    formulas: dict[str, Formula]
    missing: dict[str, Lack]


def counter_results(result: Results, budget: Budget) -> Counted:
    """The values, and the closed forms that are found and agree with the numbers."""
    flow = result.flow
    spread = result.numbers.fluctuations
    if not isinstance(spread, Fluctuations) or not counters_of(result.model, flow):
        return Counted({}, {}, {})
    counts = spread.steady.level.counts[None]
    numbers = attempt(_values, result.model, flow, counts, flow.numbers(flow.point))
    if isinstance(numbers, Lack):
        return Counted({}, {}, {"rates of the counters": numbers})
    values = {name: expected.value for name, expected in numbers.items()}
    level = result.level
    formulas = level if isinstance(level, Lack) else attempt(_checked, result, level, budget)
    if isinstance(formulas, Lack):
        return Counted(values, {}, without_formulas(dict.fromkeys(values, formulas)))
    return Counted(values, formulas, {})


def _checked(result: Results, level: ClosedLevel, budget: Budget) -> dict[str, Formula]:
    flow = result.flow
    formulas = list(budget.stream(_formulas, result.model, level, share=Share.COUNTERS))
    for point, there, _ in witnesses_of(result.numbers, level):
        p = np.array([[float(point[symbol]) for symbol in flow.point]])
        expected = _values(result.model, flow, np.array([there.level], dtype=float), p)
        for formula in formulas:
            expected[formula.name].require(float(formula.value(point)), formula.name)
    return {formula.name: formula for formula in formulas}


def _formulas(model: Table, closed: ClosedLevel) -> Iterator[Formula]:
    """Each event adds its own step, and all that its jump makes the counter gain later."""
    linear = closed.linear
    series = level_series(model, closed, 1)
    field = Field.of([*linear.levels[0].field.generators, *(e for s in series for e in s.values())])
    drift = linear.reduced_drift
    free = range(len(linear.free))
    rates = [rate.moved(field) for rate in linear.rates]
    for counter in counters_of(model, closed.steady.flow):
        steps = list(map(field, steps_of(model, counter)))
        slopes = (
            weighted_sum(
                [(c, field(s.get(((i,), 0), 0))) for c, s in zip(steps, series, strict=True)]
            )
            for i in free
        )
        rows = ({j: drift[j][i].moved(field) for j in free} for i in free)
        later = solve(list(zip(rows, slopes, strict=True)))
        effects = [
            sum((-later[i] * jump[linear.free[i]] for i in free), step)
            for step, jump in zip(steps, closed.steady.flow.jumps, strict=True)
        ]
        forms = (zip(weights, rates, strict=True) for weights in (steps, [e * e for e in effects]))
        for (name, meaning), pairs in zip(counter_names(counter).items(), forms, strict=True):
            form = weighted_sum(list(pairs))
            assert not form or form.factors  # found now, on the budget
            yield Formula(name, meaning, form, closed.domain, caveat=LARGE_SIZE)
