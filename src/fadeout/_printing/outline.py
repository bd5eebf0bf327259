"""What a derivation shows, in order. Text, LaTeX and HTML all print this outline."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy

from fadeout._algebra.linear import Matrix
from fadeout._algebra.ratio import Ratio
from fadeout._algebra.text import as_text
from fadeout._errors import counted
from fadeout._model.table import Table
from fadeout._printing.layout import Arranged, Layout
from fadeout._theory.diffusion import diffusion
from fadeout._theory.flow import Flow
from fadeout._theory.formula import Domain, Form, Formula
from fadeout._theory.inquiries import closed_level
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.lack import Lack
from fadeout._theory.level import describe
from fadeout._theory.moments import Kind, moments, spreads
from fadeout._theory.records import Asymptotic, ClosedLevel, Derived, Results

Namer = Callable[[str], str]  # a name as LaTeX

_BRIEF = 60  # terms in a covariance that is shown unasked
_READABLE = 1_000
_PRINTABLE = 3_000
_IN_ALL = 10_000


@dataclass(frozen=True)
class Equation:
    name: str
    latex: str
    expr: sympy.Expr | None  # None where there is only a value; it may be a matrix
    where: Sequence[tuple[sympy.Symbol, sympy.Expr]] = ()
    value: float | None = None
    remark: str = ""
    relation: str = "="
    symbols: Mapping[str, str] = field(default_factory=dict)  # LaTeX for the names of its parts


@dataclass(frozen=True)
class Section:
    title: str
    equations: Sequence[Equation] = ()
    remarks: Sequence[str] = field(default_factory=tuple)


def layout_for(model: Table, width: Callable[[sympy.Expr], float], line: float) -> Layout:
    # Another name for one parameter is used only if the table always calls the parameter that.
    in_table = set().union(*(transition.written.free_symbols for transition in model.transitions))
    # A product that the rates are built on is a change of parameters, and is not to be undone.
    used = {s.name for s in in_table.union(*(e.free_symbols for e in model.written.values()))}
    values = list(model.definitions.values())
    names = {
        name: value
        for name, value in model.definitions.items()
        if (
            value not in in_table and values.count(value) == 1
            if value.is_Symbol
            else value.is_Add or name not in used
        )
    }
    return Layout(width, line, names, [*model.symbols, *model.written])


def definitions(model: Table, layout: Layout, name: Namer) -> list[Equation]:
    return [Equation(n, name(n), *layout.fit(expr)) for n, expr in model.written.items()]


def moment_latex(of: Sequence[str], name: Namer) -> str:
    operator = "E" if len(of) == 1 else "Var" if of[0] == of[1] else "Cov"
    return rf"\operatorname{{{operator}}}({', '.join(map(name, dict.fromkeys(of)))})"


def outline(
    result: Results, layout: Layout, name: Namer = str, full: bool = False
) -> list[Section]:
    """The sections that have something in them. Without `full`, long formulas give way to
    values."""
    sections = _Outline(result, layout, name, full).sections()
    return [section for section in sections if section.equations or section.remarks]


@dataclass
class _Outline:
    result: Results
    layout: Layout
    name: Namer
    full: bool
    spent: int = 0  # terms shown so far

    def sections(self) -> Iterator[Section]:
        result = self.result
        yield Section("Definitions", definitions(result.model, self.layout, self.name))
        yield Section("ODE", list(self.ode()))
        if self.full:
            remark = (
                "It is in counts, with independent Brownian motions, and holds while the counts "
                "are large."
            )
            yield Section("Diffusion approximation", self.diffusion(result.flow), [remark])
        about = _about_R0(result) if isinstance(result, Derived) else []
        yield Section("Basic reproduction number", list(self.thresholds()), about)
        if (closed := closed_level(result)) is None:
            yield Section("Equilibrium", self.moments(Kind.MEAN))
        else:
            drift, noise, domain = closed.linear.drift, closed.linear.noise, closed.domain
            yield Section("Equilibrium", [*self.named_levels(closed), *self.levels(closed)])
            yield Section("Drift matrix", self.matrix("drift", "B", drift, domain))
            yield Section("Noise matrix", self.matrix("noise", "G", noise, domain))
        yield Section("Variances", self.moments(Kind.VARIANCE))
        yield Section("Covariances", self.moments(Kind.COVARIANCE))
        yield self.validity()
        yield Section(
            "Missing", (), [f"{what}: {why.text}." for what, why in result.missing.items()]
        )

    def arrange(self, form: Form, domain: Domain) -> Arranged:
        return self.layout.fit(self.layout.tidy(form, domain.point, domain.known))

    def rates(self, flow: Flow) -> list[sympy.Expr]:
        """The ODE's rates, as the user wrote them wherever they have no falling product."""
        pairs = zip(self.result.model.transitions, flow.rates, strict=True)
        return [row.written if row.rate == rate else rate for row, rate in pairs]

    def diffusion(self, flow: Flow) -> list[Equation]:
        pairs = zip(self.result.states, diffusion(flow, self.rates(flow)), strict=True)
        return [Equation(f"d{x}", f"d{self.name(x)}", *self.layout.fit(step)) for x, step in pairs]

    def ode(self) -> Iterator[Equation]:
        flow = self.result.flow
        rates = self.rates(flow)
        for at, state in enumerate(self.result.states):
            change = sympy.Add(*(j[at] * rate for j, rate in zip(flow.jumps, rates, strict=True)))
            latex = rf"\frac{{d{self.name(state)}}}{{dt}}"
            yield Equation(f"{state}'", latex, *self.layout.fit(change))
        for total in flow.totals if flow.start else ():
            amount = flow.amounts[flow.totals.index(total)]
            solved = (amount - flow.total(total)) / total.weights[total.dependent]
            state = flow.states[total.dependent]
            arranged = self.layout.fit(solved + state)
            remark = "never filled" if total.dependent in flow.absent else "conserved total"
            yield Equation(str(state), self.name(str(state)), *arranged, remark=remark)

    def thresholds(self) -> Iterator[Equation]:
        result = self.result
        for name, latex in (("R0", "R_0"), ("R_initial", r"R_{\mathrm{initial}}")):
            if name in result.values or name in result.formulas:
                yield self.result_line(name, latex)
            if name in result.formulas:
                yield from self.named_root(result.formulas[name].domain)

    def result_line(self, key: str, latex: str, most: int = _READABLE) -> Equation:
        formula, value = self.result.formulas.get(key), self.result.values.get(key)
        if formula is None:
            return Equation(key, latex, None, value=value)
        terms = _terms(formula)
        endless = terms > _PRINTABLE or (terms > _BRIEF and self.spent > _IN_ALL)
        if endless or (terms > most and not self.full):
            shown_by = "--json" if endless else "--full"
            remark = f"{shown_by} shows its {counted(terms, 'term')}"
            return Equation(key, latex, None, value=value, remark=remark)
        self.spent += terms
        relation = "~" if isinstance(self.result, Asymptotic) else "="
        return Equation(key, latex, *self.layout.formula(formula), value, relation=relation)

    def moments(self, kind: Kind) -> list[Equation]:
        result, most = self.result, _BRIEF if kind is Kind.COVARIANCE else _READABLE
        return [
            self.result_line(moment.name, moment_latex(moment.of, self.name), most)
            for moment in moments(result.model, result.states)
            if moment.kind is kind
            and (moment.name in result.values or moment.name in result.formulas)
        ]

    def levels(self, closed: ClosedLevel) -> list[Equation]:
        """The means, or at an unstable equilibrium the states themselves."""
        if not isinstance(closed.steady.means, Lack):
            return self.moments(Kind.MEAN)
        domain = closed.domain
        return [
            Equation(
                x, self.name(x), *self.arrange(level, domain), float(level.value(domain.point))
            )
            for x, level in zip(self.result.states, closed.linear.levels, strict=True)
        ]

    def named_root(self, domain: Domain) -> list[Equation]:
        if (root := domain.root) is None:
            return []
        name, value = root.symbol.name, float(domain.point[root.symbol])
        if root.radical is not None:
            return [Equation(name, self.name(name), *self.arrange(root.radical, domain), value)]
        sign = -1 if root.coefficients[-1].value(domain.point) < 0 else 1
        terms = (self.layout.tidy(c * sign, domain.point) for c in root.coefficients)
        polynomial = sympy.Add(*(term * root.symbol**k for k, term in enumerate(terms)))
        return [
            Equation(name, self.name(name), None, value=value, remark="it solves the next line"),
            Equation("0", "0", *self.layout.fit(polynomial)),
        ]

    def named_levels(self, closed: ClosedLevel) -> list[Equation]:
        domain, equilibrium = closed.domain, closed.equilibrium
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
        shown = (e for e in equilibrium.equations if len(e) <= _READABLE)
        return [*values, *(Equation("0", "0", *self.arrange(e, domain)) for e in shown)]

    def matrix(self, title: str, letter: str, entries: Matrix, domain: Domain) -> list[Equation]:
        states = self.result.states
        if sum(len(entry) for row in entries for entry in row if entry) > _PRINTABLE:
            return []
        tidy = [[self.layout.tidy(e, domain.point, domain.known) for e in row] for row in entries]
        return matrix_equations(
            title, rf"\mathbf{{{letter}}}", sympy.Matrix(tidy), states, self.layout, self.name
        )

    def validity(self) -> Section:
        result, conditions, remarks = self.result, [], []
        named = list(result.moment_formulas.values())
        for condition in named[0].domain.conditions if named else ():
            if len(condition.form) < 30:
                arranged = self.arrange(condition.form, named[0].domain)
                relation = "<" if condition.strict else "<="
                conditions.append(Equation("0", "0", *arranged, relation=relation))
        if any(moment.name in result.values for moment in spreads(result.model, result.states)):
            order = "the linear noise approximation"
            if result.flow.scales:
                order = f"the leading order as {result.model.size} grows"
            remarks.append(
                f"The moments are {order}, in counts. They need the level to be positive and "
                "stable, and the counts to stay at least three standard deviations from zero."
            )
        return Section("Where this holds", conditions, [*remarks, *result.notes])


def _about_R0(result: Derived) -> list[str]:
    thresholds = result.numbers.thresholds
    if not (rows := thresholds.new_infections(result.model)):
        return []
    remarks, where = [f"Counted as new infections: {', '.join(map(str, rows))}."], ""
    if isinstance(thresholds.invasion, Invasion):
        remarks.append(f"Disease-free state: {_disease_free(result, thresholds.invasion)}.")
    if isinstance(thresholds.onset, Onset):
        remarks.append("R_initial is the reproduction number in the initial state.")
        at_start = isinstance(thresholds.outbreak_site, Onset)
        where = " in the initial state" if at_start else " in the disease-free state"
    if any((chances := thresholds.major_outbreak()).values()):
        listed = ", ".join(f"{chance:.6g} from {name}" for name, chance in chances.items())
        remarks.append(
            f"Chance of a major outbreak from one case{where} (branching approximation): {listed}."
        )
    return remarks


def _disease_free(result: Derived, found: Invasion) -> str:
    if not found.state.settled:
        return f"any number in {result.flow.names(np.flatnonzero(found.numbers))}"
    if not isinstance(result.disease_free, Lack):
        pairs = zip(result.states, result.disease_free, strict=True)
        written = ", ".join(f"{name} = {as_text(level)}" for name, level in pairs)
        if len(written) < 160:
            return written.replace("**", "^")
    return describe(result.flow, found.numbers)


def matrix_equations(
    title: str,
    latex: str,
    matrix: sympy.Matrix,
    labels: Sequence[str],
    layout: Layout,
    name: Namer = str,
) -> list[Equation]:
    """A matrix as one if it fits, and else its entries that are not zero or mirror images."""
    if layout.width(matrix := sympy.ImmutableMatrix(matrix)) <= layout.line:
        return [Equation(title, latex, matrix, remark=f"in the order {', '.join(labels)}")]
    symmetric = matrix == matrix.T
    return [
        Equation(
            f"{title}[{row}, {column}]",
            f"{{{latex}}}_{{{name(row)}, {name(column)}}}",
            *layout.fit(matrix[i, j]),
            remark="symmetric" if symmetric and i < j else "",
        )
        for i, row in enumerate(labels)
        for j, column in enumerate(labels)
        if matrix[i, j] != 0 and (i <= j or not symmetric)
    ]


def formula_equation(formula: Formula, layout: Layout, name: Namer = str) -> Equation:
    """One formula, with its value if it has one at the example values."""
    known = formula.parameters <= formula.domain.point.keys()
    value, latex = float(formula.value()) if known else None, formula.latex or name(formula.name)
    if sum(map(_terms, formula.parts())) > _PRINTABLE:
        return Equation(formula.name, latex, None, value=value, remark="--json shows its formula")
    names = {part.name: part.latex for part in formula.parts() if part.latex}
    return Equation(formula.name, latex, *layout.formula(formula), value, symbols=names)


def _terms(formula: Formula) -> int:
    if isinstance(formula.form, Ratio):
        return sum(len(factor) for factor, _ in formula.form.factors[1])
    return sum(len(part.args) for part in formula.form.atoms(sympy.Add))
