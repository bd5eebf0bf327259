"""The formulas of Lindholm (2007) as our copy prints them, in page order."""

from typing import Any

import sympy
from sympy import Abs, Matrix, Rational, erf, exp, sign, sqrt

CITATION = (
    "M. Lindholm (2007). On the time to extinction for a two-type version of Bartlett's epidemic "
    "model. Research Report 2007:9, Mathematical Statistics, Stockholm University."
)

n, mu, gamma, pi, R0, delta = sympy.symbols("n mu gamma pi R0 delta", positive=True)
alpha, alpha1, alpha2 = sympy.symbols("alpha alpha1 alpha2", positive=True)
beta, beta1, beta2 = sympy.symbols("beta beta1 beta2", positive=True)
x1, y1, x2, y2, u, q1 = sympy.symbols("x1 y1 x2 y2 u q1", positive=True)
mu_Y, sigma_Y, sigma_0, sigma_1 = sympy.symbols("mu_Y sigma_Y sigma_0 sigma_1", positive=True)
f, g, f_prime, g_prime, D = sympy.symbols("f g f_prime g_prime D", real=True)
a1, a2, a3, a4, a5, b0, b1, b2 = sympy.symbols("a1:6 b0:3", real=True)

pi1 = 1 - pi
pi2 = pi
nu = mu * gamma
alpha_pi = alpha1 * pi1 + alpha2 * pi2
force = alpha1 * y1 + alpha2 * y2
TYPES = ((pi1, beta1, x1, y1), (pi2, beta2, x2, y2))


def phi(z: sympy.Expr) -> sympy.Expr:
    return exp(-(z**2) / 2) / sqrt(2 * sympy.pi)


def Phi(z: sympy.Expr) -> sympy.Expr:
    return (1 + erf(z / sqrt(2))) / 2


def cbrt(z: sympy.Expr) -> sympy.Expr:
    """The real cube root."""
    return sign(z) * Abs(z) ** Rational(1, 3)


g_of_u = u * phi(u) / Phi(u)
slope, least, gap = sympy.symbols("slope least gap", real=True)  # what the paper says in words
longer, shorter = sympy.symbols("longer shorter", positive=True)  # times to extinction

# fmt: off
PRINTED: dict[str, Any] = {
    # Section 2
    "(1)": [0, 0],  # the infected in the absorbing states
    "(2)": [[mu*p - b*x*force, b*x*force - nu*y] for p, b, x, y in TYPES],
    "(3)": (alpha1*beta1*pi1 + alpha2*beta2*pi2)/nu,
    "(4)": [[p*mu*gamma/(alpha_pi*b), p/gamma] for p, b, _, _ in TYPES],
    "endemic for any R0 in 2": least > 0,  # in words: of the Hurwitz minors at (4)
    "(5)": 1/(mu*gamma*q1),
    "(11)": n/gamma,
    "(12)": n/gamma + n*mu*gamma/alpha
        * (beta1**2*pi2 + beta2**2*pi1 + beta1*beta2 + (beta1*pi1 + beta2*pi2)*mu*gamma**2/alpha)
        / (beta1**2*(beta2 + mu*gamma**2/alpha*pi1) + beta2**2*(beta1 + mu*gamma**2/alpha*pi2)),
    "(13)": n/gamma + n*mu*gamma/alpha_pi
        * (2*beta + ((alpha1 + alpha2)*alpha_pi - alpha1*alpha2)*mu*gamma**2/alpha_pi**3)
        / (2*beta + mu*gamma**2/alpha_pi),

    # Section 2.1
    "(15)": [beta*(1 - delta), beta*(1 + pi1/pi2*delta)],
    "R0 under (15)": alpha*beta/gamma,
    "(16)": n/gamma + n*f/(mu*gamma*R0*f + g)*mu*gamma,
    "(17)": beta*(2*beta + mu*gamma**2)*pi**2 + 3*beta**2*(1 - 2*pi)*pi*delta
        + beta**2*(1 - 2*pi)**2*delta**2,
    "(17), second line": R0*(mu*gamma)**2*(2*R0 + gamma)*pi**2
        + 3*(R0*mu*gamma)**2*(1 - 2*pi)*pi*delta + (R0*mu*gamma)**2*(1 - 2*pi)**2*delta**2,
    "(18)": beta**2*(mu*gamma**2 - 2*beta)*pi*(1 - pi)*delta**2
        - beta**3*(1 - pi)*(1 - 2*pi)*delta**3,
    "(18), second line": R0**3*(mu*gamma)**4*(gamma - 2*R0)*pi*(1 - pi)*delta**2
        - (R0*mu*gamma)**3*(1 - pi)*(1 - 2*pi)*delta**3,
    "(19)": [n/gamma + n/R0, n/(gamma*pi) + n*pi/R0],
    "(19) at delta = 1": n/(gamma*pi) + n*pi/R0,  # which the text reads as the second type's
    "equal ends in 2.1": R0/gamma,  # the pi at which the two values of (19) are equal
    "order of the ends in 2.1": gap > 0,  # in words: their difference times pi - R0/gamma
    "delta_0 in 2.1": 0,
    "(20)": n*2/((mu*gamma)**2*R0**3) * (2*R0 - gamma)/(2*R0 + gamma) * (1 - pi)/pi,
    "kind of delta_0 in 2.1": gamma/2,  # the R0 at which the maximum becomes a minimum

    # Section 2.2
    "(21)": n/gamma + n/R0*(2*R0 + gamma + gamma*(1 - pi)/pi*delta**2)/(2*R0 + gamma),
    "monotone in 2.2": slope > 0,  # in words
    "(22)": [n/gamma + n/R0, n/gamma + n/R0*(2*R0 + gamma/pi)/(2*R0 + gamma)],

    # Section 2.3
    "(23)": 1/sigma_Y * phi(mu_Y/sigma_Y)/Phi(mu_Y/sigma_Y),
    "(24)": 1/mu_Y * g_of_u,
    "(25)": g/u*(1 - u**2 - g),
    "g falls in 2.3": slope < 0,  # for u >= 1
    "(26)": mu_Y/sigma_Y >= mu_Y/sigma_0,
    "(27)": sqrt(n/gamma + n/R0),
    "(28)": gamma**2*(1/gamma + 1/R0),
    "(29)": mu_Y/sigma_Y >= mu_Y/sigma_1,
    "(30)": gamma**2*(1/(gamma*pi) + pi/R0),
    "(31)": gamma**2*(1/gamma + (2*R0 + gamma/pi)/(2*R0 + gamma)),
    "end of 2.3, infectivity": shorter < longer,  # in words
    "end of 2.3, susceptibility": shorter < longer,

    # Section 3
    "n from (28)": "25500",

    # Appendix A
    "(36)": Matrix([
        [-beta1*force, -beta1*alpha1*x1,           0,            -beta1*alpha2*x1],
        [beta1*force,  beta1*alpha1*x1 - mu*gamma, 0,            beta1*alpha2*x1],
        [0,            -beta2*alpha1*x2,           -beta2*force, -beta2*alpha2*x2],
        [0,            beta2*alpha1*x2,            beta2*force,  beta2*alpha2*x2 - mu*gamma]]),
    "(37)": [Matrix([[mu*p + b*x*force, -b*x*force],
                     [-b*x*force,       b*x*force - mu*gamma*y]]) for p, b, x, y in TYPES],
    "(38)": sympy.zeros(2),  # the block off the diagonal
    "(39)": Matrix([
        [-alpha_pi*beta1/gamma, -alpha1*pi1*nu/alpha_pi, 0, -alpha2*pi1*nu/alpha_pi],
        [alpha_pi*beta1/gamma, nu*(alpha1*pi1/alpha_pi - 1), 0, alpha2*pi1*nu/alpha_pi],
        [0, -alpha1*pi2*nu/alpha_pi, -alpha_pi*beta2/gamma, -alpha2*pi2*nu/alpha_pi],
        [0, alpha1*pi2*nu/alpha_pi, alpha_pi*beta2/gamma, nu*(alpha2*pi2/alpha_pi - 1)]]),
    "(40)": mu*Matrix([[2*pi1, -pi1,  0,     0],
                       [-pi1,  2*pi1, 0,     0],
                       [0,     0,     2*pi2, -pi2],
                       [0,     0,     -pi2,  2*pi2]]),

    # Appendix B
    "(41)": f/(mu*gamma*R0*f + g),
    "(42)": R0*(mu*gamma)**2*(2*R0 + gamma)*pi**2 + 3*(R0*mu*gamma)**2*(1 - 2*pi)*pi*delta
        + (R0*mu*gamma)**2*(1 - 2*pi)**2*delta**2,
    "(44)": R0**3*(mu*gamma)**4*(gamma - 2*R0)*pi*(1 - pi)*delta**2
        - (R0*mu*gamma)**3*(1 - pi)*(1 - 2*pi)*delta**3,
    "(45)": f_prime*g - f*g_prime,
    "(46)": (a2 + 2*a3*delta)*(a4*delta**2 + a5*delta**3)
        - (a1 + a2*delta + a3*delta**2)*(2*a4*delta + 3*a5*delta**2),
    "(47)": a3*a5*delta**3 + 2*a2*a5*delta**2 + 2*a1*a4,
    "(48)": a2/(3*a1),  # b0, in the substitution that leads to it
    "(49)": 1/a1*(a3 - a2**2/(3*a1)),
    "(50)": 1/a1*(a4 + 2*a2**3/(27*a1**2) - a2*a3/(3*a1)),
    "(51)": (b1/3)**3 + (b2/2)**2,
    "(52)": cbrt(-b2/2 + sqrt(D)) + cbrt(-b2/2 - sqrt(D)) - b0,
    "(53)": None,  # its braces do not balance
}
# fmt: on
