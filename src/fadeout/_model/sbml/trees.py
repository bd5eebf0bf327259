"""Formulas as small trees, and the one printer that writes them in the model file's grammar.

A tree is never evaluated. It reaches SymPy as text, through the parser and its limits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from fadeout._errors import InputError
from fadeout._model.syntax import MAX_LENGTH


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Number:
    """A number of 0 or more, in decimals."""

    digits: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[Tree, ...]


@dataclass(frozen=True)
class Product:
    """The factors above and below the line. None of them is itself a Product."""

    above: tuple[Tree, ...] = ()
    below: tuple[Tree, ...] = ()
    negative: bool = False


@dataclass(frozen=True)
class Power:
    base: Tree
    exponent: Tree


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Tree, ...]


Tree: TypeAlias = Name | Number | Sum | Product | Power | Call


def number(value: int | float | Decimal) -> Tree:
    size = Number(str(abs(value)).lower().removesuffix(".0"))
    return negated(size) if value < 0 else size


def as_product(tree: Tree) -> Product:
    return tree if isinstance(tree, Product) else Product((tree,))


def times(*factors: Tree) -> Product:
    parts = [as_product(factor) for factor in factors]
    return Product(
        tuple(factor for part in parts for factor in part.above if factor != Number("1")),
        tuple(factor for part in parts for factor in part.below),
        sum(part.negative for part in parts) % 2 == 1,
    )


def divided(top: Tree, bottom: Tree) -> Product:
    part = as_product(bottom)
    return times(top, Product(part.below, part.above, part.negative))


def negated(tree: Tree) -> Product:
    return times(Product(negative=True), tree)


def added(terms: Iterable[Tree]) -> Tree:
    flat = [part for term in terms for part in (term.terms if isinstance(term, Sum) else [term])]
    if not flat:
        return Number("0")
    return flat[0] if len(flat) == 1 else Sum(tuple(flat))


def at_least(first: Tree, second: Tree) -> Tree:
    """1 if `first` is `second` or more, and else 0."""
    return Call("step", (added([first, negated(second)]),))


def opposite(truth: Tree) -> Tree:
    return added([Number("1"), negated(truth)])


def with_names(tree: Tree, meaning: Callable[[Name], Tree]) -> Tree:
    """`tree` with the names of its sums and products replaced. Powers and calls stay whole."""
    match tree:
        case Name():
            return meaning(tree)
        case Sum(terms):
            return added(with_names(term, meaning) for term in terms)
        case Product(above, below, negative):
            top, bottom = (
                times(*(with_names(factor, meaning) for factor in side)) for side in (above, below)
            )
            return times(Product(negative=negative), divided(top, bottom))
    return tree


def written(tree: Tree) -> str:
    """The text of `tree`. Branches may be shared, so the length is checked on the way."""
    match tree:
        case Name(text) | Number(text):
            return text
        case Sum((first, *others)):
            pieces: Iterable[str] = (_signed(term) for term in others)
            return _joined(written(first), pieces)
        case Product(above, below, negative):
            first, *others = above or (Number("1"),)
            top = _joined("-" if negative else "", [_factor(first)])
            top = _joined(top, (f"*{_factor(factor)}" for factor in others))
            return _joined(top, (f"/{_factor(factor)}" for factor in below))
        case Power(base, exponent):
            return _joined(_atom(base), ["^", _atom(exponent)])
        case Call(function, (first, *others)):
            pieces = (f", {written(argument)}" for argument in others)
            return _joined(f"{function}({written(first)}", pieces) + ")"
    raise AssertionError("a sum or a call is empty")


def _joined(text: str, pieces: Iterable[str]) -> str:
    for piece in pieces:
        text += piece
        if len(text) > MAX_LENGTH:
            raise InputError(f"a formula is over {MAX_LENGTH:,} characters long")
    return text


def _signed(term: Tree) -> str:
    if isinstance(term, Product) and term.negative:
        return f" - {written(negated(term))}"
    return f" + {written(term)}"


def _factor(tree: Tree) -> str:
    return written(tree) if isinstance(tree, Power) else _atom(tree)


def _atom(tree: Tree) -> str:
    return written(tree) if isinstance(tree, Name | Number | Call) else f"({written(tree)})"
