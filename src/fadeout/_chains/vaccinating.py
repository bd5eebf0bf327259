"""The final size when vaccination keeps pace with the outbreak.

After each jump of the chain, `theta` susceptibles are immunised on average (Greenwood and
Gordillo). The chain is followed by its number of jumps, in memory linear in the population.
"""

import numpy as np
import sympy

from fadeout._algebra.program import Program
from fadeout._chains.reduction import Array
from fadeout._errors import InputError
from fadeout._model.model import Model
from fadeout._model.rates import guarded, initial_counts
from fadeout._simulation.cache import compiled
from fadeout._simulation.workers import progress

_SOURCE = '''"""The recursion for the final size under vaccination. Written by fadeout; safe to delete."""

import numpy as np
from numba import njit

from fadeout._simulation.draws import quotient


@njit("i8(f8[::1], f8[::1], f8[::1], i8[::1], f8[::1], i8, i8, f8, i8)", cache=True, error_model="numpy")
def advance(alive, moved, law, window, constants, n, m, theta, jump):
    {constants}
    low, high, quota = window[0], window[1], 20_000_000
    while low <= high and quota > 0:
        chances, flows = alive[low : high + 1], moved[low + 1 : high + 2]
        impossible = False
        for at in range(len(chances)):
            cases = float(low + at)
            S, I = max(0.0, n - cases - theta * jump), m + 2.0 * cases - jump
            {rates}
            impossible |= not ((infection >= 0.0) & (removal > 0.0) & (infection < np.inf))
            share = chances[at] / (infection + removal)
            chances[at], flows[at] = share * removal, share * infection
        if impossible:
            return -1
        following = alive[low + 1 : high + 2]
        for at in range(len(flows)):
            following[at] += flows[at]
        jump, high, quota = jump + 1, min(high + 1, n), quota - len(flows)
        if m + 2 * low == jump:
            law[low], alive[low] = alive[low], 0.0
        while low <= high and alive[low] < 1e-290:
            alive[low], low = 0.0, low + 1
        while low <= high and alive[high] < 1e-290:
            alive[high], high = 0.0, high - 1
    window[0], window[1] = low, high
    return jump
'''


def _roles(model: Model) -> tuple[str, str, sympy.Expr, sympy.Expr]:
    """The susceptible and the infected state, and the rates of infection and of removal."""
    error = InputError(
        f"{model._place}: --vaccination needs one infected state, infection by S -> I, removal "
        "from I for good, and rates that read only those two states"
    )
    if len(model.infected) != 1:
        raise error
    (infected,), changes = model._infected_at, model._changes
    infections, removals = changes[:, infected] == 1, changes[:, infected] == -1
    sources = np.flatnonzero((changes[infections] < 0).any(axis=0))
    if (
        len(sources) != 1
        or not removals.any()
        or (changes[:, sources[0]] != -1 * infections).any()
        or not (infections | removals).all()
    ):
        raise error
    S, I = model.states[sources[0]], model.states[infected]
    others = [x for x in model._state_symbols if x.name not in (S, I)]
    rates = [
        sympy.Add(*(model.transitions[row].rate for row in np.flatnonzero(rows)))
        for rows in (infections, removals)
    ]
    if any(rate.has(*others) for rate in rates) or guarded(
        rates[0], model._state_symbols
    ).free_symbols.isdisjoint([model.symbols[S]]):
        raise error
    return S, I, rates[0], rates[1]


def vaccinated_law(model: Model, theta: float) -> Array:
    """The probability of each number of new cases, from 0 to the initial susceptibles."""
    S, I, *rates = _roles(model)
    names = {symbol: f"c{k}" for k, symbol in enumerate(model._point)}
    program = Program(names | {model.symbols[S]: "S", model.symbols[I]: "I"})
    lines, outputs, _ = program.listing(
        [program.as_written(guarded(rate, model._state_symbols)) for rate in rates]
    )
    source = _SOURCE.format(
        constants="\n    ".join(f"c{k} = constants[{k}]" for k in range(len(names))),
        rates=("\n" + " " * 12).join([*lines, f"infection, removal = {', '.join(outputs)}"]),
    )
    counts = dict(zip(model.states, map(int, initial_counts(model)), strict=True))
    n, m = counts[S], counts[I]
    if n > 10**8:
        raise InputError(f"{model._place}: --vaccination handles up to 10^8 susceptibles")
    alive, moved, law = np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 1)
    (alive if m else law)[0] = 1
    values = np.array([float(value) for value in model.parameters.values()])
    advance, window, jump = compiled(source).advance, np.array([0, 0 if m else -1]), 0
    with progress("Following the outbreak") as show:
        while window[0] <= window[1]:
            if (jump := advance(alive, moved, law, window, values, n, m, theta, jump)) < 0:
                raise InputError(
                    f"{model._place}: a rate is negative or not finite, or removal stops, during the outbreak"
                )
            show(jump / (2 * n + m))
    if alive[n + 1] > 0:
        raise InputError(f"{model._place}: infection goes on when {S} is 0")
    return law
