"""Sections 3 and 4 of Lindholm and Britton (2007): whole communities as a Markov chain."""

import sympy
from sympy import Matrix, exp, harmonic, log, oo
from sympy.codegen.cfunctions import log1p

from fadeout import Paper, Section

from .models import community_chain, mean_time, one_among_many
from .printed import (
    PRINTED,
    R0,
    X1,
    Y1,
    Z,
    alpha,
    eps,
    eta,
    i,
    j,
    k,
    mu,
    n,
    p,
    s,
    t,
    tau_0,
    tau_n,
    tau_R,
    time,
    x,
    xi,
    zeta,
)  # fmt: skip  # isort: skip

HEURISTIC = (
    "It treats whole communities as endemic or not, and may miss by a factor of two or more."
)
MIXING = [eps <= 1, k >= 1]

c = sympy.Symbol("c", positive=True)  # the rate at which one community infects another


def section_3(paper: Paper, chains: Section) -> None:
    invasion = chains.invasion({X1: x * n})
    probability = invasion.result(
        "take_off",
        "p",
        invasion["major_outbreak"],
        "Probability that one case takes off where a share x is susceptible",
        ref="(20)",
        like="major_outbreak",
        needs=[x * R0 > 1],
        arguments=(x, R0),
    )
    what = "The probability of dying out is a fixed point"
    paper.identity("(19)", what, 1 - probability, read=lambda form: form.subs(p, probability))
    paper.identity("(20)", "The probability of taking off", probability)

    # An endemic community meets a susceptible one at the table's rate; some contacts take off.
    contacts = one_among_many().transitions[2].rate.xreplace({X1: n, Y1: 0, Z: chains["mean_Y"]})
    rate = chains.result(
        "reinfection_rate",
        "c",
        contacts * probability.subs(x, 1),
        "Rate at which an endemic community makes a susceptible one endemic",
        ref="(21)",
        origin="assumed",
        like="var_Y",
        needs=MIXING,
        caveat=HEURISTIC,
    )
    paper.identity("(21)", "The birth rate", (k - j) * j * rate)
    without_immunity(paper, chains, rate)
    paper.identity("(23)", "The rate of infection", s * i * rate)
    immune_time(paper, chains, probability)
    with_immunity(paper, chains, rate)


def without_immunity(paper: Paper, chains: Section, rate: sympy.Expr) -> None:
    sizes = range(2, 9)
    slope = rate.diff(eps).subs(eps, 0)
    times = [mean_time(community_chain(size, immunity=False)) for size in sizes]

    def for_each_size(form: sympy.Expr) -> list[sympy.Expr]:
        return [form.subs(tau_0, PRINTED["(14)"]).subs(k, size) for size in sizes]

    first_order = [mean.subs(c, 0) + eps * slope * mean.diff(c).subs(c, 0) for mean in times]
    paper.identity("(22)", "tau_SI to first order, for k = 2 to 8", first_order, read=for_each_size)
    mended = tau_0 + sympy.factor(n * (PRINTED["(22)"] - tau_0))
    paper.explain(
        "(22)",
        "slip",
        "The term in eps lacks a factor n.",
        consequence="None, since it is quoted from earlier work, and the paper's own "
        "approximations do not use it.",
        mended=mended,
    )
    chains.result(
        "tau_SI",
        r"\tau_{\mathrm{SI}}",
        mended.subs(tau_0, tau_n * harmonic(k)),
        "Mean time to extinction of the birth-death chain",
        ref="(22)",
        origin="transcribed",
        like="reinfection_rate",
        caveat="A missing factor n is put back, and it then agrees with the chain (21) "
        "for k = 2 to "
        f"8. It is of first order in eps, and needs eps*n*tau_n to be small. {HEURISTIC}",
        arguments=(n, R0, alpha, mu, k, eps, tau_n),
    )


def immune_time(paper: Paper, chains: Section, probability: sympy.Expr) -> None:
    (halfway,) = sympy.solve(probability - probability.subs(x, 1) / 2, x)
    paper.identity(
        "x in 3", "The share at which the probability of taking off is half its most", halfway
    )
    refill = chains.ode[0].xreplace({X1: n * x, Y1: 0}) / n
    share = sympy.Function("share")
    paper.identity("(28)", "The susceptibles' return", refill)
    start = {share(0): chains["mean_X"] / n}
    path = sympy.dsolve(share(t).diff(t) - refill.subs(x, share(t)), ics=start).rhs
    paper.identity("(29)", "Its solution", path)
    (growth,) = sympy.solve(path.subs(exp(-mu * t), 1 / (1 + x)) - halfway, x)
    immune = chains.result(
        "tau_R",
        r"\tau_R",
        log1p(growth) / mu,
        "Time for which a community counts as immune: until the probability of taking "
        "off is half its most",
        ref="(30)",
        origin="assumed",
        like="mean_Y",
        caveat="",
        arguments=(n, R0, alpha, mu),
    )
    paper.identity("(30)", "tau_R", immune)


def with_immunity(paper: Paper, chains: Section, rate: sympy.Expr) -> None:
    three = community_chain(3, immunity=True)

    def time_from(susceptible: int, endemic: int) -> sympy.Expr:
        if endemic == 0:
            return sympy.S.Zero
        return mean_time(
            three, S=int(susceptible), I=int(endemic), R=int(3 - susceptible - endemic)
        )

    def first_step(form: sympy.Expr) -> sympy.Expr:
        at = {s: 1, i: 1, zeta: c, eta: 1 / tau_n, xi: 1 / tau_R}
        return form.subs(at).replace(time, time_from)

    what = "The first-step equation, at s = i = 1 and k = 3"
    paper.identity("(24)", what, time_from(1, 1), read=first_step)
    paper.explain(
        "(24)",
        "scan",
        "The term in eta repeats the index of the term before it. The line above has t(s, i - 1).",
        consequence="None.",
        mended=PRINTED["(24)"] + eta * (time(s, i - 1) - time(s - 1, i + 1)) / (zeta + eta + xi),
    )

    # For k = 2 the states (s, i) are (0, 2), (0, 1) and (1, 1).
    paper.definition("(25)", "the matrix form of (24), where our copy has zeta for xi")
    two = community_chain(2, immunity=True)
    times = [mean_time(two), mean_time(two, I=1, R=1), mean_time(two, S=1, I=1)]
    v = Matrix([tau_n / 2, 1 / (1 / tau_n + 1 / tau_R), 1 / (c + 1 / tau_n)])
    A = sympy.diag(*v) * Matrix([[0, 2 / tau_n, 0], [0, 0, 1 / tau_R], [c, 0, 0]])
    paper.identity("(26)", "The solution, for k = 2", times, read=lambda solve: solve(A, v))

    for size in (2, 3):
        form = mean_time(community_chain(size, immunity=True))
        chains.given({k: size}).result(
            f"tau_SIR_k{size}",
            r"\tau_{\mathrm{SIR}}",
            form.xreplace({c: sympy.Symbol("reinfection_rate")}),
            f"Mean time to extinction of the chain with immune communities, for k = {size}",
            ref="(23)",
            origin="assumed",
            like="reinfection_rate",
            arguments=(n, R0, alpha, mu, eps, tau_n),
        )

    def for_two(form: sympy.Expr) -> sympy.Expr:
        return form.subs(tau_0, PRINTED["(14)"].subs(k, 2))

    paper.identity("(27)", "tau_SIR for k = 2", times[0].subs(c, rate.subs(k, 2)), read=for_two)
    paper.explain(
        "(27)",
        "slip",
        "The numerator has an extra tau_R, and eps should be eps/(1 + eps).",
        consequence="The value changes. It still rises with eps, and starts at tau(0).",
        mended=tau_0 + (PRINTED["(27)"] - tau_0).subs(eps, eps / (1 + eps)) / tau_R,
    )


def section_4(paper: Paper, chains: Section) -> None:
    paper.definition("(31)", "the exponential curve, an assumed form")
    two = chains.given({k: 2})
    mean = mean_time(community_chain(2, immunity=True)).subs(c, two["reinfection_rate"])
    start = mean.subs(eps, 0)
    slope = mean.diff(eps).subs(eps, 0)
    paper.identity("slope above (32)", "The slope of tau_SIR at eps = 0, for k = 2", slope)
    paper.explain(
        "slope above (32)",
        "slip",
        "The numerator has an extra tau_R.",
        consequence="It passes into (32).",
        follows_from="(27)",
        mended=PRINTED["slope above (32)"] / tau_R,
    )

    geometric = chains["tau_n_geometric"]
    brief = sympy.limit(R0 * chains["tau_R"].rewrite(log), R0, oo) / R0
    exponent = -slope / (geometric.subs(n, 2 * n) - start) * eps
    exponent = two.result(
        "exponent_k2",
        r"\mathrm{exponent}",
        exponent.subs({tau_n: geometric, tau_R: brief}),
        "The exponent of tau_Exp for k = 2",
        ref="(31) and (32)",
        origin="assumed",
        like="reinfection_rate",
        caveat=f"It takes the geometric tau_n, and tau_R as 1/(mu*R0). {HEURISTIC}",
    )
    stands = "None, since the exponent is still so far below 0 that tau_Exp(1) is tau(1)."
    paper.identity("(32)", "The exponent of tau_Exp", exponent)
    paper.explain(
        "(32)",
        "slip",
        "The denominator should have R0^2, and no mu: the factor 1/(mu R0) is the extra tau_R.",
        consequence=stands,
        follows_from="(27)",
        mended=PRINTED["(32)"] * R0 * mu,
    )
    measles = {n: 50_000, alpha: 3500, R0: 14, eps: 1}
    paper.rounded("example under (32)", "The exponent for measles", exponent, at=measles)
    in_lifetimes, in_years = (
        float(PRINTED["(32)"].subs(measles).subs(mu, 1 / lifetime)) for lifetime in (1, 70)
    )
    paper.explain(
        "example under (32)",
        "slip",
        f"Nor does the printed (32) give it: we find {in_lifetimes:.1f} in lifetimes, and "
        f"{in_years:.0f} in years.",
        consequence=stands,
    )
