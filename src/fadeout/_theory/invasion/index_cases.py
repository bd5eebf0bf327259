"""The population before the infection: the initial state, with its first cases put back."""

import sympy

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._theory.equilibrium.mean_field import Flow


def origins(flow: Flow) -> dict[int, set[int]]:
    """For each infected state, the classes that its members were in before they were infected."""
    sources: dict[int, set[int]] = {state: set() for state in flow.infected}
    moves = [
        (source, target)
        for jump, rate in zip(flow.jumps, flow.rates, strict=True)
        for target in flow.infected
        if jump[target] > 0 and rate != 0
        for source, step in enumerate(jump)
        if step == -jump[target]
    ]
    size = -1
    while size < (size := sum(map(len, sources.values()))):
        for source, target in moves:
            sources[target] |= sources.get(source, {source})
    return sources


def are_plain(flow: Flow) -> bool:
    """Whether the initial infected are plain numbers, or 0."""
    assert flow.start is not None
    counts = flow.numbers(flow.start)[0]
    return all(flow.start[state].is_number or not counts[state] for state in flow.infected)


def are_few(flow: Flow) -> bool:
    """Whether an outbreak has yet to start: there is one case, or at most a twentieth are."""
    assert flow.start is not None
    counts = flow.numbers(flow.start)[0]
    return bool(counts[list(flow.infected)].sum() <= max(1, counts.sum() / 20))


def put_back(flow: Flow) -> tuple[sympy.Expr, ...]:
    """The initial state, with the infected in the class that they came from.

    Of several classes, that is one written as something less the cases, or else the one most at
    risk, or else the largest.
    A few cases beside S = N did not come from S, but from outside; they are left out.
    """
    assert flow.start is not None
    written = [sympy.expand_mul(count) for count in flow.start]
    counts = list(written)
    numbers = flow.numbers(written)[0]
    for state, classes in origins(flow).items():
        cases = written[state]
        counts[state] = sympy.S.Zero
        risks = {c: _risk(flow, c) if len(classes) > 1 else 0 for c in classes}
        ranks = {c: (_has_room(written[c], cases), risks[c], numbers[c]) for c in classes}
        chosen = [c for c in sorted(classes) if ranks[c] == max(ranks.values())]
        for source in chosen:
            if not cases.is_number or ranks[source][0] or written[source].is_number:
                counts[source] += cases / len(chosen)
    return tuple(counts)


def _risk(flow: Flow, state: int) -> float:
    """The rate at which a class is infected, were all classes alike and the cases few."""
    assert flow.start is not None
    size = flow.numbers(flow.start).mean() or 1
    there = flow.at(
        [size / 1000 if at in flow.infected else size for at in range(len(flow.states))]
    )
    rates = (
        evaluate(rate, there)
        for jump, rate in zip(flow.jumps, flow.rates, strict=True)
        if jump[state] < 0 and any(jump[other] > 0 for other in flow.infected)
    )
    return float(mp.fsum(rates))


def _has_room(count: sympy.Expr, cases: sympy.Expr) -> bool:
    """Whether `count` is written as something less a term like `cases`, as N - 10 is."""
    terms = count.as_coefficients_dict()
    return any(terms.get(term, 0) < 0 for term in cases.as_coefficients_dict())
