"""What Lindholm (2007) says between the numbered formulas."""

from itertools import product

import sympy
from sympy import Rational

from fadeout import Paper, Section

from .printed import R0, delta, g_of_u, gamma, gap, least, mu, n, pi, slope, u

GRID = [
    {n: 50_000, mu: 1, R0: number, gamma: ratio, pi: share, delta: Rational(1, 2)}
    for number, ratio, share in product(
        (Rational(1, 2), 10), (15, 500), (Rational(1, 100), Rational(7, 10))
    )
]


def endemic_for_any_R0(paper: Paper, general: Section) -> None:
    cases = []
    for scale in (Rational(1, 1000), Rational(1, 10), 1, 10):
        at = {general.model.symbols[name]: v for name, v in general.model.parameters.items()}
        at |= {x: scale * value for x, value in at.items() if x.name.startswith("beta")}
        _, a1, a2, a3, a4 = general.drift.subs(at).charpoly().all_coeffs()
        cases.append({"scale": scale, least: min(a1, a3, a4, a1 * a2 * a3 - a3**2 - a1**2 * a4)})
    what = "The equilibrium (4) is stable, also for R0 < 1"
    paper.statement("endemic for any R0 in 2", what, cases, "By the Routh-Hurwitz conditions.")


def in_words(paper: Paper, by_beta: Section, by_alpha: Section) -> None:
    variance = by_beta["var_Y_beta"]
    first, last = (by_beta.given({delta: end})["var_Y_beta"] for end in (0, 1))
    (share,) = (root for root in sympy.solve(first - last, pi) if root != 1)
    paper.identity("equal ends in 2.1", "The pi at which the ends of (19) are equal", share)
    cases = [at | {gap: ((first - last) * (pi - R0 / gamma)).subs(at)} for at in GRID]
    what = "The variance is larger at delta = 0 than towards 1 just if pi > R0/gamma"
    paper.statement("order of the ends in 2.1", what, cases)
    paper.identity("delta_0 in 2.1", "The slope at delta = 0", variance.diff(delta).subs(delta, 0))
    (turn,) = sympy.solve(by_beta["var_Y_beta_curvature"], R0)
    paper.identity("kind of delta_0 in 2.1", "The R0 up to which delta = 0 is a maximum", turn)
    rise = by_alpha["var_Y_alpha"].diff(delta)
    cases = [at | {slope: rise.subs(at)} for at in GRID]
    paper.statement("monotone in 2.2", "The variance (21) rises with delta", cases)
    cases = [{u: at, slope: g_of_u.diff(u).subs(u, at).evalf()} for at in (1, 1.5, 3, 8)]
    paper.statement("g falls in 2.3", "g falls from u = 1 on", cases)
    paper.not_checked("Proposition 1", "that the time is exponential, as for any such chain")
    paper.not_checked(
        "n_j in 2",
        "its reading as the number susceptible or infectious, which (4) does not bear out",
    )
    paper.not_checked("Section 3", "rules of thumb, and what is read off the figures")
    paper.not_checked("under (51)", "the number of real roots by the sign of D, which is Cardano's")
