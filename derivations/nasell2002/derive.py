"""Nåsell (2002), from Tables 1 to 4."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import sympy
from sympy import Rational, exp, oo

import fadeout
from fadeout import Paper, Section

from ..beyond import add_corrections
from ..tables import table
from . import forms
from .printed import (
    CITATION,
    PRINTED,
    R0,
    I,
    N,
    S,
    alpha1,
    alpha2,
    delta1,
    dp_si,
    exact,
    mu,
    normal,
    p0,
    p1,
    p_si,
    q1,
    q_beside,
    q_si,
    rho,
    slope,
    t,
    theta,
    tolerance,
    x1,
    x2,
)  # fmt: skip  # isort: skip
from .study import SHORT_CASES, THRESHOLD, Study, study

EXAMPLE = {x1: 0.5, x2: Rational(1, 3), theta: 2, rho: 3, t: 1}
EXAMPLE |= {p_si: 0.016, dp_si: 0.01, p0: 0.2, p1: 0.08, q_si: 0.02, q1: 0.1, q_beside: 0.025}
SHORT_IMMUNITY = {alpha2: theta * alpha1}

Where = Callable[[Section, sympy.Expr], Section]
SECTIONS = {
    "2.6": ["rho for SI"],
    "3": ["rho for SIS", "rho for closed SIS"],
    "4": ["rho for SIR"],
    "5": ["rho for SIRS", "rho for SIRS, theta", "SIRS to SIR", "SIRS to SIS", "theta to SIS"],
}
PLACES = {ref: f"Section {number}: {ref}" for number, refs in SECTIONS.items() for ref in refs}
SUMMARY = [
    "Every printed moment is right: for SI as it stands, and for SIS, SIR and SIRS as the leading "
    "term for a large alpha1. So is each rho, as R0 tends to 1.",
    "For SIR and SIRS, alpha1 must grow before R0 tends to 1. The other order gives another rho.",
    "The matrix Sigma in Section 2.4 has its diagonal entries exchanged; the variances under it "
    "are right.",
    "The normal form fits the body of the quasi-stationary distribution. The time to extinction "
    "that it gives can be out by orders of magnitude once that time is long.",
]


def reproduce() -> Paper:
    paper = Paper("nasell2002", CITATION, PRINTED, example=EXAMPLE, places=PLACES, summary=SUMMARY)
    si = section_2(paper)
    sis, closed = section_3(paper)
    sir = section_4(paper)
    section_5(paper, sis, sir)
    section_6(paper, sis)
    in_words(paper, sis, closed)
    forms.moments(paper)
    for model in (si, sis, closed):
        title = f"Beyond the paper: the next terms in the {model.title} model"
        add_corrections(model.section.subsection(title), model.kind)
    return paper


def section_2(paper: Paper) -> Study:
    si = study(paper, "si", "SI", "2")
    section = si.section
    shares = {S: N * x1, I: N * x2}
    same_deaths = {delta1: 1}
    si.claim_chain()
    paper.identity("(2.1)", "R0 for SI", section["R0"])
    paper.definition("(2.2)", "delta_1")
    paper.identity("(2.3)", "The ODE for x_1", section.ode[0].xreplace(shares) / N)
    paper.identity("(2.4)", "The ODE for x_2", section.ode[1].xreplace(shares) / N)
    paper.identity("x in 2.2", "The endemic equilibrium for SI", si.equilibrium)
    si.claim_ending("(2.5)", "2.3")
    conditioned_law(paper, si)

    jacobian = section.ode.jacobian([S, I]).xreplace(shares)
    paper.identity("B(x) in 2.4", "The Jacobian", jacobian.subs(same_deaths))
    paper.identity("B in 2.4", "The drift matrix", section.drift.subs(same_deaths))
    local = section.local_noise.xreplace(shares) / N
    paper.identity("S(x) in 2.4", "The local covariance", local.subs(same_deaths))
    paper.identity("S in 2.4", "The noise matrix", section.noise.subs(same_deaths) / N)
    paper.definition("(2.7)", "the Lyapunov equation, which our derivation solves too")
    covariance = section.covariance.subs(same_deaths) / N
    # At R0 = 2 the two variances are equal.
    paper.identity("Sigma in 2.4", "The covariance matrix", covariance, at={R0: 3})
    paper.explain(
        "Sigma in 2.4",
        "slip",
        "Its diagonal entries are exchanged.",
        consequence="None, since the variances printed under it are right.",
        mended=PRINTED["Sigma in 2.4"][::-1, ::-1],
    )
    si.claim_moments("2.4", given=same_deaths)

    paper.identity("B in 2.5", "The drift matrix", section.drift)
    paper.identity("S in 2.5", "The noise matrix", section.noise / N)
    si.claim_moments("2.5")
    needed = si.add_rho(THRESHOLD)
    si.claim_rho("rho for SI", THRESHOLD)
    remark = "It is for R0 near 1; at R0 = 2 and N = 9 the mean is 1.7 deviations, and not 3."
    paper.identity("bound on N in 2.6", "The population needed for SI", needed, remark)
    paper.rounded("N in 2.6", "The population needed for SI", needed, at={rho: 3, R0: 2})
    return si


def conditioned_law(paper: Paper, si: Study) -> None:
    """Section 2.3: the distribution given that the infection has not died out."""
    # The chain rule for q = p/(1 - p0), where p0 grows by the flux from one case.
    conditioned = p_si / (1 - p0)
    flux = si.section["ending_rate"] * q1 * (1 - p0)
    change = conditioned.diff(p_si) * dp_si + conditioned.diff(p0) * flux
    paper.identity("(2.6)", "The equation of the conditioned distribution", change)
    paper.explain(
        "(2.6)",
        "scan",
        "The factor is q at I = 1 (q1). Our copy has the subscript s - 1, i "
        "(q_beside), but the next "
        "sentence defines the marginal that belongs here.",
        consequence="None, since what is drawn from it has q1.",
        mended=PRINTED["(2.6)"].subs(q_beside, q1),
    )
    # Where q does not change, the derivative of p is a multiple of p itself.
    decay = sympy.cancel(-change.subs(dp_si, 0) / change.diff(dp_si) / p_si)
    paper.identity(
        "p(t) in 2.3", "The state probabilities from quasi-stationarity", q_si * exp(decay * t)
    )
    paper.identity(
        "p_0(t) in 2.3", "The distribution of the time to extinction", 1 - exp(decay * t)
    )

    rows = si.section.model.transitions
    last = max(-row.change[1] for row in rows)
    paper.identity("q in 2.3", "The subscript of q: the count from which extinction comes", last)
    paper.explain(
        "q in 2.3",
        "scan",
        "The formula is the truncated normal distribution at 1, and the text speaks of the state I "
        "= 1. Our copy has the subscript 0.",
        consequence="None.",
    )
    paper.definition(
        "the formula for q in 2.3", "the truncated normal distribution, an assumed form"
    )


def section_3(paper: Paper) -> tuple[Study, Study]:
    sis = study(paper, "sis", "SIS", "3")
    section = sis.section
    leading = sis.section.limit(SHORT_CASES)
    sis.add_moments(SHORT_CASES, "_asymptotic")
    sis.add_rho(SHORT_CASES | THRESHOLD)
    sis.claim_chain()
    paper.identity("(3.1)", "R0 for SIS", section["R0"])
    paper.definition("(3.2) and (3.3)", "alpha_1 and delta_1")
    paper.identity("x in 3", "The endemic equilibrium for SIS", sis.equilibrium)
    sis.claim_ending("(3.4)", "3")
    sis.claim_moments("3", SHORT_CASES)

    for X in "SI":
        rise = (sympy.sqrt(leading[f"var_{X}"]) / leading[f"mean_{X}"]).diff(delta1)
        grid = product((Rational(101, 100), 2, 20), (1, 2, 10, 100))
        points = ({N: 1000, R0: number, delta1: deaths} for number, deaths in grid)
        paper.statement(
            f"CV of {X} in 3",
            f"The coefficient of variation of {X} rises with delta_1",
            [point | {slope: rise.subs(point)} for point in points],
            "On a grid, for the moments as alpha_1 grows.",
        )
    sis.claim_moments("3, delta_1 = 1", SHORT_CASES, given={delta1: 1})
    total = section["var_S"] + section["var_I"] + 2 * section["cov_S_I"]
    what = "The variance of the total, without differential mortality"
    paper.identity("S + I in 3", what, total.subs(delta1, 1))
    sis.claim_rho("rho for SIS", SHORT_CASES | THRESHOLD)

    closed = study(paper, "closed_sis", "closed SIS", "3")
    closed.claim_moments("3, closed")
    closed.add_rho(THRESHOLD)
    closed.claim_rho("rho for closed SIS", THRESHOLD)
    return sis, closed


def section_4(paper: Paper) -> Study:
    sir = study(paper, "sir", "SIR", "4")
    sir.add_moments(SHORT_CASES, "_asymptotic")
    needed = sir.add_rho(SHORT_CASES | THRESHOLD)
    sir.add_rho(THRESHOLD, "_threshold_first")
    sir.claim_chain()
    paper.identity("x in 4", "The endemic equilibrium for SIR", sir.equilibrium)
    sir.claim_ending("p_0' in 4", "4")
    sir.claim_moments("4", SHORT_CASES)

    simpler = fadeout.derive(table("sir"), timeout=1800)
    names = ("mean_S", "var_S", "mean_I", "var_I")
    alpha = simpler.model.symbols["alpha"]
    what = "The conventional incidence gives the same moments"
    moments = [simpler[name].subs(alpha, alpha1) for name in names]
    paper.leading_order("beta S I/N in 4", what, moments, SHORT_CASES)

    other = str(sir.section.limit(THRESHOLD)["rho_squared"]).replace("**", "^")
    remark = f"The order matters: with R0 -> 1 first, the square is {other}."
    sir.claim_rho("rho for SIR", SHORT_CASES | THRESHOLD, remark=remark)
    paper.identity("N in 4", "The population needed for SIR", needed)
    for number in (2, 20):
        at = {alpha1: 3000, rho: 3, R0: number}
        paper.rounded(
            f"N in 4, R0 = {number}", "A number that it must exceed", needed, at=at, cut=True
        )
    return sir


def section_5(paper: Paper, sis: Study, sir: Study) -> None:
    sirs = study(paper, "sirs", "SIRS", "5")
    section = sirs.section
    sirs.add_moments(SHORT_CASES, "_asymptotic")
    sirs.add_rho(SHORT_CASES | THRESHOLD)
    sirs.claim_chain()
    paper.definition("alpha_2 in 5", "the rate of leaving R, over mu")
    paper.identity("x in 5", "The endemic equilibrium for SIRS", sirs.equilibrium)
    sirs.claim_ending("p_0' in 5", "5")
    sirs.claim_moments("5", SHORT_CASES)
    sirs.claim_rho("rho for SIRS", SHORT_CASES | THRESHOLD)

    def recovers(
        ref: str, what: str, wider: Section, narrower: Section, names: list[str], where: Where
    ) -> None:
        """The moments of `wider`, where the printed value puts them, are those of `narrower`."""

        def moments(value: sympy.Expr) -> list[sympy.Expr]:
            there = where(wider, sympy.S(value))
            return [there[name] for name in names]

        paper.identity(ref, what, [narrower[name] for name in names], read=moments)

    def at_inverse(x: sympy.Symbol) -> Where:
        return lambda wider, value: (
            wider.limit({x: oo}) if value == 0 else wider.given({x: 1 / value})
        )

    of_sir, of_sis = ([moment.name for moment in model.moments] for model in (sir, sis))
    what = "The alpha_2 at which the moments are those of SIR"
    recovers(
        "SIRS to SIR",
        what,
        section,
        sir.section,
        of_sir,
        lambda wider, value: wider.given({alpha2: value}),
    )
    what = "The 1/alpha_2 at which they are those of SIS"
    recovers("SIRS to SIS", what, section, sis.section, of_sis, at_inverse(alpha2))

    arguments = (N, R0, theta, delta1, alpha1, mu)
    title = "The SIRS model when immunity is as short as infection"
    brief = replace(sirs, section=section.subsection(title, arguments))
    leading = brief.section.limit(SHORT_CASES, along=SHORT_IMMUNITY)
    brief.add_moments(SHORT_CASES, "_asymptotic_theta", SHORT_IMMUNITY)
    brief.add_rho(SHORT_CASES | THRESHOLD, "_theta", SHORT_IMMUNITY, arguments[1:])
    brief.claim_moments("5, theta", SHORT_CASES, SHORT_IMMUNITY)
    what = "The 1/theta at which these are the moments of SIS"
    recovers(
        "theta to SIS", what, leading, sis.section.limit(SHORT_CASES), of_sis, at_inverse(theta)
    )
    brief.claim_rho("rho for SIRS, theta", SHORT_CASES | THRESHOLD, SHORT_IMMUNITY)


def in_words(paper: Paper, sis: Study, closed: Study) -> None:
    """What the paper says between its formulas."""
    leading = sis.section.limit(SHORT_CASES)
    names = ("mean_S", "var_S", "mean_I", "var_I")
    grid = [{N: 1000, R0: x, delta1: y} for x in (Rational(101, 100), 2, 20) for y in (1, 2, 100)]
    cases = [at | {slope: leading[x].diff(delta1).subs(at)} for at in grid for x in names]
    paper.statement("falling moments in 3", "All four moments fall as delta_1 rises", cases)
    excess = [leading[x].subs(delta1, 1) - closed.section[x] for x in names]
    paper.identity("same means in 3", "Demography leaves the means as they are", excess[::2])
    cases = [at | {slope: more.subs(at)} for at in grid[::3] for more in excess[1::2]]
    paper.statement("larger variances in 3", "Demography adds to the variances", cases)
    total = sis.section["mean_S"] + sis.section["mean_I"]
    paper.identity("mean of S + I in 3", "The mean of the total", total.subs(delta1, 1))
    paper.not_checked("Section 1", "the three regions of the parameters, and the two incidences")
    paper.not_checked("Sections 2 to 5", "that the ODE has just two equilibria")
    paper.not_checked("S + I in 3, its distribution", "Poisson; its mean and variance have rows")
    paper.not_checked("end of 4", "that the times of the author's earlier paper carry over")


def section_6(paper: Paper, sis: Study) -> None:
    """The two conjectures, against the chain itself, well above the transition region."""
    body = []
    times = []
    for number in (2, 4):
        at = {N: 100, R0: number, alpha1: 10, delta1: 1}
        model = sis.section.model.with_parameters({str(x): value for x, value in at.items()})
        chain = fadeout.extinction(model, method="exact")
        counts, distribution = chain.marginals["I"]
        mean = float(counts @ distribution)
        for name, value in (
            ("mean_I", mean),
            ("var_I", float((counts - mean) ** 2 @ distribution)),
        ):
            body.append(at | {normal: sis.section[name].subs(at), exact: value, tolerance: 0.05})
        estimate = chain.approximations["normal"].mean_time
        times.append(at | {normal: estimate, exact: chain.mean_time, tolerance: 10})
    what = "The normal distribution fits the body of the quasi-stationary one"
    remark = "Tried for SIS at N = 100, to 5% in the mean and the variance."
    paper.statement("Section 6, first conjecture", what, body, remark)
    what = "The normal estimate of the time to extinction has the right order"
    paper.statement("Section 6, second conjecture", what, times)
    paper.explain(
        "Section 6, second conjecture",
        "refuted conjecture",
        "The paper offers it as a conjecture, in words, which we read as within a factor of 10. It "
        "is tried for SIS against the exact time, and holds there while that time is short.",
        consequence="The estimate can be out by orders of magnitude where the time is very "
        "long. No other result rests on it.",
    )
