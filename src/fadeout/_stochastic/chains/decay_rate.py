"""The slowest decay of a finite chain that loses mass, whether or not its states communicate.

Each communicating class has its own decay rate, and the chain's is the least of them. Inverse
iteration finds them all at once. The least and greatest ratios of an iterate to the next enclose
a class's rate (Collatz and Wielandt), which rules classes out and gives safe shifts (Noda).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu
from scipy.special import logsumexp

from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import SAME_VALUE
from fadeout._stochastic.chains.reduction import TooLarge, Unreliable

_TINY = 1e-280
_CONVERGED = 1e-10
_TIED = 1e-8
_MOST_SHIFTS = 80
_ITERATIONS = 25  # before a better shift is worth another factorisation
_MARGIN = 1e-8  # of a class's mean exit rate; a shift this far off keeps the matrix regular
_WITHIN_MARGIN = 1e-4  # of that margin; rates so close are rivals
_BELOW_BOUNDS = 1e-3  # of the gap between the bounds on a rate; the next shift is so far below


class Decay(NamedTuple):
    log_distribution: Array  # on the slowest class and all that follows it, and -inf elsewhere
    log_worth: Array  # how much likelier a state is to last than one drawn from the distribution
    log_class_distributions: Array  # each class's own distribution
    classes: Array  # the number of each state's class
    slowest: int
    error: float


class _Classes:
    """Sums and extremes over each communicating class."""

    def __init__(self, moves: sparse.csr_array) -> None:
        self.count, self.of = csgraph.connected_components(moves, connection="strong")
        self._order = np.argsort(self.of, kind="stable")
        self._firsts = np.searchsorted(self.of[self._order], np.arange(self.count))

    def each(self, operation: np.ufunc, values: Array) -> Array:
        return operation.reduceat(values[self._order], self._firsts)

    def scaled(self, values: Array) -> Array:
        return values / self.each(np.maximum, values)[self.of]

    def ratios(self, above: Array, below: Array) -> tuple[Array, Array]:
        """The least and the greatest of `above`/`below`, where neither has underflowed."""
        usable = (above > _TINY) & (below > _TINY)
        ratio = np.divide(above, below, out=np.full(len(above), np.nan), where=usable)
        return self.each(np.fmin, ratio), self.each(np.fmax, ratio)


def slowest_decay(
    moves: sparse.csr_array, losses: Array, tilt: Array, watched: int, tick: Callable[[], None]
) -> Decay:
    """`moves` has the rates between states, and `losses` those out of the chain.

    `tilt` is roughly the logarithm of the distribution, where that would underflow. The own
    distribution of the class of the state `watched` is accurate even if that class is not the
    slowest.
    """
    classes = _Classes(moves)
    entries = moves.tocoo()
    leaving = moves.sum(axis=1) + losses
    inner = classes.of[entries.row] == classes.of[entries.col]
    losses = losses + np.bincount(entries.row[~inner], entries.data[~inner], len(losses))
    tilted = entries.data * np.exp(tilt[entries.row] - tilt[entries.col])
    inflows = sparse.csc_array((tilted, (entries.col, entries.row)), shape=moves.shape)
    within = sparse.csc_array(
        (tilted[inner], (entries.col[inner], entries.row[inner])), shape=moves.shape
    )
    distribution, factors, rivals, error = _iterate(classes, within, leaving, watched, tick)

    # The flux out of a class stays accurate when its eigenvalue is too small to be.
    log_distributions = _log(distribution) + tilt
    log_distributions -= classes.each(np.logaddexp, log_distributions)[classes.of]
    log_flux = np.where(distribution > _TINY, log_distributions + _log(losses), -np.inf)
    log_rates = np.where(rivals, classes.each(np.logaddexp, log_flux), np.inf)
    if (np.isneginf(log_rates) & (classes.each(np.add, losses) > 0)).any():
        raise TooLarge("numbers below the range of a float")
    slowest, later = _last_of(moves, classes, log_rates <= log_rates.min() + _TIED)
    inside = classes.of == slowest

    worth = np.exp(np.where(inside, tilt - tilt[inside].max(), -np.inf))
    for _ in range(6):
        worth = factors.solve(worth, "T")
        worth /= worth.max()
    distribution = distribution * inside
    if len(later):
        rest = factorised(inflows[later][:, later], leaving[later] - np.exp(log_rates[slowest]))
        distribution[later] = rest.solve((inflows @ distribution)[later])
        if not (distribution >= 0).all():
            raise Unreliable("parts of the chain last so long that the solve loses its digits")
    log_distribution = _log(distribution) + tilt
    log_worth = _log(worth) - tilt
    log_distribution -= logsumexp(log_distribution)
    log_worth -= logsumexp(log_distribution + log_worth)
    return Decay(log_distribution, log_worth, log_distributions, classes.of, slowest, error)


def _log(values: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0))


def factorised(inflows: sparse.csc_array, diagonal: Array) -> Any:
    # With pivots on the diagonal the solves only add, so the distribution's far tail keeps its
    # digits.
    matrix = (sparse.diags_array(diagonal) - inflows).tocsc()
    options = {"SymmetricMode": True, "Equil": False}
    try:
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    except RuntimeError:
        raise Unreliable("the chain's matrix is singular to rounding") from None


def _iterate(
    classes: _Classes,
    inflows: sparse.csc_array,
    leaving: Array,
    watched: int,
    tick: Callable[[], None],
) -> tuple[Array, Any, Array, float]:
    """Each class's distribution, the last factors, which classes may be the slowest, and the
    error."""
    # This margin keeps every pivot far above rounding, however long the mean time is.
    margin = _MARGIN * classes.each(np.add, leaving) / np.bincount(classes.of)
    shift = -margin
    factors = factorised(inflows, leaving - shift[classes.of])
    # From one state the far tail starts small, and so settles sooner than from an even spread.
    distribution = (classes.of != classes.of[watched]) + (np.arange(len(leaving)) == watched) * 1.0
    distribution = classes.scaled(factors.solve(distribution))
    for _ in range(_MOST_SHIFTS):
        for _ in range(_ITERATIONS):
            tick()
            after = factors.solve(distribution)
            if not ((after >= 0) & (after < np.inf)).all():
                raise TooLarge("numbers beyond the range of a float")
            least, most = classes.ratios(distribution, after)
            distribution = classes.scaled(after)
            low = shift + least
            high = shift + most
            rivals = (
                low - _WITHIN_MARGIN * margin
                <= (high * (1 + _TIED) + _WITHIN_MARGIN * margin).min()
            )
            rivals[classes.of[watched]] = True
            spread = most / least - 1
            if (spread[rivals] < _CONVERGED).all():
                # Beside the margin, a small rate is not enclosed closely.
                loose = rivals & (low < 100 * margin)
                doubt = _memory(classes, factors, distribution, loose) if loose.any() else 0
                return distribution, factors, rivals, 10 * _CONVERGED + doubt
        nearer = low - np.maximum(margin, _BELOW_BOUNDS * (high - low))
        if (nearer > shift + margin)[rivals & (spread >= _CONVERGED)].any():
            shift = np.maximum(shift, nearer)
            del factors  # so that two never take up memory together
            factors = factorised(inflows, leaving - shift[classes.of])
    raise Unreliable("the chain has several nearly equal decay rates, and the solve did not settle")


def _memory(classes: _Classes, factors: Any, distribution: Array, chosen: Array) -> float:
    """How much of a disturbance to `distribution` the iteration keeps. Between two equilibria that
    both last very long it keeps all, and then seems to have converged with any mixture of them."""
    other = distribution * np.random.default_rng(0).uniform(1, 2, len(distribution))
    for _ in range(_MOST_SHIFTS * _ITERATIONS // 4):
        other = classes.scaled(factors.solve(other))
        least, most = classes.ratios(other, distribution)
        if (kept := float((most / least - 1)[chosen].max())) < SAME_VALUE:
            return kept
    raise Unreliable(
        "the chain has several decay rates too small for floating point to tell apart, as when "
        "two equilibria both last very long"
    )


def _last_of(moves: sparse.csr_array, classes: _Classes, tied: Array) -> tuple[int, Array]:
    """Of the `tied` classes one that leads to no other, and the states that it leads to. In the
    long run it holds the mass of those before it."""
    state = int(tied[classes.of].argmax())
    while True:
        reached = csgraph.breadth_first_order(moves, state, return_predecessors=False)
        later = reached[classes.of[reached] != classes.of[state]]
        if not len(rivals := later[tied[classes.of[later]]]):
            return int(classes.of[state]), np.sort(later)
        state = int(rivals[-1])
