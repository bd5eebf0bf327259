"""The formulas of Nåsell (2002) as our copy prints them, in page order."""

from typing import Any

import sympy
from sympy import Abs, Matrix, exp, log, sqrt

CITATION = (
    "I. Nåsell (2002). Stochastic models of some endemic infections. "
    "Mathematical Biosciences 179, 1-19."
)

N, R0, alpha1, alpha2, delta1, mu = sympy.symbols("N R0 alpha1 alpha2 delta1 mu", positive=True)
S, I, R, x1, x2, t, theta, rho = sympy.symbols("S I R x1 x2 t theta rho", positive=True)
# Section 2.3: p_si, its derivative, the probabilities of no case and of one, and the conditioned
# distribution at (s, i), at I = 1 and at (s - 1, i).
p_si, dp_si, p0, p1, q_si, q1, q_beside = sympy.symbols(
    "p_si dp_si p0 p1 q_si q1 q_beside", positive=True
)
# What the paper says in words.
slope, normal, exact, tolerance = sympy.symbols("slope normal exact tolerance", real=True)
p = sympy.Function("p")

mu1 = (delta1 - 1) * mu
gamma1 = (alpha1 - delta1) * mu
gamma2 = (alpha2 - 1) * mu
beta_si = R0 * delta1 * mu
beta = R0 * alpha1 * mu
K = delta1 * (R0 - 1) + 1
L = delta1 * (R0 - 1) * theta + theta + R0
A = R0 * x1 * x2 / (x1 + x2) ** 2
B = R0 / (x1 + x2)

# fmt: off
kappa_2 = mu*N + mu*S + (mu + mu1)*I + beta_si*S*I/(S + I)
kappa_3 = mu*N + mu*S + (mu + mu1)*I + gamma1*I + beta*S*I/(S + I)
kappa_4 = mu*N + mu*S + (mu + mu1)*I + mu*R + beta*S*I/(S + I + R) + gamma1*I
kappa_5 = mu*N + mu*S + (mu + mu1)*I + mu*R + gamma2*R + beta*S*I/(S + I + R) + gamma1*I

PRINTED: dict[str, Any] = {
    # Section 2: SI
    "forward equation in 2": mu*N*p(S - 1, I) + mu*(S + 1)*p(S + 1, I)
        + (mu + mu1)*(I + 1)*p(S, I + 1) + beta_si*(S + 1)*(I - 1)/(S + I)*p(S + 1, I - 1)
        - kappa_2*p(S, I),
    "kappa in 2": kappa_2,
    "ODE in 2": [mu*N - beta_si*S*I/(S + I) - mu*S, beta_si*S*I/(S + I) - (mu + mu1)*I],
    "(2.1)": beta_si/(mu + mu1),
    "(2.3)": mu - mu*delta1*R0*x1*x2/(x1 + x2) - mu*x1,
    "(2.4)": mu*delta1*R0*x1*x2/(x1 + x2) - mu*delta1*x2,
    "x in 2.2": [1/K, (R0 - 1)/K],
    "(2.5)": mu*delta1*p1,
    "(2.6)": dp_si/(1 - p0) + mu*delta1*q_beside*p_si/(1 - p0),
    "E(tau_Q) in 2.3": 1/(mu*delta1*q1),
    "p(t) in 2.3": q_si*exp(-mu*delta1*q1*t),
    "p_0(t) in 2.3": 1 - exp(-mu*delta1*q1*t),
    "q in 2.3": 0,  # the subscript of the q that the truncated normal distribution gives
    "B(x) in 2.4": mu*Matrix([[A - B*x2 - 1, A - B*x1], [-A + B*x2, -A + B*x1 - 1]]),
    "B in 2.4": mu/R0*Matrix([[-(R0 - 1)**2 - R0, -1], [(R0 - 1)**2, -(R0 - 1)]]),
    "S(x) in 2.4": mu*Matrix([[1 + x1 + B*x1*x2, -B*x1*x2], [-B*x1*x2, B*x1*x2 + x2]]),
    "S in 2.4": mu/R0*Matrix([[2*R0, -(R0 - 1)], [-(R0 - 1), 2*(R0 - 1)]]),
    "Sigma in 2.4": 1/R0**2*Matrix([[(R0 - 1)**2 + R0, -1], [-1, R0 + 1]]),
    "mu_S in 2.4": 1/R0*N,
    "sigma_S^2 in 2.4": (R0 + 1)/R0**2*N,
    "mu_I in 2.4": (R0 - 1)/R0*N,
    "sigma_I^2 in 2.4": ((R0 - 1)**2 + R0)/R0**2*N,
    "sigma_SI in 2.4": -1/R0**2*N,
    "B in 2.5": mu/R0*Matrix([[-delta1*(R0 - 1)**2 - R0, -delta1],
                              [delta1*(R0 - 1)**2,       -delta1*(R0 - 1)]]),
    "S in 2.5": mu/K*Matrix([[2*K, -delta1*(R0 - 1)], [-delta1*(R0 - 1), 2*delta1*(R0 - 1)]]),
    "mu_S in 2.5": 1/K*N,
    "sigma_S^2 in 2.5": ((delta1*R0 + 1)*R0*K + delta1*(delta1 - 1))/(K**3*R0)*N,
    "mu_I in 2.5": (R0 - 1)/K*N,
    "sigma_I^2 in 2.5": ((delta1*(R0 - 1)**3 + R0**2)*K + delta1**2*(R0 - 1)**2*R0)/(K**3*R0)*N,
    "rho for SI": (R0 - 1)*sqrt(N),
    "bound on N in 2.6": rho**2/(R0 - 1)**2,
    "N in 2.6": "9",

    # Section 3: SIS
    "forward equation in 3": mu*N*p(S - 1, I) + mu*(S + 1)*p(S + 1, I)
        + (mu + mu1)*(I + 1)*p(S, I + 1) + gamma1*(I + 1)*p(S - 1, I + 1)
        + beta*(S + 1)*(I - 1)/(S + I)*p(S + 1, I - 1) - kappa_3*p(S, I),
    "kappa in 3": kappa_3,
    "ODE in 3": [mu*N - beta*S*I/(S + I) - mu*S + gamma1*I,
                 beta*S*I/(S + I) - (gamma1 + mu + mu1)*I],
    "(3.1)": beta/(gamma1 + mu + mu1),
    "x in 3": [1/K, (R0 - 1)/K],
    "(3.4)": mu*alpha1*p1,
    "E(tau_Q) in 3": 1/(mu*alpha1*q1),
    "mu_S in 3": 1/K*N,
    "sigma_S^2 in 3": (R0 + 1)/(R0*K)*N,
    "mu_I in 3": (R0 - 1)/K*N,
    "sigma_I^2 in 3": (R0**2 - R0 + 1)/(R0*K)*N,
    "falling moments in 3": slope < 0,  # in delta_1
    "CV of S in 3": slope > 0,  # in delta_1
    "CV of I in 3": slope > 0,
    "mu_S in 3, delta_1 = 1": 1/R0*N,
    "sigma_S^2 in 3, delta_1 = 1": (R0 + 1)/R0**2*N,
    "mu_I in 3, delta_1 = 1": (R0 - 1)/R0*N,
    "sigma_I^2 in 3, delta_1 = 1": (R0**2 - R0 + 1)/R0**2*N,
    "mu_S in 3, closed": 1/R0*N,
    "sigma_S^2 in 3, closed": 1/R0*N,
    "mu_I in 3, closed": (R0 - 1)/R0*N,
    "sigma_I^2 in 3, closed": 1/R0*N,
    "same means in 3": [0, 0],  # with demography, less without
    "larger variances in 3": slope > 0,
    "mean of S + I in 3": N,
    "S + I in 3": N,
    "rho for closed SIS": (R0 - 1)*sqrt(N),
    "rho for SIS": (R0 - 1)*sqrt(N),

    # Section 4: SIR
    "forward equation in 4": mu*N*p(S - 1, I, R) + mu*(S + 1)*p(S + 1, I, R)
        + (mu + mu1)*(I + 1)*p(S, I + 1, R) + mu*(R + 1)*p(S, I, R + 1)
        + beta*(S + 1)*(I - 1)/(S + I + R)*p(S + 1, I - 1, R) + gamma1*(I + 1)*p(S, I + 1, R - 1)
        - kappa_4*p(S, I, R),
    "kappa in 4": kappa_4,
    "ODE in 4": [mu*N - beta*S*I/(S + I + R) - mu*S,
                 beta*S*I/(S + I + R) - (gamma1 + mu + mu1)*I,
                 gamma1*I - mu*R],
    "x in 4": Matrix([alpha1 - (delta1 - 1), R0 - 1, (R0 - 1)*(alpha1 - delta1)])
        / (R0*alpha1 - (delta1 - 1)),
    "p_0' in 4": mu*alpha1*p1,
    "E(tau_Q) in 4": 1/(mu*alpha1*q1),
    "mu_S in 4": 1/R0*N,
    "sigma_S^2 in 4": alpha1/R0**2*N,
    "mu_I in 4": (R0 - 1)/(R0*alpha1)*N,
    "sigma_I^2 in 4": (R0 - 1)/R0**2*N,
    "mu_R in 4": (R0 - 1)/R0*N,
    "sigma_R^2 in 4": alpha1/R0**2*N,
    # The text says that the moments of S and I above are those of the simpler model too.
    "beta S I/N in 4": [1/R0*N, alpha1/R0**2*N, (R0 - 1)/(R0*alpha1)*N, (R0 - 1)/R0**2*N],
    "rho for SIR": sqrt(R0 - 1)*sqrt(N)/alpha1,
    "N in 4": alpha1**2*rho**2/(R0 - 1),
    "N in 4, R0 = 2": "81e6",
    "N in 4, R0 = 20": "4.2e6",

    # Section 5: SIRS
    "forward equation in 5": mu*N*p(S - 1, I, R) + mu*(S + 1)*p(S + 1, I, R)
        + (mu + mu1)*(I + 1)*p(S, I + 1, R) + mu*(R + 1)*p(S, I, R + 1)
        + gamma2*(R + 1)*p(S - 1, I, R + 1) + beta*(S + 1)*(I - 1)/(S + I + R)*p(S + 1, I - 1, R)
        + gamma1*(I + 1)*p(S, I + 1, R - 1) - kappa_5*p(S, I, R),
    "kappa in 5": kappa_5,
    "ODE in 5": [mu*N - beta*S*I/(S + I + R) - mu*S + gamma2*R,
                 beta*S*I/(S + I + R) - (gamma1 + mu + mu1)*I,
                 gamma1*I - (mu + gamma2)*R],
    "x in 5": Matrix([alpha1 + alpha2 - delta1, (R0 - 1)*alpha2, (R0 - 1)*(alpha1 - delta1)])
        / (R0*alpha1 + K*alpha2 - delta1*R0),
    "p_0' in 5": mu*alpha1*p1,
    "E(tau_Q) in 5": 1/(mu*alpha1*q1),
    "SIRS to SIR": 1,  # the alpha_2 at which SIRS is SIR
    "SIRS to SIS": 0,  # the 1/alpha_2 at which it is SIS
    "mu_S in 5": 1/R0*N,
    "sigma_S^2 in 5": alpha1/(alpha2*R0**2)*N,
    "mu_I in 5": alpha2*(R0 - 1)/(alpha1*R0)*N,
    "sigma_I^2 in 5": (R0 - 1)/R0**2*N,
    "mu_R in 5": (R0 - 1)/R0*N,
    "sigma_R^2 in 5": alpha1/(alpha2*R0**2)*N,
    "rho for SIRS": alpha2/alpha1*sqrt(R0 - 1)*sqrt(N),
    "mu_S in 5, theta": (theta + 1)/L*N,
    "mu_I in 5, theta": (R0 - 1)*theta/L*N,
    "mu_R in 5, theta": (R0 - 1)/L*N,
    "sigma_S^2 in 5, theta": (theta + 1)*((R0 + 1)*theta**2 + R0*(R0 + 2)*theta + R0)
        / (R0*theta*(theta + R0)*L)*N,
    "sigma_I^2 in 5, theta":
        ((R0**2 - R0 + 1)*theta**3 + (R0**3 + R0)*theta**2 + (R0**3 + R0**2 - R0)*theta
         + R0**2 - R0) / (R0*(theta + R0)*(theta + 1)*L)*N,
    "sigma_R^2 in 5, theta":
        (R0*(R0 - 1)*theta**3 + (R0**3 - R0 + 1)*theta**2 + R0*(R0**2 - 2*R0 + 3)*theta + R0)
        / (R0*theta*(theta + R0)*(theta + 1)*L)*N,
    "theta to SIS": 0,  # the 1/theta at which these are the moments of SIS
    "rho for SIRS, theta": sqrt(theta/(theta + 1))*(R0 - 1)*sqrt(N),

    # Section 6. The conjectures are in words, and the tolerances are ours.
    "Section 6, first conjecture": Abs(normal/exact - 1) < tolerance,
    "Section 6, second conjecture": Abs(log(normal/exact)) < log(tolerance),
}
# fmt: on
