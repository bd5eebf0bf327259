"""Section 2 of Lindholm (2007), from Table 1."""

import math
from typing import Any

import sympy
from sympy import Rational, oo, sqrt

import fadeout
from fadeout import Paper, Section

from ..beyond import add_corrections
from ..tables import table
from . import forms
from .appendices import appendix_a, appendix_b, polynomials
from .in_words import endemic_for_any_R0, in_words
from .printed import (
    CITATION,
    PRINTED,
    R0,
    alpha,
    alpha1,
    alpha2,
    beta,
    beta1,
    beta2,
    delta,
    f,
    g,
    g_of_u,
    gamma,
    mu,
    mu_Y,
    n,
    nu,
    pi,
    pi1,
    pi2,
    q1,
    sigma_0,
    sigma_1,
    sigma_Y,
    u,
    x1,
    x2,
    y1,
    y2,
)  # fmt: skip  # isort: skip
from .true_times import conclusions

FIGURE_1 = {n: 50_000, gamma: 500, R0: 10, pi: Rational(1, 100), delta: Rational(1, 2), mu: 1}
EXAMPLE = {alpha: 2, beta: 60, R0: 10, delta: 0.5, u: 2, q1: 0.1}
EXAMPLE |= {x1: 0.2, y1: 0.05, x2: 0.15, y2: 0.1}
IN_DELTA = (n, gamma, R0, pi, delta, mu)
# At mu = 1, a wrong power of mu would not show.
AWAY = FIGURE_1 | {mu: 2}
LATEX = {"force": r"\lambda", "alpha_pi": r"\alpha_{\pi}"}
SUMMARY = [
    "The variances (12), (16) and (21) are right. (13) lacks a factor 1/beta.",
    "Take a4 from the first line of (18), or with R0^2 (mu gamma)^3. The cubic (47) also lacks a "
    "term, so roots computed from the page are wrong. The right cubic has one real root, which is "
    "short.",
    "The value in (19) for delta = 1 is the limit from below. At delta = 1 itself the variance is "
    "smaller, and far smaller if pi is small.",
    "The bounds (28) and (30) assume that the variance is largest at an end of [0, 1]. That holds "
    "whenever gamma >= 2 R0, as for childhood diseases. (31) lacks a factor 1/R0.",
    "The times to extinction rest on an assumed normal form. They show the trend in delta, but can "
    "be too short by orders of magnitude.",
]


def spread(first: sympy.Symbol, second: sympy.Symbol) -> dict[sympy.Symbol, sympy.Expr]:
    """The parametrisation (15) of two susceptibilities, or of two infectivities, around R0."""
    return {first: R0 * nu * (1 - delta), second: R0 * nu * (1 + pi1 / pi2 * delta)}


def reproduce() -> Paper:
    paper = Paper("lindholm2007", CITATION, PRINTED, example=EXAMPLE, latex=LATEX, summary=SUMMARY)
    general = paper.derive("Bartlett's model with two types", table("two_type"))
    section_2(paper, general)
    endemic_for_any_R0(paper, general)
    appendix_a(paper, general)

    by_beta = general.given({alpha1: 1, alpha2: 1, **spread(beta1, beta2)}, at=FIGURE_1)
    by_beta = by_beta.subsection("Two susceptibilities", IN_DELTA)
    section_2_1(paper, by_beta)
    by_alpha = general.given({beta1: 1, beta2: 1, **spread(alpha1, alpha2)}, at=FIGURE_1)
    by_alpha = by_alpha.subsection("Two infectivities", IN_DELTA)
    section_2_2(paper, by_alpha)
    section_2_3(paper, by_beta, by_alpha)
    conclusions(paper)
    appendix_b(paper, by_beta, AWAY)
    in_words(paper, by_beta, by_alpha)
    forms.section_2(paper)
    forms.in_delta(paper, by_beta, by_alpha, FIGURE_1)
    one_type(paper)
    return paper


def one_type(paper: Paper) -> None:
    """The model that the two types become when they are alike, to its next terms."""
    section = paper.derive("Beyond the paper: the next terms with one type", table("bartlett"))
    for name, latex in (
        ("mean_X", r"\mu_X"),
        ("mean_Y", r"\mu_Y"),
        ("var_X", r"\sigma^2_X"),
        ("var_Y", r"\sigma^2_Y"),
        ("cov_X_Y", r"\sigma_{XY}"),
    ):
        section.result(f"bartlett_{name}", latex, name)
    add_corrections(section, "bartlett")


def extinction_results(section: Section, kind: str = "") -> None:
    """The coefficient of variation, q_1 and tau_Q that follow from a section's variance."""
    suffix, below = (f"_{kind}", rf",\{kind}") if kind else ("", "")
    mean, variance = sympy.symbols("mean_infected var_infected", positive=True)
    meaning = "Coefficient of variation of the number infected"
    cv = sqrt(variance) / mean
    section.result(
        f"cv_Y{suffix}",
        rf"\mathrm{{CV}}_{{Y{below}}}",
        cv,
        meaning,
        ref="(14)",
        like="var_infected",
    )
    q = rf"q_{{\bullet,1{below}}}"
    tau = rf"\tau_{{Q{below}}}"
    section.result(f"log_q1{suffix}", rf"\log {q}", "log_q1", ref="(10)", origin="assumed")
    section.result(f"q1{suffix}", q, "q1", ref="(10)", origin="assumed")
    section.result(
        f"log_tau_Q{suffix}", rf"\log {tau}", "log_tau", ref="(5) and (10)", origin="assumed"
    )
    section.result(f"tau_Q{suffix}", tau, "tau", ref="(5) and (10)", origin="assumed")


def section_2(paper: Paper, general: Section) -> None:
    X1, Y1, X2, Y2 = (general.model.symbols[state] for state in general.model.states)
    gains = general.ode[[1, 3], :]
    (stuck,) = sympy.linsolve(list(gains), [Y1, Y2])
    paper.identity("(1)", "The counts of infected that stay put for any susceptibles", list(stuck))
    shares = {X1: n * x1, Y1: n * y1, X2: n * x2, Y2: n * y2}
    paper.identity("(2)", "The ODE", general.ode.xreplace(shares) / n)

    # Nobody dies, so there is no disease-free equilibrium. The paper counts n_j susceptibles.
    meaning = "Basic reproduction number, with n*pi_j susceptibles of type j"
    invasion = general.invasion({X1: n * pi1, X2: n * pi2})
    number = invasion.result("R0", "R_0", "R0", meaning, ref="(3)", caveat="")
    paper.identity("(3)", "R0", number)
    counts = [
        general.result(f"mean_{X}", rf"n\hat{{{X[0].lower()}}}_{X[1]}", f"mean_{X}", ref="(4)")
        for X in general.model.states
    ]
    paper.identity("(4)", "The endemic equilibrium", [count / n for count in counts])
    paper.identity("(5)", "The mean time to extinction", 1 / (general["ending_rate"] * q1))
    paper.definition("(6)", "the probability of one case")
    paper.definition("(7)", "the scaled process")
    paper.definition("(8)", "the Lyapunov equation, which our derivation solves too")
    paper.definition("(9)", "the moments of Y1 + Y2, of which our copy has the mean as E(Y1 + Y1)")
    paper.definition("(10)", "the truncated normal distribution, an assumed form")

    mean = general.result("mean_Y", r"\mu_Y", "mean_infected", ref="(11)")
    general.result("var_Y", r"\sigma^2_Y", "var_infected", ref="(9)")
    extinction_results(general)
    paper.identity("(11)", "The mean number infected", mean)

    variance = general.given({alpha1: alpha, alpha2: alpha}).result(
        "var_Y_equal_alpha",
        r"\sigma^2_{Y,\beta}",
        "var_Y",
        "Variance of the number infected, for one infectivity alpha",
        ref="(12)",
        arguments=(n, mu, gamma, pi, alpha, beta1, beta2),
    )
    paper.identity("(12)", "The variance for one infectivity", variance)
    variance = general.given({beta1: beta, beta2: beta}).result(
        "var_Y_equal_beta",
        r"\sigma^2_{Y,\alpha}",
        "var_Y",
        "Variance of the number infected, for one susceptibility beta",
        ref="(13)",
        arguments=(n, mu, gamma, pi, alpha1, alpha2, beta),
    )
    paper.identity("(13)", "The variance for one susceptibility", variance)
    paper.explain(
        "(13)",
        "slip",
        "The second term lacks a factor 1/beta.",
        consequence="None, since (21) uses it at beta = 1, where it is right.",
        mended=n / gamma + (PRINTED["(13)"] - n / gamma) / beta,
    )
    paper.definition("(14)", "the coefficient of variation")

    def number_for(betas: list[sympy.Expr]) -> sympy.Expr:
        return number.subs({alpha1: alpha, alpha2: alpha, beta1: betas[0], beta2: betas[1]})

    alike = number_for([beta, beta])
    paper.identity("(15)", "These susceptibilities leave R0 as it is", alike, read=number_for)
    paper.identity("R0 under (15)", "R0", alike, at={mu: 2})
    paper.explain(
        "R0 under (15)",
        "slip",
        "It lacks a factor 1/mu.",
        consequence="None, since (17) has the right R0, and the examples have mu = 1.",
        mended=PRINTED["R0 under (15)"] / mu,
    )


def second_type_alone(model: fadeout.Model) -> fadeout.Model:
    """Table 1 once the first type can no longer be infected, and its last case has ended."""
    rows = (row for row in model.transitions if any(row.change[2:]))
    return fadeout.Model(
        states=["X2", "Y2"],
        size="n",
        infected=["Y2"],
        transitions=[
            {"jump": row.jump, "rate": str(row.rate.subs(model.symbols["Y1"], 0))} for row in rows
        ],
        parameters={name: str(value) for name, value in model.parameters.items()},
    )


def section_2_1(paper: Paper, by_beta: Section) -> None:
    meaning = (
        "Variance of the number infected when the susceptibilities are 1 - delta and "
        "1 + delta (1 - pi)/pi times their mean, as in (15). At "
        "delta = 1, where type 1 is never infected, it is only the limit from below"
    )
    variance = by_beta.result(
        "var_Y_beta", r"\sigma^2_{Y,\beta}", "var_infected", meaning, ref="(16)"
    )
    extinction_results(by_beta, "beta")

    def in_R0(form: sympy.Expr) -> sympy.Expr:
        return form.subs(beta, R0 * nu)

    def with_f_and_g(form: sympy.Expr) -> sympy.Expr:
        return in_R0(form.xreplace({f: PRINTED["(17)"], g: PRINTED["(18)"]}))

    top, rest = polynomials(variance)
    paper.identity("(16)", "The variance in delta", variance, read=with_f_and_g, at=AWAY)
    paper.identity("(17)", "f, in beta", top, read=in_R0, at=AWAY)
    paper.identity("(17), second line", "f, in R0", top, at=AWAY)
    paper.identity("(18)", "g, in beta", rest, read=in_R0, at=AWAY)
    paper.identity("(18), second line", "g, in R0", rest, at=AWAY)
    paper.explain(
        "(18), second line",
        "slip",
        "a4 has R0^2 (mu gamma)^3, not R0^3 (mu gamma)^4.",
        consequence="None for (19), which follows from the first line. a4 enters the roots "
        "of (47).",
    )

    ends = [by_beta.given({delta: end})["var_Y_beta"] for end in (0, 1)]
    paper.identity("(19)", "The variance at delta = 0, and as delta tends to 1", ends)
    alone = fadeout.derive(second_type_alone(by_beta.model), timeout=1800)["var_Y2"]
    alone = alone.subs(alpha2, 1).subs(spread(beta1, beta2)).subs(delta, 1)
    paper.identity(
        "(19) at delta = 1", "The variance of the second type's infected", alone, at=FIGURE_1
    )
    paper.explain(
        "(19) at delta = 1",
        "error",
        "The text takes the limit from below for the variance where only type two is infected. "
        "But however small beta1 is, the first type's susceptibles pile up until they are infected "
        "as fast as they are born; at beta1 = 0 they never are.",
        consequence="At delta = 1 itself the mean is n pi/gamma, and neither the bound (30) "
        "nor the "
        "time to extinction applies. Everything for delta < 1 stands.",
    )

    curvature = by_beta.result(
        "var_Y_beta_curvature",
        r"(\sigma^2_{Y,\beta})''(0)",
        variance.diff(delta, 2).subs(delta, 0),
        "Second derivative of var_Y_beta in delta, at 0",
        ref="(20)",
        like="var_Y_beta",
    )
    paper.identity("(20)", "The second derivative at delta = 0", curvature, at=FIGURE_1)
    paper.explain(
        "(20)",
        "slip",
        "It is too small by a factor (mu gamma R0)^2.",
        consequence="None, since only its sign is used.",
        mended=PRINTED["(20)"] * (nu * R0) ** 2,
    )


def section_2_2(paper: Paper, by_alpha: Section) -> None:
    meaning = (
        "Variance of the number infected when the infectivities are 1 - delta and "
        "1 + delta (1 - pi)/pi times their mean"
    )
    variance = by_alpha.result(
        "var_Y_alpha", r"\sigma^2_{Y,\alpha}", "var_infected", meaning, ref="(21)"
    )
    extinction_results(by_alpha, "alpha")
    paper.identity("(21)", "The variance in delta", variance)
    paper.identity(
        "(22)", "The variance at delta = 0 and 1", [variance.subs(delta, end) for end in (0, 1)]
    )


def section_2_3(paper: Paper, by_beta: Section, by_alpha: Section) -> None:
    mean = by_beta["mean_infected"]
    deviation = sqrt(by_beta["var_Y_beta"])
    moments = {mu_Y: mean, sigma_Y: deviation, u: mean / deviation}
    remark = (
        "Dropping the 1 beside mu_Y needs gamma to be large beside R0; a large n does not do it."
    )
    for ref, what, note in (
        ("(23)", "q_1 without the shifts", remark),
        ("(24)", "q_1 as g(u)/mu_Y", ""),
    ):
        paper.leading_order(
            ref,
            what,
            by_beta["q1_beta"],
            {gamma: oo},
            note,
            along={n: gamma**2},
            read=lambda form: form.xreplace(moments),
            at=AWAY,
        )
    paper.identity(
        "(25)", "The derivative of g", g_of_u.diff(u), read=lambda form: form.subs(g, g_of_u)
    )
    largest_at_an_end(paper, mean, by_beta["var_Y_beta"])

    def bound(name: str, latex: str, section: Section, end: int, ref: str, of: str) -> sympy.Expr:
        """The n at which the mean is one standard deviation."""
        at_end = section.given({delta: end})
        meaning = (
            f"The n above which the mean infected exceeds its deviation in {of}, at delta = {end}"
        )
        size = n * at_end[of] / mean**2
        return at_end.result(
            name, latex, size, meaning, ref=ref, like=of, arguments=(gamma, R0, pi, mu)
        )

    paper.identity("(27)", "The deviation at delta = 0", deviation.subs(delta, 0))
    size = bound("n_bound_beta_0", r"n_\beta(0)", by_beta, 0, "(28)", "var_Y_beta")
    paper.identity("(28)", "The bound on n at delta = 0", size)
    paper.rounded(
        "n from (28)", "The bound (28) at the figures' R0 and gamma", size, at={R0: 10, gamma: 500}
    )
    size = bound("n_bound_beta_1", r"n_\beta(1)", by_beta, 1, "(30)", "var_Y_beta")
    paper.identity(
        "(30)", "The bound on n as delta tends to 1", size, "It rests on the limit in (19)."
    )
    size = bound("n_bound_alpha", r"n_\alpha", by_alpha, 1, "(31)", "var_Y_alpha")
    figure_5 = {R0: 10, gamma: 500, pi: Rational(1, 3)}
    paper.identity("(31)", "The bound on n for two infectivities", size, at=figure_5)
    paper.explain(
        "(31)",
        "slip",
        "The fraction lacks a factor 1/R0.",
        consequence="The printed bound is stricter than it need be. The n of Fig. 5 lies "
        "just above "
        "the right one.",
        mended=gamma + (PRINTED["(31)"] - gamma) / R0,
    )


def largest_at_an_end(paper: Paper, mean: sympy.Expr, variance: sympy.Expr) -> None:
    """The assumption behind (26) and (29), at the figures' gamma and at one near R0."""

    def root(form: sympy.Expr, value: sympy.Expr) -> float:
        return math.sqrt(form.subs(delta, value))

    def cases(settings: list[tuple[int, float]], end: int) -> list[dict[Any, Any]]:
        points = []
        for lifetime, share in settings:
            at = {n: 50_000, R0: 10, gamma: lifetime, pi: Rational(str(share))}
            there = variance.subs(at)
            extreme = (sigma_0, sigma_1)[end]
            shared = {mu_Y: mean.subs(at), extreme: root(there, end)}
            steps = (Rational(step, 10) for step in (6, 1, 2, 3, 4, 5, 7, 8, 9))
            points += [at | {delta: d, sigma_Y: root(there, d)} | shared for d in steps]
        return points

    # The figures' settings come first, so the counter-example shows that they all pass.
    above = cases([(500, 0.02), (500, 1 / 11), (500, 1 / 8), (500, 2 / 3), (15, 0.7)], 0)
    below = cases([(500, 0.001), (500, 0.01), (500, 0.019), (15, 0.65)], 1)
    paper.statement("(26)", "For pi >= R0/gamma, the variance is largest at delta = 0", above)
    paper.statement("(29)", "For pi < R0/gamma, the variance is largest at delta = 1", below)
    remark = (
        "The paper assumes this, and does not claim it. It fails just where the stationary point "
        "(52) is a maximum inside [0, 1]: for gamma < 2 R0 and pi > (R0^2/(2 gamma^2))^(1/3). It "
        "holds everywhere else, and so for the paper's examples."
    )
    for ref, bound, earlier in (("(26)", "(28)", None), ("(29)", "(30)", "(26)")):
        consequence = f"In that region {bound} is too small."
        paper.explain(
            ref, "refuted conjecture", remark, consequence=consequence, follows_from=earlier
        )
