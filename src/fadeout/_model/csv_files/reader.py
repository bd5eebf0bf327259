"""A list or a matrix in a CSV file: its titles, its labels and its numbers."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from fadeout._errors import InputError, counted, located, quoted, unknown
from fadeout._model.csv_files.cells import (
    Cells,
    Marks,
    Row,
    cells_of,
    is_label,
    is_one_number,
    trimmed,
)
from fadeout._model.csv_files.matching import Match, are_row_numbers, match_of, places_of
from fadeout._model.reading.decoding import MAX_FILE_BYTES, decode
from fadeout._model.reading.labels import Index

_LAYOUT = (
    "The file must hold the table alone; its first row and column are labels if they have words, "
    "or if the corner is empty, or is the only word"
)
_NUMBERED = "If the file's first column has labels, such as ages, empty the cell above them"
_LONG = (
    "The file looks like a matrix in long format, with one entry on each line; save it with a row "
    "for each value of the first subscript, and a column for each of the second"
)
_ONE_COLUMN = (
    "If the file is one column with commas or spaces in its numbers, put one word above it"
)


class Sheet(NamedTuple):
    numbers: list[Any]  # a list, or a list of rows
    doubts: list[str]  # for warnings
    advice: str  # for when its shape does not fit the model


class _Grid(NamedTuple):
    rows: list[Row]  # with the cells that should be numbers
    down: list[str]  # the labels, if it has any
    across: list[str]


def from_file(keys: Mapping[str, Any], folder: Path, indices: Sequence[Index]) -> Sheet:
    """What { file = "name.csv" } stands for. Labels that are an index's are put in its order."""
    for key in keys.keys() - {"file"}:
        raise unknown("key", key, ["file"])
    if not isinstance(name := keys.get("file"), str):
        raise InputError('expected a file\'s name in quotes, as in { file = "contacts.csv" }')
    text = decode(_contents(name, folder), quoted(name))
    with located(quoted(name)):
        sheet = sheet_of(text, indices)
    return sheet._replace(doubts=[f"{quoted(name)}: {doubt}" for doubt in sheet.doubts])


def _contents(name: str, folder: Path) -> bytes:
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
    return data


def sheet_of(text: str, indices: Sequence[Index]) -> Sheet:
    cells = cells_of(text)
    if column := _one_column(cells):
        return _column_sheet(column, indices)
    rows = _without_titles(trimmed(cells.rows))
    is_long = _is_long(rows)
    if is_long and is_label(rows[-1].cells[-2]):
        raise InputError(_LONG[0].lower() + _LONG[1:])
    grid = _grid(rows)
    marks = Marks([cell for row in grid.rows for cell in row.cells], cells.separator)
    table = [[marks.number(cell, row.line) for cell in row.cells] for row in grid.rows]
    table, doubts = _in_order(table, grid, indices)
    if len(table) == 1 or len(table[0]) == 1:
        return Sheet([number for row in table for number in row], doubts, _LAYOUT)
    if all(is_one_number(row.text) for row in rows):
        return Sheet(table, doubts, _ONE_COLUMN)
    if len(table[0]) == 2 and grid.across and not grid.down:
        return Sheet(table, doubts, _NUMBERED)
    return Sheet(table, doubts, _LONG if is_long else _LAYOUT)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _is_words(row: Row) -> bool:
    """Whether it starts as a title, a heading or a note does."""
    first = next(filter(None, row.cells))
    return is_label(first) or (first.startswith("#") and not first[1:2].isupper())


def _one_column(cells: Cells) -> list[Row]:
    """Its rows, if the file is a heading above one number a line. Such a file needs no separator,
    so a comma or a space on a line can belong to the number."""
    if cells.separator not in ", ":
        return []
    headings = list(takewhile(lambda row: not is_one_number(row.text), cells.rows))
    rows = cells.rows[len(headings) :]
    if not (headings and rows and all(map(_is_words, headings))):
        return []
    if len(headings) > 1 and re.search(r"^\d|\d[.,]\d", headings[-1].text):
        return []  # it may be the first number, mistyped
    is_split = cells.separator == "," or any(_filled(row) > 1 for row in rows)
    if is_split and any(headings[-1].cells[1:]):
        return []
    return rows if all(is_one_number(row.text) for row in rows) else []


def _column_sheet(rows: Sequence[Row], indices: Sequence[Index]) -> Sheet:
    """A line such as 1,25 could also be R's: a row's name, which has no heading, and a number."""
    marks = Marks([row.text for row in rows], "\n")
    numbers = [marks.number(row.text, row.line) for row in rows]
    labels = [row.cells[0] for row in rows]
    is_labelled_table = len(set(labels)) == len(labels) and all(
        _filled(row) == 2 and row.cells[0].isdecimal() and not re.match(r"0\d", row.cells[1])
        for row in rows
    )
    if not is_labelled_table:
        return Sheet(numbers, [], _LAYOUT)
    where = f"line {rows[-1].line}: {quoted(rows[-1].text)}"
    advice = "write numbers as 1000.5, or start the heading with an empty cell above the labels"
    is_rising = len(rows) > 1 and all(a < b for a, b in pairwise(map(int, labels)))
    if is_rising or match_of(labels, indices).places:
        raise InputError(f"{where} may be one number, or a label and a number; {advice}")
    doubt = f"{where} is read as {numbers[-1]}, and not as a label and a number; {advice}"
    return Sheet(numbers, [doubt], _LAYOUT)


def _without_titles(rows: list[Row]) -> list[Row]:
    """A title is a line of words above the table that is too short to be its heading."""
    width = max(map(_filled, rows[-2:]))
    start = 0
    for row, below in pairwise(rows):
        if not _is_words(row):
            break
        is_above_words = _is_words(below) and not any(map(is_one_number, below.cells))
        if not (_filled(row) < width - 1 or (_filled(row) == 1 and is_above_words)):
            break
        start += 1
    return trimmed(rows[start:]) if start else rows


def _is_long(rows: Sequence[Row]) -> bool:
    """Whether each line, after any heading, is another pair of labels and then a number."""
    lines = [row.cells for row in rows[is_label(rows[0].cells[-1]) :]]
    if {len(cells) for cells in lines} not in ({3}, {4}):
        return False
    pairs = {(cells[-3], cells[-2]) for cells in lines}
    firsts, seconds = map(set, zip(*pairs, strict=True))
    return len(lines) == len(pairs) > max(len(firsts), len(seconds)) and (
        firsts == seconds or len(pairs) == len(firsts) * len(seconds) or is_label(lines[-1][-2])
    )


def _grid(rows: list[Row]) -> _Grid:
    first = rows[0].cells
    below = [row.cells for row in rows[1:]]
    # R leaves out the corner of a labelled table, and others leave it empty.
    short = bool(below) and all(len(cells) == len(first) + 1 for cells in below)
    corner = bool(below) and len(first) > 1 and not first[0]
    named_rows = corner or short or (len(first) > 1 and is_label(rows[-1].cells[0]))
    heads = first if short else first[named_rows:]
    has_heads = corner or short or (bool(below) and is_label(heads[-1]))
    has_heads |= named_rows and [cells[0] for cells in below] == heads
    # Ages may be plain numbers on both sides, under a word in the corner.
    if not (named_rows or has_heads) and is_label(first[0]) and below and len(first) > 1:
        named_rows = has_heads = True
        heads = first[1:]
    body = rows[has_heads:]
    if short and len(first) == 1:
        _refuse_split_numbers(body)
    _refuse_ragged(rows, body, len(heads) + named_rows, named_rows)
    return _Grid(
        [row._replace(cells=row.cells[named_rows:]) for row in body],
        [row.cells[0] for row in body] if named_rows else [],
        heads if has_heads else [],
    )


def _refuse_split_numbers(body: list[Row]) -> None:
    """Under one heading, whole numbers that repeat are no labels."""
    seen = set()
    for row in body:
        if row.cells[0].isdecimal() and row.cells[0] in seen:
            raise InputError(
                f"line {row.line}: {quoted(row.text)} is neither one number, nor a label of its "
                "own and a number; write numbers as 1000.5"
            )
        seen.add(row.cells[0])


def _refuse_ragged(rows: list[Row], body: list[Row], width: int, named_rows: bool) -> None:
    for row in (*body[:2], body[-1]) if len(body) > 1 else ():
        if _is_words(row) and all(is_label(cell) for cell in row.cells[1:] if cell):
            raise InputError(
                f"line {row.line} has no numbers: {quoted(row.text)}; if it is a title, a second "
                "heading or a note, take it out"
            )
    for row in body:
        if len(row.cells) != width:
            title = (
                f"; if line {rows[0].line} is a title, take it out" if _is_words(rows[0]) else ""
            )
            raise InputError(
                f"line {row.line} has {counted(len(row.cells) - named_rows, 'number')}, and the "
                f"first {width - named_rows}{title}"
            )


def _in_order(
    table: list[list[Decimal]], grid: _Grid, indices: Sequence[Index]
) -> tuple[list[list[Decimal]], list[str]]:
    """The table in the order of the indices that have its labels, and what is doubtful in that."""
    rows = match_of(grid.down, indices)
    columns = match_of(grid.across, indices)
    if len(table) == len(table[0]):
        for side, moved, other in (("rows", rows, columns), ("columns", columns, rows)):
            if moved.places != sorted(moved.places) and not other.places:
                raise InputError(
                    f"only its {side} have an index's labels, and in another order; label both "
                    "sides, or put it in the index's order"
                )
    if not columns.places and not are_row_numbers(grid.across):
        as_rows = places_of(grid.down, grid.across)
        columns = Match(as_rows) if as_rows else columns
    ordered = [
        [table[row][at] for at in columns.places or range(len(table[0]))]
        for row in rows.places or range(len(table))
    ]
    return ordered, list(dict.fromkeys(match.doubt for match in (rows, columns) if match.doubt))
