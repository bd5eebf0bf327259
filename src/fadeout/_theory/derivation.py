"""The record that `derive` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.linear import Matrix
from fadeout._errors import InputError, located, unknown
from fadeout._model.model import Model, Transition
from fadeout._model.spelling import normalise
from fadeout._numerics.arrays import _Array
from fadeout._theory.bifurcation import backward_margin
from fadeout._theory.branching import dying_out
from fadeout._theory.diffusion import diffusion
from fadeout._theory.elimination import Equilibrium
from fadeout._theory.flow import Flow, Missing
from fadeout._theory.formula import Domain, Formula
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.limit import Limit, read_limit
from fadeout._theory.linearise import Linear
from fadeout._theory.search import Choice
from fadeout._theory.stationary import StationaryPoint, stationary_points

THRESHOLDS = ("R0", "R_initial")  # the results that do not belong to the level
LARGE_SIZE = (
    "It is the large-population (linear noise) approximation around the stable level, and is "
    "good while the counts stay at least three standard deviations from zero."
)


class Numbers(NamedTuple):
    """The equilibrium and the matrices at the example values."""

    level: _Array
    drift: _Array
    noise: _Array
    covariance: _Array | None


class NoFormula(InputError, KeyError):
    __str__ = InputError.__str__


@dataclass(frozen=True, repr=False, eq=False)
class Derivation:
    """All that follows from a model's table. `result["var_I"]` is a SymPy expression.

    `values` has each result at the example values, `formulas` has it as text, and `missing`
    says what does not exist and why. Matrices are in counts, in the order of `states`; where
    the algebra ran out of time they hold numbers, and where they do not exist they are None.
    """

    model: Model
    values: Mapping[str, float] = field(default_factory=dict)
    missing: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _formulas: Mapping[str, Formula] = field(default_factory=dict)
    _flow: Flow | None = None
    _invasion: Invasion | None = None
    _onset: Onset | None = None
    _disease_free: Sequence[sympy.Expr] | None = None
    _choice: Choice | None = None
    _numbers: Numbers | None = None
    _equilibrium: Equilibrium | None = None
    _linear: Linear | None = None
    _domain: Domain | None = None
    _covariance: Matrix | None = None
    _limit: Limit | None = None

    def __getitem__(self, name: str) -> sympy.Expr:
        return self._formula(name).expression

    def __contains__(self, name: object) -> bool:
        return name in self._formulas

    def __iter__(self) -> Iterator[str]:
        return iter(self._formulas)

    def _formula(self, name: str) -> Formula:
        if normalise(name) in self._formulas:
            return self._formulas[normalise(name)]
        causes = "; ".join(f"{what}: {why}" for what, why in self.missing.items())
        if name in self.values:
            raise NoFormula(f"{name} has a value but no formula ({causes})")
        hint = unknown("result", name, self._formulas)
        raise NoFormula(f"{hint}" + (f" (missing are {causes})" if causes else ""))

    @cached_property
    def formulas(self) -> dict[str, str]:
        return {name: formula.text for name, formula in self._formulas.items()}

    @property
    def states(self) -> tuple[str, ...]:
        """The model's states, less any that only count events."""
        return tuple(map(str, self._flow.states)) if self._flow else self.model.states

    @property
    def ode(self) -> dict[str, sympy.Expr]:
        """Each state's derivative, in counts."""
        if self._flow is None:
            return {}
        return dict(zip(self.states, self._flow.derivatives, strict=True))

    @property
    def diffusion(self) -> dict[str, sympy.Expr]:
        """Each state's increment in the diffusion approximation, in counts, with the symbols dt
        and dW1, dW2, ... for independent Brownian motions."""
        if self._flow is None:
            return {}
        return dict(zip(self.states, diffusion(self._flow, self._flow.rates), strict=True))

    @property
    def major_outbreak(self) -> dict[str, float]:
        """For one case in each infected state, the branching approximation to the chance that
        it starts a major outbreak. That is in the disease-free state, unless a case can spread
        only in an initial state that has few."""
        found, start = self._invasion, self._onset
        if start is not None and self._outbreak_at_start:
            spread, counts = start.transmission, start.numbers
        elif found is not None:
            spread, counts = found.transmission, found.state.level.counts
        else:
            return {}
        names = (self.states[state] for state in spread.flow.infected)
        return dict(zip(names, (1 - dying_out(spread, counts)).tolist(), strict=True))

    @property
    def _outbreak_at_start(self) -> bool:
        found, start = self._invasion, self._onset
        if start is None or not start.few_cases:
            return False
        return found is None or found.R0 <= 1 < start.R

    @property
    def new_infections(self) -> list[Transition]:
        """The transitions that R0 counts as new infections."""
        found = self._invasion or self._onset
        gains = found.transmission.gains if found else ()
        return [row for row, gain in zip(self.model.transitions, gains, strict=False) if any(gain)]

    @property
    def levels(self) -> list[dict[str, float]]:
        """The stable levels at the example values. `derive(model, level=1)` takes the first."""
        stable = self._choice.stable if self._choice else ()
        return [dict(zip(self.states, level.counts.tolist(), strict=True)) for level in stable]

    @property
    def equilibrium(self) -> dict[str, sympy.Expr]:
        """The equilibrium that the matrices belong to, even if it is not stable."""
        levels = self._matrix([self._linear.levels] if self._linear else None, "level")
        return {} if levels is None else dict(zip(self.states, levels, strict=True))

    @property
    def roots(self) -> dict[sympy.Symbol, float]:
        """The named levels that formulas use, such as I_star, with their values."""
        named = {s: f.domain.point[s] for f in self._formulas.values() for s in _named(f.domain)}
        return {symbol: float(value) for symbol, value in named.items()}

    @property
    def equations(self) -> list[sympy.Expr]:
        """Expressions that the named levels make zero."""
        roots = {
            f.domain.root.symbol: f.domain.root for f in self._formulas.values() if f.domain.root
        }
        found = [root.polynomial for root in roots.values()]
        if self._equilibrium and self._domain and self._domain.solved:
            found += [equation.expression for equation in self._equilibrium.equations]
        return found

    @cached_property
    def drift(self) -> sympy.Matrix | None:
        return self._matrix(self._linear.drift if self._linear else None, "drift")

    @cached_property
    def noise(self) -> sympy.Matrix | None:
        return self._matrix(self._linear.noise if self._linear else None, "noise")

    @cached_property
    def covariance(self) -> sympy.Matrix | None:
        return self._matrix(self._covariance, "covariance")

    def _matrix(self, closed: Matrix | None, name: str) -> sympy.Matrix | None:
        if closed and self._domain:
            rows = [[Formula(name, name, e, self._domain).expression for e in r] for r in closed]
            return sympy.ImmutableMatrix(rows)
        numbers = getattr(self._numbers, name, None)
        return None if numbers is None else sympy.ImmutableMatrix(numbers.tolist())

    def limit(
        self,
        steps: Mapping[str, object],
        *,
        along: Mapping[str, str] | None = None,
        terms: int = 1,
        timeout: float = DEFAULT_SECONDS,
    ) -> Derivation:
        """The asymptotic forms as parameters tend to their targets, in the order given.

        `along` first ties parameters to others, and may bring in new ones. The last step keeps
        `terms` terms. The result can be printed and generated like any other.

        >>> import fadeout
        >>> fadeout.derive("sir").limit({"alpha": "oo"})["var_I"]
        N*(R0 - 1)/R0**2
        """
        from fadeout._theory.limited import limited

        with located(self.model._place):
            limit = read_limit(self.model, list(steps.items()), along or {}, terms)
        return limited(self, limit, Budget(timeout))

    def stationary_points(
        self, name: str, parameter: str, *, timeout: float = DEFAULT_SECONDS
    ) -> list[StationaryPoint]:
        """The real values of `parameter` at which the formula `name` is stationary.

        >>> import fadeout
        >>> [(p.expression, p.kind) for p in fadeout.derive("sir").stationary_points("var_I", "R0")]
        [(2, 'maximum')]
        """
        from fadeout._theory.confirm import is_stable_at

        with located(self.model._place):
            formula, variable = self._formula(name), self._parameter(parameter)
            try:
                points = Budget(timeout).run(stationary_points, formula, variable)
            except Missing as reason:
                raise InputError(f"no stationary points: {reason}") from None
            except OverBudget as late:
                raise InputError(f"the algebra for the stationary points {late}") from None
        return [
            replace(p, inside=p.inside and is_stable_at(self, name, variable, p.value))
            for p in points
        ]

    def backward_bifurcation(self, parameter: str) -> sympy.Expr:
        """An expression that is positive just when, as `parameter` takes R0 through 1, the endemic
        level branches backwards: then the infection can persist below the threshold.

        >>> import fadeout
        >>> fadeout.derive("closed_sis").backward_bifurcation("beta")
        -1
        """
        with located(self.model._place):
            R0, variable = self._formula("R0"), self._parameter(parameter)
            try:
                if self._equilibrium is None or self._flow is None:
                    raise Missing("there is no closed form for an endemic level at these values")
                return backward_margin(R0, self._equilibrium, self._flow.infected, variable).tidy(
                    R0.domain.point
                )
            except Missing as reason:
                raise InputError(
                    f"the direction of the bifurcation was not found: {reason}"
                ) from None

    def _parameter(self, name: str) -> sympy.Symbol:
        known = {str(symbol): symbol for symbol in self._parameters}
        if normalise(name) not in known:
            raise unknown("parameter", name, known)
        return known[normalise(name)]

    @property
    def _parameters(self) -> list[sympy.Symbol]:
        """The model's parameters, as a path of a limit has left them."""
        path = dict(self._limit.along) if self._limit else {}
        new = sorted({s for value in path.values() for s in value.free_symbols}, key=str)
        return [s for s in dict.fromkeys([*self.model._point, *new]) if s not in path]

    def _reason(self, *whats: str) -> str:
        """Why the first of `whats` that is missing does not exist."""
        return next(self.missing[what] for what in whats if what in self.missing)

    def __repr__(self) -> str:
        return f"<Derivation of {self.model.name!r}: {', '.join(self.values) or 'no results'}>"

    def __str__(self) -> str:
        from fadeout._printing.plain import derivation_text

        return derivation_text(self)

    def _repr_html_(self) -> str:
        from fadeout._printing.html import derivation_html

        return derivation_html(self)


def _named(domain: Domain) -> list[sympy.Symbol]:
    return [symbol for symbol, _ in domain.solved] + ([domain.root.symbol] if domain.root else [])
