"""Assembling a generated module from evaluators, docstrings and the routines that they need."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import jinja2
import sympy

from fadeout._algebra.text import as_text
from fadeout._codegen.evaluators import Evaluator, formula_evaluator, root_evaluator
from fadeout._codegen.names import call, python_names
from fadeout._codegen.routines import definitions, names_in, needed
from fadeout._theory.formula import Domain, Formula, Root
from fadeout._theory.validity import in_words

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("fadeout._codegen"),
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
    undefined=jinja2.StrictUndefined,
)


class Function(NamedTuple):
    """A public function: its signature, docstring and body, as lines."""

    name: str
    signature: list[str]
    docstring: str
    body: list[str]


def docstring(paragraphs: Iterable[str], indent: int) -> str:
    """Paragraphs wrapped for the inside of a docstring. No text can end it or escape from it."""
    blocks = []
    for paragraph in filter(None, paragraphs):
        lines = paragraph.split("\n") if paragraph.startswith("    ") else [paragraph]
        wrapped = (textwrap.fill(line, 96 - indent, break_on_hyphens=False) for line in lines)
        blocks.append("\n".join(wrapped))
    text = "\n\n".join(blocks).replace("\\", "\\\\").replace('"', '\\"')
    text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return textwrap.indent(text, " " * indent).lstrip()


def _where_it_holds(formula: Formula) -> str:
    needs = in_words([part.domain for part in formula.parts()])
    return f"It needs {needs}." if needs else ""


@dataclass
class Module:
    """A module under construction."""

    numba: bool = False
    evaluators: list[Evaluator] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    constants: list[str] = field(default_factory=list)
    helpers: dict[sympy.Symbol, tuple[Evaluator, str]] = field(default_factory=dict)
    _roots: dict[tuple[str, ...], Evaluator] = field(default_factory=dict)

    def add_formula(
        self,
        formula: Formula,
        accepts: Sequence[sympy.Symbol],
        positional: Sequence[sympy.Symbol] = (),
        chooser: Evaluator | None = None,
    ) -> Evaluator:
        order, helpers = [*positional, *accepts], dict(self.helpers)
        for part in formula.parts():
            if root := part.domain.root:
                helpers[root.symbol] = (self.root_solver(root, part.domain, accepts, chooser), "")
        evaluator = formula_evaluator(formula, order, helpers, self.numba)
        short = not formula.where and len(getattr(formula.form, "top", ())) < 20
        text = formula.text if short else ""
        shown = f"    {text}" if 0 < len(text) < 85 else ""
        about = [
            f"{formula.meaning}.",
            shown,
            f"{formula.caveat} {_where_it_holds(formula)}".strip(),
        ]
        return self.add_evaluator(formula.name, evaluator, about, accepts, positional)

    def root_solver(
        self, root: Root, domain: Domain, order: Sequence[sympy.Symbol], chooser: Evaluator | None
    ) -> Evaluator:
        key = (root.symbol.name, str(root.rank), *map(as_text, root.coefficients))
        if key not in self._roots:
            name = f"_solve_{len(self._roots) + 1}_{root.symbol}"
            chooser = chooser if root.rank is None else None
            self._roots[key] = root_evaluator(name, root, domain.known, order, chooser)
            self.evaluators.append(self._roots[key])
        return self._roots[key]

    def add_evaluator(
        self,
        name: str,
        evaluator: Evaluator,
        about: Sequence[str],
        accepts: Sequence[sympy.Symbol],
        positional: Sequence[sympy.Symbol] = (),
    ) -> Evaluator:
        """Add `evaluator` with a public function that takes keywords and broadcasts."""
        names = python_names([*positional, *accepts])
        ignored = [names[s] for s in (*positional, *accepts) if s not in evaluator.arguments]
        parameters = [f"{names[symbol]}: ArrayLike" for symbol in positional]
        if positional:
            parameters.append("/")
        if accepts:
            parameters.append("*")
        for keyword in (names[symbol] for symbol in accepts):
            kind = "ArrayLike | None = None" if keyword in ignored else "ArrayLike"
            parameters.append(f"{keyword}: {kind}")
        arguments = [evaluator.name, _listed(names[symbol] for symbol in evaluator.arguments)]
        if ignored:
            arguments.append(f"ignored={_listed(ignored)}")
        if evaluator.block:
            arguments.append(f"block={evaluator.block}")
        signature = call(f"def {name}(", parameters, ") -> _Result:", 0)
        body = call("return _evaluate(", arguments)
        self.functions.append(Function(name, signature, docstring(about, 4), body))
        self.evaluators.append(evaluator)
        return evaluator

    def source(self, about: Sequence[str], borrowed: Sequence[str] = ()) -> str:
        """The module's text. `borrowed` has the source of modules whose functions it also
        offers."""
        own = [*self.constants, *("\n".join(evaluator.lines) for evaluator in self.evaluators)]
        extra = [text for source in borrowed for text in definitions(source).values()]
        offered = [name for source in borrowed for name in definitions(source) if name[0] != "_"]
        mentioned = {"_evaluate", "_Result"}.union(*map(names_in, [*own, *extra]))
        routines = needed(mentioned)
        mentioned = mentioned.union(*map(names_in, routines))
        return _TEMPLATES.get_template("module.py.j2").render(
            docstring=docstring(about, 0),
            names=sorted([*(f.name for f in self.functions), *offered], key=_export_order),
            named_tuple="NamedTuple" in mentioned,
            iterator="Iterator" in mentioned,
            special="special" in mentioned,
            numba=any(evaluator.scalar for evaluator in self.evaluators),
            functions=self.functions,
            evaluators=self.evaluators,
            constants=self.constants,
            routines=[*routines, *extra],
        )


def _listed(names: Iterable[str]) -> str:
    return f"[{', '.join(names)}]"


def _export_order(name: str) -> tuple[int, list[str | int]]:
    """The order that Ruff wants in `__all__`: capitals first, and numbers by their value."""
    kind = 0 if name.isupper() and name[1:] else 1 if name[0].isupper() else 2
    return kind, [int(p) if p.isdigit() else p for p in re.split(r"([0-9]+)", name)]
