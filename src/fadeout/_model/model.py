"""The Model: a transition table that has been checked."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
import sympy
from numpy.typing import NDArray

from fadeout._algebra.evaluate import evaluate
from fadeout._errors import InputError, located, quoted, unknown
from fadeout._model.expressions import names_in, parse, symbol
from fadeout._model.jumps import parse_jump
from fadeout._model.spelling import checked_name, normalise

MAX_STATES = 200
MAX_TRANSITIONS = 2_000
MAX_NAMES = 2_000

_ROW_KEYS = ("jump", "rate", "event", "new_infection")
_Value = TypeVar("_Value")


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


class Model:
    """An immutable transition table. The arguments are the keys of the model file.

    >>> model = Model(
    ...     states=["X"],
    ...     transitions=[{"jump": "-> X", "rate": "a"}, {"jump": "X ->", "rate": "b*X"}],
    ...     parameters={"a": 50, "b": "1/2"},
    ... )
    >>> model.with_parameters(a=60).parameters["a"]
    60

    Expressions are held as SymPy objects in the states and parameters, whose symbols are in
    `symbols`. `initial` is None when the model gives no starting counts.
    """

    name: str
    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    size: str | None
    infected: tuple[str, ...]
    parameters: Mapping[str, sympy.Expr]
    definitions: Mapping[str, sympy.Expr]
    observables: Mapping[str, sympy.Expr]
    initial: Mapping[str, sympy.Expr] | None
    symbols: Mapping[str, sympy.Symbol]
    _written: Mapping[str, sympy.Expr]  # definitions and observables, with names kept as names
    _place: str  # what messages call the model: its file, if it has one
    _renamed: Mapping[str, str]  # SBML's identifiers that are not valid names, with their names
    _source: dict[str, Any]  # the arguments, with names in their normal spelling

    def __init__(
        self,
        *,
        states: Sequence[str],
        transitions: Sequence[Mapping[str, Any]],
        name: str | None = None,
        size: str | None = None,
        infected: Sequence[str] = (),
        parameters: Mapping[str, Any] | None = None,
        definitions: Mapping[str, Any] | None = None,
        observables: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        _place: str = "model",
        _renamed: Mapping[str, str] | None = None,
    ) -> None:
        given = {
            "name": name,
            "states": states,
            "size": size,
            "infected": infected,
            "transitions": transitions,
            "parameters": parameters,
            "definitions": definitions,
            "observables": observables,
            "initial": initial,
        }
        vars(self).update(_Reader(given, _place).attributes(), _renamed=dict(_renamed or {}))

    def with_parameters(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Model:
        """The same model with other parameter values."""
        changed = {}
        for name, value in {**(values or {}), **more}.items():
            name = self._named(normalise(name))
            if name not in self.parameters and name.removesuffix("_") in self.parameters:
                name = name.removesuffix("_")
            with located(self._place):
                if name in self.definitions:
                    raise InputError(f'"{name}" is a definition; set the parameters that it uses')
                if name not in self.parameters:
                    raise unknown("parameter", name, self.parameters)
            changed[name] = value
        return self._replace(parameters=self._source["parameters"] | changed) if changed else self

    def with_initial(self, counts: Mapping[str, Any] | None = None, /, **more: Any) -> Model:
        """The same model from other starting counts. A state that is left out starts at 0, and
        with none at all the model has no initial state.

        >>> import fadeout
        >>> dict(fadeout.load("closed_sir").with_initial(S="N - 2", I=2).initial)
        {'S': N - 2, 'I': 2, 'R': 0}
        """
        given = {**(counts or {}), **more}
        return self._replace(initial={self._named(name): count for name, count in given.items()})

    def _replace(self, **keys: Any) -> Model:
        return _rebuild(self._source | keys, self._place, self._renamed)

    def _named(self, identifier: str) -> str:
        """The name of what the model's file calls `identifier`."""
        return self._renamed.get(identifier, identifier)

    @property
    def _point(self) -> dict[sympy.Symbol, sympy.Expr]:
        """Each parameter's symbol with its value."""
        return {self.symbols[name]: value for name, value in self.parameters.items()}

    @property
    def _state_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(self.symbols[state] for state in self.states)

    @property
    def _infected_at(self) -> list[int]:
        return [at for at, state in enumerate(self.states) if state in self.infected]

    @property
    def _changes(self) -> NDArray[np.int64]:
        """A row for each transition, with its change to each state."""
        return np.array([transition.change for transition in self.transitions], dtype=np.int64)

    @property
    def _quantities(self) -> dict[str, sympy.Expr]:
        """The states and then the observables, each as an expression in the states."""
        return {state: self.symbols[state] for state in self.states} | dict(self.observables)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Model cannot be changed; with_parameters makes a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._source, self._place, self._renamed)

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {', '.join(self.states)}>"

    def _repr_html_(self) -> str:
        from fadeout._printing.html import model_html

        return model_html(self)


def _rebuild(source: dict[str, Any], place: str, renamed: Mapping[str, str] | None = None) -> Model:
    return Model(**source, _place=place, _renamed=renamed)


class _Reader:
    """Checks a Model's arguments and parses their expressions."""

    def __init__(self, given: dict[str, Any], place: str) -> None:
        self.place = place
        self.source = dict(given)
        self.kinds: dict[str, str] = {}
        with located(f"{place}, states"):
            self.states = self.source["states"] = _names(given["states"])
            if not 1 <= len(self.states) <= MAX_STATES:
                raise InputError(f"a model needs between 1 and {MAX_STATES} states")
            self.declare(self.states, "a state")
        tables = {"parameters": "a parameter", "definitions": "a definition"}
        for key, kind in (tables | {"observables": "an observable", "initial": ""}).items():
            with located(f"{place}, [{key}]"):
                self.source[key] = _table(given[key])
                self.declare(self.source[key] if kind else (), kind)
        self.plain = {name: symbol(name) for name in self.kinds}
        self.expanded = dict(self.plain)

    def declare(self, names: Iterable[str], kind: str) -> None:
        for name in names:
            if name in self.kinds:
                raise InputError(f'"{name}" is already {self.kinds[name]}')
            self.kinds[name] = kind

    def attributes(self) -> dict[str, Any]:
        source = self.source
        self.values = {name: self.value(name) for name in source["parameters"]}
        self.point = {symbol(name): value for name, value in self.values.items()}
        self.expand_definitions()
        with located(f"{self.place}, name"):
            if not isinstance(source["name"], str | None):
                raise InputError("the title must be text in quotes")
        with located(f"{self.place}, size"):
            source["size"] = self.size()
        with located(f"{self.place}, infected"):
            source["infected"] = _names(source["infected"] or ())
            for state in source["infected"]:
                if state not in self.states:
                    raise unknown("state", state, self.states)
        return {
            "name": " ".join((source["name"] or "").split()) or "Untitled model",
            "states": self.states,
            "transitions": self.transitions(),
            "size": source["size"],
            "infected": source["infected"],
            "parameters": _frozen(self.values),
            "definitions": _frozen({n: self.expanded[n] for n in source["definitions"]}),
            "observables": _frozen({n: self.observable(n) for n in source["observables"]}),
            "initial": _frozen(self.initial()) if source["initial"] else None,
            "symbols": _frozen({n: self.plain[n] for n in (*self.states, *self.values)}),
            "_written": _frozen({n: parse(text, self.plain) for n, text in self.texts.items()}),
            "_place": self.place,
            "_source": source,
        }

    def value(self, name: str) -> sympy.Expr:
        written = self.source["parameters"][name]
        with located(f"{self.place}, parameter {name}"):
            if any(used in self.kinds for used in names_in(written)):
                raise InputError("a value must be a number; a formula belongs under [definitions]")
            if names_in(written):
                raise InputError(f'{quoted(written)} is not a number such as 0.5 or "1/70"')
            value = parse(written, {})
            if evaluate(value, {}) < 0:
                raise InputError(f"the value {value} is negative; put the sign in the rate")
            return value

    def expand_definitions(self) -> None:
        texts = self.texts = self.source["definitions"] | self.source["observables"]
        uses = {name: [n for n in names_in(text) if n in texts] for name, text in texts.items()}
        try:
            order = list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            circle = " uses ".join(reversed(error.args[1]))
            raise InputError(f"{self.place}, [definitions]: a circle: {circle}") from None
        for name in order:
            with located(f"{self.place}, {self.kinds[name].split()[1]} {name}"):
                self.expanded[name] = parse(texts[name], self.expanded)

    def size(self) -> str | None:
        if self.source["size"] is None:
            return None
        name = checked_name(self.source["size"])
        if name in self.kinds and name not in self.values:
            raise InputError(f'"{name}" is {self.kinds[name]}, and the size must be a parameter')
        if name not in self.values:
            raise unknown("parameter", name, self.values)
        if self.values[name] == 0:
            raise InputError(f"{name} measures the population, so it cannot be 0")
        return name

    def transitions(self) -> tuple[Transition, ...]:
        rows = self.source["transitions"]
        with located(f"{self.place}, transitions"):
            if not isinstance(rows, list | tuple):
                raise InputError('expected a list of rows like { jump = "I ->", rate = "g*I" }')
            if not 1 <= len(rows) <= MAX_TRANSITIONS:
                raise InputError(f"a model needs between 1 and {MAX_TRANSITIONS:,} transitions")
        table = []
        for number, row in enumerate(rows, 1):
            with located(f"{self.place}, transition {number}"):
                table.append(self.transition(number, row))
        self.source["transitions"] = [dict(row) for row in rows]
        return tuple(table)

    def transition(self, number: int, row: object) -> Transition:
        if not isinstance(row, Mapping):
            raise InputError('expected a row like { jump = "I ->", rate = "g*I" }')
        for key in row:
            if key not in _ROW_KEYS:
                raise unknown("key", key, _ROW_KEYS)
        for key in ("jump", "rate"):
            if key not in row:
                raise InputError(f'"{key}" is missing')
        event, new_infection = row.get("event"), row.get("new_infection")
        if not isinstance(event, str | None):
            raise InputError("the event label must be text in quotes")
        if not isinstance(new_infection, bool | None):
            raise InputError("new_infection must be true or false, without quotes")
        jump, change = parse_jump(row["jump"], self.states)
        infected = self.source["infected"]
        if new_infection and infected and all(change[self.states.index(s)] <= 0 for s in infected):
            raise InputError("new_infection is true, but the jump adds to no infected state")
        rate, written = parse(row["rate"], self.expanded), parse(row["rate"], self.plain)
        return Transition(number, jump, change, rate, written, event, new_infection)

    def observable(self, name: str) -> sympy.Expr:
        expr = self.expanded[name]
        states = {self.plain[state] for state in self.states}
        used = expr.free_symbols & states
        if not used or any(expr.diff(state).free_symbols & states for state in used):
            raise InputError(
                f"{self.place}, observable {name}: it must be a linear combination of states"
            )
        return expr

    def initial(self) -> dict[str, sympy.Expr]:
        counts = dict.fromkeys(self.states, sympy.S.Zero)
        for state, text in self.source["initial"].items():
            with located(f"{self.place}, initial {state}"):
                if state not in counts:
                    raise unknown("state", state, self.states)
                counts[state] = parse(text, self.expanded)
                if not counts[state].free_symbols <= self.point.keys():
                    raise InputError("a starting count may use parameters, but not states")
                count = float(evaluate(counts[state], self.point))
                if not (math.isfinite(count) and count >= -1e-40):
                    raise InputError(f"the starting count is {count:g}; it must be 0 or more")
        return counts


def _names(items: object) -> tuple[str, ...]:
    if not isinstance(items, list | tuple):
        raise InputError('expected a list of names, such as ["S", "I"]')
    names: dict[str, None] = {}
    for name in map(checked_name, items):
        if name in names:
            raise InputError(f'"{name}" is given twice')
        names[name] = None
    return tuple(names)


def _table(table: object) -> dict[str, Any]:
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError("expected lines of the form name = value")
    if len(table) > MAX_NAMES:
        raise InputError(f"there are more than {MAX_NAMES:,} names")
    for key in ("states", "transitions", "infected"):
        if isinstance(table.get(key), list):
            raise InputError(f'"{key}" must stand above the first [section] of the file')
    return dict(zip(_names(list(table)), table.values(), strict=True))


def _frozen(table: dict[str, _Value]) -> Mapping[str, _Value]:
    return MappingProxyType(table)
