"""What each stage of a derivation hands on.

A record has all of its fields. Where a stage finds nothing, a Lack with the reason takes the place
of its whole record.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy

from fadeout._algebra.linear import Matrix
from fadeout._errors import InputError, unknown
from fadeout._model.spelling import normalise
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._runtime.budget import Budget
from fadeout._runtime.missing import MissingResult, Reason
from fadeout._theory.equilibrium.elimination import Solution
from fadeout._theory.equilibrium.linearise import Linear
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.equilibrium.point import Equilibrium
from fadeout._theory.equilibrium.search import Choice
from fadeout._theory.formulas.formula import Domain, Formula
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.moment_names import HIGHEST_ORDER, Moment, likeness, with_terms
from fadeout._theory.invasion.quantities import Measure, Quantity
from fadeout._theory.invasion.thresholds import Thresholds
from fadeout._theory.results.time_records import ClosedFinalSize, Cycle, NormalFinalSize, Season


@dataclass(frozen=True)
class Steady:
    """The chosen equilibrium and its matrices, at the given values."""

    ode: MeanField
    choice: Choice
    equilibrium: Equilibrium
    drift: Array
    noise: Array
    means: Mapping[str, float] | MissingResult


@dataclass(frozen=True)
class Fluctuations:
    """The stationary covariance around a stable equilibrium, at the given values."""

    steady: Steady
    covariance: Array
    values: Mapping[str, float]  # the variances and covariances, by name


@dataclass(frozen=True)
class Numbers:
    """All that is found without algebra."""

    model: Table
    ode: MeanField
    thresholds: Thresholds
    stable: tuple[Equilibrium, ...]
    steady: Steady | MissingResult
    fluctuations: Fluctuations | MissingResult

    @property
    def states(self) -> tuple[str, ...]:
        return self.ode.state_names


@dataclass(frozen=True)
class ClosedEquilibrium:
    """The equilibrium and its matrices in closed form, and where that holds."""

    steady: Steady
    solution: Solution
    linear: Linear
    domain: Domain


@dataclass(frozen=True)
class ClosedCovariance:
    equilibrium: ClosedEquilibrium
    matrix: Matrix


@dataclass(frozen=True)
class Groups:
    """Closed forms that hold for any `count` of exchangeable groups."""

    count: sympy.Symbol
    members: Mapping[str, tuple[str, int]]  # each quantity of a group: its total, and the group
    moments: tuple[Moment, ...]  # of the first groups, of what is shared, and of the totals
    formulas: Mapping[str, Formula]  # of those, and R0
    lacks: Mapping[str, MissingResult]  # why R0 is not among them

    def first_like(self, moment: Moment) -> str | None:
        """The name of the moment with a formula that is equal to this one."""
        wanted = likeness(moment.of, self.members)
        return next((m.name for m in self.moments if likeness(m.of, self.members) == wanted), None)


class NoFormula(InputError, KeyError):
    __str__ = InputError.__str__


NOT_SOUGHT = MissingResult("it was not sought for this model", Reason.REDUNDANT)


@dataclass(frozen=True, eq=False)
class Results:
    """A derivation. The printers take its named results, and each part below them is a value or the
    reason why there is none. In a `limit`, all those parts are missing."""

    model: Table
    ode: MeanField
    budget: Budget  # what its algebra was given
    parameters: tuple[sympy.Symbol, ...]  # the model's, as the path of a limit has left them
    numbers: Numbers

    values: Mapping[str, float]
    missing: Mapping[str, MissingResult]
    notes: tuple[str, ...]
    quantities: tuple[Quantity, ...]  # the threshold quantities besides R0, with a formula or not
    threshold_formulas: Mapping[str, Formula]
    moment_formulas: Mapping[str, Formula]
    invasion_formulas: Mapping[str, Formula] = field(default_factory=dict)
    other_formulas: Mapping[str, Formula] = field(default_factory=dict)

    # The closed forms behind the formulas, at the leading order.
    disease_free: tuple[sympy.Expr, ...] | MissingResult = NOT_SOUGHT
    next_generation: Mapping[str, Matrix] | MissingResult = NOT_SOUGHT  # F, V and K
    equilibrium: ClosedEquilibrium | MissingResult = NOT_SOUGHT
    covariance: ClosedCovariance | MissingResult = NOT_SOUGHT

    final_size: NormalFinalSize | MissingResult = NOT_SOUGHT
    closed_final_size: ClosedFinalSize | MissingResult = NOT_SOUGHT
    season: Season | MissingResult = NOT_SOUGHT
    cycle: Cycle | MissingResult = NOT_SOUGHT

    # What the formulas are for, if not the model as it is written out, at the leading order.
    groups: Groups | None = None
    limit: Limit | None = None
    keeps_R0: bool = False  # whether that limit leaves R0's parameters alone
    order: int = 1  # of the moments, in one over the size
    leading: "Results | None" = None  # the record that further orders and results were added to

    @property
    def is_transient(self) -> bool:
        """Whether it is about a course in time, and not about an equilibrium."""
        return self.limit is None and (
            isinstance(self.final_size, NormalFinalSize) or self.model.is_timed
        )

    @property
    def states(self) -> tuple[str, ...]:
        return self.ode.state_names

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        first = {**self.threshold_formulas, **self.moment_formulas, **self.invasion_formulas}
        return {**first, **self.other_formulas}

    @cached_property
    def moments(self) -> list[Moment]:
        """Each moment that the order can have, followed by its terms."""
        return with_terms(self.model, self.states, self.order)

    @property
    def causes(self) -> str:
        """All that is missing and why, on one line."""
        return "; ".join(f"{what}: {lack.text}" for what, lack in self.missing.items())

    def formula_if_any(self, name: str) -> Formula | None:
        """The formula of that name. Exchangeable groups share those of the first."""
        if name in self.formulas or not self.groups or self.order > 1:
            return self.formulas.get(name)
        moment = next((moment for moment in self.moments if moment.name == name), None)
        first = moment and self.formulas.get(self.groups.first_like(moment) or "")
        return replace(first, name=name, meaning=moment.meaning) if moment and first else None

    def formula(self, name: str) -> Formula:
        """The formula that a user asks for, or the reason why there is none."""
        if formula := self.formula_if_any(normalise(name)):
            return formula
        causes = self.causes
        self.require_its_order(name)
        if name in self.values:
            causes = causes or "no short closed form was found"
            raise NoFormula(f"{name} has a value but no formula ({causes})")
        hint = unknown("result", name, self.formulas)
        raise NoFormula(f"{hint} (missing are {causes})" if causes else str(hint))

    def require_its_order(self, name: str) -> None:
        """Refuse the name of a moment or a term that only a higher order has."""
        known = name in self.values or any(moment.name == name for moment in self.moments)
        for order in () if known else range(self.order + 1, HIGHEST_ORDER + 1):
            if any(moment.name == name for moment in with_terms(self.model, self.states, order)):
                raise NoFormula(f"{name} is a result from --order {order} on")

    def measuring(self, measure: Measure) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.measure is measure]

    def parameter(self, name: str) -> sympy.Symbol:
        known = {str(symbol): symbol for symbol in self.parameters}
        if normalise(name) not in known:
            raise unknown("parameter", name, known)
        self.require_free(normalise(name))
        return known[normalise(name)]

    def require_free(self, name: str) -> None:
        """Refuse a parameter whose value the formulas have in its place."""
        if name in self.model.fixed and not (self.groups and self.groups.count.name == name):
            raise InputError(
                f"{name} sets the shape of the table, so the formulas are for {name} = "
                f"{self.model.fixed[name]} alone; use --set for another value"
            )
