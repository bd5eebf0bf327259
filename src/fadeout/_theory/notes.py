"""What a reader should know before relying on a derivation."""

from collections.abc import Iterator
from contextlib import suppress
from math import sqrt

import numpy as np

from fadeout._algebra.text import as_text
from fadeout._errors import InputError
from fadeout._numerics.arrays import _Array
from fadeout._theory.derivation import Derivation
from fadeout._theory.first_cases import are_plain, put_back
from fadeout._theory.flow import Flow
from fadeout._theory.invasion import Invasion, Transmission, among_present
from fadeout._theory.level import describe
from fadeout._theory.offsets import offsets
from fadeout._theory.opinion import Opinion
from fadeout._theory.search import Choice
from fadeout._theory.written import Doubt

MARGIN = 3  # standard deviations between a mean and zero, for the normal law to be usable

_NOTICEABLE = 0.01


def notes(result: Derivation) -> Iterator[str]:
    flow, choice = result._flow, result._choice
    assert flow is not None and choice is not None
    if warning := out_of_range(result):
        yield warning
    yield from _about_reach(result, flow)
    if result._invasion is not None:
        yield from _about_R0(result, result._invasion)
    if result._outbreak_at_start:
        yield (
            "The chance of a major outbreak is for a case in the initial state. It holds if the "
            "population changes little during the first generations of cases."
        )
    yield from _about_first_cases(result, flow)
    yield from _about_levels(flow, choice)
    yield from _about_offsets(result)


def _about_reach(result: Derivation, flow: Flow) -> Iterator[str]:
    if flow.absent and not set(flow.infected or [-1]) <= set(flow.absent):
        yield (
            f"Nothing fills {flow.names(flow.absent)} from the initial state, so the level and its "
            "stability are those of the other states."
        )
        found = result._invasion
        if found is not None and (number := among_present(found, flow)) < (1 - 1e-9) * found.R0:
            yield f"R0 counts the absent infected states too. Without them it is {number:.6g}."
    if flow.held and result._numbers is not None:
        zeros = " and ".join(f"{as_text(held)} = 0" for held in flow.held)
        yield f"The formulas for the level and the moments hold only while {zeros}."


def _about_R0(result: Derivation, found: Invasion) -> Iterator[str]:
    spread, state = found.transmission, found.state
    if spread.imports:
        rows = ", ".join(str(result.model.transitions[row]) for row in spread.imports)
        yield (
            f"R0 and the chance of a major outbreak are with imports switched off, in {rows}. "
            "The level and the moments keep them."
        )
    if not state.settled:
        yield (
            "With nobody infected, the rates do not fix the size of the population, and R0 does "
            "not depend on it."
        )
    if state.origin == "size":
        yield f"There is no [initial], so R0 is for {spread.flow.size} susceptibles and no others."
    if state.flow.held:
        zeros = " and ".join(f"{as_text(held)} = 0" for held in state.flow.held)
        yield f"The disease-free state, and so the formula for R0, holds only while {zeros}."
    if result._onset is not None and found.R0 <= 1 < result._onset.R:
        yield (
            "R0 is for the state in which the population would end up without the infection. At "
            f"first the reproduction number is R_initial = {result._onset.R:.6g}, so the infection "
            "can take off."
        )


def _about_first_cases(result: Derivation, flow: Flow) -> Iterator[str]:
    """Where putting the first cases back has moved a reproduction number."""
    found = result._onset or result._invasion
    if found is None or flow.start is None or not are_plain(flow):
        return
    name = "R0" if result._onset is None else "R_initial"
    written = found.transmission.number(flow.numbers(flow.start)[0])
    if abs(written - result.values[name]) > (_NOTICEABLE + 1e-9) * result.values[name]:
        yield (
            f"{name} is for the population before its first cases. With those cases, as [initial] "
            f"has them, the reproduction number is {written:.6g}."
        )
    before, after = flow.numbers(put_back(flow))[0], flow.numbers(flow.start)[0]
    for total in flow.totals if result._numbers else ():
        without, whole = before @ total.weights, after @ total.weights
        if abs(whole - without) > (_NOTICEABLE + 1e-9) * abs(whole):
            yield (
                f"The first cases are taken to come from outside: {name} is for "
                f"{flow.total(total)} = {without:.6g}, and the level is for {whole:.6g}."
            )


def _about_levels(flow: Flow, choice: Choice) -> Iterator[str]:
    if len(choice.stable) > 1:
        listed = "; ".join(
            f"{number}: {describe(flow, level.counts)}"
            for number, level in enumerate(choice.stable, 1)
        )
        used = [n for n, level in enumerate(choice.stable, 1) if level is choice.level]
        taken = f" This is level {used[0]}, {choice.reason}." if used else ""
        yield f"There are {len(choice.stable)} stable levels ({listed}).{taken} --level chooses."
    elif choice.level is not None and choice.level.kind == "stable" and choice.reason:
        yield f"This is the only stable level, {choice.reason}."


def _about_offsets(result: Derivation) -> Iterator[str]:
    """Where taking X - 1 as X has moved a value."""
    dropped = {old: new for row in offsets(result.model) for old, new in row.items()}
    if not dropped:
        return
    literal = Opinion(result.model, result.states, result.model._point, literal=True)
    taken = ", ".join(sorted(f"{as_text(old)} as {as_text(new)}" for old, new in dropped.items()))
    written = {}
    for name, found, counts in _threshold_states(result):
        # The slope of I*(I - 1) at 0 is no rate of a first case, and its 0 in formulas is exact.
        with suppress(Doubt):
            table = literal.contagion(found)
            if table.case_rates(list(counts)).min() >= 0:
                written[name] = table.reproduction_number(list(counts))
    if numbers := result._numbers:
        try:
            level = literal.stationary(list(numbers.level), numbers.covariance is not None)
            if min(level.level) < 0 or (numbers.covariance is not None and not level.stable):
                raise Doubt
            moments = literal.moments(level).items()
            written |= {n: e.value for n, e in moments if abs(e.value) > 1e-6 * e.scale}
        except Doubt:
            yield f"Formulas take {taken}. The rates as written have no stable level near this one."
    moved = [
        f"{name} = {value:.6g}"
        for name, value in written.items()
        if name in result.values and abs(value - result.values[name]) > _NOTICEABLE * abs(value)
    ]
    if moved:
        yield f"Formulas take {taken}. The rates as written give {', '.join(moved)}."


def _threshold_states(result: Derivation) -> Iterator[tuple[str, Transmission, _Array]]:
    if result._invasion is not None:
        yield "R0", result._invasion.transmission, result._invasion.state.level.counts
    if result._onset is not None:
        yield "R_initial", result._onset.transmission, result._onset.numbers


def infected_moments(result: Derivation) -> tuple[float, float] | None:
    """The mean and the variance of the number infected, at the example values."""
    numbers, flow = result._numbers, result._flow
    if flow is None or not flow.infected or numbers is None or numbers.covariance is None:
        return None
    at = list(flow.infected)
    return float(numbers.level[at].sum()), float(numbers.covariance[np.ix_(at, at)].sum())


def require_covariance(result: Derivation, purpose: str) -> None:
    if result._limit:
        raise InputError(f"there is no way to {purpose} asymptotic forms; pass the model itself")
    if result._numbers is None or result._numbers.covariance is None:
        why = result._reason("equilibrium", "means", "covariance")
        raise InputError(
            f"{result.model._place}: there are no stationary moments to {purpose}: {why}"
        )


def relaxation_time(result: Derivation) -> float:
    """One over the decay rate of the drift matrix's slowest mode."""
    assert result._choice is not None and result._choice.level is not None
    return float(1 / abs(result._choice.level.eigenvalues.real).min(initial=np.inf)) or 1.0


def out_of_range(result: Derivation) -> str | None:
    """A warning if the infected mean is too near zero for the normal approximation."""
    if (found := infected_moments(result)) is None:
        return None
    mean, deviation = found[0], sqrt(max(found[1], 0))
    if mean >= MARGIN * deviation:
        return None
    return (
        f"The approximation is outside its range: the infected mean ({mean:.4g}) is "
        f"{mean / deviation:.2f} standard deviations from zero, and it needs {MARGIN}."
    )
