"""Writing the kernel for a model.

The source depends on the table's structure alone. Parameters arrive as an array of constants,
so a change of values does not recompile, unless it makes a rate's constant factor negative.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from importlib import resources
from itertools import pairwise

import jinja2
import numpy as np
import sympy
from numpy.typing import NDArray

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.numpy_printer import as_written
from fadeout._model.rates import can_overdraw, guarded, rate_function
from fadeout._model.table import Table
from fadeout._simulation.cache import compiled

LANES = 64
# Steps between two looks at the lanes. A stopped lane's stream runs on to the end of them, so
# this number is part of what a seed means; the number of lanes is not.
STEPS = 32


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

    @property
    def advance(self) -> Callable[..., None]:
        return compiled(self.source).advance

    def event_rate(self, counts: NDArray[np.float64]) -> float:
        """Events per unit time in one state."""
        return float(rate_function(self.model)(counts[None]).sum())


def kernel_for(model: Table, lanes: int = LANES) -> Kernel:
    states = model.state_symbols
    constants: dict[sympy.Expr, sympy.Symbol] = {}
    rates = [_hoisted(guarded(t.rate, states), states, constants) for t in model.transitions]
    names = {x: f"x{k}" for k, x in enumerate(states)} | {c: c.name for c in constants.values()}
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
        changes=model.changes.tolist(),
        tests=_tests(model),
        choice_lines=_choice(model),
        moving=[k for k in range(len(states)) if any(t.change[k] for t in model.transitions)],
        infected=f"({' + '.join(infected)})" if infected else "1.0",
        **{status.name: status.value for status in Status},
    )
    values = [float(evaluate(expr, model.point)) for expr in constants]
    return Kernel(model, source, np.array(values, dtype=float))


@cache
def _template() -> jinja2.Template:
    text = resources.files(__package__).joinpath("templates", "kernel.py.j2").read_text("utf-8")
    return jinja2.Template(text, trim_blocks=True, undefined=jinja2.StrictUndefined)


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
