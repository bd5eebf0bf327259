"""Where a population settles when nobody is infected."""

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import sympy

from fadeout._model.empty_states import emptied, out_of_reach
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import rate_slopes
from fadeout._numerics.tolerances import CANCELLED
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.equilibrium.mean_field import MeanField, totals_of
from fadeout._theory.equilibrium.point import Equilibrium
from fadeout._theory.equilibrium.reachable import confined, has_the_same_structure
from fadeout._theory.equilibrium.search import choose_equilibrium
from fadeout._theory.invasion.index_cases import origins, put_back

Origin = Literal["initial", "size", "rates"]


@dataclass(frozen=True)
class DiseaseFree:
    """The state at which R0 is taken.

    It is `settled` if it is the stable equilibrium of `flow`. Otherwise `flow` has no such
    equilibrium, but R0 is the same at all counts of the occupied classes, and `flow` is made to
    stand still.
    """

    ode: MeanField  # the ODE with nobody infected
    equilibrium: Equilibrium
    settled: bool
    origin: Origin  # what fixes it
    matters: bool  # False if cases spread alike at all counts of the occupied classes


def disease_free(ode: MeanField) -> DiseaseFree:
    """The disease-free state of an ODE that has no importation.

    It is that of the given values, at which a 0 may keep a population out. Its flow relies on
    such a 0 only if the state would be another without it.
    """
    without = without_infection(ode)
    known = ode.start is not None
    general = confined(without) if known else without
    strict = confined(without, by_value=True)
    if not known or has_the_same_structure(confined(without), strict):
        return _first_settled(ode, without, _candidates(general, without, (False, True)))
    state = _first_settled(ode, without, _candidates(strict, without, (True,)))
    if state.ode.held:
        with suppress(Missing):
            wider = _first_settled(ode, without, _candidates(general, without, (False,)))
            if not wider.ode.held and wider.equilibrium.is_at(state.equilibrium.counts):
                return wider
    return state


def without_infection(ode: MeanField) -> MeanField:
    """The ODE with nobody infected, from the population before its index cases."""
    infected = {ode.states[state] for state in ode.infected}
    rates = tuple(emptied(rate, infected) for rate in ode.rates)
    moving = [jump for jump, rate in zip(ode.jumps, rates, strict=True) if rate != 0]
    return replace(
        ode,
        rates=rates,
        infected=(),
        start=_all_susceptible(ode) if ode.start is None else put_back(ode),
        totals=totals_of(moving, len(ode.states), ()),
    )


def _first_settled(
    ode: MeanField, without: MeanField, candidates: Iterable[MeanField]
) -> DiseaseFree:
    causes = []
    anywhere = _at_any_counts(ode, without, confined(without))
    for candidate in candidates:
        choice = choose_equilibrium(candidate, follow=ode.start is not None)
        if isinstance(choice.equilibrium, MissingResult):
            causes.append(choice.equilibrium.text)
        elif choice.equilibrium.kind != "stable":
            causes.append(choice.remark or "it is a centre")
        elif not choice.equilibrium.counts.any() and any(origins(ode).values()):
            causes.append("the population dies out")
        elif (origin := _origin(ode, candidate)) is not None:
            if candidate.held and anywhere:
                return anywhere
            return DiseaseFree(candidate, choice.equilibrium, True, origin, anywhere is None)
        elif anywhere:
            return anywhere
        else:
            raise Missing("the disease-free state is not fixed; give counts under [initial]")
    if state := anywhere or _at_any_counts(ode, without, _with_zeros_held(ode, without)):
        return state
    raise Missing(f"no disease-free equilibrium: with nobody infected, {causes[0]}")


def _with_zeros_held(ode: MeanField, without: MeanField) -> MeanField:
    strict = confined(without, by_value=True)
    zeros = (p for p, value in ode.point.items() if value == 0)
    in_rates = [p for p in zeros if any(rate.has(p) for rate in ode.rates)]
    return replace(strict, held=tuple(dict.fromkeys([*strict.held, *in_rates])))


def _all_susceptible(ode: MeanField) -> tuple[sympy.Expr, ...]:
    """What stands in for an initial state that the model does not give."""
    susceptible = set().union(*origins(ode).values())
    count = sympy.S.One if ode.size is None else ode.size
    return tuple(count if at in susceptible else sympy.S.Zero for at in range(len(ode.states)))


def _candidates(
    first: MeanField, without: MeanField, by_values: Iterable[bool]
) -> Iterator[MeanField]:
    """The ODE with ever more totals, which can turn a line of equilibria into a point."""
    tried = [first]
    yield first
    for by_value in by_values:
        candidate = confined(without, by_value=by_value, by_drift=True)
        if all(candidate.totals != old.totals for old in tried):
            tried.append(candidate)
            yield candidate


def _origin(ode: MeanField, without: MeanField) -> Origin | None:
    """What fixes the totals of `without`; None if nothing in the model does."""
    if ode.start is not None:
        return "initial"
    susceptible = set().union(*origins(ode).values())
    held = {state for total in without.totals for state in np.flatnonzero(total.weights)}
    held.difference_update(ode.infected)
    if not held:
        return "rates"
    # Classes that the infection fills, such as the recovered, are empty before it. Others, such
    # as treatment beds, are not.
    unfilled = out_of_reach(ode.states, ode.jumps, ode.rates, [*ode.infected, *susceptible])
    if not susceptible or held.intersection(unfilled):
        return None
    if held.isdisjoint(susceptible):
        return "rates"
    return "size" if len(susceptible) == 1 and ode.size is not None else None


def is_fixed_by_size(ode: MeanField) -> bool:
    """Whether `size` alone gives the disease-free state of any closed form of this population."""
    susceptible = set().union(*origins(ode).values())
    unfilled = out_of_reach(ode.states, ode.jumps, ode.rates, [*ode.infected, *susceptible])
    return len(susceptible) == 1 and ode.size is not None and not unfilled


def _at_any_counts(ode: MeanField, without: MeanField, reach: MeanField) -> DiseaseFree | None:
    """The population as it starts, if cases spread alike however large its classes become.
    `reach` has the classes that stay empty, and what must stay 0."""
    assert without.start is not None
    start = without.numbers(without.start)[0]
    if ode.start is None and len(set().union(*origins(ode).values())) != 1:
        return None
    draw = random.Random(0)
    points = [start]
    values = [ode.numbers(ode.point)[0]]
    for scale in (1e-3, 1, 1e3, 1e9):
        counts = [scale * draw.uniform(1, 9) * (at not in reach.absent) for at in range(len(start))]
        points.append(np.array(counts))
    # Zeros among the given values must not hide what the formula would depend on.
    moved = np.array([(value or 0.1) * draw.uniform(0.9, 1) for value in values[0]])
    is_held = [any(expr.has(symbol) for expr in reach.held) for symbol in ode.point]
    values.append(np.where(is_held, values[0], moved))
    for p in values:
        slopes = _case_slopes(ode, np.array(points), p)
        if not np.allclose(slopes, slopes[0], rtol=CANCELLED, atol=0):
            return None
    still = replace(without, rates=tuple(sympy.S.Zero for _ in without.rates), absent=reach.absent)
    still = replace(still, totals=totals_of([], len(start), ()), held=reach.held)
    equilibrium = Equilibrium(start, np.zeros(0), "stable", True)
    return DiseaseFree(still, equilibrium, False, "rates", False)


def _case_slopes(ode: MeanField, points: Array, p: Array) -> Array:
    """At each point, the slopes in the infected states of the rates that change them."""
    system = ode.system
    rows = system.jumps[:, system.infected].any(axis=1)
    with np.errstate(all="ignore"):
        slopes = rate_slopes(system, points, np.tile(p, (len(points), 1)))
    return slopes[:, rows][:, :, system.infected]
