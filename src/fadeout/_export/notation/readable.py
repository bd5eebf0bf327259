"""A derivation's formulas as an author would write them: in R0, and with recurring sums named."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from weakref import WeakKeyDictionary

import sympy

from fadeout._algebra.evaluate import Precise, evaluate, exact
from fadeout._algebra.rational_functions import Field, Point, Ratio, product
from fadeout._algebra.simplify.shortening import Shortener, Unit, recurring_sums
from fadeout._algebra.simplify.size import operations, terms
from fadeout._analysis.derivation import queries
from fadeout._export.notation.common_sums import Key, with_names
from fadeout._export.notation.glossary import Blank
from fadeout._export.notation.layout import Layout, usable_definitions
from fadeout._export.notation.vocabulary import (
    exit_rates,
    is_the_models,
    own_units,
    reproduction_numbers,
    routes,
)
from fadeout._model.expressions import symbol
from fadeout._model.table import Table
from fadeout._numerics.tolerances import PRECISE_ROUNDING, PRECISE_ZERO
from fadeout._runtime.missing import MissingResult, attempt_each
from fadeout._runtime.work import TooLong, allowance
from fadeout._theory.formulas.formula import Form, as_expression, as_ratio, value_of
from fadeout._theory.results.records import Results

_WORK = 20e6  # units for the whole search, whatever the timeout
_MOST_SUMS = 5
_SMALL_MODEL = 45  # terms in its longest formula; it keeps gamma + mu written out
_ROUTES_MAY_COST = 1.8
_QUICK = 150
_MOST_TERMS = 3_000


@dataclass(frozen=True)
class Readable:
    """Short forms by result, or by matrix, row and column. What is not here keeps its raw form."""

    forms: Mapping[Key, sympy.Expr]
    abbreviations: Mapping[sympy.Symbol, sympy.Expr]
    thresholds: Mapping[sympy.Symbol, Ratio]  # the reproduction numbers among them
    missing: Mapping[str, MissingResult]  # says so if the search was stopped before its end


@dataclass(frozen=True)
class _Job:
    key: Key
    form: Form
    hints: tuple[Ratio, ...] = ()
    basic: bool = False  # whether it must do without reproduction numbers
    series: bool = False  # whether its terms must stay apart, as those of different orders do
    routes: tuple[Ratio, ...] = ()  # terms that add up to it, and each mean something

    @property
    def size(self) -> int:
        return terms(self.form)

    @property
    def is_rational(self) -> bool:
        """Otherwise SymPy simplifies its roots and maxima by the signs that it assumes."""
        parts = self.form.field.generators if isinstance(self.form, Ratio) else [self.form]
        return all(part.is_rational_function() for part in parts)


_KNOWN: WeakKeyDictionary[Results, dict[int, Readable]] = WeakKeyDictionary()


def readable_forms(result: Results, long: bool = True) -> Readable:
    """They are searched for when they are first shown, in the time that the derivation left.
    Without `long`, formulas are passed over that could never become short."""
    known = _KNOWN.setdefault(result, {})
    most = _MOST_TERMS if long else _QUICK
    if most not in known:
        known[most] = _search(result, most)
    return known[most]


def _search(result: Results, most: int) -> Readable:
    jobs = sorted((j for j in _jobs(result) if j.size <= most), key=lambda job: job.size)
    if result.order > 1:
        # A sum of terms is only as readable as they are.
        keys = {job.key for job in jobs}
        sums = (
            (j, result.formulas[str(j.key)].where) for j in jobs if j.key in result.moment_formulas
        )
        long = {j.key for j, terms in sums if any(term.name not in keys for term in terms)}
        jobs = [job for job in jobs if job.key not in long]
    point = {s: v for f in result.formulas.values() for s, v in f.domain.point.items()}
    parts = {part.symbol: part for f in result.formulas.values() for part in f.where}
    point = {**point, **result.model.point, **{s: exact(p.value()) for s, p in parts.items()}}
    numbers = reproduction_numbers(result)
    own = own_units(result.model, point)
    own = [unit for unit in own if unit.symbol not in numbers]
    units = [*own, *_sums(result, jobs, own, point)]
    work = result.model, jobs, units, numbers, point
    shortened, failure = attempt_each(
        result.budget.resumed().stream(_shortest_first, *work) if jobs else ()
    )
    short_forms = dict(shortened)
    named = {unit.symbol: unit.value for unit in units}
    named |= {n: short_forms.get(n.name, ratio.tidy(point)) for n, ratio in numbers.items()}
    short_forms |= _alike(jobs, short_forms)
    usable = [name for name in result.formulas if not is_the_models(result.model, name)]
    used = set().union(*(form.free_symbols for form in short_forms.values()))
    earlier = {s: symbol(p.name) for s, p in parts.items() if p.name in usable and s in used}
    short_forms = {key: form.xreplace(earlier) for key, form in short_forms.items()}
    for part, name in earlier.items():
        named.setdefault(name, short_forms.get(name.name, parts[part].expression))
    written_out = {unit.symbol for unit in units if unit.length > 1}
    forms, named = with_names(short_forms, named, written_out)
    doubtful = {
        j.key for j in jobs if j.key in forms and not _agrees(j, forms[j.key], named, point)
    }
    kept = {key: form for key, form in forms.items() if key not in doubtful}
    return Readable(kept, named, numbers, {"readable forms": failure} if failure else {})


def _agrees(
    job: _Job, form: sympy.Expr, named: Mapping[sympy.Symbol, sympy.Expr], point: Point
) -> bool:
    """The insides of a root or a maximum are proved one by one, and the whole is checked here."""
    if job.is_rational:
        return True

    def value(expr: sympy.Expr) -> Precise:
        inner = {name: value(named[name]) for name in expr.free_symbols & named.keys()}
        return evaluate(expr, {**point, **inner})

    right = value_of(job.form, point)
    return bool(abs(value(form) - right) <= PRECISE_ZERO * abs(right) + PRECISE_ROUNDING)


def _alike(jobs: Sequence[_Job], short_forms: Mapping[Key, sympy.Expr]) -> dict[Key, sympy.Expr]:
    """Variances that are equal, as those of S and of N - S, share the shortest of their forms."""
    groups = defaultdict(list)
    for job in jobs:
        if job.hints and job.key in short_forms and isinstance(job.form, Ratio):
            groups[job.form.field, str(job.form.top), str(job.form.bottom)].append(job.key)
    return {
        key: min((short_forms[other] for other in keys), key=_awkwardness)
        for keys in groups.values()
        for key in keys
    }


def _jobs(result: Results) -> Iterator[_Job]:
    formulas = {name: formula.shown or formula for name, formula in result.formulas.items()}
    for name, formula in formulas.items():
        if not formula.parameters <= formula.domain.point.keys():
            continue
        if any(part.name not in formulas for part in formula.where):
            continue
        if any(is_the_models(result.model, part.name) for part in formula.where):
            formula = replace(formula, form=formula.expression, where=())
        mean = formulas.get(name.replace("var_", "mean_", 1)) if formula.is_variance else None
        hints = (mean.form,) if mean and isinstance(mean.form, Ratio) and not mean.where else ()
        basic = name in result.threshold_formulas or name.startswith("elasticity_")
        series = result.limit is not None or (bool(formula.where) and not basic)
        yield _Job(name, formula.form, hints, basic, series, routes(result) if name == "R0" else ())
    closed = queries.closed_equilibrium(result)
    if closed and (root := closed.domain.root) and root.radical is not None:
        yield _Job((root.symbol.name, 0, 0), root.radical)
    squares = queries.matrices(result) | queries.next_generation(result)[1]
    for name, rows in squares.items():
        for i, row in enumerate(rows if isinstance(rows, list) and name != "covariance" else ()):
            for j, entry in enumerate(row):
                if entry.form:
                    yield _Job((name, i, j), entry.form, basic=name in ("F", "V", "K"))


def _sums(result: Results, jobs: Sequence[_Job], own: Sequence[Unit], point: Point) -> list[Unit]:
    """Each state's total exit rate tends to be a factor of R0, an equilibrium or a variance."""
    ratios = [
        as_ratio(j.form) for j in jobs if j.size <= _QUICK and not str(j.key).startswith("el")
    ]
    large = any(job.size > _SMALL_MODEL for job in _jobs(result))
    compound = [rate for rate in exit_rates(result) if all(rate != unit.value for unit in own)]
    units = [Unit(Blank.of("k", at), rate) for at, rate in enumerate(compound[:_MOST_SUMS])]
    for value, count in recurring_sums(ratios, _MOST_SUMS, point).items():
        if all(value != unit.value for unit in own) and value.free_symbols <= set(
            result.parameters
        ):
            named = 1 not in value.args and (large or (len(value.args) > 2 and count > 3))
            # Written out, a sum of two is read almost as one name.
            length = 1 if named else 1.4 * len(value.args) - 1.2
            units.append(Unit(Blank.of("k", len(units)), value, length))
    return units


def _shortest_first(
    model: Table,
    jobs: Sequence[_Job],
    units: Sequence[Unit],
    numbers: Mapping[sympy.Symbol, Ratio],
    point: Point,
) -> Iterator[tuple[Key, sympy.Expr]]:
    """Short forms for as long as the work lasts. The rest keep their raw forms."""
    # What was printed before the search must have no bearing on the work that it is charged.
    for job in jobs:
        for form in (job.form, *job.hints, *job.routes):
            assert not isinstance(form, Ratio) or not form or form.factors
    batches = [j for j in jobs if j.size <= _QUICK], [j for j in jobs if j.size > _QUICK]
    with suppress(TooLong), allowance(_WORK):
        for batch in filter(None, batches):
            yield from _shortened(model, batch, units, numbers, point)


def _shortened(
    model: Table,
    jobs: Sequence[_Job],
    units: Sequence[Unit],
    numbers: Mapping[sympy.Symbol, Ratio],
    point: Point,
) -> Iterator[tuple[Key, sympy.Expr]]:
    wholes = [as_expression(j.form) for j in jobs if not isinstance(j.form, Ratio)]
    ratios = [r for j in jobs for r in (j.form, *j.hints, *j.routes) if isinstance(r, Ratio)]
    generators = [g for ratio in ratios for g in ratio.field.generators]
    generators += [part for expr in (*wholes, *generators) for part in _insides(expr)]
    further = [Unit(name, ratio.expression, 0.97) for name, ratio in numbers.items()]
    # Shares such as pi and 1 - pi are best side by side, which no trade can do.
    layout = Layout(lambda _: 0, 1, usable_definitions(model))
    shares = {
        u.value: u.symbol for u in units if _is_share(u.value) and u.symbol in layout.definitions
    }
    renamed = {u.value: u.symbol for u in units if u.value.is_Symbol}
    traded = [unit for unit in units if unit.value not in shares | renamed]

    @cache
    def shortener_for(basic: bool, signed: bool) -> Shortener:
        """Where signs count, a user's name for a difference would be taken to be positive."""
        usable = [*traded, *([] if basic else further)]
        return Shortener(generators, [u for u in usable if not (signed and _may_mislead(u))], point)

    for job in jobs:
        basic = job.basic or symbol(str(job.key)) in numbers
        shortener = shortener_for(basic, not job.is_rational)
        options = list(_nested(job, layout, point)) if shares else []
        if not options or job.size <= _SMALL_MODEL or shortener.values:
            with suppress(ArithmeticError):
                options.append(_short(job.form, job.hints, shortener, job.series))
        names = shares | renamed if job.is_rational else renamed
        if not options:
            continue
        best = min((option.xreplace(names) for option in options), key=_awkwardness)
        if job.routes:
            with suppress(ArithmeticError):
                summed = sympy.Add(*map(shortener.shortened, job.routes)).xreplace(names)
                if _awkwardness(summed) <= _ROUTES_MAY_COST * _awkwardness(best):
                    best = summed
        yield job.key, best


def _may_mislead(unit: Unit) -> bool:
    return bool(unit.symbol.is_positive and not unit.value.is_positive)


def _is_share(value: sympy.Expr) -> bool:
    return bool(value.is_Add and 1 in value.args)


def _nested(job: _Job, layout: Layout, point: Point) -> Iterator[sympy.Expr]:
    """The layout's own form, whole and with each hint split off, if it is proved equal."""
    if not isinstance(job.form, Ratio):
        return
    splits = ([hint, as_ratio(job.form.expression - hint.expression)] for hint in job.hints)
    for pieces in ([job.form], *splits):
        expr = sympy.Add(*(layout.tidy(piece, point) for piece in pieces))
        raw = expr.xreplace(layout.definitions)
        field = Field.of([raw, *job.form.field.generators])
        if not field(raw) - job.form.moved(field):
            yield expr


def _awkwardness(expr: sympy.Expr) -> int:
    minus = sum(part == -1 for term in expr.atoms(sympy.Mul) for part in term.args)
    return operations(expr) + minus


def _insides(expr: sympy.Expr) -> Iterator[sympy.Expr]:
    """The generators of `expr`, and those inside them."""
    for generator in Field.of([expr]).generators:
        yield generator
        for part in generator.args:
            yield from _insides(part)


def _short(
    form: Form, hints: Sequence[Ratio], shortener: Shortener, series: bool = False
) -> sympy.Expr:
    """The insides of roots and functions are shortened too."""
    if not isinstance(form, Ratio):
        if form.is_Atom:
            return form
        if not form.is_rational_function() or (series and form.is_Add):
            parts = list(form.args)
            if (form.is_Add and not series) or form.is_Mul:
                plain = [part for part in parts if part.is_rational_function()]
                parts = [form.func(*plain), *(part for part in parts if part not in plain)]
            first, *rest = (_short(part, (), shortener) for part in parts)
            return product(first, rest) if form.is_Mul else form.func(first, *rest)
        form = as_ratio(form)
    expr = shortener.shortened(form, hints)
    inner = (g for g in form.field.generators if g.args and not g.is_Pow and expr.has(g))
    return expr.xreplace({g: _short(g, (), shortener) for g in inner})
