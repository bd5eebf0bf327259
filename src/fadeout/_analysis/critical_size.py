"""The critical community size: where the mean time to extinction reaches a horizon."""

import math
from dataclasses import dataclass, replace

from fadeout._algebra.budget import DEFAULT_SECONDS
from fadeout._analysis.extinction import (
    BUDGET,
    MEMORY,
    RUNS,
    Extinction,
    Options,
    extinction_time,
    spelt,
)
from fadeout._errors import InputError, positive
from fadeout._model.loading import ModelSource, load
from fadeout._model.model import Model
from fadeout._printing.plain import paragraph, printable
from fadeout._simulation.workers import Workers

_LARGEST = 10**13


@dataclass(frozen=True, repr=False)
class CriticalSize:
    """The smallest whole `size` whose mean time reaches `horizon`, and the result `at` it.

    `error` is the standard error of a simulated size, 0 for an exact one, and None for an
    approximation.
    """

    size: int
    horizon: float
    error: float | None
    at: Extinction

    @property
    def method(self) -> str:
        return self.at.method

    def __repr__(self) -> str:
        error = f" ± {self.error:,.0f}" if self.error else ""
        found = (
            f"The mean time to extinction reaches {self.horizon:g} at {self.at.model.size} = "
            f"{self.size:,}{error}, where the method {self.method} gives "
            f"{spelt(self.at.log10_mean_time)}."
        )
        return "\n".join(
            [
                printable(self.at.model.name),
                *(paragraph(text, "") for text in (found, *self.at.notes)),
            ]
        )


def critical_size(
    model: ModelSource,
    horizon: float,
    *,
    method: str = "auto",
    runs: int = RUNS,
    budget: float = BUDGET,
    memory: float = MEMORY,
    seed: int = 0,
    threads: int | None = None,
    level: int | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> CriticalSize:
    """The population size at which the mean time to extinction reaches `horizon`.

    The other arguments are those of `extinction`, and apply to each size that is tried.

    >>> critical_size("closed_sis", 1000).size
    36
    """
    model = load(model)
    positive("the horizon", horizon)
    if model.size is None:
        raise InputError(
            f"{model._place}: a critical size needs `size`, the parameter that measures the "
            "population"
        )
    options = Options(method, runs, budget, memory, seed, level, timeout)
    return _Search(model, horizon, options, Workers(threads)).run()


class _Search:
    def __init__(self, model: Model, horizon: float, options: Options, workers: Workers) -> None:
        self.model, self.horizon, self.options, self.workers = model, horizon, options, workers
        self.tried: dict[int, Extinction] = {}

    def excess(self, size: int) -> float:
        """The logarithm of the mean time over the horizon."""
        if size not in self.tried:
            self.tried[size] = extinction_time(self.sized(size), self.options, self.workers)
        return (self.tried[size].log10_mean_time - math.log10(self.horizon)) * math.log(10)

    def sized(self, size: int) -> Model:
        """The model at another size, with its starting counts scaled to match."""
        name, model = str(self.model.size), self.model
        if model.initial is None:
            return model.with_parameters({name: size})
        # Only the totals of the starting counts matter, and "N - 10" would go below zero.
        old, symbol = model.parameters[name], model.symbols[name]
        if not any(count.has(symbol) for count in model.initial.values()):
            return model.with_parameters({name: size})
        shares = [float(count.xreplace(model._point) / old) for count in model.initial.values()]
        ends = [round(size * sum(shares[: at + 1])) for at in range(len(shares))]
        pairs = zip(model.states, ends, [0, *ends], strict=False)
        initial = {state: f"{name}*{end - start}/{size}" for state, end, start in pairs}
        return model._replace(
            initial=initial, parameters=model._source["parameters"] | {name: size}
        )

    def first_guess(self) -> int:
        """Where the normal approximation reaches the horizon: near, and cheap to find."""
        size = max(2, round(float(self.model.parameters[str(self.model.size)])))
        options = replace(self.options, method="normal", timeout=0)
        rough = _Search(self.model, self.horizon, options, self.workers)
        try:
            step = 0.5 if rough.excess(size) > 0 else 2
            while 8 < size < _LARGEST and (rough.excess(round(size * step)) > 0) == (step < 1):
                size = round(size * step)
        except InputError:
            pass
        return size

    def run(self) -> CriticalSize:
        low = high = self.first_guess()
        while self.excess(low) >= 0 and low > 1:
            low, high = max(1, round(low / 1.5)), low
        while self.excess(high) < 0:
            low, high = high, max(high + 1, round(high * 1.5))
            if high > _LARGEST or (
                low > 4 * min(self.tried)
                and self.excess(low) < self.excess(min(self.tried)) + 0.1
                and low > 1000
            ):
                raise InputError(
                    f"{self.model._place}: the mean time does not reach {self.horizon:g} as "
                    f"{self.model.size} grows; "
                    f"at {low:,} it is {spelt(self.tried[low].log10_mean_time)}"
                )
        slope = (self.excess(high) - self.excess(low)) / max(high - low, 1)
        while high - low > 1:
            share = self.excess(low) / (self.excess(low) - self.excess(high))
            size = low + math.ceil(min(max(share, 0.02), 0.98) * (high - low))
            size = min(size, high - 1)
            low, high = (size, high) if self.excess(size) < 0 else (low, size)
            at = self.tried[size]
            if (
                at.method == "simulate"
                and at.relative_error
                and abs(self.excess(size)) < at.relative_error
            ):
                high = size
                break
        at = self.tried[high]
        if at.lower_bound:
            raise InputError(
                f"{self.model._place}: too few runs die out near the critical size; raise --budget"
            )
        error = (
            0.0
            if at.method == "exact"
            else at.relative_error and slope and at.relative_error / slope
        )
        return CriticalSize(high, self.horizon, error, at)
