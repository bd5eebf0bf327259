"""The formulas of Lindholm and Britton (2007) as our copy prints them, in page order."""

from typing import Any

import sympy
from sympy import erf, exp, harmonic, log, sqrt

CITATION = (
    "M. Lindholm and T. Britton (2007). Endemic persistence or disease extinction: the effect of "
    "separation into sub-communities. Theoretical Population Biology 72, 253-263."
)

n, R0, alpha, mu, k, eps = sympy.symbols("n R0 alpha mu k eps", positive=True)
tau_n, tau_R, tau_0, tau_1 = sympy.symbols("tau_n tau_R tau_0 tau_1", positive=True)
mu_Y, sigma_Y, q1, p, x, y, t = sympy.symbols("mu_Y sigma_Y q1 p x y t", positive=True)
X1, Y1, j, s, i = sympy.symbols("X1 Y1 j s i", positive=True)
Z, z = sympy.symbols("Z z", positive=True)  # the infected in the other communities, and Z/n
slope = sympy.Symbol("slope", real=True)
zeta, eta, xi = sympy.symbols("zeta eta xi", positive=True)
longer, shorter = sympy.symbols("longer shorter", positive=True)  # times to extinction
time = sympy.Function("t")  # to extinction, from s susceptible and i endemic communities

beta = R0 * alpha * mu


def phi(u: sympy.Expr) -> sympy.Expr:
    return exp(-(u**2) / 2) / sqrt(2 * sympy.pi)


def Phi(u: sympy.Expr) -> sympy.Expr:
    return (1 + erf(u / sqrt(2))) / 2


def geometric_mean_of_power(base: sympy.Expr, probability: sympy.Expr) -> sympy.Expr:
    """E(base^D), where D is geometric on 0, 1, 2, ... and is 0 with that probability."""
    return probability / (1 - (1 - probability) * base)


def solution(A: sympy.Matrix, v: sympy.Matrix) -> sympy.Matrix:
    """(I - A)^-1 v"""
    return (sympy.eye(A.rows) - A).inv() * v


# fmt: off
PRINTED: dict[str, Any] = {
    # Section 2
    "(1)": beta/(mu*alpha),
    "R0 in 2": beta/(mu*alpha),
    "Table 1": beta/n * 1/(n*(1 + eps*(k - 1))) * X1*(Y1 + eps*Z),
    "(2)": [mu - beta/(1 + eps*(k - 1))*x*(y + eps*z) - mu*x,
            beta/(1 + eps*(k - 1))*x*(y + eps*z) - alpha*mu*y],
    "(3)": [1/R0, 1/alpha*(1 - 1/R0)],
    "(4)": 1/(mu*alpha*q1),
    "(8)": [sqrt(n)/R0*sqrt(R0 - 1 + R0**2/alpha), n*(R0 - 1)/(alpha*R0)],
    "(10)": 1/sigma_Y*phi(mu_Y/sigma_Y),
    "sigma_Y under (10)": sqrt(n*(R0 - 1))/R0,
    "(11)": R0/sqrt(2*sympy.pi*n*(R0 - 1))*exp(-n*(R0 - 1)/(2*alpha**2)),
    "(12)": sqrt(2*sympy.pi*n*(R0 - 1))/(mu*alpha*R0)*exp(n*(R0 - 1)/(2*alpha**2)),
    "independent of eps": 0,  # in words, so as a derivative in eps
    "(14)": tau_n*harmonic(k),
    "(15)": k*n,  # the size of the one community
    "(16)": harmonic(k)/k,
    "(17)": tau_0 < tau_1,
    "(18)": harmonic(k)/sqrt(k)*exp(-n*(R0 - 1)/(2*alpha**2)*(k - 1)),

    # Section 3
    "(19)": geometric_mean_of_power(1 - p, 1/(1 + x*R0)),
    "(20)": 1 - 1/(x*R0),
    "(21)": (k - j)*j*eps*n*mu*R0/(1 + eps*(k - 1))*(1 - 1/R0)**2,
    "(22)": tau_0 + eps*((k + 1)*harmonic(k) - 2*k)*tau_n**2*mu*R0*(1 - 1/R0)**2,
    "(23)": s*i*eps*mu*n*R0/(1 + eps*(k - 1))*(1 - 1/R0)**2,
    "(24)": (1 + zeta*time(s - 1, i + 1) + eta*time(s - 1, i + 1) + xi*time(s + 1, i))
        / (zeta + eta + xi),
    "(26)": solution,
    "(27)": tau_0 + eps*mu*n*R0*(1 - 1/R0)**2*tau_R*tau_n**3
        / (2*(eps*mu*n*R0*(1 - 1/R0)**2*tau_R*tau_n + tau_R + tau_n)),
    "rising under (27)": slope > 0,  # in words
    "x in 3": 2/(R0 + 1),
    "(28)": mu*(1 - x),
    "(29)": 1 - (1 - 1/R0)*exp(-mu*t),
    "(30)": 1/mu*log((R0 + 1)/R0),
    "limits of tau_R under (30)": [0, 0],  # in words

    # Section 4
    "tau_R above (32)": 1/(mu*R0),
    "slope above (32)": mu*n*(R0 - 1)**2*tau_R*tau_n**3/(2*R0*(tau_R + tau_n)),
    "(32)": -n**3*(R0 - 1)**4/(R0**3*mu*alpha**2*(alpha**2 + n*(R0 - 1)))*eps,
    "example under (32)": "-475",

    # Section 5
    "increasing in eps": shorter < longer,  # in words
}
# fmt: on
