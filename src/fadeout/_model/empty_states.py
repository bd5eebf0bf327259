"""What is left of a rate when some states are empty."""

from collections.abc import Collection, Iterable, Sequence

import sympy


def emptied(expr: sympy.Expr, empty: Collection[sympy.Symbol]) -> sympy.Expr:
    """`expr` with the symbols in `empty` at 0. As ever, 0/0 is 0."""
    if expr.free_symbols.isdisjoint(empty):
        return expr
    if expr.is_Symbol:
        return sympy.S.Zero
    parts = [emptied(part, empty) for part in expr.args]
    if expr.is_Mul and any(part == 0 for part in parts):
        return sympy.S.Zero
    try:
        return expr.func(*parts)
    except ValueError:  # a min or max of something infinite
        return sympy.nan


def out_of_reach(
    states: Sequence[sympy.Symbol],
    jumps: Sequence[Sequence[int]],
    rates: Sequence[sympy.Expr],
    present: Iterable[int],
) -> tuple[int, ...]:
    """The states that stay empty for ever, if only those in `present` are occupied at first."""
    absent = set(range(len(states))).difference(present)
    while True:
        empty = {states[state] for state in absent}
        filled: set[int] = set()
        for jump, rate in zip(jumps, rates, strict=True):
            changed = [state for state in absent if jump[state]]
            if changed and emptied(rate, empty) != 0:
                filled.update(changed)
        if not filled:
            return tuple(sorted(absent))
        absent -= filled
