"""The variances and covariances as named formulas, one after another as they are solved for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import sympy

from fadeout._algebra.linear import weighted_sum
from fadeout._algebra.lyapunov import Entry, Image, Pair, pair_of, solve_lyapunov
from fadeout._algebra.rational_functions import Field, Ratio
from fadeout._model.table import Table
from fadeout._runtime.missing import Missing
from fadeout._theory.formulas.formula import Form, Formula, as_ratio
from fadeout._theory.formulas.moment_names import (
    LARGE_SIZE,
    Kind,
    Moment,
    offset_of,
    second_order,
    weights_of,
)
from fadeout._theory.results.records import ClosedEquilibrium

_MOST_TERMS = 500_000  # in all, with every formula written out in the parameters


@dataclass(frozen=True)
class Spread:
    """A variance or covariance. Its entry refers to others by their pairs of free states."""

    moment: Moment
    entry: Entry | Image
    pair: Pair | None  # None unless it is of free states


def solved_covariances(model: Table, closed: ClosedEquilibrium) -> Iterator[Spread]:
    """Each variance and covariance, factored, after those that it is written in.

    Raises Missing at the first that would make them too long in all.
    """
    lengths: dict[Pair | None, int] = {}
    total = 0
    for moment, entry, pair in _unfactored(model, closed):
        lengths[pair] = len(entry) + sum(lengths[part] for part in entry.multiples)
        total += lengths[pair]
        if total > _MOST_TERMS:
            raise Missing(f"the closed forms have over {_MOST_TERMS:,} terms")
        for ratio in (entry.rest, *entry.multiples.values()):
            assert ratio.factors  # found now, on the budget, and before a symmetry copies them
        yield Spread(moment, entry.image or entry, pair)


def _unfactored(
    model: Table, closed: ClosedEquilibrium
) -> Iterator[tuple[Moment, Entry, Pair | None]]:
    linear = closed.linear
    states = closed.steady.ode.state_names
    free = {states[state]: at for at, state in enumerate(linear.free)}
    own: dict[Pair, Moment] = {}
    waiting: dict[Moment, Entry] = {}
    for moment in second_order(model, states):
        if all(name in free for name in moment.of):
            own[pair_of(*(free[name] for name in moment.of))] = moment
        else:
            waiting[moment] = _in_free_states(model, closed, moment)
    known: dict[Pair, Entry] = {}

    def ready() -> Iterator[tuple[Moment, Entry, None]]:
        for moment, entry in list(waiting.items()):
            if entry.multiples.keys() <= known.keys():
                yield moment, _plain_if_its_parts_are(waiting.pop(moment), known), None

    yield from ready()
    for pair, entry in solve_lyapunov(linear.reduced_drift, linear.reduced_noise):
        known[pair] = entry
        yield own[pair], entry, pair
        yield from ready()


def _in_free_states(model: Table, closed: ClosedEquilibrium, moment: Moment) -> Entry:
    """A moment of an observable, or of a state that a total fixes."""
    states = closed.steady.ode.state_names
    rows = [weights_of(model, states, name) for name in moment.of]
    wider = closed.linear.coordinates[0].field
    if moment.of[0] not in states:
        wider = Field.of([*wider.generators, *rows[0], offset_of(model, moment.of[0])])
    first, second = (
        [
            weighted_sum(
                [(wider(w), move.moved(wider)) for w, move in zip(row, moves, strict=True)]
            )
            for moves in zip(*closed.linear.link, strict=True)
        ]
        for row in rows
    )
    multiples: dict[Pair, Ratio] = {}
    for (i, left), (j, right) in product(enumerate(first), enumerate(second)):
        multiples[pair_of(i, j)] = left * right + multiples.get(pair_of(i, j), 0)
    return Entry(wider(0), {pair: multiple for pair, multiple in multiples.items() if multiple})


def _plain_if_its_parts_are(entry: Entry, known: Mapping[Pair, Entry]) -> Entry:
    if not entry.multiples or any(known[pair].multiples for pair in entry.multiples):
        return entry
    wider = entry.rest.field
    terms = [(m, known[pair].rest.moved(wider)) for pair, m in entry.multiples.items()]
    return Entry(weighted_sum(terms), {})


def as_formulas(solved: list[Spread], closed: ClosedEquilibrium) -> Iterator[Formula]:
    """The formulas in the same order, each with those that it is written in as its parts."""
    of_pair: dict[Pair | None, Formula] = {}
    for spread in solved:
        moment = spread.moment
        entry = spread.entry
        point = closed.domain.point
        if isinstance(entry, Image):
            entry = Entry(as_ratio(of_pair[entry.origin].form).renamed(entry.generators), {})
        rest = entry.rest
        multiples = entry.multiples
        form: Form = rest
        if multiples:
            terms = (m.tidy(point) * of_pair[pair].symbol for pair, m in multiples.items())
            form = sympy.Add(rest.tidy(point), *terms)
        of_pair[spread.pair] = Formula(
            moment.name,
            moment.meaning,
            form,
            closed.domain,
            tuple(of_pair[pair] for pair in multiples),
            LARGE_SIZE,
            is_variance=moment.kind is Kind.VARIANCE,
            is_staged=bool(multiples),
        )
        yield of_pair[spread.pair]
