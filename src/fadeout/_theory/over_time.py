"""The results that are about time: counters, the end of an outbreak, and seasons."""

from collections.abc import Iterator
from dataclasses import fields, replace

from fadeout._algebra.budget import Budget
from fadeout._model.timing import sudden_rate
from fadeout._theory.counters import counter_results
from fadeout._theory.cycles import Cycle, cycle_of
from fadeout._theory.ending import ending_of
from fadeout._theory.ending_forms import attempted_ending, ending_names
from fadeout._theory.fluctuations import MARGIN
from fadeout._theory.lack import Lack, Reason, attempt, without_formulas
from fadeout._theory.motion import Motion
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
    ending = attempt(ending_of, result.model)
    if isinstance(ending, Lack):
        if ending.reason is Reason.REDUNDANT:
            return result
        return replace(result, missing={**result.missing, "final size": ending})
    values = dict(result.values)
    for name in ending.mean:
        values |= zip(ending_names(name), (ending.mean[name], ending.variance[name]), strict=True)
    closed = attempted_ending(result.model, ending, budget)
    formulas = {} if isinstance(closed, Lack) else closed.formulas
    return replace(
        result,
        values=values | {name: float(formula.value()) for name, formula in formulas.items()},
        notes=(*result.notes, *ending.notes),
        missing={**result.missing, **without_formulas({"final size": closed})},
        other_formulas=formulas,
        ending=ending,
        closed_ending=closed,
    )


def _with_seasons(result: Timely) -> Timely:
    model, motion = result.model, Motion(result.model)
    values, missing = dict(result.values), dict(result.missing)
    season = attempt(season_of, model, motion)
    if isinstance(season, Lack):
        missing["R0"] = season
    else:
        values |= {"R0": season.R0, "growth_rate": season.growth_rate}
        del missing["R0"]
        if isinstance(season.chances, Lack):
            missing["outbreak chances"] = season.chances
        else:
            values |= {f"outbreak_{name}": float(row[0]) for name, row in season.chances.items()}
    invasion = None if isinstance(season, Lack) else season
    cycle = None if result.ending else attempt(cycle_of, model, motion)
    if isinstance(cycle, Lack):
        missing["cycle"] = _without_a_cycle(cycle, invasion)
        cycle = None
    notes = (*result.notes, *_notes(result, invasion, cycle))
    return replace(
        result, values=values, missing=missing, notes=notes, season=invasion, cycle=cycle
    )


def _without_a_cycle(lack: Lack, season: Season | None) -> Lack:
    if lack.reason is Reason.OVER_BUDGET:
        return Lack(f"the search for a stable cycle was given up: {lack.text}")
    if lack.reason is not Reason.NONEXISTENT:
        return lack
    if season and season.R0 <= 1 and not season.has_imports:
        return Lack("there is no stable cycle: R0 is not above 1, and the infection dies out")
    return Lack(f"there is no stable cycle: {lack.text}")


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
