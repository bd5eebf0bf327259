"""The exact law of the state in which an outbreak ends."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.ratio import Ratio
from fadeout._chains.exactly import admit_exact, solve_exactly
from fadeout._chains.finite import solve_finite
from fadeout._chains.outbreak import Law, Outbreak, outbreak_of
from fadeout._chains.reduction import Array
from fadeout._chains.sweeping import sweep_levels
from fadeout._errors import InputError, at_least, counted, located, unknown
from fadeout._model.expressions import names_in, parse, symbol
from fadeout._model.loading import ModelSource, load
from fadeout._model.model import Model
from fadeout._printing.plain import columns, heading, paragraph, readable
from fadeout._simulation.workers import occasional_lines
from fadeout._theory import branching
from fadeout._theory.first_cases import put_back
from fadeout._theory.flow import Missing, flow_of
from fadeout._theory.invasion import transmission

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ARITHMETICS = ("float", "exact", "symbolic")

_MOST_ROWS = 60


class Outcome(NamedTuple):
    state: dict[str, int]
    probability: Any


@dataclass(frozen=True, repr=False, eq=False)
class FinalSize:
    """How an outbreak ends. Numbers are floats, or SymPy's rationals or expressions.

    `counts` has a row for each outcome and a column for each of `states`. `transforms` has, for
    every state of the chain, the Laplace transform of its probability, if that was asked for.
    `reached` is the chance of stopping at `reach`. `major_outbreak` is an approximation.
    """

    model: Model
    states: tuple[str, ...]
    counts: Array
    probabilities: Array
    mean_duration: Any = None
    reached: Any = None
    major_outbreak: float | None = None
    transforms: Mapping[tuple[int, ...], Any] = field(default_factory=dict)
    _visited: int = 0

    @property
    def outcomes(self) -> list[Outcome]:
        rows = zip(self.counts.tolist(), self.probabilities.tolist(), strict=True)
        return [Outcome(dict(zip(self.states, row, strict=True)), p) for row, p in rows]

    def marginal(self, state: str) -> tuple[Array, Array]:
        """The counts that one state can end at, and their probabilities."""
        state = self.model._named(state)
        if state not in self.states:
            raise unknown("state", state, self.states)
        counts, where = np.unique(self.counts[:, self.states.index(state)], return_inverse=True)
        law = np.zeros(len(counts), dtype=self.probabilities.dtype)
        np.add.at(law, where, self.probabilities)
        return counts, law

    def _number(self, value: Any) -> float:
        """A result at the example values; NaN if it has a symbol that has none."""
        if isinstance(value, float):
            return value
        known = sympy.S(value).free_symbols <= self.model._point.keys()
        return float(evaluate(sympy.S(value), self.model._point)) if known else np.nan

    @property
    def _rows(self) -> list[list[Any]]:
        shown = np.arange(len(self.counts))
        if self.probabilities.dtype == float:
            shown = np.sort(np.argsort(-self.probabilities, kind="stable")[:_MOST_ROWS])
        rows = zip(self.counts[shown].tolist(), self.probabilities[shown].tolist(), strict=True)
        return [[*self.states, "probability"], *([*row, _shown(p)] for row, p in rows)]

    @property
    def _notes(self) -> list[str]:
        notes = []
        if len(self._rows) <= len(self.counts):
            notes.append(
                f"These are the {_MOST_ROWS} likeliest of "
                f"{counted(len(self.counts), 'outcome')}; --json has all."
            )
        if self.probabilities.dtype == float:
            means = zip(self.states, self.probabilities @ self.counts, strict=True)
            notes.append(
                "Means at the end: "
                + ", ".join(f"{name} = {mean:.6g}" for name, mean in means)
                + "."
            )
        for label, value in (
            ("Mean duration", self.mean_duration),
            ("Chance of reaching the level", self.reached),
        ):
            if value is not None:
                text = _shown(value)
                notes.append(
                    f"{label}: {text if len(text) < 2000 else 'too long to read; --json has it'}."
                )
        if self.major_outbreak is not None:
            notes.append(
                f"Chance of a major outbreak: {self.major_outbreak:.6g}. {branching.CAVEAT}"
            )
        return notes

    def __repr__(self) -> str:
        blocks = [heading(self.model), columns(self._rows)]
        if self.transforms:
            rows = ([*state, _shown(value)] for state, value in self.transforms.items())
            blocks.append(columns([[*self.states, "Laplace transform"], *rows]))
        return "\n\n".join([*blocks, "\n".join(paragraph(note, "") for note in self._notes)])

    def _repr_html_(self) -> str:
        from fadeout._printing.html import table_html

        return table_html(self.model.name, self._rows, self._notes)

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw the law of one state's final count, and return the axes."""
        from fadeout._report.plots import plot_final_size

        return plot_final_size(self, of, ax)


@contextmanager
def every_digit() -> Iterator[None]:
    """Lift Python's limit on printing long integers, which exact laws pass."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def _shown(value: Any) -> str:
    with every_digit():
        return f"{value:.6g}" if isinstance(value, float) else readable(sympy.S(value))


def final_size(
    model: ModelSource,
    *,
    arithmetic: str = "float",
    laplace: float | str | None = None,
    reach: int | None = None,
    vaccination: float | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> FinalSize:
    """The law of the state in which the infection ends, for a closed model.

    `arithmetic` is float, exact (rationals) or symbolic (in the parameters that do not fix the
    population). `laplace` is where to take the transforms of the state probabilities: a number,
    or with symbolic arithmetic a new name. With `reach`, the outbreak also stops when that many
    are infected. With `vaccination`, that many susceptibles are immunised after each jump, and the
    outcomes are numbers of `cases`. A job that would take over two hours is refused.

    >>> final_size("closed_sir", arithmetic="symbolic").outcomes[0]
    Outcome(state={'S': 9, 'I': 0, 'R': 1}, probability=10*gamma/(9*beta + 10*gamma))
    """
    model = load(model)
    if arithmetic not in ARITHMETICS:
        raise unknown("arithmetic", arithmetic, ARITHMETICS)
    if reach is not None:
        at_least("reach", reach, 1)
    outbreak = outbreak_of(model, reach)
    if vaccination is not None:
        if arithmetic != "float" or laplace is not None or reach is not None:
            raise InputError("--vaccination works in floats, without --laplace or --reach")
        return _vaccinated(model, vaccination)
    at = None if laplace is None else _transform_point(model, laplace, arithmetic)
    return solved(outbreak, arithmetic, at, timeout)


def solved(
    outbreak: Outbreak,
    arithmetic: str = "float",
    at: sympy.Expr | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> FinalSize:
    """The final size of an outbreak, with its transforms `at` a point if one is given."""
    model, reach = outbreak.model, outbreak.reach
    if arithmetic == "float":
        solve = solve_finite if outbreak.heights is None else sweep_levels
        # Transforms have the tighter limit, so they come first.
        transforms = {} if at is None else solve(outbreak, float(at)).transforms
        law = solve(outbreak)._replace(transforms=transforms)
    else:
        admit_exact(outbreak, timeout)
        try:
            law = Budget(timeout).run(_in_closed_form, outbreak, arithmetic, at)
        except OverBudget as late:
            raise InputError(
                f"{model._place}: the {arithmetic} law {late}; use floats or a smaller population"
            ) from None
    order = np.lexsort(-law.states.T[::-1])
    probabilities = np.array(law.probabilities, dtype=float if arithmetic == "float" else object)[
        order
    ]
    found = FinalSize(
        model,
        model.states,
        law.states[order],
        probabilities,
        law.mean_duration,
        transforms=law.transforms,
        _visited=law.visited,
    )
    if reach is not None:
        stopped = found.counts[:, model._infected_at].sum(axis=1) >= reach
        return replace(
            found, reached=sum(probabilities[stopped].tolist(), 0 * probabilities.tolist()[0])
        )
    return replace(found, major_outbreak=_major_outbreak(outbreak))


def _transform_point(model: Model, text: float | str, arithmetic: str) -> sympy.Expr:
    with located("--laplace"):
        new = {name: symbol(name) for name in names_in(text) if name not in model.symbols}
        if new and arithmetic != "symbolic":
            raise InputError("a name needs --symbolic; otherwise give a number")
        point = parse(text, new)
        if not point.is_nonnegative:
            raise InputError("transforms are taken at 0 or more")
        return point


def _in_closed_form(outbreak: Outbreak, arithmetic: str, at: sympy.Expr | None) -> Law:
    model, values = outbreak.model, outbreak.model._point
    if arithmetic == "symbolic":
        assert model.initial is not None
        fixed = set().union(*(start.free_symbols for start in model.initial.values()))
        values = {s: value for s, value in values.items() if s in fixed or s.name == model.size}
    # Lines, not a bar: this process may be killed, and would leave a bar drawn.
    say = occasional_lines()
    law = solve_exactly(outbreak, values, say=say)
    transforms = {} if at is None else solve_exactly(outbreak, values, at, say).transforms
    total, done = len(law.probabilities) + 1 + len(transforms), count()

    def written(ratio: Ratio) -> sympy.Expr:
        say(f"Simplifying: {next(done):,} of {total:,} results")
        return ratio.tidy(model._point)

    return Law(
        law.states,
        list(map(written, law.probabilities)),
        written(law.mean_duration),
        law.visited,
        {state: written(value) for state, value in transforms.items()},
    )


def _vaccinated(model: Model, theta: float) -> FinalSize:
    from fadeout._chains.vaccinating import vaccinated_law

    if not 0 <= theta < np.inf:
        raise InputError(f"--vaccination is a number of 0 or more, not {theta}")
    law = vaccinated_law(model, float(theta))
    return FinalSize(model, ("cases",), np.arange(len(law))[:, None], law)


def _major_outbreak(outbreak: Outbreak) -> float | None:
    """From the first cases, in the population that they meet."""
    model, flow = outbreak.model, flow_of(outbreak.model)
    with suppress(Missing):
        spread = transmission(model, flow)
        counts = flow.numbers(put_back(flow))[0]
        if not spread.imports and np.isfinite(spread.number(counts)):
            dying = branching.dying_out(spread, counts)
            return float(1 - (dying ** outbreak.start[model._infected_at]).prod())
    return None
