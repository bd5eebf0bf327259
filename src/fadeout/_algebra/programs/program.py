"""Straight-line programs: formulas as arithmetic, with nothing computed twice.

A program knows no language. `listing.py` orders its statements, and each target has a printer.
"""

from __future__ import annotations

import sys
from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

import sympy

from fadeout._algebra import functions
from fadeout._algebra.rational_functions import Field, Polynomial, Ratio
from fadeout._algebra.simplify.horner import nest
from fadeout._algebra.simplify.signs import Rewriter


class Operation(Enum):
    INPUT = auto()
    NUMBER = auto()
    EULER_GAMMA = auto()
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    NEGATE = auto()
    QUOTIENT = auto()  # a division in which 0/0 is 0
    POWER = auto()
    SQRT = auto()
    CBRT = auto()
    EXP = auto()
    EXPM1 = auto()
    LOG = auto()
    LOG1P = auto()
    ABS = auto()
    SIGN = auto()
    STEP = auto()  # 0 below 0, 1 above, and its second operand at 0
    FLOOR = auto()
    MIN = auto()
    MAX = auto()
    COS = auto()
    SIN = auto()
    TANH = auto()
    ACOS = auto()
    ATAN = auto()
    ERF = auto()
    ERFC = auto()
    DIGAMMA = auto()
    NORMAL_CDF = auto()
    LOG_NORMAL_CDF = auto()


_FUNCTIONS = {
    sympy.exp: Operation.EXP,
    functions.expm1: Operation.EXPM1,
    sympy.log: Operation.LOG,
    functions.log1p: Operation.LOG1P,
    sympy.Abs: Operation.ABS,
    sympy.sign: Operation.SIGN,
    sympy.cos: Operation.COS,
    sympy.sin: Operation.SIN,
    sympy.tanh: Operation.TANH,
    sympy.acos: Operation.ACOS,
    sympy.atan: Operation.ATAN,
    sympy.Min: Operation.MIN,
    sympy.Max: Operation.MAX,
    sympy.erf: Operation.ERF,
    sympy.erfc: Operation.ERFC,
    functions.RealCubeRoot: Operation.CBRT,
    functions.Quotient: Operation.QUOTIENT,
    functions.NormalCdf: Operation.NORMAL_CDF,
    functions.LogNormalCdf: Operation.LOG_NORMAL_CDF,
}
_COMMUTING = (Operation.ADD, Operation.MULTIPLY)


class Node(NamedTuple):
    """An operation on earlier nodes. An input's `value` is its symbol, and a number's its size."""

    operation: Operation
    operands: tuple[int, ...] = ()
    value: sympy.Expr | float = 0.0


class Program:
    """A growing list of nodes. Methods return a node's position."""

    def __init__(self, inputs: Iterable[sympy.Expr], known: Iterable[sympy.Expr] = ()) -> None:
        self.nodes: list[Node] = []
        self.known = tuple(known)
        self._position: dict[Node, int] = {}
        self._trees: dict[tuple[sympy.Expr, bool, bool], int] = {}
        self._polynomials: dict[tuple[Field, str], int] = {}
        self._rewriters: dict[tuple[Field, tuple[sympy.Expr, ...]], Rewriter] = {}
        self.bound = {symbol: self._kept(Node(Operation.INPUT, (), symbol)) for symbol in inputs}
        self.one = self.number(1)

    def _kept(self, node: Node) -> int:
        key = node
        if node.operation in _COMMUTING:
            key = Node(node.operation, tuple(sorted(node.operands)))
        if key not in self._position:
            self._position[key] = len(self.nodes)
            self.nodes.append(node)
        return self._position[key]

    def node(self, operation: Operation, *operands: int) -> int:
        if operation in (Operation.MULTIPLY, Operation.DIVIDE) and operands[1] == self.one:
            return operands[0]
        if operation is Operation.MULTIPLY and operands[0] == self.one:
            return operands[1]
        return self._kept(Node(operation, operands))

    def number(self, value: sympy.Expr | int) -> int:
        size = min(abs(float(sympy.S(value))), sys.float_info.max)
        node = self._kept(Node(Operation.NUMBER, (), size))
        return self.node(Operation.NEGATE, node) if value < 0 else node

    def add(self, left: int, right: int) -> int:
        if self.nodes[right].operation is Operation.NEGATE:
            return self.node(Operation.SUBTRACT, left, *self.nodes[right].operands)
        if self.nodes[left].operation is Operation.NEGATE:
            return self.node(Operation.SUBTRACT, right, *self.nodes[left].operands)
        return self.node(Operation.ADD, left, right)

    def power(self, base: int, exponent: int) -> int:
        if exponent <= 1:
            return base if exponent else self.one
        if exponent % 2:
            return self.node(Operation.MULTIPLY, self.power(base, exponent - 1), base)
        half = self.power(base, exponent // 2)
        return self.node(Operation.MULTIPLY, half, half)

    def product(self, constant: sympy.Expr | int, factors: Iterable[tuple[int, int]]) -> int:
        """A rational constant times whole powers of nodes."""
        constant = sympy.Rational(constant)
        above = self.number(abs(constant.p))
        below = self.number(constant.q)
        if max(abs(constant.p), constant.q) > 2**53:
            above = self.number(abs(constant))
            below = self.one
        for node, power in factors:
            if power > 0:
                above = self.node(Operation.MULTIPLY, above, self.power(node, power))
            else:
                below = self.node(Operation.MULTIPLY, below, self.power(node, -power))
        quotient = self.node(Operation.DIVIDE, above, below)
        return self.node(Operation.NEGATE, quotient) if constant < 0 else quotient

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
        total = None
        above = 0
        for power, content, factors in reversed(parts):
            part = self.product(content, [(self._polynomial(field, f), n) for f, n in factors])
            if total is not None:
                part = self.add(self.product(1, [(total, 1), (variable, above - power)]), part)
            total = part
            above = power
        assert total is not None
        return total

    def _tree(self, expr: sympy.Expr, accurate: bool, whole: bool = False) -> int:
        if expr in self.bound or not expr.args:
            return self._grown(expr, accurate, whole)
        if (key := (expr, accurate, whole)) not in self._trees:
            self._trees[key] = self._grown(*key)
        return self._trees[key]

    def _grown(self, expr: sympy.Expr, accurate: bool, whole: bool) -> int:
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
                    base = 1 / part
                    exponent = -1
                factors.append((visit(base), int(exponent)))
            return self.product(constant, factors)
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
            return self.product(1, [(self.node(Operation.SQRT, visit(expr.base)), expr.exp.p)])
        if expr.is_Pow:
            return self.node(Operation.POWER, visit(expr.base), visit(expr.exp))
        if isinstance(expr, sympy.log) and expr.args[0].is_Add and 1 in expr.args[0].args:
            return self.node(Operation.LOG1P, visit(expr.args[0] - 1))
        if isinstance(expr, functions.LogNormalPdf):
            square = self.power(visit(expr.args[0]), 2)
            twice = self.add(square, self.number(sympy.log(2 * sympy.pi).evalf(30)))
            return self.product(-sympy.S.Half, [(twice, 1)])
        if isinstance(expr, sympy.Heaviside):
            return self.node(Operation.STEP, visit(expr.args[0]), self.number(sympy.S.Half))
        if isinstance(expr, functions.Step):
            return self.node(Operation.STEP, self.as_written(expr.args[0]), self.one)
        if isinstance(expr, functions.WholeQuotient):
            quotient = self.node(Operation.DIVIDE, *map(self.as_written, expr.args))
            return self.node(Operation.FLOOR, quotient)
        if isinstance(expr, functions.Remainder):
            dividend, divisor = map(self.as_written, expr.args)
            quotient = self.as_written(functions.WholeQuotient(*expr.args))
            multiple = self.node(Operation.MULTIPLY, divisor, quotient)
            remainder = self.node(Operation.SUBTRACT, dividend, multiple)
            # A quotient that rounds up to a whole number would leave it just below 0.
            return self.node(Operation.MAX, remainder, self.number(0))
        if isinstance(expr, sympy.harmonic):
            digamma = self.node(Operation.DIGAMMA, visit(expr.args[0] + 1))
            return self.add(digamma, self.node(Operation.EULER_GAMMA))
        call = _FUNCTIONS[type(expr)]
        arguments = [visit(part) for part in expr.args]
        if len(arguments) == 1:
            return self.node(call, *arguments)
        return reduce(lambda left, right: self.node(call, left, right), arguments)

    def _sum(self, expr: sympy.Expr, accurate: bool) -> int:
        # Ordering is for readers, and slow for a long sum.
        terms = list(expr.as_ordered_terms() if len(expr.args) <= 30 else expr.args)
        for sign in (1, -1) if 1 in terms or -1 in terms else ():
            growth = [t for t in terms if isinstance(t * sign, sympy.exp)]
            if growth and -sign in terms:
                terms = [t for t in terms if t not in (growth[0], -sign)]
                terms.append(sign * functions.expm1((growth[0] * sign).exp, evaluate=False))
        plain = [term for term in terms if accurate and _is_plain(term)]
        if len(plain) > 1:
            terms = [sympy.Add(*plain), *(term for term in terms if term not in plain)]
        return reduce(self.add, (self._tree(term, accurate) for term in terms))

    def needed_for(self, outputs: Sequence[int], without: Container[int] = ()) -> list[int]:
        """The nodes that `outputs` need, each after its operands."""
        needed = set()
        stack = list(outputs)
        while stack:
            if (at := stack.pop()) not in needed and at not in without:
                needed.add(at)
                stack += self.nodes[at].operands
        return sorted(needed)


class Part(sympy.Symbol):
    """A name for part of a formula. It is computed first and never multiplied out."""


def _is_plain(expr: sympy.Expr) -> bool:
    """Whether `expr` is a rational function of parameters alone."""
    if expr.is_Add or expr.is_Mul:
        return all(map(_is_plain, expr.args))
    if expr.is_Pow:
        return expr.exp.is_Integer and _is_plain(expr.base)
    return expr.is_Rational or (expr.is_Symbol and not isinstance(expr, Part))
