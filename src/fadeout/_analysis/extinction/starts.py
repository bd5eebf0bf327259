"""Where to look for the slowest decay of a chain.

Each start is a state that the chain can reach. The ODE only suggests which are worth reaching.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import flint
import numpy as np

from fadeout._errors import InputError
from fadeout._model.empty_states import emptied
from fadeout._model.rates import MAX_COUNT, initial_counts, rate_function, require_possible
from fadeout._model.reading.validation import with_initial
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._runtime.missing import MissingResult, Reason
from fadeout._stochastic.chains.present_states import Presence, importing_rows
from fadeout._stochastic.chains.reachable import (
    approach,
    climbs_back,
    crests,
    enter,
    faces,
    reversible_rows,
)
from fadeout._stochastic.chains.reduction import Reduced
from fadeout._theory.dynamics.initial_state import near_equilibrium
from fadeout._theory.equilibrium.mean_field import MeanField, totals_of
from fadeout._theory.fluctuations.numeric import derive_numbers
from fadeout._theory.invasion.r0_numeric import Invasion
from fadeout._theory.results.records import Numbers, Steady

Marginals = Mapping[str, tuple[Array, Array]]


@dataclass(frozen=True)
class Start:
    """The chain from one start, and the ODE of the states that can be occupied from there."""

    chain: Reduced
    hints: Numbers


@dataclass(frozen=True)
class Setting:
    """A model, the counts that it starts from, and the ODE of what those can reach."""

    model: Table
    origin: Array
    hints: Numbers

    @cached_property
    def chain(self) -> Reduced:
        return Reduced(self.model, self.origin)

    @cached_property
    def entries(self) -> list[Start]:
        """A start in each face that can be reached, the smallest first."""
        entries = []
        for face in faces(self.chain)[:-1]:
            if (counts := enter(self.chain, face)) is not None:
                chain = Reduced(self.model, counts)
                _require_recovery(chain)
                entries.append(Start(chain, _hints_from(self.model, counts)))
        return [*entries, Start(self.chain, self.hints)]

    @cached_property
    def starts(self) -> list[Start]:
        return [start for entry in self.entries for start in settled(entry)]

    def hints_for(self, marginals: Marginals) -> Numbers:
        """The ODE of the infected states that a quasi-stationary distribution occupies."""
        lasting = {self.model.states.index(name) for name in occupied(self.model, marginals)}
        if len(lasting) in (0, len(self.chain.infected)):
            return self.hints
        for face in faces(self.chain)[:-1]:
            if lasting <= face and (counts := enter(self.chain, face)) is not None:
                return _hints_from(self.model, counts)
        return self.hints

    def __getstate__(self) -> dict[str, object]:
        # The chains hold compiled functions, which cannot be sent to another machine.
        return {"model": self.model, "origin": self.origin, "hints": self.hints}


def occupied(model: Table, marginals: Marginals) -> list[str]:
    return [name for name in model.infected if name in marginals and marginals[name][0].any()]


def setting_of(model: Table, equilibrium: int | None) -> Setting:
    if model.initial is None:
        hints = derive_numbers(model, equilibrium=equilibrium)
        origin = _assumed_origin(hints)
    else:
        origin = _index_case(model)
        hints = derive_numbers(model, equilibrium=equilibrium)
    setting = Setting(model, origin, hints)
    _require_recurrence(setting)
    if model.initial is None:
        _require_one_lattice(setting.chain)
    return setting


def initial_setting(model: Table, equilibrium: int | None) -> Setting:
    """For a time from the initial state, which needs no quasi-stationary distribution."""
    if model.initial is None:
        raise InputError(f"{model.place}: --from-initial needs starting counts under [initial]")
    if not initial_counts(model)[model.infected_at].any():
        raise InputError(f"{model.place}, [initial]: nobody is infected")
    setting = Setting(model, _index_case(model), derive_numbers(model, equilibrium=equilibrium))
    _require_recovery(setting.chain)
    steady = setting.hints.steady
    if isinstance(steady, MissingResult) and steady.reason is Reason.UNBOUNDED:
        raise InputError(f"{model.place}: the infection may never die out: {steady.text}")
    return setting


def _index_case(model: Table) -> Array:
    """The initial counts, or if nobody is infected there, those after an import."""
    counts = initial_counts(model)
    rates = rate_function(model)(counts[None])
    require_possible(model, counts[None], rates)
    if counts[model.infected_at].any():
        return counts
    for row in importing_rows(model):
        if rates[0, row] > 0 and (counts + model.changes[row] >= 0).all():
            return counts + model.changes[row]
    raise InputError(f"{model.place}, [initial]: nobody is infected")


def _assumed_origin(result: Numbers) -> Array:
    """Near the endemic equilibrium or the disease-free state, with every state occupied."""
    model = result.model
    invasion = result.thresholds.invasion
    if isinstance(result.steady, MissingResult) and isinstance(invasion, Invasion):
        equilibrium = np.zeros(len(model.states))
        equilibrium[[model.states.index(name) for name in result.states]] = invasion.numbers
        counts = np.round(equilibrium)
    else:
        counts = near_equilibrium(result)
    presence = Presence(model)
    for state in (*model.infected_at, *range(len(counts))):
        if state not in presence.face_of(counts):
            # A jump keeps the totals, which adding one would not.
            options = counts + model.changes[model.changes[:, state] > 0]
            options = options[(options >= np.minimum(counts, 1)).all(axis=1)]
            counts = options[0] if len(options) else counts + np.eye(len(counts))[state]
    if not counts[model.infected_at].any():
        return _index_case(with_initial(model, _as_initial(model, counts)))
    return counts


def _as_initial(model: Table, counts: Array) -> dict[str, int]:
    return dict(zip(model.states, map(int, counts), strict=True))


def _require_recurrence(setting: Setting) -> None:
    result = setting.hints
    model = setting.model
    chain = setting.chain
    if isinstance(result.steady, MissingResult) and not importing_rows(model):
        infects = chain.changes[:, chain.infected].sum(axis=1) > 0
        if (
            _has_dead_ends(result.ode)
            and infects.any()
            and not reversible_rows(chain)[infects].all()
        ):
            raise InputError(
                f"{model.place}: the susceptibles are never replaced, so an outbreak burns out "
                "and has no quasi-stationary state; --from-initial gives its mean duration"
            )
    _require_recovery(chain)
    if isinstance(result.steady, MissingResult) and result.steady.reason is Reason.UNBOUNDED:
        raise InputError(f"{model.place}: there is no quasi-stationary state: {result.steady.text}")


def _has_dead_ends(ode: MeanField) -> bool:
    """Whether the uninfected, left to themselves, keep more totals than the whole model does."""
    idle = {*ode.infected, *ode.absent}
    empty = {ode.states[state] for state in idle}
    rows = zip(ode.jumps, ode.rates, strict=True)
    moving = [jump for jump, rate in rows if emptied(rate.xreplace(ode.point), empty) != 0]
    kept = len(totals_of(moving, len(ode.states), ())) - len(idle)
    return kept > len(ode.totals) - len(ode.absent)


def _require_recovery(chain: Reduced) -> None:
    if not (chain.changes[:, chain.infected].sum(axis=1) < 0).any():
        names = ", ".join(chain.model.states[state] for state in chain.infected)
        raise InputError(
            f"{chain.model.place}: the infection never dies out: no transition lowers it while "
            f"it is in {names}"
        )


def keeps_a_parity(chain: Reduced) -> bool:
    """Whether the jumps cannot lead from every count to the next."""
    last = len(chain.free) - 1
    return bool(flint.fmpz_mat(chain.jumps.tolist()).snf()[last, last] > 1)


def _require_one_lattice(chain: Reduced) -> None:
    """Refuse a start that was only assumed, if the jumps keep a parity or the like."""
    if keeps_a_parity(chain):
        raise InputError(
            f"{chain.model.place}: give starting counts under [initial]: the jumps cannot lead "
            "from every count to the next, so the time depends on the start"
        )


def _hints_from(model: Table, counts: Array) -> Numbers:
    """The ODE of what `counts` can reach."""
    return derive_numbers(with_initial(model, _as_initial(model, counts)))


def settled(entry: Start) -> list[Start]:
    """Starts in the face of `entry`, near each place where the chain may linger."""
    chain = entry.chain
    reversible = reversible_rows(entry.chain)
    distinct_ends: list[Array] = []
    for target in _targets(entry):
        if target.max() >= MAX_COUNT:
            raise InputError(
                f"{chain.model.place}: an equilibrium has a count over the limit of 2^53"
            )
        ends = [approach(chain, target)]
        if not reversible.all():
            # What can only be used up may keep the infection going for as long as it is not.
            ends.append(approach(chain, target, reversible))
        for counts in ends:
            if not any(np.allclose(counts, other, rtol=0.01, atol=2) for other in distinct_ends):
                distinct_ends.append(counts)
    return [Start(Reduced(chain.model, counts), entry.hints) for counts in distinct_ends]


def single_cases(entry: Start) -> Iterator[Reduced]:
    """For each infected state, the chain from as near to one case of it as can be reached."""
    for state in entry.chain.infected:
        target = entry.chain.origin.copy()
        target[entry.chain.infected] = 0
        target[state] = 1
        yield Reduced(entry.chain.model, approach(entry.chain, target, only=entry.chain.infected))


def _targets(entry: Start) -> list[Array]:
    chain = entry.chain
    hints = entry.hints
    stable = hints.stable
    coordinates = [hints.steady.equilibrium.counts] if isinstance(hints.steady, Steady) else []
    coordinates += [equilibrium.counts for equilibrium in stable if equilibrium.endemic]
    if not coordinates:
        coordinates = [equilibrium.counts for equilibrium in stable[:1]]
    targets = np.tile(chain.origin, (len(coordinates), 1))
    if coordinates:
        targets[:, [chain.model.states.index(name) for name in hints.states]] = coordinates
    if len(chain.free) == 1:
        more = np.array(crests(chain))[:, None]
        targets = np.vstack([targets, chain.counts(more)])
        # Where no rate leads back up, the start may be the only way to the states near it.
        if not climbs_back(chain):
            targets = np.vstack([targets, chain.origin])
    return list(targets) or [chain.origin]
