"""Between the engine's records and the objects that users hold."""

import dataclasses
from typing import Any, Generic, TypeVar

from fadeout._errors import InputError

Record = TypeVar("Record")
Held = TypeVar("Held", bound="Holder[Any]")


class Holder(Generic[Record]):
    """An object for users. Its public attributes are all that later releases keep."""

    _record: Record


def record_of(held: Holder[Record]) -> Record:
    return held._record  # noqa: SLF001


def chosen(equilibrium: int | None, level: int | None) -> int | None:
    """The number of a stable equilibrium, under either name of the argument."""
    if level is not None and equilibrium not in (None, level):
        raise InputError("`level` is another name for `equilibrium`; give only one")
    return level if equilibrium is None else equilibrium


def hold(kind: type[Held], record: object, **given: Any) -> Held:
    """A `kind` of dataclass whose fields are `given`, or else the record's attributes."""
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    held = kind(
        **{f.name: given[f.name] if f.name in given else getattr(record, f.name) for f in fields}
    )
    vars(held)["_record"] = record
    return held
