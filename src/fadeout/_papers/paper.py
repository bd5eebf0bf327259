"""What a module in derivations/ fills in: a paper's models, results and claims."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import sympy

from fadeout._algebra.ratio import Point
from fadeout._errors import unknown
from fadeout._model.model import Model
from fadeout._papers import claims
from fadeout._papers.claims import Finding
from fadeout._theory.derivation import Derivation
from fadeout._theory.derive import derive
from fadeout._theory.formula import Domain, Form, Formula, symbols_of, value_of
from fadeout._theory.limit import Limit

# A paper's algebra takes seconds. Its results must not depend on how busy the machine is.
_PATIENCE = 1800.0


class Entry(NamedTuple):
    """One line of the ledger. The verdict is reproduced, corrected or approximation."""

    paper: str
    ref: str
    verdict: str
    what: str
    relation: str
    printed: str
    derived: str
    counterexample: Mapping[str, Any] | None
    limit: str | None
    remark: str


@dataclass(frozen=True)
class Result:
    """A formula that is typeset, and also generated if it `accepts` parameters."""

    formula: Formula
    accepts: tuple[sympy.Symbol, ...] | None
    positional: tuple[sympy.Symbol, ...] = ()


@dataclass
class Chapter:
    title: str
    model: Model | None
    results: list[Result] = field(default_factory=list)


@dataclass
class Paper:
    """A paper being reproduced. `example` has a value for every symbol that its claims use."""

    name: str
    citation: str
    chapters: list[Chapter] = field(default_factory=list)
    ledger: list[Entry] = field(default_factory=list)
    example: dict[sympy.Symbol, Any] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)  # LaTeX for names, as in the paper
    accepts: tuple[sympy.Symbol, ...] = ()  # what the next generated functions take
    fixed: dict[Any, Any] = field(default_factory=dict)  # the values behind claims without symbols
    routines: str = ""  # the source of numeric functions that have no closed form

    def chapter(self, title: str, model: Model | None = None) -> None:
        """Start a section of the document, with the model's table if one is given."""
        self.chapters.append(Chapter(title, model))
        if model is not None:
            self.example |= model._point
            self.accepts = tuple(model._point)

    def derive(self, title: str, model: Model, level: int | None = None) -> Derivation:
        self.chapter(title, model)
        return derive(model, level=level, timeout=_PATIENCE)

    def result(
        self,
        name: str,
        latex: str,
        formula: Formula,
        meaning: str | None = None,
        form: Form = None,
        positional: Sequence[sympy.Symbol] = (),
    ) -> Formula:
        """Add a function and a macro. With `form`, `formula` gives only the domain and the
        caveat."""
        if form is not None:
            parts = (part for part in formula.parts() if part.symbol in symbols_of(form))
            formula = replace(formula, form=form, where=tuple(parts), shown=None, is_variance=False)
        formula = replace(formula, name=name, latex=latex, meaning=meaning or formula.meaning)
        self.chapters[-1].results.append(Result(formula, self.accepts, tuple(positional)))
        return formula

    def __getitem__(self, name: str) -> Formula:
        """A result that has been added."""
        return next(r.formula for c in self.chapters for r in c.results if r.formula.name == name)

    def display(self, name: str, latex: str, meaning: str, form: Any) -> None:
        """Add a macro for what needs no function: an expression, a matrix (also as lists), or a
        dictionary from left sides in LaTeX to expressions."""
        formula = Formula(name, meaning, form, Domain(dict(self.example)), latex=latex)
        self.chapters[-1].results.append(Result(formula, None))

    def _enter(
        self, ref: str, what: str, relation: str, texts: Iterable[str], found: Finding, remark: str
    ) -> None:
        printed, derived = texts
        evidence = (found.counterexample, found.limit, remark)
        self.ledger.append(
            Entry(self.name, ref, found.verdict, what, relation, printed, derived, *evidence)
        )

    def identity(
        self,
        ref: str,
        what: str,
        printed: Any,
        derived: Any,
        remark: str = "",
        *,
        mended: Any = None,
        assuming: str = "",
    ) -> None:
        """The paper says that `printed` is `derived`.

        `mended` is the printed form after the fix that `remark` describes, and must be right. With
        `assuming`, both sides rest on that assumption, so agreement makes an approximation.
        """
        found = claims.judge_identity(printed, derived, self.example)
        if (
            mended is not None
            and claims.judge_identity(mended, derived, self.example).counterexample
        ):
            raise AssertionError(f"the mended form of {self.name} {ref} is wrong too")
        if found.counterexample and not found.counterexample["at"]:
            at = {str(name): float(value) for name, value in self.fixed.items()}
            found = found._replace(counterexample={**found.counterexample, "at": at})
        if assuming and found.verdict == "reproduced":
            found = Finding("approximation", limit=assuming)
        texts = (claims.shown(side, found.entry, self.example) for side in (printed, derived))
        self._enter(ref, what, "identity", texts, found, remark)

    def leading_order(
        self, ref: str, what: str, printed: Any, exact: Any, limit: Limit, remark: str = ""
    ) -> None:
        """The paper says that printed/exact tends to 1."""
        found = claims.judge_leading_order(printed, exact, limit, self.example)
        texts = (claims.shown(side, found.entry, self.example) for side in (printed, exact))
        self._enter(ref, what, "leading order", texts, found, remark)

    def rounded(
        self,
        ref: str,
        what: str,
        printed: str,
        derived: Any,
        at: Point,
        remark: str = "",
        *,
        cut: bool = False,
    ) -> None:
        """The paper gives the number `printed` for `derived` at the values `at`."""
        (form,) = claims.entries(derived)
        value = float(value_of(form, {**self.example, **at}))
        found = claims.REPRODUCED
        if claims.wrong_digits([printed], [value], cut):
            found = claims.counterexample(at, float(printed), value)
        self._enter(ref, what, "rounded number", (printed, f"{value:.6g}"), found, remark)

    def table(self, ref: str, what: str, printed: str, derived: Sequence[Sequence[float]]) -> None:
        """The paper prints these rounded numbers, a row to a line."""
        cells, width = printed.split(), len(derived[0])
        values = [value for row in derived for value in row]
        wrong, found, remark = claims.wrong_digits(cells, values), claims.REPRODUCED, ""
        if wrong:
            place = dict(zip(("row", "column"), divmod(wrong[0], width), strict=True))
            found = claims.counterexample(place, float(cells[wrong[0]]), values[wrong[0]])
            listed = "; ".join(
                f"{divmod(at, width)} is {values[at]:.4f}, not {cells[at]}" for at in wrong
            )
            remark = (
                f"{len(wrong)} of {len(cells)} cells differ"
                + f": {listed}" * (len(wrong) < 5)
                + "."
            )
        texts = (" ".join(cells), " ".join(f"{value:.4f}" for value in values))
        self._enter(ref, what, "rounded number", texts, found, remark)

    def statement(
        self,
        ref: str,
        what: str,
        cases: Iterable[tuple[Mapping[Any, Any], Any, Any]],
        holds: Callable[[Any, Any], Any],
        remark: str = "",
    ) -> None:
        """The paper says that `holds(printed, derived)` in each case, given as (at, printed,
        derived)."""
        tried = list(cases)
        failed = next((case for case in tried if not holds(*case[1:])), None)
        found = claims.REPRODUCED if failed is None else claims.counterexample(*failed)
        outcome = f"holds in all {len(tried)} cases tried" if failed is None else "fails"
        self._enter(ref, what, "statement", (what, outcome), found, remark)

    def tendency(
        self, ref: str, what: str, printed: float, by_size: Mapping[int, float], size: str
    ) -> None:
        """The paper gives `printed` for what is `by_size` in finite populations."""
        values = ", ".join(f"{value:.2f} at {size} = {n}" for n, value in by_size.items())
        found = claims.judge_tendency(printed, by_size, size)
        self._enter(ref, what, "leading order", (f"{printed:g}", values), found, f"It is {values}.")


def paper_names(only: str | None = None) -> list[str]:
    """The modules of the derivations package, or just the one that is asked for."""
    package = import_module("fadeout_derivations")
    names = sorted(
        found.name for found in pkgutil.iter_modules(package.__path__) if not found.ispkg
    )
    if only is not None and only not in names:
        raise unknown("paper", only, names)
    return names if only is None else [only]


@cache
def reproduced(name: str) -> Paper:
    module = import_module(f"fadeout_derivations.{name}")
    paper = Paper(name, module.CITATION)
    module.reproduce(paper)
    return paper
