"""How many states a sweep will visit, from sweeps of coarser chains.

A chain whose jumps move `grain` people at once has about the probabilities of the true one to
the power 1/grain. So with a cut-off to the same power it fills the same region, on a coarser grid.
Two grains show how the number of states grows as the grid is refined.
"""

import math
from typing import NamedTuple

import numpy as np

from fadeout._model.rates import rate_function
from fadeout._numerics.arrays import Array
from fadeout._runtime.cost import TooLong, admit, rounded
from fadeout._stochastic.final_size.layers import SMALLEST, WIDEST, Waiting, seconds_for
from fadeout._stochastic.final_size.outbreak import Outbreak
from fadeout._stochastic.simulation.event_forecast import mean_path

_COARSEST = 64  # Beyond this, the cut-off is too high to leave the tails in.
_TRIAL_SECONDS = 0.4


class Extent(NamedTuple):
    states: float
    layers: float
    widest: float  # states in one layer


class _Trial(NamedTuple):
    grain: int
    depths: Array  # how far each layer is below the first, on the true grid
    widths: Array
    whole: bool  # whether it got to the end


def admit_sweep(outbreak: Outbreak) -> None:
    """Refuse a sweep that is too long or too wide, and announce a long one."""
    model = outbreak.model
    estimate = extent(outbreak)
    work = f"the final size needs about {rounded(estimate.states)} states or more"
    seconds = seconds_for(model, estimate.states, estimate.layers)
    if seconds <= outbreak.longest and estimate.widest * len(model.transitions) > WIDEST:
        raise TooLong(
            f"{model.place}: {work}, too many at a time to hold in memory; {advice(outbreak)}"
        )
    hint = "; --method normal approximates it at once"
    admit(model.place, work, seconds, outbreak.longest, advice(outbreak), hint)


def advice(outbreak: Outbreak) -> str:
    """What to do about a sweep that is too large."""
    model = outbreak.model
    assert outbreak.heights is not None
    free = np.linalg.matrix_rank(model.changes)
    total = int(outbreak.start.sum())
    height = int(outbreak.start @ outbreak.heights) / total

    def fits(people: int) -> bool:
        states = math.comb(people + free, free)
        layers = height * people
        narrow = states < WIDEST * layers / (4 * len(model.transitions))
        return narrow and seconds_for(model, states, layers) < outbreak.longest / 2

    sizes = (digit * 10**power for power in range(10) for digit in range(1, 10))
    largest = max(filter(fits, sizes), default=total)
    if largest >= total or model.changes.sum(axis=1).max() > 0:
        return "use `fadeout simulate`, or a smaller population"
    return f"use `fadeout simulate`, or a population of up to about {largest:,}"


def extent(outbreak: Outbreak) -> Extent:
    """The size of the sweep. It errs low for one that is very large."""
    coarse = _trial(outbreak, _COARSEST)
    fine = _trial(outbreak, _COARSEST // 2)
    while fine.whole and fine.grain > 2:
        coarse = fine
        fine = _trial(outbreak, fine.grain // 2)
    shared = coarse.depths <= fine.depths[-1] if not fine.whole else slice(None)
    growth = max(2.0, fine.widths.sum() / coarse.widths[shared].sum())
    growth = min(growth, 2.0 ** np.linalg.matrix_rank(outbreak.model.changes))
    states = float(coarse.widths.sum())
    layers = float(len(coarse.widths))
    if not coarse.whole:
        further = max(0.0, _usual_depth(outbreak) / coarse.depths[-1] - 1) * layers
        states = states + further * coarse.widths[-1]
        layers = layers + further
    halvings = math.log2(coarse.grain)
    return Extent(
        states * growth**halvings,
        layers * coarse.grain,
        coarse.widths.max() * (growth / 2) ** halvings,
    )


def _trial(outbreak: Outbreak, grain: int) -> _Trial:
    """A short sweep of the chain that counts in units of `grain`."""
    model = outbreak.model
    heights = outbreak.heights
    assert heights is not None
    rates_at = rate_function(model)
    changes = model.changes
    start = np.rint(outbreak.start / grain).astype(np.int64)
    # The index cases must not be rounded away.
    for state in model.infected_at or range(len(start)):
        if outbreak.start[state]:
            start[state] = max(start[state], 1)
    waiting = Waiting(start, heights)
    top = int(start @ heights)
    depths = []
    widths = []
    spent = 0.0
    while waiting and spent < _TRIAL_SECONDS:
        layer, counts, inflow = waiting.pop()
        depths.append((top - layer) * grain)
        widths.append(len(counts))
        spent += seconds_for(model, len(counts), 1)
        # Rounding may lead where the true chain never goes, so impossible jumps are just left out.
        rates = np.nan_to_num(rates_at(counts * grain), posinf=0).clip(0)
        rates[outbreak.is_over(counts * grain)] = 0
        for row, state in np.argwhere(changes < 0):
            rates[counts[:, state] < -changes[row, state], row] = 0
        leaving = rates.sum(axis=1)
        stay = np.divide(inflow, leaving, out=np.zeros(len(counts)), where=leaving > 0)
        # Spreading over many states lowers each one's probability, and does not scale with the
        # grain.
        smallest = SMALLEST ** (1 / grain) * inflow.max() / inflow.sum()
        waiting.spread(layer, counts, stay, rates, changes, smallest)
    return _Trial(grain, np.array(depths), np.array(widths), whole=not waiting)


def _usual_depth(outbreak: Outbreak) -> float:
    """How far down the ODE goes before the outbreak is over."""
    end = outbreak.start.astype(float)
    assert outbreak.heights is not None
    for _, end in mean_path(outbreak.model, outbreak.start, 1e30):
        if outbreak.is_over(np.rint(end)[None])[0]:
            break
    return float((outbreak.start - end) @ outbreak.heights)
