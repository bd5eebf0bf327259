"""What a derivation shows, in order. Text, LaTeX and HTML all print this outline."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import sympy

from fadeout._algebra.simplify.size import factored_terms
from fadeout._analysis.derivation import queries
from fadeout._analysis.extinction.large_deviations.wkb_action import wkb_formula, wkb_of
from fadeout._errors import InputError, counted, unknown
from fadeout._export.notation.conditions import MOMENTS, labelled_conditions
from fadeout._export.notation.equations import (
    PRINTABLE,
    Equation,
    Namer,
    Section,
    definitions,
    formula_equation,
    lines_in,
    matrix_equations,
    moment_latex,
)
from fadeout._export.notation.glossary import Arranged
from fadeout._export.notation.indexed import Templates
from fadeout._export.notation.indexed_ode import in_index_notation
from fadeout._export.notation.layer_choice import about_layers, leading_quantities
from fadeout._export.notation.layout import Layout
from fadeout._export.notation.readable import readable_forms
from fadeout._export.notation.vocabulary import is_the_models, with_own_names
from fadeout._export.output import time_text
from fadeout._export.output.invasion_text import about_index_cases, about_R0, repeats_R0
from fadeout._model.expressions import symbol
from fadeout._model.time_dependence import sudden_rate
from fadeout._runtime.missing import MissingResult
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.fluctuations.diffusion import diffusion
from fadeout._theory.formulas.formula import Domain, Form, Formula, as_ratio
from fadeout._theory.formulas.moment_names import LARGE_SIZE, Kind, Moment, second_order
from fadeout._theory.invasion.quantities import Measure
from fadeout._theory.results.records import ClosedEquilibrium, Groups, Results
from fadeout._theory.results.time_records import ClosedFinalSize, Cycle, NormalFinalSize, Season

# Without `full`, a formula is shown if it has up to this many names and numbers.
_SHORT = 40
_VERY_SHORT = 10
_ASKED_FOR = 3  # times as many, in a term after the first
_FEW_STATES = 3  # up to which matrices and covariances are shown unasked
_MANY_STATES = 12
_BRIEF = 60  # terms
_READABLE = 1_000
_IN_ALL = 10_000
_TWO_SCREENS = 64  # lines, before the conditions and notes
_LAYERS = 36  # lines in all
_LAYERS_IN_FULL = 500
_LEADING = {Kind.MEAN: 3, Kind.VARIANCE: 10}  # times as many, in what the output leads with

_MATRICES = {"drift": "B", "noise": "G", "F": "F", "V": "V", "K": "K"}


def outline(
    result: Results, layout: Layout, name: Namer = str, full: bool = False
) -> list[Section]:
    """The sections that have something in them. Without `full`, long formulas give way to
    values."""
    writer = _Outline(result, layout, name, full)
    sections = (writer.with_symbols(section) for section in writer.sections())
    return [section for section in sections if section.equations or section.remarks]


def excerpt(result: Results, layout: Layout, wanted: Sequence[str]) -> list[Section]:
    """The `wanted` results or matrices in full, with all that is needed to read them."""
    writer = _Outline(result, layout, str, full=True, room_for_layers=math.inf)
    lines: list[Equation] = []
    for key in wanted:
        if key == "next_generation":
            lines += writer.next_generation()
        elif key in _MATRICES:
            lines += writer.matrix(key, queries.matrices(result)[key], result.states)
        else:
            terms = writer.terms_in_layers(key)
            lines += [writer.result_line(name) for name in (key, *terms)]
    formulas = {key: formula for key in wanted if (formula := result.formula_if_any(key))}
    domains = {key: formula.domain for key, formula in formulas.items()}
    closed = queries.closed_equilibrium(result)
    domains |= {key: closed.domain for key in ("drift", "noise") if closed and key in wanted}
    in_layers = [key for key in wanted if key in writer.readable.in_layers]
    domains |= {key: closed.domain for key in in_layers if closed}
    roots = {(d.root and d.root.symbol, d.solved): d for d in domains.values()}
    for domain in roots.values():
        if isinstance(result.closed_final_size, ClosedFinalSize):
            ends = time_text.final_root_lines(result.closed_final_size, layout, str)
            lines += ends if domain.solved else []
        lines += (
            writer.named_counts(closed) if closed and domain.solved else writer.named_root(domain)
        )
    texts = [f.caveat for f in formulas.values()] + [LARGE_SIZE] * (
        result.order == 1 and bool(in_layers)
    )
    caveats = (part for text in texts for part in re.split(r"(?<=\.) ", text) if part)
    caveats = (part for part in caveats if not any(part in note for note in result.notes))
    conditions = labelled_conditions(result, domains, layout)
    holds = Section("Where this holds", conditions, [*dict.fromkeys(caveats), *result.notes])
    about = [about_layers(result)] if writer.has_layers else []
    return [
        Section("Results", with_own_names(result, lines), about),
        *([holds] if holds.equations or holds.remarks else []),
    ]


def named_equilibrium(result: Results, layout: Layout) -> list[Equation]:
    """The counts that formulas have by name, and what they solve."""
    if closed := queries.closed_equilibrium(result):
        return _Outline(result, layout, str, full=False).named_counts(closed)
    counts = queries.roots(result).items()
    values = [Equation(s.name, s.name, None, (), x, "it solves what follows") for s, x in counts]
    return [*values, *(Equation("0", "0", *layout.fit(e)) for e in queries.equations(result))]


def require_shown(result: Results, wanted: Sequence[str]) -> None:
    """Refuse a name that is no result or matrix of this derivation."""
    known = [*result.values, *result.formulas]
    known += [key for key in ("drift", "noise") if queries.matrices(result)[key] is not None]
    known += ["next_generation"] if queries.next_generation(result)[0] else []
    for key in wanted:
        if key not in known:
            result.require_its_order(key)
            causes = result.causes
            hint = unknown("result", key, dict.fromkeys(known))
            raise InputError(f"{hint} (missing are {causes})") if causes else hint


@dataclass
class _Outline:
    result: Results
    layout: Layout
    name: Namer
    full: bool
    spent: int = 0  # terms shown so far
    printed: list[str] = field(default_factory=list)  # the results that got a formula
    unprinted: dict[str, MissingResult] = field(
        default_factory=dict
    )  # what was sought only to print it
    left_out: bool = False
    held_back: bool = False  # whether `full` would show more formulas
    has_layers: bool = False  # whether a formula has been shown in layers
    room_for_layers: float = 0  # lines

    def __post_init__(self) -> None:
        self.readable = readable_forms(self.result, self.full or self.result.limit is not None)
        self.layout.glossary.offer(self.readable.abbreviations)
        self.layout.glossary.layers = {name: at for at, name in enumerate(self.readable.layers)}
        self.unprinted |= self.readable.missing
        self.room_for_layers = self.room_for_layers or (_LAYERS_IN_FULL if self.full else _LAYERS)
        self.leads = [f"var_{name}" for name in leading_quantities(self.result)]

    @cached_property
    def symbols(self) -> dict[str, str]:
        """The LaTeX of each result."""
        result = self.result
        name = self.name
        by_name = {"R0": "R_0", "R_initial": r"R_{\mathrm{initial}}"}
        totals = result.groups.moments if result.groups else ()
        named = time_text.time_symbols(result, name).items()
        by_name |= {n: latex for n, latex in named if n in result.values or n in result.formulas}
        by_name |= {
            m.name: moment_latex(m, name)
            for m in (*result.moments, *totals)
            if len(result.states) <= 5 * _MANY_STATES
            or m.kind is not Kind.COVARIANCE
            or m in totals
        }
        for quantity in result.measuring(Measure.TYPE):
            by_name[quantity.name] = rf"\mathcal{{T}}_{{{name(quantity.of)}}}"
        for quantity in result.measuring(Measure.ELASTICITY):
            by_name[quantity.name] = rf"\mathcal{{E}}_{{{name(quantity.of)}}}"
        return by_name

    def with_symbols(self, section: Section) -> Section:
        results = {
            n: latex for n, latex in self.symbols.items() if n not in self.result.model.symbols
        }
        lines = [
            e if e.expr is None and not e.remark else replace(e, symbols={**results, **e.symbols})
            for e in with_own_names(self.result, section.equations)
        ]
        return replace(section, equations=lines)

    def sections(self) -> Iterator[Section]:
        result = self.result
        for moment in result.moments:
            if len(result.states) <= 5 * _MANY_STATES or moment.name in result.formulas:
                self.layout.glossary.mark(symbol(moment.name))
        yield from self.in_order_of_derivation() if self.full else self.answer_first()
        yield from self.extinction() if self.full else ()
        yield self.validity()
        yield Section("Missing", (), [f"{what}: {why.text}." for what, why in self.missing()])
        if self.left_out:
            more = "Equations and matrices of so many states are left out; --json has them."
            yield Section("Left out", (), [more])
        if self.held_back:
            more = "--only NAME prints one result, or drift, noise or next_generation; --full, all."
            yield Section("More", (), [more])

    def in_order_of_derivation(self) -> Iterator[Section]:
        yield from self.the_model()
        yield from self.invasion()
        yield from self.equilibrium_and_variances(with_matrices=True)
        yield from self.covariances()
        yield Section("Third cumulants", self.moments(Kind.THIRD))
        yield from self.time_results()

    def answer_first(self) -> Iterator[Section]:
        """R0, the equilibrium and the variances, and then what else fits in two screens."""
        invasion = self.invasion()
        answer = [next(invasion), *self.equilibrium_and_variances(with_matrices=False)]
        answer += [Section("Third cumulants", self.moments(Kind.THIRD)), *self.time_results()]
        if not self.result.moment_formulas and not self.readable.in_layers:
            answer += invasion
        yield from answer
        room = _TWO_SCREENS - sum(map(lines_in, answer))
        glossary = self.layout.glossary
        for group in (self.covariances(), self.the_model(), invasion, self.matrices()):
            before = (dict(glossary.introduced), list(self.printed), self.has_layers)
            for section in group:
                if lines_in(section) <= max(room, 0):
                    room -= lines_in(section)
                    yield section
                else:
                    glossary.introduced, self.printed, self.has_layers = before
                    self.held_back = True
                before = (dict(glossary.introduced), list(self.printed), self.has_layers)

    def the_model(self) -> Iterator[Section]:
        result = self.result
        named = definitions(result.model, self.layout, self.name)
        if result.model.is_indexed and self.name is not str:
            named = Templates(result.model).definitions()
        is_short = len(named) <= _MANY_STATES or not result.model.is_indexed
        yield Section("Definitions", named if self.name is not str or self.shows(is_short) else [])
        few = len(result.states) <= _MANY_STATES
        ode, noisy = in_index_notation(result) if self.name is not str else ([], [])
        yield Section("ODE", ode or (list(self.ode()) if self.lists(few) else []))
        if self.full and (noisy or self.lists(False)):
            remark = (
                "It is in counts, with independent Brownian motions, and holds while the counts "
                "are large."
            )
            yield Section("Diffusion approximation", noisy or self.diffusion(result.ode), [remark])

    def equilibrium_and_variances(self, with_matrices: bool) -> Iterator[Section]:
        result = self.result
        title = "Equilibrium" if result.order == 1 else "Means"
        if result.groups:
            yield from self.any_number(result.groups)
            return
        if (closed := queries.closed_equilibrium(result)) is None:
            yield Section(title, self.moments(Kind.MEAN))
        else:
            yield Section(title, [*self.named_counts(closed), *self.coordinates(closed)])
        yield from self.matrices() if with_matrices else ()
        lines = self.moments(Kind.VARIANCE)
        yield Section("Variances", lines, [about_layers(result)] if self.has_layers else [])

    def matrices(self) -> Iterator[Section]:
        result = self.result
        is_closed = queries.closed_equilibrium(result) is not None
        is_shown = is_closed and self.lists(len(result.states) < _FEW_STATES)
        for key in ("drift", "noise") if is_shown else ():
            rows = queries.matrices(result)[key]
            yield Section(f"{key.title()} matrix", self.matrix(key, rows, result.states))

    def covariances(self) -> Iterator[Section]:
        if not self.result.groups and self.lists(len(self.result.states) <= _MANY_STATES / 2):
            yield Section("Covariances", self.moments(Kind.COVARIANCE))

    def time_results(self) -> Iterator[Section]:
        result = self.result
        model = self.result.model
        yield time_text.counter_section(result, self.result_line)
        if result.limit:
            return
        line = partial(self.result_line, most=2 * _SHORT)
        yield time_text.final_size_section(result, line, self.layout, self.name)
        if isinstance(result.cycle, Cycle):
            yield Section("Over the cycle", (), list(time_text.cycle_remarks(result.cycle)))
        few = len(model.states) <= _MANY_STATES / 2
        if result.is_transient and few and not sudden_rate(model) and self.shows(False):
            yield time_text.trajectory_section(model, self.layout, self.name)

    def missing(self) -> Iterator[tuple[str, MissingResult]]:
        """What has a final size, a cycle, a rate or layers in its place is not missed."""
        result = self.result
        replaced: list[str] = []
        if isinstance(result.final_size, NormalFinalSize):
            replaced = ["equilibrium", "covariance", *result.final_size.mean]
        elif isinstance(result.cycle, Cycle):
            replaced = ["equilibrium", "covariance"]
        if self.readable.in_layers and not self.readable.missing:
            later = (what for what in result.missing if re.match(r"(term\d|cum3)_.* formula", what))
            replaced += ["covariance formulas", *later]
        for what, why in {**result.missing, **self.unprinted}.items():
            if what not in replaced and f"rate_{what}" not in result.values:
                yield what, why

    def any_number(self, groups: Groups) -> Iterator[Section]:
        shown = [m for m in groups.moments if m.name in self.result.formulas]
        first = [self.result.formulas[m.name].domain for m in shown[:1]]
        remark = (
            f"The groups are exchangeable, so these hold for any {groups.count} and for any groups "
            "in place of 1 and 2. A total is the sum over all groups."
        )
        for kind, title in (
            (Kind.MEAN, "Equilibrium"),
            (Kind.VARIANCE, "Variances"),
            (Kind.COVARIANCE, "Covariances"),
        ):
            lines = [
                line for domain in first if kind is Kind.MEAN for line in self.named_root(domain)
            ]
            lines += [self.result_line(m.name, 2 * _SHORT) for m in shown if m.kind is kind]
            yield Section(title, lines, [remark] if kind is Kind.COVARIANCE else [])

    def lists(self, unasked: bool) -> bool:
        """Whether to show what has a line for each state or pair of states."""
        model = self.result.model
        if len(model.states) <= (_MANY_STATES if model.is_indexed else 5 * _MANY_STATES):
            return self.shows(unasked)
        self.left_out = True
        return False

    def shows(self, unasked: bool) -> bool:
        self.held_back |= not (self.full or unasked)
        return self.full or unasked

    def arrange(self, form: Form, domain: Domain) -> Arranged:
        return self.layout.fit(self.layout.tidy(form, domain.point, domain.known))

    def rates(self, ode: MeanField) -> list[sympy.Expr]:
        """The ODE's rates, as the user wrote them wherever they have no falling product."""
        pairs = zip(self.result.model.transitions, ode.rates, strict=True)
        return [row.written if row.rate == rate else rate for row, rate in pairs]

    def diffusion(self, ode: MeanField) -> list[Equation]:
        pairs = zip(self.result.states, diffusion(ode, self.rates(ode)), strict=True)
        return [Equation(f"d{x}", f"d{self.name(x)}", *self.layout.fit(step)) for x, step in pairs]

    def ode(self) -> Iterator[Equation]:
        ode = self.result.ode
        rates = self.rates(ode)
        for at, state in enumerate(self.result.states):
            change = sympy.Add(*(j[at] * rate for j, rate in zip(ode.jumps, rates, strict=True)))
            latex = rf"\frac{{d{self.name(state)}}}{{dt}}"
            yield Equation(f"{state}'", latex, *self.layout.fit(change))
        for total in ode.totals if ode.start else ():
            amount = ode.amounts[ode.totals.index(total)]
            solved = (amount - ode.total(total)) / total.weights[total.dependent]
            state = ode.states[total.dependent]
            arranged = self.layout.fit(solved + state)
            remark = "never filled" if total.dependent in ode.absent else "conserved total"
            yield Equation(str(state), self.name(str(state)), *arranged, remark=remark)

    def invasion(self) -> Iterator[Section]:
        result = self.result
        lines = []
        for key in ("R0", "R_initial"):
            if key in result.values or key in result.formulas:
                lines.append(self.result_line(key))
            if key in result.formulas and lines[-1].expr is not None:
                lines += self.named_root(result.formulas[key].domain)
        exact = None if result.limit else result
        names = {m: [quantity.name for quantity in result.measuring(m)] for m in Measure}
        for key in names[Measure.TYPE]:
            if symbol(key) in self.readable.thresholds or self.shows(not repeats_R0(result, key)):
                lines.append(self.result_line(key))
        types = [line.name for line in lines if line.name in names[Measure.TYPE]]
        remarks = [f"{key} is the type reproduction number of {key[6:]}." for key in types[:1]]
        if isinstance(result.season, Season):
            yield Section(
                "Basic reproduction number", lines, time_text.about_the_season(result.season)
            )
            yield time_text.season_section(result.season, self.result_line)
            return
        yield Section(
            "Basic reproduction number", lines, remarks + (about_R0(exact) if exact else [])
        )
        if exact and self.lists(1 < len(queries.next_generation(result)[0]) <= _FEW_STATES):
            remark = "These are new infections, other changes, and the first over the second."
            lines = self.next_generation()
            yield Section("Next-generation matrix", lines, [remark] if lines else [])
        keys = names[Measure.GROWTH] + names[Measure.OUTBREAK]
        lines = [self.result_line(key, _SHORT // 2) for key in keys]
        yield Section("The index cases", lines, about_index_cases(exact) if exact else [])
        lines = [self.result_line(key, 0 if exact else _SHORT) for key in names[Measure.ELASTICITY]]
        remark = "Each is the relative change in R0 over the relative change in its parameter."
        yield Section("Elasticities of R0", lines, [remark] if lines and self.full else [])

    def next_generation(self) -> list[Equation]:
        states, squares = queries.next_generation(self.result)
        return [line for key, rows in squares.items() for line in self.matrix(key, rows, states)]

    def result_line(self, key: str, most: int = _SHORT) -> Equation:
        formula = self.result.formula_if_any(key)
        value = self.result.values.get(key)
        bare = Equation(key, self.symbols.get(key, key), None, value=value)
        if key in self.readable.in_layers:
            return self.layered_line(bare, most)
        if formula is None:
            return bare
        short = self.readable.forms.get(key)
        terms = factored_terms(formula.form)
        length = 4 * terms if short is None else self.layout.glossary.length(short)
        if not self.shows(length <= most or value is None):
            return bare
        if terms > PRINTABLE or (terms > _BRIEF and self.spent > _IN_ALL):
            return replace(bare, remark=f"--json shows its {counted(terms, 'term')}")
        self.spent += terms
        self.printed.append(key)
        if symbol(key) in self.readable.thresholds or not is_the_models(self.result.model, key):
            self.layout.glossary.mark(symbol(key))
        arranged = self.raw(formula) if short is None else self.layout.fit(short)
        if arranged.expr == symbol(key):
            return bare
        value = None if arranged.expr.is_Rational else value
        if self.result.limit:
            return Equation(key, bare.latex, *arranged, value, relation="~")
        own = f"on the right, {key} is the model's own" if arranged.expr.has(symbol(key)) else ""
        return Equation(key, bare.latex, *arranged, value, own)

    def terms_in_layers(self, key: str) -> list[str]:
        """The terms of a sum that is in layers. They are to have lines of their own."""
        names = (f"term{order}_{key}" for order in range(1, self.result.order + 1))
        terms = [n for n in names if key in self.readable.in_layers and n in self.result.values]
        for name in terms:
            self.layout.glossary.mark(symbol(name))
        return terms

    def layered_line(self, bare: Equation, most: int) -> Equation:
        """With all its layers if there is room. Otherwise a leading variance has the top one."""
        form = self.readable.forms[bare.name]
        glossary = self.layout.glossary
        count = len(glossary.lines(form)) - 1
        is_leading = bare.name.removeprefix("term1_") in self.leads
        is_wanted = is_leading or self.shows(glossary.length(form) <= most)
        if not is_wanted or (form.is_Symbol and form.name.rstrip("_").endswith("_star")):
            return bare
        if count <= self.room_for_layers:
            self.room_for_layers -= count
            self.has_layers |= count > 0 and not form.is_Atom
            return Equation(bare.name, bare.latex, *self.layout.fit(form), bare.value)
        self.has_layers |= is_leading
        remark = f"--only {bare.name} prints its {counted(count, 'layer')}"
        return replace(bare, expr=form if is_leading else None, remark=remark)

    def raw(self, formula: Formula) -> Arranged:
        """Parts that are results have lines of their own."""
        return self.layout.formula(formula, self.result.formulas)

    def moments(self, kind: Kind) -> list[Equation]:
        result = self.result
        most = _SHORT
        if kind is Kind.COVARIANCE or len(result.states) > _MANY_STATES:
            most = _VERY_SHORT if len(result.states) <= _FEW_STATES else 0

        def is_leading(moment: Moment) -> bool:
            return moment.kind is Kind.MEAN or f"var_{moment.of[0]}" in self.leads

        def line(moment: Moment) -> Equation:
            factor = _LEADING.get(kind, 1) if is_leading(moment) else 1
            factor = _ASKED_FOR if (moment.term or 0) > 1 else factor
            return self.result_line(moment.name, most * factor)

        known = result.values.keys() | result.formulas.keys()
        listed = [m for m in result.moments if m.kind is kind and m.name in known]
        if kind is Kind.VARIANCE:
            listed.sort(key=lambda moment: not is_leading(moment))
        return list(map(line, listed))

    def coordinates(self, closed: ClosedEquilibrium) -> list[Equation]:
        """The means, or at an unstable equilibrium the states themselves."""
        if not isinstance(closed.steady.means, MissingResult):
            return self.moments(Kind.MEAN)
        domain = closed.domain
        return [
            Equation(
                x,
                self.name(x),
                *self.arrange(coordinate, domain),
                float(coordinate.value(domain.point)),
            )
            for x, coordinate in zip(self.result.states, closed.linear.coordinates, strict=True)
        ]

    def named_root(self, domain: Domain) -> list[Equation]:
        if (root := domain.root) is None:
            return []
        name = root.symbol.name
        value = float(domain.point[root.symbol])
        if root.radical is not None:
            short = self.readable.forms.get((name, 0, 0))
            arranged = self.layout.fit(short) if short else self.arrange(root.radical, domain)
            return [Equation(name, self.name(name), *arranged, value)]
        sign = -1 if root.coefficients[-1].value(domain.point) < 0 else 1
        terms = (self.layout.tidy(c * sign, domain.point) for c in root.coefficients)
        polynomial = sympy.Add(*(term * root.symbol**k for k, term in enumerate(terms)))
        largest = root.rank == -1 and not root.conditions
        remark = "the largest root of the next line" if largest else "it solves the next line"
        return [
            Equation(name, self.name(name), None, value=value, remark=remark),
            Equation("0", "0", *self.layout.fit(polynomial)),
        ]

    def named_counts(self, closed: ClosedEquilibrium) -> list[Equation]:
        domain = closed.domain
        if not domain.solved:
            return self.named_root(domain)
        values = [
            Equation(
                s.name,
                self.name(s.name),
                None,
                (),
                float(domain.point[s]),
                "it solves what follows",
            )
            for s, _ in domain.solved
        ]
        shown = (e for e in closed.solution.equations if len(e) <= _READABLE)
        return [*values, *(Equation("0", "0", *self.arrange(e, domain)) for e in shown)]

    def matrix(self, key: str, rows: queries.Entries, labels: Sequence[str]) -> list[Equation]:
        if rows is None:
            return []
        if not isinstance(rows, list):
            entries = sympy.Matrix(rows).applyfunc(
                lambda x: sympy.Float(x, 4) if x else sympy.S.Zero
            )
        elif sum(len(as_ratio(entry.form)) for row in rows for entry in row) > PRINTABLE:
            return []
        else:

            def entry(i: int, j: int) -> sympy.Expr:
                short = self.readable.forms.get((key, int(i), int(j)))
                raw = rows[i][j]
                return short or self.layout.tidy(raw.form, raw.domain.point, raw.domain.known)

            entries = sympy.Matrix(len(rows), len(rows), entry)
        is_taken = is_the_models(self.result.model, letter := _MATRICES[key])
        latex = rf"\math{'cal' if is_taken else 'bf'}{{{letter}}}"
        title = f"{key}_matrix" if is_the_models(self.result.model, key) else key
        return matrix_equations(title, latex, entries, labels, self.layout, self.name)

    def extinction(self) -> Iterator[Section]:
        result = self.result
        if wkb := wkb_of(result.numbers):
            time = wkb_formula(result, wkb, result.budget.resumed())
            if isinstance(time, MissingResult):
                self.unprinted["extinction time formula"] = time
                return
            lines = [*time.where, time]
            equations = [formula_equation(f, self.layout, self.name, lines) for f in lines]
            yield Section("Time to extinction", equations, [wkb.caveat])

    def validity(self) -> Section:
        result = self.result
        remarks = []
        named = list(result.moment_formulas.values())
        others = (key for key in self.printed if key not in result.moment_formulas)
        domains = {key: result.formula(key).domain for key in others}
        if named:
            domains = {MOMENTS: named[0].domain} | domains
        conditions = labelled_conditions(result, domains, self.layout)
        if any(
            moment.name in result.values for moment in second_order(result.model, result.states)
        ):
            order = "the linear noise approximation"
            if result.ode.scales:
                order = f"the leading order as {result.model.size} grows"
            if result.order > 1:
                order = f"sums of the first {result.order} terms of the system-size expansion"
                if result.ode.scales:
                    order += f", each smaller than the last by a factor of {result.model.size}"
            remarks.append(
                f"The moments are {order}, in counts. They need the equilibrium to be positive and "
                "stable, and the counts to stay at least three standard deviations from zero."
            )
        return Section("Where this holds", conditions, [*remarks, *result.notes])
