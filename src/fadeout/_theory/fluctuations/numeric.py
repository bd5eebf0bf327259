"""The first stage of a derivation: thresholds, the level and the moments at the example values."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from fadeout._errors import located
from fadeout._model.table import MANY_STATES, Table
from fadeout._model.time_dependence import sudden_rate, varying_rate
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import rate_slopes, rates_at
from fadeout._numerics.linear_noise import stationary_covariance
from fadeout._numerics.tolerances import CANCELLED
from fadeout._runtime.missing import Lack, Missing, Reason, attempt, lack_of
from fadeout._theory.equilibrium.mean_field import Flow, flow_of
from fadeout._theory.equilibrium.point import Level
from fadeout._theory.equilibrium.reachable import confined, has_the_same_structure
from fadeout._theory.equilibrium.search import Choice, Threshold, choose_level
from fadeout._theory.formulas.kinks import smooth
from fadeout._theory.formulas.moment_names import means, offset_of, spreads, weights_of
from fadeout._theory.invasion.r0_numeric import Invasion, among_present
from fadeout._theory.invasion.thresholds import Thresholds, thresholds
from fadeout._theory.results import stage_checks
from fadeout._theory.results.records import Fluctuations, Numbers, Steady


def derive_numbers(model: Table, level: int | None = None) -> Numbers:
    """`level` chooses among several stable levels, counted from 1."""
    if why := varying_rate(model) or sudden_rate(model):
        return without_numbers(model, Lack(why))
    with one_thread(model):
        return _numbers(model, level)


def one_thread(model: Table) -> AbstractContextManager[object]:
    """On matrices of some hundred rows, BLAS's threads gain little, and lose a factor of ten when
    another program has a core."""
    if len(model.states) <= MANY_STATES:
        return nullcontext()
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def without_numbers(model: Table, why: Lack) -> Numbers:
    same = Lack(why.text, Reason.REDUNDANT)
    return Numbers(
        model, flow_of(model), Thresholds(why if model.infected else same, same), (), why, same
    )


def _numbers(model: Table, level: int | None) -> Numbers:
    whole = flow_of(model)
    first_cases = thresholds(model, whole)
    with located(model.place):
        reachable = attempt(_reachable_level, whole, first_cases.invasion, level)
    flow, choice = (whole, Choice((), reachable)) if isinstance(reachable, Lack) else reachable
    if isinstance(choice.level, Lack):
        no_level = Lack("there is no stable level to fluctuate around")
        return Numbers(model, flow, first_cases, choice.stable, choice.level, no_level)

    def checked_level(chosen: Level) -> Steady:
        steady = _steady(model, flow, choice, chosen)
        stage_checks.require_level(model, steady)
        return steady

    def checked_fluctuations(steady: Steady) -> Fluctuations:
        fluctuations = _fluctuations(model, steady)
        stage_checks.require_fluctuations(model, fluctuations)
        return fluctuations

    if isinstance(steady := attempt(checked_level, choice.level), Lack):
        stable = () if steady.reason is Reason.WITHHELD else choice.stable
        return Numbers(model, flow, first_cases, stable, steady, steady)
    return Numbers(
        model, flow, first_cases, choice.stable, steady, attempt(checked_fluctuations, steady)
    )


def _reachable_level(
    whole: Flow, invasion: Invasion | Lack, wanted: int | None
) -> tuple[Flow, Choice]:
    """The ODE confined to what the start can reach, and its level.

    A state may be out of reach, or a total conserved, only because an example value is 0. The
    formulas hold for that 0 alone just if they have to: if the level is otherwise another.
    """
    flow = confined(whole)
    strict = confined(whole, by_value=True)
    if has_the_same_structure(flow, strict):
        return flow, _choice(flow, invasion, wanted)
    choice = _choice(strict, invasion, wanted)
    if isinstance(choice.level, Lack) or len(choice.stable) != 1:
        return strict, choice
    general = _choice(flow, invasion, None)
    if isinstance(general.level, Lack) or len(general.stable) != 1:
        return strict, choice
    same = general.level.kind == choice.level.kind and general.level.is_at(choice.level.counts)
    return (flow, general) if same else (strict, choice)


def _choice(flow: Flow, invasion: Invasion | Lack, wanted: int | None) -> Choice:
    if flow.infected and set(flow.infected) <= set(flow.absent):
        why = (
            "no endemic level can be reached: nobody is infected under [initial], and nothing "
            "brings the infection in; add a first case"
        )
        return Choice((), Lack(why))
    threshold = None
    if isinstance(invasion, Invasion) and not invasion.transmission.imports:
        threshold = Threshold(invasion.numbers, among_present(invasion, flow))
    try:
        return choose_level(flow, wanted, threshold)
    except Missing as failure:
        return Choice((), lack_of(failure))


def _weights(model: Table, flow: Flow, name: str) -> Array:
    return flow.numbers(weights_of(model, flow.state_names, name))[0]


def _steady(model: Table, flow: Flow, choice: Choice, level: Level) -> Steady:
    system = flow.system
    x = level.counts[None]
    p = flow.numbers(flow.point)
    with np.errstate(all="ignore"):
        rates = rates_at(system, x, p)[0]
        drift = system.jumps.T @ rate_slopes(system, x, p)[0]
    if rates.min() < -CANCELLED * abs(rates).max():
        raise Missing(f"{model.transitions[rates.argmin()]} has a negative rate at the level")
    noise = (system.jumps.T * rates) @ system.jumps
    if level.kind == "unstable":
        return Steady(flow, choice, level, drift, noise, Lack(choice.remark))
    values = {}
    for moment in means(model, flow.state_names):
        offset = flow.numbers([offset_of(model, moment.of[0])])[0, 0]
        values[moment.name] = float(_weights(model, flow, moment.of[0]) @ level.counts + offset)
    return Steady(flow, choice, level, drift, noise, values)


def _fluctuations(model: Table, steady: Steady) -> Fluctuations:
    flow = steady.flow
    level = steady.level
    if level.kind == "unstable":
        raise Missing("the equilibrium is unstable")
    if level.kind == "centre":
        frequency = abs(max(level.eigenvalues, key=lambda value: value.real).imag)
        raise Missing(
            f"the equilibrium is a centre: its drift matrix has purely imaginary eigenvalues "
            f"(±{frequency:.6g}i), so nothing damps the fluctuations"
        )
    smooth(flow.rates, flow.states, flow.at(level.counts))
    with np.errstate(all="ignore"):
        covariance = stationary_covariance(
            flow.system, level.counts[None], flow.numbers(flow.point)
        )[0]
    if not np.isfinite(covariance).all():
        raise Missing("the Lyapunov equation has no accurate solution")
    named = spreads(model, flow.state_names)
    weights = {name: _weights(model, flow, name) for name in {n for m in named for n in m.of}}
    rows = np.array(list(weights.values()))
    at = {name: at for at, name in enumerate(weights)}
    among = (rows @ covariance @ rows.T).astype(float).tolist()
    values = {m.name: among[at[m.of[0]]][at[m.of[1]]] for m in named}
    return Fluctuations(steady, covariance.astype(float), values)


def values_of(numbers: Numbers) -> dict[str, float]:
    values = numbers.thresholds.values
    if isinstance(numbers.steady, Steady) and not isinstance(numbers.steady.means, Lack):
        values.update(numbers.steady.means)
    if isinstance(numbers.fluctuations, Fluctuations):
        values.update(numbers.fluctuations.values)
    return values


def lacks_of(numbers: Numbers) -> dict[str, Lack]:
    """What has no value, under the names that `missing` gives it."""
    steady = numbers.steady
    stages = {
        "R0": numbers.thresholds.invasion,
        "R_initial": numbers.thresholds.onset,
        "equilibrium": steady,
        "means": steady.means if isinstance(steady, Steady) else None,
        "covariance": numbers.fluctuations,
    }
    lacks = {
        name: stage
        for name, stage in stages.items()
        if isinstance(stage, Lack) and stage.reason is not Reason.REDUNDANT
    }
    for state in numbers.model.states:
        if state not in numbers.states:
            lacks[state] = Lack(
                f"no rate depends on {state}, so it has no level: it only counts events, and "
                "grows without bound while they go on"
            )
    return lacks
