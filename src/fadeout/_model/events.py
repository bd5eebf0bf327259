"""SBML events that set parameters at fixed times, as formulas with steps in time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fadeout._errors import InputError, located, quoted
from fadeout._model.expressions import names_in, parse
from fadeout._model.mathml import libsbml
from fadeout._model.trees import Tree, added, at_least, number, opposite, times, written

# A formula's tree, given the time and the values of the parameters that events set.
Constant = Callable[[Any, Tree | None, Mapping[str, Tree | None]], Tree]

_ONLY = "only events that set parameters at fixed times are supported"


class _Event(NamedTuple):
    element: Any
    time: Tree
    fires: Tree  # 1 or 0


def with_events(
    model: Any, first: Mapping[str, Tree], now: Tree, constant: Constant
) -> dict[str, Tree]:
    """Each parameter that events set, at the time `now`. `first` has their values before that."""
    events = []
    for element in model.events:
        with located(f"event {quoted(element.id)}"):
            events.append(_read(element, lambda node: constant(node, None, dict.fromkeys(first))))
    if not any(names_in(written(part)) for event in events for part in event[1:]):
        return _in_turn(events, first, now, constant)
    return {name: _latest(name, events, first, now, constant) for name in first}


def _read(element: Any, constant: Callable[[Any], Tree]) -> _Event:
    trigger = element.getTrigger()
    if element.isSetDelay() or element.isSetPriority():
        raise InputError(f"it has a delay or a priority, and {_ONLY}")
    bounds = list(_bounds(trigger and trigger.getMath()))
    starts = [(node, closed) for node, closed, lower in bounds if lower]
    if len(starts) != 1:
        raise InputError(f"its trigger is not of the form time >= T, and {_ONLY}")
    time, closed = constant(starts[0][0]), starts[0][1]
    fires = [opposite(at_least(time, constant(node))) for node, _, lower in bounds if not lower]
    # A trigger that holds from the start fires only if it is said to have been false before.
    if element.getLevel() < 3 or trigger.initial_value:
        fires.append(opposite(at_least(number(0), time)) if closed else at_least(time, number(0)))
    return _Event(element, time, times(*fires))


def _bounds(node: Any) -> Iterator[tuple[Any, bool, bool]]:
    """What a trigger compares time with, whether time may equal it, and whether it comes first."""
    sbml = libsbml()
    parts = [node.getChild(at) for at in range(node.getNumChildren())] if node else []
    above = sbml.AST_RELATIONAL_GEQ, sbml.AST_RELATIONAL_GT
    closed = sbml.AST_RELATIONAL_GEQ, sbml.AST_RELATIONAL_LEQ
    clocks = [part.getType() == sbml.AST_NAME_TIME for part in parts]
    if parts and node.getType() == sbml.AST_LOGICAL_AND:
        yield from (bound for part in parts for bound in _bounds(part))
    elif sorted(clocks) == [False, True] and node.getType() in (
        *above,
        *closed,
        sbml.AST_RELATIONAL_LT,
    ):
        yield parts[clocks[0]], node.getType() in closed, (node.getType() in above) == clocks[0]
    else:
        raise InputError(f"its trigger is not of the form time >= T, and {_ONLY}")


def _values(event: _Event, known: Mapping[str, Tree | None], constant: Constant) -> dict[str, Tree]:
    with located(f"event {quoted(event.element.id)}"):
        changes = event.element.event_assignments
        return {change.variable: constant(change.math, event.time, known) for change in changes}


def _in_turn(
    events: Sequence[_Event], first: Mapping[str, Tree], now: Tree, constant: Constant
) -> dict[str, Tree]:
    """Times that are numbers have one order, so a value may depend on those before it."""
    groups: dict[Any, list[_Event]] = {}
    for event in events:
        if parse(written(event.fires), {}):
            groups.setdefault(parse(written(event.time), {}), []).append(event)
    values, since = dict(first), dict[str, Tree]()
    terms: dict[str, list[Tree]] = {name: [] for name in first}
    for _, group in sorted(groups.items()):
        changes: dict[str, Tree] = {}
        for event in group:
            others = (e.element.event_assignments for e in group if e is not event)
            unsure = dict.fromkeys(change.variable for listed in others for change in listed)
            if both := unsure.keys() & (own := _values(event, values | unsure, constant)):
                raise InputError(f"two events set {quoted(min(both))} at the same time")
            changes |= own
        passed = at_least(now, group[0].time)
        for name in changes:
            terms[name].append(times(values[name], since.get(name, number(1)), opposite(passed)))
            since[name] = passed
        values |= changes
    return {n: added([*terms[n], times(values[n], since.get(n, number(1)))]) for n in first}


def _latest(
    name: str, events: Sequence[_Event], first: Mapping[str, Tree], now: Tree, constant: Constant
) -> Tree:
    """The value that the latest event gave, in whatever order parameters put the events. Of two at
    the same time, the later in the file counts."""
    values = [(event, _values(event, dict.fromkeys(first), constant)) for event in events]
    own = [(e, times(e.fires, at_least(now, e.time)), v[name]) for e, v in values if name in v]
    terms = [times(first[name], *(opposite(passed) for _, passed, _ in own))]
    for at, (event, passed, value) in enumerate(own):
        later = [times(p, opposite(at_least(event.time, e.time))) for e, p, _ in own[:at]]
        later += [times(p, at_least(e.time, event.time)) for e, p, _ in own[at + 1 :]]
        terms.append(times(value, passed, *map(opposite, later)))
    return added(terms)
