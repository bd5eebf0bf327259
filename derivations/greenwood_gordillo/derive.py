"""Sections 3, 5 and 7 of Greenwood and Gordillo's chapter: examples, oscillations, bistability."""

from pathlib import Path

import sympy
from sympy import Rational, oo, sqrt

import fadeout
from fadeout import Paper, Section

from ..tables import table
from .final_sizes import limiting_diffusion, section_4, section_6
from .printed import (
    CITATION,
    PRINTED,
    I,
    N,
    S,
    a,
    b,
    beta,
    discriminant,
    equilibria,
    gamma,
    i,
    j,
    k,
    lam,
    m,
    mu,
    n,
    s,
    theta,
)  # fmt: skip  # isort: skip

EXAMPLE = {s: Rational(1, 15), i: Rational(1, 800), lam: 1.5, a: 1, b: 1, n: 10, m: 1, k: 3, j: 5}
EXAMPLE |= {theta: 0.5, S: 7, I: 2}
SUMMARY = [
    "The rates of Example 3 have slips: susceptibles die at the rate mu S, the variance of Z3 has "
    "a factor I, and each G of (18) a factor 1/sqrt(N).",
    "The recursion (20) to (23) for the final size is right while susceptibles are left.",
    "The limit (24) is right on the clock jumps/(2 N^(2/3)). It is approached slowly.",
    "The final size has two modes when R0 is well above 1. Below the threshold, at it and just "
    "above it there is one; how far above depends on the population's size.",
]


def reproduce() -> Paper:
    routines = Path(__file__).with_name("routines.py")
    paper = Paper(
        "greenwood_gordillo",
        CITATION,
        PRINTED,
        example=EXAMPLE,
        places={"always bimodal": "Section 4: bimodality"},
        routines=routines,
        summary=SUMMARY,
    )
    paper.definition("(1) to (3)", "the Poisson process and the pure birth process")
    closed = paper.derive("The general epidemic", table("closed_sir").with_parameters(beta=2))
    examples_1_and_2(paper, closed)
    section_4(paper, closed)
    endemic = paper.derive("SIR with demography", table("childhood_sir"))
    example_3(paper, endemic)
    section_5(paper, endemic)
    section_6(paper, closed.model)
    section_7(paper, paper.derive("A leaky vaccine", table("leaky_vaccine")))
    main_results(paper, closed, endemic)
    return paper


def main_results(paper: Paper, closed: Section, endemic: Section) -> None:
    """As the chapter arranges them. Braces mark a correction."""
    form = paper.authors_form
    form("closed_R0", "R0 in Example 2", "beta/gamma", main=True)
    infection, recovery = (rate.subs({beta: lam, gamma: 1}) for rate in closed.rates)
    form(
        "p",
        "(20)",
        "lambda*(n - k - theta*(j - 1))/(lambda*(n - k - theta*(j - 1)) + (n + m))",
        holds="n - k >= theta*(j - 1), j >= 1",
        derived=sympy.cancel(infection / (infection + recovery)).subs(
            {S: n - k - theta * (j - 1), N: n + m}
        ),
        latex="p_{k,j}",
        main=True,
    )
    form(
        "mean_of_Y",
        "(24)",
        "b + a*s - (1 + 2*theta)*s^2/2",
        derived=limiting_diffusion(closed)[0],
        latex="E(Y_s)",
        meaning="Mean of the limiting diffusion, on the clock s = jumps/(2 N^(2/3)); its noise is "
        "sqrt(2) W_s",
        main=True,
    )
    in_beta = {endemic.model.symbols["R0"]: beta / (gamma + mu)}
    birth, death, infection, removal = (
        rate.subs(in_beta).xreplace({S: N * s, I: N * i}) for rate in endemic.rates
    )
    for at, (rate, text) in enumerate(
        ((birth + death, "mu*(1 + s)"), (infection, "beta*s*i"), (removal, "(gamma + mu)*i")), 1
    ):
        form(
            f"G{at}",
            "(18)",
            f"{{1/sqrt(N)}} * sqrt({text})",
            derived=sqrt(sympy.factor(rate / N**2)),
            meaning=f"The size of noise {at} in the diffusion of Example 3",
            main=True,
        )


def examples_1_and_2(paper: Paper, closed: Section) -> None:
    """Example 1 is Example 2 without recovery."""
    infection, recovery = closed.rates
    total = infection + recovery
    paper.identity("(4)", "The probability of an infection, over dt", infection)
    paper.identity("(5)", "The probability of no jump, less 1, over dt", -total.subs(gamma, 0))
    paper.identity("(6)", "The rate of infection", infection)
    paper.identity("(7)", "The rate of recovery", recovery)
    paper.identity("(8)", "The probability of no jump, less 1, over dt", -total)
    paper.explain(
        "(8)",
        "slip",
        "The first term has one I too many.",
        consequence="None, since it is not used.",
        mended=-(beta * S / N + gamma) * I,
    )
    paper.identity("(9)", "The mean increment of S", closed.ode[0])
    paper.identity("(10)", "The mean increment of I", closed.ode[1])
    paper.identity("under (10)", "The variances of Z1 and Z2, over dt", closed.rates)
    paper.identity(
        "(11)", "The ODE for S, with beta for beta/N", closed.ode[0].subs(beta, beta * N)
    )
    paper.identity("(12)", "The ODE for I", closed.ode[1].subs(beta, beta * N))
    paper.identity(
        "R0 in Example 2", "R0", closed.result("closed_R0", "R_0", "R0", ref="Section 3")
    )
    invasion = closed.invasion({S: N})
    probability = sympy.Max(0, 1 - sympy.factor(1 - invasion["major_outbreak"]))
    meaning = "Probability that one case starts a major outbreak"
    invasion.result("major_outbreak", "p", probability, meaning, like="major_outbreak")


def example_3(paper: Paper, endemic: Section) -> None:
    # The model file has R0 where the chapter has beta.
    R0 = endemic.model.symbols["R0"]
    in_beta = {R0: beta / (gamma + mu)}
    at = {beta: 220, gamma: 14.6, N: 500_000, S: 33_000, I: 600}
    birth, death, infection, removal = (rate.subs(in_beta) for rate in endemic.rates)
    ode = endemic.ode.subs(in_beta)

    what = "The rates at which S rises and falls, and I rises and falls"
    paper.identity("Table 1", what, [birth, infection + death, infection, removal], at=at)
    paper.explain(
        "Table 1",
        "slip",
        "Susceptibles die at the rate mu S. Likewise the removed die at mu R, where it has mu I.",
        consequence="None, since the text and (16) have the right rate.",
        mended=[mu * N, beta * S * I / N + mu * S, *PRINTED["Table 1"][2:]],
    )
    paper.identity("(13)", "The rates of birth and of death", [birth, death], at=at)
    paper.explain(
        "(13)",
        "slip",
        "Susceptibles die at the rate mu S.",
        consequence="None, since (16) has the right rate.",
        follows_from="Table 1",
        mended=[mu * N, mu * S],
    )
    paper.identity("(14)", "The rate of infection", infection, at=at)
    paper.identity("(15)", "The rate of leaving I", removal, at=at)

    # Births and deaths of susceptibles share one noise.
    variances = [birth + death, infection, removal]
    what = "The increment of S: its mean, and the variances of Z1 and Z2"
    paper.identity("(16)", what, [ode[0], *variances[:2]], at=at)
    paper.identity(
        "(17)", "The increment of I: its mean, and the variance of Z3", [ode[1], removal], at=at
    )
    paper.explain(
        "(17)",
        "slip",
        "The variance, given in the text under it, lacks a factor I.",
        consequence="None, since G3 in (18) has the factor.",
        mended=[PRINTED["(17)"][0], PRINTED["(17)"][1] * I],
    )
    shares = {S: N * s, I: N * i}
    sizes = [sqrt(sympy.factor(rate.xreplace(shares) / N**2)) for rate in variances]
    paper.identity(
        "(18)", "The diffusion: its drift and its G", [ode.xreplace(shares) / N, sizes], at=at
    )
    drift, printed_sizes = PRINTED["(18)"]
    paper.explain(
        "(18)",
        "slip",
        "Each G lacks a factor 1/sqrt(N).",
        consequence="As printed, the noise does not shrink as N grows. The text says rightly "
        "that it does.",
        mended=[drift, [size / sqrt(N) for size in printed_sizes]],
    )
    steps = {f"d{x}": step for x, step in endemic.derivation.diffusion.items()}
    endemic.display("diffusion", steps, "The diffusion approximation, in counts", ref="(18)")
    in_R0 = {f"G_{at}": size.subs(beta, R0 * (gamma + mu)) for at, size in enumerate(sizes, 1)}
    endemic.display("noise_sizes", in_R0, "Its noises in proportions", ref="(18)")
    paper.identity("R0 in Example 3", "R0", endemic["R0"].subs(in_beta), at=at)


def section_5(paper: Paper, endemic: Section) -> None:
    endemic.result("mean_S", r"\hat{S}", "mean_S")
    endemic.result("mean_I", r"\hat{I}", "mean_I")
    endemic.result("var_I", r"\operatorname{Var}(I)", "var_I")
    endemic.result("spectrum_I", r"f(\mathsf{w})", "spectrum_I")
    endemic.result("peak_frequency", r"\mathsf{w}_{\mathrm{peak}}", "peak_frequency")
    period = 2 * sympy.pi / sympy.Symbol("peak_frequency")
    meaning = "Period of the oscillations at the spectrum's peak"
    endemic.result("period", "T", period, meaning, like="peak_frequency")

    variance = r"\operatorname{Var}(A)"
    ref = "the description in Section 5"
    for name, latex in (
        ("carrier_frequency", r"\mathsf{w}_0"),
        ("amplitude_decay", r"\mathrm{decay}"),
        ("amplitude_var_I", variance),
    ):
        endemic.result(name, latex, name, ref=ref, origin="assumed")
    name = "amplitude_var_I"
    meaning = "Variance of A, and of B, as gamma -> oo"
    brief = endemic.limit({gamma: oo})
    brief.result(f"{name}_asymptotic", variance, name, meaning, ref=ref, origin="assumed")
    R0 = endemic.model.symbols["R0"]
    turning = endemic.drift.trace() ** 2 - 4 * endemic.drift.det()
    cases = [{R0: x, gamma: 14.6, mu: Rational(1, 55)} for x in (15, 2, Rational(10_001, 10_000))]
    paper.statement(
        "oscillations in 5",
        "Above the threshold the ODE oscillates as it settles",
        [case | {discriminant: turning.subs(case)} for case in cases],
    )
    paper.explain(
        "oscillations in 5",
        "refuted conjecture",
        "It holds if mu R0^2 < 4 (gamma + mu) (R0 - 1), and so fails just above R0 = 1.",
        consequence="None for the childhood diseases that the section is about.",
    )
    paper.not_checked("Section 5", "the multiscale form, which it describes without a formula")


def section_7(paper: Paper, vaccine: Section) -> None:
    vaccine.result("vaccinated_R0", "R_0", "R0", "Reproduction number under vaccination")
    margin = vaccine.derivation.backward_bifurcation("beta")
    meaning = "Positive just when the bifurcation at R0 = 1 is backward"
    vaccine.result("backward_margin", "m", margin, meaning, like="R0", caveat="")
    meaning = "Number infected at the {}, with a leaky vaccine"
    saddle = vaccine.result("saddle_I", "I_{-}", "smaller_I", meaning.format("saddle"))
    stable = vaccine.result(
        "endemic_I", "I_{+}", "larger_I", meaning.format("stable endemic equilibrium")
    )

    paper.not_checked("start of Section 7", "the equilibria of SIS, and of Example 3 for R0 < 1")
    model = vaccine.model
    stand_in = "The chapter gives no equations, so our leaky-vaccine model stands in for Brauer's."
    case = {"R0": vaccine.derivation.values["R0"], equilibria: len(vaccine.derivation.equilibria)}
    what = "Below R0 = 1 there can be two stable equilibria"
    paper.statement("Section 7, bistability", what, [case] if case["R0"] < 1 else [], stand_in)

    V = model.symbols["V"]
    (vaccinated,) = sympy.solve(vaccine.ode[1].subs(S, N - V - I), V)
    probabilities = {}
    for size in (200, 400, 800):
        larger = model.with_parameters(N=size)
        at = {model.symbols[name]: value for name, value in larger.parameters.items()}
        start = {"V": round(vaccinated.subs(I, saddle).subs(at)), "I": round(saddle.subs(at))}
        started = larger.with_initial(start, S=size - sum(start.values()))
        probabilities[size] = fadeout.final_size(
            started, reach=round(float(stable.subs(at)))
        ).reached
    what = "From the saddle, the probability of reaching the endemic equilibrium"
    paper.tendency("Section 7", what, probabilities, "N", stand_in)
