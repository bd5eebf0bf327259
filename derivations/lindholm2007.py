"""Lindholm (2007): the time to extinction for Bartlett's model with two types."""

from dataclasses import replace

import sympy
from sympy import Matrix, Rational, oo, sqrt

from fadeout._algebra.cardano import depress, radical, real_roots
from fadeout._algebra.functions import NormalCdf, RealCubeRoot
from fadeout._algebra.functions import NormalPdf as phi
from fadeout._model.loading import bundled
from fadeout._papers.paper import Paper
from fadeout._theory import persistence
from fadeout._theory.derivation import Derivation
from fadeout._theory.formula import Condition, Domain, Formula, as_ratio, substituted
from fadeout._theory.generator import generator
from fadeout._theory.invasion import transmission
from fadeout._theory.limit import tending
from fadeout._theory.reproduction import number_at
from fadeout._theory.stationary import stationary_factors

CITATION = (
    "M. Lindholm (2007). On the time to extinction for a two-type version of Bartlett's epidemic "
    "model. Research Report 2007:9, Mathematical Statistics, Stockholm University."
)

n, mu, gamma, pi, R0, delta = sympy.symbols("n mu gamma pi R0 delta", positive=True)
alpha, alpha1, alpha2, beta, beta1, beta2 = sympy.symbols(
    "alpha alpha1 alpha2 beta beta1 beta2", positive=True
)
x1, y1, x2, y2, u = sympy.symbols("x1 y1 x2 y2 u", positive=True)
pi1, pi2, nu = 1 - pi, pi, mu * gamma
alpha_pi = alpha1 * pi1 + alpha2 * pi2
FIGURE_1 = {n: 50_000, gamma: 500, R0: 10, pi: Rational(1, 100), delta: Rational(1, 2), mu: 1}


def spread(first: sympy.Symbol, second: sympy.Symbol) -> dict[sympy.Symbol, sympy.Expr]:
    """The parametrisation (15) of two susceptibilities, or of two infectivities, around R0."""
    return {first: R0 * nu * (1 - delta), second: R0 * nu * (1 + pi1 / pi2 * delta)}


def reproduce(paper: Paper) -> None:
    result = paper.derive("Bartlett's model with two types", bundled("two_type"))
    paper.example |= {alpha: 2, beta: 60, R0: 10, delta: Rational(1, 2), u: 2}
    paper.example |= dict(
        zip((x1, y1, x2, y2), (Rational(k, 20) for k in (4, 1, 3, 2)), strict=True)
    )
    paper.symbols["force"] = r"\lambda"
    section_2(paper, result)
    appendix_a(paper, result)

    paper.chapter("Two susceptibilities")
    paper.accepts = (n, gamma, R0, pi, delta, mu)
    paper.example |= {gamma: 500, pi: Rational(1, 100), n: 50_000, mu: 2}
    by_beta = heterogeneity(paper, result, "beta", {alpha1: 1, alpha2: 1, **spread(beta1, beta2)})
    f, g = section_2_1(paper, by_beta)
    paper.chapter("Two infectivities")
    by_alpha = heterogeneity(paper, result, "alpha", {beta1: 1, beta2: 1, **spread(alpha1, alpha2)})
    section_2_2(paper, by_alpha)
    section_2_3(paper, result, by_beta, by_alpha)
    appendix_b(paper, by_beta, f, g)
    paper.ledger.sort(key=lambda entry: int(entry.ref.partition("(")[2].partition(")")[0]))


def extinction_results(
    paper: Paper, kind: str, mean: Formula, variance: Formula, ending: Formula
) -> None:
    """The coefficient of variation, q_1 and tau_Q that follow from a variance."""
    suffix, below = (f"_{kind}", rf",\{kind}") if kind else ("", "")
    both = replace(variance, form=sqrt(variance.symbol) / mean.symbol, where=(mean, variance))
    paper.result(
        f"cv_Y{suffix}",
        rf"\mathrm{{CV}}_{{Y{below}}}",
        both,
        "Coefficient of variation of the number infected",
    )
    log_q = paper.result(
        f"log_q1{suffix}",
        rf"\log q_{{\bullet,1{below}}}",
        persistence.log_chance_of_one(mean, variance),
    )
    paper.result(f"q1{suffix}", rf"q_{{\bullet,1{below}}}", persistence.exponentiated(log_q))
    log_tau = paper.result(
        f"log_tau_Q{suffix}", rf"\log \tau_{{Q{below}}}", persistence.log_normal_time(log_q, ending)
    )
    paper.result(f"tau_Q{suffix}", rf"\tau_{{Q{below}}}", persistence.exponentiated(log_tau))


def heterogeneity(
    paper: Paper, result: Derivation, kind: str, changes: dict[sympy.Symbol, sympy.Expr]
) -> Formula:
    """The general variance, specialised to one kind of difference between the types."""
    mean, variance, ending = (
        f.specialised(changes, FIGURE_1) for f in persistence.ingredients(result)
    )
    trait = "susceptibility" if kind == "beta" else "infectivity"
    meaning = (
        f"Variance of the number infected when the types differ in {trait}, by delta in [0, 1]"
    )
    if kind == "beta":
        end = (
            "At delta = 1 it is the limit from below, as in the paper: type 1 is then never "
            "infected."
        )
        variance = replace(variance, caveat=f"{variance.caveat} {end}")
    variance = paper.result(f"var_Y_{kind}", rf"\sigma^2_{{Y,\{kind}}}", variance, meaning)
    extinction_results(paper, kind, mean, variance, ending)
    return variance


def section_2(paper: Paper, result: Derivation) -> None:
    model, flow = result.model, result._flow
    assert flow is not None
    counts = dict(zip(flow.states, (n * x1, n * y1, n * x2, n * y2), strict=True))
    force = alpha1 * y1 + alpha2 * y2
    nobody = {model.symbols["Y1"]: 0, model.symbols["Y2"]: 0}
    paper.identity(
        "(1)",
        "The disease-free states are absorbing",
        [0, 0],
        [result.ode[Y].subs(nobody) for Y in ("Y1", "Y2")],
    )
    printed = [
        [mu * p - b * x * force, b * x * force - nu * y]
        for p, b, x, y in ((pi1, beta1, x1, y1), (pi2, beta2, x2, y2))
    ]
    paper.identity(
        "(2)", "The ODE", printed, [change.xreplace(counts) / n for change in result.ode.values()]
    )

    # Nobody dies, so there is no disease-free equilibrium. The paper counts n_j susceptibles.
    susceptibles = [n * pi1, sympy.S.Zero, n * pi2, sympy.S.Zero]
    number = replace(
        number_at(transmission(model, flow), susceptibles, Domain(flow.point)), caveat=""
    )
    number = paper.result(
        "R0", "R_0", number, "Basic reproduction number, with n*pi_j susceptibles of type j"
    )
    paper.identity("(3)", "R0", (alpha1 * beta1 * pi1 + alpha2 * beta2 * pi2) / nu, number)
    levels = [
        paper.result(f"mean_{X}", rf"n\hat{{{X[0].lower()}}}_{X[1]}", result._formulas[f"mean_{X}"])
        for X in result.states
    ]
    printed = [
        [n * p * nu / (alpha_pi * b), n * p / gamma] for p, b in ((pi1, beta1), (pi2, beta2))
    ]
    paper.identity("(4)", "The endemic level", printed, levels)

    mean, variance, ending = persistence.ingredients(result)
    paper.identity("(5)", "The rate at which a last case ends", nu, ending)
    largest_fall = max(-sum(t.change[at] for at in model._infected_at) for t in model.transitions)
    paper.identity("(6)", "Extinction comes from one case", 1, largest_fall)
    paper.identity(
        "(7)", "Fluctuations are of the order of sqrt(n)", 0, (variance.expression / n).diff(n)
    )
    mean, variance = (
        paper.result("mean_Y", r"\mu_Y", mean),
        paper.result("var_Y", r"\sigma^2_Y", variance),
    )
    parts = [
        result["mean_Y1"] + result["mean_Y2"],
        result["var_Y1"] + result["var_Y2"] + 2 * result["cov_Y1_Y2"],
    ]
    paper.identity("(9)", "The mean and variance of Y1 + Y2", parts, [mean, variance])
    extinction_results(paper, "", mean, variance, ending)
    m, v = mean.expression, variance.expression
    paper.identity(
        "(10)",
        "The truncated normal law, at k = 1",
        phi((1 - m) / sqrt(v)) / NormalCdf((m - Rational(1, 2)) / sqrt(v)) / sqrt(v),
        paper["q1"],
        assuming="the law is normal in its tail too",
    )
    paper.identity("(11)", "The mean number infected", n / gamma, mean)

    c = mu * gamma**2 / alpha
    top = beta1**2 * pi2 + beta2**2 * pi1 + beta1 * beta2 + (beta1 * pi1 + beta2 * pi2) * c
    bottom = beta1**2 * (beta2 + c * pi1) + beta2**2 * (beta1 + c * pi2)
    paper.accepts = (n, mu, gamma, pi, alpha, beta1, beta2)
    derived = variance.specialised({alpha1: alpha, alpha2: alpha}, paper.example)
    derived = paper.result(
        "var_Y_equal_alpha",
        r"\sigma^2_{Y,\beta}",
        derived,
        "Variance of the number infected, for one infectivity alpha",
    )
    paper.identity(
        "(12)",
        "The variance for one infectivity",
        n / gamma + n * nu / alpha * top / bottom,
        derived,
    )

    top = 2 * beta + ((alpha1 + alpha2) * alpha_pi - alpha1 * alpha2) * mu * gamma**2 / alpha_pi**3
    second = n * nu / alpha_pi * top / (2 * beta + mu * gamma**2 / alpha_pi)
    paper.accepts = (n, mu, gamma, pi, alpha1, alpha2, beta)
    derived = variance.specialised({beta1: beta, beta2: beta}, paper.example)
    derived = paper.result(
        "var_Y_equal_beta",
        r"\sigma^2_{Y,\alpha}",
        derived,
        "Variance of the number infected, for one susceptibility beta",
    )
    remark = "The second term lacks a factor 1/beta."
    paper.identity(
        "(13)",
        "The variance for one susceptibility",
        n / gamma + second,
        derived,
        remark,
        mended=n / gamma + second / beta,
    )
    paper.identity("(14)", "The coefficient of variation", sqrt(v) / m, paper["cv_Y"])

    around = {
        beta1: beta * (1 - delta),
        beta2: beta * (1 + pi1 / pi2 * delta),
        alpha1: alpha,
        alpha2: alpha,
    }
    number = substituted(number.form, around)
    paper.identity("(15)", "R0 does not depend on delta", 0, number.expression.diff(delta))
    paper.identity("R0 under (15)", "R0", alpha * beta / gamma, number)


def section_2_1(paper: Paper, variance: Formula) -> tuple[sympy.Expr, sympy.Expr]:
    b = R0 * nu
    f = (
        b * (2 * b + mu * gamma**2) * pi**2
        + 3 * b**2 * (1 - 2 * pi) * pi * delta
        + b**2 * (1 - 2 * pi) ** 2 * delta**2
    )
    g = (
        b**2 * (mu * gamma**2 - 2 * b) * pi * (1 - pi) * delta**2
        - b**3 * (1 - pi) * (1 - 2 * pi) * delta**3
    )
    paper.identity(
        "(16)", "The variance in delta", n / gamma + n * f / (nu * R0 * f + g) * nu, variance
    )

    # The variance fixes f and g up to a common factor. Take the one that gives the paper's a3.
    top, bottom = sympy.fraction(as_ratio((variance.expression - n / gamma) / (n * nu)).expression)
    scale = (b * (1 - 2 * pi)) ** 2 / sympy.Poly(top, delta).LC()
    derived_f, derived_g = (
        as_ratio(scale * part).expression for part in (top, bottom - nu * R0 * top)
    )
    paper.identity("(17)", "f, in beta and in R0", [f, printed_f()], [derived_f, derived_f])
    paper.identity("(18)", "g, first line", g, derived_g)
    paper.identity(
        "(18)", "g, second line", printed_g(), derived_g, A4, mended=printed_g(1 / (R0 * nu))
    )
    ends = [substituted(variance.form, {delta: end}) for end in (0, 1)]
    paper.identity(
        "(19)",
        "The variance at delta = 0 and 1",
        [n / gamma + n / R0, n / (gamma * pi) + n * pi / R0],
        ends,
    )
    curvature = substituted(variance.form.derivative(delta).derivative(delta), {delta: 0})
    paper.result(
        "var_Y_beta_curvature",
        r"(\sigma^2_{Y,\beta})''(0)",
        variance,
        "Second derivative of var_Y_beta in delta, at 0",
        curvature,
    )
    printed = n * 2 / (nu**2 * R0**3) * (2 * R0 - gamma) / (2 * R0 + gamma) * (1 - pi) / pi
    paper.identity(
        "(20)",
        "The second derivative at delta = 0",
        printed,
        curvature,
        "The sign, and so the conclusion, stands.",
    )
    return derived_f, derived_g


A4 = "a4 has R0^2 (mu gamma)^3, not R0^3 (mu gamma)^4."


def printed_f() -> sympy.Expr:
    b = R0 * nu
    return (
        R0 * nu**2 * (2 * R0 + gamma) * pi**2
        + 3 * b**2 * (1 - 2 * pi) * pi * delta
        + b**2 * (1 - 2 * pi) ** 2 * delta**2
    )


def printed_g(mend: sympy.Expr = sympy.S.One) -> sympy.Expr:
    a4 = R0**3 * nu**4 * (gamma - 2 * R0) * pi * (1 - pi)
    return mend * a4 * delta**2 - (R0 * nu) ** 3 * (1 - pi) * (1 - 2 * pi) * delta**3


def section_2_2(paper: Paper, variance: Formula) -> None:
    printed = n / gamma + n / R0 * (2 * R0 + gamma + gamma * (1 - pi) / pi * delta**2) / (
        2 * R0 + gamma
    )
    paper.identity("(21)", "The variance in delta", printed, variance)
    printed = [n / gamma + n / R0, n / gamma + n / R0 * (2 * R0 + gamma / pi) / (2 * R0 + gamma)]
    paper.identity(
        "(22)",
        "The variance at delta = 0 and 1",
        printed,
        [substituted(variance.form, {delta: end}) for end in (0, 1)],
    )


def section_2_3(paper: Paper, result: Derivation, by_beta: Formula, by_alpha: Formula) -> None:
    paper.chapter("Bounds on the population")
    m, sigma = result["mean_Y"], sqrt(by_beta.expression)
    g = u * phi(u) / NormalCdf(u)
    many_short_cases = tending((gamma, oo), along={n: gamma**2})
    printed = phi(m / sigma) / NormalCdf(m / sigma) / sigma
    remark = (
        "Dropping the 1 beside mu_Y needs gamma to be large beside R0; a large n does not do it."
    )
    paper.leading_order(
        "(23)", "q_1 without the shifts", printed, paper["q1_beta"], many_short_cases, remark
    )
    paper.leading_order(
        "(24)", "q_1 as g(u)/mu_Y", g.subs(u, m / sigma) / m, paper["q1_beta"], many_short_cases
    )
    paper.identity("(25)", "The derivative of g", g / u * (1 - u**2 - g), g.diff(u))

    def bound(name: str, latex: str, variance: Formula, end: int) -> Formula:
        """The n at which the mean is one standard deviation."""
        at_end = variance.specialised({delta: end}, FIGURE_1)
        meaning = (
            f"The n above which the mean infected exceeds its deviation in {variance.name}, at "
            f"delta = {end}"
        )
        return paper.result(name, latex, at_end, meaning, as_ratio(n * at_end.expression / m**2))

    paper.accepts = (gamma, R0, pi, mu)
    for ref, end, shares in (
        ("(26)", 0, (2, 5, 50, 90)),
        ("(29)", 1, (Rational(1, 10), 1, Rational(19, 10))),
    ):
        points = [
            FIGURE_1 | {pi: Rational(s) / 100, delta: Rational(d, 10)}
            for s in shares
            for d in range(11)
        ]
        cases = (
            (point, by_beta.value(point | {delta: end}), by_beta.value(point)) for point in points
        )
        what = f"For pi {'<' if end else '>='} R0/gamma, the variance is largest at delta = {end}"
        paper.statement(
            ref,
            what,
            cases,
            lambda largest, value: value <= largest,
            "Tried on a grid, at R0 = 10 and gamma = 500.",
        )
    paper.identity(
        "(27)",
        "The variance at delta = 0",
        n / gamma + n / R0,
        substituted(by_beta.form, {delta: 0}),
    )
    derived = bound("n_bound_beta_0", r"n_\beta(0)", by_beta, 0)
    paper.identity("(28)", "The bound on n at delta = 0", gamma**2 * (1 / gamma + 1 / R0), derived)
    paper.rounded(
        "n from (28)", "The bound for the figures", "25500", derived, {R0: 10, gamma: 500}
    )
    derived = bound("n_bound_beta_1", r"n_\beta(1)", by_beta, 1)
    paper.identity(
        "(30)", "The bound on n at delta = 1", gamma**2 * (1 / (gamma * pi) + pi / R0), derived
    )
    fraction, derived = (
        (2 * R0 + gamma / pi) / (2 * R0 + gamma),
        bound("n_bound_alpha", r"n_\alpha", by_alpha, 1),
    )
    paper.example[pi] = Rational(1, 3)
    remark = "The fraction lacks a factor 1/R0."
    paper.identity(
        "(31)",
        "The bound on n for two infectivities",
        gamma**2 * (1 / gamma + fraction),
        derived,
        remark,
        mended=gamma**2 * (1 / gamma + fraction / R0),
    )
    paper.example[pi] = FIGURE_1[pi]


def appendix_a(paper: Paper, result: Derivation) -> None:
    assert result.drift is not None and result.noise is not None and result._flow is not None
    model, states, flow = result.model, result.model._state_symbols, result._flow
    counts = dict(zip(states, (n * x1, n * y1, n * x2, n * y2), strict=True))
    ode = Matrix(flow.derivatives)
    drift = ode.jacobian(states).xreplace(counts)
    noise = (
        sum(
            (Matrix(j) * Matrix(j).T * r for j, r in zip(flow.jumps, flow.rates, strict=True)),
            sympy.zeros(4),
        ).xreplace(counts)
        / n
    )

    # The definitions, applied through the chain's generator.
    first = Matrix([generator(model, z) for z in states])
    second = Matrix(
        4,
        4,
        lambda i, j: (
            generator(model, states[i] * states[j]) - states[i] * first[j] - states[j] * first[i]
        ),
    )
    at_level = dict(zip(states, result.equilibrium.values(), strict=True))
    paper.identity("(32)", "The infinitesimal mean", first, ode)
    paper.identity("(33)", "The infinitesimal covariance", second.xreplace(counts) / n, noise)
    paper.identity(
        "(34)", "B is the mean's Jacobian", first.jacobian(states).xreplace(at_level), result.drift
    )
    paper.identity("(35)", "S is that covariance", second.xreplace(at_level), result.noise)

    force = alpha1 * y1 + alpha2 * y2
    printed = [
        [-beta1 * force, -beta1 * alpha1 * x1, 0, -beta1 * alpha2 * x1],
        [beta1 * force, beta1 * alpha1 * x1 - nu, 0, beta1 * alpha2 * x1],
        [0, -beta2 * alpha1 * x2, -beta2 * force, -beta2 * alpha2 * x2],
        [0, beta2 * alpha1 * x2, beta2 * force, beta2 * alpha2 * x2 - nu],
    ]
    paper.identity("(36)", "The drift matrix B", printed, drift)

    def blocks(sign: int) -> list[Matrix]:
        types = ((pi1, beta1 * x1 * force, y1), (pi2, beta2 * x2 * force, y2))
        return [Matrix([[mu * p + new, -new], [-new, new + sign * nu * y]]) for p, new, y in types]

    remark = "The last entry has + mu gamma y_j."
    paper.identity(
        "(37)",
        "The blocks of S",
        blocks(-1),
        [noise[:2, :2], noise[2:, 2:]],
        remark,
        mended=blocks(1),
    )
    paper.identity("(38)", "S is block diagonal", sympy.zeros(2), noise[:2, 2:])
    w11, w12, w21, w22 = (a * p * nu / alpha_pi for p in (pi1, pi2) for a in (alpha1, alpha2))
    r1, r2 = alpha_pi * beta1 / gamma, alpha_pi * beta2 / gamma
    B = Matrix(
        [[-r1, -w11, 0, -w12], [r1, w11 - nu, 0, w12], [0, -w21, -r2, -w22], [0, w21, r2, w22 - nu]]
    )
    S = mu * sympy.diag(*(p * Matrix([[2, -1], [-1, 2]]) for p in (pi1, pi2)))
    paper.identity("(39)", "B at the endemic level", B, result.drift)
    paper.identity("(40)", "S at the endemic level", S, result.noise / n)
    sigma = result.covariance / n
    paper.identity(
        "(8)", "The covariance solves the Lyapunov equation", -S, B * sigma + sigma * B.T
    )
    paper.display("drift", r"\mathbf{B}", "Drift matrix, in proportions", drift)
    paper.display("noise", r"\mathbf{S}", "Noise matrix, in proportions", noise)
    paper.display(
        "drift_at_level", r"\widehat{\mathbf{B}}", "Drift matrix at the endemic level", result.drift
    )
    paper.display(
        "noise_at_level",
        r"\widehat{\mathbf{S}}",
        "Noise matrix at the endemic level",
        result.noise / n,
    )


def appendix_b(paper: Paper, variance: Formula, f: sympy.Expr, g: sympy.Expr) -> None:
    paper.chapter("Stationary points in delta")
    a1, a2, a3 = reversed(sympy.Poly(f, delta).all_coeffs())
    a5, a4 = sympy.Poly(g, delta).all_coeffs()[:2]
    bottom = nu * R0 * f + g
    paper.identity(
        "(41)",
        "The variance, up to terms and factors without delta",
        n / gamma + n * nu * f / bottom,
        variance,
    )
    paper.identity("(42)", "f", printed_f(), f)
    paper.identity("(43)", "f is a quadratic", 2, sympy.degree(f, delta))
    paper.identity("(44)", "g", printed_g(), g, A4, mended=printed_g(1 / (R0 * nu)))
    slope = variance.form.derivative(delta).expression * bottom**2 / (n * nu)
    paper.identity(
        "(45)",
        "The derivative, up to a positive factor",
        f.diff(delta) * g - f * g.diff(delta),
        slope,
    )
    printed = (a2 + 2 * a3 * delta) * (a4 * delta**2 + a5 * delta**3) - f * (
        2 * a4 * delta + 3 * a5 * delta**2
    )
    paper.identity("(46)", "The same, written out", printed, slope)

    (terms,) = (terms for terms in stationary_factors(variance, delta) if len(terms) == 4)
    monic = as_ratio(
        sum((term / terms[3]).expression * delta**power for power, term in enumerate(terms))
    )
    printed = a3 * a5 * delta**3 + 2 * a2 * a5 * delta**2 + 2 * a1 * a4
    mended = (printed + (3 * a1 * a5 + a2 * a4) * delta) / (a3 * a5)
    remark = "The cubic lacks the term (3 a1 a5 + a2 a4) delta."
    paper.identity(
        "(47)", "The cubic, divided by a3 a5", printed / (a3 * a5), monic, remark, mended=mended
    )

    # At pi = 1/2 the cubic is a constant, and nothing here exists.
    domain = Domain(variance.domain.point, known=(pi1,)).requiring([Condition(pi1, strict=False)])
    domain = replace(
        domain, conditions=(*domain.conditions, Condition(as_ratio(terms[3].expression ** 2)))
    )
    base, cubic = Formula("", "", None, domain), depress(terms)
    paper.accepts = (gamma, R0, pi, delta, n, mu)
    paper.result(
        "stationary_cubic",
        r"p(\delta)",
        base,
        "The cubic whose roots, with 0, are the stationary points of var_Y_beta",
        monic,
    )
    paper.accepts = (gamma, R0, pi, n, mu)
    b0 = paper.result("b0", "b_0", base, "Cardano's shift: delta = x - b0", cubic.shift).expression
    b1 = paper.result(
        "b1", "b_1", base, "The coefficient b1 in x^3 + b1*x + b2", cubic.slope
    ).expression
    b2 = paper.result(
        "b2", "b_2", base, "The coefficient b2 in x^3 + b1*x + b2", cubic.constant
    ).expression
    D = paper.result(
        "D",
        "D",
        base,
        "Cardano's discriminant; it is positive, so one root is real",
        cubic.discriminant,
    ).expression
    remark = "It does not follow from the cubic."
    paper.identity("(48)", "The shift b0", a2 / (3 * a1), b0, remark)
    paper.identity("(49)", "b1", (a3 - a2**2 / (3 * a1)) / a1, b1, "The right cubic has b1 = 0.")
    paper.identity(
        "(50)", "b2", (a4 + 2 * a2**3 / (27 * a1**2) - a2 * a3 / (3 * a1)) / a1, b2, remark
    )
    paper.identity("(51)", "D, given the right b1 and b2", (b1 / 3) ** 3 + (b2 / 2) ** 2, D)

    (root,) = real_roots(terms, domain.point)
    meaning = "The real stationary point of var_Y_beta besides 0, whether or not it lies in [0, 1]"
    paper.result("critical_delta", r"\delta_1", base, meaning, root)
    printed = RealCubeRoot(-b2 / 2 + sqrt(D)) + RealCubeRoot(-b2 / 2 - sqrt(D)) - b0
    paper.identity("(52)", "The real root, given the right b0, b1 and b2", printed, root)
    # Dividing the real root x out leaves y^2 + x*y + x^2 + b1.
    x = radical(-cubic.constant, 3) if b1 == 0 else root + b0
    real = paper.result(
        "complex_delta_real",
        r"\operatorname{Re}\delta_{2,3}",
        base,
        "Real part of the two complex roots",
        -x / 2 - b0,
    )
    imaginary = paper.result(
        "complex_delta_imag",
        r"|\operatorname{Im}\delta_{2,3}|",
        base,
        "Size of their imaginary part",
        sqrt(3 * x**2 / 4 + b1),
    )
    half = RealCubeRoot(-b2 / 2 + RealCubeRoot(D) + RealCubeRoot(-b2 / 2 - RealCubeRoot(D))) / 2
    remark = (
        "With u and v the two cube roots of (52), they are -(u + v)/2 - b0 ± i sqrt(3) (u - v)/2."
    )
    cube_u, cube_v = (RealCubeRoot(-b2 / 2 + sign * sqrt(D)) for sign in (1, -1))
    mended = [-(cube_u + cube_v) / 2 - b0, sqrt(3) * (cube_u - cube_v) / 2]
    paper.identity(
        "(53)",
        "The complex roots",
        [-half - b0, sqrt(3) * half],
        [real, imaginary],
        remark,
        mended=mended,
    )
