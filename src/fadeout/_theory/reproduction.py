"""R0: the spectral radius of the next-generation matrix (van den Driessche and Watmough, 2002)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy

from fadeout._algebra.cardano import radical_near
from fadeout._algebra.linear import Matrix, characteristic, multiply, solve
from fadeout._algebra.ratio import Field, Point, Ratio, coefficients, irreducible_factors
from fadeout._model.model import Model
from fadeout._numerics.arrays import _Array
from fadeout._numerics.moments import _reproduction_number
from fadeout._theory.elimination import solve_equilibrium
from fadeout._theory.formula import Condition, Domain, Form, Formula, Root, as_ratio, fresh_symbol
from fadeout._theory.linearise import smooth
from fadeout._theory.scaling import Flow, Missing
from fadeout._theory.search import Level, choose_level, refine

MEANING = "Basic reproduction number"
CAVEAT = "It is the spectral radius of the next-generation matrix at the disease-free state."


@dataclass(frozen=True)
class Invasion:
    """The start of an outbreak."""

    flow: Flow  # the model's ODE
    without: Flow  # the same with nobody infected
    level: Level  # the disease-free state
    gains: tuple[tuple[int, ...], ...]  # new infections, by transition and infected state
    R0: float

    @property
    def gains_array(self) -> _Array:
        return np.array(self.gains, dtype=float)


def new_infections(model: Model, flow: Flow) -> tuple[tuple[int, ...], ...]:
    """What each transition adds by new infection. Unless its row says otherwise, a transition
    is a new infection if it raises the total of the infected states."""
    gains = []
    for transition, jump in zip(model.transitions, flow.jumps, strict=True):
        steps = [jump[state] for state in flow.infected]
        counted = sum(steps) > 0 if transition.new_infection is None else transition.new_infection
        gains.append(tuple(max(step, 0) * counted for step in steps))
    return tuple(gains)


def vanishes_without(rate: sympy.Expr, infected: Sequence[sympy.Symbol]) -> bool:
    """Whether `rate` is 0 when nobody is infected. As ever, 0/0 is 0."""
    return rate.xreplace(dict.fromkeys(infected, sympy.S.Zero)) in (0, sympy.nan)


def invasion(model: Model, flow: Flow) -> Invasion:
    """The disease-free state and R0, at the example values."""
    if not flow.infected:
        raise Missing("the model does not say which states are `infected`")
    gains = new_infections(model, flow)
    if not any(map(any, gains)):
        raise Missing("no transition is a new infection; mark one with new_infection = true")
    infected = [flow.states[state] for state in flow.infected]
    empty = dict.fromkeys(infected, sympy.S.Zero)
    rates = [0 if vanishes_without(r, infected) else r.xreplace(empty) for r in flow.rates]
    for transition, jump, rate in zip(model.transitions, flow.jumps, rates, strict=True):
        if rate != 0 and any(jump[state] for state in flow.infected):
            raise Missing(f"no disease-free state: {transition} goes on when nobody is infected")
    without = replace(flow, rates=tuple(map(sympy.S, rates)), infected=())
    without = replace(without, start=_before_infection(flow, without, gains))
    choice = choose_level(without)
    if choice.level is None or choice.level.kind != "stable":
        cause = choice.reason or "it is a centre"
        raise Missing(f"no disease-free equilibrium: with nobody infected, {cause}")
    found = Invasion(flow, without, choice.level, gains, np.nan)
    with np.errstate(all="ignore"):
        x, p = choice.level.counts[None], flow.numbers(flow.point)
        R0 = float(_reproduction_number(flow.system, found.gains_array, x, p)[0])
    if not np.isfinite(R0):
        raise Missing(
            "at the disease-free state, some infection never ends or a rate has no derivative"
        )
    return replace(found, R0=R0)


def _before_infection(
    flow: Flow, without: Flow, gains: Sequence[Sequence[int]]
) -> tuple[sympy.Expr, ...]:
    """The initial state, with its infected put back in the class that they came from."""
    sources: dict[int, set[int]] = {state: set() for state in flow.infected}
    for _ in flow.infected:
        for jump, gain in zip(flow.jumps, gains, strict=True):
            left = [state for state, step in enumerate(jump) if step < 0]
            origins = {o for s in left for o in sources.get(s, {s} if any(gain) else ())}
            for state in flow.infected:
                sources[state] |= origins if jump[state] > 0 else set()
    if flow.start is None:
        start = [sympy.S.Zero] * len(flow.states)
        susceptible = set().union(*sources.values())
        held = [t for t in without.totals if any(t.weights[state] for state in susceptible)]
        if held and (len(susceptible) > 1 or flow.size is None):
            raise Missing("the disease-free state is not fixed; give counts under [initial]")
        for state in susceptible:
            start[state] = sympy.S.One if flow.size is None else flow.size
        return tuple(start)
    start, counts = list(flow.start), flow.numbers(flow.start)[0]
    for state, origins in sources.items():
        if origins:
            start[max(sorted(origins), key=counts.__getitem__)] += start[state]
        start[state] = sympy.S.Zero
    if flow.size is not None and any(count.has(flow.size) for count in start):
        start = [flow.leading(count) if count.has(flow.size) else sympy.S.Zero for count in start]
    return tuple(start)


def reproduction_number(found: Invasion, domain: Domain) -> tuple[Formula, list[sympy.Expr]]:
    """R0 in closed form, and the disease-free state."""
    equilibrium = solve_equilibrium(found.without, refine(found.without, found.level))
    root = equilibrium.root
    if equilibrium.named and (root is None or root.radical is None):
        raise Missing("the disease-free state has no closed form")
    radical = {root.symbol: root.radical} if root else {}
    levels = [level.expression.xreplace(radical) for level in equilibrium.levels]
    domain = domain.requiring(map(Condition, levels))
    return spectral_radius(next_generation(found.flow, found.gains, levels), domain), levels


def infected_slopes(flow: Flow, levels: Sequence[sympy.Expr]) -> list[list[sympy.Expr]]:
    """Each rate's derivative in each infected state, at the disease-free state `levels`."""
    at_level = dict(zip(flow.states, levels, strict=True))
    rates = list(flow.rates)
    if any(rate.has(sympy.Min, sympy.Max) for rate in rates):
        # Just beside the state, a rate such as min(g*I, c) has one side.
        beside = [count or 1e-30 for count in flow.numbers(levels)[0]]
        rates = smooth(rates, flow.states, flow.at(beside))[0]
    infected = [flow.states[state] for state in flow.infected]
    slopes = [[rate.diff(state).xreplace(at_level) for state in infected] for rate in rates]
    if any(slope.has(sympy.nan, sympy.zoo) for row in slopes for slope in row):
        raise Missing("the rates have no derivative at the disease-free state")
    return slopes


def next_generation(
    flow: Flow, gains: Sequence[Sequence[int]], levels: Sequence[sympy.Expr]
) -> Matrix:
    """The next-generation matrix, for the states that new infections enter."""
    written = infected_slopes(flow, levels)
    field, types = Field.of(slope for row in written for slope in row), range(len(flow.infected))
    slopes = [[field(slope) for slope in row] for row in written]
    births = multiply([[field(gain[i]) for gain in gains] for i in types], slopes)
    growth = multiply([[field(jump[i]) for jump in flow.jumps] for i in flow.infected], slopes)
    exits = [{j: births[i][j] - growth[i][j] for j in types} for i in types]
    born = [i for i in types if any(births[i])] or [0]
    times = [solve([(exits[i], field(int(i == first))) for i in types]) for first in born]
    return multiply([births[i] for i in born], [[time[j] for time in times] for j in types])


def spectral_radius(matrix: Matrix, domain: Domain) -> Formula:
    """The largest eigenvalue of a matrix that has no negative entry.

    In a block whose types all reach each other it is a simple root (Perron and Frobenius), so
    the factor that holds it at one point holds it everywhere. Separate blocks compete.
    """
    pattern = sympy.Matrix([[int(bool(entry)) for entry in row] for row in matrix])
    # An example value of 0 would hide a block's structure.
    point = {symbol: value or sympy.Rational(1, 1000) for symbol, value in domain.point.items()}
    radii: list[Form] = []
    root = None
    for block in pattern.strongly_connected_components():
        terms, value = _perron_factor([[matrix[i][j] for j in block] for i in block], point)
        if len(terms) == 2:
            radii.append(-terms[0] / terms[1])
        elif (radical := radical_near(terms, point, value)) is not None:
            radii.append(radical)
        elif root is None:
            root = Root(fresh_symbol("R0_root", point), tuple(terms), rank=-1)
            radii.append(root.symbol)
            domain = replace(domain, point={**domain.point, root.symbol: value})
        else:
            raise Missing("it is the largest root of several polynomials")
    radii = [radius for radius in radii if not isinstance(radius, Ratio) or radius] or [as_ratio(0)]
    if len(radii) > 1:
        radii = [sympy.Max(*(getattr(radius, "expression", radius) for radius in radii))]
    return Formula("R0", MEANING, radii[0], replace(domain, root=root), caveat=CAVEAT)


def _perron_factor(block: Matrix, point: Point) -> tuple[list[Ratio], float]:
    z = sympy.Dummy()
    field = Field((*block[0][0].field.generators, z))
    polynomial = field(0)
    for term in characteristic(block)[0]:
        polynomial = polynomial * field(z) + term.moved(field)
    options = []
    for factor, _ in irreducible_factors(polynomial.top)[1]:
        terms = [
            field.whole(c).moved(block[0][0].field) for c in coefficients(factor, field.index[z])
        ]
        if len(terms) > 1:
            roots = np.roots([float((t / terms[-1]).value(point)) for t in reversed(terms)])
            options.append((terms, float(roots.real.max())))
    return max(options, key=lambda option: option[1])
