"""Python names for a model's symbols."""

import keyword
import re
import textwrap
from collections.abc import Iterable

import sympy

# What an evaluator calls its own things. All else that is generated starts with an underscore.
_OWN_NAMES = re.compile(r"np|numba|special|valid|value|level|roots|float|range|out_|at_|t\d+")
_MOST_LINES = 30


def python_names(symbols: Iterable[sympy.Symbol], private: bool = False) -> dict[sympy.Symbol, str]:
    """Each symbol's name, with underscores added to a keyword, or if `private` to one of those."""
    symbols = list(dict.fromkeys(symbols))
    taken = {symbol.name for symbol in symbols}
    names = {}
    for symbol in symbols:
        name = symbol.name
        if keyword.iskeyword(name) or (private and _OWN_NAMES.fullmatch(name)):
            while name in taken:
                name += "_"
            taken.add(name)
        names[symbol] = name
    return names


def call(head: str, items: Iterable[str], tail: str = ")", indent: int = 4) -> list[str]:
    """`head`, the items and `tail`: on one line if they fit, else one item to a line, or if those
    would be many as many as fit."""
    items = list(items)
    line = f"{head}{', '.join(items)}{tail}"
    if len(line) + indent <= 100:
        return [line]
    if len(items) > _MOST_LINES:
        words = " ".join(item.replace(" ", "\0") + "," for item in items)
        packed = textwrap.wrap(words, 92 - indent, break_long_words=False, break_on_hyphens=False)
        return [head, *("    " + line.replace("\0", " ") for line in packed), tail]
    return [head, *(f"    {item}," for item in items), tail]
