"""The distribution of the state in which an outbreak ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from fadeout._api.model import Model, ModelSource, load
from fadeout._api.record_holder import Holder, hold, record_of
from fadeout._numerics.arrays import Array
from fadeout._report import summaries
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._stochastic.final_size.methods import FinalSizeResult, final_size_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Outcome(NamedTuple):
    state: dict[str, int]
    probability: Any


@dataclass(frozen=True, repr=False, eq=False)
class FinalSize(Holder[FinalSizeResult]):
    """How an outbreak ends. Numbers are floats, or SymPy's rationals or expressions.

    `counts` has a row for each outcome and a column for each of `states`. `transforms` has, for
    every state of the chain, the Laplace transform of its probability, if that was asked for.
    `reached` is the probability of stopping at `reach`. `major_outbreak` is an approximation.

    If the `method` is normal there are no outcomes. `mean` and `sd` then have each state and
    observable, given a major outbreak.
    """

    model: Model
    states: tuple[str, ...]
    counts: Array
    probabilities: Array
    mean_duration: Any
    reached: Any
    major_outbreak: float | None
    transforms: Mapping[tuple[int, ...], Any]
    method: str
    mean: Mapping[str, float]
    sd: Mapping[str, float]
    notes: tuple[str, ...]

    @property
    def formulas(self) -> dict[str, Any]:
        """The normal approximation's means and variances in SymPy, in the root of `equation`."""
        closed = self._record.closed_final_size
        return {name: f.expression for name, f in closed.formulas.items()} if closed else {}

    @property
    def equation(self) -> Any:
        """What the final number of susceptibles makes zero, where `formulas` has any."""
        closed = self._record.closed_final_size
        return closed and closed.equation

    @property
    def outcomes(self) -> list[Outcome]:
        rows = zip(self.counts.tolist(), self.probabilities.tolist(), strict=True)
        return [Outcome(dict(zip(self.states, row, strict=True)), p) for row, p in rows]

    def marginal(self, state: str) -> tuple[Array, Array]:
        """The counts that one state can end at, and their probabilities."""
        return self._record.marginal(state)

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw the distribution of one state's final count, and return the axes."""
        from fadeout._report.plots import plot_final_size

        return plot_final_size(self._record, of, ax)

    def __repr__(self) -> str:
        return summaries.final_size_text(self._record)

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import table_html

        result = self._record
        return table_html(
            self.model.name,
            summaries.final_size_rows(result),
            [*summaries.final_size_cut(result), *summaries.final_size_notes(result)],
        )


def final_size(
    model: ModelSource,
    *,
    method: str = "auto",
    arithmetic: str = "float",
    laplace: float | str | None = None,
    reach: int | None = None,
    vaccination: float | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> FinalSize:
    """The distribution of the state in which the infection ends, for a closed model.

    `method` is exact, normal (an approximation for large populations), or auto, which is exact
    unless that is out of reach. The other arguments are for the exact distribution.
    `arithmetic` is float, exact (rationals) or symbolic (in the parameters that do not fix the
    population). `laplace` is where to take the transforms of the state probabilities: a number,
    or with symbolic arithmetic a new name. With `reach`, the outbreak also stops when that many
    are infected. With `vaccination`, that many susceptibles are immunised after each jump, and the
    outcomes are numbers of `cases`. A job that would take over two hours is out of reach.

    >>> final_size("closed_sir", arithmetic="symbolic").outcomes[0]
    Outcome(state={'S': 9, 'I': 0, 'R': 1}, probability=10*gamma/(9*beta + 10*gamma))
    """
    model = load(model)
    final_sizes = final_size_of(
        record_of(model), method, arithmetic, laplace, reach, vaccination, timeout
    )
    return hold(FinalSize, final_sizes, model=model)
