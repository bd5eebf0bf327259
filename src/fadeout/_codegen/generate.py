"""A model's results as an importable module."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.text import as_text
from fadeout._codegen import over_time
from fadeout._codegen.conditioning import keeps_its_digits
from fadeout._codegen.evaluators import Evaluator, sum_evaluator
from fadeout._codegen.module import Module
from fadeout._codegen.solvers import Solvers
from fadeout._errors import InputError, located, warn
from fadeout._model.table import MANY_STATES, Table
from fadeout._model.timing import sudden_rate
from fadeout._model.tomlfile import write_toml
from fadeout._printing.plain import values_text
from fadeout._theory import reproduction
from fadeout._theory.barrier import barrier_of
from fadeout._theory.confirm import witnesses_of
from fadeout._theory.counters import counters_of
from fadeout._theory.ending_forms import ClosedEnding
from fadeout._theory.fluctuations import first_lack
from fadeout._theory.formula import Formula, as_expression
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.lack import Doubt, Lack, Missing
from fadeout._theory.moments import (
    EXPANSION,
    LARGE_SIZE,
    Kind,
    Moment,
    quantities,
    terms_of,
    wholes,
)
from fadeout._theory.opinion import Witness
from fadeout._theory.oscillations import (
    CONVENTION,
    frequency_symbol,
    require_spectrum,
    response,
    spectrum_formula,
)
from fadeout._theory.records import ClosedLevel, Derived, Fluctuations, Results
from fadeout._theory.spreading import Measure
from fadeout._theory.stationary import root_formulas
from fadeout._theory.timely import Timely

TARGETS = ("numpy", "numba")
USAGE = (
    "Arguments are keywords, and scalars and arrays broadcast. Each function accepts every "
    "parameter of its model and requires those that it uses. Where a formula does not hold, "
    "or a parameter is negative, its value is NaN."
)

_MOST_TERMS = 3_000
_MOST_FOLLOWED = 60  # states in a trajectory
_MOST_IN_A_CORRECTION = 600
_SOLVED = "It is solved for numerically."
_NUMERIC = "It is solved for numerically, and is NaN where there is no stable level."
_EXTINCTION = (
    ("extinction_exponent", "The exponent A of the time to extinction.", "_law[0] / _size[:, 0]"),
    (
        "extinction_prefactor",
        "The prefactor C of the time to extinction.",
        "_law[1] * np.sqrt(_size[:, 0])",
    ),
    (
        "log_extinction_time",
        "The natural logarithm of the time to extinction.",
        "_law[0] + np.log(_law[1])",
    ),
)


def generated_source(
    result: Results, target: str, stationary: Sequence[tuple[str, str]], timeout: float
) -> str:
    """The module that a user asks for, with a warning if it lacks moments."""
    lack = first_lack(result.numbers) if isinstance(result, Derived) else None
    if not result.values and not result.formulas and not _has_a_course(result):
        why = lack or next(iter(result.missing.values()))
        raise InputError(f"{result.model.place}: there is nothing to generate: {why.text}")
    if lack and not (isinstance(result, Timely) and (result.ending or result.model.is_timed)):
        warn(f"not every moment is generated: {lack.text}")
    return module_source(result, target, stationary, timeout)


def module_source(
    result: Results,
    target: str = "numpy",
    stationary: Sequence[tuple[str, str]] = (),
    timeout: float = DEFAULT_SECONDS,
    spectra: bool = True,
) -> str:
    job = (result, target == "numba", stationary, spectra)
    try:
        return Budget(timeout).run(_write, *job, True)
    except OverBudget as late:
        if stationary or not isinstance(result, Derived):
            raise InputError(f"the algebra for the generated code {late}") from None
        if result.formulas:
            warn(f"arranging the closed forms {late}; the functions use numeric solves")
        return _write(*job, False)


def _write(
    result: Results,
    numba: bool,
    stationary: Sequence[tuple[str, str]],
    spectra: bool,
    closed: bool,
) -> str:
    module = _module_for(result, numba)
    if isinstance(result, Derived):
        writer = _Writer(result, module, closed)
        writer.add_R0()
        writer.add_R_initial()
        writer.add_moments()
        writer.add_matrices()
        writer.add_spreading()
        if spectra and isinstance(result.numbers.fluctuations, Fluctuations):
            for name in writer.own(quantities(result.model, result.states)):
                writer.add_spectrum(name, writer.closed_spectrum(name))
            writer.add_extinction()
            over_time.add_counters(writer.solvers, writer.add_if_usable)
        if spectra and _has_a_course(result):
            over_time.add_trajectory(module, result.model)
        if (
            spectra
            and isinstance(result, Timely)
            and isinstance(result.closed_ending, ClosedEnding)
        ):
            over_time.add_ending(module, result.closed_ending, result.model)
    else:
        for formula in result.formulas.values():
            module.add_formula(formula, result.parameters)
    for name, parameter in stationary:
        with located(result.model.place):
            try:
                formula, variable = result.formula(name), result.parameter(parameter)
                points = root_formulas(formula, variable)
            except Missing as reason:
                raise InputError(f"no stationary points: {reason}") from None
        for point in points:
            module.add_formula(point, [p for p in result.parameters if p != variable])
    offered = {function.name for function in module.functions}
    if "covariance" in offered:
        offered |= {m.name for m in result.moments} | {q.name for q in result.quantities}
    absent = ", ".join(name for name in result.values if name not in offered) if spectra else ""
    note = (
        f"These have no closed form and no function; `fadeout derive` has their values: {absent}."
    )
    return module.source([*_about(result), note if absent else ""])


def _module_for(result: Results, numba: bool = False) -> Module:
    free = result.groups.count.name if result.groups else ""
    return Module(numba, result.model.arrays, result.model.fixed, free)


def _has_a_course(result: Results) -> bool:
    model = result.model
    fits = len(model.states) <= _MOST_FOLLOWED and not sudden_rate(model)
    return isinstance(result, Derived) and model.initial is not None and fits


def spectrum_source(result: Derived, name: str, formula: Formula | None) -> str:
    """A module with the spectrum of `name`, and no moments."""
    writer = _Writer(result, _module_for(result), closed=True)
    writer.add_R0()
    if name in counters_of(result.model, result.flow):
        over_time.add_counters(writer.solvers, lambda _: False)
    else:
        writer.add_spectrum(name, formula)
    return writer.module.source(_about(result))


class _Writer:
    """Adds each result to a module: as its closed form, or else as a numeric solve."""

    def __init__(self, result: Derived, module: Module, closed: bool) -> None:
        self.result, self.module, self.closed = result, module, closed
        self.accepts, self.solvers = result.parameters, Solvers(result, module, closed)

    def usable(self, formula: Formula) -> bool:
        """Whether a closed form around the level is short, and accurate."""
        return self.closed and formula.terms <= _MOST_TERMS and self.sound_level

    @cached_property
    def sound_level(self) -> bool:
        """Whether the closed level knows its branch and where it holds, and keeps its digits."""
        level = self.result.level
        if groups := self.result.groups:
            domain = groups.formulas[groups.moments[0].name].domain
            return domain.complete and (domain.root is None or domain.root.radical is not None)
        if isinstance(level, Lack) or not level.domain.complete:
            return False
        if level.steady.level.kind != "stable":
            return True
        return not level.linear.branches and keeps_its_digits(level)

    def add(self, formula: Formula, *positional: sympy.Symbol) -> Evaluator:
        root = formula.domain.root
        chooser = self.solvers.chooser if root and root.rank is None else None
        for symbol, state in formula.domain.solved:
            self.module.helpers[symbol] = (self.solvers.level, f"[:, {state}]")
        return self.module.add_formula(formula, self.accepts, positional, chooser)

    def add_if_usable(self, formula: Formula) -> bool:
        return self.usable(formula) and bool(self.add(formula))

    def add_R0(self) -> None:
        found, formula = self.result.numbers.thresholds.invasion, self.result.formulas.get("R0")
        if formula and self.closed:
            self.solvers.R0 = self.add(formula)
        elif isinstance(found, Invasion):
            about = [f"{reproduction.MEANING}.", f"{reproduction.CAVEAT} {_SOLVED}"]
            solver = self.solvers.reproduction_number("R0", found)
            self.solvers.R0 = self.module.add_evaluator("R0", solver, about, self.accepts)

    def add_R_initial(self) -> None:
        start, formula = self.result.numbers.thresholds.onset, self.result.formulas.get("R_initial")
        if formula and self.closed:
            self.add(formula)
        elif isinstance(start, Onset):
            about = [f"{reproduction.INITIAL_MEANING}.", f"{reproduction.INITIAL_CAVEAT} {_SOLVED}"]
            solver = self.solvers.reproduction_number("R_initial", start)
            self.module.add_evaluator("R_initial", solver, about, self.accepts)

    @property
    def has_rivals(self) -> bool:
        return bool(as_expression(self.result.formulas["R0"].form).has(sympy.Max, sympy.Min))

    def add_spreading(self) -> None:
        for quantity in self.result.quantities:
            if not self.own([quantity.of]):
                continue
            formula = self.result.spreading_formulas.get(quantity.name) if self.closed else None
            if formula and quantity.measure is Measure.OUTBREAK:
                formula = _on_both_sides(formula, self.result)
            # Of competing strains, the formula has only the one that leads at the example values.
            if formula and not (quantity.measure is Measure.ELASTICITY and self.has_rivals):
                self.add(formula)
            else:
                about = [f"{quantity.meaning}.", f"{quantity.caveat} {_SOLVED}"]
                solver = self.solvers.quantity(quantity)
                self.module.add_evaluator(quantity.name, solver, about, self.accepts)

    def add_moments(self) -> None:
        result, order = self.result, self.result.order
        if result.groups and self.closed and self.sound_level:
            for moment in result.groups.moments:
                self.add(result.formulas[moment.name])
            return
        for whole in wholes(result.model, result.states, order):
            if whole.name not in result.values or (
                whole.kind is Kind.COVARIANCE and is_large(result.model)
            ):
                continue
            terms = [self.add_term(term) for term in terms_of(whole, order)]
            if terms[1:]:
                total = sum_evaluator(whole.name, terms, self.accepts, whole.kind is Kind.VARIANCE)
                needs = "It is the sum of its terms, and is NaN where one of them is."
                about = [f"{whole.meaning}, to order {order}.", f"{EXPANSION} {needs}"]
                self.module.add_evaluator(whole.name, total, about, self.accepts)

    def own(self, names: Sequence[str]) -> list[str]:
        """Of exchangeable groups, the first stands for all."""
        members = self.result.groups.members if self.result.groups else {}
        return [name for name in names if name not in members or members[name][1] == 1]

    def add_matrices(self) -> None:
        result, size = self.result, len(self.result.states)
        wanted = result.model.is_indexed or size > MANY_STATES
        if not wanted or not isinstance(result.numbers.fluctuations, Fluctuations):
            return
        order = f"The last axes are in the order {', '.join(result.states)}."
        for name, meaning, shape in (
            ("equilibrium", "The level of all the states.", (size,)),
            (
                "covariance",
                "The covariance matrix of all the states, to leading order.",
                (size, size),
            ),
        ):
            about = [meaning, order, f"{LARGE_SIZE} {_NUMERIC}"]
            self.module.add_evaluator(
                name, self.solvers.whole(name), about, self.accepts, shape=shape
            )

    def add_term(self, term: Moment) -> Evaluator:
        formula, leading = self.result.moment_formulas.get(term.name), term.term == 1
        if formula and self.usable(formula) and (leading or _is_short(formula)):
            return self.add(formula)
        about = [f"{term.meaning}.", f"{LARGE_SIZE if leading else EXPANSION} {_NUMERIC}"]
        solver = self.solvers.moment(term) if leading else self.solvers.correction(term)
        return self.module.add_evaluator(term.name, solver, about, self.accepts)

    def add_extinction(self) -> None:
        """By quadrature, since a closed form such as log(R0) - 1 + 1/R0 cancels near R0 = 1."""
        if (found := barrier_of(self.result.numbers)) is None:
            return
        for name, meaning, value in _EXTINCTION:
            solver = self.solvers.barrier(name, found.size, value)
            self.module.add_evaluator(
                name, solver, [meaning, f"{found.caveat} {_NUMERIC}"], self.accepts
            )

    def closed_spectrum(self, name: str) -> Formula | None:
        """None if there is no closed form, or if it fails its second opinion."""
        if not self.closed or (answer := response(self.result, name)) is None:
            return None
        formula = spectrum_formula(answer)
        try:
            require_spectrum(answer, formula, self.witnesses)
        except Doubt:
            return None
        return formula

    @cached_property
    def witnesses(self) -> list[Witness]:
        assert isinstance(self.result.level, ClosedLevel)
        return witnesses_of(self.result.numbers, self.result.level)

    def add_spectrum(self, name: str, formula: Formula | None) -> None:
        frequency = frequency_symbol(self.result.model)
        if formula and self.usable(formula):
            self.add(formula, frequency)
        else:
            about = [f"Power spectrum of {name}.", f"{CONVENTION} {LARGE_SIZE} {_NUMERIC}"]
            solver = self.solvers.spectrum(name, frequency)
            self.module.add_evaluator(f"spectrum_{name}", solver, about, self.accepts, [frequency])


def is_large(model: Table) -> bool:
    """Whether covariances come only as a matrix."""
    return len(model.states) > (12 if model.is_indexed else 60)


def _is_short(correction: Formula) -> bool:
    """Its terms have both signs, and a named level brings rounding that they could magnify."""
    root = correction.domain.root
    named = correction.domain.solved or (root and root.symbol in correction.parameters)
    return not correction.where and not named and correction.terms <= _MOST_IN_A_CORRECTION


def _on_both_sides(chance: Formula, result: Derived) -> Formula | None:
    """The chance of an outbreak as a formula that is 0 below the threshold. None if it has a
    root, which could lose digits."""
    form = as_expression(chance.form)
    if any(not power.exp.is_Integer for power in form.atoms(sympy.Pow)):
        return None
    at_start = isinstance(result.numbers.thresholds.outbreak_site, Onset)
    domain = replace(result.formulas["R_initial" if at_start else "R0"].domain, root=None)
    return replace(chance, form=sympy.Max(0, form), domain=domain)


def _about(result: Results) -> list[str]:
    model = result.model
    width = max(len(transition.jump) for transition in model.transitions)
    table = [f"    {t.jump:<{width}}  at rate {as_text(t.written)}" for t in model.transitions]
    table += [f"    {name} = {as_text(expr)}" for name, expr in model.written.items()]
    if model.is_indexed:
        table = [
            f"    {line}"
            for line in write_toml(model).partition("\n[parameters]")[0].split("\n")
            if line
        ]
        named = {**model.source["definitions"], **model.source["observables"]}
        table += [f"    {name} = {text}" for name, text in named.items()]
    missing = [f"Missing {what}: {why.text}." for what, why in result.missing.items()]
    values = values_text(model)
    notes = (
        [f"It was derived at {values}." if values else "", *result.notes] if result.notes else []
    )
    return [
        model.name,
        "Written by fadeout, from this table:",
        "\n".join(table),
        USAGE,
        *notes,
        *missing,
    ]
