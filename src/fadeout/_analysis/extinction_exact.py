"""The exact mean time to extinction: that of the slowest decay among the states that are
reached."""

import math

import numpy as np

from fadeout._analysis.extinction_result import Extinction
from fadeout._analysis.extinction_starts import Setting, Start, settled
from fadeout._chains.balance import confirmed
from fadeout._chains.birth_death import moves_by_one, solve_birth_death
from fadeout._chains.reach import faces
from fadeout._chains.reduction import Array, QuasiStationary, Reduced
from fadeout._chains.truncated import Room, Show, first_region, solve_truncated, solve_whole
from fadeout._errors import counted
from fadeout._simulation.workers import progress
from fadeout._theory.notes import infected_moments


def exact_time(setting: Setting, room: Room, quiet: bool) -> Extinction:
    chain = setting.chain
    if moves_by_one(chain):
        found = solve_birth_death(chain)
    elif (whole := solve_whole(chain, room)) is not None:
        found = whole
    else:
        with progress("Solving the chain", quiet) as show:
            found = _slowest_face(setting, room, show)
    found = confirmed(setting.model, chain.kept, found)
    note = (
        f"Solved from the chain itself, on {counted(found.states, 'state')}. The error covers "
        "rounding, the flux that leaves those states, and how far the time last moved."
    )
    return Extinction(
        setting.model,
        "exact",
        found.log_time / math.log(10),
        float(found.relative_error),
        marginals=chain.marginals(found),
        notes=(note,),
    )


def _slowest_face(setting: Setting, room: Room, show: Show) -> QuasiStationary:
    # Every first region is sized before any is solved, so that what cannot finish is not begun.
    jobs: list[tuple[Reduced, Array | None]] = []
    for entry in setting.entries:
        if moves_by_one(entry.chain):
            jobs.append((entry.chain, None))
        else:
            jobs += [(start.chain, _region(start, room)) for start in settled(entry)]
    best: tuple[Reduced, QuasiStationary] | None = None
    for number, (chain, region) in enumerate(jobs):

        def shown(share: float, number: int = number) -> None:
            show((number + share) / len(jobs))

        rival = best[1].log_time if best else -np.inf
        if region is None:
            found = solve_birth_death(chain)
        else:
            found = solve_truncated(chain, region, room, shown, rival)
        if best is None or found.log_time > rival + best[1].relative_error + found.relative_error:
            best = chain, found
    assert best is not None
    chain, found = best
    if len(faces(chain)) > 1:
        # The time is known, but the law also has weight on the faces that this one falls to.
        points = np.rint(found.counts[:, chain.free]).astype(np.int64)
        return solve_truncated(chain, points, room, lambda _: show(0.95), known=points)
    return found


def _region(start: Start, room: Room) -> Array:
    chain, hints = start.chain, start.hints
    covariance, margin = np.diag(chain.start + 1.0), 0.0
    names = [chain.model.states[state] for state in chain.free]
    moments, numbers = infected_moments(hints), hints._numbers
    if moments and numbers and numbers.covariance is not None and set(names) <= set(hints.states):
        at = [hints.states.index(name) for name in names]
        # The ODE's fluctuations are no guide if the chain cannot get to its level.
        if np.allclose(numbers.level[at], chain.start, rtol=0.1, atol=10):
            covariance = numbers.covariance[np.ix_(at, at)]
            margin = moments[0] / math.sqrt(moments[1] + 1)
            if not (numbers.level[at] > 0).all():
                margin = 0
    return first_region(chain, covariance, margin, room)
