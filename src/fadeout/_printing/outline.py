"""What a derivation shows, in order. Text, LaTeX and HTML all print this outline."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy

from fadeout._algebra.linear import Matrix
from fadeout._algebra.ratio import Ratio
from fadeout._algebra.text import as_text
from fadeout._errors import counted
from fadeout._model.model import Model
from fadeout._printing.layout import Arranged, Layout
from fadeout._theory.derivation import THRESHOLDS, Derivation
from fadeout._theory.diffusion import diffusion
from fadeout._theory.flow import Flow
from fadeout._theory.formula import Domain, Form, Formula
from fadeout._theory.invasion import Invasion
from fadeout._theory.level import describe
from fadeout._theory.moments import moments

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


def layout_for(model: Model, width: Callable[[sympy.Expr], float], line: float) -> Layout:
    # Another name for one parameter is used only if the table always calls the parameter that.
    in_table = set().union(*(transition.written.free_symbols for transition in model.transitions))
    # A product that the rates are built on is a change of parameters, and is not to be undone.
    used = {s.name for s in in_table.union(*(e.free_symbols for e in model._written.values()))}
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
    return Layout(width, line, names, [*model.symbols, *model._written])


def definitions(model: Model, layout: Layout, name: Namer) -> list[Equation]:
    return [Equation(n, name(n), *layout.fit(expr)) for n, expr in model._written.items()]


def moment_latex(of: Sequence[str], name: Namer) -> str:
    operator = "E" if len(of) == 1 else "Var" if of[0] == of[1] else "Cov"
    return rf"\operatorname{{{operator}}}({', '.join(map(name, dict.fromkeys(of)))})"


def outline(
    result: Derivation, layout: Layout, name: Namer = str, full: bool = False
) -> list[Section]:
    """The sections that have something in them. Without `full`, long formulas give way to
    values."""
    sections = _Outline(result, layout, name, full).sections()
    return [section for section in sections if section.equations or section.remarks]


@dataclass
class _Outline:
    result: Derivation
    layout: Layout
    name: Namer
    full: bool
    spent: int = 0  # terms shown so far

    def sections(self) -> Iterator[Section]:
        result = self.result
        yield Section("Definitions", definitions(result.model, self.layout, self.name))
        yield Section("ODE", list(self.ode()))
        if self.full and result._flow:
            remark = (
                "It is in counts, with independent Brownian motions, and holds while the counts "
                "are large."
            )
            yield Section("Diffusion approximation", self.diffusion(result._flow), [remark])
        yield Section("Basic reproduction number", list(self.thresholds()), self.about_R0())
        yield Section("Equilibrium", [*self.named_levels(), *self.means()])
        if result._linear and result._domain:
            yield Section("Drift matrix", self.matrix("drift", "B", result._linear.drift))
            yield Section("Noise matrix", self.matrix("noise", "G", result._linear.noise))
        yield Section("Variances", self.moments("var_"))
        yield Section("Covariances", self.moments("cov_"))
        yield self.validity()
        yield Section("Missing", (), [f"{what}: {why}." for what, why in result.missing.items()])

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
        if (flow := self.result._flow) is None:
            return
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
            if name in result.values or name in result:
                yield self.result_line(name, latex)
            if name in result:
                yield from self.named_root(result._formulas[name].domain)

    def about_R0(self) -> list[str]:
        result, found, start = self.result, self.result._invasion, self.result._onset
        if found is None and start is None:
            return []
        remarks = [f"Counted as new infections: {', '.join(map(str, result.new_infections))}."]
        if found is not None:
            remarks.append(f"Disease-free state: {self.disease_free(found)}.")
        if start is not None:
            remarks.append("R_initial is the reproduction number in the initial state.")
        if any(result.major_outbreak.values()):
            where = "initial" if result._outbreak_at_start else "disease-free"
            where = f" in the {where} state" if start is not None else ""
            chances = ", ".join(f"{p:.6g} from {x}" for x, p in result.major_outbreak.items())
            remarks.append(
                f"Chance of a major outbreak from one case{where} (branching approximation): "
                f"{chances}."
            )
        return remarks

    def disease_free(self, found: Invasion) -> str:
        flow, counts = found.state.flow, found.state.level.counts
        if not found.state.settled:
            return f"any number in {flow.names(np.flatnonzero(counts))}"
        if self.result._disease_free is not None:
            pairs = zip(self.result.states, self.result._disease_free, strict=True)
            written = ", ".join(f"{name} = {as_text(level)}" for name, level in pairs)
            if len(written) < 160:
                return written.replace("**", "^")
        return describe(flow, counts)

    def result_line(self, key: str, latex: str, most: int = _READABLE) -> Equation:
        formula, value = self.result._formulas.get(key), self.result.values.get(key)
        if formula is None:
            return Equation(key, latex, None, value=value)
        terms = _terms(formula)
        endless = terms > _PRINTABLE or (terms > _BRIEF and self.spent > _IN_ALL)
        if endless or (terms > most and not self.full):
            shown_by = "--json" if endless else "--full"
            remark = f"{shown_by} shows its {counted(terms, 'term')}"
            return Equation(key, latex, None, value=value, remark=remark)
        self.spent += terms
        relation = "~" if self.result._limit else "="
        return Equation(key, latex, *self.layout.formula(formula), value, relation=relation)

    def moments(self, kind: str) -> list[Equation]:
        result, most = self.result, _BRIEF if kind == "cov_" else _READABLE
        return [
            self.result_line(moment.name, moment_latex(moment.of, self.name), most)
            for moment in moments(result.model, result.states)
            if moment.name.startswith(kind)
            and (moment.name in result.values or moment.name in result)
        ]

    def means(self) -> list[Equation]:
        result = self.result
        if "means" not in result.missing or not (result._linear and result._domain):
            return self.moments("mean_")
        domain = result._domain
        return [
            Equation(
                x, self.name(x), *self.arrange(level, domain), float(level.value(domain.point))
            )
            for x, level in zip(result.states, result._linear.levels, strict=True)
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

    def named_levels(self) -> list[Equation]:
        domain, equilibrium = self.result._domain, self.result._equilibrium
        if domain is None or equilibrium is None or not domain.solved:
            return self.named_root(domain) if domain else []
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

    def matrix(self, title: str, letter: str, entries: Matrix) -> list[Equation]:
        domain, states = self.result._domain, self.result.states
        assert domain is not None
        if sum(len(entry) for row in entries for entry in row if entry) > _PRINTABLE:
            return []
        tidy = [[self.layout.tidy(e, domain.point, domain.known) for e in row] for row in entries]
        return matrix_equations(
            title, rf"\mathbf{{{letter}}}", sympy.Matrix(tidy), states, self.layout, self.name
        )

    def validity(self) -> Section:
        result, conditions, remarks = self.result, [], []
        named = [f for key, f in result._formulas.items() if key not in THRESHOLDS]
        for condition in named[0].domain.conditions if named else ():
            if len(condition.form) < 30:
                arranged = self.arrange(condition.form, named[0].domain)
                relation = "<" if condition.strict else "<="
                conditions.append(Equation("0", "0", *arranged, relation=relation))
        if any(key.startswith("var_") for key in result.values):
            order = "the linear noise approximation"
            if result._flow is not None and result._flow.scales:
                order = f"the leading order as {result.model.size} grows"
            remarks.append(
                f"The moments are {order}, in counts. They need the level to be positive and "
                "stable, and the counts to stay at least three standard deviations from zero."
            )
        return Section("Where this holds", conditions, [*remarks, *result.notes])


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
            remark="symmetric" * (symmetric and i < j),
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
