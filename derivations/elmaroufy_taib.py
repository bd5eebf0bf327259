"""Elmaroufy and Taib: the final size of an outbreak in two interacting groups.

The paper's recursions hold for any infection rates. They are compared here, in exact arithmetic,
at unrelated rational rates and one rational v, where only a true identity can survive.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement, product
from math import factorial, prod

import sympy
from sympy import Matrix, Rational

import fadeout
from fadeout._algebra.ratio import Ratio
from fadeout._chains.exactly import solve_exactly
from fadeout._chains.outbreak import Law, outbreak_of
from fadeout._model.loading import bundled
from fadeout._model.model import Model
from fadeout._papers.paper import Paper
from fadeout._theory.formula import Domain, Formula
from fadeout._theory.generator import forward_equation

CITATION = (
    "H. Elmaroufy and Z. Taib. On the limiting behaviour of an epidemic in two interacting "
    "populations."
)

RATES = {
    "beta11": "3/7",
    "beta12": "5/11",
    "beta21": "17/13",
    "beta22": "19/23",
    "mu1": "2/3",
    "mu2": "7/5",
}
mu1, mu2, v = Rational(2, 3), Rational(7, 5), Rational(3, 29)
n1, n2, a1, a2 = 2, 2, 2, 2

TABLES = {
    "Table 1": ((0.4, 0.3, 4, 2), """
        0.3429 0.0787 0.0396 0.0284 0.0296 0.0812
        0.0063 0.0063 0.0065 0.0078 0.0135 0.1110
        0.0002 0.0005 0.0008 0.0014 0.0037 0.0948
        0.0000 0.0000 0.0001 0.0002 0.0008 0.0684
        0.0000 0.0000 0.0000 0.0000 0.0002 0.0459
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0290"""),
    "Table 2": ((0.01, 0.03, 0.5, 5), """
        0.2294 0.0491 0.0247 0.0202 0.0319 0.5608
        0.0009 0.0007 0.0006 0.0008 0.0018 0.0732
        0.0000 0.0000 0.0000 0.0000 0.0001 0.0056
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0003
        0.0000 0.0000 0.0000 0.0000 0.0002 0.0000
        0.0000 0.0000 0.0000 0.0000 0.0000 0.0000"""),
    "Table 3": ((0.5, 0.1, 0.4, 0.5), """
        0.6667 0.1333 0.0518 0.0243 0.0123 0.0065
        0.0214 0.0156 0.0109 0.0076 0.0053 0.0040
        0.0039 0.0043 0.0039 0.0033 0.0028 0.0027
        0.0011 0.0016 0.0018 0.0018 0.0017 0.0020
        0.0004 0.0007 0.0009 0.0010 0.0011 0.0013
        0.0001 0.0003 0.0005 0.0006 0.0008 0.0010"""),
}  # fmt: skip


@cache
def generic() -> Model:
    return bundled("two_groups").with_parameters(RATES)


@cache
def solved(start: tuple[int, int, int, int], at: sympy.Expr | None) -> Law:
    model = generic().with_parameters(dict(zip(("n1", "n2", "a1", "a2"), start, strict=True)))
    return solve_exactly(outbreak_of(model, None), model._point, at)


def transform(
    state: tuple[int, int, int, int],
    start: tuple[int, int, int, int] = (n1, n2, a1, a2),
    at: sympy.Expr = v,
) -> sympy.Expr:
    """The derived Laplace transform of the probability of (X1, X2, Y1, Y2)."""
    found: Ratio | None = solved(start, at).transforms.get(state)
    return found.expression if found else sympy.S.Zero


@cache
def infection(group: int, *state: int) -> sympy.Expr:
    """The table's rate of infection in group 1 or 2, which is 0 outside the state space."""
    if min(state) < 0 or state[group - 1] == 0:
        return sympy.S.Zero
    model = generic()
    return model.transitions[group - 1].rate.xreplace(
        model._point | dict(zip(model._state_symbols, map(sympy.Integer, state), strict=True))
    )


def f(at: sympy.Expr, i: int, j: int, l: int, r: int) -> sympy.Expr:
    return 1 / (at + mu1 * l + mu2 * r + infection(1, i, j, l, r) + infection(2, i, j, l, r))


def C(i: int, j: int, l: int, h: int, r: int, s: int, at: sympy.Expr = v) -> sympy.Expr:
    """Derived: the transform of (l, r) infected, from (h, s) with no new infection."""
    return transform((i, j, l, r), (i, j, h, s), at)


def paths(
    i: int, j: int, l: int, h: int, r: int, s: int, at: sympy.Expr, whole: bool = True
) -> sympy.Expr:
    """The sum in (8), over the sets (9). Without `whole`, each inner product stops at its first
    factor."""
    routes = ((r, *turns, s) for turns in combinations_with_replacement(range(r, s + 1), h - l))
    return sum(
        prod(
            f(at, i, j, l + k, q)
            for k in range(h - l + 1)
            for q in range(route[k], route[k + whole] + 1)
        )
        for route in routes
    )


def reproduce(paper: Paper) -> None:
    model = bundled("two_groups")
    paper.chapter("Two groups", model)
    paper.symbols |= {f"beta{i}{j}": rf"\beta_{{{i}{j}}}" for i in (1, 2) for j in (1, 2)}
    paper.fixed = {name: generic().parameters[name] for name in RATES} | {"v": v}
    closed_forms(paper, model)
    section_3(paper, model)
    section_4(paper)
    section_5(paper)
    section_6(paper, model)


def closed_forms(paper: Paper, model: Model) -> None:
    """The whole law in the rates, for one susceptible in each group and one case in the second."""
    small = model.with_parameters(n1=1, n2=1)
    paper.accepts = tuple(model.symbols[name] for name in RATES)
    law = solve_exactly(outbreak_of(small, None), {})
    base, setting = (
        Formula("", "", None, Domain(small._point)),
        "with one susceptible in each and one case in the second",
    )
    for (i, j, _, _), chance in sorted(
        zip(map(tuple, law.states.tolist()), law.probabilities, strict=True),
        key=lambda pair: pair[0],
        reverse=True,
    ):
        paper.result(
            f"escape_{i}{j}",
            rf"\pi_{{{i}{j}}}",
            base,
            f"Chance that {i} and {j} escape in the two groups, {setting}",
            chance,
        )
    paper.result(
        "mean_duration",
        "E(T)",
        base,
        f"Mean duration of the outbreak in two groups, {setting}",
        law.mean_duration,
    )


def section_3(paper: Paper, model: Model) -> None:
    X1, X2, Y1, Y2 = states = model._state_symbols
    P, (first, second) = (
        sympy.Function("P"),
        (transition.rate for transition in model.transitions[:2]),
    )
    removal = [model.symbols["mu1"], model.symbols["mu2"]]
    printed = -(first + second + removal[0] * Y1 + removal[1] * Y2) * P(*states)
    printed += removal[0] * (Y1 + 1) * P(X1, X2, Y1 + 1, Y2) + removal[1] * (Y2 + 1) * P(
        X1, X2, Y1, Y2 + 1
    )
    printed += first.xreplace({X1: X1 + 1, Y1: Y1 - 1}) * P(X1 + 1, X2, Y1 - 1, Y2)
    printed += second.xreplace({X2: X2 + 1, Y2: Y2 - 1}) * P(X1, X2 + 1, Y1, Y2 - 1)
    paper.identity("(1)", "The forward equations", printed, forward_equation(model, P))

    def block(i: int, j: int) -> tuple[list[tuple[int, int]], Matrix]:
        """The infected counts at (i, j) in the paper's order, and the inverse of vI - F_ij."""
        pairs = list(product(range(n1 + a1 - i + 1), range(n2 + a2 - j + 1)))

        def entry(row: int, column: int) -> sympy.Expr:
            (l, r), source = pairs[row], pairs[column]
            return {
                (l, r): 1 / f(v, i, j, l, r),
                (l + 1, r): -mu1 * (l + 1),
                (l, r + 1): -mu2 * (r + 1),
            }.get(source, 0)

        return pairs, Matrix(len(pairs), len(pairs), entry).inv()

    pairs, inverse = block(n1, n2)
    paper.identity(
        "(5)",
        "The transforms before any infection",
        inverse[:, -1],
        [transform((n1, n2, *pair)) for pair in pairs],
    )
    i, j = n1 - 1, n2 - 1
    pairs, inverse = block(i, j)
    inflow = Matrix([arrivals(i, j, *pair) for pair in pairs])
    remark = "The last transform is read as that of (i, j + 1)."
    paper.identity(
        "(6)",
        "The recursion between blocks",
        inverse * inflow,
        [transform((i, j, *pair)) for pair in pairs],
        remark,
    )
    paper.identity(
        "(7)",
        "The inverse's entries are the C_ij, and it is triangular",
        inverse,
        [[C(i, j, l, h, r, s) for h, s in pairs] for l, r in pairs],
    )
    for ref, name, rate in (
        ("(13)", "D", lambda h, s: infection(1, i + 1, j, h - 1, s)),
        ("(14)", "HT", lambda h, s: infection(2, i, j + 1, h, s - 1)),
    ):
        derived = inverse * sympy.diag(*(rate(*pair) for pair in pairs))
        paper.identity(
            ref,
            f"The entries of F(v) {name}",
            [[C(i, j, l, h, r, s) * rate(h, s) for h, s in pairs] for l, r in pairs],
            derived,
        )


def arrivals(i: int, j: int, h: int, s: int, misprint: bool = False) -> sympy.Expr:
    """The flow into (i, j, h, s) by infection. The misprint takes the second transform at (h - 1,
    s)."""
    first = infection(1, i + 1, j, h - 1, s) * transform((i + 1, j, h - 1, s))
    return first + infection(2, i, j + 1, h, s - 1) * transform(
        (i, j + 1, h - 1, s) if misprint else (i, j + 1, h, s - 1)
    )


def section_4(paper: Paper) -> None:
    i, j = 1, 1
    cases = [
        (l, h, r, s)
        for l, h in combinations_with_replacement(range(3), 2)
        for r, s in combinations_with_replacement(range(3), 2)
    ]

    def weight(l: int, h: int, r: int, s: int) -> sympy.Expr:
        return (
            mu1 ** (h - l)
            * mu2 ** (s - r)
            * Rational(factorial(h) * factorial(s), factorial(l) * factorial(r))
        )

    def run(h: int, p: int, s: int) -> sympy.Expr:
        return weight(h, h, p, s) * prod(f(v, i, j, h, q) for q in range(p, s + 1))

    paper.identity(
        "(8)",
        "C_ij as a sum over paths",
        [weight(*case) * paths(i, j, *case, v) for case in cases],
        [C(i, j, *case) for case in cases],
    )
    counts = [
        len(list(combinations_with_replacement(range(r, s + 1), h - l))) for l, h, r, s in cases
    ]
    paper.identity(
        "(9)",
        "The sets hold each order of the removals once",
        counts,
        [sympy.binomial(h - l + s - r, h - l) for l, h, r, s in cases],
    )
    paper.identity(
        "(10)",
        "With nothing removed, the sum has one term",
        paths(i, j, 1, 1, 2, 2, v),
        C(i, j, 1, 1, 2, 2),
    )
    level = [case for case in cases if case[0] == case[1]]
    paper.identity(
        "(11)",
        "C_ij for h = l",
        [run(l, r, s) for l, _, r, s in level],
        [C(i, j, *case) for case in level],
    )
    deeper = [case for case in cases if case[0] < case[1]]

    def stepped(last: Callable[[int, int, int], tuple[int, int]]) -> list[sympy.Expr]:
        return [
            mu1 * h * sum(run(h, p, s) * C(i, j, l, h - 1, *last(r, p, s)) for p in range(r, s + 1))
            for l, h, r, s in deeper
        ]

    remark = "The last factor is C(v, l, h - 1, r, p)."
    paper.identity(
        "(12)",
        "The recursion for C_ij",
        stepped(lambda r, p, s: (p, s)),
        [C(i, j, *case) for case in deeper],
        remark,
        mended=stepped(lambda r, p, s: (r, p)),
    )
    pairs = list(product(range(a1 + 1), range(a2 + 1)))
    printed = [weight(l, a1, r, a2) * paths(n1, n2, l, a1, r, a2, v) for l, r in pairs]
    paper.identity(
        "(15)",
        "The transforms before any infection",
        printed,
        [transform((n1, n2, *pair)) for pair in pairs],
    )

    def recursion(i: int, j: int, misprint: bool) -> list[sympy.Expr]:
        sources = list(product(range(n1 + a1 - i + 1), range(n2 + a2 - j + 1)))
        return [
            sum(C(i, j, l, h, r, s) * arrivals(i, j, h, s, misprint) for h, s in sources)
            for l, r in pairs
        ]

    remark = "The transform after an infection in group 2 has the index (h, s - 1)."
    for ref, what, (i, j) in (
        ("(16)", "First line", (n1 - 1, n2)),
        ("(16)", "Second line", (n1, n2 - 1)),
        ("(17)", "The general recursion", (n1 - 1, n2 - 1)),
    ):
        derived = [transform((i, j, *pair)) for pair in pairs]
        paper.identity(
            ref,
            what,
            recursion(i, j, True),
            derived,
            remark * (j < n2),
            mended=recursion(i, j, False),
        )


def section_5(paper: Paper) -> None:
    i, j, zero = 1, 1, sympy.S.Zero

    def escape(i: int, j: int, start: tuple[int, int, int, int]) -> sympy.Expr:
        law = solved(start, None)
        return law.probabilities[law.states.tolist().index([i, j, 0, 0])].expression

    def last_run(p: int) -> sympy.Expr:
        return prod(f(zero, i, j, 0, q) for q in range(1, p + 1))

    paper.identity(
        "(18)",
        "The chance of no infection from (0, s)",
        [mu2**s * factorial(s) * last_run(s) for s in (1, 2, 3)],
        [escape(i, j, (i, j, 0, s)) for s in (1, 2, 3)],
    )
    cases = list(product((1, 2, 3), (0, 1, 2)))

    def chances(whole: bool) -> list[sympy.Expr]:
        return [
            mu1**h
            * mu2**s
            * factorial(h)
            * factorial(s)
            * sum(last_run(p) * paths(i, j, 1, h, p, s, zero, whole) for p in range(s + 1))
            for h, s in cases
        ]

    remark = "l + k is 1 + k, and q runs from i_k to i_(k+1)."
    paper.identity(
        "(19)",
        "The chance of no infection from (h, s)",
        chances(False),
        [escape(i, j, (i, j, *case)) for case in cases],
        remark,
        mended=chances(True),
    )
    sources = [
        pair for pair in product(range(n1 + a1 - i + 1), range(n2 + a2 - j + 1)) if any(pair)
    ]
    flows = (
        infection(1, i + 1, j, h - 1, s) * transform((i + 1, j, h - 1, s), at=zero)
        + infection(2, i, j + 1, h, s - 1) * transform((i, j + 1, h, s - 1), at=zero)
        for h, s in sources
    )
    printed = sum(
        escape(i, j, (i, j, *pair)) * flow for pair, flow in zip(sources, flows, strict=True)
    )
    paper.identity(
        "pi in 5", "The chance that i and j escape", printed, escape(i, j, (n1, n2, a1, a2))
    )


def new_cases(model: Model, betas: tuple[float, ...]) -> list[list[float]]:
    """The law of the new cases, with a row for each number in group 1."""
    law = fadeout.final_size(model.with_parameters(dict(zip(RATES, betas, strict=False))))
    chances = {(state["X1"], state["X2"]): chance for state, chance in law.outcomes}
    return [[chances[5 - i, 5 - j] for j in range(6)] for i in range(6)]


def section_6(paper: Paper, model: Model) -> None:
    X1, X2, Y1, Y2 = model._state_symbols
    paper.example |= {X1: 4, X2: 3, Y1: 1, Y2: 2}
    printed = X2 * (
        model.symbols["beta21"] * Y2 / (X1 + Y2) + model.symbols["beta22"] * Y2 / (X2 + Y2)
    )
    paper.identity(
        "rate in 6",
        "The infection rate in group 2",
        printed,
        model.transitions[1].rate,
        "The tables follow from Y1/(X2 + Y1) beside beta21.",
    )
    for ref, (betas, printed) in TABLES.items():
        paper.table(
            ref, "The final size, by new cases in groups 1 and 2", printed, new_cases(model, betas)
        )
        if ref == "Table 2":
            paper.table(
                f"{ref} at beta22 = 4",
                "The same, at the value that it was computed with",
                printed,
                new_cases(model, (*betas[:3], 4)),
            )
