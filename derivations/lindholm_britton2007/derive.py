"""Section 2 of Lindholm and Britton (2007): one community, and several, from Table 1."""

from pathlib import Path

import sympy
from sympy import Matrix, Rational, exp, log, oo, sqrt

import fadeout
from fadeout import Paper, Section

from . import forms
from .chains import section_3, section_4
from .models import bundled_communities, communities, community_chain, mean_time, one_among_many
from .printed import (
    CITATION,
    PRINTED,
    R0,
    X1,
    Y1,
    Z,
    alpha,
    eps,
    i,
    j,
    k,
    longer,
    mu,
    mu_Y,
    n,
    q1,
    s,
    shorter,
    sigma_Y,
    slope,
    t,
    tau_0,
    tau_1,
    tau_n,
    tau_R,
    x,
    y,
    z,
)  # fmt: skip  # isort: skip

EXAMPLE = {k: 2, j: 1, s: 1, i: 1, t: 1, q1: 0.1, x: 0.5, y: 0.001, z: 0.002}
EXAMPLE |= {"c": 400, tau_n: Rational(1, 250), tau_R: Rational(1, 15), X1: 3000, Y1: 10, Z: 20}
SUMMARY = [
    "The moments (8) are right. The variance of all the infected does not depend on eps, but that "
    "within one community does.",
    "(22) lacks a factor n. (27) has an extra tau_R, and eps for eps/(1 + eps); the first passes "
    "into (32) and its example. No conclusion changes.",
    "(11) and (12) need n R0^2/alpha^3 to be small, besides a large alpha.",
    "The times to extinction are heuristics, and can miss the chain's own by a factor of two. "
    "That more mixing lengthens the time holds in simulation.",
]


def reproduce() -> Paper:
    paper = Paper(
        "lindholm_britton2007",
        CITATION,
        PRINTED,
        example=EXAMPLE,
        latex={"tau_n": r"\tau_n", "tau_0": r"\tau(0)", "tau_1": r"\tau(1)"},
        places={
            "independent of eps": "Section 2: the variance is independent of eps",
            "increasing in eps": "Section 6: the time is increasing in eps",
        },
        summary=SUMMARY,
        routines=Path(__file__).with_name("routines.py"),
    )
    one = paper.derive("One community", communities(1), (n, R0, alpha, mu))
    one_community(paper, one)
    two = paper.derive("Two sub-communities", communities(2))
    several_communities(paper, one, two)
    any_number(one.subsection("Any number of sub-communities", (n, R0, alpha, mu, k, eps)))
    two_extremes(paper, one)
    chains = one.subsection("Whole communities as a Markov chain", (n, R0, alpha, mu, k, eps))
    section_3(paper, chains)
    section_4(paper, chains)
    section_5(paper)
    in_words(paper, one, chains)
    forms.results(paper, one, chains)
    return paper


def one_community(paper: Paper, one: Section) -> None:
    paper.identity("(1)", "R0", one["R0"])
    one.result(
        "mean_X", r"n\hat{x}", "mean_X1", "Mean number susceptible in a community", ref="(3)"
    )
    mean = one.result(
        "mean_Y", r"\mu_Y", "mean_Y1", "Mean number infected in a community", ref="(8)"
    )
    paper.identity("(4)", "The mean time to extinction", 1 / (one["ending_rate"] * q1))
    paper.definition("(5)", "the probability of one case")
    paper.definition("(6)", "the scaled process")
    one.result(
        "var_X", r"\sigma_X^2", "var_X1", "Variance of the number susceptible in a lone community"
    )
    one.result("cov_X_Y", r"\sigma_{XY}", "cov_X1_Y1", "Its covariance with the number infected")
    meaning = "Variance of the number infected in a lone community"
    variance = one.result("var_Y", r"\sigma_Y^2", "var_Y1", meaning, ref="(8)")
    paper.identity("(8)", "The deviation and the mean of Y", [sqrt(variance), mean])

    paper.definition(
        "(7) and (9)", "q_1 and tau_n from the truncated normal distribution, an assumed form"
    )
    one.result("log_q1", r"\log q_{\cdot,1}", "log_q1", ref="(7)", origin="assumed")
    q = one.result("q1", r"q_{\cdot,1}", "q1", ref="(7)", origin="assumed")
    one.result("log_tau_n_normal", r"\log \tau_n", "log_tau", ref="(9)", origin="assumed")
    tau = one.result("tau_n_normal", r"\tau_n", "tau", ref="(9)", origin="assumed")
    paper.definition("(13)", "tau_n from a geometric distribution, an assumed form")
    meaning = "The mean time to extinction from quasi-stationarity, for a geometric distribution"
    one.result("tau_n_geometric", r"\tau_n", "tau_geometric", meaning, ref="(13)", origin="assumed")

    childhood = {n: alpha ** Rational(5, 2)}
    moments = {mu_Y: mean, sigma_Y: sqrt(variance)}
    paper.leading_order(
        "(10)",
        "q_1, far from zero",
        q,
        {alpha: oo},
        along=childhood,
        read=lambda form: form.xreplace(moments),
    )
    remark = "It also needs n R0^2/(2 alpha^3) to be small."
    paper.leading_order("(11)", "q_1 for a large alpha", q, {alpha: oo}, remark, along=childhood)
    paper.leading_order(
        "(12)", "tau_n for a large alpha", tau, {alpha: oo}, remark, along=childhood
    )

    # The leading forms keep the leading variance, inside the exponent too.
    v = one.limit({alpha: oo})["var_Y"]
    one.result(
        "log_tau_n_large_alpha",
        r"\log \tau_n",
        log(2 * sympy.pi * v) / 2 + sympy.factor(mean**2 / (2 * v)) - log(one["ending_rate"]),
        "Logarithm of the mean time to extinction from quasi-stationarity, for a large alpha",
        ref="(12)",
        origin="assumed",
        like="log_tau",
        caveat="It needs n/alpha^2 to be large and n*R0^2/alpha^3 to be small. It takes the number "
        "infected as normal, also in the far tail, and may be wrong by orders of magnitude.",
    )
    far = exp(sympy.Symbol("log_tau_n_large_alpha"))
    meaning = "The mean time to extinction from quasi-stationarity, for a large alpha"
    one.result("tau_n_large_alpha", r"\tau_n", far, meaning, ref="(12)", origin="assumed")


def ode_of_one_among_many() -> Matrix:
    rows = one_among_many().transitions
    return sum((Matrix(row.change) * row.rate for row in rows), sympy.zeros(2, 1))


def several_communities(paper: Paper, one: Section, two: Section) -> None:
    paper.identity("R0 in 2", "R0 does not depend on eps, for k = 2", two["R0"])
    paper.identity("Table 1", "The infection rate", one_among_many().transitions[2].rate)
    paper.explain(
        "Table 1",
        "scan",
        "Our copy has two factors 1/n, in a table whose other cells are damaged too. The text, (2) "
        "and R0 all have one.",
        consequence="None.",
        mended=n * PRINTED["Table 1"],
    )
    shares = {X1: n * x, Y1: n * y, Z: n * z}
    paper.identity("(2)", "The ODE", ode_of_one_among_many().xreplace(shares) / n)
    paper.identity(
        "(3)", "The endemic equilibrium, for k = 2", [two["mean_X1"] / n, two["mean_Y1"] / n]
    )
    paper.identity(
        "independent of eps",
        "The derivative in eps of the variance of all the infected, for k = 2",
        two["var_Y"].diff(eps),
        "The paper says this of the whole limiting process. We read it as of the total, which is "
        "all that it uses; the variance within one community does depend on eps.",
    )


def any_number(many: Section) -> None:
    """The variances for any k, from the table with indices."""
    groups = fadeout.derive(bundled_communities(), timeout=1800)
    for name, latex, meaning, result in (
        (
            "var_Yj",
            r"\operatorname{Var}(Y_j)",
            "Variance of the number infected in one of k communities",
            "var_Y_1",
        ),
        (
            "cov_YiYj",
            r"\operatorname{Cov}(Y_i, Y_j)",
            "Covariance of the numbers infected in two of them",
            "cov_Y_1_Y_2",
        ),
        (
            "var_total",
            r"\operatorname{Var}(Y)",
            "Variance of the number infected in all of them",
            "var_Y_total",
        ),
    ):
        many.result(name, latex, groups[result], meaning, like="var_Y", needs=[eps <= 1, k >= 1])


def two_extremes(paper: Paper, one: Section) -> None:
    """Communities that are apart, and communities that mix as one."""
    sizes = range(2, 6)
    c = sympy.Symbol("c", positive=True)
    apart = {size: mean_time(community_chain(size, immunity=False)).subs(c, 0) for size in sizes}

    def for_each_size(form: sympy.Expr) -> list[sympy.Expr]:
        return [form.subs(k, size) for size in sizes]

    start = (
        "each community starts in its own quasi-stationary distribution, which is not the "
        "start of Proposition 1"
    )
    paper.identity(
        "(14)", "tau(0), for k = 2 to 5", list(apart.values()), read=for_each_size, assuming=start
    )

    three = communities(3)
    whole = sympy.Symbol("whole", positive=True)
    infection = sympy.Add(*(row.rate for row in three.transitions if row.event == "infection"))
    X, Y = (sum(three.symbols[f"{state}{at}"] for at in (1, 2, 3)) for state in "XY")
    as_one = one.rates[2].xreplace({X1: X, Y1: Y, n: whole})
    (size,) = sympy.solve(sympy.factor(as_one / infection.subs(eps, 1)) - 1, whole)
    what = "The size of the one community that three are at eps = 1"
    paper.identity("(15)", what, size, read=lambda form: form.subs(k, 3))

    def extremes(time: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr]]:
        """tau(0) and tau(1) for each k, if one community lasts for `time`."""
        return [(apart[size].subs(tau_n, time), time.subs(n, size * n)) for size in sizes]

    small = extremes(one["tau_n_geometric"])
    large = extremes(one["tau_n_large_alpha"])
    what = "tau(0)/tau(1) for k = 2 to 5, given"
    paper.identity("(16)", f"{what} (13)", [low / high for low, high in small], read=for_each_size)
    measles = {one.model.symbols[name]: value for name, value in one.model.parameters.items()}
    cases = [
        {k: size, tau_0: low.subs(measles), tau_1: high.subs(measles)}
        for size, (low, high) in zip(sizes, small, strict=True)
    ]
    paper.statement("(17)", "Mixing prolongs the infection, given (13)", cases)
    paper.identity("(18)", f"{what} (12)", [low / high for low, high in large], read=for_each_size)


def in_words(paper: Paper, one: Section, chains: Section) -> None:
    """What the paper says between its formulas."""
    deviation = sqrt(one["var_Y"])
    what = "The deviation of Y for a large alpha"
    paper.leading_order("sigma_Y under (10)", what, deviation, {alpha: oo})
    c = sympy.Symbol("c", positive=True)
    time = mean_time(community_chain(2, immunity=True))
    ends = [time.subs(tau_R, 0), sympy.limit(time, tau_R, oo)]
    without = mean_time(community_chain(2, immunity=False))
    paper.identity(
        "limits of tau_R under (30)",
        "tau_SIR less tau_SI at tau_R = 0, and less tau(0) as tau_R grows, for k = 2",
        [ends[0] - without, ends[1] - without.subs(c, 0)],
        "It holds for the chain, and so for the corrected (27) alone.",
    )
    rise = time.subs(c, chains.given({k: 2})["reinfection_rate"]).diff(eps)
    at = {n: 50_000, R0: 14, mu: 1, tau_n: Rational(1, 250), tau_R: Rational(1, 15)}
    cases = [{eps: mixing, slope: rise.subs(at | {eps: mixing})} for mixing in (0, 0.01, 1)]
    paper.statement("rising under (27)", "tau_SIR rises with eps, for k = 2", cases)
    paper.leading_order("tau_R above (32)", "tau_R for a large R0", chains["tau_R"], {R0: oo})
    paper.definition(
        "eta and xi in (21) and (23)", "the rates 1/tau_n and 1/tau_R for each community"
    )
    paper.not_checked("Proposition 1", "that the time is exponential, as for any such chain")
    paper.not_checked("under (18)", "that the ratio is below 1 for a large n, which (18) shows")
    paper.not_checked("under (23)", "the number of states")
    paper.not_checked("under (31)", "the value and slope of tau_Exp at 0, which define it")
    paper.not_checked("Section 5", "the sizes at which each approximation does best")


def section_5(paper: Paper) -> None:
    """The conclusion, against the chain's own times, each moved by two errors against it."""
    apart, mixed = (
        fadeout.extinction(communities(3).with_parameters(eps=mixing), method="simulate", runs=256)
        for mixing in (1e-3, 1)
    )
    assert apart.error is not None and mixed.error is not None
    case = {shorter: apart.mean_time + 2 * apart.error, longer: mixed.mean_time - 2 * mixed.error}
    remark = "Simulated at the values of Fig. 2(a), for eps = 0.001 and 1."
    paper.statement("increasing in eps", "More mixing lengthens the true time", [case], remark)
