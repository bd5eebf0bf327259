"""The population before the infection: the initial state, with its index cases put back."""

import sympy

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._theory.equilibrium.mean_field import MeanField


def origins(ode: MeanField) -> dict[int, set[int]]:
    """For each infected state, the classes that its members were in before they were infected."""
    sources: dict[int, set[int]] = {state: set() for state in ode.infected}
    moves = [
        (source, target)
        for jump, rate in zip(ode.jumps, ode.rates, strict=True)
        for target in ode.infected
        if jump[target] > 0 and rate != 0
        for source, step in enumerate(jump)
        if step == -jump[target]
    ]
    size = -1
    while size < (size := sum(map(len, sources.values()))):
        for source, target in moves:
            sources[target] |= sources.get(source, {source})
    return sources


def are_plain(ode: MeanField) -> bool:
    """Whether the initial infected are plain numbers, or 0."""
    assert ode.start is not None
    counts = ode.numbers(ode.start)[0]
    return all(ode.start[state].is_number or not counts[state] for state in ode.infected)


def are_few(ode: MeanField) -> bool:
    """Whether an outbreak has yet to start: there is one case, or at most a twentieth are."""
    assert ode.start is not None
    counts = ode.numbers(ode.start)[0]
    return bool(counts[list(ode.infected)].sum() <= max(1, counts.sum() / 20))


def put_back(ode: MeanField) -> tuple[sympy.Expr, ...]:
    """The initial state, with the infected in the class that they came from.

    Of several classes, that is one written as something less the cases, or else the one most at
    risk, or else the largest.
    A few cases beside S = N did not come from S, but from outside; they are left out.
    """
    assert ode.start is not None
    written = [sympy.expand_mul(count) for count in ode.start]
    counts = list(written)
    numbers = ode.numbers(written)[0]
    for state, classes in origins(ode).items():
        cases = written[state]
        counts[state] = sympy.S.Zero
        risks = {c: _risk(ode, c) if len(classes) > 1 else 0 for c in classes}
        ranks = {c: (_has_room(written[c], cases), risks[c], numbers[c]) for c in classes}
        chosen = [c for c in sorted(classes) if ranks[c] == max(ranks.values())]
        for source in chosen:
            if not cases.is_number or ranks[source][0] or written[source].is_number:
                counts[source] += cases / len(chosen)
    return tuple(counts)


def _risk(ode: MeanField, state: int) -> float:
    """The rate at which a class is infected, were all classes alike and the cases few."""
    assert ode.start is not None
    size = ode.numbers(ode.start).mean() or 1
    there = ode.at([size / 1000 if at in ode.infected else size for at in range(len(ode.states))])
    rates = (
        evaluate(rate, there)
        for jump, rate in zip(ode.jumps, ode.rates, strict=True)
        if jump[state] < 0 and any(jump[other] > 0 for other in ode.infected)
    )
    return float(mp.fsum(rates))


def _has_room(count: sympy.Expr, cases: sympy.Expr) -> bool:
    """Whether `count` is written as something less a term like `cases`, as N - 10 is."""
    terms = count.as_coefficients_dict()
    return any(terms.get(term, 0) < 0 for term in cases.as_coefficients_dict())
