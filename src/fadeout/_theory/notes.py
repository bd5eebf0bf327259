"""What a reader should know before relying on a derivation."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.text import as_text
from fadeout._errors import InputError
from fadeout._theory.derivation import Derivation
from fadeout._theory.scaling import Flow
from fadeout._theory.search import Choice, describe

MARGIN = 3  # standard deviations between a mean and zero, for the normal law to be usable


def notes(result: Derivation) -> Iterator[str]:
    flow, choice = result._flow, result._choice
    assert flow is not None and choice is not None
    yield from _about_levels(flow, choice)
    if result._numbers is not None:
        yield from _about_the_limit(result, flow)
    if warning := out_of_range(result):
        yield warning


def _about_levels(flow: Flow, choice: Choice) -> Iterator[str]:
    if len(choice.stable) > 1:
        listed = "; ".join(
            f"{number}: {describe(flow, level)}" for number, level in enumerate(choice.stable, 1)
        )
        used = [n for n, level in enumerate(choice.stable, 1) if level is choice.level]
        taken = f" This is level {used[0]}, {choice.reason}." if used else ""
        yield f"There are {len(choice.stable)} stable levels ({listed}).{taken} --level chooses."
    elif choice.level is not None and choice.level.kind == "stable" and choice.reason:
        yield f"This is the only stable level, {choice.reason}."


def _about_the_limit(result: Derivation, flow: Flow) -> Iterator[str]:
    """Where the large-size limit has changed something that matters at the example values."""
    assert result._numbers is not None
    there = flow.at(result._numbers.level)
    for transition, limit in zip(result.model.transitions, flow.rates, strict=True):
        if limit != transition.rate:
            written, used = evaluate(transition.rate, there), evaluate(limit, there)
            if limit == 0 or abs(written - used) > 0.05 * abs(used):
                yield (
                    f"As {flow.size} grows, the rate of {transition} is {as_text(limit)} to "
                    "leading "
                    f"order. At the level that is {float(used):.4g}, and the rate as written is "
                    f"{float(written):.4g}."
                )
    for total, amount in zip(flow.totals, flow.amounts, strict=True):
        written, used = flow.numbers([flow.total(total, flow.start), amount])[0]
        if abs(written - used) > 0.01 * abs(used):
            yield (
                f"The total {flow.total(total)} is {as_text(amount)} to leading order. That is "
                f"{used:.6g}, and the initial state has {written:.6g}."
            )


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
