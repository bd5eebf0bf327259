"""Python names for a model's symbols."""

import keyword
import re
from collections.abc import Iterable

import sympy

# What a kernel calls its own things. Everything else that is generated starts with an underscore.
_KERNEL = re.compile(r"np|numba|special|valid|value|level|roots|float|range|out_|at_|t\d+")


def python_names(symbols: Iterable[sympy.Symbol], kernel: bool = False) -> dict[sympy.Symbol, str]:
    """Each symbol's own name, with underscores added to a keyword (or to a name of a kernel's)."""
    symbols = list(dict.fromkeys(symbols))
    taken, names = {symbol.name for symbol in symbols}, {}
    for symbol in symbols:
        name = symbol.name
        if keyword.iskeyword(name) or (kernel and _KERNEL.fullmatch(name)):
            while name in taken:
                name += "_"
            taken.add(name)
        names[symbol] = name
    return names


def call(head: str, items: Iterable[str], tail: str = ")", indent: int = 4) -> list[str]:
    """`head`, the items and `tail`: on one line if they fit, and else one item to a line."""
    items = list(items)
    line = f"{head}{', '.join(items)}{tail}"
    if len(line) + indent <= 100:
        return [line]
    return [head, *(f"    {item}," for item in items), tail]
