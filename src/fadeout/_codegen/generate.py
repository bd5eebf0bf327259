"""A model's results as an importable module."""

import os
from collections.abc import Sequence
from functools import cached_property

import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.ratio import Ratio
from fadeout._algebra.text import as_text
from fadeout._codegen.conditioning import keeps_its_digits
from fadeout._codegen.evaluators import Evaluator
from fadeout._codegen.module import Module
from fadeout._codegen.solvers import Solvers
from fadeout._errors import InputError, located, unknown, warn
from fadeout._files import write_whole
from fadeout._theory import reproduction
from fadeout._theory.confirm import require_spectrum, witnesses_of
from fadeout._theory.derivation import LARGE_SIZE, THRESHOLDS, Derivation
from fadeout._theory.derive import Derivable, derived
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Formula
from fadeout._theory.moments import moments, quantities
from fadeout._theory.opinion import Witness
from fadeout._theory.oscillations import CONVENTION, frequency_symbol, response, spectrum_formula
from fadeout._theory.stationary import root_formulas
from fadeout._theory.written import Doubt

TARGETS = ("numpy", "numba")
USAGE = (
    "Arguments are keywords, and scalars and arrays broadcast. Each function accepts every "
    "parameter of its model and requires those that it uses. Where a formula does not hold, "
    "or a parameter is negative, its value is NaN."
)

_MOST_TERMS = 3_000
_SOLVED = "It is solved for numerically."
_NUMERIC = "It is solved for numerically, and is NaN where there is no stable level."


def generate(
    model: Derivable,
    output: str | os.PathLike[str] | None = None,
    *,
    target: str = "numpy",
    stationary: Sequence[tuple[str, str]] = (),
    level: int | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> str:
    """The source of a module with a function for each result, also written to `output` if given.

    The module needs only NumPy, and Numba if that is the `target`. Each (result, parameter) pair
    in `stationary` adds functions for that result's stationary points in that parameter.

    >>> "def var_I(" in generate("sir")
    True
    """
    if target not in TARGETS:
        raise unknown("target", target, TARGETS)
    result = derived(model, level, timeout)
    if not result.values and not result._formulas:
        why = result._reason("equilibrium", "means", *result.missing)
        raise InputError(f"{result.model._place}: there is nothing to generate: {why}")
    if lack := next(
        filter(None, map(result.missing.get, ("equilibrium", "means", "covariance"))), None
    ):
        warn(f"not every moment is generated: {lack}")
    text = module_source(result, target, stationary, timeout)
    if output is not None:
        write_whole(output, text)
    return text


def module_source(
    result: Derivation,
    target: str = "numpy",
    stationary: Sequence[tuple[str, str]] = (),
    timeout: float = DEFAULT_SECONDS,
    spectra: bool = True,
) -> str:
    job = (result, target == "numba", stationary, spectra)
    try:
        return Budget(timeout).run(_write, *job, True)
    except OverBudget as late:
        if stationary or result._limit:
            raise InputError(f"the algebra for the generated code {late}") from None
        if result._formulas:
            message = f"arranging the closed forms {late}; the functions use numeric solves"
            warn(message)
        return _write(*job, False)


def _write(
    result: Derivation,
    numba: bool,
    stationary: Sequence[tuple[str, str]],
    spectra: bool,
    closed: bool,
) -> str:
    writer = _Writer(result, Module(numba), closed)
    writer.add_R0()
    writer.add_R_initial()
    writer.add_moments()
    if spectra and result._numbers is not None and result._numbers.covariance is not None:
        for name in quantities(result.model, result.states):
            writer.add_spectrum(name, writer.closed_spectrum(name))
    for name, parameter in stationary:
        with located(result.model._place):
            try:
                points = root_formulas(result._formula(name), result._parameter(parameter))
            except Missing as reason:
                raise InputError(f"no stationary points: {reason}") from None
        for formula in points:
            writer.module.add_formula(
                formula, [p for p in writer.accepts if p != result._parameter(parameter)]
            )
    return writer.module.source(_about(result))


def spectrum_source(result: Derivation, name: str, formula: Formula | None) -> str:
    """A module with the spectrum of `name`, and no moments."""
    writer = _Writer(result, Module(), closed=True)
    writer.add_R0()
    writer.add_spectrum(name, formula)
    return writer.module.source(_about(result))


class _Writer:
    def __init__(self, result: Derivation, module: Module, closed: bool) -> None:
        self.result, self.module, self.closed = result, module, closed
        self.accepts, self.solvers = result._parameters, Solvers(result, module, closed)
        level = result._choice.level if result._choice else None
        self.stable = level is not None and level.kind == "stable"

    def usable(self, formula: Formula | None) -> bool:
        """Whether a closed form is short and accurate, and knows its branch and where it holds."""
        if formula is None or not self.closed:
            return False
        if self.result._limit or formula.name in THRESHOLDS:
            return True
        linear = self.result._linear
        terms = len(formula.form) if isinstance(formula.form, Ratio) else 0
        kinked = linear is not None and bool(linear.branches) and self.stable
        return formula.domain.complete and terms <= _MOST_TERMS and not kinked and self.sound

    @cached_property
    def sound(self) -> bool:
        return not self.stable or keeps_its_digits(self.result)

    def add(self, formula: Formula, *positional: sympy.Symbol) -> Evaluator:
        root = formula.domain.root
        chooser = self.solvers.chooser if root and root.rank is None else None
        for symbol, state in formula.domain.solved:
            self.module.helpers[symbol] = (self.solvers.level, f"[:, {state}]")
        return self.module.add_formula(formula, self.accepts, positional, chooser)

    def add_R0(self) -> None:
        if self.usable(self.result._formulas.get("R0")):
            evaluator = self.add(self.result._formulas["R0"])
        elif self.result._invasion is not None:
            about = [f"{reproduction.MEANING}.", f"{reproduction.CAVEAT} {_SOLVED}"]
            solver = self.solvers.reproduction_number()
            evaluator = self.module.add_evaluator("R0", solver, about, self.accepts)
        else:
            return
        self.solvers.R0 = evaluator

    def add_R_initial(self) -> None:
        if self.usable(self.result._formulas.get("R_initial")):
            self.add(self.result._formulas["R_initial"])
        elif self.result._onset is not None:
            about = [f"{reproduction.INITIAL_MEANING}.", f"{reproduction.INITIAL_CAVEAT} {_SOLVED}"]
            self.module.add_evaluator(
                "R_initial", self.solvers.initial_number(), about, self.accepts
            )

    def add_moments(self) -> None:
        result = self.result
        for moment in moments(result.model, result.states):
            if self.usable(result._formulas.get(moment.name)):
                self.add(result._formulas[moment.name])
            elif moment.name in result.values:
                about = [f"{moment.meaning}.", f"{LARGE_SIZE} {_NUMERIC}"]
                self.module.add_evaluator(
                    moment.name, self.solvers.moment(moment), about, self.accepts
                )

    def closed_spectrum(self, name: str) -> Formula | None:
        """None if there is no closed form, or if it fails its second opinion."""
        if not self.closed or (answer := response(self.result, name)) is None:
            return None
        formula = spectrum_formula(answer)
        try:
            require_spectrum(self.result, name, {formula.name: formula}, self.witnesses)
        except Doubt:
            return None
        return formula

    @cached_property
    def witnesses(self) -> list[Witness]:
        return witnesses_of(self.result)

    def add_spectrum(self, name: str, formula: Formula | None) -> None:
        frequency = frequency_symbol(self.result)
        if formula and self.usable(formula):
            self.add(formula, frequency)
        else:
            about = [f"Power spectrum of {name}.", f"{CONVENTION} {LARGE_SIZE} {_NUMERIC}"]
            evaluator = self.solvers.spectrum(name, frequency)
            self.module.add_evaluator(
                f"spectrum_{name}", evaluator, about, self.accepts, [frequency]
            )


def _about(result: Derivation) -> list[str]:
    model = result.model
    width = max(len(transition.jump) for transition in model.transitions)
    table = [f"    {t.jump:<{width}}  at rate {as_text(t.written)}" for t in model.transitions]
    table += [f"    {name} = {as_text(expr)}" for name, expr in model._written.items()]
    missing = [f"Missing {what}: {why}." for what, why in result.missing.items()]
    values = ", ".join(f"{name}={float(value):.10g}" for name, value in model.parameters.items())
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
