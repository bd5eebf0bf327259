"""Sections 4 and 6 of Greenwood and Gordillo's chapter: the final size of the general epidemic."""

from itertools import pairwise

import sympy
from sympy import Rational, oo, sqrt

import fadeout
from fadeout import Model, Paper, Section

from .printed import (
    PRINTED,
    I,
    N,
    S,
    a,
    b,
    beta,
    first,
    gamma,
    j,
    k,
    lam,
    m,
    modes,
    n,
    s,
    second,
    theta,
    tolerance,
)  # fmt: skip  # isort: skip


def section_4(paper: Paper, closed: Section) -> None:
    bimodality(paper, closed.model)
    infection, recovery = (rate.subs({beta: lam, gamma: 1}) for rate in closed.rates)
    up = sympy.cancel(infection / (infection + recovery))
    paper.identity("(19)", "The jump chain", [up, 1 - up])
    vaccinated = up.subs({S: n - k - theta * (j - 1), N: n + m})
    remark = "It holds while there are susceptibles, as the text says."
    paper.identity("(20)", "The probability of an infection under vaccination", vaccinated, remark)
    paper.identity("(21)", "The probability of a removal", 1 - vaccinated)
    recursion(paper, closed)

    mean, variance = limiting_diffusion(closed)
    meaning = "Mean of the limiting diffusion, on the clock s = jumps/(2 N^(2/3))"
    closed.display("martin_lof_mean", {"E(Y_s)": mean}, meaning, ref="(24)")
    what = "The limiting diffusion's mean, and the size of its noise"
    paper.identity(
        "(24)",
        what,
        [mean, sqrt(variance)],
        "The chapter has s = t N^(-2/3), so its t must count pairs of jumps.",
    )
    paper.not_checked("above (22)", "that the parity of j - m fixes the new cases")
    paper.not_checked("under (25)", "the hitting time's convergence, and the figures' comparisons")
    paper.not_checked("under (18)", "the diffusion's error of order log(N)/N, which is cited")
    paper.definition("(25)", "the scaled number of index cases")


def limiting_diffusion(closed: Section) -> tuple[sympy.Expr, sympy.Expr]:
    """Its mean, and its variance per unit time."""
    infection, recovery = (rate.subs({beta: lam, gamma: 1}) for rate in closed.rates)
    up = sympy.cancel(infection / (infection + recovery))
    # With N = t^3, the clock s = jumps/(2 N^(2/3)) and Y = I/N^(1/3). Half the jumps infect.
    t = sympy.Symbol("t", positive=True)
    jumps = 2 * t**2 * s
    probability = up.subs({S: N - jumps / 2 - theta * jumps, lam: 1 + a / t}).subs(N, t**3)
    drift, variance = (
        sympy.limit(sympy.cancel(form), t, oo)
        for form in (2 * t * (2 * probability - 1), 8 * probability * (1 - probability))
    )
    return b + sympy.integrate(sympy.expand(drift), s), variance


def bimodality(paper: Paper, closed: Model) -> None:
    """The passage is about R0 > 1, so no case below the threshold is held against it."""
    cases = []
    for number in (2, Rational(3, 2), Rational(6, 5)):
        distribution = fadeout.final_size(
            closed.with_parameters(N=21, beta=str(number))
        ).probabilities
        rising = [before < after for before, after in pairwise([0, *distribution, 0])]
        peaks = sum(bool(up and not onward) for up, onward in pairwise(rising))
        cases.append({n: 20, m: 1, lam: number, modes: peaks})
    paper.statement("always bimodal", "The final size has two modes at any parameters", cases)
    paper.explain(
        "always bimodal",
        "refuted conjecture",
        "The chapter reports only some degree of bimodality, from simulations, and says that it "
        "has no proof. Just above the threshold, the exact distribution has a shoulder but one "
        "mode. For n = 20 it holds at lambda = 1.5 and 2, and fails at 1.2.",
        consequence="None where R0 is well above 1.",
    )


def recursion(paper: Paper, closed: Section) -> None:
    """(22) and (23), for 8 susceptibles and 2 cases without vaccination, in exact arithmetic."""
    susceptible = 8
    cases = 2
    contact = Rational(3, 2)
    size = susceptible + cases
    model = closed.model.with_initial(S=susceptible, I=cases).with_parameters(
        N=size, beta=str(contact)
    )
    distribution = fadeout.final_size(model, arithmetic="exact", laplace=0, timeout=1800)
    total = sympy.Add(*closed.rates).subs({beta: contact, gamma: 1, N: size})
    probability = PRINTED["(20)"].subs({n: susceptible, m: cases, lam: contact, theta: 0})

    def visit(jumps: int, new: int) -> sympy.Expr:
        """W: the probability of passing through a state is the time there, times its total rate."""
        state = (susceptible - new, cases + 2 * new - jumps, jumps - new)
        return distribution.transforms.get(state, 0) * total.subs({S: state[0], I: state[1]})

    def p(new: int, jumps: int) -> sympy.Expr:
        return probability.subs({k: new, j: jumps})

    ends = [cases + 2 * new for new in range(susceptible + 1)]
    paper.identity(
        "(22)",
        "The distribution of the stopping time, for n = 8 and m = 2",
        distribution.probabilities.tolist(),
        read=lambda stopping: [stopping(visit, p, cases, end) for end in ends],
    )
    steps = [(jumps, new) for jumps in range(1, ends[-1] + 1) for new in range(susceptible + 1)]
    paper.identity(
        "(23)",
        "The recursion for W, there too",
        [visit(*step) for step in steps],
        read=lambda going_on: [going_on(visit, p, cases, *step) for step in steps],
    )


def section_6(paper: Paper, closed: Model) -> None:
    paper.definition("(26) and (28)", "the hazard of a contact, and the integrated infectiousness")
    paper.not_checked(
        "(27)",
        "the survival function of a random hazard and the product under (28), which no transition "
        "table gives",
    )
    plain = closed.with_parameters(N=4)
    rows = [("S -> E", "beta*S*I/N"), ("E -> I", "sigma*E"), ("I -> R", "gamma*I")]
    latent = Model(
        states=["S", "E", "I", "R"],
        infected=["E", "I"],
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={**plain.parameters, "sigma": 3},
        initial={"S": "N - 1", "I": 1},
    )
    without, delayed = (
        fadeout.final_size(model, arithmetic="exact", timeout=1800).probabilities.tolist()
        for model in (plain, latent)
    )
    pairs = enumerate(zip(without, delayed, strict=True))
    cases = [{k: new, first: one, second: other} for new, (one, other) in pairs]
    paper.statement(
        "Section 6, latency", "A latent period leaves the final size alone, for N = 4", cases
    )

    contacts = [[float(plain.parameters["beta"] / 4)] * 4] * 4
    by_totals = fadeout.group_final_size(contacts, lambda z: 1 / (1 + z))
    two_stages = fadeout.group_final_size(contacts, lambda z: 1 / (1 + z / 2) ** 2)
    paper.statement(
        "Section 6",
        "The final size follows from the integrated infectiousness",
        [
            {k: new, first: by_totals[new], second: probability, tolerance: 1e-14}
            for new, probability in enumerate(delayed)
        ],
        "Its whole distribution matters: at the same mean, two stages move the probability of no "
        f"new case from {by_totals[0]:.3f} to {two_stages[0]:.3f}.",
    )
