"""SBML's formulas as trees."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from fadeout._errors import InputError, quoted, warn
from fadeout._model.sbml.trees import (
    Call,
    Power,
    Tree,
    added,
    at_least,
    divided,
    negated,
    number,
    opposite,
    times,
    written,
)
from fadeout._model.syntax import MAX_LENGTH, MAX_NESTING

CLOCK = "<time>"  # what a formula's `meaning` is asked for in place of time


def libsbml() -> Any:
    try:
        import libsbml
    except ImportError:
        raise InputError(
            'reading SBML needs python-libsbml; install fadeout with the extra "sbml"'
        ) from None
    return libsbml


def translated(node: Any, functions: Mapping[str, Any], meaning: Callable[[str], Tree]) -> Tree:
    """A libSBML formula, with `meaning` for its identifiers and its functions written out."""
    return _Translator(functions, meaning).visit(node, None, 0)


def truth_of(node: Any, tree: Tree) -> Tree:
    """The formula `node`, whose tree is given, as 1 or 0. Any number but 0 is true."""
    if node.isBoolean():
        return tree
    return opposite(times(at_least(tree, number(0)), at_least(number(0), tree)))


def _log(tree: Tree) -> Tree:
    return Call("log", (tree,))


def _piecewise(parts: list[Tree]) -> Tree:
    """`parts` are values, each followed by its condition, and then the value otherwise."""
    if len(parts) % 2 == 0:
        warn("an SBML piecewise formula has no <otherwise>; it is taken as 0 where no piece holds")
    values = parts[::2]
    conditions = parts[1::2]
    return added(
        times(value, *map(opposite, conditions[:at]), *conditions[at : at + 1])
        for at, value in enumerate(values)
    )


class _Translator:
    def __init__(self, functions: Mapping[str, Any], meaning: Callable[[str], Tree]) -> None:
        self.functions = functions
        self.meaning = meaning
        self.sbml = libsbml()
        self.visits = 0

    def visit(self, node: Any, scope: Mapping[str, Tree] | None, depth: int) -> Tree:
        """`scope` has the arguments, inside a function definition."""
        self.visits += 1
        if node is None:
            raise InputError("a formula is empty")
        if depth > 5 * MAX_NESTING or self.visits > MAX_LENGTH:
            raise InputError("a formula is too large or nested too deeply")
        sbml = self.sbml
        kind = node.getType()
        if kind == sbml.AST_NAME_TIME:
            return self.meaning(CLOCK)
        if kind == sbml.AST_FUNCTION_DELAY:
            raise InputError("delays are not supported: rates must depend on the present state")
        if kind == sbml.AST_NAME:
            return self.name(node.getName(), scope)
        if node.isNumber() or kind in (sbml.AST_CONSTANT_PI, sbml.AST_NAME_AVOGADRO):
            return self.number(node)
        children = [node.getChild(at) for at in range(node.getNumChildren())]
        parts = [self.visit(child, scope, depth + 1) for child in children]
        for at, child in enumerate(children):
            is_condition = node.isLogical() or (kind == sbml.AST_FUNCTION_PIECEWISE and at % 2)
            if is_condition and not self.is_boolean(child):
                parts[at] = truth_of(child, parts[at])
        if kind == sbml.AST_FUNCTION:
            tree = self.call(node.getName(), parts, depth)
        else:
            tree = self.operation(node, parts)
        # Functions that repeat their arguments grow exponentially; this stops them at the limit.
        written(tree)
        return tree

    def is_boolean(self, node: Any) -> bool:
        function = node.getType() == self.sbml.AST_FUNCTION and self.functions.get(node.getName())
        return bool((function.getBody() if function else node).isBoolean())

    def name(self, identifier: str, scope: Mapping[str, Tree] | None) -> Tree:
        if scope is None:
            return self.meaning(identifier)
        if identifier not in scope:
            raise InputError(
                f"a function definition uses {quoted(identifier)}, which is not its argument"
            )
        return scope[identifier]

    def number(self, node: Any) -> Tree:
        sbml = self.sbml
        kind = node.getType()
        if kind == sbml.AST_RATIONAL:
            return divided(number(node.getNumerator()), number(node.getDenominator()))
        if kind == sbml.AST_CONSTANT_PI:
            return number(math.pi)
        if not math.isfinite(value := node.getValue()):
            element = "<notanumber/>" if math.isnan(value) else "<infinity/>"
            raise InputError(f"a formula has {element}, and every number must be finite")
        if kind == sbml.AST_REAL_E:
            mantissa = Decimal(f"{node.getMantissa():.15g}")
            return times(number(mantissa), Power(number(10), number(node.getExponent())))
        return number(value)

    def call(self, name: str, arguments: list[Tree], depth: int) -> Tree:
        function = self.functions.get(name)
        if (
            function is None
            or function.getBody() is None
            or function.getNumArguments() != len(arguments)
        ):
            raise InputError(f"the function {quoted(name)} is not defined with these arguments")
        scope = {function.getArgument(at).getName(): tree for at, tree in enumerate(arguments)}
        return self.visit(function.getBody(), scope, depth + 1)

    def operation(self, node: Any, parts: list[Tree]) -> Tree:
        sbml = self.sbml
        match node.getType(), parts:
            case sbml.AST_PLUS, _:
                return added(parts)
            case sbml.AST_TIMES, _:
                return times(*parts)
            case sbml.AST_MINUS, [only]:
                return negated(only)
            case sbml.AST_MINUS, [first, second]:
                return added([first, negated(second)])
            case sbml.AST_DIVIDE, [top, bottom]:
                return divided(top, bottom)
            case sbml.AST_POWER | sbml.AST_FUNCTION_POWER, [base, exponent]:
                return base if exponent == number(1) else Power(base, exponent)
            case sbml.AST_FUNCTION_MIN | sbml.AST_FUNCTION_MAX, [only]:
                return only
            case sbml.AST_FUNCTION_MIN, [_, *_]:
                return Call("min", tuple(parts))
            case sbml.AST_FUNCTION_MAX, [_, *_]:
                return Call("max", tuple(parts))
            case sbml.AST_CONSTANT_E, []:
                return Call("exp", (number(1),))
            case sbml.AST_FUNCTION_EXP, [only]:
                return Call("exp", (only,))
            case sbml.AST_FUNCTION_LN, [only]:
                return _log(only)
            case sbml.AST_FUNCTION_LOG, [only]:
                return divided(_log(only), _log(number(10)))
            case sbml.AST_FUNCTION_LOG, [base, argument]:
                return divided(_log(argument), _log(base))
            case sbml.AST_FUNCTION_ROOT, [only]:
                return Call("sqrt", (only,))
            case sbml.AST_FUNCTION_ROOT, [degree, argument]:
                return Power(argument, divided(number(1), degree))
            case sbml.AST_FUNCTION_ABS, [only]:
                return Call("max", (only, negated(only)))
            case sbml.AST_FUNCTION_SIN | sbml.AST_FUNCTION_COS | sbml.AST_FUNCTION_TANH, [only]:
                return Call(node.getName(), (only,))
            case sbml.AST_FUNCTION_PIECEWISE, [_, *_]:
                return _piecewise(parts)
        return self.truth(node, parts)

    def truth(self, node: Any, parts: list[Tree]) -> Tree:
        """A condition, as 1 or 0."""
        sbml = self.sbml
        pairs = list(pairwise(parts))
        match node.getType(), parts:
            case sbml.AST_CONSTANT_TRUE | sbml.AST_CONSTANT_FALSE, []:
                return number(int(node.getType() == sbml.AST_CONSTANT_TRUE))
            case sbml.AST_LOGICAL_NOT, [only]:
                return opposite(only)
            case sbml.AST_LOGICAL_AND, _:
                return times(*parts)
            case sbml.AST_LOGICAL_OR, _:
                return opposite(times(*map(opposite, parts)))
            case sbml.AST_RELATIONAL_GEQ, _:
                return times(*(at_least(a, b) for a, b in pairs))
            case sbml.AST_RELATIONAL_LEQ, _:
                return times(*(at_least(b, a) for a, b in pairs))
            case sbml.AST_RELATIONAL_GT, _:
                return times(*(opposite(at_least(b, a)) for a, b in pairs))
            case sbml.AST_RELATIONAL_LT, _:
                return times(*(opposite(at_least(a, b)) for a, b in pairs))
            case sbml.AST_RELATIONAL_EQ, _:
                return times(*(times(at_least(a, b), at_least(b, a)) for a, b in pairs))
            case sbml.AST_RELATIONAL_NEQ, [first, second]:
                return opposite(times(at_least(first, second), at_least(second, first)))
        raise self.unsupported(node)

    def unsupported(self, node: Any) -> InputError:
        name = node.getName() or node.getOperatorName()
        return InputError(f"the MathML function {quoted(name)} is not supported")
