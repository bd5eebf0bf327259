"""The formulas of Greenwood and Gordillo's chapter as our copy prints them, in page order."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Abs, Eq, Rational, sqrt

CITATION = "P. E. Greenwood and L. F. Gordillo. Stochastic epidemic modeling (a review chapter)."

N, beta, gamma, mu, S, I, s, i = sympy.symbols("N beta gamma mu S I s i", positive=True)
lam, n, m, k, j, theta, a, b = sympy.symbols("lambda n m k j theta a b", positive=True)
# What the chapter says in words.
modes, equilibria, discriminant, first, second, tolerance = sympy.symbols(
    "modes equilibria discriminant first second tolerance"
)

Step = Callable[[int, int], sympy.Expr]  # a function of k and j, or of j and k

p_kj = lam * (n - k - theta * (j - 1)) / (lam * (n - k - theta * (j - 1)) + (n + m))


def stopping(W: Step, p: Step, m: int, j: int) -> sympy.Expr:
    """P(T = j) = W_(j-1)((j - m)/2) q_((j - m)/2, j)"""
    return W(j - 1, (j - m) // 2) * (1 - p((j - m) // 2, j))


def going_on(W: Step, p: Step, m: int, j: int, k: int) -> sympy.Expr:
    """W_j(k) = W_(j-1)(k - 1) p_(k-1, j) + W_(j-1)(k) q_(k, j) if k > (j - m)/2, and else 0"""
    if k <= Rational(j - m, 2):
        return sympy.S.Zero
    return W(j - 1, k - 1) * p(k - 1, j) + W(j - 1, k) * (1 - p(k, j))


# Probabilities in a short time are given over dt, and the probability of no jump less 1.
# fmt: off
PRINTED: dict[str, Any] = {
    # Section 3, Examples 1 and 2
    "(4)": beta*S*I/N,
    "(5)": -beta*S*I/N,
    "(6)": beta*S*I/N,
    "(7)": gamma*I,
    "(8)": -(beta*S*I/N + gamma)*I,
    "(9)": -beta*S*I/N,
    "(10)": beta*S*I/N - gamma*I,
    "under (10)": [beta*S*I/N, gamma*I],
    "(11)": -beta*S*I,
    "(12)": beta*S*I - gamma*I,

    # Section 3, Example 3
    "Table 1": [mu*N, beta*S*I/N + mu*N, beta*S*I/N, (gamma + mu)*I],  # the rows for S and I
    "(13)": [mu*N, mu*N],
    "(14)": beta*S*I/N,
    "(15)": (gamma + mu)*I,
    "(16)": [mu*(N - S) - beta*S*I/N, mu*(N + S), beta*S*I/N],  # with the variances of Z1 and Z2
    "(17)": [beta*S*I/N - (gamma + mu)*I, gamma + mu],  # with the variance of Z3
    "(18)": [[mu*(1 - s) - beta*s*i, beta*s*i - (gamma + mu)*i],
             [sqrt(mu*(1 + s)), sqrt(beta*s*i), sqrt((gamma + mu)*i)]],
    "R0 in Example 2": beta/gamma,
    "R0 in Example 3": beta/(gamma + mu),

    # Section 4
    "always bimodal": Eq(modes, 2),
    "(19)": [lam*S/(lam*S + N), N/(lam*S + N)],
    "(20)": p_kj,
    "(21)": 1 - p_kj,
    "(22)": stopping,
    "(23)": going_on,
    "(24)": [b + a*s - (1 + 2*theta)*s**2/2, sqrt(2)],  # the mean, and the factor of W

    # Section 5, in words: the discriminant of the drift matrix
    "oscillations in 5": discriminant < 0,

    # Section 6: two distributions of the final size are the same
    "Section 6, latency": Eq(first, second),
    "Section 6": Abs(first - second) < tolerance,

    # Section 7
    "Section 7, bistability": Eq(equilibria, 2),
    "Section 7": Rational(1, 2),
}
# fmt: on
