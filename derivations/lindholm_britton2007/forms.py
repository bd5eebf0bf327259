"""The results of Lindholm and Britton (2007) as they arrange them. Braces mark a correction."""

import sympy

from fadeout import Paper, Section

from .models import community_chain, mean_time
from .printed import k

ENDEMIC = "R0 > 1"


def results(paper: Paper, one: Section, chains: Section) -> None:
    form = paper.authors_form
    form("mean_X", "(3)", "n * 1/R0", holds=ENDEMIC)
    form("mean_Y", "(8)", "n * (R0 - 1)/(alpha*R0)", holds=ENDEMIC, main=True)
    form(
        "var_Y",
        "(8)",
        "(sqrt(n)/R0 * sqrt(R0 - 1 + R0^2/alpha))^2",
        holds=ENDEMIC,
        main=True,
    )
    form(
        "tau_n_large_alpha",
        "(12)",
        "sqrt(2*pi*n*(R0 - 1))/(mu*alpha*R0) * exp(n * (R0 - 1)/(2*alpha^2))",
        holds=ENDEMIC,
        main=True,
        meaning="The normal form (9) of the mean time to extinction, for a large alpha. "
        "The verdict is against (9), and not against the true time",
    )
    form("take_off", "(20)", "1 - 1/(x*R0)", holds="x*R0 > 1", main=True)
    form(
        "reinfection_rate",
        "(21)",
        "eps*n*mu*R0/(1 + eps*(k - 1)) * (1 - 1/R0)^2",
        holds=f"{ENDEMIC}, 0 <= eps <= 1, k >= 1",
        meaning="Rate at which an endemic community makes a susceptible one endemic; the birth "
        "rate is (k - j)*j times this",
    )
    form(
        "tau_SI",
        "(22)",
        "tau_0 + eps*((k + 1)*harmonic(k) - 2*k)*tau_n^2*{n}*mu*R0*(1 - 1/R0)^2",
        {"tau_0": "tau_n*harmonic(k)"},
        holds=f"{ENDEMIC}, 0 <= eps <= 1, k >= 1",
        main=True,
        meaning="Mean time to extinction of the birth-death chain, to first order in eps",
    )
    rate = chains.given({k: 2})["reinfection_rate"]
    time = mean_time(community_chain(2, immunity=True))
    form(
        "tau_SIR_for_two",
        "(27)",
        "tau_0 + {eps/(1 + eps)} * mu*n*R0*(1 - 1/R0)^2*{tau_n^3}"
        "/(2*({eps/(1 + eps)} * mu*n*R0*(1 - 1/R0)^2*tau_R*tau_n + tau_R + tau_n))",
        {"tau_0": "3/2*tau_n"},
        holds=f"{ENDEMIC}, 0 <= eps <= 1",
        main=True,
        derived=time.subs(sympy.Symbol("c", positive=True), rate),
        latex=r"\tau_{\mathrm{SIR}}(\varepsilon)",
        meaning="Mean time to extinction of the chain with immune communities, for k = 2",
    )
    form("tau_R", "(30)", "1/mu * log((R0 + 1)/R0)", holds=ENDEMIC, main=True)
    form(
        "exponent_k2",
        "(32)",
        "-n^3 * (R0 - 1)^4/({R0^2}*alpha^2*(alpha^2 + n*(R0 - 1))) * eps",
        holds=f"{ENDEMIC}, 0 <= eps <= 1",
    )
