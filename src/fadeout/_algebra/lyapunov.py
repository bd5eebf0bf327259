"""The Lyapunov equation over rational functions, one block of the covariance at a time.

States that feed nothing back make the drift block-triangular. The covariance of two blocks then
solves a small system of its own, whose right side has the covariances of earlier blocks.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import TypeAlias

from fadeout._algebra.abbreviations import Abbreviation, abbreviated, abbreviations_for, restored
from fadeout._algebra.linear import Elimination, Matrix, weighted_sum
from fadeout._algebra.rational_functions import Ratio
from fadeout._algebra.symmetry import Symmetry, symmetries

Pair: TypeAlias = tuple[int, int]  # two states, the lower first

_SHORT = 100  # terms in an entry that goes straight into the right side of a later block
_MOST_PRODUCTS = 1_000_000  # of two terms, in multiplying an entry out
_MOST_TERMS = 5_000  # in an entry that is kept multiplied out, if it need not be
_FEWEST_FOR_ABBREVIATIONS = 7  # unknowns; a smaller system is solved before any are found
_FEWEST_FOR_SYMMETRY = 2_000  # terms in a block's solution


@dataclass(frozen=True)
class Image:
    """An entry that is an earlier one with its generators renamed."""

    origin: Pair
    generators: tuple[int, ...]


@dataclass(frozen=True)
class Entry:
    """An entry of the covariance: `rest`, plus multiples of entries that were found before it."""

    rest: Ratio
    multiples: Mapping[Pair, Ratio]
    image: Image | None = None  # a shorter way to say the same, if a symmetry gives one

    def __len__(self) -> int:
        return len(self.rest) + sum(map(len, self.multiples.values()))


def pair_of(first: int, second: int) -> Pair:
    return min(first, second), max(first, second)


def solve_lyapunov(drift: Matrix, noise: Matrix) -> Iterator[tuple[Pair, Entry]]:
    """The entries of the symmetric C with drift C + C drift' + noise = 0, as they are found.

    An entry has multiples of earlier ones only where it would otherwise be long.
    """
    known: dict[Pair, Entry] = {}
    exchanges: list[Symmetry] | None = None
    for block in _blocks(drift):
        solution, abbreviations = _solve_block(drift, noise, block, known)
        if exchanges is None and sum(map(len, solution.values())) >= _FEWEST_FOR_SYMMETRY:
            exchanges = symmetries([drift, noise])
        for pair, entry in solution.items():
            solved = _by_symmetry(pair, exchanges or (), known)
            if solved is None:
                solved = _plain_if_cheap(_restored(entry, abbreviations), known)
            known[pair] = solved
            yield pair, solved


def largest_block(drift: Matrix) -> int:
    """The most entries that must be solved for together."""
    return max(map(len, _blocks(drift)), default=0)


def _blocks(drift: Matrix) -> list[list[Pair]]:
    """The entries that must be solved for together, each group after those that it needs."""
    size = range(len(drift))
    upstream = [{j for j in size if j == i or drift[i][j]} for i in size]
    for k, i in product(size, size):  # Warshall's transitive closure
        if k in upstream[i]:
            upstream[i] |= upstream[k]
    # States have the same states upstream just when each feeds the other.
    groups: dict[frozenset[frozenset[int]], list[Pair]] = {}
    for i, j in combinations_with_replacement(size, 2):
        key = frozenset((frozenset(upstream[i]), frozenset(upstream[j])))
        groups.setdefault(key, []).append((i, j))

    def depth(block: list[Pair]) -> tuple[int, int]:
        first, second = (upstream[state] for state in block[0])
        return len(first | second), len(first) + len(second)

    return sorted(groups.values(), key=depth)


def _equation(drift: Matrix, pair: Pair) -> dict[Pair, Ratio]:
    """The coefficients of the entries of C in one entry of drift C + C drift'."""
    row: dict[Pair, Ratio] = {}
    for state, other in (pair, pair[::-1]):
        for k, entry in enumerate(drift[state]):
            if entry:
                row[pair_of(k, other)] = entry + row.get(pair_of(k, other), 0)
    return {key: entry for key, entry in row.items() if entry}


def _solve_block(
    drift: Matrix, noise: Matrix, block: Sequence[Pair], known: Mapping[Pair, Entry]
) -> tuple[dict[Pair, Entry], list[Abbreviation]]:
    """The block's entries, and the abbreviations that they are in."""
    zero = drift[0][0].field(0)
    states = sorted({state for pair in block for state in pair})
    abbreviations = []
    if len(block) >= _FEWEST_FOR_ABBREVIATIONS:
        abbreviations = abbreviations_for(drift[i][j] for i, j in product(states, states))
    rows = []
    rest = [-noise[i][j] for i, j in block]
    sources: dict[Pair, list[Ratio]] = {}  # the right side that each long entry is a factor of
    for at, pair in enumerate(block):
        row = _equation(drift, pair)
        rows.append({p: abbreviated(e, abbreviations) for p, e in row.items() if p not in known})
        for earlier in (p for p in row if p in known):
            if known[earlier].multiples or len(known[earlier]) > _SHORT:
                sources.setdefault(earlier, [zero] * len(block))[at] = -row[earlier]
            else:
                rest[at] -= row[earlier] * known[earlier].rest
    system = Elimination(rows)
    own, *responses = (
        system.checked_solution([abbreviated(entry, abbreviations) for entry in side])
        for side in (rest, *sources.values())
    )
    by_source = list(zip(sources, responses, strict=True))
    solution = {
        pair: Entry(
            own[pair], {source: response[pair] for source, response in by_source if response[pair]}
        )
        for pair in block
    }
    return solution, abbreviations


def _restored(entry: Entry, abbreviations: Sequence[Abbreviation]) -> Entry:
    multiples = {pair: restored(m, abbreviations) for pair, m in entry.multiples.items()}
    return Entry(restored(entry.rest, abbreviations), multiples)


def _by_symmetry(
    pair: Pair, exchanges: Sequence[Symmetry], known: Mapping[Pair, Entry]
) -> Entry | None:
    """The entry as the image of a known one, which spares multiplying it out and factoring it."""
    for states, generators in exchanges:
        origin = pair_of(states.index(pair[0]), states.index(pair[1]))
        if origin in known and not known[origin].multiples:
            return Entry(known[origin].rest.renamed(generators), {}, Image(origin, generators))
    return None


def _plain_if_cheap(entry: Entry, known: Mapping[Pair, Entry]) -> Entry:
    if not entry.multiples or any(known[pair].multiples for pair in entry.multiples):
        return entry
    terms = [(multiple, known[pair].rest) for pair, multiple in entry.multiples.items()]
    terms.append((entry.rest, entry.rest.field(1)))
    if sum(len(multiple) * len(earlier) for multiple, earlier in terms) > _MOST_PRODUCTS:
        return entry
    plain = weighted_sum(terms)
    return Entry(plain, {}) if len(plain) <= _MOST_TERMS else entry
