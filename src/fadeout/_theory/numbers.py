"""The first stage of a derivation: thresholds, the level and the moments at the example values."""

from dataclasses import replace

import numpy as np

from fadeout._errors import located
from fadeout._model.loading import ModelSource, load
from fadeout._numerics.levels import _rates_at, _slopes
from fadeout._numerics.moments import _covariance
from fadeout._theory.confirm import confirmed_numbers, confirmed_thresholds
from fadeout._theory.derivation import Derivation, Numbers
from fadeout._theory.flow import Flow, Missing, flow_of
from fadeout._theory.invasion import among_present, invasion, onset, transmission
from fadeout._theory.level import Level
from fadeout._theory.linearise import smooth
from fadeout._theory.moments import moments, offset_of, weights_of
from fadeout._theory.notes import notes
from fadeout._theory.reach import confined
from fadeout._theory.search import Choice, Threshold, choose_level


def derive_numbers(source: ModelSource, *, level: int | None = None) -> Derivation:
    """A derivation with values, and no formulas."""
    model = load(source)
    whole = flow_of(model)
    result = confirmed_thresholds(_with_thresholds(Derivation(model, _flow=whole), whole))
    with located(model._place):
        flow, choice = _reachable_level(result, whole, level)
    result = replace(result, _flow=flow, _choice=choice)
    if choice.level is None:
        result = lacking(result, "equilibrium", choice.reason)
        result = lacking(result, "covariance", "there is no stable level to fluctuate around")
    else:
        result = confirmed_numbers(_with_numbers(result, flow, choice, choice.level))
    for state in model.states:
        if state not in result.states:
            why = (
                f"no rate depends on {state}, so it has no level: it only counts events, and "
                "grows without bound while they go on"
            )
            result = lacking(result, state, why)
    return replace(result, notes=tuple(notes(result)))


def lacking(result: Derivation, what: str, why: str) -> Derivation:
    return replace(result, missing={**result.missing, what: why})


def _with_thresholds(result: Derivation, flow: Flow) -> Derivation:
    try:
        spread = transmission(result.model, flow)
    except Missing as reason:
        return lacking(result, "R0", str(reason))
    try:
        found = invasion(result.model, spread)
        result = replace(result, values={"R0": found.R0}, _invasion=found)
    except Missing as reason:
        result = lacking(result, "R0", str(reason))
    try:
        start = onset(result.model, spread, result._invasion)
    except Missing as reason:
        return lacking(result, "R_initial", str(reason))
    if start is None:
        return result
    return replace(result, values={**result.values, "R_initial": start.R}, _onset=start)


def _reachable_level(result: Derivation, whole: Flow, wanted: int | None) -> tuple[Flow, Choice]:
    """The ODE confined to what the start can reach, and its level.

    A state may be out of reach only because an example value is 0. The formulas hold for that 0
    alone just if they have to: if the level is otherwise not one where the state is empty.
    """
    flow, strict = confined(whole), confined(whole, by_value=True)
    if strict.absent == flow.absent:
        return flow, _choice(result, flow, wanted)
    choice = _choice(result, strict, wanted)
    if choice.level is None or len(choice.stable) != 1:
        return strict, choice
    general = _choice(result, flow, None)
    same = general.level and np.allclose(general.level.counts, choice.level.counts, 1e-6, 0)
    return (flow, general) if same and len(general.stable) == 1 else (strict, choice)


def _choice(result: Derivation, flow: Flow, wanted: int | None) -> Choice:
    if flow.infected and set(flow.infected) <= set(flow.absent):
        why = (
            "no endemic level can be reached: nobody is infected under [initial], and nothing "
            "brings the infection in; add a first case"
        )
        return Choice((), None, why)
    found, threshold = result._invasion, None
    if found is not None and not found.transmission.imports:
        threshold = Threshold(found.state.level.counts, among_present(found, flow))
    try:
        return choose_level(flow, wanted, threshold)
    except Missing as reason:
        return Choice((), None, str(reason))


def _with_numbers(result: Derivation, flow: Flow, choice: Choice, level: Level) -> Derivation:
    model, system = result.model, flow.system
    x, p = level.counts[None], flow.numbers(flow.point)
    with np.errstate(all="ignore"):
        rates = _rates_at(system, x, p)[0]
        drift = system.jumps.T @ _slopes(system, x, p)[0]
        if rates.min() < -1e-12 * abs(rates).max():
            why = f"{model.transitions[rates.argmin()]} has a negative rate at the level"
            return lacking(lacking(result, "equilibrium", why), "covariance", why)
        result = _with_reasons(result, flow, choice, level)
        spread = None if "covariance" in result.missing else _covariance(system, x, p)[0]
    if spread is not None and not np.isfinite(spread).all():
        spread = None
        result = lacking(result, "covariance", "the Lyapunov equation has no accurate solution")
    values = dict(result.values)
    for moment in moments(model, result.states) if "means" not in result.missing else ():
        weights = [flow.numbers(weights_of(model, result.states, name))[0] for name in moment.of]
        if len(weights) == 1:
            offset = flow.numbers([offset_of(model, moment.of[0])])[0, 0]
            values[moment.name] = float(weights[0] @ level.counts + offset)
        elif spread is not None:
            values[moment.name] = float(weights[0] @ spread @ weights[1])
    noise = (system.jumps.T * rates) @ system.jumps
    numbers = Numbers(level.counts, drift, noise, None if spread is None else spread.astype(float))
    return replace(result, values=values, _numbers=numbers)


def _with_reasons(result: Derivation, flow: Flow, choice: Choice, level: Level) -> Derivation:
    """`result`, with what this kind of level does not have."""
    if level.kind == "unstable":
        result = lacking(result, "means", choice.reason)
        return lacking(result, "covariance", "the equilibrium is unstable")
    if level.kind == "centre":
        frequency = abs(max(level.eigenvalues, key=lambda value: value.real).imag)
        why = (
            f"the equilibrium is a centre: its drift matrix has purely imaginary eigenvalues "
            f"(±{frequency:.6g}i), so nothing damps the fluctuations"
        )
        return lacking(result, "covariance", why)
    try:
        smooth(flow.rates, flow.states, flow.at(level.counts))
    except Missing as reason:
        return lacking(result, "covariance", str(reason))
    return result
