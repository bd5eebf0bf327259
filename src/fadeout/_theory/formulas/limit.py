"""A limit: which parameters tend where, and in what order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from fadeout._algebra.series import general_terms, is_rational_in, rational_terms
from fadeout._algebra.text import as_text
from fadeout._errors import InputError, located, unknown
from fadeout._model.expressions import names_in, parse, symbol
from fadeout._model.spelling import normalise
from fadeout._model.table import Table
from fadeout._runtime.missing import Missing
from fadeout._theory.formulas.formula import Form, as_expression, as_ratio, substituted

MAX_TERMS = 20


@dataclass(frozen=True)
class Limit:
    """Parameters that tend to their targets one after another, on the path `along`."""

    steps: tuple[tuple[sympy.Symbol, sympy.Expr], ...]
    along: tuple[tuple[sympy.Symbol, sympy.Expr], ...] = ()
    terms: int = 1  # in the last step; the others keep their leading term

    def __str__(self) -> str:
        first, *later = (f"{x} -> {as_text(to)}" for x, to in self.steps)
        path = ", ".join(f"{x} = {as_text(value)}" for x, value in self.along)
        return ", then ".join([f"{first} along {path}" if path else first, *later])

    @property
    def caveat(self) -> str:
        kept = "the leading term" if self.terms == 1 else f"the first {self.terms} terms"
        return f"It keeps {kept} as {self}."

    def of(self, form: Form) -> Form:
        """The asymptotic form of `form`."""
        form = substituted(form, dict(self.along))
        for step, (variable, target) in enumerate(self.steps, 1):
            count = self.terms if step == len(self.steps) else 1
            if is_rational_in(ratio := as_ratio(form), variable):
                terms = rational_terms(ratio, variable, target, count)
            else:
                terms = terms_by_sympy(as_expression(form), variable, target, count)
            form = terms[0] if len(terms) == 1 else sympy.Add(*map(as_expression, terms))
        return form


def tending(
    *steps: tuple[sympy.Symbol, object], along: Mapping[sympy.Symbol, sympy.Expr] = {}
) -> Limit:
    return Limit(tuple((x, sympy.S(to)) for x, to in steps), tuple(along.items()))


def terms_by_sympy(
    expr: sympy.Expr, variable: sympy.Symbol, target: sympy.Expr, count: int, side: int = 1
) -> list[sympy.Expr]:
    try:
        return general_terms(expr, variable, target, count, side)
    except (NotImplementedError, ValueError, TypeError, sympy.PoleError):
        raise Missing(f"it has no expansion in powers of {variable}") from None


def read_limit(
    model: Table, steps: Sequence[tuple[str, object]], along: Mapping[str, str], terms: int
) -> Limit:
    """A Limit from a user's text. A path may bring in new parameters."""
    names = {name: model.symbols[name] for name in model.parameters}
    if not steps:
        raise InputError("a limit needs a parameter and its target, such as alpha=oo")
    if not 1 <= terms <= MAX_TERMS:
        raise InputError(f"the number of terms must be between 1 and {MAX_TERMS}")

    def take(name: str) -> sympy.Symbol:
        if normalise(name) not in names:
            raise unknown("parameter", name, names)
        return names.pop(normalise(name))

    with located("along"):
        moved = [take(name) for name in along]
        taken = {*model.symbols, *model.definitions, *model.observables}
        names |= {n: symbol(n) for text in along.values() for n in names_in(text) if n not in taken}
        path = tuple(zip(moved, (parse(text, names) for text in along.values()), strict=True))
    limits = []
    with located("limit"):
        for name, target in steps:
            infinite = str(target).strip().lower() in ("oo", "inf", "infinity", "∞")
            limits.append((take(name), sympy.oo if infinite else parse(target, names)))
    return Limit(tuple(limits), path, terms)
