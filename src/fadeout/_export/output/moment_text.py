"""Moment equations as sections, and as a SymPy script."""

import keyword
from collections.abc import Mapping, Sequence

import sympy
from sympy.printing.str import StrPrinter

from fadeout._algebra.functions import TIME
from fadeout._analysis.moment_closure.equations import Hierarchy, Powers
from fadeout._export.notation.equations import Equation, Section
from fadeout._export.notation.layout import Layout
from fadeout._export.notation.tex import Tex
from fadeout._export.output.plain import printable


def moment_sections(
    equations: Hierarchy, replacements: Mapping[Powers, sympy.Expr], layout: Layout
) -> list[Section]:
    tex = Tex()
    symbols = equations.symbols
    latex = {
        symbol.name: rf"\operatorname{{E}}({tex(equations.monomial(powers))})"
        for powers, symbol in symbols.items()
    }
    derivatives = [
        Equation(
            f"{symbols[powers]}'",
            rf"\frac{{d}}{{dt}}{latex[symbols[powers].name]}",
            *layout.fit(equations.mean_of(combination)),
            symbols=latex,
        )
        for powers, combination in equations.derivatives.items()
    ]
    closures = [
        Equation(name, latex[name], *layout.fit(expr), relation="≈", symbols=latex)
        for name, expr in ((symbols[powers].name, e) for powers, e in replacements.items())
    ]
    sections = [Section("Moment equations", derivatives), Section("Closure", closures)]
    return [section for section in sections if section.equations]


class _Script(StrPrinter):
    """No name of a model starts with an underscore, so none can hide `_sympy`."""

    def __init__(self, names: Mapping[sympy.Symbol, str]) -> None:
        super().__init__()
        self.names = names

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return self.names[symbol]

    def _print_Rational(self, number: sympy.Rational) -> str:
        return str(number.p) if number.q == 1 else f"_sympy.Rational({number.p}, {number.q})"

    def _print_Pow(self, expr: sympy.Pow, rational: bool = True) -> str:
        return str(super()._print_Pow(expr, rational=True))

    def _print_Exp1(self, _: sympy.Expr) -> str:
        return "_sympy.E"

    def _print_Function(self, call: sympy.Expr) -> str:
        return f"_sympy.{type(call).__name__}({self.stringify(call.args, ', ')})"

    def _print_Pi(self, _: sympy.Expr) -> str:
        return "_sympy.pi"

    def _print_Step(self, call: sympy.Expr) -> str:
        return f"_sympy.Heaviside({self._print(call.args[0])}, 1)"

    def _print_Remainder(self, call: sympy.Expr) -> str:
        return f"_sympy.Mod({self.stringify(call.args, ', ')})"

    def _print_RealCubeRoot(self, call: sympy.Expr) -> str:
        return f"_sympy.real_root({self._print(call.args[0])}, 3)"

    _print_LatticeOp = _print_Function


def sympy_script(
    equations: Hierarchy, replacements: Mapping[Powers, sympy.Expr], notes: Sequence[str]
) -> str:
    """Python that builds `equations`, and after a closure `closures` and `closed_equations`."""
    symbols = [
        *equations.model.point,
        *([TIME] if equations.model.is_timed else []),
        *equations.symbols.values(),
    ]
    taken = {"equations", "closures", "closed_equations"}
    names = {}
    for symbol in symbols:
        name = symbol.name
        others = {other.name for other in symbols} - {name}
        while keyword.iskeyword(name) or name in taken | others:
            name += "_"
        taken.add(name)
        names[symbol] = name
    printer = _Script(names)

    def entries(name: str, sides: Mapping[Powers, sympy.Expr]) -> list[str]:
        rows = (
            f"    {names[equations.symbols[p]]}: {printer.doprint(e)}," for p, e in sides.items()
        )
        return ["", f"{name} = {{", *rows, "}"]

    lines = [f"# {printable(text)}" for text in (f"Model: {equations.model.name}", *notes)]
    lines += ["import sympy as _sympy", ""]
    for symbol, name in names.items():
        kind = ", positive=True" if symbol.is_positive else ", real=True" if symbol == TIME else ""
        lines.append(f'{name} = _sympy.Symbol("{symbol.name}"{kind})')
    derivatives = {p: equations.mean_of(row) for p, row in equations.derivatives.items()}
    lines += entries("equations", derivatives)
    if replacements:
        lines += entries("closures", replacements)
        lines.append(
            "closed_equations = {m: _sympy.S(e).subs(closures) for m, e in equations.items()}"
        )
    return "\n".join([*lines, ""])
