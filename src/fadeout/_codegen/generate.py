"""A model's results as an importable module."""

import os
from collections.abc import Sequence

import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.ratio import Ratio
from fadeout._algebra.text import as_text
from fadeout._codegen.kernels import Kernel
from fadeout._codegen.module import Module
from fadeout._codegen.solvers import Solvers
from fadeout._errors import InputError, located, unknown, warn
from fadeout._files import write_whole
from fadeout._theory import reproduction
from fadeout._theory.derivation import LARGE_SIZE, Derivation
from fadeout._theory.derive import Derivable, derived
from fadeout._theory.formula import Formula
from fadeout._theory.moments import moments, quantities
from fadeout._theory.oscillations import CONVENTION, frequency_symbol, response, spectrum_formula
from fadeout._theory.scaling import Missing
from fadeout._theory.stationary import root_formulas

TARGETS = ("numpy", "numba")
USAGE = (
    "Arguments are keywords, and scalars and arrays broadcast. Each function accepts every "
    "parameter of its model and requires those that it uses. Where a formula does not hold, "
    "or a parameter is negative, its value is NaN."
)

_MOST_TERMS = 3_000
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
    writer.add_moments()
    if spectra and result._numbers is not None and result._numbers.covariance is not None:
        for name in quantities(result.model, result.states):
            answer = response(result, name) if closed else None
            writer.add_spectrum(name, spectrum_formula(answer) if answer else None)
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
        self.accepts, self.solvers = result._parameters, Solvers(result, module)
        self.R0: Kernel | None = None
        self.chooser: Kernel | None = None
        level = result._choice.level if result._choice else None
        self.stable = level is not None and level.kind == "stable"

    def usable(self, formula: Formula | None) -> bool:
        """Whether a closed form is short enough, and knows on which branch and where it holds."""
        if formula is None or not self.closed:
            return False
        if self.result._limit or formula.name == "R0":
            return True
        linear = self.result._linear
        terms = len(formula.form) if isinstance(formula.form, Ratio) else 0
        kinked = linear is not None and bool(linear.branches) and self.stable
        return formula.domain.complete and terms <= _MOST_TERMS and not kinked

    def add(self, formula: Formula, *positional: sympy.Symbol) -> Kernel:
        domain = formula.domain
        if domain.root and domain.root.rank is None and self.chooser is None:
            assert domain.root.state is not None
            self.chooser = self.solvers.chooser(domain.root.state, self.R0)
        for symbol, state in domain.solved:
            self.module.helpers[symbol] = (self.solvers.level, f"[:, {state}]")
        return self.module.add_formula(formula, self.accepts, positional, self.chooser)

    def add_R0(self) -> None:
        if self.usable(self.result._formulas.get("R0")):
            self.R0 = self.add(self.result._formulas["R0"])
        elif self.result._invasion is not None:
            about = [
                f"{reproduction.MEANING}.",
                f"{reproduction.CAVEAT} It is solved for numerically.",
            ]
            kernel = self.solvers.reproduction_number()
            self.R0 = self.module.add_kernel("R0", kernel, about, self.accepts)

    def add_moments(self) -> None:
        result = self.result
        for moment in moments(result.model, result.states):
            if self.usable(result._formulas.get(moment.name)):
                self.add(result._formulas[moment.name])
            elif moment.name in result.values:
                about = [f"{moment.meaning}.", f"{LARGE_SIZE} {_NUMERIC}"]
                self.module.add_kernel(
                    moment.name, self.solvers.moment(moment), about, self.accepts
                )

    def add_spectrum(self, name: str, formula: Formula | None) -> None:
        frequency = frequency_symbol(self.result)
        if formula and self.usable(formula):
            self.add(formula, frequency)
        else:
            about = [f"Power spectrum of {name}.", f"{CONVENTION} {LARGE_SIZE} {_NUMERIC}"]
            kernel = self.solvers.spectrum(name, frequency)
            self.module.add_kernel(f"spectrum_{name}", kernel, about, self.accepts, [frequency])


def _about(result: Derivation) -> list[str]:
    model = result.model
    width = max(len(transition.jump) for transition in model.transitions)
    table = [f"    {t.jump:<{width}}  at rate {as_text(t.written)}" for t in model.transitions]
    table += [f"    {name} = {as_text(expr)}" for name, expr in model._written.items()]
    missing = [f"Missing {what}: {why}." for what, why in result.missing.items()]
    levels = [note for note in result.notes if "stable level" in note]
    return [
        model.name,
        "Written by fadeout, from this table:",
        "\n".join(table),
        USAGE,
        *levels,
        *missing,
    ]
