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
from fadeout._model.expressions import MAX_DIGITS, MAX_LENGTH, MAX_NESTING, NUMBER
from fadeout._model.spelling import NAME, normalise

_LARGEST = 10**MAX_DIGITS
_QUOTED = "'[^']+'|\"[^\"]+\""
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|{_QUOTED}|[<>=!]=|\s+|\S")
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
    reader = _Reader(text)
    return reader.pieces(closers=())


def whole_of(text: str) -> Whole:
    reader = _Reader(text)
    found = reader.whole()
    reader.expect("")
    return found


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


class _Reader:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression is over {MAX_LENGTH:,} characters long")
        self.text, self.at, self.depth = normalise(text), 0, 0
        self.tokens: list[str] = [*_TOKEN.findall(self.text), ""]

    def peek(self) -> str:
        return self.tokens[self.at + self.tokens[self.at].isspace()]

    def next(self) -> str:
        token = self.peek()
        self.at += self.tokens[self.at].isspace() + bool(token)
        return token

    def take(self, wanted: str) -> bool:
        return self.peek() == wanted and self.next() == wanted

    def expect(self, wanted: str) -> None:
        if not self.take(wanted):
            cause = (
                f"unexpected {quoted(self.peek())}" if self.peek() else f'a "{wanted}" is missing'
            )
            raise InputError(f"{cause} in {quoted(self.text)}")

    def nested(self, read: Callable[[], Any]) -> Any:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
        found = read()
        self.depth -= 1
        return found

    def pieces(self, closers: Sequence[str]) -> tuple[Piece, ...]:
        found, brackets = list[Piece](), 0
        while (token := self.tokens[self.at]) and (brackets or token not in closers):
            self.at += 1
            brackets += (token == "(") - (token == ")")
            if token == "sum" and self.take("("):
                found.append(self.nested(self.total))
            elif re.fullmatch(NAME, token) and self.take("["):
                found.append(Entry(token, self.listed("]")))
            else:
                found.append(token)
        return tuple(found)

    def total(self) -> Total:
        index = self.next()
        if not self.take(","):
            raise InputError(f"write a sum as sum(j, I[j]), in {quoted(self.text)}")
        body = self.pieces(closers=(",", ")"))
        condition = self.whole() if self.take(",") else None
        self.expect(")")
        return Total(index, body, condition)

    def listed(self, closer: str) -> tuple[Whole, ...]:
        found = [self.nested(self.whole)]
        while self.take(","):
            found.append(self.nested(self.whole))
        self.expect(closer)
        return tuple(found)

    def whole(self) -> Whole:
        first = self.at
        compute = self.level(0)
        return Whole(tuple(t for t in self.tokens[first : self.at] if not t.isspace()), compute)

    def level(self, rank: int) -> Callable[[Lookup], int]:
        if rank == len(_LEVELS):
            return self.nested(self.atom)
        operands, steps = [self.level(rank + 1)], []
        while self.peek() in _LEVELS[rank]:
            steps.append(_LEVELS[rank][self.next()])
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
        token = self.next()
        if token == "-":
            inner = self.nested(self.atom)
            return lambda lookup: -inner(lookup)
        if token == "(":
            inner = self.level(0)
            self.expect(")")
            return inner
        if token in _CALLS and self.take("("):
            arguments = self.listed(")")
            return lambda lookup: _CALLS[token](*(a.compute(lookup) for a in arguments))
        if re.fullmatch("[0-9]+", token) and len(token) <= MAX_DIGITS:
            return lambda _: int(token)
        if re.fullmatch(NAME, token) and self.peek() == "[":
            raise InputError(
                f"a subscript or a condition cannot use the entries of {token}, in "
                f"{quoted(self.text)}; sums may nest, and a rate may be 0"
            )
        if re.fullmatch(f"{NAME}|{_QUOTED}", token):
            return lambda lookup: lookup(token)
        cause = f"unexpected {quoted(token)}" if token else "something is missing"
        raise InputError(
            f"{cause} in {quoted(self.text)}; subscripts and conditions have whole numbers"
        )
