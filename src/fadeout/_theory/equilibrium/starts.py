"""Points from which to look for equilibria.

Neither `size` nor the order of the states has a say in where they lie.
"""

import numpy as np

from fadeout._model.empty_states import out_of_reach
from fadeout._model.table import MANY_STATES
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import free_coordinates
from fadeout._theory.equilibrium.mean_field import MeanField

FOLLOWED = 6  # how many of the first points span the likely scales

_MOST_STATES = 12  # for a dense search
_LEAST_SHARE = 1e-9  # of the room to move in, so that no state starts empty


def followed(ode: MeanField) -> int:
    """From how many of the first points the ODE is followed."""
    return FOLLOWED if len(ode.states) <= MANY_STATES else 2


def scattered(ode: MeanField, typical: Array | None) -> Array:
    """Counts of all magnitudes, and more of them near that of `typical` counts."""
    count = 200 if len(ode.states) <= _MOST_STATES else 4 * followed(ode)
    largest = np.log10(ode.numbers(ode.point).max(initial=1))
    draw = np.random.default_rng(0)
    shared = draw.uniform(-1, max(8, largest + 2), (count, 1))
    likely = largest if typical is None or not typical.any() else np.log10(typical.max())
    shared[: count // 2] = likely + draw.uniform(-2, 1.5, (count // 2, 1))
    shared[:FOLLOWED, 0] = likely + np.linspace(-0.5, 1, FOLLOWED)
    points = 10 ** (shared - draw.uniform(0, 1.5, (count, len(ode.states))))
    points[:, list(ode.absent)] = 0
    return points


def on_faces(ode: MeanField, points: Array, disease_free: Array | None) -> Array:
    """Some of `points` with just the states that one state leads to, or that do without it.

    Newton's method cannot empty a state, so an equilibrium where one strain or species has driven
    another out is found only from there.
    """
    states = range(len(ode.states))
    if len(states) > _MOST_STATES:
        return points[:0]
    base = [] if disease_free is None else np.flatnonzero(disease_free).tolist()
    possible = [state for state in states if state not in ode.absent]
    seeds = [[*base, state] for state in possible]
    seeds += [[other for other in possible if other != state] for state in possible]
    faces = {out_of_reach(ode.states, ode.jumps, ode.rates, seed) for seed in seeds}
    kept = [~np.isin(states, face) for face in sorted(faces - {ode.absent})]
    return np.vstack([points[:0], *(points[: 2 * FOLLOWED] * mask for mask in kept)])


def on_totals(ode: MeanField, points: Array) -> Array:
    """Points with the right totals: steps from the initial state towards the given ones."""
    system = ode.system
    if ode.start is None or len(ode.totals) == len(ode.absent):
        return points.copy()
    free, link = free_coordinates(system)
    rows = []
    for target in points:
        x = ode.numbers(ode.start)[0]
        for jump in [*system.jumps, *system.jumps]:
            if np.allclose(link @ jump[free], jump) and jump.any():
                room = np.min(x[jump < 0] / -jump[jump < 0], initial=x.max())
                share = target[jump > 0].sum() / target[jump != 0].sum()
                x += jump * room * min(max(share, _LEAST_SHARE), 0.9)
        rows.append(x)
    return np.array(rows)
