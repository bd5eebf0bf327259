"""The Lyapunov equation, and other linear systems, solved in layers. Nothing is multiplied out.

With drift A, a weighted sum c x answers to the noise by c adj(s - A)/det(s - A). A covariance is an
integral of two such answers along the imaginary axis, and the Routh table of the determinant does
that integral: its rows, read as polynomials, are orthogonal there (Åström, 1970, Introduction to
Stochastic Control Theory, chapter 5).
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, cached_property
from itertools import product, zip_longest
from typing import TypeAlias, TypeVar

import sympy

from fadeout._algebra.layers import Evaluation, Layers, Role

Row: TypeAlias = tuple[sympy.Expr, ...]
Powers: TypeAlias = Sequence[sympy.Expr]  # a polynomial in s, lowest power first
Minor: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]  # its rows and columns
Unknown = TypeVar("Unknown", bound=Hashable)

_FEW_STATES = 4  # up to which the Routh table is written out, as authors do
_MOST_MINORS = 1_500
_SMALLEST_PIVOT = 0.01  # of the largest in its column
ZERO = sympy.S.Zero
ONE = sympy.S.One


class LinearSystem:
    """A stable drift and its noise. `suffix` tells its layers from those of another system."""

    def __init__(
        self, layers: Layers, drift: Sequence[Row], noise: Sequence[Row], suffix: str = ""
    ) -> None:
        self.layers = layers
        self.drift = drift
        self.noise = noise
        self.suffix = suffix
        self.states = tuple(range(len(drift)))
        self._inline = 5 if len(drift) < _FEW_STATES else 2  # names and numbers that need no name
        self._minor = cache(self._expanded)
        self._answer = cache(self._answer_of)
        self._in_routh_rows = cache(self._reduced)
        self._with_noise = cache(self._times_noise)

    def _sparsest(self, minor: Minor) -> list[tuple[int, int, int, Minor]]:
        """The entries of its line with the fewest, each with its sign and the minor beside it."""
        rows, columns = minor
        cells = [(i, j) for i in rows for j in columns if i == j or self.drift[i][j]]
        lines = [[c for c in cells if c[side] == at] for side in (0, 1) for at in minor[side]]
        return [
            (i, j, (-1) ** (rows.index(i) + columns.index(j)), (_less(rows, i), _less(columns, j)))
            for i, j in min(lines, key=len)
        ]

    @cached_property
    def _is_sparse(self) -> bool:
        """Whether expanding by minors is short. It makes use of zeros, and keeps its digits."""
        states = self.states
        waiting = [(_less(states, i), _less(states, j)) for i, j in product(states, states)]
        seen = set(waiting)
        for minor in waiting:  # which grows
            if len(seen) > _MOST_MINORS:
                return False
            new = [c[3] for c in self._sparsest(minor) if c[3] not in seen] if minor[0] else []
            seen.update(new)
            waiting += new
        return True

    def _terms(self, minor: Minor) -> list[list[sympy.Expr]]:
        """For each power of s, the terms of a minor of s - A."""
        terms: list[list[sympy.Expr]] = [[] for _ in range(len(minor[0]) + 1)]
        for i, j, sign, rest in self._sparsest(minor):
            for power, coefficient in enumerate(self._minor(rest)):
                if coefficient and self.drift[i][j]:
                    terms[power].append(-sign * _upright(self.drift[i][j], coefficient))
                if coefficient and i == j:
                    terms[power + 1].append(sign * coefficient)
        return terms

    def _expanded(self, minor: Minor) -> Powers:
        terms = self._terms(minor) if minor[0] else [[ONE]]
        return [self.layers.total(of_power, inline=self._inline) for of_power in terms]

    @cached_property
    def _by_traces(self) -> tuple[list[sympy.Expr], list[list[list[sympy.Expr]]]]:
        """The determinant and the adjugate, highest power first, by Faddeev and LeVerrier."""
        states = self.states
        determinant = [ONE]
        adjugate = [[[ONE if i == j else ZERO for j in states] for i in states]]
        for k in range(1, len(states) + 1):
            last = adjugate[-1]

            def entry(i: int, j: int, last: list[list[sympy.Expr]] = last) -> sympy.Expr:
                return self.layers.total(self.drift[i][m] * last[m][j] for m in states)

            diagonal = [entry(i, i) for i in states]
            determinant.append(self._coefficient(k, [-term / k for term in diagonal]))
            if k < len(states):
                own = [self.layers.total([d, determinant[k]], inline=1) for d in diagonal]
                adjugate.append(
                    [[own[i] if i == j else entry(i, j) for j in states] for i in states]
                )
        return determinant, adjugate

    def _coefficient(self, k: int, terms: Sequence[sympy.Expr]) -> sympy.Expr:
        return self.layers.total(terms, Role.CHARACTERISTIC, f"{k}{self.suffix}", inline=1)

    @cached_property
    def characteristic(self) -> list[sympy.Expr]:
        """The coefficients 1, a1, a2, ... of det(s - A), highest power first."""
        if not self._is_sparse:
            return self._by_traces[0]
        terms = self._terms((self.states, self.states))
        return [self._coefficient(k, of_power) for k, of_power in enumerate(reversed(terms))]

    def _adjugate(self, i: int, j: int) -> Powers:
        if not self._is_sparse:
            return [term[i][j] for term in reversed(self._by_traces[1])]
        minor = self._minor((_less(self.states, j), _less(self.states, i)))
        return [(-1) ** (i + j) * coefficient for coefficient in minor]

    def _answer_of(self, weights: Row) -> list[Row]:
        """For each power of s, its row in c adj(s - A)."""
        used = [(i, weight) for i, weight in enumerate(weights) if weight]
        columns = [[(w, self._adjugate(i, j)) for i, w in used] for j in self.states]
        return [
            tuple(
                self.layers.total((w * powers[k] for w, powers in column), inline=self._inline)
                for column in columns
            )
            for k in self.states
        ]

    def _times_noise(self, row: Row) -> Row:
        return tuple(self.layers.total(map(sympy.Mul, row, line)) for line in self.noise)

    def _between(self, first: Row, second: Row) -> list[sympy.Expr]:
        """The terms of first G second'."""
        if len(self.states) > _FEW_STATES:
            return [a * b for a, b in zip(first, self._with_noise(second), strict=True) if a and b]
        pairs = product(self.states, repeat=2)
        return [_upright(first[i], self.noise[i][j], second[j]) for i, j in pairs]

    def numerator(self, first: Row, second: Row, label: str) -> list[sympy.Expr]:
        """That of their cross-spectrum's real part, by powers of the squared frequency."""
        terms: list[list[sympy.Expr]] = [[] for _ in self.states]
        for (j, left), (k, right) in product(*map(enumerate, map(self._answer, (first, second)))):
            if (j + k) % 2 == 0:
                sign = (-1) ** (abs(j - k) // 2)
                terms[(j + k) // 2] += [sign * term for term in self._between(left, right)]
        return [
            self.layers.total(of_power, Role.NUMERATOR, f"{k}_{label}", inline=2)
            for k, of_power in enumerate(terms)
        ]

    @cached_property
    def _routh(self) -> list[list[sympy.Expr]]:
        def named(expr: sympy.Expr, degree: int, at: int) -> sympy.Expr:
            return self.layers.named(Role.ROUTH, expr, f"{degree}_{at + 1}{self.suffix}")

        return _routh_table(self.characteristic, named)

    def _reduced(self, weights: Row) -> list[Row]:
        """The answer as a sum of the Routh table's rows, each over its first entry."""
        rows = self._answer(weights)[:]
        for k in reversed(self.states):
            higher = list(enumerate(range(k + 2, len(rows), 2), 1))
            shares = [(self._routh[up][m] / self._routh[up][0], rows[up]) for m, up in higher]
            rows[k] = tuple(
                self.layers.total([rows[k][j], *(-share * row[j] for share, row in shares)])
                for j in self.states
            )
        return rows

    def covariance(self, first: Row, second: Row, label: str) -> sympy.Expr:
        """That of two weighted sums of the states."""
        characteristic = self.characteristic
        if len(self.states) <= _FEW_STATES:
            names, weights, below = _integrals(len(self.states))
            own = dict(zip(names, characteristic[1:], strict=True))
            terms = zip(weights, self.numerator(first, second, label), strict=True)
            top = sympy.Add(*(weight.xreplace(own) * term for weight, term in terms))
            return self.layers.bounded(sympy.Mul(sympy.S.Half, top, 1 / below.xreplace(own)))
        pairs = zip(self._in_routh_rows(first), self._in_routh_rows(second), strict=True)
        shares = (
            self.layers.total(self._between(*pair), Role.NUMERATOR, f"{k}_{label}", inline=1)
            / (2 * self._routh[k][0] * self._routh[k + 1][0])
            for k, pair in enumerate(pairs)
        )
        return self.layers.bounded(sympy.Add(*shares))


def _less(places: tuple[int, ...], place: int) -> tuple[int, ...]:
    return tuple(other for other in places if other != place)


def _upright(*factors: sympy.Expr) -> sympy.Expr:
    """Their product, with the minus of a sum such as -a - b drawn out so that like terms meet."""
    signs = [f.is_Add and f.could_extract_minus_sign() for f in factors]
    turned = (-factor if sign else factor for factor, sign in zip(factors, signs, strict=True))
    return sympy.Mul((-1) ** sum(signs), *turned)


def _routh_table(
    characteristic: Sequence[sympy.Expr], named: Callable[[sympy.Expr, int, int], sympy.Expr]
) -> list[list[sympy.Expr]]:
    """Its rows by their degree, from 0. `named` is given each new entry, its degree and place."""
    rows = [list(characteristic[0::2]), list(characteristic[1::2])]
    for degree in reversed(range(len(characteristic) - 2)):
        upper, lower = rows[-2:]
        pairs = enumerate(zip_longest(upper[1:], lower[1:], fillvalue=ZERO))
        rows.append([named(a - upper[0] * b / lower[0], degree, at) for at, (a, b) in pairs])
    return rows[::-1]


@cache
def _integrals(size: int) -> tuple[list[sympy.Symbol], list[sympy.Expr], sympy.Expr]:
    """In a1, a2, ...: twice the integral of each w^(2k)/|det(iw - A)|^2 over 2 pi, as weights over
    one Hurwitz determinant."""
    names = [sympy.Dummy() for _ in range(size)]
    rows = _routh_table([ONE, *names], lambda expr, *_: sympy.factor(expr))
    integrals: list[sympy.Expr] = []
    for k in range(size):
        earlier = ((-1) ** m * rows[k][m] * integrals[k - m] for m in range(1, len(rows[k])))
        integrals.append(sympy.factor((1 / rows[k + 1][0] - sympy.Add(*earlier)) / rows[k][0]))
    below = sympy.denom(integrals[-1])
    weights = [sympy.factor(integral * below) for integral in integrals]
    sign = -1 if weights[min(1, size - 1)].could_extract_minus_sign() else 1
    return names, [_tidy(sign * weight) for weight in weights], sympy.expand(sign * below)


def _tidy(weight: sympy.Expr) -> sympy.Expr:
    top, bottom = sympy.fraction(weight)
    return sympy.expand(top) / bottom


def eliminated(
    layers: Layers,
    value: Evaluation,
    rows: Sequence[Mapping[Unknown, sympy.Expr]],
    sides: Mapping[Unknown, sympy.Expr],
) -> dict[Unknown, sympy.Expr]:
    """The solution by Gauss's method. Its pivots are far from 0 at the point of `value`."""
    left = {
        key: ({k: layers.total([e]) for k, e in row.items() if e}, sides[key])
        for key, row in zip(sides, rows, strict=True)
    }
    steps = []
    unknowns = list(sides)
    while unknowns:
        unknown = min(unknowns, key=lambda key: sum(key in row for row, _ in left.values()))
        unknowns.remove(unknown)
        sizes = {k: abs(value(row[unknown])) for k, (row, _) in left.items() if unknown in row}
        usable = [k for k, size in sizes.items() if size >= _SMALLEST_PIVOT * max(sizes.values())]
        row, side = left.pop(unknown if unknown in usable else usable[0])
        pivot = row.pop(unknown)
        steps.append((unknown, pivot, row, side))
        for key in (key for key in sizes if key in left):
            other, own = left[key]
            factor = layers.total([other.pop(unknown) / pivot], inline=1)
            for column, entry in row.items():
                other[column] = layers.total([other.get(column, ZERO), -factor * entry])
            left[key] = other, layers.total([own, -factor * side])
    solution: dict[Unknown, sympy.Expr] = {}
    for unknown, pivot, row, side in reversed(steps):
        rest = sympy.Add(side, *(-entry * solution[key] for key, entry in row.items()))
        solution[unknown] = layers.total([rest / pivot], inline=1)
    return solution
