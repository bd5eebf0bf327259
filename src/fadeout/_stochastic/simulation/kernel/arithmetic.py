"""A program's operations in a kernel."""

import operator
from collections.abc import Callable

from fadeout._algebra.programs.program import Operation, Program
from fadeout._stochastic.simulation.kernel.ir import Code, Value
from fadeout._stochastic.simulation.kernel.random_numbers import fma

_ROUND = 1.5 * 2.0**52  # adding this leaves a whole number in the last bits
_BLOCK = 200  # operations


def lower(a: Value, b: Value | float) -> Value:
    return (a > b).pick(b, a)


def higher(a: Value, b: Value | float) -> Value:
    return (a < b).pick(b, a)


def _half_turns(angle: Value, shift: float) -> Value:
    """The sine of `angle` plus `shift` half turns, to about 1e-16 times the angle."""
    rounded = fma(angle, 0.3183098861837907, shift) + _ROUND
    turns = (rounded - _ROUND) - shift
    x = fma(turns, -1.2246467991473532e-16, fma(turns, -3.141592653589793, angle))
    z = x * x
    w = z * z
    low = fma(w, fma(z, -1 / 5040, 1 / 120), fma(z, -1 / 6, 1.0))
    middle = fma(w, fma(z, -1 / 1307674368000, 1 / 6227020800), fma(z, -1 / 39916800, 1 / 362880))
    high = fma(z, -1 / 121645100408832000, 1 / 355687428096000)
    size = x * fma(w * w, fma(w * w, high, middle), low)
    return lower(higher((size.bits() ^ (rounded.bits() << 63)).from_bits(), -1.0), 1.0)


def _library(name: str) -> Callable[..., Value]:
    return lambda *arguments: arguments[0].code.library(name, *arguments)


def _keeping_nan(choose: Callable[[Value, Value], Value]) -> Callable[..., Value]:
    return lambda a, b: b.equals(b).pick(choose(a, b), b)


OPERATIONS: dict[Operation, Callable[..., Value]] = {
    Operation.ADD: operator.add,
    Operation.SUBTRACT: operator.sub,
    Operation.MULTIPLY: operator.mul,
    Operation.DIVIDE: operator.truediv,
    Operation.NEGATE: operator.neg,
    Operation.QUOTIENT: lambda top, bottom: top.equals(0).pick(0.0, top / bottom),
    Operation.SQRT: lambda x: x.code.intrinsic("sqrt", x),
    Operation.ABS: lambda x: x.code.intrinsic("fabs", x),
    Operation.FLOOR: lambda x: x.code.intrinsic("floor", x),
    Operation.STEP: lambda x, tie: (x > 0).pick(1.0, x.equals(0).pick(tie, 0.0)),
    Operation.MIN: _keeping_nan(lower),
    Operation.MAX: _keeping_nan(higher),
    Operation.SIN: lambda x: _half_turns(x, 0.0),
    Operation.COS: lambda x: _half_turns(x, 0.5),
    Operation.POWER: _library("pow"),
    **{
        Operation[name.upper()]: _library(name) for name in ("exp", "expm1", "log", "log1p", "tanh")
    },
}


class Evaluation:
    """A program's nodes, each written when it is first needed. `read` gives an input."""

    def __init__(self, code: Code, program: Program, read: Callable[[object], Value]) -> None:
        self.code = code
        self.program = program
        self.read = read
        self.known: dict[int, Value] = {}
        self.inputs: dict[int, Value] = {}

    def __call__(self, output: int) -> Value:
        for at in self.program.needed_for([output], without=self.known):
            node = self.program.nodes[at]
            if node.operands:
                self.known[at] = OPERATIONS[node.operation](*map(self._value, node.operands))
                if len(self.known) % _BLOCK == 0:
                    self.code.pause()
                    self.inputs.clear()
        return self._value(output)

    def _value(self, at: int) -> Value:
        node = self.program.nodes[at]
        if not node.operands and at not in self.inputs:
            is_input = node.operation is Operation.INPUT
            self.inputs[at] = self.read(node.value) if is_input else self.code.value(node.value)
        return self.known[at] if node.operands else self.inputs[at]
