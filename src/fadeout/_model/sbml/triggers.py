"""When an SBML event happens, if its trigger holds in one span of time.

An event is triggered when its trigger turns from false to true. Time starts at 0, and just before
that the trigger has its `initialValue`, which is true in level 2 (SBML Level 3 Core, "Trigger").
"""

from collections.abc import Callable, Container, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from fadeout._errors import InputError, located
from fadeout._model.expressions import names_in, parse
from fadeout._model.sbml.mathml import libsbml, truth_of
from fadeout._model.sbml.trees import (
    Call,
    Name,
    Sum,
    Tree,
    added,
    at_least,
    negated,
    number,
    opposite,
    times,
    written,
)

_ONLY = "only events that set parameters at fixed times are supported"

# A formula's tree, given what time stands for. Whatever else changes is refused.
Translate = Callable[[Any, Tree | None], Tree]

_NOT_TIMED = "its trigger is not of the form time >= T"
_NOW = Name("t")
_ZERO = number(0)


class Timing(NamedTuple):
    triggered: Tree
    delay: Tree | None  # None for no delay
    fires: Tree  # 1 or 0

    @property
    def executed(self) -> Tree:
        return added([self.triggered, self.delay]) if self.delay else self.triggered


class _Bound(NamedTuple):
    time: Tree
    is_closed: bool  # whether the trigger holds at that time itself
    is_lower: bool


def timing_of(event: Any, translate: Translate, parameters: Container[str]) -> Timing:
    """`parameters` are names that are never negative."""
    if event.isSetPriority():
        raise InputError(f"it has a priority, and {_ONLY}, in the order of those times")
    trigger = event.getTrigger()
    if trigger is None or not trigger.isSetMath():
        raise _unsupported()
    with located(_NOT_TIMED):
        translate(trigger.getMath(), _NOW)
    parts = list(_parts(trigger.getMath(), translate, is_negated=False))
    conditions = [part for part in parts if not isinstance(part, _Bound)]
    starts = [part for part in parts if isinstance(part, _Bound) and part.is_lower]
    ends = [part for part in parts if isinstance(part, _Bound) and not part.is_lower]
    if event.getLevel() < 3 or trigger.initial_value:
        # Having been true before the start, it must first be false.
        at_zero = [_in_order(start, _Bound(_ZERO, True, False)) for start in starts]
        conditions.append(opposite(at_zero[0] if len(at_zero) == 1 else times(*at_zero)))
    elif not any(isinstance(s.time, Name) and s.time.name in parameters for s in starts):
        starts.append(_Bound(_ZERO, True, True))
    conditions += [_in_order(start, end) for start in starts for end in ends]
    triggered = _latest([start.time for start in starts])
    delay = _delay(event, translate)
    if delay and event.getLevel() > 2 and not trigger.persistent:
        executed = _Bound(added([triggered, delay]), True, True)
        conditions += [_in_order(executed, end) for end in ends]
    return Timing(triggered, delay, times(*conditions))


def is_number(tree: Tree) -> bool:
    return not names_in(written(tree))


def _unsupported() -> InputError:
    return InputError(
        f'{_NOT_TIMED}, or of such comparisons and constant conditions joined by "and"; {_ONLY}'
    )


def _delay(event: Any, translate: Translate) -> Tree | None:
    if not (event.isSetDelay() and event.getDelay().isSetMath()):
        return None
    delay = translate(event.getDelay().getMath(), None)
    return None if is_number(delay) and parse(written(delay), {}) == 0 else delay


def _in_order(start: _Bound, end: _Bound) -> Tree:
    """1 if some time lies between the two, and else 0."""
    if start.is_closed and end.is_closed:
        return at_least(end.time, start.time)
    return opposite(at_least(start.time, end.time))


def _latest(moments: list[Tree]) -> Tree:
    if all(map(is_number, moments)):
        return max(moments, key=lambda moment: parse(written(moment), {}), default=_ZERO)
    return moments[0] if len(moments) == 1 else Call("max", tuple(moments))


def _has_time(tree: Tree) -> bool:
    return _NOW.name in names_in(written(tree))


def _parts(node: Any, translate: Translate, is_negated: bool) -> Iterator[_Bound | Tree]:
    """The bounds on time, and the constant conditions, that must all hold."""
    sbml = libsbml()
    kind = node.getType()
    children = [node.getChild(at) for at in range(node.getNumChildren())]
    if not _has_time(whole := translate(node, _NOW)):
        condition = truth_of(node, whole)
        yield opposite(condition) if is_negated else condition
    elif kind == sbml.AST_LOGICAL_NOT:
        yield from _parts(children[0], translate, not is_negated)
    elif kind == (sbml.AST_LOGICAL_OR if is_negated else sbml.AST_LOGICAL_AND):
        for child in children:
            yield from _parts(child, translate, is_negated)
    elif node.isRelational() and (len(children) == 2 or not is_negated):
        for left, right in pairwise(translate(child, _NOW) for child in children):
            for is_closed, is_above in _comparisons(kind, is_negated):
                low, high = (right, left) if is_above else (left, right)
                yield _bound(low, high, is_closed)
    else:
        raise _unsupported()


def _comparisons(kind: int, is_negated: bool) -> list[tuple[bool, bool]]:
    """For each inequality that a relation needs: whether its sides may be equal, and whether the
    left one is the greater."""
    sbml = libsbml()
    if kind == (sbml.AST_RELATIONAL_NEQ if is_negated else sbml.AST_RELATIONAL_EQ):
        return [(True, True), (True, False)]
    if kind in (sbml.AST_RELATIONAL_EQ, sbml.AST_RELATIONAL_NEQ):
        raise _unsupported()
    is_closed = kind in (sbml.AST_RELATIONAL_GEQ, sbml.AST_RELATIONAL_LEQ)
    is_above = kind in (sbml.AST_RELATIONAL_GEQ, sbml.AST_RELATIONAL_GT)
    return [(is_closed != is_negated, is_above != is_negated)]


def _bound(low: Tree, high: Tree, is_closed: bool) -> _Bound | Tree:
    """What low < high says about time, or low <= high if `is_closed`."""
    if not (_has_time(low) or _has_time(high)):
        return _in_order(_Bound(low, is_closed, True), _Bound(high, is_closed, False))
    is_lower = _has_time(high)
    timed, constant = (high, low) if is_lower else (low, high)
    terms = timed.terms if isinstance(timed, Sum) else (timed,)
    shifts = [negated(term) for term in terms if not _has_time(term)]
    if _has_time(constant) or [term for term in terms if _has_time(term)] != [_NOW]:
        raise _unsupported()
    return _Bound(added([constant, *shifts]), is_closed, is_lower)
