"""What each of Nåsell's models gets: its moments, its time to extinction and its rho."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy import oo, sqrt

from fadeout import Paper, Section

from ..tables import table
from .printed import PRINTED, R0, N, alpha1, alpha2, delta1, mu, p, p1, q1, rho

PARAMETERS = (N, R0, alpha1, alpha2, delta1, mu)
SHORT_CASES = {alpha1: oo}
THRESHOLD = {R0: 1}

Steps = dict[sympy.Symbol, Any]


@dataclass(frozen=True)
class Moment:
    name: str
    label: str  # in the ledger
    latex: str
    meaning: str


def moments_of(states: Sequence[str]) -> list[Moment]:
    means = [Moment(f"mean_{X}", f"mu_{X}", rf"\mu_{X}", f"Mean of {X}") for X in states]
    variances = [
        Moment(f"var_{X}", f"sigma_{X}^2", rf"\sigma^2_{X}", f"Variance of {X}") for X in states
    ]
    covariances = [
        Moment(f"cov_{X}_{Y}", f"sigma_{X}{Y}", rf"\sigma_{{{X}{Y}}}", f"Covariance of {X} and {Y}")
        for X, Y in combinations(states, 2)
    ]
    return [*means, *variances, *covariances]


@dataclass(frozen=True)
class Study:
    """One model. `kind` starts its results' names, and `number` is its section of the paper."""

    paper: Paper
    section: Section
    kind: str
    title: str
    number: str

    @property
    def moments(self) -> list[Moment]:
        return moments_of(self.section.model.states)

    @property
    def equilibrium(self) -> list[sympy.Expr]:
        return [self.section[f"mean_{X}"] / N for X in self.section.model.states]

    def add_moments(
        self, steps: Steps | None = None, suffix: str = "", along: Steps | None = None
    ) -> None:
        source = self.section.limit(steps, along=along) if steps else self.section
        for moment in self.moments:
            name = f"{self.kind}_{moment.name}{suffix}"
            meaning = self.about(moment.meaning, steps, along)
            source.result(name, moment.latex, moment.name, meaning, ref=f"Section {self.number}")

    def about(self, meaning: str, steps: Steps | None = None, along: Steps | None = None) -> str:
        if steps:
            meaning += ", as " + " and then ".join(f"{x} -> {end}" for x, end in steps.items())
        if along:
            meaning += ", with " + " and ".join(f"{x} = {path}" for x, path in along.items())
        return f"{meaning}, in the {self.title} model"

    def add_rho(
        self,
        steps: Steps,
        suffix: str = "",
        along: Steps | None = None,
        others: Sequence[sympy.Symbol] = PARAMETERS[1:],
    ) -> sympy.Expr:
        """rho in a limit that takes R0 to 1, and the N that it asks for, which is returned."""
        near = self.section.limit(steps, along=along)
        ref = f"Section {self.number}"
        square = near["rho_squared"]
        meaning = self.about("The mean of I over its standard deviation", steps, along)
        near.result(
            f"{self.kind}_rho{suffix}", r"\rho", sqrt(square), meaning, ref=ref, like="rho_squared"
        )
        meaning = self.about(
            "The N at which the mean of I is rho standard deviations", steps, along
        )
        name = f"{self.kind}_population_needed{suffix}"
        size = rho**2 * N / square
        return near.result(
            name, "N", size, meaning, ref=ref, like="rho_squared", arguments=(rho, *others)
        )

    def claim_chain(self) -> None:
        paper = self.paper
        section = self.section
        place = self.number
        what = f"Kolmogorov's equation for {self.title}"
        paper.identity(f"forward equation in {place}", what, section.forward_equation(p))
        paper.identity(f"kappa in {place}", "The total rate", sum(section.rates))
        paper.identity(f"ODE in {place}", f"The ODE for {self.title}", section.ode)

    def claim_ending(self, ref: str, place: str) -> None:
        rate = self.section["ending_rate"]
        self.paper.identity(ref, f"The flux into extinction for {self.title}", rate * p1)
        self.paper.identity(f"E(tau_Q) in {place}", "The mean time to extinction", 1 / (rate * q1))

    def claim_moments(
        self,
        place: str,
        limit: Steps | None = None,
        along: Steps | None = None,
        given: Steps | None = None,
    ) -> None:
        """Each moment that is printed at that place."""
        source = self.section.given(given) if given else self.section
        for moment in self.moments:
            ref = f"{moment.label} in {place}"
            what = f"{moment.meaning} for {self.title}"
            if ref not in PRINTED:
                continue
            if limit:
                self.paper.leading_order(ref, what, source[moment.name], limit, along=along)
            else:
                self.paper.identity(ref, what, source[moment.name])

    def claim_rho(
        self, ref: str, steps: Steps, along: Steps | None = None, remark: str = ""
    ) -> None:
        what = f"rho for {self.title}, compared by its square"
        square = self.section["rho_squared"]
        self.paper.leading_order(
            ref, what, square, steps, remark, along=along, read=lambda form: form**2
        )


def study(paper: Paper, kind: str, title: str, number: str) -> Study:
    """Derive a model, and add the results that need no limit."""
    section = paper.derive(f"The {title} model", table(f"nasell_{kind}"), PARAMETERS)
    case_study = Study(paper, section, kind, title, number)
    section.display(
        f"{kind}_drift", {r"B(\hat{x})": section.drift}, "Drift matrix at the endemic equilibrium"
    )
    section.display(
        f"{kind}_noise", {r"S(\hat{x})": section.noise / N}, "Noise matrix there, in proportions"
    )
    case_study.add_moments()
    time = "mean time to extinction from quasi-stationarity"
    for name, latex, quantity, meaning in (
        (
            "log_q1",
            r"\log q_{\cdot 1}",
            "log_q1",
            "Logarithm of the quasi-stationary probability that exactly one is infected",
        ),
        ("log_tau_Q", r"\log E(\tau_Q)", "log_tau", f"Logarithm of the {time}"),
        ("tau_Q", r"E(\tau_Q)", "tau", f"The {time}"),
    ):
        section.result(
            f"{kind}_{name}",
            latex,
            quantity,
            case_study.about(meaning),
            ref="Section 2.3",
            origin="assumed",
        )
    section.define("rho_squared", section["mean_I"] ** 2 / section["var_I"], like="var_I")
    return case_study
