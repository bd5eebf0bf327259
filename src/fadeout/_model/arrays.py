"""Parameters that are lists or matrices, written out or in a CSV file."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from fadeout._errors import InputError, located, quoted, unknown
from fadeout._model.decoding import MAX_FILE_BYTES, decode
from fadeout._model.expressions import NUMBER
from fadeout._model.spelling import label_of, normalise

_DEEPEST = 3
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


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


def from_file(keys: Mapping[str, Any], folder: Path, orders: Sequence[Sequence[str]]) -> list[Any]:
    """The numbers that { file = "name.csv" } stands for. Labels that are those of one of `orders`
    are put in that order."""
    for key in keys.keys() - {"file"}:
        raise unknown("key", key, ["file"])
    if not isinstance(name := keys.get("file"), str):
        raise InputError('expected a file\'s name in quotes, as in { file = "contacts.csv" }')
    try:
        path = (folder / name).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise InputError(f"{quoted(name)} must lie in the model's folder, or below it")
        if not path.is_file():
            raise InputError(f"there is no file {quoted(name)} beside the model")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"cannot read {quoted(name)}: {getattr(error, 'strerror', error)}"
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{quoted(name)} is over the limit of {MAX_FILE_BYTES:,} bytes")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{quoted(name)} is a spreadsheet's own format; save it as CSV")
    text = decode(data, quoted(name))
    with located(quoted(name)):
        return _numbers(*_cells(text), orders)


def _cells(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """The rows that have something in them, each with its line, and what separates the cells."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[stated.end() :] if stated else text
    bare = re.sub(r'"[^"]*"', "x", text)
    lines = {sign: sum(sign in line for line in bare.split("\n")) for sign in "\t;,|"}
    usual = (sign for sign, count in lines.items() if 2 * count > max(lines.values()))
    sign = stated[1] if stated else next(usual, " ")
    reader = csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True, strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV ({error})") from None
    if not (rows := [(line, row) for line, row in rows if any(row)]):
        raise InputError("the file is empty")
    # A spreadsheet may save empty columns around the table.
    used = [at for _, row in rows for at, cell in enumerate(row) if cell]
    return [(line, row[min(used) : max(used) + 1]) for line, row in rows], sign


def _is_label(cell: str) -> bool:
    """Anything but a number, or a spreadsheet's way of saying that there is none."""
    gaps = ("", "na", "nan", "n/a", "inf", "null", "-")
    cell = normalise(cell).lower()
    return not (
        cell in gaps or cell[0] == "#" or re.fullmatch(r"[-+]?[\d.,' ]+(e[-+]?\d+)?%?", cell)
    )


def _numbers(
    rows: list[tuple[int, list[str]]], sign: str, orders: Sequence[Sequence[str]]
) -> list[Any]:
    first, lines = rows[0][1], [row for _, row in rows]
    # R leaves out the corner of a labelled table, and others leave it empty.
    short = len(rows) > 1 and all(len(row) == len(first) + 1 for row in lines[1:])
    corner = len(rows) > 1 and len(first) > 1 and not first[0]
    named_rows = corner or short or (len(first) > 1 and _is_label(lines[-1][0]))
    heads = first if short else first[named_rows:]
    has_heads = corner or short or (len(rows) > 1 and _is_label(heads[-1]))
    has_heads |= named_rows and len(rows) == len(first) and [row[0] for row in lines[1:]] == heads
    rows = rows[has_heads:]
    # Ages may be plain numbers on both sides, under a word in the corner.
    if not (named_rows or has_heads) and _is_label(first[0]) and len(rows) > 1 < len(first):
        named_rows, heads, has_heads, rows = True, first[1:], True, rows[1:]
    table, marks = [], _decimal_marks([cell for _, row in rows for cell in row[named_rows:]], sign)
    for line, row in rows:
        if len(row) - named_rows != len(heads):
            raise InputError(
                f"line {line} has {len(row) - named_rows} numbers, and the first {len(heads)}"
            )
        table.append([_number(cell, marks, line) for cell in row[named_rows:]])
    down = [label_of(row[0]) for _, row in rows] if named_rows else []
    across = [label_of(head) for head in heads] if has_heads else []
    table = _in_order(table, down, across, orders)
    return table if len(table) > 1 < len(table[0]) else [value for row in table for value in row]


def _in_order(
    table: list[list[Decimal]], down: list[str], across: list[str], orders: Sequence[Sequence[str]]
) -> list[list[Decimal]]:
    """`down` and `across` are its labels, if it has any."""
    rows, columns = _order(down, orders), _order(across, orders)
    if len(table) == len(table[0]):
        for side, moved, other in (("rows", rows, columns), ("columns", columns, rows)):
            if moved != sorted(moved) and not other:
                raise InputError(
                    f"only its {side} have an index's labels, and in another order; label both "
                    "sides, or put it in the index's order"
                )
    columns = columns or _order(across, [down]) or list(range(len(table[0])))
    return [[table[row][at] for at in columns] for row in rows or range(len(table))]


def _order(labels: list[str], orders: Sequence[Sequence[str]]) -> list[int]:
    """Where each label of one of `orders` is among `labels`; empty if they are of none."""
    labels = [label.lower() for label in labels]
    # Row numbers, as R and pandas write them, say nothing about the order.
    if labels in ([str(at + first) for at in range(len(labels))] for first in (0, 1)):
        return []
    alike = [[label.lower() for label in order] for order in orders if len(order) == len(labels)]
    for order in alike:
        if sorted(order) == sorted(set(labels)):
            return [labels.index(label) for label in order]
    for order in alike:
        for label, expected in zip(labels, order, strict=True):
            if label != expected and label in order and not label.isdecimal():
                raise InputError(
                    f"{quoted(label)} stands in the place of {quoted(expected)}, and the other "
                    f"labels do not all match; they should be {quoted(', '.join(order), 200)}"
                )
    return []


def _decimal_marks(cells: Sequence[str], sign: str) -> str:
    """Those of point and comma that cannot be a thousands separator in this file."""
    plain = "".join(cell for cell in cells if not _THOUSANDS.fullmatch(cell))
    return "." if sign == "," else "".join(mark for mark in ".," if mark in plain)


def _number(cell: str, marks: str, line: int) -> Decimal:
    text = normalise(cell)
    if _THOUSANDS.fullmatch(text) and text[-4] not in marks:
        whole = text[:-4] + text[-3:]
        raise InputError(
            f"line {line}: {quoted(cell)} may have a decimal mark or a thousands separator; "
            f"write {text}0 or {whole}"
        )
    if not re.fullmatch(rf"[-+]?{NUMBER}", text := text.replace(",", ".")) or len(text) > 60:
        what = f"{quoted(cell)} is not a number such as 1000.5" if cell else "a cell is empty"
        raise InputError(f"line {line}: {what}")
    try:
        return Decimal(text)
    except ArithmeticError:
        raise InputError(f"line {line}: {quoted(cell)} is too large") from None
