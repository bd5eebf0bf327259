"""Where closed moment equations come to rest, at the given values.

Raw moments of large counts hide a variance in their last digits. So the equations are evaluated in
high precision, and solved for the moments of the standardised deviations from the equilibrium.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from math import prod

import numpy as np
import sympy

from fadeout._algebra.evaluate import Precise, evaluate, mp
from fadeout._algebra.rational_functions import Field
from fadeout._analysis.moment_closure.closures import below
from fadeout._analysis.moment_closure.equations import Hierarchy, Powers, by_monomial
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import applied, inverted
from fadeout._numerics.newton import newton
from fadeout._numerics.tolerances import CANCELLED, EIGENVALUE_ROUNDING, PRECISE_ZERO, SAME_VALUE
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.formulas.moment_names import Kind, covariance_names, wholes
from fadeout._theory.results.records import Fluctuations, Numbers

Rows = list[list[tuple[int, Precise]]]  # a sparse matrix

_MOST_EVALUATIONS = 20_000  # each in high precision; a path that settles takes some hundreds
_PATH_ERROR = 1e-4  # in standard units; the path only leads to where Newton's method takes over
_ZERO = 1e-18  # what Newton's method leaves of a moment that is 0
_DIED_OUT = 1e-9  # of its equilibrium; a state with a smaller mean has


class _Standardised:
    """The equations of the states that fluctuate. The first moment is the constant 1."""

    def __init__(
        self, equations: Hierarchy, closures: Mapping[Powers, sympy.Expr], numbers: Numbers
    ) -> None:
        centre, self.sizes, self.correlation = _frame(equations.variables, numbers)

        def moves(powers: Powers) -> bool:
            return all(size or not power for size, power in zip(self.sizes, powers, strict=True))

        self.powers = [(0,) * len(centre), *filter(moves, equations.derivatives)]
        self.symbols = [equations.symbols[powers] for powers in self.powers[1:]]
        self.place = {powers: at for at, powers in enumerate(self.powers)}
        self.closures = {powers: expr for powers, expr in closures.items() if moves(powers)}
        self.slopes = {
            powers: [(at, expr.diff(m)) for at, m in enumerate(self.symbols, 1) if expr.has(m)]
            for powers, expr in self.closures.items()
        }
        point = equations.model.point
        self.rows = [
            {
                p: evaluate(c, point)
                for p, c in equations.derivatives.get(own, {}).items()
                if moves(p)
            }
            for own in self.powers
        ]
        self.to_raw = self._shift(centre, self.sizes)
        scales = [1 / mp.mpf(size or 1) for size in self.sizes]
        self.from_raw = self._shift([-c * s for c, s in zip(centre, scales, strict=True)], scales)

    def _shift(self, constants: Sequence[Precise], factors: Sequence[Precise]) -> Rows:
        """The moments of constant + factor*x in those of x."""

        def power(bases: Sequence[Precise], powers: Powers) -> Precise:
            return mp.fprod(mp.mpf(b) ** n for b, n in zip(bases, powers, strict=True) if n)

        return [
            [(self.place[p], n * power(factors, p) * power(constants, q)) for p, q, n in below(own)]
            for own in self.powers
        ]

    def raw(self, u: Array) -> list[Precise]:
        whole = [mp.one, *u]
        return [mp.fsum(c * whole[at] for at, c in row) for row in self.to_raw]

    def change(self, u: Array) -> Array:
        raw = self.raw(u)
        point = dict(zip(self.symbols, raw[1:], strict=True))
        values = dict(zip(self.powers, raw, strict=True))
        values |= {powers: _value(expr, point) for powers, expr in self.closures.items()}
        rates = [mp.fsum(c * values[p] for p, c in row.items()) for row in self.rows]
        return np.array([float(mp.fsum(c * rates[i] for i, c in r)) for r in self.from_raw[1:]])

    def jacobian(self, u: Array) -> Array:
        point = dict(zip(self.symbols, self.raw(u)[1:], strict=True))
        slopes = {powers: [(at, mp.one)] for powers, at in self.place.items()}
        slopes |= {p: [(at, _value(e, point)) for at, e in row] for p, row in self.slopes.items()}
        raw = [[(at, c * s) for p, c in row.items() for at, s in slopes[p]] for row in self.rows]
        matrix = np.zeros((len(raw), len(raw)))
        for line, row in zip(matrix, _times(self.from_raw, _times(raw, self.to_raw)), strict=True):
            line[[at for at, _ in row]] = [float(entry) for _, entry in row]
        return matrix[1:, 1:]

    def start(self) -> Array:
        """The moments of the linear noise approximation, by Isserlis's theorem."""
        each = ([at for at, n in enumerate(powers) for _ in range(n)] for powers in self.powers[1:])
        return np.array([_normal_moment(self.correlation, tuple(factors), {}) for factors in each])


def _value(expr: sympy.Expr, point: Mapping[sympy.Symbol, Precise]) -> Precise:
    return evaluate(expr, {symbol: point[symbol] for symbol in expr.free_symbols})


def _times(left: Rows, right: Rows) -> Rows:
    products = []
    for row in left:
        sums: dict[int, Precise] = {}
        for middle, first in row:
            for at, second in right[middle]:
                sums[at] = sums.get(at, 0) + first * second
        products.append(list(sums.items()))
    return products


def _normal_moment(
    covariance: Array, factors: tuple[int, ...], known: dict[tuple[int, ...], float]
) -> float:
    if factors and factors not in known:
        first, *others = factors
        known[factors] = sum(
            covariance[first, other]
            * _normal_moment(covariance, (*others[:at], *others[at + 1 :]), known)
            for at, other in enumerate(others)
        )
    return known[factors] if factors else 1.0


def _frame(
    variables: Sequence[sympy.Symbol], numbers: Numbers
) -> tuple[list[float], list[float], Array]:
    """Each variable's centre and scale, and their correlations. The scale is 0 for a state that
    is empty at the equilibrium, or that only counts events."""
    ode = numbers.ode
    fluctuations = numbers.fluctuations
    places = [ode.states.index(x) if x in ode.states else None for x in variables]
    if isinstance(fluctuations, MissingResult):
        sizes = [float(at is not None and at not in ode.absent) for at in places]
        return [0.0] * len(sizes), sizes, np.zeros((len(sizes), len(sizes)))
    chosen = np.array([[at == state for state in range(len(ode.states))] for at in places])
    centre = chosen @ fluctuations.steady.equilibrium.counts
    covariance = chosen @ fluctuations.covariance @ chosen.T
    units = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), 1))
    return centre.tolist(), (units * (centre > 0)).tolist(), covariance / np.outer(units, units)


def settled(
    equations: Hierarchy, closures: Mapping[Powers, sympy.Expr], numbers: Numbers
) -> dict[str, float]:
    """The means, and as far as the degree allows the covariances and third cumulants."""
    if numbers.ode.totals and numbers.ode.start is None:
        raise Missing("a total is conserved, and there is no [initial] to say how large it is")
    if closures and not isinstance(numbers.fluctuations, Fluctuations):
        steady = numbers.steady
        why = steady if isinstance(steady, MissingResult) else numbers.fluctuations
        raise Missing(f"its search starts from a stable equilibrium ({why.text})")
    system = _Standardised(equations, closures, numbers)
    with np.errstate(all="ignore"):
        with suppress(Missing):
            return _judged(equations, system, _newton(system, system.start()), numbers)
        if not closures:
            raise Missing("the moments do not settle, or where they do depends on the start")
        return _judged(equations, system, _newton(system, _followed(system)), numbers)


def _newton(system: _Standardised, start: Array) -> Array:
    def improve(u: Array) -> tuple[Array | None, bool]:
        matrix = system.jacobian(u)
        step = applied(inverted(matrix[None])[0], system.change(u))
        if not np.isfinite(step).all():
            return None, True
        return u - step, bool((abs(step) <= PRECISE_ZERO * (1 + abs(u - step))).all())

    u, has_converged = newton(improve, start * np.array(mp.one), 40)
    if has_converged:
        rates = np.linalg.eigvals(system.jacobian(u))
        if (rates.real < -EIGENVALUE_ROUNDING * abs(rates).max(initial=0)).all():
            return u
    raise Missing("from the linear noise values, the closed equations come to no stable rest")


def _followed(system: _Standardised) -> Array:
    """Where the equations lead from the linear noise values."""
    from scipy.integrate import solve_ivp

    start = system.start()
    bound = 1e6 * (1 + abs(start))

    def escapes(_: float, u: Array) -> float:
        return float((bound - abs(u)).min())

    evaluations = count(1)

    def change(_: float, u: Array) -> Array:
        if next(evaluations) > _MOST_EVALUATIONS:
            raise Missing(
                "from the linear noise values, the closed equations do not settle within "
                f"{_MOST_EVALUATIONS:,} evaluations"
            )
        return system.change(u)

    escapes.terminal = True  # type: ignore[attr-defined]
    span = 100 / abs(np.linalg.eigvals(system.jacobian(start)).real).min()
    with suppress(ValueError):  # SciPy's, for a value that is not finite
        path = solve_ivp(
            change,
            (0, span),
            start,
            "BDF",
            jac=lambda _, u: system.jacobian(u),
            events=escapes,
            atol=_PATH_ERROR,
        )
        if path.status == 0:
            return path.y[:, -1]
    raise Missing("from the linear noise values, the closed equations run off without bound")


def _judged(
    equations: Hierarchy, system: _Standardised, u: Array, numbers: Numbers
) -> dict[str, float]:
    """The named moments, unless no distribution of counts could have them."""
    model = equations.model
    raw = dict(zip(system.powers, system.raw(u), strict=True))
    forms = {name: expr.xreplace(equations.fixed) for name, expr in model.quantities.items()}
    field = Field.of([*equations.variables, *forms.values()])

    def mean(*names: str) -> Precise:
        polynomial = prod((field(forms[name]) for name in names), start=field(1))
        terms = by_monomial(polynomial, equations.variables, model).items()
        return mp.fsum(evaluate(c, model.point) * raw.get(powers, 0) for powers, c in terms)

    values = {}
    for moment in wholes(model, numbers.states, 2):
        if len(of := moment.of) <= equations.degree:
            value = mean(*of)
            if moment.kind is Kind.THIRD:
                value += mean(of[0]) * (2 * mean(of[0]) ** 2 - 3 * mean(*of[:2]))
            elif moment.kind is not Kind.MEAN:
                value -= mean(of[0]) * mean(of[1])
            values[moment.name] = float(value) if abs(value) > _ZERO else 0.0
    if system.closures:
        _require_a_distribution(equations, values, numbers)
    return values


def _require_a_distribution(
    equations: Hierarchy, values: Mapping[str, float], numbers: Numbers
) -> None:
    fluctuations = numbers.fluctuations
    assert isinstance(fluctuations, Fluctuations)
    for state, equilibrium in zip(
        numbers.states, fluctuations.steady.equilibrium.counts, strict=True
    ):
        if equilibrium and abs(values[f"mean_{state}"]) < _DIED_OUT * equilibrium:
            raise Missing(f"the closed equations lead only to {state} = 0")
        if values[f"mean_{state}"] < 0:
            raise Missing(f"where the closed equations settle, mean_{state} is negative")
    if equations.degree > 1:
        names = covariance_names(equations.model, numbers.states)
        covariance = np.array([[values[name] for name in row] for row in names])
        means = np.array([values[f"mean_{state}"] for state in numbers.states])
        spectrum = np.linalg.eigvalsh(covariance)
        products = covariance + np.outer(means, means)
        if spectrum.min() < -CANCELLED * spectrum.max():
            raise Missing("where the closed equations settle, a variance is negative")
        if (products - np.diag(means) < -SAME_VALUE * (abs(covariance) + np.diag(means))).any():
            raise Missing("where the closed equations settle, no whole counts have those moments")
