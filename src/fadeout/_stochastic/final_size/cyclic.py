"""The final state of a finite chain with cycles, by one sparse solve."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from fadeout._errors import InputError
from fadeout._model.rates import rate_function, require_possible, spell_state
from fadeout._numerics.arrays import Array
from fadeout._runtime.cost import TooLong, admit
from fadeout._stochastic.chains.quasi_stationary_distribution import Allowance
from fadeout._stochastic.chains.reduction import TooLarge
from fadeout._stochastic.final_size.outbreak import Outbreak, Outcomes

MOST_STATES = 1_000_000
_LOST = 1e-8  # of the total probability; a solve that loses more is not trusted

_ALLOWANCE = Allowance(4 * 2**30)
_INSTEAD = "use `fadeout simulate`, or a smaller population"


def explored(outbreak: Outbreak, most: int) -> tuple[Array, sparse.csr_array, int]:
    """The states that can be reached, the rates between them, and the widest frontier.

    Raises TooLarge beyond `most` states.
    """
    rates_at = rate_function(outbreak.model)
    changes = outbreak.model.changes
    number = {tuple(outbreak.start.tolist()): 0}
    widest = 1
    frontier = outbreak.start[None]
    done = 0
    states = []
    moves = []
    while len(frontier):
        rates = rates_at(frontier)
        rates[outbreak.is_over(frontier)] = 0
        require_possible(outbreak.model, frontier, rates)
        source, row = np.nonzero(rates)
        targets = frontier[source] + changes[row]
        known = len(number)
        arrival = np.array(
            [number.setdefault(t, len(number)) for t in map(tuple, targets.tolist())],
            dtype=np.int64,
        )
        moves.append((rates[source, row], done + source, arrival))
        states.append(frontier)
        done = done + len(frontier)
        widest = max(widest, len(frontier))
        arrivals, first = np.unique(arrival, return_index=True)
        frontier = targets[first[arrivals >= known]]
        if len(number) > most:
            raise TooLarge(f"over {most:,} states")
        if len(states) > MOST_STATES // 5:
            raise TooLarge(f"states over {MOST_STATES // 5:,} jumps from the start")
    rate, source, arrival = map(np.concatenate, zip(*moves, strict=True))
    return (
        np.concatenate(states),
        sparse.csr_array((rate, (source, arrival)), shape=(done, done)),
        widest,
    )


def solve_finite(outbreak: Outbreak, transform_at: float | None = None) -> Outcomes:
    model = outbreak.model
    try:
        states, moves, widest = explored(outbreak, MOST_STATES)
    except TooLarge as many:
        raise TooLong(
            f"{model.place}: the chain can return to a state, and it reaches {many}; a final "
            f"size needs a closed population, and such a chain a small one; {_INSTEAD}"
        ) from None
    leaving = moves.sum(axis=1)
    over = leaving == 0
    steps = np.full(len(states), np.inf)
    if over.any():
        steps = csgraph.dijkstra(
            moves.T, indices=np.flatnonzero(over), unweighted=True, min_only=True
        )
    if np.isinf(steps).any():
        there = spell_state(model, states[np.isinf(steps).argmax()].tolist())
        raise InputError(
            f"{model.place}: there is no final size: from the state {there}, the outbreak "
            "never ends"
        )
    try:
        _ALLOWANCE.require(len(states), widest)
    except TooLarge as need:
        raise TooLong(f"{model.place}: the sparse solve would need {need}; {_INSTEAD}") from None
    # Fitted to SuperLU, on chains in two and three dimensions.
    seconds = 5e-6 * len(states) + 6e-8 * widest**3
    work = f"the sparse solve needs {len(states):,} states"
    admit(model.place, work, seconds, outbreak.longest, _INSTEAD)
    # With 1 on the diagonal, an end state's unknown is its inflow.
    matrix = sparse.diags_array(np.where(over, 1, leaving + (transform_at or 0))) - moves.T
    try:
        factors = splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        stay = factors.solve((np.arange(len(states)) == 0).astype(float))
    except RuntimeError:
        stay = np.full(len(states), np.nan)
    duration = float(stay[~over].sum())
    total = stay[over].sum() + (transform_at or 0) * stay[~over].sum()
    if not abs(total - 1) < _LOST:
        if over.sum() > 1 or transform_at:
            raise InputError(
                f"{model.place}: the infection lasts so long that the solve loses its "
                "digits; use --exact, or see `fadeout extinction`"
            )
        return Outcomes(states[over], np.ones(1), None, len(states), {})
    transforms = {}
    if transform_at is not None:
        with np.errstate(divide="ignore"):
            values = stay / np.where(over, transform_at, 1)
        transforms = dict(zip(map(tuple, states.tolist()), values.tolist(), strict=True))
    return Outcomes(states[over], stay[over], duration, len(states), transforms)
