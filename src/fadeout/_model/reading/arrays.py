"""Parameters that are lists or matrices."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fadeout._errors import InputError

_DEEPEST = 3


def is_array(value: object) -> bool:
    return isinstance(value, list | tuple | Mapping) or bool(getattr(value, "ndim", 0))


def as_lists(value: Any, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise InputError(f"an array has at most {_DEEPEST} subscripts")
    value = value.__array__().tolist() if hasattr(value, "__array__") else value
    return (
        [as_lists(item, depth + 1) for item in value] if isinstance(value, list | tuple) else value
    )


def shape_of(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list):
        return ()
    if len(shapes := {shape_of(item) for item in value}) != 1:
        raise InputError("its rows differ in length" if value else "the list is empty")
    return (len(value), *shapes.pop())


def entries(value: Any, position: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Each number, with its subscripts from 1."""
    if not isinstance(value, list):
        yield position, value
        return
    for at, item in enumerate(value, 1):
        yield from entries(item, (*position, at))


def with_entry(value: Any, position: Sequence[int], new: Any) -> Any:
    if not position:
        return new
    rest = position[1:]
    return [with_entry(v, rest, new) if at == position[0] else v for at, v in enumerate(value, 1)]
