"""Finding the ODE's equilibria at the example values, and choosing the one to describe.

This comes before the algebra. The chosen point tells the algebra which branch to follow, and
it still gives values if the algebra runs out of time.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate, exact, mp
from fadeout._errors import InputError, counted
from fadeout._numerics.arrays import _Array
from fadeout._numerics.levels import (
    _balance,
    _by_point,
    _eigenvalues,
    _link,
    _rates_at,
    _settle,
    _slopes,
)
from fadeout._theory.scaling import Flow, Missing

Kind = Literal["stable", "centre", "singular", "unstable"]


@dataclass(frozen=True)
class Level:
    """An equilibrium at the example values."""

    counts: _Array
    eigenvalues: _Array
    kind: Kind
    endemic: bool  # True also where the model has no infected states


@dataclass(frozen=True)
class Choice:
    """The stable levels in ascending order, and the equilibrium to describe or why there is
    none."""

    stable: tuple[Level, ...]
    level: Level | None
    reason: str = ""  # why there is no level, or why this one was taken among several
    by_flow: bool = False  # whether the initial state decides


def choose_level(
    flow: Flow,
    wanted: int | None = None,
    R0: float | None = None,
    disease_free: _Array | None = None,
) -> Choice:
    """The stable level number `wanted`, or the one that the initial state leads to."""
    with np.errstate(all="ignore"):
        search = _Search(flow)
        if disease_free is not None and R0 is not None and R0 < 1:
            search.add(disease_free[None], settled=True)
        return search.choose(wanted, R0)


class _Search:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.system = flow, flow.system
        self.p, self.amounts = flow.numbers(flow.point), flow.numbers(flow.amounts)
        self.start = None if flow.start is None else flow.numbers(flow.start)
        self.levels: list[Level] = []
        starts = self.random_starts()
        self.add(starts, settled=False)
        # The flow finds what Newton's method cannot: levels where some states are empty.
        few = self.on_totals(starts[:6].copy())
        if not self.system.dependent:
            few[0, self.system.infected] = 0
        if self.start is not None:
            few = np.vstack([few, self.start])
        self.ends = _settle(self.system, few, _by_point(few, self.p)[1], 1e-3, 500)
        self.add(self.ends, settled=True)

    def random_starts(self) -> _Array:
        flow, count = self.flow, 200 if len(self.flow.states) <= 12 else 24
        if flow.size is not None:
            scale, low, high = flow.numbers([flow.size])[0, 0], -3.0, 1.5
        elif self.start is not None and self.start.any():
            scale, low, high = self.start.max(), -3.0, 3.0
        else:
            scale, low, high = 1.0, -2.0, 8.0
        draw = np.random.default_rng(0)
        shared = draw.uniform(low + 1, high, (count, 1))
        shared[:6, 0] = np.linspace(-0.5, high - 1, 6)
        return scale * 10 ** (shared - draw.uniform(0, 1.5, (count, len(flow.states))))

    def on_totals(self, starts: _Array) -> _Array:
        """Starts with the right totals: steps from the initial state towards the given ones."""
        if self.start is None or not self.system.dependent:
            return starts
        free, link = _link(self.system)
        rows = []
        for target in starts:
            x = self.start[0].copy()
            for jump in [*self.system.jumps, *self.system.jumps]:
                if np.allclose(link @ jump[free], jump) and jump.any():
                    room = np.min(x[jump < 0] / -jump[jump < 0], initial=x.max())
                    share = target[jump > 0].sum() / target[jump != 0].sum()
                    x += jump * room * min(max(share, 1e-9), 0.9)
            rows.append(x)
        return np.array(rows)

    def add(self, points: _Array, settled: bool) -> Level | None:
        """Keep the equilibria found from `points`, and return the last."""
        found = _balance(self.system, *_by_point(points, self.p, self.amounts)).astype(float)
        if settled:
            found = np.where(np.isfinite(found), found, points)
        level = None
        for x in found[np.isfinite(found).all(axis=1)]:
            same = (old for old in self.levels if np.allclose(old.counts, x, rtol=1e-6, atol=0))
            if (level := next(same, None)) is None and (level := self.classify(x)):
                self.levels.append(level)
        return level

    def classify(self, x: _Array) -> Level | None:
        rates = _rates_at(self.system, x[None], self.p)[0]
        gross = abs(rates) @ abs(self.system.jumps)
        if not (abs(rates @ self.system.jumps) <= 1e-6 * gross).all():
            return None
        (values,), (rounding,) = _eigenvalues(self.system, x[None], self.p)
        kind: Kind = "stable"
        if not (values.real <= rounding).all():
            kind = "unstable"
        elif (abs(values) <= 10 * rounding).any():
            kind = "singular"
        elif (values.real >= -rounding).any():
            kind = "centre"
        infected = self.system.infected
        return Level(x, values, kind, not infected or bool(x[infected].any()))

    def destination(self) -> tuple[_Array, Level | None]:
        """Where the initial state leads; without one, where a typical state does."""
        if self.start is None:
            end = self.ends[1:2]
        else:
            end = _settle(self.system, self.start, self.p, 1e-6, 6000)
        return end[0], self.add(end, settled=True)

    def of_kind(self, kind: Kind) -> list[Level]:
        weights = np.isin(range(len(self.flow.states)), self.system.infected)
        levels = (level for level in self.levels if level.kind == kind)
        return sorted(levels, key=lambda level: (level.counts @ weights, *level.counts))

    def choose(self, wanted: int | None, R0: float | None) -> Choice:
        stable = self.of_kind("stable")
        centres = [level for level in self.of_kind("centre") if level.endemic]
        if centres and not stable and wanted is None:
            return Choice((), centres[-1])
        if len(stable) == 1 and stable[0].endemic and wanted in (None, 1):
            escapes = self.start is not None and np.isinf(self.ends[-1]).any()
            reason = "though from the initial state the ODE grows without bound" * bool(escapes)
            return Choice(tuple(stable), stable[0], reason, self.start is not None)
        end, reached = self.destination()
        stable = self.of_kind("stable")
        endemic = [level for level in stable if level.endemic]
        by_flow = self.start is not None and wanted is None

        def choice(level: Level | None, reason: str = "") -> Choice:
            return Choice(tuple(stable), level, reason, by_flow)

        if wanted is not None:
            if not 1 <= wanted <= len(stable):
                there = counted(len(stable), "stable level")
                raise InputError(f"there is no level {wanted}: the model has {there}")
            if not stable[wanted - 1].endemic:
                return choice(None, f"no endemic level: level {wanted} is free of disease")
            return choice(stable[wanted - 1], "as asked")
        if not endemic:
            return self.nothing_stable(stable, end, reached, R0)
        if len(stable) == 1:
            return choice(stable[0])
        if not by_flow:
            return choice(endemic[-1], "the highest, as there is no initial state")
        if reached is not None and reached.kind == "stable" and reached.endemic:
            return choice(reached, "where the initial state leads")
        fate = "the disease-free one" if reached and reached.kind == "stable" else "none of them"
        return choice(
            None,
            f"there are {len(stable)} stable levels, and the initial state leads to {fate}; "
            "choose one with --level",
        )

    def nothing_stable(
        self, stable: list[Level], end: _Array, reached: Level | None, R0: float | None
    ) -> Choice:
        causes, level = [], None
        unstable = [old for old in self.of_kind("unstable") if old.endemic and old.counts.any()]
        if R0 is not None and R0 <= 1 + 1e-12:
            side = "below" if R0 < 1 - 1e-12 else "at the"
            causes.append(f"{side} threshold: R0 = {R0:.6g}, so the infection dies out")
        if np.isinf(end).any():
            names = [str(x) for x, e in zip(self.flow.states, end, strict=True) if np.isinf(e)]
            causes.append(f"{', '.join(names)} grow{'s' * (len(names) == 1)} without bound")
        elif reached is not None and reached.kind == "singular" and self.on_a_line(reached):
            causes.append(
                "a line of equilibria: where the ODE ends depends on where it starts, so nothing "
                f"pulls a fluctuation back (it ends at {describe(self.flow, reached, 4)})"
            )
        elif not causes and (singular := self.of_kind("singular")):
            causes.append(
                "the drift matrix is singular, as at a threshold or on a line of equilibria "
                f"({describe(self.flow, singular[-1], 4)})"
            )
        if unstable and (not causes or np.isinf(end).any()):
            level = max(unstable, key=lambda old: np.count_nonzero(old.counts))
            growth = max(level.eigenvalues, key=lambda value: value.real)
            causes.append(
                f"the equilibrium ({describe(self.flow, level)}) is unstable: its drift matrix "
                f"has an eigenvalue with real part {growth.real:.4g}"
            )
        if not causes and stable:
            causes.append("below threshold: the only stable level is free of disease")
        causes = causes or ["no equilibrium was found at which every count is 0 or more"]
        prefix = "no stable endemic level: " if self.system.infected else ""
        return Choice(tuple(stable), level, prefix + "; ".join(causes))

    def on_a_line(self, level: Level) -> bool:
        """Whether the flow from different places ends at different singular equilibria."""
        ends = [old.counts for old in self.of_kind("singular")]
        scale = max(level.counts.max(), 1e-30)
        return any(abs(end - level.counts).max() > 1e-3 * scale for end in ends)


def describe(flow: Flow, level: Level, digits: int = 6) -> str:
    pairs = zip(flow.states, level.counts, strict=True)
    return ", ".join(f"{state} = {count:.{digits}g}" for state, count in pairs)


def refine(flow: Flow, level: Level) -> list[sympy.Rational]:
    """The level to 45 digits, by Newton's method with residuals in high precision."""
    system, x = flow.system, [mp.mpf(float(count)) for count in level.counts]
    present, p = np.flatnonzero(level.counts), flow.numbers(flow.point)
    with np.errstate(all="ignore"):
        matrix = np.vstack(
            [system.jumps.T @ _slopes(system, level.counts[None], p)[0], system.totals]
        )
    # Totals make some equations redundant, and empty states others, so this is least squares.
    matrix = matrix[:, present] * level.counts[present]
    scales = np.maximum(abs(matrix).max(axis=1, initial=0), 1e-300)
    inverse = level.counts[present, None] * np.linalg.pinv(matrix / scales[:, None], 1e-16)
    totals = zip(flow.totals, flow.amounts, strict=True)
    equations = [*flow.derivatives, *(flow.total(total) - amount for total, amount in totals)]
    for _ in range(40):
        residuals = np.array([float(evaluate(equation, flow.at(x))) for equation in equations])
        steps = inverse @ (np.nan_to_num(residuals) / scales)
        for state, step in zip(present, steps, strict=True):
            x[state] -= float(step)
        if (abs(steps) <= 1e-45 * level.counts[present]).all():
            return [exact(count) for count in x]
    raise Missing("the drift matrix is too close to singular, as at a threshold")
