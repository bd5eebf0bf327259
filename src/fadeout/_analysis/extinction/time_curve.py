"""The true time to extinction against the size, beside the papers' estimates."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace

from fadeout._analysis.extinction.approximations import log_estimates
from fadeout._analysis.extinction.driver import extinction_time
from fadeout._analysis.extinction.mean_time import MeanTime
from fadeout._analysis.extinction.methods import Options
from fadeout._errors import InputError, ModelWarning
from fadeout._model.reading.validation import with_parameters
from fadeout._runtime.workers import Workers
from fadeout._theory.fluctuations.numeric import derive_numbers

_TRUE_AT = (1 / 16, 1 / 8, 1 / 4, 1 / 2)  # shares of the model's own size
_ESTIMATES = 16


@dataclass(frozen=True)
class TimeCurve:
    name: str  # of the size
    times: dict[float, MeanTime]
    sizes: list[float]
    estimates: dict[str, list[float]]  # logarithms to base ten, at `sizes`


def time_curve(own: MeanTime, options: Options, workers: Workers) -> TimeCurve | None:
    """Up to the size of `own`. None without a size, or without a true time at two sizes."""
    model = own.model
    name = own.model.size
    if name is None or not own.approximations:
        return None
    size = model.parameters[name]

    def scaled(share: float) -> float:
        return round(size * share) if size.is_Integer else float(size) * share

    options = replace(options, budget=options.budget / 2, memory=options.memory / 8)
    times = {}
    estimates: dict[float, dict[str, float]] = {}
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        for at in dict.fromkeys(map(scaled, _TRUE_AT)):
            with suppress(InputError):
                times[at] = extinction_time(with_parameters(model, {name: at}), options, workers)
        for at in (scaled((step + 1) / _ESTIMATES) for step in range(_ESTIMATES)):
            with suppress(InputError):
                estimates[at] = log_estimates(derive_numbers(with_parameters(model, {name: at})))
    times[float(size)] = own
    times = {float(at): time for at, time in times.items() if time.relative_error is not None}
    sizes = [at for at, estimate in estimates.items() if estimate]
    columns = {method: [estimates[at][method] for at in sizes] for method in own.approximations}
    return TimeCurve(name, times, list(map(float, sizes)), columns) if len(times) > 1 else None
