"""How far the moments can be trusted: what the next term of their expansion would do."""

from collections.abc import Iterator, Mapping
from math import sqrt

import numpy as np

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.text import as_text
from fadeout._model.offsets import offsets
from fadeout._runtime.missing import Missing, MissingResult, missing_from
from fadeout._theory.expansion.corrections import example_terms
from fadeout._theory.fluctuations.diagnostics import MARGIN
from fadeout._theory.formulas.kinks import smooth
from fadeout._theory.formulas.moment_names import EXPANSION, Kind, term_of, terms_of, wholes
from fadeout._theory.results.records import Fluctuations, Results

_TOO_MUCH = 0.1
_NEGLIGIBLE = 1e-13
_LISTED = 3
_NEAR_ZERO = 1e-3  # of its deviation; a smaller mean has no relative change worth giving


class Caution(str):
    """A note that the command line also gives as a warning."""


def next_terms(result: Results) -> dict[str, float] | MissingResult:
    """What one more order would add to each moment, at the given values."""
    if isinstance(fluctuations := result.numbers.fluctuations, MissingResult):
        return fluctuations
    model = result.model
    order = result.order + 1
    try:
        values = example_terms(model, fluctuations, order)
    except Missing as reason:
        return missing_from(reason)
    return {w.name: values[terms_of(w, order)[-1]] for w in wholes(model, result.states, order)}


def about_the_expansion(result: Results) -> Iterator[str]:
    if isinstance(fluctuations := result.numbers.fluctuations, MissingResult):
        return
    order = result.order
    further = next_terms(result)
    subject = "the next term"
    if isinstance(further, MissingResult) and order > 1:
        named = wholes(result.model, result.states, order)
        further = {w.name: result.values[terms_of(w, order)[-1].name] for w in named}
        subject = f"the term of order {order}, which is the last within reach,"
    if negative := _impossible(result):
        yield Caution(f"At these values the expansion breaks down: {negative[0]} is negative.")
    if isinstance(further, MissingResult):
        yield f"The size of the next term is not known: {further.text}."
    elif shares := _shares(result, further):
        moves = _moves(result, shares)
        worst = max(map(abs, shares.values()))
        if worst > _TOO_MUCH:
            yield Caution(
                f"At these values, {subject} {moves}. That is over 10%, so these moments are "
                "unreliable."
            )
        else:
            yield f"At these values, {subject} {moves}."
        yield EXPANSION
    else:
        yield f"At these values, {subject} is 0 in every mean and variance."
    if order > 1 and any(offsets(result.model)):
        yield "Only the first term takes a count less a few as the count. The others put that back."
    yield from about_corners(fluctuations)


def _impossible(result: Results) -> list[str]:
    """The variances, and the states' means, that later terms have taken below 0."""
    return [
        moment.name
        for moment in wholes(result.model, result.states, 1)
        if moment.kind is Kind.VARIANCE
        or (moment.kind is Kind.MEAN and moment.of[0] in result.states)
        if result.values[moment.name] < 0 < result.values.get(term_of(moment, 1).name, 0)
    ]


def _shares(result: Results, further: Mapping[str, float]) -> dict[str, float]:
    """The means and variances that move. A mean near 0 is measured by its standard deviation."""
    first = result.numbers.fluctuations
    assert isinstance(first, Fluctuations)
    rounding = _NEGLIGIBLE * np.diag(first.covariance).max()
    shares = {}
    for moment in wholes(result.model, result.states, 1):
        variance = first.values[f"var_{moment.of[0]}"]
        if moment.kind is Kind.COVARIANCE or variance <= rounding:
            continue
        scale = abs(result.values[moment.name])
        if moment.kind is Kind.MEAN and scale < _NEAR_ZERO * sqrt(variance):
            scale = sqrt(variance)
        if abs(further[moment.name]) > _NEGLIGIBLE * scale:
            shares[moment.name] = further[moment.name] / (scale or variance)
    return shares


def _moves(result: Results, shares: Mapping[str, float]) -> str:
    """The largest, after that of the variance of the infected."""
    ranked = sorted(shares, key=lambda name: -abs(shares[name]))
    infected = [n for n in ranked if n in {f"var_{state}" for state in result.model.infected}]
    listed = list(dict.fromkeys([*infected[:1], *ranked]))[:_LISTED]
    phrases = [
        f"adds {_percent(shares[name])} to {name}"
        if shares[name] > 0
        else f"takes {_percent(shares[name])} from {name}"
        for name in listed
    ]
    phrases += ["moves the other means and variances less"] if ranked[_LISTED:] else []
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _percent(share: float) -> str:
    size = float(f"{100 * abs(share):.2g}")
    return f"{size:,.0f}%" if 10 <= size < 1e6 else f"{size:g}%"


def about_corners(fluctuations: Fluctuations) -> Iterator[str]:
    """No term feels a min or a max that is not at the equilibrium itself."""
    ode = fluctuations.steady.ode
    there = ode.at(fluctuations.steady.equilibrium.counts.tolist())
    for margin in smooth(ode.rates, ode.states, there)[1]:
        slopes = np.array([float(evaluate(margin.diff(state), there)) for state in ode.states])
        gap = float(evaluate(margin, there))
        variance = slopes @ fluctuations.covariance @ slopes
        if gap * gap < MARGIN**2 * variance:
            yield Caution(
                f"A rate has a corner where {as_text(margin)} = 0, which is only "
                f"{gap / sqrt(variance):.2g} standard deviations from the equilibrium. No order "
                "allows for what happens beyond it."
            )
