"""Text with indices, as a tree: subscripts, sums and conditions.

piece     = name "[" whole ("," whole)* "]" | "sum(" index "," piece+ ("," condition)? ")" | other
condition = whole, where a comparison is 1 or 0, joined by "and" and "or"
whole     = whole numbers, names and quoted labels, with + - * and abs, min, max and mod
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from fadeout._errors import InputError, quoted
from fadeout._model.expressions import MAX_DIGITS
from fadeout._model.spelling import NAME
from fadeout._model.syntax import END, Cursor

_LARGEST = 10**MAX_DIGITS
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "≤": operator.le,
    "==": operator.eq,
    "=": operator.eq,
}
COMPARISONS |= {
    ">": operator.gt,
    ">=": operator.ge,
    "≥": operator.ge,
    "!=": operator.ne,
    "≠": operator.ne,
}
_LEVELS: tuple[Mapping[str, Callable[[Any, Any], Any]], ...] = (
    {"or": lambda a, b: a or b},
    {"and": lambda a, b: a and b},
    COMPARISONS,
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "%": operator.mod},
)
_CALLS: dict[str, Callable[..., int]] = {"abs": abs, "min": min, "max": max, "mod": operator.mod}

Lookup = Callable[[str], int]


class Whole(NamedTuple):
    """A subscript or a condition."""

    tokens: tuple[str, ...]
    compute: Callable[[Lookup], int]

    @property
    def names(self) -> list[str]:
        pairs = zip(self.tokens, (*self.tokens[1:], ""), strict=True)
        return [
            t
            for t, after in pairs
            if re.fullmatch(NAME, t) and after != "(" and t not in ("and", "or")
        ]

    def value(self, lookup: Lookup) -> int:
        try:
            value = int(self.compute(lookup))
        except (ZeroDivisionError, TypeError):
            raise InputError(f"{quoted(' '.join(self.tokens))} has no value") from None
        if abs(value) > _LARGEST:
            raise InputError(f"{quoted(' '.join(self.tokens))} is over the limit of 1e{MAX_DIGITS}")
        return value


class Entry(NamedTuple):
    """Such as C[i, j]."""

    name: str
    subscripts: tuple[Whole, ...]


class Total(NamedTuple):
    over: str  # an index
    body: tuple[Piece, ...]
    condition: Whole | None


Piece: TypeAlias = str | Entry | Total


@lru_cache(maxsize=1024)
def pieces_of(text: str) -> tuple[Piece, ...]:
    return _Reader(text).pieces(closers=())


def whole_of(text: str) -> Whole:
    reader = _Reader(text)
    whole = reader.whole()
    reader.expect("")
    return whole


def walk(pieces: Sequence[Piece]) -> Iterator[Piece]:
    for piece in pieces:
        yield piece
        if isinstance(piece, Total):
            yield from walk(piece.body)


def free_names(pieces: Sequence[Piece]) -> Iterator[str]:
    """The names that no sum binds."""
    for piece in pieces:
        if isinstance(piece, Total):
            inner = [*free_names(piece.body), *(piece.condition.names if piece.condition else ())]
            yield from (name for name in inner if name != piece.over)
        elif isinstance(piece, Entry):
            yield from (name for subscript in piece.subscripts for name in subscript.names)
        else:
            yield piece


class _Reader(Cursor):
    def pieces(self, closers: Sequence[str]) -> tuple[Piece, ...]:
        pieces: list[Piece] = []
        brackets = 0
        while (token := self.peek()) is not END:
            if token.gap:
                pieces.append(token.gap)
            if not brackets and token.text in closers:
                break
            self.next()
            brackets += (token.text == "(") - (token.text == ")")
            if token.text == "sum" and self.take("("):
                pieces.append(self.nested(self.total))
            elif token.kind == "name" and self.take("["):
                pieces.append(Entry(token.text, self.listed(self.argument, "]")))
            else:
                pieces.append(token.text)
        return tuple(pieces)

    def total(self) -> Total:
        index = self.next().text
        if not self.take(","):
            raise InputError(f"write a sum as sum(j, I[j]), in {quoted(self.text)}")
        body = self.pieces(closers=(",", ")"))
        condition = self.whole() if self.take(",") else None
        self.expect(")")
        return Total(index, body, condition)

    def argument(self) -> Whole:
        return self.nested(self.whole)

    def whole(self) -> Whole:
        first = self.at
        compute = self.level(0)
        return Whole(tuple(token.text for token in self.tokens[first : self.at]), compute)

    def level(self, rank: int) -> Callable[[Lookup], int]:
        if rank == len(_LEVELS):
            return self.nested(self.atom)
        operands = [self.level(rank + 1)]
        steps = []
        while sign := self.take(*_LEVELS[rank]):
            steps.append(_LEVELS[rank][sign])
            operands.append(self.level(rank + 1))

        def compute(lookup: Lookup) -> int:
            values = [operand(lookup) for operand in operands]
            if _LEVELS[rank] is COMPARISONS:
                return all(
                    step(a, b) for step, a, b in zip(steps, values, values[1:], strict=False)
                )
            for step, value in zip(steps, values[1:], strict=True):
                values[0] = step(values[0], value)
            return values[0]

        return compute if steps else operands[0]

    def atom(self) -> Callable[[Lookup], int]:
        kind, token, _ = self.next()
        if token == "-":
            inner = self.nested(self.atom)
            return lambda lookup: -inner(lookup)
        if token == "(":
            inner = self.level(0)
            self.expect(")")
            return inner
        if token in _CALLS and self.take("("):
            arguments = self.listed(self.argument, ")")
            return lambda lookup: _CALLS[token](*(a.compute(lookup) for a in arguments))
        if re.fullmatch("[0-9]+", token) and len(token) <= MAX_DIGITS:
            return lambda _: int(token)
        if kind == "name" and self.peek().text == "[":
            raise InputError(
                f"a subscript or a condition cannot use the entries of {token}, in "
                f"{quoted(self.text)}; sums may nest, and a rate may be 0"
            )
        if kind in ("name", "label"):
            return lambda lookup: lookup(token)
        cause = f"unexpected {quoted(token)}" if token else "something is missing"
        raise InputError(
            f"{cause} in {quoted(self.text)}; subscripts and conditions have whole numbers"
        )
