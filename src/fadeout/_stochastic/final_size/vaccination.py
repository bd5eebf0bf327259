"""The final size when vaccination keeps pace with the outbreak.

After each jump of the chain, `theta` susceptibles are immunised on average (Greenwood and
Gordillo). The chain is followed by its number of jumps, in memory linear in the population.
"""

from importlib import resources

import jinja2
import numpy as np
import sympy

from fadeout._algebra.programs.numpy_printer import as_written, numeric_function
from fadeout._errors import InputError
from fadeout._model.rates import guarded, initial_counts
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._runtime.cache import compiled
from fadeout._runtime.cost import admit, rounded
from fadeout._runtime.workers import logged_progress
from fadeout._stochastic.final_size.outbreak import LONGEST

_TAIL = 36.5  # standard deviations, at which a probability is below the recursion's cut-off
_SECONDS = 1e-9  # for each state


def _roles(model: Table) -> tuple[str, str, sympy.Expr, sympy.Expr]:
    """The susceptible and the infected state, and the rates of infection and of removal."""
    error = InputError(
        f"{model.place}: --vaccination needs one infected state, infection by S -> I, removal "
        "from I for good, and rates that read only those two states"
    )
    if len(model.infected) != 1:
        raise error
    (infected,) = model.infected_at
    changes = model.changes
    infections = changes[:, infected] == 1
    removals = changes[:, infected] == -1
    sources = np.flatnonzero((changes[infections] < 0).any(axis=0))
    if (
        len(sources) != 1
        or not removals.any()
        or (changes[:, sources[0]] != -1 * infections).any()
        or not (infections | removals).all()
    ):
        raise error
    S = model.states[sources[0]]
    I = model.states[infected]
    others = [x for x in model.state_symbols if x.name not in (S, I)]
    rates = [
        sympy.Add(*(model.transitions[row].rate for row in np.flatnonzero(rows)))
        for rows in (infections, removals)
    ]
    if any(rate.has(*others) for rate in rates) or guarded(
        rates[0], model.state_symbols
    ).free_symbols.isdisjoint([model.symbols[S]]):
        raise error
    return S, I, rates[0], rates[1]


def _states(model: Table, n: int, m: int, theta: float) -> float:
    """About how many states the recursion visits: a band round its mean path."""
    S, I, *rates = _roles(model)
    rates_at = numeric_function(
        [model.symbols[S], model.symbols[I], *model.point],
        [guarded(rate, model.state_symbols) for rate in rates],
    )
    values = [np.float64(float(value)) for value in model.parameters.values()]
    jump = 0.0
    cases = 0.0
    variance = 0.0
    states = 0.0
    while m and jump < 2 * n + m:
        counts = np.array([max(0, n - cases - theta * jump), max(1, m + 2 * cases - jump)])
        with np.errstate(all="ignore"):
            infection, removal = rates_at(*counts.astype(float), *values)
            share = float(np.nan_to_num(infection / (infection + removal)).clip(0, 1))
        step = 1 + jump / 100
        jump = jump + step
        cases = cases + step * share
        variance += step * share * (1 - share)
        reach = _TAIL * variance**0.5
        low = max(cases - reach, (jump - m) / 2, 0)
        high = min(cases + reach + 1, jump, n)
        if high < low:
            break
        states += step * (high - low + 1)
    return states


def vaccinated_distribution(model: Table, theta: float) -> Array:
    """The probability of each number of new cases, from 0 to the initial susceptibles."""
    S, I, *rates = _roles(model)
    names = {symbol: f"c{k}" for k, symbol in enumerate(model.point)}
    code = as_written(
        names | {model.symbols[S]: "S", model.symbols[I]: "I"},
        (guarded(rate, model.state_symbols) for rate in rates),
    )
    template = (
        resources.files(__package__).joinpath("templates", "vaccination.py.j2").read_text("utf-8")
    )
    source = jinja2.Template(template).render(
        constants=[f"c{k} = constants[{k}]" for k in range(len(names))],
        rates=[*code.lines, f"infection, removal = {', '.join(code.outputs)}"],
    )
    counts = dict(zip(model.states, map(int, initial_counts(model)), strict=True))
    n = counts[S]
    m = counts[I]
    if n > 10**8:
        raise InputError(f"{model.place}: --vaccination handles up to 10^8 susceptibles")
    states = _states(model, n, m, theta)
    work = f"the final size needs about {rounded(states)} states"
    admit(model.place, work, states * _SECONDS, LONGEST, "use a smaller population")
    alive = np.zeros(n + 2)
    moved = np.zeros(n + 2)
    distribution = np.zeros(n + 1)
    (alive if m else distribution)[0] = 1
    values = np.array([float(value) for value in model.parameters.values()])
    advance = compiled(source).advance
    window = np.array([0, 0 if m else -1])
    jump = 0
    with logged_progress("Following the outbreak") as show:
        while window[0] <= window[1]:
            if (jump := advance(alive, moved, distribution, window, values, n, m, theta, jump)) < 0:
                raise InputError(
                    f"{model.place}: a rate is negative or not finite, or removal stops, "
                    "during the outbreak"
                )
            show(jump / (2 * n + m))
    if alive[n + 1] > 0:
        raise InputError(f"{model.place}: infection goes on when {S} is 0")
    return distribution
