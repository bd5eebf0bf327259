"""Asymptotic forms of formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy

from fadeout._algebra.ratio import Ratio
from fadeout._algebra.series import general_terms, is_rational_in, rational_terms
from fadeout._algebra.text import as_text
from fadeout._errors import InputError, located, unknown
from fadeout._model.expressions import names_in, parse, symbol
from fadeout._model.model import Model
from fadeout._model.spelling import normalise
from fadeout._theory.formula import Form, Formula, as_expression, as_ratio, substituted, value_of
from fadeout._theory.scaling import Missing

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
        return ", then ".join([first + f" along {path}" * bool(path), *later])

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
                terms = _by_sympy(as_expression(form), variable, target, count)
            form = terms[0] if len(terms) == 1 else sympy.Add(*map(as_expression, terms))
        return form


def tending(
    *steps: tuple[sympy.Symbol, object], along: Mapping[sympy.Symbol, sympy.Expr] = {}
) -> Limit:
    return Limit(tuple((x, sympy.S(to)) for x, to in steps), tuple(along.items()))


def _by_sympy(expr: sympy.Expr, variable: sympy.Symbol, target: sympy.Expr, count: int) -> Form:
    try:
        return general_terms(expr, variable, target, count)
    except (NotImplementedError, ValueError, sympy.PoleError):
        raise Missing(f"it has no expansion in powers of {variable}") from None


def asymptotic(formula: Formula, limit: Limit) -> Formula:
    """The asymptotic form of a formula, which holds where the formula does near the limit."""
    domain, root = formula.domain, formula.domain.root
    if domain.solved or (root and root.radical is None):
        raise Missing("the level has no closed form to expand")
    if root or formula.where:
        conditions = [
            replace(c, form=substituted(c.form, formula.replacements)) for c in domain.conditions
        ]
        domain = replace(domain, root=None, conditions=tuple(conditions))
        formula = replace(formula, form=formula.expression, where=(), domain=domain)
    point = _point_on_path(formula, limit)
    if limit.along:
        formula = formula.specialised(dict(limit.along), point)
    leading = replace(limit, along=(), terms=1)
    conditions = [replace(c, form=leading.of(c.form)) for c in formula.domain.conditions]
    domain = replace(formula.domain, point=point, conditions=()).requiring(conditions)
    for condition in domain.conditions:
        if isinstance(condition.form, Ratio) and not condition.form.symbols:
            raise Missing(f"as {limit}, the level stops being positive and stable")
    form = replace(limit, along=()).of(formula.form)
    return replace(formula, form=form, domain=domain, caveat=f"{formula.caveat} {limit.caveat}")


def _point_on_path(formula: Formula, limit: Limit) -> dict[sympy.Expr, sympy.Expr]:
    """The example values, with those of the path's new parameters that put it through them."""
    point = dict(formula.domain.point)
    for variable, path in limit.along:
        for new in sorted(path.free_symbols - point.keys(), key=str):
            slope = path.diff(new)
            point[new] = sympy.S.One
            if not slope.has(new) and path.free_symbols <= point.keys() and value_of(slope, point):
                point[new] += (point[variable] - path.xreplace(point)) / slope.xreplace(point)
    return point


def read_limit(
    model: Model, steps: Sequence[tuple[str, object]], along: Mapping[str, str], terms: int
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
