"""Tables as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """The rows under their keys. A spreadsheet will not take any text in them for a formula."""
    heads = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    table: list[list[Any]] = [heads, *([row.get(head) for head in heads] for row in rows)]
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in table)
    return text.getvalue()


def _cell(value: Any) -> Any:
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value
