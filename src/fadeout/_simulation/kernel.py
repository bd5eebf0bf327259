"""Writing the kernel for a model.

The source depends on the table's structure alone. Parameters arrive as an array of constants,
so a change of values does not recompile, unless it makes a rate's constant factor negative.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import pairwise

import jinja2
import numpy as np
import sympy
from numpy.typing import NDArray

from fadeout._algebra.enclosure import enclosure
from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.functions import TIME
from fadeout._algebra.numpy_printer import as_written
from fadeout._model.rates import can_overdraw, guarded, rate_function
from fadeout._model.table import Table
from fadeout._model.timing import Schedule, with_forcings
from fadeout._simulation.cache import compiled

LANES = 64
# Steps between two looks at the lanes. A stopped lane's stream runs on to the end of them, so
# this number is part of what a seed means; the number of lanes is not.
STEPS = 32

_SLACK = 0.15  # of a function of time, between its bounds in a window


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    EXTINCT = 2
    FAULT = 3
    TOO_LONG = 4


@dataclass(frozen=True)
class Kernel:
    """A model's kernel. It pickles, and is compiled or read from the cache when first used."""

    model: Table
    source: str
    constants: NDArray[np.float64]
    schedule: Schedule | None  # if rates depend on time

    @property
    def advance(self) -> Callable[..., None]:
        return compiled(self.source).advance

    def constants_between(self, start: float, end: float) -> NDArray[np.float64]:
        """What `advance` takes for runs in this span of time."""
        if self.schedule is None:
            return self.constants
        edges = self.schedule.edges(start, end, _SLACK)
        bounds = self.schedule.bounds(edges).ravel()
        return np.concatenate([self.constants, [len(edges) - 1], edges, bounds])

    def event_rate(self, counts: NDArray[np.float64]) -> float:
        """Events per unit time in one state, at time 0."""
        return float(rate_function(self.model, timed=True)(counts[None], 0.0).sum())


def kernel_for(model: Table, lanes: int = LANES) -> Kernel:
    states = model.state_symbols
    constants: dict[sympy.Expr, sympy.Symbol] = {}
    forcings: dict[sympy.Expr, sympy.Symbol] = {}

    def forcing(part: sympy.Expr) -> sympy.Symbol:
        return forcings.setdefault(part, sympy.Symbol(f"g{len(forcings)}", real=True))

    # A model may have a g0 of its own, but that is positive, and so another symbol.
    rates = [with_forcings(guarded(t.rate, states), states, forcing) for t in model.transitions]
    rates = [_hoisted(rate, (*states, *forcings.values()), constants) for rate in rates]
    waves = [_hoisted(part, (TIME,), constants) for part in forcings]
    names = {x: f"x{k}" for k, x in enumerate(states)} | {TIME: "time"}
    names |= {symbol: symbol.name for symbol in (*constants.values(), *forcings.values())}
    code = as_written(names, rates)
    lines = [*code.lines, *(f"r{j} = {rate}" for j, rate in enumerate(code.outputs))]
    lines += ["b0 = r0", *(f"b{j} = b{j - 1} + r{j}" for j in range(1, len(rates)))]
    infected = [f"x{k}" for k in model.infected_at]
    source = _template().render(
        lanes=lanes,
        steps=STEPS,
        states=len(states),
        constants=len(constants),
        rate_lines=[*lines, f"total = b{len(rates) - 1}"],
        forcings=len(forcings),
        **_thinning(rates, list(forcings.values()), waves, names),
        changes=model.changes.tolist(),
        tests=_tests(model),
        choice_lines=_choice(model),
        moving=[k for k in range(len(states)) if any(t.change[k] for t in model.transitions)],
        infected=f"({' + '.join(infected)})" if infected else "1.0",
        **{status.name: status.value for status in Status},
    )
    values = [float(evaluate(expr, model.point)) for expr in constants]
    schedule = Schedule(model, list(forcings)) if forcings else None
    return Kernel(model, source, np.array(values, dtype=float), schedule)


def _thinning(
    rates: Sequence[sympy.Expr],
    forcings: Sequence[sympy.Symbol],
    waves: Sequence[sympy.Expr],
    names: dict[sympy.Expr, str],
) -> dict[str, list[str]]:
    """Lines for the functions of time, and for a bound on the total rate in a window."""
    if not forcings:
        return {}
    ranges = {g: sympy.symbols(f"low{k} high{k}", real=True) for k, g in enumerate(forcings)}
    names = names | {end: end.name for ends in ranges.values() for end in ends}
    highest = (enclosure(rate, ranges)[1] if rate.has(*forcings) else rate for rate in rates)
    bounds, code = as_written(names, highest), as_written(names, waves)
    most = " + ".join(f"max({bound}, 0.0)" for bound in bounds.outputs)
    lines = [*code.lines, *(f"g{k} = {wave}" for k, wave in enumerate(code.outputs))]
    return {
        "bound_lines": [*bounds.lines, f"most = {most}"],
        "forcing_lines": [re.sub(r"np\.(sin|cos)\(", r"waves.\1(", line) for line in lines],
    }


@cache
def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader("fadeout._simulation")
    templates = jinja2.Environment(
        loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    return templates.get_template("kernel.py.j2")


def _hoisted(
    expr: sympy.Expr, states: tuple[sympy.Symbol, ...], constants: dict[sympy.Expr, sympy.Symbol]
) -> sympy.Expr:
    """`expr` with each part that has only parameters replaced by a constant."""
    if not expr.has(*states):
        if expr.is_Rational:
            return expr
        return constants.setdefault(expr, sympy.Symbol(f"c{len(constants)}", real=True))
    parts = expr.args
    if expr.is_Add or expr.is_Mul:
        varying = [part for part in parts if part.has(*states)]
        parts = (expr.func(*(part for part in parts if part not in varying)), *varying)
    hoisted = [_hoisted(part, states, constants) for part in parts]
    return (
        expr.func(*hoisted, evaluate=not isinstance(expr, sympy.Min | sympy.Max)) if parts else expr
    )


def _is_never_negative(model: Table, rate: sympy.Expr) -> bool:
    if rate.has(TIME):
        return False
    constant, rest = rate.as_independent(*model.state_symbols, as_Add=False)
    usable = 0 <= evaluate(constant, model.point) < 1e300
    return bool(usable and rest.is_nonnegative and not rest.has(sympy.log))


def _tests(model: Table) -> list[str]:
    """What must hold in every state. Whatever the table itself guarantees is not tested."""
    tests, states = [], model.state_symbols
    for j, transition in enumerate(model.transitions):
        if not _is_never_negative(model, transition.rate):
            tests += [f"r{j} >= 0.0", f"r{j} < np.inf"]
        for k, (state, step) in enumerate(zip(states, transition.change, strict=True)):
            if step < 0 and can_overdraw(transition, state, step):
                tests.append(f"(r{j} == 0.0) | (x{k} >= {-step}.0)")
    powers = (power for t in model.transitions for power in t.rate.atoms(sympy.Pow))
    wild = any(p.has(*states) and p.exp not in (2, 3) for p in powers)
    if wild or any(f.has(*states) for t in model.transitions for f in t.rate.atoms(sympy.Function)):
        tests.append("total < np.inf")
    return tests


def _choice(model: Table) -> list[str]:
    """Lines that set each state's step without a branch: passing a threshold changes some."""
    changes = [transition.change for transition in model.transitions]
    lines = [f"d{k} = {step}.0" for k, step in enumerate(changes[0])]
    for j, (before, after) in enumerate(pairwise(changes)):
        lines += [
            f"d{k} = {new}.0 if aim >= b{j} else d{k}"
            for k, (old, new) in enumerate(zip(before, after, strict=True))
            if new != old
        ]
    return lines
