"""The results that are about time: counters, the end of an outbreak, and seasons."""

from collections.abc import Iterator
from dataclasses import replace

from fadeout._model.time_dependence import sudden_rate
from fadeout._numerics.tolerances import LEAST_DIVISOR
from fadeout._runtime.budget import Budget
from fadeout._runtime.missing import Lack, Reason, attempt, without_formulas
from fadeout._stochastic.final_size.normal import ending_of
from fadeout._stochastic.final_size.normal_symbolic import attempted_ending, ending_names
from fadeout._theory.dynamics.ode import Motion
from fadeout._theory.dynamics.periodic_invasion import season_of
from fadeout._theory.dynamics.periodic_orbits import cycle_of
from fadeout._theory.expansion.counters import counter_results
from fadeout._theory.expansion.error_estimate import Caution
from fadeout._theory.fluctuations.diagnostics import MARGIN
from fadeout._theory.results.records import NOT_SOUGHT, Results
from fadeout._theory.results.time_records import Cycle, Season


def over_time(result: Results, budget: Budget) -> Results:
    values, formulas, missing = counter_results(result, budget)
    with_counters = replace(
        result,
        values={**result.values, **values},
        other_formulas={**result.other_formulas, **formulas},
        missing={**result.missing, **missing},
    )
    if not isinstance(result.numbers.steady, Lack) or sudden_rate(result.model):
        return with_counters
    with_counters = _with_its_end(with_counters, budget)
    return with_counters if result.model.period is None else _with_seasons(with_counters)


def _with_its_end(result: Results, budget: Budget) -> Results:
    ending = attempt(ending_of, result.model)
    if isinstance(ending, Lack):
        listed = {} if ending.reason is Reason.REDUNDANT else {"final size": ending}
        return replace(result, ending=ending, missing={**result.missing, **listed})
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


def _with_seasons(result: Results) -> Results:
    model = result.model
    motion = Motion(result.model)
    values = dict(result.values)
    missing = dict(result.missing)
    season = attempt(season_of, model, motion)
    if isinstance(season, Lack):
        missing["R0"] = season
        if model.infected:
            missing["first cases"] = Lack("with seasons, their growth and fate rest on R0")
    else:
        values |= {"R0": season.R0, "growth_rate": season.growth_rate}
        del missing["R0"]
        if season.R_initial is not None:
            values["R_initial"] = season.R_initial
        if isinstance(season.chances, Lack):
            missing["outbreak chances"] = season.chances
        else:
            values |= {f"outbreak_{name}": float(row[0]) for name, row in season.chances.items()}
    cycle = attempt(cycle_of, model, motion) if isinstance(result.ending, Lack) else NOT_SOUGHT
    if isinstance(cycle, Lack) and cycle is not NOT_SOUGHT:
        cycle = missing["cycle"] = _without_a_cycle(cycle, season)
    notes = (*result.notes, *_notes(result, season, cycle))
    return replace(result, values=values, missing=missing, notes=notes, season=season, cycle=cycle)


def _without_a_cycle(lack: Lack, season: Season | Lack) -> Lack:
    if lack.reason is Reason.OVER_BUDGET:
        return Lack(f"the search for a stable cycle was given up: {lack.text}")
    if lack.reason is not Reason.NONEXISTENT:
        return lack
    if isinstance(season, Season) and season.R0 <= 1 and not season.has_imports:
        when = " in the end" if season.is_initial else ""
        return Lack(
            f"there is no stable cycle: R0 is not above 1, and the infection dies out{when}"
        )
    return Lack(f"there is no stable cycle: {lack.text}")


def _notes(result: Results, season: Season | Lack, cycle: Cycle | Lack) -> Iterator[str]:
    if isinstance(season, Season) and season.has_imports:
        yield "R0 and the chance of a major outbreak are with imports switched off."
    if isinstance(season, Season) and 0 < season.present_R0 < season.R0:
        yield (
            "R0 and the growth rate count the absent infected states too. Without them R0 is "
            f"{season.present_R0:.6g}."
        )
    if isinstance(cycle, Lack):
        return
    origin = "the initial state" if result.model.initial else "the level of the mean rates"
    yield (
        f"The cycle is the one that {origin} leads to; there may be others. Its moments are the "
        "linear noise approximation, for runs that keep to it and to its phase."
    )
    at = list(result.flow.infected)
    if at:
        mean = sum(cycle.mean[result.states[state]] for state in at)
        ratios = (
            mean / (cycle.covariance[:, at][:, :, at].sum(axis=(1, 2)).clip(LEAST_DIVISOR)) ** 0.5
        )
        if ratios.min() < MARGIN:
            yield Caution(
                "The approximation is outside its range: at t = "
                f"{cycle.times[ratios.argmin()]:.4g} the infected mean is {ratios.min():.2g} "
                f"standard deviations from zero, and it needs {MARGIN}."
            )
