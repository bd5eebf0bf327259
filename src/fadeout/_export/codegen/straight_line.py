"""A formula with its conditions as a straight-line program, for any language."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import sympy

from fadeout._algebra.programs.listing import Listing, Printer, listing
from fadeout._algebra.programs.program import Program
from fadeout._algebra.rational_functions import Ratio
from fadeout._theory.formulas.formula import Condition, Formula, symbols_of


def in_order(
    symbols: Iterable[sympy.Symbol], order: Sequence[sympy.Symbol]
) -> tuple[sympy.Symbol, ...]:
    wanted = set(symbols)
    return tuple(symbol for symbol in order if symbol in wanted)


def _conditions(formula: Formula) -> list[Condition]:
    return list({id(c): c for part in formula.parts() for c in part.domain.conditions}.values())


def _held(formula: Formula) -> list[sympy.Expr]:
    return list(dict.fromkeys(expr for part in formula.parts() for expr in part.domain.held))


def symbols_used(formula: Formula) -> set[sympy.Symbol]:
    """Parameters and named counts. None is asked for just to test its range."""
    parts = formula.parts()
    used = formula.parameters
    used |= {s for c in _conditions(formula) if c.strict for s in symbols_of(c.form)}
    used |= {symbol for expr in _held(formula) for symbol in expr.free_symbols}
    used |= {p.domain.root.symbol for p in parts if p.domain.root}
    return used | {s for p in parts for s, _ in p.domain.solved[:1]}


@dataclass(frozen=True)
class Straight:
    """The value holds where each of `tests` stands in its relation to 0."""

    program: Program
    value: int
    tests: dict[int, str]
    is_ratio: bool  # then it must be finite
    is_variance: bool

    def written(self, printer: Printer) -> tuple[Listing, list[str]]:
        """Statements whose first output is the value, and the tests."""
        code = listing(self.program, [self.value, *self.tests], printer)
        pairs = zip(code.outputs[1:], self.tests.values(), strict=True)
        return code, [f"{output} {relation} 0" for output, relation in pairs]


def relation(condition: Condition) -> str:
    return ">" if condition.strict else ">="


def straight(formula: Formula, inputs: Collection[sympy.Symbol]) -> Straight:
    parts = formula.parts()
    program = Program(inputs, dict.fromkeys(k for part in parts for k in part.domain.known))
    for part in parts:
        program.bound[part.symbol] = program.accurate(part.form)
    conditions = [c for c in _conditions(formula) if symbols_of(c.form) <= set(inputs)]
    margins = {
        program.accurate(c.form): relation(c) for c in sorted(conditions, key=lambda c: c.strict)
    }
    tests = {program.as_written(expr): "==" for expr in _held(formula)} | margins
    is_ratio = isinstance(formula.form, Ratio)
    return Straight(program, program.bound[formula.symbol], tests, is_ratio, formula.is_variance)
