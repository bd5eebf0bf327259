"""The results that are about time: counters, the end of an outbreak, and seasons."""

from collections.abc import Iterator
from dataclasses import fields, replace

from fadeout._algebra.budget import Budget
from fadeout._model.timing import sudden_rate
from fadeout._theory.closedness import NoOutbreak
from fadeout._theory.counters import counter_results
from fadeout._theory.cycles import Cycle, cycle_of
from fadeout._theory.ending import ending_of
from fadeout._theory.ending_forms import attempted_ending, ending_names
from fadeout._theory.fluctuations import MARGIN
from fadeout._theory.lack import FAILURES, Lack, Missing, lack_of
from fadeout._theory.motion import Motion, OutOfWork
from fadeout._theory.next_term import Caution
from fadeout._theory.records import Expanded
from fadeout._theory.seasons import Season, season_of
from fadeout._theory.timely import Timely


def over_time(result: Expanded, budget: Budget) -> Timely:
    values, formulas, missing = counter_results(result, budget)
    stages = {field.name: getattr(result, field.name) for field in fields(result)}
    stages |= {
        "values": {**result.values, **values},
        "other_formulas": {**result.other_formulas, **formulas},
        "missing": {**result.missing, **missing},
    }
    found = Timely(**stages)
    if not isinstance(result.numbers.steady, Lack) or sudden_rate(result.model):
        return found
    found = _with_its_end(found, budget)
    return found if result.model.period is None else _with_seasons(found)


def _with_its_end(result: Timely, budget: Budget) -> Timely:
    try:
        ending = ending_of(result.model)
    except NoOutbreak:
        return result
    except Missing as reason:
        return replace(result, missing={**result.missing, "final size": lack_of(reason)})
    values = dict(result.values)
    for name in ending.mean:
        values |= zip(ending_names(name), (ending.mean[name], ending.variance[name]), strict=True)
    closed = attempted_ending(result.model, ending, budget)
    formulas = {} if isinstance(closed, Lack) else closed.formulas
    return replace(
        result,
        values=values | {name: float(formula.value()) for name, formula in formulas.items()},
        notes=(*result.notes, *ending.notes),
        other_formulas=formulas,
        ending=ending,
        closed_ending=closed,
    )


def _with_seasons(result: Timely) -> Timely:
    model, motion = result.model, Motion(result.model)
    values, missing = dict(result.values), dict(result.missing)
    season = cycle = None
    try:
        season = season_of(model, motion)
        values |= {"R0": season.R0, "growth_rate": season.growth_rate}
        del missing["R0"]
        if isinstance(season.chances, Lack):
            missing["outbreak chances"] = season.chances
        else:
            values |= {f"outbreak_{name}": float(row[0]) for name, row in season.chances.items()}
    except FAILURES as failure:
        missing["R0"] = lack_of(failure)
    try:
        cycle = None if result.ending else cycle_of(model, motion)
    except OutOfWork as reason:
        missing["cycle"] = Lack(f"the search for a stable cycle was given up: {reason}")
    except Missing as reason:
        below = season and season.R0 <= 1 and not season.has_imports
        why = "R0 is not above 1, and the infection dies out" if below else reason
        missing["cycle"] = Lack(f"there is no stable cycle: {why}")
    notes = (*result.notes, *_notes(result, season, cycle))
    return replace(result, values=values, missing=missing, notes=notes, season=season, cycle=cycle)


def _notes(result: Timely, season: Season | None, cycle: Cycle | None) -> Iterator[str]:
    if season and season.has_imports:
        yield "R0 and the chance of a major outbreak are with imports switched off."
    if cycle is None:
        return
    origin = "the initial state" if result.model.initial else "the level of the mean rates"
    yield (
        f"The cycle is the one that {origin} leads to; there may be others. Its moments are the "
        "linear noise approximation, for runs that keep to it and to its phase."
    )
    at = list(result.flow.infected)
    if at:
        mean = sum(cycle.mean[result.states[state]] for state in at)
        ratios = mean / (cycle.covariance[:, at][:, :, at].sum(axis=(1, 2)).clip(1e-300)) ** 0.5
        if ratios.min() < MARGIN:
            yield Caution(
                "The approximation is outside its range: at t = "
                f"{cycle.times[ratios.argmin()]:.4g} the infected mean is {ratios.min():.2g} "
                f"standard deviations from zero, and it needs {MARGIN}."
            )
