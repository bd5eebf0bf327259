"""The equilibrium in closed form, by eliminating one state after another.

Each equation is factored, and the factor that vanishes at the numeric equilibrium is kept. So the
algebra follows one branch, and never splits into cases.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from fadeout._algebra.cardano import radical_near
from fadeout._algebra.rational_functions import (
    Field,
    Polynomial,
    Ratio,
    coefficients,
    gcd,
    has_one_sign,
    irreducible_factors,
    reduce_modulo,
)
from fadeout._model.empty_states import emptied
from fadeout._runtime.missing import Missing
from fadeout._runtime.work import charge_steps
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.formulas.formula import Root, as_ratio, fresh_symbol, substituted

_MOST_DEGREE = 12
_MOST_TERMS = 2_000
_HIGHEST_DEGREE = 40  # of a count that is solved for, in each of those that are left
_VANISHES = 1e-30  # of its gross terms, for a factor at an equilibrium known to 45 digits


@dataclass(frozen=True)
class Solution:
    """Each state's equilibrium, in the parameters and in the named counts that could not be solved
    for.

    The named counts solve `equations`. If there is one, and it solves a polynomial, it is `root`.
    """

    coordinates: tuple[Ratio, ...]
    named: dict[sympy.Symbol, int]  # the state whose equilibrium each is
    equations: tuple[Ratio, ...]
    root: Root | None
    point: dict[sympy.Symbol, sympy.Expr]  # the parameters and the named counts
    is_alone: bool  # whether no other branch can have all of the same states occupied


def balance_equations(ode: MeanField) -> list[sympy.Expr]:
    """An expression for each state, all zero at an equilibrium with the right totals."""
    equations = list(ode.derivatives)
    for total, amount in zip(ode.totals, ode.amounts, strict=True):
        equations[total.dependent] = ode.total(total) - amount
    return [emptied(equation, ode.held) for equation in equations]


def solve_equilibrium(ode: MeanField, counts: Sequence[sympy.Expr]) -> Solution:
    """The branch of equilibria that passes through `counts` at the given values."""
    names = [fresh_symbol(f"{state}_star", [*ode.states, *ode.point]) for state in ode.states]
    point = {**ode.point, **dict(zip(names, counts, strict=True))}
    renamed = dict(zip(ode.states, names, strict=True))
    balances = [equation.xreplace(renamed) for equation in balance_equations(ode)]
    empty = _empty_throughout(ode, counts)
    infected = {names[state] for state in ode.infected}
    work = _Elimination(names, balances, point, infected, [renamed[x] for x in empty])
    work.run()
    field = Field.of(g for r in (*work.coordinates, *work.equations) for g in r.field.generators)
    coordinates = tuple(coordinate.moved(field) for coordinate in work.coordinates)
    equations = tuple(equation.moved(field) for equation in work.equations)
    named = {name: names.index(name) for name in work.unknowns}
    root = None
    if len(named) == len(equations) == 1 and not _inside(equations[0], work.unknowns[0]):
        (symbol, state) = next(iter(named.items()))
        polynomial = equations[0].top
        terms = tuple(map(field.whole, coefficients(polynomial, field.index[symbol])))
        if 3 <= len(terms) <= _MOST_DEGREE + 1:
            radical = radical_near(terms, point, float(point[symbol]))
            root = Root(symbol, terms, state=state, radical=radical)
    if not named:
        _verify(balances, names, coordinates)
    return Solution(coordinates, named, equations, root, point, not work.has_left_a_branch)


def _empty_throughout(ode: MeanField, counts: Sequence[sympy.Expr]) -> list[sympy.Symbol]:
    """The states that are 0 along the whole branch. One that is empty only because a given
    value is 0, in a rate or in a total, stays an unknown."""
    empty = [state for state, count in zip(ode.states, counts, strict=True) if count == 0]
    while True:
        changes = zip(ode.states, ode.derivatives, strict=True)
        filled = {x for x, change in changes if x in empty and emptied(change, empty) != 0}
        for total, amount in zip(ode.totals, ode.amounts, strict=True):
            members = ode.total(total).free_symbols
            if members <= set(empty) and emptied(amount, ode.held) != 0:
                filled |= members
        if not filled:
            return empty
        empty = [state for state in empty if state not in filled]


def _verify(
    balances: Sequence[sympy.Expr], names: Sequence[sympy.Symbol], coordinates: Sequence[Ratio]
) -> None:
    at_equilibrium = dict(
        zip(names, (coordinate.expression for coordinate in coordinates), strict=True)
    )
    zeros = [name for name, coordinate in at_equilibrium.items() if coordinate == 0]
    for balance in balances:
        residual = as_ratio(emptied(balance, zeros).xreplace(at_equilibrium))
        if residual and all(g.is_Symbol for g in residual.field.generators):
            raise AssertionError("the equilibrium does not satisfy the ODE")


def _inside(equation: Ratio, unknown: sympy.Symbol) -> bool:
    """Whether `unknown` occurs inside a function such as exp."""
    return any(g != unknown and g.has(unknown) for g in equation.field.used(equation.top))


def vanishes(field: Field, polynomial: Polynomial, point: dict[sympy.Symbol, sympy.Expr]) -> bool:
    gross = field.ring.from_dict({monomial: abs(c) for monomial, c in polynomial.terms()})
    return abs(field.value(polynomial, point)) <= _VANISHES * abs(field.value(gross, point))


class _Elimination:
    def __init__(
        self,
        names: Sequence[sympy.Symbol],
        balances: Sequence[sympy.Expr],
        point: dict[sympy.Symbol, sympy.Expr],
        infected: set[sympy.Symbol],
        zeros: Sequence[sympy.Symbol],
    ) -> None:
        self.point = point
        self.infected = infected
        self.has_left_a_branch = False
        empty = dict.fromkeys(zeros, sympy.S.Zero)
        remaining = [emptied(balance, zeros) for balance in balances]
        self.unknowns = [name for name in names if name not in empty]
        self.coordinates = [as_ratio(empty.get(name, name)) for name in names]
        self.equations = [self.branch(r) for r in map(as_ratio, remaining) if r]

    def branch(self, equation: Ratio) -> Ratio:
        """The factor of the equation that holds at the equilibrium."""
        field = equation.field
        factors = [factor for factor, _ in irreducible_factors(equation.top)[1]]
        factors = [f for f in factors if field.symbols(f).intersection(self.unknowns)]
        zero = (f for f in factors if len(factors) == 1 or vanishes(field, f, self.point))
        kept = next(zero, equation.top)
        others = (field.whole(f) for f in factors if f != kept and not has_one_sign(f))
        self.has_left_a_branch |= not all(map(self.empties_a_state, others))
        return field.whole(kept)

    def empties_a_state(self, factor: Ratio) -> bool:
        """Whether some state's count is 0 wherever `factor` is."""
        for coordinate in filter(None, self.coordinates):
            if factor.symbols <= coordinate.symbols:
                field = Field.of([*coordinate.field.generators, *factor.field.generators])
                divisor = factor.moved(field).top
                if len(gcd(coordinate.moved(field).top, divisor)) == len(divisor):
                    return True
        return False

    def run(self) -> None:
        while self.unknowns and (self.eliminate() or self.lower_a_degree()):
            pass

    def eliminate(self) -> bool:
        """Solve an equation for a state in which it is linear, if there is one."""
        options = []
        charge_steps(len(self.equations) * len(self.unknowns))
        calls = (g for e in self.equations for g in e.field.used(e.top) if not g.is_Symbol)
        in_a_call = set().union(*(call.free_symbols for call in calls))
        for equation in self.equations:
            field = equation.field
            for order, unknown in enumerate(self.unknowns):
                if unknown not in field.index or _inside(equation, unknown):
                    continue
                parts = coefficients(equation.top, field.index[unknown])
                if len(parts) == 2 and not vanishes(field, parts[1], self.point):
                    # Without subtraction an equilibrium stays accurate, and has no pole.
                    rank = (
                        bool(field.symbols(equation.top).intersection(self.unknowns) - {unknown}),
                        unknown in in_a_call,
                        not has_one_sign(parts[1]),
                        unknown in self.infected,
                        not has_one_sign(parts[0]),
                        len(equation),
                        order,
                    )
                    value = -field.whole(parts[0]) / field.whole(parts[1])
                    options.append((rank, equation, unknown, value))
        if not options:
            return False
        _, used, unknown, value = min(options, key=lambda option: option[0])
        degree = max(map(self.degree_of, (value, *self.coordinates)))
        if len(value) > _MOST_TERMS or degree > _HIGHEST_DEGREE:
            raise Missing("solving for the equilibrium leads to polynomials that are too large")
        self.unknowns.remove(unknown)
        change = {unknown: value.expression}
        self.coordinates = [substituted(coordinate, change) for coordinate in self.coordinates]
        others = (substituted(e, change) for e in self.equations if e is not used)
        self.equations = [self.branch(equation) for equation in others if equation]
        return True

    def degree_of(self, form: Ratio) -> int:
        """Its highest power of an unknown."""
        degrees = zip(form.field.generators, form.top.degrees(), form.bottom.degrees(), strict=True)
        return max((max(both) for g, *both in degrees if g in self.unknowns), default=0)

    def lower_a_degree(self) -> bool:
        """Take Euclid's remainders of two equations in one state, until one is linear in it."""
        for unknown in sorted(self.unknowns, key=self.infected.__contains__):
            having = [e for e in self.equations if unknown in e.symbols and not _inside(e, unknown)]
            if len(having) < 2:
                continue
            pair = sorted(having, key=len)[:2]
            field = Field.of(g for equation in pair for g in equation.field.generators)
            index = field.index[unknown]
            low, high = sorted((e.moved(field).top for e in pair), key=lambda e: e.degrees()[index])
            while 1 < low.degrees()[index] <= _MOST_DEGREE and len(low) < _MOST_TERMS:
                remainder = reduce_modulo(high, low, index)
                if remainder.is_zero():
                    break
                high = low
                low = self.branch(field.whole(remainder)).top
            linear = low.degrees()[index] == 1 and len(low) < _MOST_TERMS
            if linear and not vanishes(field, coefficients(low, index)[1], self.point):
                rest = [e for e in self.equations if not any(e is used for used in pair)]
                self.equations = [*rest, field.whole(low), field.whole(high)]
                return True
        return False
