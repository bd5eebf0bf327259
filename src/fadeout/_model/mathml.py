"""SBML's formulas as text in the model file's grammar."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from fadeout._errors import InputError, quoted
from fadeout._model.expressions import MAX_LENGTH, MAX_NESTING

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
Text = tuple[str, int]  # with how tightly it binds


def libsbml() -> Any:
    try:
        import libsbml
    except ImportError:
        raise InputError(
            'reading SBML needs python-libsbml; install fadeout with the extra "sbml"'
        ) from None
    return libsbml


def _bound(text: Text, least: int) -> str:
    return text[0] if text[1] >= least else f"({text[0]})"


class Translator:
    """`meaning` gives the text for an identifier. Calls of function definitions are written out."""

    def __init__(self, functions: Mapping[str, Any], meaning: Callable[[str], str]) -> None:
        self.functions, self.meaning, self.sbml = functions, meaning, libsbml()
        self.visits = 0

    def text(self, node: Any) -> str:
        return self._visit(node, None, 0)[0]

    def directions(self, node: Any) -> tuple[str, str | None]:
        """A reversible law's forward and backward rates, if it is a factor times a difference."""
        factor, scope, depth = "", None, 0
        while True:
            children = self._children(node)
            if node.getType() == self.sbml.AST_MINUS and len(children) == 2:
                forward, backward = (
                    factor + _bound(self._visit(c, scope, depth), _PRODUCT) for c in children
                )
                return forward, backward
            if node.getType() == self.sbml.AST_FUNCTION:
                node, scope = self._entered(node, scope, depth)
            elif (
                node.getType() == self.sbml.AST_TIMES
                and len(children) == 2
                and any(c.isName() for c in children)
            ):
                constant, node = children if children[0].isName() else children[::-1]
                factor += _bound(self._visit(constant, scope, depth), _PRODUCT) + "*"
            else:
                return factor + _bound(
                    self._visit(node, scope, depth), _PRODUCT if factor else _SUM
                ), None
            depth += 1

    def _children(self, node: Any) -> list[Any]:
        return [node.getChild(at) for at in range(node.getNumChildren())]

    def _entered(
        self, call: Any, scope: Mapping[str, Text] | None, depth: int
    ) -> tuple[Any, dict[str, Text]]:
        function = self.functions.get(call.getName())
        if (
            function is None
            or function.getBody() is None
            or function.getNumArguments() != call.getNumChildren()
        ):
            raise InputError(
                f"the function {quoted(call.getName())} is not defined with these arguments"
            )
        if depth > 2 * MAX_NESTING:
            raise InputError("a formula is nested too deeply")
        names = (function.getArgument(at).getName() for at in range(function.getNumArguments()))
        values = (self._visit(child, scope, depth + 1) for child in self._children(call))
        return function.getBody(), dict(zip(names, values, strict=True))

    def _visit(self, node: Any, scope: Mapping[str, Text] | None, depth: int) -> Text:
        self.visits += 1
        if node is None:
            raise InputError("a formula is empty")
        if depth > 5 * MAX_NESTING or self.visits > MAX_LENGTH:
            raise InputError("a formula is too large or nested too deeply")
        text = self._node(node, scope, depth)
        if len(text[0]) > MAX_LENGTH:
            raise InputError(f"a formula is over {MAX_LENGTH:,} characters long")
        return text

    def _node(self, node: Any, scope: Mapping[str, Text] | None, depth: int) -> Text:
        sbml, kind = self.sbml, node.getType()
        if kind == sbml.AST_NAME_TIME:
            raise InputError("explicit time is not supported: rates must depend on the state alone")
        if kind == sbml.AST_FUNCTION_DELAY:
            raise InputError("delays are not supported: rates must depend on the present state")
        if kind == sbml.AST_NAME:
            if scope is not None and node.getName() not in scope:
                raise InputError(
                    f"a function definition uses {quoted(node.getName())}, which is not its "
                    "argument"
                )
            return (self.meaning(node.getName()), _ATOM) if scope is None else scope[node.getName()]
        if kind == sbml.AST_FUNCTION:
            return self._visit(*self._entered(node, scope, depth), depth + 1)
        if kind == sbml.AST_RATIONAL:
            return f"{node.getNumerator()}/{node.getDenominator()}", _SUM
        if kind == sbml.AST_REAL_E:
            return f"{node.getMantissa():.15g}*10^({node.getExponent()})", _SUM
        if node.isNumber() or kind in (sbml.AST_CONSTANT_PI, sbml.AST_NAME_AVOGADRO):
            value = math.pi if kind == sbml.AST_CONSTANT_PI else node.getValue()
            return repr(value).removesuffix(".0"), _ATOM if value >= 0 else _SUM
        if kind == sbml.AST_FUNCTION_PIECEWISE:
            return self._refuse(node)
        parts = [self._visit(child, scope, depth + 1) for child in self._children(node)]
        return self._operation(kind, parts) or self._refuse(node)

    def _operation(self, kind: int, parts: list[Text]) -> Text | None:
        sbml, plain, atoms = (
            self.sbml,
            [text for text, _ in parts],
            [_bound(p, _ATOM) for p in parts],
        )
        if kind == sbml.AST_PLUS:
            return " + ".join(plain) or "0", _SUM
        if kind == sbml.AST_TIMES:
            return "*".join(_bound(part, _PRODUCT) for part in parts) or "1", _PRODUCT
        if kind in (sbml.AST_FUNCTION_MIN, sbml.AST_FUNCTION_MAX) and parts:
            name = "min" if kind == sbml.AST_FUNCTION_MIN else "max"
            return (f"{name}({', '.join(plain)})", _ATOM) if parts[1:] else parts[0]
        forms = {
            (sbml.AST_CONSTANT_E, 0): ("exp(1)", _ATOM),
            (sbml.AST_MINUS, 1): ("-{a[0]}", _SUM),
            (sbml.AST_MINUS, 2): ("{p[0]} - {f[1]}", _SUM),
            (sbml.AST_DIVIDE, 2): ("{f[0]}/{a[1]}", _PRODUCT),
            (sbml.AST_POWER, 2): ("{a[0]}^{a[1]}", _POWER),
            (sbml.AST_FUNCTION_POWER, 2): ("{a[0]}^{a[1]}", _POWER),
            (sbml.AST_FUNCTION_EXP, 1): ("exp({p[0]})", _ATOM),
            (sbml.AST_FUNCTION_LN, 1): ("log({p[0]})", _ATOM),
            (sbml.AST_FUNCTION_LOG, 1): ("log({p[0]})/log(10)", _PRODUCT),
            (sbml.AST_FUNCTION_LOG, 2): ("log({p[1]})/log({p[0]})", _PRODUCT),
            (sbml.AST_FUNCTION_ROOT, 1): ("sqrt({p[0]})", _ATOM),
            (sbml.AST_FUNCTION_ROOT, 2): ("{a[1]}^(1/{a[0]})", _POWER),
            (sbml.AST_FUNCTION_ABS, 1): ("max({p[0]}, -{a[0]})", _ATOM),
        }
        if (form := forms.get((kind, len(parts)))) is None:
            return None
        return form[0].format(p=plain, a=atoms, f=[_bound(p, _PRODUCT) for p in parts]), form[1]

    def _refuse(self, node: Any) -> Text:
        name = node.getName() or node.getOperatorName()
        raise InputError(f"the MathML function {quoted(name)} is not supported")
