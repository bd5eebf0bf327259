"""What the targets R and C share: which functions they get, and their private routines."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isqrt
from typing import NamedTuple

import sympy

from fadeout._algebra.programs.listing import ATOM, Code, listing
from fadeout._algebra.programs.numpy_printer import NumpyPrinter
from fadeout._algebra.programs.program import Node, Operation, Program
from fadeout._export.codegen.module import Module, Recipe
from fadeout._export.codegen.straight_line import (
    Straight,
    in_order,
    relation,
    straight,
    symbols_used,
)
from fadeout._theory.formulas.formula import Root, symbols_of

_ALIKE = ("sqrt", "exp", "expm1", "log", "log1p", "cos", "sin", "tanh", "acos", "atan")
CALLS = {Operation[name.upper()]: name for name in (*_ALIKE, "floor")}


@dataclass(frozen=True)
class Language:
    """A printer. Its operators are Python's, and `calls` has its functions."""

    names: Mapping[sympy.Expr, str]
    calls: Mapping[Operation, str]
    assignment: str

    def spell(self, node: Node, operands: Sequence[Code]) -> Code:
        if node.operation in self.calls:
            return Code(
                f"{self.calls[node.operation]}({', '.join(c.text for c in operands)})", ATOM
            )
        return NumpyPrinter(self.names).spell(node, operands)

    def overhead(self, node: Node) -> int:
        return len(self.calls.get(node.operation, "")) + 5

    def assign(self, name: str, code: str) -> str:
        return self.assignment.format(name, code)


class Body(NamedTuple):
    """A private routine in some language. It first takes each of `found` from another routine."""

    name: str
    kind: str  # "formula", "sum", "root", "radius", "sieve" or "final"
    arguments: tuple[sympy.Symbol, ...]
    callees: dict[str, Body]
    lines: list[str]
    outputs: list[str]  # the value, or the parts of a polynomial, matrix or final-size equation
    tests: list[str]
    is_ratio: bool = False
    is_variance: bool = False
    rank: int = 0  # for a root: as in `Root`, or -2 for one that must be the only one
    required: bool = False
    sieve: Body | None = None  # for a root: NaN unless a candidate meets its conditions

    @property
    def temporaries(self) -> list[str]:
        return list(dict.fromkeys(line.split()[0] for line in self.lines))


CANDIDATE = "candidate"


class Translation:
    """A module's closed forms as bodies, each after those that it uses."""

    def __init__(self, module: Module, language: Language) -> None:
        self.module = module
        self.language = language
        self.bodies: dict[object, Body] = {}
        self.functions: list[tuple[Recipe, Body]] = []
        for recipe in module.recipes:
            if (body := self._body(recipe)) is not None:
                self.bodies[recipe.name] = body
                self.functions.append((recipe, body))
        offered = {recipe.name for recipe, _ in self.functions}
        self.left_out = [f.name for f in module.functions if f.name not in offered]

    def _printer(self, local: Mapping[sympy.Symbol, str]) -> Language:
        return replace(self.language, names={**self.language.names, **local})

    def _name(self, wanted: str) -> str:
        return f"{re.sub(r'[^A-Za-z0-9_]', '', wanted)}_{len(self.bodies) + 1}"

    def _body(self, recipe: Recipe) -> Body | None:
        order = [*recipe.positional, *recipe.accepts]
        if (formula := recipe.formula) is None:
            if not recipe.terms or not self.bodies.keys() >= set(recipe.terms):
                return None
            callees = {f"term{at}": self.bodies[name] for at, name in enumerate(recipe.terms, 1)}
            arguments = in_order((s for body in callees.values() for s in body.arguments), order)
            value = [" + ".join(callees)]
            return Body(
                self._name(recipe.name),
                "sum",
                arguments,
                callees,
                [],
                value,
                [],
                False,
                recipe.is_positive,
            )
        named: dict[sympy.Symbol, Body | None] = {}
        for domain in (part.domain for part in formula.parts()):
            if domain.root:
                named[domain.root.symbol] = self._root(domain.root, domain.known, order)
            named |= {symbol: self._final(symbol, order) for symbol, _ in domain.solved}
        if not all(named.values()):
            return None
        local = {symbol: f"level{at}" for at, symbol in enumerate(named, 1)}
        callees = {local[symbol]: body for symbol, body in named.items() if body}
        used = symbols_used(formula).union(*(body.arguments for body in callees.values()))
        arguments = in_order(used, order)
        body = self._formula(recipe.name, straight(formula, [*arguments, *local]), arguments, local)
        return body._replace(
            callees=callees, tests=[*body.tests, *(f"{n} > -1e300" for n in callees)]
        )

    def _formula(
        self,
        name: str,
        code: Straight,
        arguments: tuple[sympy.Symbol, ...],
        local: Mapping[sympy.Symbol, str],
    ) -> Body:
        printer = self._printer(local)
        written, tests = code.written(printer)
        tests = [*(f"{printer.names[s]} >= 0" for s in arguments if s.is_positive), *tests]
        flags = code.is_ratio, code.is_variance
        return Body(
            self._name(name),
            "formula",
            arguments,
            {},
            written.lines,
            written.outputs[:1],
            tests,
            *flags,
        )

    def _root(
        self, root: Root, known: Sequence[sympy.Expr], order: Sequence[sympy.Symbol]
    ) -> Body | None:
        """Where Python would follow the ODE to choose among equilibria, this has NaN."""
        key = root.symbol, root.rank, tuple(c.expression for c in root.coefficients)
        if key in self.bodies:
            return self.bodies[key]
        contest = self.module.contest if root.rank is None else "never"
        threshold = self.bodies.get("R0") if contest == "below the threshold" else None
        if contest != "never" and threshold is None:
            return None
        forms = [*root.coefficients, *(condition.form for condition in root.conditions)]
        used = {symbol for form in forms for symbol in symbols_of(form)}
        arguments = in_order(used.union(threshold.arguments if threshold else ()), order)
        sieve = None
        program = Program([*arguments, root.symbol], known)
        if root.state is not None:
            equilibrium = program.bound[root.symbol]
            tests = {program.accurate(c.form): relation(c) for c in root.conditions} | {
                equilibrium: ">"
            }
            code = Straight(program, equilibrium, tests, False, False)
            sieve = self._formula("stable", code, arguments, {root.symbol: CANDIDATE})._replace(
                kind="sieve"
            )
            self.bodies[key, "sieve"] = sieve
        given = [entry for row in root.matrix for entry in row] or root.coefficients
        code_of = listing(program, list(map(program.accurate, given)), self.language)
        callees = {"threshold": threshold} if threshold else {}
        rank = -2 if root.rank is None else root.rank
        body = Body(
            self._name("root"),
            "radius" if root.matrix else "root",
            arguments,
            callees,
            *code_of[:2],
            ["threshold >= 1"] * len(callees),
        )
        self.bodies[key] = body._replace(rank=rank, required=root.required, sieve=sieve)
        return self.bodies[key]

    def _final(self, root: sympy.Symbol, order: Sequence[sympy.Symbol]) -> Body | None:
        if root not in self.bodies and (parts := self.module.final_equations.get(root)):
            arguments = in_order(sympy.Tuple(*parts).free_symbols, order)
            program = Program(arguments)
            code = listing(program, list(map(program.as_written, parts)), self.language)
            self.bodies[root] = Body(self._name("final"), "final", arguments, {}, *code[:2], [])
        return self.bodies.get(root)

    @property
    def degree(self) -> int:
        return max(len(body.outputs) - 1 for body in self.bodies.values() if body.kind == "root")

    @property
    def order(self) -> int:
        """Of the largest matrix."""
        return max(isqrt(len(b.outputs)) for b in self.bodies.values() if b.kind == "radius")

    def calls(self, routine: str) -> bool:
        texts = (text for b in self.bodies.values() for text in (*b.lines, *b.outputs, *b.tests))
        return any(f"{routine}(" in text for text in texts)

    def has(self, kind: str) -> bool:
        return any(body.kind == kind for body in self.bodies.values())


def left_out_note(names: Sequence[str]) -> str:
    listed = ", ".join(names if len(names) <= 40 else [*names[:30], f"and {len(names) - 30} more"])
    return f"Left out, as only the Python targets can solve for them: {listed}." if names else ""


def comment_lines(paragraphs: Sequence[str], escaped: Mapping[str, str]) -> Iterator[str]:
    """Wrapped lines of printable ASCII, with an empty one between paragraphs."""
    for at, paragraph in enumerate(filter(None, paragraphs)):
        yield from [""] * bool(at)
        for line in paragraph.split("\n") if paragraph.startswith("    ") else [paragraph]:
            line = "".join(
                c if c.isascii() and c.isprintable() else f"<U+{ord(c):04X}>" for c in line
            )
            for old, new in escaped.items():
                line = line.replace(old, new)
            yield from textwrap.wrap(line, 94, break_on_hyphens=False, break_long_words=False)
