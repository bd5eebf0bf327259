"""The appendices of Lindholm (2007): the matrices, and the stationary points in delta."""

from typing import Any

import sympy
from sympy import sqrt

from fadeout import Paper, Section

from .printed import (
    PRINTED,
    R0,
    TYPES,
    D,
    a1,
    a2,
    a3,
    a4,
    a5,
    b0,
    b1,
    b2,
    beta,
    cbrt,
    delta,
    f,
    f_prime,
    g,
    g_prime,
    gamma,
    mu,
    n,
    nu,
    pi,
    x1,
    x2,
    y1,
    y2,
)  # fmt: skip  # isort: skip

Values = dict[sympy.Symbol, Any]


def appendix_a(paper: Paper, general: Section) -> None:
    paper.definition("(32) to (35)", "the infinitesimal moments, and B and S")
    states = [general.model.symbols[state] for state in general.model.states]
    shares = dict(zip(states, (n * x1, n * y1, n * x2, n * y2), strict=True))
    drift = general.ode.jacobian(states).xreplace(shares)
    noise = general.local_noise.xreplace(shares) / n
    paper.identity("(36)", "The drift matrix B", drift)
    paper.identity("(37)", "The blocks of S", [noise[:2, :2], noise[2:, 2:]])
    signs = [sympy.diag(0, 2 * nu * y) for _, _, _, y in TYPES]
    paper.explain(
        "(37)",
        "slip",
        "The last entry has + mu gamma y_j.",
        consequence="None, since (40) has the right sign.",
        mended=[block + sign for block, sign in zip(PRINTED["(37)"], signs, strict=True)],
    )
    paper.identity("(38)", "S is block diagonal", noise[:2, 2:])
    paper.identity("(39)", "B at the endemic equilibrium", general.drift)
    paper.identity("(40)", "S at the endemic equilibrium", general.noise / n)

    general.display("drift", {r"\mathbf{B}": drift}, "Drift matrix, in proportions", ref="(36)")
    general.display("noise", {r"\mathbf{S}": noise}, "Noise matrix, in proportions", ref="(37)")
    B = {r"\widehat{\mathbf{B}}": general.drift}
    S = {r"\widehat{\mathbf{S}}": general.noise / n}
    general.display("drift_at_level", B, "Drift matrix at the endemic equilibrium", ref="(39)")
    general.display("noise_at_level", S, "Noise matrix at the endemic equilibrium", ref="(40)")


def polynomials(variance: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The f and g of (16), which the variance fixes up to a factor, scaled to the paper's a3."""
    top, bottom = sympy.fraction(sympy.cancel((variance - n / gamma) / (n * nu)))
    scale = (R0 * nu * (1 - 2 * pi)) ** 2 / sympy.Poly(top, delta).LC()
    return sympy.factor(scale * top), sympy.factor(scale * (bottom - nu * R0 * top))


def depressed(cubic: sympy.Expr) -> list[sympy.Expr]:
    """b0, b1 and b2 such that delta = x - b0 makes the cubic a multiple of x^3 + b1 x + b2."""
    x = sympy.Symbol("x")
    lead, square, *_ = sympy.Poly(cubic.subs(delta, x - b0), x).all_coeffs()
    (shift,) = sympy.solve(square, b0)
    terms = sympy.Poly(cubic.subs(delta, x - b0), x).all_coeffs()[2:]
    return [sympy.factor(form.subs(b0, shift)) for form in (b0, *(term / lead for term in terms))]


def discriminant(slope: sympy.Expr, constant: sympy.Expr) -> sympy.Expr:
    """That of x^3 + slope x + constant, scaled as in Cardano's formula."""
    x = sympy.Symbol("x")
    general = sympy.discriminant(x**3 + b1 * x + b2, x) / -108
    return general.xreplace({b1: slope, b2: constant})


def appendix_b(paper: Paper, by_beta: Section, at: Values) -> None:
    variance = by_beta["var_Y_beta"]
    top, rest = polynomials(variance)
    known = {f: top, g: rest, f_prime: top.diff(delta), g_prime: rest.diff(delta)}
    known |= {a: top.expand().coeff(delta, power) for power, a in enumerate((a1, a2, a3))}
    known |= {a: rest.expand().coeff(delta, power) for power, a in enumerate((a4, a5), 2)}

    def filled(form: sympy.Expr) -> sympy.Expr:
        return form.xreplace(known)

    def with_first_lines(form: sympy.Expr) -> sympy.Expr:
        return form.xreplace({f: PRINTED["(17)"], g: PRINTED["(18)"]}).subs(beta, R0 * nu)

    what = "The variance, up to terms and factors without delta"
    paper.identity("(41)", what, (variance - n / gamma) / (n * nu), read=with_first_lines, at=at)
    paper.identity("(42)", "f", top, at=at)
    paper.definition("(43)", "the coefficients of f")
    paper.identity("(44)", "g", rest, at=at)
    paper.explain(
        "(44)",
        "slip",
        "a4 has R0^2 (mu gamma)^3, not R0^3 (mu gamma)^4.",
        consequence="Roots of (47) that are computed with this a4 are wrong.",
        follows_from="(18), second line",
        mended=PRINTED["(44)"] - (1 - 1 / (R0 * nu)) * PRINTED["(44)"].coeff(delta, 2) * delta**2,
    )
    slope = variance.diff(delta) * (nu * R0 * top + rest) ** 2 / (n * nu)
    paper.identity("(45)", "The derivative, up to a positive factor", slope, read=filled, at=at)
    paper.identity("(46)", "The same, written out", slope, read=filled, at=at)

    (point,) = (p for p in by_beta.stationary_points("var_Y_beta", delta) if p.value != 0)
    cubic = point.equation / sympy.Poly(point.equation, delta).LC()
    what = "The cubic, divided by a3 a5"
    paper.identity("(47)", what, cubic, read=lambda form: filled(form / (a3 * a5)), at=at)
    numbers = filled(PRINTED["(47)"]).subs({s: v for s, v in at.items() if s != delta})
    (moved,) = sympy.real_roots(numbers, delta)
    paper.explain(
        "(47)",
        "slip",
        "The cubic lacks the term (3 a1 a5 + a2 a4) delta. Both sides are compared after "
        "division by a3 a5.",
        consequence=f"The stationary point moves. At Fig. 1's values it is {point.value:.5f}; "
        f"without the term, and with the right a4, we find {float(moved):.5f}.",
        mended=PRINTED["(47)"] + (3 * a1 * a5 + a2 * a4) * delta,
    )
    roots = by_beta.subsection("Stationary points in delta", (gamma, R0, pi, n, mu))
    cardano(paper, roots, point.equation, point.expression, at)


def cardano(
    paper: Paper, roots: Section, equation: sympy.Expr, root: sympy.Expr, at: Values
) -> None:
    general = depressed(a1 * delta**3 + a2 * delta**2 + a3 * delta + a4)
    any_cubic = {a1: 2, a2: 3, a3: 5, a4: 7}
    for ref, what, form in zip(
        ("(48)", "(49)", "(50)"), ("The shift b0", "b1", "b2"), general, strict=True
    ):
        paper.identity(ref, what, form, at=any_cubic)
    paper.identity(
        "(51)", "D is the discriminant over -108", discriminant(b1, b2), at={b1: 2, b2: 3}
    )

    # At pi = 1/2 the cubic is a constant, and nothing here exists.
    lead = sympy.Poly(equation, delta).LC()
    cubic = equation / lead
    needs = [pi <= 1, sympy.Ne(lead, 0)]

    def add(name: str, latex: str, form: sympy.Expr, meaning: str, ref: str) -> sympy.Expr:
        return roots.result(name, latex, form, meaning, ref=ref, needs=needs)

    meaning = "The cubic whose roots, with 0, are the stationary points of var_Y_beta"
    arguments = (gamma, R0, pi, delta, n, mu)
    roots.result(
        "stationary_cubic",
        r"p(\delta)",
        cubic,
        meaning,
        ref="(47)",
        needs=needs,
        arguments=arguments,
    )
    shift, slope, constant = depressed(cubic)
    add("b0", "b_0", shift, "Cardano's shift: delta = x - b0", "(48)")
    add("b1", "b_1", slope, "The coefficient b1 in x^3 + b1*x + b2", "(49)")
    add("b2", "b_2", constant, "The coefficient b2 in x^3 + b1*x + b2", "(50)")
    meaning = "Cardano's discriminant; it is positive, so one root is real"
    known = {b0: shift, b1: slope, b2: constant}
    known[D] = add("D", "D", discriminant(slope, constant), meaning, "(51)")

    def filled(form: Any) -> Any:
        return form.xreplace(known)

    meaning = (
        "Cardano's real root: the stationary point of var_Y_beta besides 0, whether or not it lies "
        "in [0, 1]"
    )
    add("critical_delta", r"\delta_1", root, meaning, "(52)")
    paper.identity("(52)", "The real root, for the right cubic", root, read=filled, at=at)

    remark = (
        "As printed, a1 to a4 must stand for the coefficients of the cubic, from the highest down."
    )
    for ref in ("(48)", "(49)", "(50)", "(51)", "(52)"):
        paper.explain(
            ref,
            "notation",
            remark
            if ref < "(51)"
            else "As printed, it needs b0, b1 and b2 as they are read in (48) to (50).",
            consequence="With the a1 to a4 of (17) and (18), the roots are wrong.",
            follows_from=None if ref == "(48)" else "(48)",
        )

    # Dividing the real root x out leaves y^2 + x*y + x^2 + b1.
    x = sympy.factor(root + shift)
    real = -x / 2 - shift
    imaginary = sqrt(3 * x**2 / 4 + slope)
    add(
        "complex_delta_real",
        r"\operatorname{Re}\delta_{2,3}",
        real,
        "Real part of the two complex roots",
        "(53)",
    )
    add(
        "complex_delta_imag",
        r"|\operatorname{Im}\delta_{2,3}|",
        imaginary,
        "Size of their imaginary part",
        "(53)",
    )
    paper.identity("(53)", "The complex roots", [real, imaginary], read=filled, at=at)
    first = cbrt(-b2 / 2 + sqrt(D))
    second = cbrt(-b2 / 2 - sqrt(D))
    paper.explain(
        "(53)",
        "scan",
        "The braces in our copy do not balance. With u and v the two cube roots of (52), the roots "
        "are -(u + v)/2 - b0 ± i sqrt(3) (u - v)/2.",
        consequence="None, since only real roots are stationary points.",
        mended=sympy.Matrix([-(first + second) / 2 - b0, sqrt(3) * (first - second) / 2]),
    )
