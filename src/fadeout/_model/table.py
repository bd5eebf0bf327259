"""The Table: a transition table that has been checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from fadeout._algebra.functions import TIME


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

    def __str__(self) -> str:
        return f"transition {self.number} ({self.jump})"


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

    def named(self, identifier: str) -> str:
        """The name of what the model's file calls `identifier`."""
        return self.renamed.get(identifier, identifier)

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr]:
        """Each parameter's symbol with its value."""
        return {self.symbols[name]: value for name, value in self.parameters.items()}

    @property
    def is_timed(self) -> bool:
        """Whether a rate depends on time."""
        return any(transition.rate.has(TIME) for transition in self.transitions)

    @property
    def state_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(self.symbols[state] for state in self.states)

    @property
    def infected_at(self) -> list[int]:
        return [at for at, state in enumerate(self.states) if state in self.infected]

    @property
    def changes(self) -> NDArray[np.int64]:
        """A row for each transition, with its change to each state."""
        return np.array([transition.change for transition in self.transitions], dtype=np.int64)

    @property
    def quantities(self) -> dict[str, sympy.Expr]:
        """The states and then the observables, each as an expression in the states."""
        return {state: self.symbols[state] for state in self.states} | dict(self.observables)
