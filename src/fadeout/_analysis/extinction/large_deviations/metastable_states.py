"""Where a chain lingers, and the likeliest ways out of there."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fadeout._analysis.extinction.large_deviations.hamiltonian import Hamiltonian
from fadeout._analysis.extinction.large_deviations.optimal_path import Descent, Path
from fadeout._analysis.extinction.large_deviations.weak_coupling import loose_part
from fadeout._analysis.extinction.starts import Setting, Start
from fadeout._model.rates import rate_function
from fadeout._numerics.arrays import Array
from fadeout._stochastic.chains.reachable import approach, faces
from fadeout._stochastic.chains.reduction import Reduced, Unreliable
from fadeout._stochastic.simulation.reaction_coordinate import CELL, ReactionCoordinate
from fadeout._theory.equilibrium.point import Equilibrium

_MOST_STATES = 60
_LEAST_ACTION = 3.0
_CONTENDS = 12.0  # of action, within which a prefactor could change the order
_MOST_PLANES = 96


class NotRare(Exception):
    """Extinction is not an escape from a stable equilibrium. The message says why."""


@dataclass(frozen=True)
class Way:
    """The loss of some states from an equilibrium."""

    coordinate: ReactionCoordinate
    coasts: bool  # whether it only has to pass a saddle, after which the ODE does the rest
    limit: tuple[float, float] | None  # the action in an endless population, and its relative error


@dataclass(frozen=True)
class MetastableState:
    """A stable equilibrium. Its time is that until any state that cannot come back is lost."""

    equilibrium: Array
    ways: list[Way]  # those that contend, the likeliest first
    relaxation: float
    is_alone: bool  # False if some of the infection can outlast the rest

    @property
    def action(self) -> float:
        return self.ways[0].coordinate.action


@dataclass(frozen=True)
class Landscape:
    metastable_states: list[MetastableState]  # those that contend, the safest first
    slowest: float  # the longest relaxation time anywhere, which a rare time must far exceed
    notes: tuple[str, ...]


def landscape_of(setting: Setting, limits: bool, whole_only: bool = False) -> Landscape:
    """With `whole_only`, what is left after a loss is not looked at."""
    metastable_states = []
    slowest = 0.0
    notes = []
    for entry in [Start(setting.chain, setting.hints)] if whole_only else setting.entries:
        chain = entry.chain
        stable = entry.hints.stable
        rates = [abs(equilibrium.eigenvalues.real).min(initial=np.inf) for equilibrium in stable]
        slowest = max([slowest, *(1 / rate for rate in rates if rate > 0)])
        equilibria = [
            x
            for x in (_counts(entry, equilibrium) for equilibrium in stable)
            if x[chain.free].all()
        ]
        equilibria = [x for x in equilibria if x[chain.infected].all()]
        names = ", ".join(setting.model.states[state] for state in chain.infected)
        if len(equilibria) > 1:
            raise Unreliable(
                f"there are {len(equilibria)} stable equilibria with {names} present, and the "
                "methods for rare extinction do not weigh the moves between them"
            )
        if equilibria:
            metastable_states.append(_metastable(entry, equilibria[0], limits))
        elif not stable and len(faces(chain)) == 1:
            raise NotRare("the ODE has no stable equilibrium")
        elif not stable:
            notes.append(
                f"The ODE has no stable equilibrium with all of {names} present. They are taken "
                "not to last longer together than some of them do alone."
            )
    if not metastable_states:
        raise NotRare("the ODE has no stable endemic equilibrium")
    metastable_states.sort(key=lambda metastable: -metastable.action)
    if metastable_states[0].action < _LEAST_ACTION and not limits:
        raise NotRare("the equilibrium is close to extinction")
    contending = [
        metastable
        for metastable in metastable_states
        if metastable.action > metastable_states[0].action - _CONTENDS
    ]
    return Landscape(contending, slowest, tuple(notes))


def _counts(entry: Start, equilibrium: Equilibrium) -> Array:
    counts = entry.chain.origin.copy()
    counts[[entry.chain.model.states.index(name) for name in entry.hints.states]] = (
        equilibrium.counts
    )
    return counts


def _exits(chain: Reduced) -> Iterator[list[int]]:
    """The smallest sets of states whose emptying cannot be undone."""
    sets = {chain.face - face for face in faces(chain)[:-1]} | {frozenset(chain.infected)}
    return iter(sorted(sorted(own) for own in sets if not any(other < own for other in sets)))


def _metastable(entry: Start, equilibrium: Array, limits: bool) -> MetastableState:
    chain = entry.chain
    if len(chain.free) > _MOST_STATES:
        raise Unreliable(f"the likeliest path is sought in up to {_MOST_STATES} free states")
    start = approach(chain, equilibrium)
    if not np.allclose(start[chain.kept], equilibrium[chain.kept], rtol=0.1, atol=10):
        raise NotRare("the chain cannot reach the ODE's equilibrium")
    exits = list(_exits(chain))
    if not all(equilibrium[emptied].any() for emptied in exits):
        raise NotRare("a state that cannot come back is empty at the equilibrium")
    for emptied in exits:
        if loose := loose_part(chain, equilibrium, [at for at in emptied if at in chain.infected]):
            names = ", ".join(chain.model.states[state] for state in loose[0])
            raise Unreliable(
                f"only {loose[1]:.2%} of the inflow to {names} comes from the other infected "
                "states. Parts so weakly coupled die out one by one, in any order, and the "
                "methods for rare extinction follow a single path"
            )
    system = Hamiltonian(chain, entry.hints.ode.rates, equilibrium)
    ways: list[Way] = []
    descents = [Descent(system, emptied) for emptied in exits]
    paths = [descent.to_last_case() for descent in descents]
    rate = float(rate_function(chain.model)(equilibrium[None]).sum())
    for at in sorted(range(len(exits)), key=lambda at: paths[at].action[-1]):
        if not paths[at].complete:
            raise Unreliable("the likeliest path to extinction could not be followed to its end")
        if not ways or paths[at].action[-1] < ways[0].coordinate.action + _CONTENDS:
            rows = np.array(
                [np.isin(range(len(equilibrium)), e) for e in [exits[at], *exits]], float
            )
            coordinate = _coordinate(chain, system, paths[at], start, rows, rate)
            limit = descents[at].limit() if limits else None
            ways.append(Way(coordinate, descents[at].coasts, limit))
    return MetastableState(equilibrium, ways, system.relaxation, len(faces(chain)) == 1)


def _coordinate(
    chain: Reduced, system: Hamiltonian, path: Path, start: Array, exits: Array, rate: float
) -> ReactionCoordinate:
    """The action grows along the path as momentum.step, so its tangent planes extend it to the
    states around. One that overshoots the earlier path, as beyond a ridge, is left out."""
    points = path.counts[:, chain.free]
    momenta = path.momenta
    action = path.action
    turns = np.sqrt(abs(np.diff(momenta, axis=0) * np.diff(points, axis=0)).sum(axis=1))
    along = np.append(0, np.cumsum(turns))
    marks = np.linspace(0, along[-1], min(int(2.5 * along[-1]) + 4, _MOST_PLANES))[1:]
    chosen = np.unique(np.searchsorted(along, marks).clip(0, len(along) - 1))
    intercepts = action[chosen] - (momenta[chosen] * points[chosen]).sum(axis=1)
    planes = points @ momenta[chosen].T + intercepts
    earlier = np.arange(len(points))[:, None] < chosen
    fits = ((planes - action[:, None]) * earlier).max(axis=0) < 1 + 0.03 * action[-1]
    highest = np.maximum.accumulate(planes[:, fits].max(axis=1))
    grid = np.arange(0, highest[-1] + 8, CELL)
    heights = np.interp(grid, highest, action) + np.maximum(grid - highest[-1], 0) / 2
    slopes = np.zeros((fits.sum(), len(start)))
    slopes[:, chain.free] = momenta[chosen[fits]]
    climb = -np.interp(min(0.5, action[-1] / 10), action, path.times)
    return ReactionCoordinate(
        start=start,
        exits=exits,
        slopes=slopes / CELL,
        intercepts=intercepts[fits] / CELL,
        heights=heights,
        action=float(action[-1]),
        interval=float(min(1.3 / path.spread.max(), system.relaxation / 8)),
        burn_in=float(climb + 2 * system.relaxation),
        event_rate=rate,
    )
