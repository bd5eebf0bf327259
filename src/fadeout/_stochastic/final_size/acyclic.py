"""The final state of a chain that cannot return, one layer of states at a time.

Probability only flows downhill, so a layer is complete when it is reached. Nothing is
subtracted, and only the layers within one jump of the current one are in memory. The same pass
gives Laplace transforms: P(v) = inflow/(v + rate of leaving).
"""

import numpy as np

from fadeout._errors import InputError
from fadeout._model.rates import rate_function, require_possible
from fadeout._runtime.cost import TooLong
from fadeout._runtime.workers import logged_progress
from fadeout._stochastic.final_size.layers import SMALLEST, WIDEST, Waiting, seconds_for
from fadeout._stochastic.final_size.outbreak import Outbreak, Outcomes
from fadeout._stochastic.final_size.state_count import admit_sweep, advice

_MOST_TRANSFORMS = 2_000_000
_SHORT = 1.0  # seconds of work, within which most sweeps end and need no estimate


def sweep_layers(outbreak: Outbreak, transform_at: float | None = None) -> Outcomes:
    """With `transform_at`, the probabilities are weighted by exp(-transform_at * duration)."""
    model = outbreak.model
    heights = outbreak.heights
    assert heights is not None
    rates_at = rate_function(model)
    changes = model.changes
    top = int(outbreak.start @ heights)
    waiting = Waiting(outbreak.start, heights)
    spent = 0.0
    admitted = False
    ends = []
    duration = 0.0
    visited = 0
    transformed = []
    with logged_progress("Following the outbreak") as show:
        while waiting:
            layer, counts, inflow = waiting.pop()
            spent += seconds_for(model, len(counts), 1)
            if spent > _SHORT and not admitted:
                admit_sweep(outbreak)
                admitted = True
            if len(counts) * len(changes) > WIDEST:
                raise TooLong(
                    f"{model.place}: one layer of the chain has {len(counts):,} states, "
                    f"which is too many; {advice(outbreak)}"
                )
            rates = rates_at(counts)
            over = outbreak.is_over(counts)
            rates[over] = 0
            require_possible(model, counts, rates)
            leaving = rates.sum(axis=1)
            over = leaving == 0
            ends.append((counts[over], inflow[over]))
            with np.errstate(divide="ignore"):
                stay = inflow / (leaving + (transform_at or 0))
            if transform_at is not None:
                if visited > _MOST_TRANSFORMS:
                    raise InputError(
                        f"{model.place}: there are over {_MOST_TRANSFORMS:,} states to list "
                        "transforms for; leave out --laplace, or use a smaller population"
                    )
                transformed.append((counts, stay.copy()))
            stay[over] = 0
            duration = duration + float(stay.sum())
            visited = visited + len(counts)
            waiting.spread(layer, counts, stay, rates, changes, SMALLEST)
            if admitted:
                show(1 - layer / max(top, 1))
    states, probabilities = map(np.concatenate, zip(*ends, strict=True))
    transforms = {
        tuple(state): value
        for counts, values in transformed
        for state, value in zip(counts.tolist(), values.tolist(), strict=True)
    }
    return Outcomes(states, probabilities, duration, visited, transforms)
