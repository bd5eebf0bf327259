"""Straight-line programs: formulas as arithmetic, with nothing computed twice.

One program feeds NumPy and Numba alike, because both run the same Python text.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy

from fadeout._algebra.functions import LogNormalPdf
from fadeout._algebra.nesting import nest
from fadeout._algebra.ratio import Field, Polynomial, Ratio
from fadeout._algebra.signs import Rewriter

_CALLS = {
    "exp": "np.exp",
    "expm1": "np.expm1",
    "log": "np.log",
    "log1p": "np.log1p",
    "Abs": "np.abs",
    "sign": "np.sign",
    "cos": "np.cos",
    "sin": "np.sin",
    "acos": "np.arccos",
    "atan": "np.arctan",
    "Min": "np.minimum",
    "Max": "np.maximum",
    "RealCubeRoot": "np.cbrt",
    "Quotient": "quotient",
    "erf": "special.erf",
    "erfc": "special.erfc",
    "NormalCdf": "special.ndtr",
    "LogNormalCdf": "special.log_ndtr",
}
_RANK = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3}
_ATOM = 5
_LINE = 76


class Node(NamedTuple):
    """An operation on earlier nodes, or a name or a number (which has no operands)."""

    operation: str
    operands: tuple[int, ...]


class Listing(NamedTuple):
    """Python statements, and after them an expression for each output."""

    lines: list[str]
    outputs: list[str]
    operations: int


class Program:
    """A growing list of nodes. Methods return a node's position."""

    def __init__(self, names: Mapping[sympy.Expr, str], known: Iterable[sympy.Expr] = ()) -> None:
        self.nodes: list[Node] = []
        self.known = tuple(known)
        self._position: dict[Node, int] = {}
        self._polynomials: dict[tuple[Field, str], int] = {}
        self._rewriters: dict[tuple[Field, tuple[sympy.Expr, ...]], Rewriter] = {}
        self.bound = {symbol: self.node(name) for symbol, name in names.items()}
        self.one = self.node("1.0")

    def node(self, operation: str, *operands: int) -> int:
        if operation in ("*", "/") and operands[1] == self.one:
            return operands[0]
        if operation == "*" and operands[0] == self.one:
            return operands[1]
        key = Node(operation, tuple(sorted(operands)) if operation in ("+", "*") else operands)
        if key not in self._position:
            self._position[key] = len(self.nodes)
            self.nodes.append(Node(operation, operands))
        return self._position[key]

    def number(self, value: sympy.Expr | int) -> int:
        size = self.node(
            repr(min(abs(float(sympy.S(value))), sys.float_info.max)).replace("e+", "e")
        )
        return self.node("neg", size) if value < 0 else size

    def add(self, left: int, right: int) -> int:
        if self.nodes[right].operation == "neg":
            return self.node("-", left, *self.nodes[right].operands)
        if self.nodes[left].operation == "neg":
            return self.node("-", right, *self.nodes[left].operands)
        return self.node("+", left, right)

    def power(self, base: int, exponent: int) -> int:
        if exponent <= 1:
            return base if exponent else self.one
        if exponent % 2:
            return self.node("*", self.power(base, exponent - 1), base)
        half = self.power(base, exponent // 2)
        return self.node("*", half, half)

    def product(self, constant: sympy.Expr | int, factors: Iterable[tuple[int, int]]) -> int:
        """A rational constant times whole powers of nodes."""
        constant = sympy.Rational(constant)
        above, below = self.number(abs(constant.p)), self.number(constant.q)
        if max(abs(constant.p), constant.q) > 2**53:
            above, below = self.number(abs(constant)), self.one
        for node, power in factors:
            if power > 0:
                above = self.node("*", above, self.power(node, power))
            else:
                below = self.node("*", below, self.power(node, -power))
        quotient = self.node("/", above, below)
        return self.node("neg", quotient) if constant < 0 else quotient

    def as_written(self, expr: sympy.Expr) -> int:
        """`expr`, keeping its shape."""
        return self._tree(expr, accurate=False)

    def accurate(self, form: sympy.Expr | Ratio) -> int:
        """`form`, with its rational parts factored, nested and free of subtraction if possible."""
        if not isinstance(form, Ratio):
            return self._tree(form, accurate=True)
        if not form:
            return self.number(0)
        # A rewriting must not make the formula need a parameter that it does not have.
        key = (form.field, tuple(k for k in self.known if k.free_symbols <= form.symbols))
        if key not in self._rewriters:
            self._rewriters[key] = Rewriter(*key)
        rewriter = self._rewriters[key]
        field, constant, factors = rewriter.rewrite(form)
        self._polynomials |= {(field, str(share.one)): self.one for share in rewriter.shares}
        return self.product(constant, [(self._polynomial(field, f), n) for f, n in factors])

    def _polynomial(self, field: Field, polynomial: Polynomial) -> int:
        key = (field, str(polynomial))
        if key not in self._polynomials:
            self._polynomials[key] = self._horner(field, polynomial)
        return self._polynomials[key]

    def _generator(self, generator: sympy.Expr) -> int:
        return self._tree(generator, accurate=not generator.is_Add, whole=True)

    def _horner(self, field: Field, polynomial: Polynomial) -> int:
        if len(polynomial) == 1:
            return self._generator(field.used(polynomial)[0])
        index, parts = nest(polynomial)
        variable = self._generator(field.generators[index])
        total, above = None, 0
        for power, content, factors in reversed(parts):
            part = self.product(content, [(self._polynomial(field, f), n) for f, n in factors])
            if total is not None:
                part = self.add(self.product(1, [(total, 1), (variable, above - power)]), part)
            total, above = part, power
        assert total is not None
        return total

    def _tree(self, expr: sympy.Expr, accurate: bool, whole: bool = False) -> int:
        def visit(part: sympy.Expr) -> int:
            return self._tree(part, accurate)

        if expr in self.bound:
            return self.bound[expr]
        if expr.is_Symbol:
            raise KeyError(f"{expr} is not an input of the program")
        if expr.is_number:
            return self.number(expr.evalf(30))
        if accurate and not whole and _is_plain(expr):
            return self.accurate(Field.of([expr])(expr))
        if expr.is_Add:
            return self._sum(expr, accurate)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            constant, rest = expr.as_coeff_Mul(rational=True)
            parts = sympy.Mul.make_args(rest)
            plain = [part for part in parts if accurate and _is_plain(part)]
            factors = [(visit(sympy.Mul(*plain)), 1)] if plain else []
            for part in (part for part in parts if part not in plain):
                base, exponent = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
                if part.is_Pow and part.exp.is_Rational and part.exp < 0 and exponent == 1:
                    base, exponent = 1 / part, -1
                factors.append((visit(base), int(exponent)))
            return self.product(constant, factors)
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
            return self.product(1, [(self.node("np.sqrt", visit(expr.base)), expr.exp.p)])
        if expr.is_Pow:
            return self.node("np.power", visit(expr.base), visit(expr.exp))
        if isinstance(expr, sympy.log) and expr.args[0].is_Add and 1 in expr.args[0].args:
            return self.node("np.log1p", visit(expr.args[0] - 1))
        if isinstance(expr, LogNormalPdf):
            square = self.power(visit(expr.args[0]), 2)
            twice = self.add(square, self.number(sympy.log(2 * sympy.pi).evalf(30)))
            return self.product(-sympy.S.Half, [(twice, 1)])
        if isinstance(expr, sympy.Heaviside):
            return self.node("np.heaviside", visit(expr.args[0]), self.number(sympy.S.Half))
        if isinstance(expr, sympy.harmonic):
            digamma = self.node("special.digamma", visit(expr.args[0] + 1))
            return self.add(digamma, self.node("np.euler_gamma"))
        call, arguments = _CALLS[type(expr).__name__], [visit(part) for part in expr.args]
        if len(arguments) == 1:
            return self.node(call, *arguments)
        return reduce(lambda left, right: self.node(call, left, right), arguments)

    def _sum(self, expr: sympy.Expr, accurate: bool) -> int:
        terms = list(expr.as_ordered_terms())
        for sign in (1, -1):
            growth = [t for t in terms if isinstance(t * sign, sympy.exp)]
            if growth and -sign in terms:
                terms = [t for t in terms if t not in (growth[0], -sign)]
                terms.append(sign * sympy.Function("expm1")((growth[0] * sign).exp))
        plain = [term for term in terms if accurate and _is_plain(term)]
        if len(plain) > 1:
            terms = [sympy.Add(*plain), *(term for term in terms if term not in plain)]
        return reduce(self.add, (self._tree(term, accurate) for term in terms))

    def listing(self, outputs: Sequence[int], prefix: str = "t") -> Listing:
        """Statements that compute `outputs`. A temporary's name is used again once it is free,
        which keeps NumPy's arrays in the processor's cache."""
        order = self._order(outputs)
        uses = Counter([*outputs, *(i for at in order for i in self.nodes[at].operands)])
        text: dict[int, tuple[str, int]] = {}
        reads: dict[int, list[int]] = {}
        stored: list[tuple[int, str, list[int]]] = []

        def store(at: int) -> None:
            stored.append((at, text[at][0], reads[at]))
            text[at], reads[at] = (f"{{n{at}}}", _ATOM), [at]

        def width(at: int) -> int:
            return len(text[at][0].format_map({f"n{i}": "t00" for i in reads[at]}))

        for at in order:
            operation, operands = self.nodes[at]
            while operands and sum(map(width, operands)) + len(operation) + 4 > _LINE:
                longest = max(operands, key=width)
                if text[longest][0] == f"{{n{longest}}}":
                    break
                store(longest)
            text[at] = _spell(operation, [text[i] for i in operands])
            reads[at] = [read for i in operands for read in reads[i]]
            if operands and uses[at] > 1:
                store(at)
        last = {read: line for line, (_, _, needs) in enumerate(stored) for read in needs}
        last |= {read: len(stored) for at in outputs for read in reads[at]}
        names: dict[str, str] = {}
        free: list[int] = []
        slots: dict[int, int] = {}
        lines = []
        for line, (at, code, needs) in enumerate(stored):
            free += [slots[read] for read in dict.fromkeys(needs) if last[read] == line]
            slots[at] = free.pop() if free else max(slots.values(), default=-1) + 1
            names[f"n{at}"] = f"{prefix}{slots[at]}"
            lines.append(f"{prefix}{slots[at]} = {code.format_map(names)}")
        operations = sum(1 for at in order if self.nodes[at].operands)
        return Listing(lines, [text[at][0].format_map(names) for at in outputs], operations)

    def _order(self, outputs: Sequence[int]) -> list[int]:
        """The nodes that `outputs` need, each after its operands."""
        needed, stack = set(), list(outputs)
        while stack:
            if (at := stack.pop()) not in needed:
                needed.add(at)
                stack += self.nodes[at].operands
        return sorted(needed)


def numeric_function(
    arguments: Sequence[sympy.Symbol], expressions: Sequence[sympy.Expr]
) -> Callable[..., list[Any]]:
    """A NumPy function that returns a list. No name of the model's reaches its source."""
    names = {symbol: f"a{at}" for at, symbol in enumerate(arguments)}
    program = Program(names)
    lines, outputs, _ = program.listing([program.as_written(expr) for expr in expressions])
    body = "\n    ".join([*lines, f"return [{', '.join(outputs)}]"])
    scope: dict[str, Any] = {"np": np, "quotient": _quotient}
    exec(f"def function({', '.join(names.values())}):\n    {body}", scope)
    return scope["function"]


def _quotient(top: Any, bottom: Any) -> Any:
    return np.where(top == 0, 0.0, np.divide(top, bottom))


class Part(sympy.Symbol):
    """A name for part of a formula. It is computed first and never multiplied out."""


def _is_plain(expr: sympy.Expr) -> bool:
    """Whether `expr` is a rational function of parameters alone."""
    if expr.is_Add or expr.is_Mul:
        return all(map(_is_plain, expr.args))
    if expr.is_Pow:
        return expr.exp.is_Integer and _is_plain(expr.base)
    return expr.is_Rational or (expr.is_Symbol and not isinstance(expr, Part))


def _spell(operation: str, operands: list[tuple[str, int]]) -> tuple[str, int]:
    if not operands:
        return operation, _ATOM
    if operation not in _RANK:
        return f"{operation}({', '.join(code for code, _ in operands)})", _ATOM
    rank = _RANK[operation]

    def operand(position: int, least: int) -> str:
        code, own = operands[position]
        return code if own >= least else f"({code})"

    if operation == "neg":
        return f"-{operand(0, _ATOM)}", rank
    return f"{operand(0, rank)} {operation} {operand(1, rank + 1)}", rank
