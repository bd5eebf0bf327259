"""A derivation's formulas as an author would write them: in R0, and with recurring sums named."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import sympy

from fadeout._algebra.budget import Budget, OverBudget
from fadeout._algebra.evaluate import exact
from fadeout._algebra.ratio import Field, Point, Ratio, product
from fadeout._algebra.shortening import Shortener, Unit, recurring_sums
from fadeout._model.expressions import symbol
from fadeout._model.table import Table
from fadeout._printing.glossary import Blank
from fadeout._printing.layout import Layout, usable_definitions
from fadeout._theory import inquiries
from fadeout._theory.formula import Form, as_expression, as_ratio
from fadeout._theory.records import Asymptotic, Derived, Results

_SHARE = 1 / 3  # of the timeout, once more
_MOST_SUMS = 5
_SMALL_MODEL = 45  # terms in its longest formula; it keeps gamma + mu written out
_QUICK = 150
_MOST_TERMS = 3_000
_WORTH_A_NAME = 9  # operations

Key = str | tuple[str, int, int]  # a result, or a matrix with a row and a column


@dataclass(frozen=True)
class Readable:
    """Short forms by result, or by matrix, row and column. What is not here keeps its raw form."""

    forms: Mapping[Key, sympy.Expr]
    abbreviations: Mapping[sympy.Symbol, sympy.Expr]
    thresholds: Mapping[sympy.Symbol, Ratio]  # the reproduction numbers among them


@dataclass(frozen=True)
class _Job:
    key: Key
    form: Form
    hints: tuple[Ratio, ...] = ()
    basic: bool = False  # whether it must do without reproduction numbers
    series: bool = False  # whether its terms must stay apart, as those of different orders do

    @property
    def size(self) -> int:
        return (
            len(self.form)
            if isinstance(self.form, Ratio)
            else sum(len(part.args) for part in self.form.atoms(sympy.Add))
        )


_KNOWN: WeakKeyDictionary[Results, dict[int, Readable]] = WeakKeyDictionary()


def readable_forms(result: Results, long: bool = True) -> Readable:
    """They are searched for when they are first shown, on a time budget of their own. Without
    `long`, formulas are passed over that could never become short."""
    known, most = _KNOWN.setdefault(result, {}), _MOST_TERMS if long else _QUICK
    if most not in known:
        known[most] = _search(result, most)
    return known[most]


def _search(result: Results, most: int) -> Readable:
    jobs = sorted((j for j in _jobs(result) if j.size <= most), key=lambda job: job.size)
    point = {s: v for f in result.formulas.values() for s, v in f.domain.point.items()}
    parts = {part.symbol: part for f in result.formulas.values() for part in f.where}
    point = {**point, **result.model.point, **{s: exact(p.value()) for s, p in parts.items()}}
    numbers, own = reproduction_numbers(result), _own_units(result.model, point)
    own = [unit for unit in own if unit.symbol not in numbers]
    units = [*own, *_sums(result, jobs, own, point)]
    budget, found = Budget(result.timeout * _SHARE), dict[Key, sympy.Expr]()
    # The short ones are safe even if a long one has to be stopped.
    for batch in ([j for j in jobs if j.size <= _QUICK], [j for j in jobs if j.size > _QUICK]):
        with suppress(OverBudget):
            seconds = 0.6 * (budget.deadline - time.monotonic())
            work = result.model, batch, units, numbers, point, seconds
            found |= budget.run(_shortened, *work) if batch else {}
    named = {unit.symbol: unit.value for unit in units}
    named |= {n: found.get(n.name, ratio.tidy(point)) for n, ratio in numbers.items()}
    found |= _alike(jobs, found)
    earlier = {s: symbol(part.name) for s, part in parts.items() if part.name in result.formulas}
    found = {key: form.xreplace(earlier) for key, form in found.items()}
    for part, name in earlier.items():
        named.setdefault(name, found.get(name.name, parts[part].expression))
    written_out = {unit.symbol for unit in units if unit.length > 1}
    return Readable(*_with_names(found, named, written_out), numbers)


def _alike(jobs: Sequence[_Job], found: Mapping[Key, sympy.Expr]) -> dict[Key, sympy.Expr]:
    """Variances that are equal, as those of S and of N - S, share the shortest of their forms."""
    groups = defaultdict(list)
    for job in jobs:
        if job.hints and job.key in found and isinstance(job.form, Ratio):
            groups[job.form.field, str(job.form.top), str(job.form.bottom)].append(job.key)
    return {
        key: min((found[other] for other in keys), key=_awkwardness)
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
        mean = formulas.get(f"mean_{name.removeprefix('var_')}") if formula.is_variance else None
        hints = (mean.form,) if mean and isinstance(mean.form, Ratio) and not mean.where else ()
        basic = name in result.threshold_formulas or name.startswith("elasticity_")
        series = isinstance(result, Asymptotic) or (bool(formula.where) and not basic)
        yield _Job(name, formula.form, hints, basic, series)
    closed = inquiries.closed_level(result)
    if closed and (root := closed.domain.root) and root.radical is not None:
        yield _Job((root.symbol.name, 0, 0), root.radical)
    squares = inquiries.matrices(result) | inquiries.next_generation(result)[1]
    for name, rows in squares.items():
        for i, row in enumerate(rows if isinstance(rows, list) and name != "covariance" else ()):
            for j, entry in enumerate(row):
                if entry.form:
                    yield _Job((name, i, j), entry.form, basic=name in ("F", "V", "K"))


def _is_plain(form: Form) -> bool:
    """Whether it is a rational function of the parameters, and of functions such as exp."""
    return isinstance(form, Ratio) and not any(
        g.has(sympy.Max, sympy.Min) or (g.is_Pow and g.exp.is_Rational)
        for side in (form.top, form.bottom)
        for g in form.field.used(side)
    )


def reproduction_numbers(result: Results) -> dict[sympy.Symbol, Ratio]:
    """R0, or where that is a root or a maximum the shortest type reproduction numbers."""
    if not isinstance(result, Derived):
        return {}
    model, found = result.model, dict[sympy.Symbol, Ratio]()
    types = [name for name in result.spreading_formulas if name.startswith("Rtype_")]
    types.sort(key=lambda name: len(as_ratio(result.formulas[name].form)))
    for name in ("R0", *types) if "R0" in result.formulas else ():
        formula = result.formulas[name]
        if formula.domain.root or not _is_plain(ratio := as_ratio(formula.form)):
            continue
        if ratio.expression.is_Atom or any(
            not as_ratio(ratio.expression - r.expression) for r in found.values()
        ):
            if name == "R0":
                break
            continue
        meant = model.definitions.get(name, model.symbols.get(name))
        if meant is None or not as_ratio(meant - ratio.expression):
            found[symbol(name)] = ratio
        # A root has one number behind it, and a maximum one for each strain.
        if found and not as_expression(result.formulas["R0"].form).has(sympy.Max):
            break
    return dict(list(found.items())[:3])


def _own_units(model: Table, point: Point) -> list[Unit]:
    definitions = usable_definitions(model).items()
    return [
        Unit(symbol(name), value, 0.95)
        for name, value in definitions
        if value.free_symbols <= point.keys() and value.free_symbols
    ]


def _sums(result: Results, jobs: Sequence[_Job], own: Sequence[Unit], point: Point) -> list[Unit]:
    """Each state's total exit rate tends to be a factor of R0, a level or a variance."""
    ratios = [
        as_ratio(j.form) for j in jobs if j.size <= _QUICK and not str(j.key).startswith("el")
    ]
    large = any(job.size > _SMALL_MODEL for job in _jobs(result))
    units: list[Unit] = []
    for value, count in recurring_sums(ratios, _MOST_SUMS, point).items():
        if all(value != unit.value for unit in own) and value.free_symbols <= set(
            result.parameters
        ):
            named = 1 not in value.args and (large or (len(value.args) > 2 and count > 3))
            units.append(
                Unit(Blank.of("k", len(units)), value, 1 if named else 1.4 * len(value.args) - 1.2)
            )
    return units


def _shortened(
    model: Table,
    jobs: Sequence[_Job],
    units: Sequence[Unit],
    numbers: Mapping[sympy.Symbol, Ratio],
    point: Point,
    seconds: float,
) -> dict[Key, sympy.Expr]:
    deadline, found = time.monotonic() + seconds, {}
    wholes = [as_expression(j.form) for j in jobs if not isinstance(j.form, Ratio)]
    ratios = [r for j in jobs for r in (j.form, *j.hints) if isinstance(r, Ratio)]
    generators = [g for ratio in ratios for g in ratio.field.generators]
    generators += [part for expr in (*wholes, *generators) for part in _insides(expr)]
    further = [Unit(name, ratio.expression, 1.05) for name, ratio in numbers.items()]
    # Shares such as pi and 1 - pi are best side by side, which no trade can do.
    layout = Layout(lambda _: 0, 1, usable_definitions(model))
    shares = {
        u.value: u.symbol for u in units if _is_share(u.value) and u.symbol in layout.definitions
    }
    renamed = {u.value: u.symbol for u in units if u.value.is_Symbol}
    traded = [unit for unit in units if unit.value not in shares | renamed]
    basic, full = (Shortener(generators, [*traded, *more], point) for more in ([], further))
    for job in jobs:
        if time.monotonic() > deadline:
            break
        shortener = basic if job.basic or symbol(str(job.key)) in numbers else full
        options = list(_nested(job, layout, point)) if shares else []
        if not options or job.size <= _SMALL_MODEL or shortener.values:
            options.append(_short(job.form, job.hints, shortener, job.series))
        found[job.key] = min((o.xreplace(shares | renamed) for o in options), key=_awkwardness)
    return found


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
    return _operations(expr) + minus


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


def _operations(expr: sympy.Expr) -> int:
    return sum(not part.args for part in sympy.preorder_traversal(expr)) - 1


def _with_names(
    forms: Mapping[Key, sympy.Expr],
    named: dict[sympy.Symbol, sympy.Expr],
    written_out: set[sympy.Symbol],
) -> tuple[Mapping[Key, sympy.Expr], dict[sympy.Symbol, sympy.Expr]]:
    """Sums that are short or rare are put back, and long ones that recur are named."""
    results = [form for key, form in forms.items() if isinstance(key, str)]
    uses = Counter(part for form in results for part in sympy.preorder_traversal(form))
    rare = {name for name in named if isinstance(name, Blank) and uses[name] < 4}
    back = {name: named.pop(name) for name in written_out | rare}
    forms = {key: form.xreplace(back) for key, form in forms.items()}
    named = {name: value.xreplace(back) for name, value in named.items()}
    while True:
        pool = [f for key, f in forms.items() if str(key).startswith(("mean_", "var_", "cov_"))]
        pool += [value for name, value in named.items() if isinstance(name, Blank)]
        sums = Counter(
            part for form in pool for part in sympy.preorder_traversal(form) if part.is_Add
        )
        gains = {
            part: (count - 1) * size
            for part, count in sums.items()
            if count > 1 and (size := _operations(part)) > 1 and part not in named.values()
            if (size >= _WORTH_A_NAME or (size > 2 and count * size > 40))
        }
        if not gains:
            return forms, named
        outer = [
            p for p in gains if not any(p != q and sums[p] == sums[q] and q.has(p) for q in gains)
        ]
        names = {part: Blank.of("D", len(named) + at) for at, part in enumerate(outer)}
        forms = {k: f if str(k)[0] == "R" else f.xreplace(names) for k, f in forms.items()}
        named = {n: v.xreplace(names) if isinstance(n, Blank) else v for n, v in named.items()}
        for part, name in names.items():
            named[name] = sympy.Add(*(term.xreplace(names) for term in part.args))
