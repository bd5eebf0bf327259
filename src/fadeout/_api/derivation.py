"""Deriving a model's results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import sympy

from fadeout._analysis.derivation import derive as engine
from fadeout._analysis.derivation import queries
from fadeout._analysis.derivation.higher_order import expanded, require_order
from fadeout._analysis.derivation.in_limit import limited
from fadeout._analysis.derivation.time_dependent import time_results
from fadeout._api.model import Model, ModelSource, load
from fadeout._api.record_holder import Holder, chosen, hold, record_of
from fadeout._errors import InputError, located
from fadeout._model.table import Transition
from fadeout._runtime.budget import DEFAULT_SECONDS, Budget
from fadeout._theory.fluctuations.diffusion import diffusion
from fadeout._theory.formulas.limit import read_limit
from fadeout._theory.formulas.stationary_points import StationaryPoint
from fadeout._theory.results.records import Results


@dataclass(frozen=True, repr=False, eq=False)
class Derivation(Holder[Results]):
    """All that follows from a model's table. `result["var_I"]` is a SymPy expression.

    `values` has each result at the given values, `formulas` has it as text, and `missing`
    says what does not exist and why. Matrices are in counts, in the order of `states`; where
    the algebra ran out of time they hold numbers, and where they do not exist they are None.
    """

    model: Model
    states: tuple[str, ...]  # the model's, less any that only count events
    values: Mapping[str, float]
    missing: Mapping[str, str]
    notes: tuple[str, ...]
    order: int  # of the moments, in one over the size

    def __getitem__(self, name: str) -> sympy.Expr:
        return self._record.formula(name).expression

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._record.formula_if_any(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._record.formulas)

    @cached_property
    def formulas(self) -> dict[str, str]:
        with_pi = self._record.model.with_pi
        return {name: with_pi(formula.text) for name, formula in self._record.formulas.items()}

    @property
    def readable(self) -> dict[str, str]:
        """Each formula in the shortest form that was found, in terms of `abbreviations`.

        >>> import fadeout
        >>> result = fadeout.derive("closed_sis")
        >>> result.readable["mean_S"], result.abbreviations
        ('N/R0', {'R0': 'beta/gamma'})
        """
        return self._readable[0]

    @property
    def abbreviations(self) -> dict[str, str]:
        """What the names in `readable` stand for, each after those that it uses."""
        return self._readable[1]

    @cached_property
    def _readable(self) -> tuple[dict[str, str], dict[str, str]]:
        from fadeout._export.output.json_keys import missing_texts, readable_texts

        texts = readable_texts(self._record)
        assert isinstance(self.missing, dict)
        self.missing.update(missing_texts(self._record))
        return texts

    @property
    def ode(self) -> dict[str, sympy.Expr]:
        """Each state's derivative, in counts."""
        return dict(zip(self.states, self._record.ode.derivatives, strict=True))

    @property
    def diffusion(self) -> dict[str, sympy.Expr]:
        """Each state's increment in the diffusion approximation, in counts, with the symbols dt
        and dW1, dW2, ... for independent Brownian motions."""
        ode = self._record.ode
        return dict(zip(self.states, diffusion(ode, ode.rates), strict=True))

    @property
    def major_outbreak(self) -> dict[str, float]:
        """For one case in each infected state, the branching approximation to the probability that
        it starts a major outbreak. That is in the disease-free state, unless a case can spread
        only in an initial state that has few. With a period, the case arrives at t = 0."""
        return queries.major_outbreak(self._record)

    @property
    def outbreak_by_time(self) -> dict[str, Any] | None:
        """With a period: "times" of arrival, and the "chance" of a major outbreak at each, by
        state."""
        return queries.outbreak_by_time(self._record)

    @property
    def cycle(self) -> dict[str, Any] | None:
        """With a period: the stable cycle's "periods", "multiplier" and "times", and along it the
        "mean" and "sd" by name and the "covariance" of `states`."""
        return queries.cycle(self._record)

    @property
    def new_infections(self) -> list[Transition]:
        """The transitions that R0 counts as new infections."""
        return queries.new_infections(self._record)

    @property
    def equilibria(self) -> list[dict[str, float]]:
        """The stable equilibria at the given values. `derive(model, equilibrium=1)` takes the
        first."""
        return queries.stable_equilibria(self._record)

    levels = equilibria  # its other name

    @property
    def equilibrium(self) -> dict[str, sympy.Expr]:
        """The equilibrium that the matrices belong to, even if it is not stable."""
        counts = self._matrix("equilibrium")
        return {} if counts is None else dict(zip(self.states, counts, strict=True))

    @property
    def roots(self) -> dict[sympy.Symbol, float]:
        """The named counts that formulas use, such as I_star, with their values."""
        return queries.roots(self._record)

    @property
    def equations(self) -> list[sympy.Expr]:
        """Expressions that the named counts make zero."""
        return queries.equations(self._record)

    @cached_property
    def drift(self) -> sympy.Matrix | None:
        return self._matrix("drift")

    @cached_property
    def noise(self) -> sympy.Matrix | None:
        return self._matrix("noise")

    @cached_property
    def covariance(self) -> sympy.Matrix | None:
        return self._matrix("covariance")

    @cached_property
    def next_generation(self) -> dict[str, Any] | None:
        """The matrices "F" of new infections, "V" of other changes and "K" = F V^-1 in the
        disease-free state, and the infected "states" that they are in the order of.

        >>> import fadeout
        >>> fadeout.derive("closed_sis").next_generation["K"]
        Matrix([[beta/gamma]])
        """
        states, squares = queries.next_generation(self._record)
        matrices = {name: _as_matrix(rows) for name, rows in squares.items()}
        return {"states": states, **matrices} if matrices else None

    def _matrix(self, name: str) -> sympy.Matrix | None:
        return _as_matrix(queries.matrices(self._record)[name])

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
        model = self._record.model
        with located(model.place):
            limit = read_limit(model, list(steps.items()), along or {}, terms)
        return _held(self.model, limited(self._record, limit, Budget(timeout)))

    def stationary_points(
        self, name: str, parameter: str, *, timeout: float = DEFAULT_SECONDS
    ) -> list[StationaryPoint]:
        """The real values of `parameter` at which the formula `name` is stationary.

        >>> import fadeout
        >>> [(p.expression, p.kind) for p in fadeout.derive("sir").stationary_points("var_I", "R0")]
        [(2, 'maximum')]
        """
        return queries.stationary_in(self._record, name, parameter, Budget(timeout))

    def backward_bifurcation(self, parameter: str) -> sympy.Expr:
        """An expression that is positive just when, as `parameter` takes R0 through 1, the endemic
        equilibrium branches backwards: then the infection can persist below the threshold.

        >>> import fadeout
        >>> fadeout.derive("closed_sis").backward_bifurcation("beta")
        -1
        """
        return queries.bifurcation_in(self._record, parameter)

    def __repr__(self) -> str:
        return f"<Derivation of {self.model.name!r}: {', '.join(self.values) or 'no results'}>"

    def __str__(self) -> str:
        from fadeout._export.output.plain import derivation_text

        return derivation_text(self._record)

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import derivation_html

        return derivation_html(self._record)


Derivable: TypeAlias = ModelSource | Derivation


def _as_matrix(rows: queries.Entries) -> sympy.Matrix | None:
    if isinstance(rows, list):
        return sympy.ImmutableMatrix([[entry.expression for entry in row] for row in rows])
    return None if rows is None else sympy.ImmutableMatrix(rows.tolist())


def _held(model: Model, result: Results) -> Derivation:
    missing = {name: lack.text for name, lack in result.missing.items()}
    return hold(Derivation, result, model=model, missing=missing)


def derive(
    model: ModelSource,
    *,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    order: int = 1,
    level: int | None = None,
) -> Derivation:
    """The ODE, equilibrium, R0, drift and noise matrices and moments of a model.

    `equilibrium` chooses among several stable equilibria, counted from 1 as in `result.equilibria`.
    Counted work decides which closed forms are found. The algebra also stops, with a warning, after
    `timeout` seconds. What it has not finished has values but no formula.

    With `order` 2 the moments include their next term in one over the size, and there are third
    cumulants. Each term is a result too.

    >>> result = derive("sir")
    >>> result["mean_I"]
    N*(R0 - 1)/(R0*alpha)
    >>> round(result.values["var_I"], 2)
    3222.22
    >>> derive("closed_sis", order=2)["term2_mean_I"]
    -gamma/(beta - gamma)
    """
    equilibrium = chosen(equilibrium, level)
    require_order(order)
    model = load(model)
    budget = Budget(timeout)
    result = expanded(engine.derive(record_of(model), equilibrium, budget), order, budget)
    return _held(model, time_results(result, budget))


def derived(
    source: Derivable, equilibrium: int | None, timeout: float, order: int | None = None
) -> Derivation:
    """Without an `order`, a derivation keeps its own."""
    if not isinstance(source, Derivation):
        return derive(
            source, equilibrium=equilibrium, timeout=timeout, order=1 if order is None else order
        )
    if order is None or order == (result := record_of(source)).order:
        return source
    require_order(order)
    if result.limit:
        raise InputError("the order must be chosen before a limit is taken; give it to `derive`")
    budget = Budget(timeout)
    return _held(source.model, time_results(expanded(result, order, budget), budget))
