"""The named quantities that results may be written in: reproduction numbers and definitions."""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from fadeout._algebra.linear import inverse_column
from fadeout._algebra.rational_functions import Point, Ratio
from fadeout._algebra.simplify.shortening import Unit
from fadeout._export.notation.equations import Equation
from fadeout._export.notation.layout import Layout, usable_definitions
from fadeout._export.notation.symbols import name_latex
from fadeout._model.expressions import symbol
from fadeout._model.table import Table
from fadeout._runtime.missing import MissingResult
from fadeout._theory.formulas.formula import Form, as_expression, as_ratio
from fadeout._theory.results.records import Results


def is_the_models(model: Table, name: str) -> bool:
    """Whether the model has a use of its own for the name of a result."""
    return name in model.symbols or name in model.definitions


def _is_plain(form: Form) -> bool:
    """Whether it is a rational function of the parameters, and of functions such as exp."""
    return isinstance(form, Ratio) and not any(
        g.has(sympy.Max, sympy.Min) or (g.is_Pow and g.exp.is_Rational)
        for side in (form.top, form.bottom)
        for g in form.field.used(side)
    )


def reproduction_numbers(result: Results) -> dict[sympy.Symbol, Ratio]:
    """R0, or where that is a root or a maximum the shortest type reproduction numbers."""
    if result.limit and not result.keeps_R0:
        return {}
    numbers: dict[sympy.Symbol, Ratio] = {}
    types = [name for name in result.invasion_formulas if name.startswith("Rtype_")]
    types.sort(key=lambda name: len(as_ratio(result.formulas[name].form)))
    for name in ("R0", *types) if "R0" in result.formulas else ():
        formula = result.formulas[name]
        if formula.domain.root or not _is_plain(ratio := as_ratio(formula.form)):
            continue
        if ratio.expression.is_Atom or any(
            not as_ratio(ratio.expression - r.expression) for r in numbers.values()
        ):
            if name == "R0":
                break
            continue
        meant = result.model.definitions.get(name, result.model.symbols.get(name))
        if meant is None or not as_ratio(meant - ratio.expression):
            numbers[symbol(name)] = ratio
        # A root has one number behind it, and a maximum one for each strain.
        if numbers and not as_expression(result.formulas["R0"].form).has(sympy.Max):
            break
    return dict(list(numbers.items())[:3])


def with_own_names(result: Results, lines: Sequence[Equation]) -> list[Equation]:
    """A reproduction number that is the root of a polynomial is called by its own name."""
    names = {
        formula.domain.root.symbol: symbol(name)
        for name, formula in result.threshold_formulas.items()
        if formula.domain.root and as_expression(formula.form) == formula.domain.root.symbol
        if not is_the_models(result.model, name)
    }
    if not names:
        return list(lines)
    latex = {line.name: line.latex for line in lines}
    roots = {root.name: name.name for root, name in names.items()}
    renamed = []
    for line in lines:
        if (name := roots.get(line.name)) is not None:
            renamed.append(replace(line, name=name, latex=latex.get(name, name_latex(name))))
        elif line.expr is None:
            renamed.append(line)
        elif line.expr.xreplace(names) != symbol(line.name):
            where = [(part, meaning.xreplace(names)) for part, meaning in line.where]
            renamed.append(replace(line, expr=line.expr.xreplace(names), where=where))
    return renamed


def own_units(model: Table, point: Point) -> list[Unit]:
    definitions = usable_definitions(model).items()
    return [
        Unit(symbol(name), value, 0.95)
        for name, value in definitions
        if value.free_symbols <= point.keys() and value.free_symbols
    ]


def exit_rates(result: Results) -> list[sympy.Expr]:
    """The infected states' total exit rates that are more than sums of parameters."""
    exits = () if isinstance(result.next_generation, MissingResult) else result.next_generation["V"]
    rates = (row[at] for at, row in enumerate(exits))
    long = (
        r for r in rates if r.bottom.is_one() and 2 < len(r.top) < 9 and r.top.total_degree() > 1
    )
    tidied = (
        Layout(len, 1).tidy(r, result.model.point, result.formulas["R0"].domain.known)
        for r in long
        if _is_plain(r)
    )
    return [rate for rate in dict.fromkeys(tidied) if rate.is_Add]


def routes(result: Results) -> tuple[Ratio, ...]:
    """If all new infections enter one state: what each infectious state adds to R0."""
    if isinstance(result.next_generation, MissingResult):
        return ()
    births = result.next_generation["F"]
    exits = result.next_generation["V"]
    born = [at for at, row in enumerate(births) if any(row)]
    field = births[0][0].field
    if len(born) != 1 or sum(map(bool, births[born[0]])) < 2:
        return ()
    times = inverse_column(exits, range(len(exits)), born[0])
    terms = tuple(rate * times[at] for at, rate in enumerate(births[born[0]]) if rate)
    gap = sum(terms, field(0)).expression - as_expression(result.formulas["R0"].form)
    return () if as_ratio(gap) else terms
