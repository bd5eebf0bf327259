"""Changes of variables that make rational functions shorter.

A sum that is linear in a generator can take that generator's place: an exit rate gamma + mu for
gamma, say. The new variables are as independent as the old, so no cancellation is lost, and the
change can be undone exactly.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from fadeout._algebra.rational_functions import Polynomial, Ratio, irreducible_factors

_LONGEST_SUM = 30
_LONGEST_ENTRY = 400  # trying a change on more terms than this costs more than it saves


@dataclass(frozen=True)
class Abbreviation:
    """Generator number `index` stands for `meaning`. What it stood for before is `former`."""

    index: int
    meaning: Polynomial
    former: Ratio

    def put_in(self, ratio: Ratio) -> Ratio:
        return ratio.substitute(ratio.field.generators[self.index], self.former)

    def taken_out(self, ratio: Ratio) -> Ratio:
        return ratio.substitute(ratio.field.generators[self.index], ratio.field.whole(self.meaning))


def abbreviated(ratio: Ratio, abbreviations: Sequence[Abbreviation]) -> Ratio:
    for abbreviation in abbreviations:
        ratio = abbreviation.put_in(ratio)
    return ratio


def restored(ratio: Ratio, abbreviations: Sequence[Abbreviation]) -> Ratio:
    for abbreviation in reversed(abbreviations):
        ratio = abbreviation.taken_out(ratio)
    return ratio


def abbreviations_for(entries: Iterable[Ratio]) -> list[Abbreviation]:
    """Changes to make in turn, each the one that leaves `entries` with the fewest terms."""
    shortest = [entry for entry in entries if entry]
    abbreviations: list[Abbreviation] = []
    if any(len(entry) > _LONGEST_ENTRY for entry in shortest):
        return []
    while True:
        trials = (([a.put_in(entry) for entry in shortest], a) for a in _candidates(shortest))
        best = min(trials, key=lambda trial: sum(map(len, trial[0])), default=None)
        if best is None or sum(map(len, best[0])) >= sum(map(len, shortest)):
            return abbreviations
        shortest = best[0]
        abbreviations.append(best[1])


def _candidates(entries: Sequence[Ratio]) -> Iterator[Abbreviation]:
    """Each short sum that is a factor of an entry, for each generator in which it is linear."""
    sums: list[Polynomial] = []
    for side in (side for entry in entries for side in (entry.top, entry.bottom) if len(side) > 1):
        for factor, _ in irreducible_factors(side)[1]:
            if 1 < len(factor) <= _LONGEST_SUM and factor not in sums:
                sums.append(factor)
    for total in sums:
        field = entries[0].field
        for index, degree in enumerate(total.degrees()):
            if degree == 1:
                rest = total.subs({index: 0})
                slope = total.derivative(index)
                yield Abbreviation(
                    index, total, field.quotient(field.ring.gen(index) - rest, slope)
                )
