"""The Table: a transition table that has been checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from fadeout._algebra.functions import TIME
from fadeout._algebra.text import named_pi
from fadeout._errors import quoted
from fadeout._model.spelling import without_brackets

MAX_STATES = 200
MAX_TRANSITIONS = 2_000
MAX_NAMES = 2_000
MANY_STATES = 30  # beyond which the work is arranged for size


class Origin(NamedTuple):
    """The row of a file that a transition was written out from."""

    number: int
    jump: str
    at: str  # the values of its indices

    def __str__(self) -> str:
        return self.row + (f" at {self.at}" if self.at else "")

    @property
    def row(self) -> str:
        return f"transition {self.number}" + (f" ({quoted(self.jump)[1:-1]})" if self.jump else "")


@dataclass(frozen=True)
class Transition:
    """One row of the table."""

    number: int  # counted from 1
    jump: str
    change: tuple[int, ...]  # to each state, in their declared order
    rate: sympy.Expr  # in states and parameters
    written: sympy.Expr  # the rate with definitions kept as names
    event: str | None
    new_infection: bool | None  # None leaves the choice to the usual rule
    origin: Origin | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return str(self.origin or f"transition {self.number} ({self.jump})")


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A model as the engine reads it. Expressions are in the states and the parameters."""

    name: str
    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    size: str | None
    infected: tuple[str, ...]
    parameters: Mapping[str, sympy.Expr]
    definitions: Mapping[str, sympy.Expr]
    observables: Mapping[str, sympy.Expr]
    initial: Mapping[str, sympy.Expr] | None
    period: sympy.Expr | None  # of the rates, if they depend on time and repeat
    symbols: Mapping[str, sympy.Symbol]
    written: Mapping[str, sympy.Expr]  # definitions and observables, with names kept as names
    place: str  # what messages call the model: its file, if it has one
    renamed: Mapping[str, str]  # SBML's identifiers that are not valid names, with their names
    source: dict[str, Any]  # the file's keys, with names in their normal spelling
    flat: dict[str, Any]  # the same, with indices and arrays written out
    fixed: Mapping[str, int]  # parameters that set the table's shape; rates have their values
    arrays: Mapping[str, tuple[int, ...]]  # the shape of each parameter that is one

    @property
    def infected_totals(self) -> list[str]:
        """The observables that count all the infected."""
        total = sum(self.symbols[name] for name in self.infected)
        return [name for name, expr in self.observables.items() if expr == total]

    @property
    def is_indexed(self) -> bool:
        return bool(self.source["indices"] or self.arrays)

    def with_pi(self, text: str) -> str:
        """A printed formula with pi for the constant, unless the model declares that name."""
        return text if self.declares("pi") else named_pi(text)

    def declares(self, name: str) -> bool:
        return name in self.symbols or name in self.written or name in self.arrays

    def named(self, identifier: str) -> str:
        """The name of what the model's file calls `identifier`."""
        plain = (
            without_brackets(identifier) if "[" in identifier and self.is_indexed else identifier
        )
        return self.renamed.get(identifier, plain)

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr]:
        """Each parameter's symbol with its value."""
        return self._point.copy()

    @cached_property
    def _point(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {self.symbols[name]: value for name, value in self.parameters.items()}

    @cached_property
    def is_timed(self) -> bool:
        """Whether a rate depends on time."""
        return any(transition.rate.has(TIME) for transition in self.transitions)

    @cached_property
    def state_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(self.symbols[state] for state in self.states)

    @property
    def infected_at(self) -> list[int]:
        return [at for at, state in enumerate(self.states) if state in self.infected]

    @cached_property
    def changes(self) -> NDArray[np.int64]:
        """A row for each transition, with its change to each state."""
        changes = np.array([transition.change for transition in self.transitions], dtype=np.int64)
        changes.flags.writeable = False
        return changes

    @property
    def quantities(self) -> dict[str, sympy.Expr]:
        """The states and then the observables, each as an expression in the states."""
        return {state: self.symbols[state] for state in self.states} | dict(self.observables)


def as_typed(rows: Iterable[Transition]) -> str:
    """The rows of the file that these come from."""
    return ", ".join(dict.fromkeys(row.origin.row if row.origin else str(row) for row in rows))
