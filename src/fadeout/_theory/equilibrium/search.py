"""Finding the ODE's equilibria at the example values, and choosing the one to describe.

This comes before the algebra. The chosen point tells the algebra which branch to follow, and
it still gives values if the algebra runs out of time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fadeout._errors import InputError, counted
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import by_point, nearest_equilibrium, where_it_leads
from fadeout._numerics.tolerances import (
    CANCELLED,
    CAREFUL_PATH,
    NEGLIGIBLE_PART,
    SAME_VALUE,
    TRACE_COUNT,
)
from fadeout._runtime.missing import Lack, Reason
from fadeout._theory.equilibrium import starts
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.equilibrium.point import Kind, Level, classified, describe

_SCOUTING = 1e-3  # the error of a step on paths that only look for equilibria
_APART = 1e-3  # of the largest count; ends of such paths that differ by less may be one


class Threshold(NamedTuple):
    """The disease-free state, and the reproduction number there of the strains that are present."""

    counts: Array
    R0: float


@dataclass(frozen=True)
class Choice:
    """The stable levels in ascending order, and the equilibrium to describe or why there is
    none."""

    stable: tuple[Level, ...]
    level: Level | Lack
    remark: str = ""  # why this level was taken, or what is wrong with it
    by_flow: bool = False  # whether the initial state decides
    is_asked_for: bool = False  # whether the user chose it by its number


class _Path(NamedTuple):
    """Where the ODE ends, the level there, and the most that are infected on the way."""

    end: Array
    level: Level | None
    peak: float


def choose_level(
    flow: Flow, wanted: int | None = None, threshold: Threshold | None = None, follow: bool = True
) -> Choice:
    """The stable level number `wanted`, or the one that the initial state leads to.

    Without `follow`, the initial state only fixes the totals.
    """
    with np.errstate(all="ignore"):
        return _Search(flow, threshold, follow).choose(wanted)


class _Search:
    def __init__(self, flow: Flow, threshold: Threshold | None, follow: bool) -> None:
        self.flow = flow
        self.system = flow.system
        self.threshold = threshold
        self.p = flow.numbers(flow.point)
        self.amounts = flow.numbers(flow.amounts)
        self.start = flow.numbers(flow.start) if flow.start is not None and follow else None
        self.levels: list[Level] = []
        free = None if threshold is None else threshold.counts
        typical = [*([] if self.start is None else self.start), *([] if free is None else [free])]
        points = starts.scattered(flow, np.array(typical) if typical else None)
        self.add(np.vstack([points, starts.on_faces(flow, points, free)]), settled=False)
        # The flow finds what Newton's method cannot: levels where some states are empty.
        few = starts.on_totals(flow, points[: starts.followed(flow)])
        if not self.system.dependent:
            few[0, self.system.infected] = 0
        if self.start is not None:
            few = np.vstack([few, self.start])
        self.ends = where_it_leads(self.system, few, by_point(few, self.p)[1], _SCOUTING, 500)
        self.add(self.ends, settled=True)
        if threshold is not None and threshold.R0 < 1 and self.has_totals(threshold.counts):
            self.add(threshold.counts[None], settled=True)

    def has_totals(self, x: Array) -> bool:
        return np.allclose(self.system.totals @ x, self.amounts[0], rtol=SAME_VALUE, atol=0)

    def add(self, points: Array, settled: bool) -> Level | None:
        """Keep the equilibria found from `points`, and return the last."""
        equilibria = nearest_equilibrium(
            self.system, *by_point(points, self.p, self.amounts)
        ).astype(float)
        if settled:
            equilibria = np.where(np.isfinite(equilibria), equilibria, points)
        level = None
        for x in equilibria[np.isfinite(equilibria).all(axis=1)]:
            same = (old for old in self.levels if old.is_at(x))
            level = next(same, None)
            if level is None and (level := classified(self.flow, x, self.p)):
                self.levels.append(level)
        return level

    def destination(self) -> _Path:
        """Where the initial state leads; without one, where a typical state does."""
        cases = [0.0]
        if self.start is None:
            end = self.ends[1:2]
        else:

            def watch(x: Array) -> None:
                cases.append(x[0, self.system.infected].sum())

            end = where_it_leads(self.system, self.start, self.p, CAREFUL_PATH, 6000, watch)
        return _Path(end[0], self.add(end, settled=True), float(np.nanmax(cases)))

    def of_kind(self, kind: Kind) -> list[Level]:
        by_name = np.argsort([state.name for state in self.flow.states])

        def height(level: Level) -> list[float]:
            x = level.counts
            return [
                float(f"{n:.9g}") for n in (x[self.system.infected].sum(), x.sum(), *x[by_name])
            ]

        return sorted((level for level in self.levels if level.kind == kind), key=height)

    def choose(self, wanted: int | None) -> Choice:
        stable = self.of_kind("stable")
        centres = [level for level in self.of_kind("centre") if level.endemic]
        if centres and not stable and wanted is None:
            return Choice((), centres[-1])
        by_flow = self.start is not None and wanted is None
        if len(stable) == 1 and stable[0].endemic and wanted in (None, 1):
            return Choice(tuple(stable), stable[0], self.elsewhere(stable[0]), by_flow)
        path = self.destination()
        stable = self.of_kind("stable")
        endemic = [level for level in stable if level.endemic]

        def choice(level: Level | Lack, remark: str = "") -> Choice:
            return Choice(tuple(stable), level, remark, by_flow, wanted is not None)

        if wanted is not None:
            if not 1 <= wanted <= len(stable):
                there = counted(len(stable), "stable level")
                raise InputError(f"there is no level {wanted}: the model has {there}")
            if not stable[wanted - 1].endemic:
                return choice(Lack(f"no endemic level: level {wanted} is free of disease"))
            return choice(stable[wanted - 1], "as asked")
        if not endemic:
            return self.nothing_stable(stable, path)
        if len(stable) == 1:
            return choice(stable[0], self.elsewhere(stable[0]))
        if not by_flow:
            return choice(endemic[-1], "the highest, as there is no initial state")
        reached = path.level if path.level and path.level.kind == "stable" else None
        if reached and reached.endemic:
            return choice(reached, "where the initial state leads")
        fate = "the disease-free one" if reached else "none of them"
        there = f"there are {len(stable)} stable levels, and the initial state leads to {fate}"
        return choice(Lack(f"{there}; choose one with --level"))

    def elsewhere(self, level: Level) -> str:
        """What the ODE does from the initial state, if it is seen not to go to `level`."""
        end = self.ends[-1]
        if self.start is None or np.isnan(end).any():
            return ""
        if np.isinf(end).any():
            return "though from the initial state the ODE grows without bound"
        other = classified(self.flow, end, self.p)
        # A count that falls very low between two outbreaks is lost to rounding, and stays 0.
        if other is None or other.kind == "unstable" or np.allclose(end, level.counts, rtol=1e-2):
            return ""
        return f"though from the initial state the ODE goes to {describe(self.flow, end, 4)}"

    def nothing_stable(self, stable: list[Level], path: _Path) -> Choice:
        causes = []
        level = None
        growing = np.flatnonzero(np.isinf(path.end))
        unstable = [old for old in self.of_kind("unstable") if old.endemic and old.counts.any()]
        if self.threshold is not None and self.threshold.R0 <= 1 + CANCELLED:
            causes.append(self.below_threshold(self.threshold.R0, path))
        if len(growing):
            verb = "grows" if len(growing) == 1 else "grow"
            causes.append(f"{self.flow.names(growing)} {verb} without bound")
        elif (
            path.level is not None and path.level.kind == "singular" and self.on_a_line(path.level)
        ):
            ends = "it ends" if self.start is not None else "from one start it ends"
            causes.append(
                "a line of equilibria: where the ODE ends depends on where it starts, so nothing "
                f"pulls a fluctuation back ({ends} at {describe(self.flow, path.end, 4)})"
            )
        elif not causes and (singular := self.of_kind("singular")):
            where = f"one equilibrium is {describe(self.flow, singular[-1].counts, 4)}"
            if self.start is not None and np.isfinite(path.end).all():
                where = f"the ODE ends at {describe(self.flow, path.end, 4)}"
            causes.append(
                "the drift matrix is singular, as at a threshold or on a line of equilibria "
                f"({where})"
            )
        if unstable and (not causes or len(growing)):
            level = max(unstable, key=lambda old: np.count_nonzero(old.counts))
            growth = max(level.eigenvalues, key=lambda value: value.real)
            causes.append(
                f"the equilibrium ({describe(self.flow, level.counts)}) is unstable: its drift "
                f"matrix has an eigenvalue with real part {growth.real:.4g}"
            )
        if not causes and stable:
            only = describe(self.flow, stable[-1].counts)
            causes.append(f"the only stable level is free of disease ({only})")
        causes = causes or ["no stable equilibrium was found at which every count is 0 or more"]
        prefix = "no stable endemic level: " if self.system.infected else ""
        why = prefix + "; ".join(causes)
        lack = Lack(why, Reason.UNBOUNDED if len(growing) else Reason.NONEXISTENT)
        return Choice(tuple(stable), level or lack, why)

    def below_threshold(self, R0: float, path: _Path) -> str:
        """What follows from an R0 of 1 or less. The ODE has the last word on dying out."""
        absent = [state for state in self.flow.absent if state in self.flow.infected]
        number = f"without {self.flow.names(absent)}, R0" if absent else "R0"
        side = "below" if R0 < 1 - CANCELLED else "at the"
        fact = f"{side} threshold: {number} = {R0:.6g}"
        if self.start is not None and path.peak > 1.01 * self.start[0, self.system.infected].sum():
            return (
                f"{fact} in the disease-free state, but from the initial state the number "
                f"infected first rises, to {path.peak:.3g} in the ODE"
            )
        if path.end[self.system.infected].sum() <= NEGLIGIBLE_PART * max(path.end.max(), path.peak):
            return f"{fact}, so the infection dies out"
        return f"{fact}, so a single case does not spread"

    def on_a_line(self, level: Level) -> bool:
        """Whether the flow from different places ends at different singular equilibria."""
        ends = [old.counts for old in self.of_kind("singular")]
        scale = max(level.counts.max(), TRACE_COUNT)
        return any(abs(end - level.counts).max() > _APART * scale for end in ends)
