"""The mean time to extinction by its asymptotic formula, T ~ C exp(A N)/sqrt(N).

A comes from the likeliest path. C comes from true times of smaller copies of the model, and is
tested on one more.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy

from fadeout._analysis.derivation.derive import with_closed_forms
from fadeout._analysis.extinction.exact import exact_time
from fadeout._analysis.extinction.large_deviations.metastable_states import (
    Landscape,
    MetastableState,
    NotRare,
    landscape_of,
)
from fadeout._analysis.extinction.large_deviations.rare_events import rare_time
from fadeout._analysis.extinction.large_deviations.rescaling import scaled_setting
from fadeout._analysis.extinction.large_deviations.wkb_action import WKB, wkb_formula
from fadeout._analysis.extinction.mean_time import MeanTime
from fadeout._analysis.extinction.starts import Setting, keeps_a_parity
from fadeout._errors import InputError, cause
from fadeout._model.offsets import offsets
from fadeout._runtime.budget import Budget
from fadeout._runtime.missing import MissingResult
from fadeout._runtime.workers import Workers
from fadeout._stochastic.chains.present_states import importing_rows
from fadeout._stochastic.chains.quasi_stationary_distribution import Allowance
from fadeout._stochastic.chains.reduction import TooLarge, Unreliable

# The exponents of the copies: two to fit, and one to test. The second set is for costly models.
_EXPONENTS = ((10, 20, 32), (6, 10, 15))
_SHARES = (0.15, 0.3, 0.55)  # of the budget
_PRECISION = 0.04
_QUICK_WORK = 5e9
_TOO_SMALL = 8.0
_LEAST_ERROR = 1e-3  # of a copy's log time, so that an exact one does not outweigh the rest


class _Copy(NamedTuple):
    """A true time at a smaller scale. `rest` is its logarithm less the formula's, without C."""

    scale: float
    rest: float
    error: float
    method: str


def closed_asymptotic_time(setting: Setting, wkb: WKB, memory: float, timeout: float) -> MeanTime:
    """For one free state that moves by one, where the exact time is at hand to test the formula."""
    model = setting.model
    budget = Budget(timeout)
    formula = wkb_formula(with_closed_forms(setting.hints, budget), wkb, budget)
    action = wkb.exponent * float(wkb.size.xreplace(model.point))
    error = 2 / action
    test = "The error is a guess at the formula's next term."
    with suppress(TooLarge, Unreliable):
        exact = exact_time(setting, Allowance(memory * 2**30), quiet=True)
        miss = wkb.log_time - exact.log10_mean_time * math.log(10)
        error = abs(miss) + (exact.relative_error or 0)
        test = f"The error is its distance from the exact time: {_factor(miss)}."
    notes = [f"By the formula T ~ {wkb.asymptotic_text}, which is derived from the rates. {test}"]
    if isinstance(formula, MissingResult):
        notes.append(f"There is no closed form: {formula.text}.")
    closed = None if isinstance(formula, MissingResult) else formula
    for equilibrium in sorted(closed.parameters - model.point.keys(), key=str) if closed else ():
        notes.append(
            f"{equilibrium} is the endemic equilibrium; `fadeout derive` has its equation."
        )
    return MeanTime(
        model,
        "asymptotic",
        wkb.log_time / math.log(10),
        error,
        notes=(*notes, *_about_the_size(setting, action)),
        closed_form=closed,
        exponent=None if wkb.size == 1 else wkb.exponent,
        prefactor=None if wkb.size == 1 else wkb.prefactor,
    )


def asymptotic_time(
    setting: Setting,
    landscape: Landscape,
    budget: float,
    memory: float,
    seed: int,
    workers: Workers,
) -> MeanTime:
    """`landscape` must have its limits."""
    if keeps_a_parity(setting.chain):
        raise Unreliable("the jumps keep a parity or the like, which a smaller copy would not")
    share = budget / len(landscape.metastable_states)

    def true_time(small: Setting, own: Landscape, part: float, number: int) -> MeanTime:
        with suppress(TooLarge, Unreliable):
            if own.metastable_states[0].is_alone:
                return workers.one(exact_time, small, Allowance(memory * 2**30, _QUICK_WORK), True)
        stream = int(np.random.SeedSequence([seed, number]).generate_state(1)[0])
        return rare_time(small, own, part * share, stream, workers, _PRECISION)

    times = [
        _by_copies(setting, metastable, true_time, workers)
        for metastable in landscape.metastable_states
    ]
    longest = max(times, key=lambda time: time.log10_mean_time)
    return replace(longest, notes=(*longest.notes, *landscape.notes))


TrueTime = Callable[[Setting, Landscape, float, int], MeanTime]


def _by_copies(
    setting: Setting, metastable: MetastableState, true_time: TrueTime, workers: Workers
) -> MeanTime:
    model = setting.model
    way = metastable.ways[0]
    assert way.limit is not None
    action, doubt = way.limit
    # The last steps set the power: over a saddle, against imports, or as usual.
    power = 0.0 if way.coasts else 1.0 if importing_rows(model) else 0.5

    def copy(number: int, exponent: float) -> _Copy:
        scale = _round_scale(setting, exponent / action)
        try:
            small = plain = workers.one(scaled_setting, model, metastable.equilibrium, scale, True)
            if any(offsets(model)):
                plain = workers.one(scaled_setting, model, metastable.equilibrium, scale, False)
            own = workers.one(landscape_of, plain, True, True)
            time = true_time(small, own, _SHARES[number], number)
        except (InputError, NotRare) as failure:
            why = cause(failure, model.place) if isinstance(failure, InputError) else failure
            raise Unreliable(f"a copy at {float(scale):.3g} times its size fails: {why}") from None
        # Its own action allows for totals and capacities that were rounded.
        limit = own.metastable_states[0].ways[0].limit
        assert limit is not None
        rest = time.log10_mean_time * math.log(10) - limit[0] + power * math.log(scale)
        return _Copy(float(scale), rest, time.relative_error or 0, time.method)

    try:
        copies = [copy(*pair) for pair in reversed(list(enumerate(_EXPONENTS[0])))][::-1]
    except TooLarge:
        copies = [copy(*pair) for pair in reversed(list(enumerate(_EXPONENTS[1])))][::-1]
    if len({one.scale for one in copies}) < len(copies):
        raise Unreliable("smaller copies of the model would have only a few individuals")
    last = copies[-1]
    miss = _fitted(copies[:-1], last.scale)[0] - last.rest
    rest, noise = _fitted(copies, 1)
    # What the formula missed at the last copy may go on growing with the logarithm of the size.
    reach = 1 + abs(math.log(last.scale)) / math.log(last.scale / copies[-2].scale)
    spread = math.hypot(_fitted(copies[:-1], last.scale)[1], last.error)
    drift = max(abs(miss) - 2 * spread, 0) * reach
    size = _size(setting)
    return MeanTime(
        model,
        "asymptotic",
        (action + rest) / math.log(10),
        math.hypot(noise, miss, drift, action * doubt),
        notes=(*_about_the_fit(setting, copies, power, miss), *_about_the_size(setting, action)),
        exponent=size and action / size,
        prefactor=size and math.exp(_fitted(copies, math.inf)[0]) * size**power,
    )


def _fitted(copies: list[_Copy], scale: float) -> tuple[float, float]:
    """c + d/scale by least squares, and its standard error."""
    errors = np.array([max(one.error, _LEAST_ERROR) for one in copies])
    design = np.array([[1, copies[0].scale / one.scale] for one in copies]) / errors[:, None]
    weights = np.array([1, copies[0].scale / scale]) @ np.linalg.pinv(design)
    return float(weights / errors @ [one.rest for one in copies]), float(np.linalg.norm(weights))


def _size(setting: Setting) -> float | None:
    """The size, if the model scales with it."""
    ode = setting.hints.ode
    return float(ode.point[ode.size]) if ode.size is not None and ode.scales else None


def _round_scale(setting: Setting, scale: float) -> sympy.Rational:
    """One that keeps a size whole."""
    size = setting.model.parameters.get(setting.model.size or "")
    if size is not None and size.is_Integer and size * scale >= 3:
        return sympy.Integer(round(size * scale)) / size
    return sympy.Rational(f"{scale:.2g}")


def _factor(log_ratio: float) -> str:
    side = "long" if log_ratio > 0 else "short"
    if abs(log_ratio) > 0.4:
        return f"{math.exp(min(abs(log_ratio), 700)):.2g} times too {side}"
    return f"{100 * abs(math.expm1(log_ratio)):.2g}% too {side}"


def _about_the_fit(
    setting: Setting, copies: list[_Copy], power: float, miss: float
) -> Iterator[str]:
    size = _size(setting)
    name = setting.model.size
    name = name if size else "s"
    first, second, last = (f"{one.scale * (size or 1):.4g} ({one.method})" for one in copies)
    below = {0: "", 0.5: f"/sqrt({name})", 1: f"/{name}"}[power]
    yield (
        f"By the formula T ~ C*exp(A*{name}){below}, with A from the likeliest path to extinction. "
        f"C and a term in 1/{name} were fitted to true times at {name} = {first} and {second}. "
        f"That fit is {_factor(miss)} at {name} = {last}, which sets the error; the result uses "
        "all three."
    )


def _about_the_size(setting: Setting, action: float) -> Iterator[str]:
    if _size(setting) is None:
        name = setting.model.size
        why = f"The model does not scale with {name}" if name else "The model has no `size`"
        yield (
            f"{why}, so there is no exponent per individual. The formula is that of copies with "
            "every count and rate s times as large, taken at s = 1, where its exponent is "
            f"{action:.6g}."
        )
    if action < _TOO_SMALL:
        yield (
            f"The size is too small for the formula: its whole exponent is {action:.3g}, and it "
            f"needs about {_TOO_SMALL:g}. Use --method auto."
        )
