"""The formulas of Elmaroufy and Taib as our copy prints them, in page order.

Sums over index sets are Python functions of the paper's indices, with the printed form as their
docstring. Each takes the `Terms` in which the paper writes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import prod
from typing import Any

import sympy
from sympy import Expr, factorial

CITATION = (
    "H. Elmaroufy and Z. Taib. On the limiting behaviour of an epidemic in two interacting "
    "populations."
)

X1, X2, Y1, Y2, mu1, mu2 = sympy.symbols("X1 X2 Y1 Y2 mu1 mu2", positive=True)
beta11, beta12, beta21, beta22 = sympy.symbols("beta11 beta12 beta21 beta22", positive=True)
P, f1, f2 = sympy.symbols("P f1 f2", cls=sympy.Function)


@dataclass(frozen=True)
class Terms:
    v: Expr
    mu1: Expr
    mu2: Expr
    start: tuple[int, int, int, int]  # n1, n2, a1, a2
    f1: Callable[..., Expr]  # the rate of infection in group 1, in the state (i, j, l, r)
    f2: Callable[..., Expr]
    P: Callable[..., Expr]  # the transform of that state's probability
    C: Callable[..., Expr]  # C_ij(v, l, h, r, s)
    C_end: Callable[..., Expr]  # C_ij(h, s)

    def N1(self, i: int) -> int:
        return self.start[0] + self.start[2] - i

    def N2(self, j: int) -> int:
        return self.start[1] + self.start[3] - j

    def pairs(self, i: int, j: int) -> list[tuple[int, int]]:
        """The (l, r) of the vector P_ij, in order."""
        return list(product(range(self.N1(i) + 1), range(self.N2(j) + 1)))

    def f(self, i: int, j: int, l: int, r: int) -> Expr:
        return 1 / (
            self.v + self.mu1 * l + self.mu2 * r + self.f1(i, j, l, r) + self.f2(i, j, l, r)
        )


# fmt: off
def F(x: Terms, i: int, j: int) -> sympy.Matrix:
    """The matrix F_ij of Section 3, with its blocks A + C and B."""
    pairs = x.pairs(i, j)
    rows = [{(l, r): x.v - 1/x.f(i, j, l, r), (l, r + 1): x.mu2*(r + 1), (l + 1, r): x.mu1*(l + 1)}
            for l, r in pairs]
    return sympy.Matrix([[row.get(pair, 0) for pair in pairs] for row in rows])


def D_P(x: Terms, i: int, j: int) -> sympy.Matrix:
    """D_(i+1,j)(1, 0) P_(i+1,j)(1, 0)"""
    return sympy.Matrix([x.f1(i + 1, j, l - 1, r)*x.P(i + 1, j, l - 1, r)
                         for l, r in x.pairs(i, j)])


def H_T_P(x: Terms, i: int, j: int, of: tuple[int, int]) -> sympy.Matrix:
    """H_ij T_ij P_of(0, 1): T spreads that vector's entries over the places with r >= 1."""
    entries = iter(x.P(*of, l, r) for l, r in x.pairs(*of))
    return sympy.Matrix([x.f2(i, j + 1, l, r - 1)*next(entries) if r else 0
                         for l, r in x.pairs(i, j)])


def vector(x: Terms, i: int, j: int) -> sympy.Matrix:
    return sympy.Matrix([x.P(i, j, l, r) for l, r in x.pairs(i, j)])


def resolvent(x: Terms, i: int, j: int) -> sympy.Matrix:
    return (x.v*sympy.eye(len(x.pairs(i, j))) - F(x, i, j)).inv()


def equation_2(x: Terms, i: int, j: int) -> list[Expr]:
    """A P_ij^l + C P_ij^l + D P_(i+1,j)^(l-1) + H P_(i,j+1)^l + B P_(i,j+1)^(l+1)"""
    return [(x.v - 1/x.f(i, j, l, r))*x.P(i, j, l, r) + x.mu2*(r + 1)*x.P(i, j, l, r + 1)
            + x.f1(i + 1, j, l - 1, r)*x.P(i + 1, j, l - 1, r)
            + x.f2(i, j + 1, l, r - 1)*x.P(i, j + 1, l, r) + x.mu1*(l + 1)*x.P(i, j + 1, l + 1, r)
            for l, r in x.pairs(i, j)]


def equation_3(x: Terms, i: int, j: int) -> sympy.Matrix:
    """F_ij P_ij + D_(i+1,j)(1, 0) P_(i+1,j)(1, 0) + H_ij P*_(i,j+1)"""
    starred = [x.f2(i, j + 1, l, r - 1)*x.P(i, j + 1, l, r - 1) for l, r in x.pairs(i, j)]
    return F(x, i, j)*vector(x, i, j) + D_P(x, i, j) + sympy.Matrix(starred)


def equation_4(x: Terms, i: int, j: int) -> sympy.Matrix:
    """F_ij P_ij + D_(i+1,j)(1, 0) P_(i+1,j)(1, 0) + H_ij T_ij P_(i+1,j)(0, 1)"""
    return F(x, i, j)*vector(x, i, j) + D_P(x, i, j) + H_T_P(x, i, j, (i + 1, j))


def equation_5(x: Terms) -> sympy.Matrix:
    """(vI - F_(n1,n2))^-1 E"""
    return resolvent(x, *x.start[:2])[:, -1]


def equation_6(x: Terms, i: int, j: int) -> sympy.Matrix:
    """(vI - F_ij)^-1 (D_(i+1,j)(1, 0) P_(i+1,j)(1, 0) + H_ij T_ij P_(i+1,j)(0, 1))"""
    return resolvent(x, i, j)*(D_P(x, i, j) + H_T_P(x, i, j, (i + 1, j)))


def equation_7(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """C_ij(v, l, h, r, s) of (8) if l <= h and r <= s, and else 0"""
    return equation_8(x, i, j, l, h, r, s) if l <= h and r <= s else sympy.S.Zero


def equation_8(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """mu1^(h-l) mu2^(s-r) h! s!/(l! r!) sum over r <= i_1 <= ... <= i_(h-l) <= s of
    prod(k = 0..h-l) prod(q = i_k..i_(k+1)) f(l + k, q)"""
    routes = ((r, *turns, s) for turns in combinations_with_replacement(range(r, s + 1), h - l))
    return (x.mu1**(h - l)*x.mu2**(s - r)*factorial(h)*factorial(s)/(factorial(l)*factorial(r))
            * sum(prod(x.f(i, j, l + k, q) for k in range(h - l + 1)
                       for q in range(route[k], route[k + 1] + 1)) for route in routes))


def equation_11(x: Terms, i: int, j: int, l: int, r: int, s: int) -> Expr:
    """mu2^(s-r) s!/r! prod(q = r..s) f(l, q)"""
    return x.mu2**(s - r)*factorial(s)/factorial(r)*prod(x.f(i, j, l, q) for q in range(r, s + 1))


def equation_12(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """mu1 h sum(p = r..s) mu2^(s-p) s!/p! prod(q = p..s) f(h, q) C_ij(v, l, h - 1, p, s)"""
    return x.mu1*h*sum(equation_11(x, i, j, h, p, s)*x.C(i, j, l, h - 1, p, s)
                       for p in range(r, s + 1))


def equation_13(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """C_ij(v, l, h, r, s) f1(i + 1, j, h - 1, s) if r <= s, l <= h and h >= 1, and else 0"""
    return equation_7(x, i, j, l, h, r, s)*x.f1(i + 1, j, h - 1, s) if h >= 1 else sympy.S.Zero


def equation_14(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """C_ij(v, l, h, r, s) f2(i, j + 1, h, s - 1) if r <= s, l <= h and s >= 1, and else 0"""
    return equation_7(x, i, j, l, h, r, s)*x.f2(i, j + 1, h, s - 1) if s >= 1 else sympy.S.Zero


def equation_15(x: Terms, i: int, j: int, l: int, r: int) -> Expr:
    """C_(n1,n2)(v, l, a1, r, a2)"""
    return equation_8(x, i, j, l, x.start[2], r, x.start[3])


def equation_16_first(x: Terms, i: int, j: int, l: int, r: int) -> Expr:
    """sum(h >= 1, s) C_ij(v, l, h, r, s) f1(i + 1, j, h - 1, s) P(i + 1, j, h - 1, s)"""
    return sum(x.C(i, j, l, h, r, s)*x.f1(i + 1, j, h - 1, s)*x.P(i + 1, j, h - 1, s)
               for h, s in x.pairs(i, j) if h >= max(l, 1) and s >= r)


def equation_16_second(x: Terms, i: int, j: int, l: int, r: int) -> Expr:
    """sum(h, s >= 1) C_ij(v, l, h, r, s) f2(i, j + 1, h, s - 1) P(i, j + 1, h - 1, s)"""
    return sum(x.C(i, j, l, h, r, s)*x.f2(i, j + 1, h, s - 1)*x.P(i, j + 1, h - 1, s)
               for h, s in x.pairs(i, j) if h >= l and s >= max(r, 1))


def equation_17(x: Terms, i: int, j: int, l: int, r: int) -> Expr:
    """sum(h, s) C_ij(v, l, h, r, s) (f1(i + 1, j, h - 1, s) P(i + 1, j, h - 1, s)
    + f2(i, j + 1, h, s - 1) P(i, j + 1, h - 1, s))"""
    return equation_16_first(x, i, j, l, r) + equation_16_second(x, i, j, l, r)


def equation_18(x: Terms, i: int, j: int, s: int) -> Expr:
    """mu2^s s! prod(q = 1..s) f(0, q), at v = 0"""
    return x.mu2**s*factorial(s)*prod(x.f(i, j, 0, q) for q in range(1, s + 1))


def escape(x: Terms, i: int, j: int) -> Expr:
    """sum(h, s >= 1) C_ij(h, s) (f2 P(i, j + 1, h, s - 1) + f1 P(i + 1, j, h - 1, s))
    + sum(s >= 2) C_ij(0, s) f2 P(i, j + 1, 0, s - 1)
    + sum(h >= 2) C_ij(h, 0) f1 P(i + 1, j, h - 1, 0)"""
    def first(h: int, s: int) -> Expr:
        return x.C_end(i, j, h, s)*x.f1(i + 1, j, h - 1, s)*x.P(i + 1, j, h - 1, s)

    def second(h: int, s: int) -> Expr:
        return x.C_end(i, j, h, s)*x.f2(i, j + 1, h, s - 1)*x.P(i, j + 1, h, s - 1)

    return (sum(second(h, s) + first(h, s) for h, s in x.pairs(i, j) if h >= 1 and s >= 1)
            + sum(second(0, s) for s in range(2, x.N2(j) + 1))
            + sum(first(h, 0) for h in range(2, x.N1(i) + 1)))


def equation_a4(x: Terms, i: int, j: int, l: int, r: int, s: int) -> Expr:
    """mu2^(s-r) s!/r! prod(k = r..s-1) f(l, q)"""
    return x.mu2**(s - r)*factorial(s)/factorial(r)*prod(x.f(i, j, l, q) for q in range(r, s))


def equation_a5(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
    """the right side of (8) again"""
    return equation_8(x, i, j, l, h, r, s)


TABLE_2 = """
        0.2294 0.0491 0.0247 0.0202 0.0319 0.5608
        0.0009 0.0007 0.0006 0.0008 0.0018 0.0732
        0.0000 0.0000 0.0000 0.0000 0.0001 0.0056
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0003
        0.0000 0.0000 0.0000 0.0000 0.0002 0.0000
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0000"""

PRINTED: dict[str, Any] = {
    # Section 2. The diagonal rate is minus the sum of the others.
    "(1)": -(f1(X1, X2, Y1, Y2) + f2(X1, X2, Y1, Y2) + mu1*Y1 + mu2*Y2)*P(X1, X2, Y1, Y2)
        + mu1*(Y1 + 1)*P(X1, X2, Y1 + 1, Y2) + mu2*(Y2 + 1)*P(X1, X2, Y1, Y2 + 1)
        + f1(X1 + 1, X2, Y1 - 1, Y2)*P(X1 + 1, X2, Y1 - 1, Y2)
        + f2(X1, X2 + 1, Y1, Y2 - 1)*P(X1, X2 + 1, Y1, Y2 - 1),

    # Section 3
    "(2)": equation_2,
    "(3)": equation_3,
    "(4)": equation_4,
    "(5)": equation_5,
    "(6)": equation_6,

    # Section 4
    "(7)": equation_7,
    "(8)": equation_8,
    "(11)": equation_11,
    "(12)": equation_12,
    "(13)": equation_13,
    "(14)": equation_14,
    "(15)": equation_15,
    "(16)": equation_16_first,
    "(16), second line": equation_16_second,
    "(17)": equation_17,

    # Section 5
    "(18)": equation_18,
    "(19)": None,  # its innermost product has no upper limit
    "pi in 5": escape,

    # Section 6
    "first rate in 6": X1*(beta11*Y1/(X1 + Y1) + beta12*Y2/(X1 + Y2)),
    "rate in 6": X2*(beta21*Y2/(X1 + Y2) + beta22*Y2/(X2 + Y2)),
    "Table 1": """
        0.3429 0.0787 0.0396 0.0284 0.0296 0.0812
        0.0063 0.0063 0.0065 0.0078 0.0135 0.1110
        0.0002 0.0005 0.0008 0.0014 0.0037 0.0948
        0.0000 0.0000 0.0001 0.0002 0.0008 0.0684
        0.0000 0.0000 0.0000 0.0000 0.0002 0.0459
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0290""",
    "Table 2": TABLE_2,
    "Table 2 at beta22 = 4": TABLE_2,
    "Table 3": """
        0.6667 0.1333 0.0518 0.0243 0.0123 0.0065
        0.0214 0.0156 0.0109 0.0076 0.0053 0.0040
        0.0039 0.0043 0.0039 0.0033 0.0028 0.0027
        0.0011 0.0016 0.0018 0.0018 0.0017 0.0020
        0.0004 0.0007 0.0009 0.0010 0.0011 0.0013
        0.0001 0.0003 0.0005 0.0006 0.0008 0.0010""",

    # Appendix
    "(A.4)": equation_a4,
    "(A.5)": equation_a5,
}

# The beta11, beta12, beta21 and beta22 above each table.
HEADINGS = {
    "Table 1": (0.4, 0.3, 4, 2),
    "Table 2": (0.01, 0.03, 0.5, 5),
    "Table 3": (0.5, 0.1, 0.4, 0.5),
}
# fmt: on
