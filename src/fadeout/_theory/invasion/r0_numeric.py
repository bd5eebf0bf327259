"""The start of an outbreak, in numbers: R0, and the reproduction number in the initial state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import rates_at
from fadeout._numerics.linear_noise import next_generation_radius, per_case_rates
from fadeout._numerics.tolerances import SAME_VALUE
from fadeout._runtime.missing import Lack, Missing, Reason
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.invasion.disease_free import DiseaseFree, disease_free
from fadeout._theory.invasion.importation import require_true_imports, without_imports
from fadeout._theory.invasion.index_cases import are_few, are_plain, origins, put_back


@dataclass(frozen=True)
class Transmission:
    """How cases cause cases."""

    flow: Flow  # the model's ODE, with imports switched off
    gains: tuple[tuple[int, ...], ...]  # new infections, by transition and infected state
    imports: tuple[int, ...]  # the rows that had some
    whole: Flow  # the ODE with them

    def number(self, counts: Array, among: Sequence[int] | None = None) -> float:
        """The reproduction number at `counts`, of all infected states or of those `among` them."""
        flow = self.flow
        gains = np.array(self.gains, dtype=float)
        system = flow.system
        if among is not None:
            gains = gains[:, [flow.infected.index(state) for state in among]]
            system = system._replace(infected=list(among))
        with np.errstate(all="ignore"):
            p = flow.numbers(flow.point)
            return float(next_generation_radius(system, gains, counts[None], p)[0])

    def case_rates(self, counts: Array) -> Array:
        """Each transition's rate for one case of each type."""
        with np.errstate(all="ignore"):
            p = self.flow.numbers(self.flow.point)
            return per_case_rates(self.flow.system, counts[None], p)[0]

    def first_case(self, rates: Array) -> tuple[Array, Array, Array]:
        """`rates` for one case, as the numeric routines take them."""
        steps = np.array(self.flow.jumps, dtype=float)[:, list(self.flow.infected)]
        return rates[None], steps, np.array(self.gains, dtype=float)

    def matrices(self, rates: Array) -> dict[str, Array]:
        """New infections F, other changes V, and the next-generation matrix K = F V^-1."""
        _, steps, gains = self.first_case(rates)
        births = gains.T @ rates
        exits = (gains - steps).T @ rates
        return {"F": births, "V": exits, "K": births @ np.linalg.inv(exits)}


@dataclass(frozen=True)
class Invasion:
    """A first case in the disease-free state."""

    transmission: Transmission
    state: DiseaseFree
    R0: float

    @property
    def numbers(self) -> Array:
        return self.state.level.counts


@dataclass(frozen=True)
class Onset:
    """The infection in the initial state, where that is not the disease-free one."""

    transmission: Transmission
    counts: tuple[sympy.Expr, ...]
    R: float

    @property
    def numbers(self) -> Array:
        return self.transmission.flow.numbers(self.counts)[0]


def transmission(model: Table, flow: Flow) -> Transmission:
    """Unless its row says otherwise, a transition is a new infection if it raises the total of
    the infected states."""
    if not flow.infected:
        raise Missing("the model does not say which states are `infected`")
    whole = flow
    (flow, imports) = without_imports(model, flow)
    gains = []
    for row, jump, rate in zip(model.transitions, flow.jumps, flow.rates, strict=True):
        steps = [jump[state] for state in flow.infected]
        counted = sum(steps) > 0 if row.new_infection is None else row.new_infection
        gains.append(tuple(max(step, 0) if counted and rate != 0 else 0 for step in steps))
    if any(map(any, gains)):
        return Transmission(flow, tuple(gains), imports, whole)
    if imports:
        raise Missing(
            "no rate of infection vanishes with the `infected` states: either all infection is "
            "imported, or it passes through a state such as a reservoir, which must be among them"
        )
    raise Missing("no transition is a new infection; mark one with new_infection = true")


def _susceptible(spread: Transmission) -> set[int]:
    """The classes that cases infect, and that are occupied before the infection."""
    flow = spread.flow
    classes: set[int] = set().union(*origins(flow).values())
    before = None if flow.start is None else put_back(flow)
    return {at for at in classes if before is None or before[at] != 0}


def invasion(model: Table, spread: Transmission) -> Invasion:
    """The disease-free state and R0, at the example values."""
    site = first_case(model, spread)
    require_ending(spread, site.numbers, "disease-free")
    return site


def first_case(model: Table, spread: Transmission) -> Invasion:
    """The same, but R0 is NaN where some cases never end."""
    state = disease_free(spread.flow)
    counts = state.level.counts
    require_true_imports(model, spread.whole, spread.imports, counts, _susceptible(spread))
    sources = [classes for classes in origins(spread.flow).values() if classes]
    arrivals = any(min(spread.flow.jumps[row]) >= 0 for row in spread.imports)
    if arrivals and any(not counts[sorted(classes)].any() for classes in sources):
        raise Missing("with the infected arrivals switched off, no susceptibles remain")
    return Invasion(spread, state, _number(model, spread, counts, "disease-free"))


def onset(model: Table, spread: Transmission, invasion: Invasion | Lack) -> Onset:
    flow = spread.flow
    if flow.start is None:
        raise Missing("there is no initial state", Reason.REDUNDANT)
    before = put_back(flow) if are_plain(flow) else flow.start
    numbers = flow.numbers(before)[0]
    if isinstance(invasion, Invasion) and np.allclose(
        numbers, invasion.numbers, rtol=SAME_VALUE, atol=0
    ):
        raise Missing("but for its cases, the initial state is disease-free", Reason.REDUNDANT)
    if isinstance(invasion, Lack):
        require_true_imports(model, spread.whole, spread.imports, numbers, _susceptible(spread))
    counts = before if are_few(flow) else flow.start
    number = _number(model, spread, flow.numbers(counts)[0], "initial")
    require_ending(spread, flow.numbers(counts)[0], "initial")
    return Onset(spread, counts, number)


def _number(model: Table, spread: Transmission, counts: Array, where: str) -> float:
    """The reproduction number at `counts`, or else the reason why a case has no rates."""
    flow = spread.flow
    per_case = spread.case_rates(counts)
    jumps = flow.system.jumps[:, flow.system.infected]
    with np.errstate(all="ignore"):
        rates = rates_at(flow.system, counts[None], flow.numbers(flow.point))[0]
    for row, jump, rate, slopes in zip(model.transitions, jumps, rates, per_case, strict=True):
        if not jump.any():
            continue
        if not np.isfinite(slopes).all():
            raise Missing(f"the rate of {row} has no derivative when nobody is infected")
        if slopes.min() < 0:
            raise Missing(f"the rate of {row} is negative for a first case in the {where} state")
        if rate > 0 and not slopes.any():
            raise Missing(f"the rate of {row} is not proportional to the number infected")
    return spread.number(counts)


def require_ending(spread: Transmission, counts: Array, where: str) -> None:
    """Refuse a state in which the reproduction number is infinite."""
    if np.isfinite(spread.number(counts)):
        return
    flow = spread.flow
    jumps = flow.system.jumps[:, flow.system.infected]
    moves = (jumps - np.array(spread.gains)).T @ spread.case_rates(counts)
    endless = [flow.infected[at] for at in range(len(moves)) if moves[at, at] >= 0]
    if endless:
        raise Missing(f"in the {where} state, nothing ends a case in {flow.names(endless)}")
    raise Missing(
        f"in the {where} state, the transitions that do not count as new infections keep the "
        "infection going by themselves"
    )


def among_present(invasion: Invasion, flow: Flow) -> float:
    """R0 without the infected states that `flow` never fills."""
    present = [state for state in flow.infected if state not in flow.absent]
    if len(present) == len(flow.infected):
        return invasion.R0
    return invasion.transmission.number(invasion.numbers, present) if present else 0.0
