"""The private functions that do a generated module's arithmetic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from fadeout._algebra.programs.listing import listing
from fadeout._algebra.programs.numpy_printer import NEED_SCIPY, NumpyPrinter
from fadeout._algebra.programs.program import Program
from fadeout._errors import counted
from fadeout._export.codegen.names import call, python_names
from fadeout._export.codegen.straight_line import in_order, relation, straight, symbols_used
from fadeout._theory.formulas.formula import Formula, Root, symbols_of


@dataclass(frozen=True)
class Evaluator:
    """A function of NumPy scalars and of arrays of one length."""

    name: str
    arguments: tuple[sympy.Symbol, ...]
    lines: tuple[str, ...]
    comment: str = ""
    scalar: bool = False  # whether Numba compiles it, as a loop over arrays that fills one more
    block: int | None = None  # points at a time, if the usual number would take too much memory
    optional: frozenset[sympy.Symbol] = frozenset()  # arguments that are NaN if they are not given

    @property
    def signature(self) -> list[str]:
        names = list(python_names(self.arguments, private=True).values())
        names = ["_out_", *(f"_{name}" for name in names)] if self.scalar else names
        return call(f"def {self.name}(", (f"{name}: Any" for name in names), ") -> Any:", 0)

    def called(self, target: str, names: Mapping[sympy.Symbol, str], tail: str = "") -> list[str]:
        return call(f"{target} = {self.name}(", (names[a] for a in self.arguments), f"){tail}")


def _validity(tests: Sequence[str]) -> list[str]:
    lines: list[str] = []
    for test in (f"({test})" for test in tests):
        if lines and len(lines[-1]) + len(test) < 90:
            lines[-1] += f" & {test}"
        else:
            lines.append(f"valid = valid & {test}" if lines else f"valid = {test}")
    return [f"valid = {tests[0]}"] if len(tests) == 1 else lines


def formula_evaluator(
    formula: Formula,
    order: Sequence[sympy.Symbol],
    helpers: Mapping[sympy.Symbol, Evaluator],
    numba: bool,
) -> Evaluator:
    """The evaluator of a closed form. `helpers` has, for each named count, the evaluator that finds
    it."""
    used = symbols_used(formula)
    named = [symbol for symbol in helpers if symbol in used]
    arguments = in_order(used.union(*(helpers[s].arguments for s in named)), order)
    names = python_names([*arguments, *named], private=True)
    code = straight(formula, names)
    (lines, outputs, operations, uses), conditions = code.written(NumpyPrinter(names))
    tests = [f"{names[symbol]} >= 0" for symbol in arguments if symbol.is_positive]
    tests += [*(f"{names[symbol]} < np.inf" for symbol in named), *conditions]
    tests += ["np.abs(value) < np.inf"] * code.is_ratio + ["value >= 0"] * code.is_variance
    prelude = [line for symbol in named for line in helpers[symbol].called(names[symbol], names)]
    scalar = numba and bool(arguments) and not named and uses.isdisjoint(NEED_SCIPY)
    body = [*prelude, *lines, f"value = {outputs[0]}", *_validity(tests)]
    if scalar:
        loads = [f"{names[symbol]} = _{names[symbol]}[_at_]" for symbol in arguments]
        store = "_out_[_at_] = value if valid else np.nan" if tests else "_out_[_at_] = value"
        body = [
            "for _at_ in range(_out_.size):",
            *(f"    {line}" for line in (*loads, *body, store)),
        ]
    else:
        body.append("return np.where(valid, value, np.nan)" if tests else "return value")
    blocks = [helpers[symbol].block for symbol in named if helpers[symbol].block]
    block = min(filter(None, blocks), default=None)
    return Evaluator(
        f"_{formula.name}", arguments, tuple(body), counted(operations, "operation"), scalar, block
    )


def sum_evaluator(
    name: str, terms: Sequence[Evaluator], order: Sequence[sympy.Symbol], is_positive: bool
) -> Evaluator:
    arguments = in_order((symbol for term in terms for symbol in term.arguments), order)
    names = python_names(arguments, private=True)
    lines = [line for at, term in enumerate(terms) for line in term.called(f"t{at}", names)]
    lines.append("value = " + " + ".join(f"t{at}" for at in range(len(terms))))
    lines.append("return np.where(value >= 0, value, np.nan)" if is_positive else "return value")
    block = min((term.block for term in terms if term.block), default=None)
    needed = {s for term in terms for s in term.arguments if s not in term.optional}
    optional = frozenset(arguments) - needed
    return Evaluator(f"_{name}", arguments, tuple(lines), block=block, optional=optional)


def root_evaluator(
    name: str,
    root: Root,
    known: Sequence[sympy.Expr],
    order: Sequence[sympy.Symbol],
    chooser: Evaluator | None,
) -> Evaluator:
    """What finds a named root. Without a rank, `chooser` picks among the stable ones."""
    forms = [*root.coefficients, *(condition.form for condition in root.conditions)]
    used = {symbol for form in forms for symbol in symbols_of(form)}
    arguments = in_order(used.union(chooser.arguments if chooser else ()), order)
    names = python_names([*arguments, root.symbol], private=True)
    program = Program(names, known)
    own = names[root.symbol]
    printer = NumpyPrinter(names)
    given = [entry for row in root.matrix for entry in row] or root.coefficients
    lines, outputs, *_ = listing(program, list(map(program.accurate, given)), printer)
    if root.matrix:
        return Evaluator(name, arguments, (*lines, *call("return _matrix_radius(", outputs)))
    lines += call("roots = _real_roots(", outputs)
    if root.state is not None:
        margins = [program.accurate(condition.form) for condition in root.conditions]
        more, outputs, *_ = listing(program, margins, printer)
        lines += [f"{own} = roots.T", *more]
        lines += _validity(
            [
                f"{own} > 0",
                *(
                    f"{code} {relation(c)} 0"
                    for code, c in zip(outputs, root.conditions, strict=True)
                ),
            ]
        )
        lines.append(f"roots = np.where(valid, {own}, np.nan).T")
    if chooser:
        lines += call(
            f"return {chooser.name}(", ["roots", *(names[a] for a in chooser.arguments[1:])]
        )
    elif root.required:
        lines.append(f"return roots[:, {root.rank}]")
    else:
        lines.append(f"return _ranked_root(roots, {root.rank})")
    return Evaluator(name, arguments, tuple(lines), block=chooser.block if chooser else None)
