"""Elmaroufy and Taib's recursions and tables, against the chain itself."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product
from typing import Any

import sympy
from sympy import Expr

import fadeout
from fadeout import Model, Paper, Section

from ..tables import table
from . import printed
from .chain import RATES, START, V, escape, rate_into, terms
from .printed import CITATION, HEADINGS, PRINTED, X1, X2, Y1, Y2, P, Terms, f1, f2

AT_V = terms(V)
AT_0 = terms(sympy.S.Zero)
SETTING = "Compared exactly, at unrelated rational rates."
LATEX = {f"beta{i}{j}": rf"\beta_{{{i}{j}}}" for i in (1, 2) for j in (1, 2)}
SUMMARY = [
    "The recursions give the exact final size, once their subscripts are mended. Our copy has "
    "wrong ones in (2), (4), (6), (12), (16) and (17), and in the second infection rate. Followed "
    "as printed, (16) and (17) give wrong probabilities.",
    "Tables 1 and 3 are right but for three cells. Table 2 was computed with beta22 = 4, and not "
    "the 5 of its heading.",
]


def reproduce() -> Paper:
    example = {X1: 4, X2: 3, Y1: 1, Y2: 2}
    paper = Paper(
        "elmaroufy_taib", CITATION, PRINTED, example=example, latex=LATEX, summary=SUMMARY
    )
    groups = paper.derive("Two groups", table("two_groups"), list(RATES))
    closed_forms(groups)
    section_2(paper, groups)
    section_3(paper)
    section_4(paper)
    section_5(paper)
    section_6(paper, groups)
    appendix(paper)
    main_results(paper, groups)
    return paper


def main_results(paper: Paper, groups: Section) -> None:
    """As the authors arrange them. Braces mark a correction."""
    rates = {
        "first rate in 6": "X1*(beta11 * Y1/(X1 + Y1) + beta12 * Y2/(X1 + Y2))",
        "rate in 6": "X2*(beta21 * {Y1/(X2 + Y1)} + beta22 * Y2/(X2 + Y2))",
    }
    for at, (ref, text) in enumerate(rates.items()):
        paper.authors_form(f"f{at + 1}", ref, text, derived=groups.rates[at], main=True)
    headings = dict(HEADINGS)
    headings["Table 2 at beta22 = 4"] = (*headings["Table 2"][:3], 4)
    for ref in sorted(headings):
        values = ", ".join(f"{x} = {v}" for x, v in zip(RATES, headings[ref], strict=False))
        paper.recomputed(ref, f"New cases in group 1 (rows) and group 2 (columns), at {values}")


def compare(
    paper: Paper,
    ref: str,
    what: str,
    cases: Sequence[tuple[int, ...]],
    derived: Callable[..., Any],
    at: Terms = AT_V,
) -> None:
    """A printed function of indices against a derived one, at each of `cases`."""
    values = [derived(*case) for case in cases]
    paper.identity(
        ref, what, values, SETTING, read=lambda form: [form(at, *case) for case in cases]
    )


def closed_forms(groups: Section) -> None:
    """The whole distribution in the rates, for one susceptible in each group and one case in the
    second."""
    distribution = fadeout.final_size(
        groups.model.with_parameters(n1=1, n2=1), arithmetic="symbolic", timeout=1800
    )
    setting = "with one susceptible in each and one case in the second"
    for state, probability in distribution.outcomes:
        i = state["X1"]
        j = state["X2"]
        meaning = f"Probability that {i} and {j} escape in the two groups, {setting}"
        groups.result(f"escape_{i}{j}", rf"\pi_{{{i}{j}}}", probability, meaning, ref="Section 5")
    meaning = f"Mean duration of the outbreak in two groups, {setting}"
    groups.result("mean_duration", "E(T)", distribution.mean_duration, meaning)


def section_2(paper: Paper, groups: Section) -> None:
    first, second = (sympy.Lambda((X1, X2, Y1, Y2), rate) for rate in groups.rates[:2])
    paper.identity(
        "(1)",
        "The forward equations",
        groups.forward_equation(P),
        read=lambda form: form.replace(f1, first).replace(f2, second),
    )


def section_3(paper: Paper) -> None:
    """Away from the start, the transform of a derivative is v times that of the probability."""
    block = [(1, 1)]

    def probabilities(i: int, j: int) -> list[Expr]:
        return [AT_V.P(i, j, l, r) for l, r in AT_V.pairs(i, j)]

    def changes(i: int, j: int) -> list[Expr]:
        return [V * probability for probability in probabilities(i, j)]

    compare(paper, "(2)", "The forward equations, in blocks", block, changes)
    paper.explain(
        "(2)",
        "scan",
        "The vector beside H needs the star that the next line defines, and the one beside B is "
        "P_ij. Our copy has lost the star, and repeats a subscript.",
        consequence="None, since (3), which is drawn from it, is right.",
    )
    compare(paper, "(3)", "The same, in whole vectors", block, changes)

    def mended_4(x: Terms, i: int, j: int) -> sympy.Matrix:
        within = printed.F(x, i, j) * printed.vector(x, i, j)
        return within + printed.D_P(x, i, j) + printed.H_T_P(x, i, j, (i, j + 1))

    def mended_6(x: Terms, i: int, j: int) -> sympy.Matrix:
        inflow = printed.D_P(x, i, j) + printed.H_T_P(x, i, j, (i, j + 1))
        return printed.resolvent(x, i, j) * inflow

    remark = (
        "The last vector is P_(i,j+1). Our copy gives it the subscript of the term before it, and "
        "confuses such subscripts elsewhere too."
    )
    consequence = "None, since (16) and (17) take that term from (i, j + 1)."
    compare(paper, "(4)", "The same, with the matrix T", block, changes)
    paper.explain("(4)", "scan", remark, consequence=consequence, mended=mended_4)
    compare(
        paper, "(5)", "The transforms before any infection", [()], lambda: probabilities(*START[:2])
    )
    compare(paper, "(6)", "The recursion between blocks", block, probabilities)
    paper.explain(
        "(6)", "scan", remark, consequence=consequence, follows_from="(4)", mended=mended_6
    )


# (i, j, l, h, r, s): anywhere in a block, then on or above its diagonal, and on it in l.
ANYWHERE = [(1, 1, *case) for case in product(range(3), repeat=4)]
ABOVE = [(i, j, l, h, r, s) for i, j, l, h, r, s in ANYWHERE if l <= h and r <= s]
LEVEL = [(1, 1, l, r, s) for l in range(3) for r, s in combinations_with_replacement(range(3), 2)]


def level(i: int, j: int, l: int, r: int, s: int) -> Expr:
    return AT_V.C(i, j, l, l, r, s)


def section_4(paper: Paper) -> None:
    compare(paper, "(7)", "The entries of the inverse, which is triangular", ANYWHERE, AT_V.C)
    compare(paper, "(8)", "C_ij as a sum over paths", ABOVE, AT_V.C)
    paper.definition("(9) and (10)", "the index sets and the conventions of (8)")
    compare(paper, "(11)", "C_ij for h = l", LEVEL, level)

    def mended_12(x: Terms, i: int, j: int, l: int, h: int, r: int, s: int) -> Expr:
        runs = ((p, printed.equation_11(x, i, j, h, p, s)) for p in range(r, s + 1))
        return x.mu1 * h * sum(run * x.C(i, j, l, h - 1, r, p) for p, run in runs)

    compare(paper, "(12)", "The recursion for C_ij", [c for c in ABOVE if c[2] < c[3]], AT_V.C)
    paper.explain(
        "(12)",
        "scan",
        "The last factor is C_ij(v, l, h - 1, r, p), as in the appendix's proof.",
        consequence="None for (8), which gives the same quantity directly.",
        mended=mended_12,
    )

    def after_infection(row: int) -> Callable[..., Expr]:
        return lambda i, j, l, h, r, s: AT_V.C(i, j, l, h, r, s) * rate_into(row, (i, j, h, s))

    compare(paper, "(13)", "The entries of F(v) D", ANYWHERE, after_infection(0))
    compare(paper, "(14)", "The entries of F(v) H T", ANYWHERE, after_infection(1))

    def states(i: int, j: int) -> list[tuple[int, ...]]:
        return [(i, j, l, r) for l, r in product(range(3), repeat=2)]

    def mended_16(x: Terms, i: int, j: int, l: int, r: int) -> Expr:
        def moved(i: int, j: int, h: int, s: int) -> Expr:
            return x.P(i, j, h + 1, s - 1)

        return printed.equation_16_second(replace(x, P=moved), i, j, l, r)

    def mended_17(x: Terms, *state: int) -> Expr:
        return printed.equation_16_first(x, *state) + mended_16(x, *state)

    remark = "The transform after an infection in group 2 has the index (h, s - 1)."
    consequence = "Section 5 takes its transforms from here, so it needs the right index."
    compare(paper, "(15)", "The transforms before any infection", states(2, 2), AT_V.P)
    compare(paper, "(16)", "The transforms after infections in group 1", states(1, 2), AT_V.P)
    compare(paper, "(16), second line", "Those after infections in group 2", states(2, 1), AT_V.P)
    paper.explain("(16), second line", "scan", remark, consequence=consequence, mended=mended_16)
    compare(paper, "(17)", "The general recursion", states(1, 1), AT_V.P)
    paper.explain(
        "(17)",
        "scan",
        remark,
        consequence=consequence,
        follows_from="(16), second line",
        mended=mended_17,
    )


def section_5(paper: Paper) -> None:
    what = "The probability of no infection from (0, s)"
    cases = [(1, 1, s) for s in (1, 2, 3)]
    compare(paper, "(18)", what, cases, lambda i, j, s: AT_0.C_end(i, j, 0, s), AT_0)

    def mended_19(x: Terms, i: int, j: int, h: int, s: int) -> Expr:
        """Its inner sum is that of (8) for l = 1."""
        return x.mu1 * sum(
            printed.equation_18(x, i, j, p) * printed.equation_8(x, i, j, 1, h, p, s)
            for p in range(s + 1)
        )

    deeper = [(1, 1, h, s) for h, s in product((1, 2, 3), (0, 1, 2))]
    compare(paper, "(19)", "The probability of no infection from (h, s)", deeper, AT_0.C_end, AT_0)
    paper.explain(
        "(19)",
        "scan",
        "Our copy has lost the upper limit of the innermost product. With i_(k+1) there, and 1 + k "
        "for l + k, it is right.",
        consequence="None.",
        mended=mended_19,
    )
    what = "The probability that i and j escape"
    compare(paper, "pi in 5", what, [(1, 1)], lambda i, j: escape(START, i, j), AT_0)


def new_cases(model: Model, betas: Sequence[float]) -> list[list[float]]:
    """The distribution of the new cases, with a row for each number in group 1."""
    distribution = fadeout.final_size(model.with_parameters(dict(zip(RATES, betas, strict=False))))
    probabilities = {
        (state["X1"], state["X2"]): probability for state, probability in distribution.outcomes
    }
    return [[probabilities[5 - i, 5 - j] for j in range(6)] for i in range(6)]


def section_6(paper: Paper, groups: Section) -> None:
    paper.identity("first rate in 6", "The infection rate in group 1", groups.rates[0])
    paper.identity("rate in 6", "The infection rate in group 2", groups.rates[1])
    paper.explain(
        "rate in 6",
        "scan",
        "The text calls beta21 the rate of infection by group 1, and the tables follow from "
        "Y1/(X2 + Y1) beside it.",
        consequence="None, since the tables were computed with the right rate.",
    )

    def shortfall(ref: str) -> str:
        return f"The printed cells add up to {sum(map(float, PRINTED[ref].split())):.4f}."

    what = "The final size, by new cases in groups 1 and 2"
    for ref, betas in HEADINGS.items():
        paper.rounded(ref, what, new_cases(groups.model, betas))
    for ref in ("Table 1", "Table 3"):
        paper.explain(ref, "slip", shortfall(ref), consequence="None.")
    paper.explain(
        "Table 2",
        "slip",
        "The heading has beta22 = 5, and the cells are those of beta22 = 4.",
        consequence="None, since the text needs only beta22 >= 1.",
    )
    ref = "Table 2 at beta22 = 4"
    paper.rounded(
        ref, "The same, at that value", new_cases(groups.model, (*HEADINGS["Table 2"][:3], 4))
    )
    paper.explain(ref, "slip", shortfall(ref), consequence="None.")


def appendix(paper: Paper) -> None:
    paper.not_checked(
        "T in 3", "the entries of that matrix, whose range of r is damaged in our copy"
    )
    paper.not_checked(
        "the edges in 5", "pi where one group escapes whole, special cases of its formula"
    )
    paper.not_checked(
        "Section 6", "the words above and below the threshold, which it does not define"
    )
    paper.not_checked("Section 7", "that rounding errors do not grow, for which it gives no bound")
    paper.not_checked("the appendix", "its unnumbered steps")
    paper.not_checked("(A.1) to (A.3)", "steps in the proof of (7) and (8), which are checked")
    compare(paper, "(A.4)", "The diagonal blocks of M", LEVEL, level)
    paper.explain(
        "(A.4)",
        "scan",
        "The product runs to s. Our copy stops at s - 1, as in the line above it, and its index k "
        "is not the q of its factors.",
        consequence="None, since (A.5) and (11) take it to s.",
        mended=printed.equation_11,
    )
    compare(paper, "(A.5)", "The entries of the inverse", ABOVE, AT_V.C)
    paper.not_checked("(A.6)", "a step in the proof of (19), with damaged subscripts in our copy")
