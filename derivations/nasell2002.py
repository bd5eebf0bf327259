"""Nåsell (2002): SI, SIS, SIR and SIRS with demography and differential mortality."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Matrix, Rational, exp, oo, sqrt

import fadeout
from fadeout._algebra.functions import NormalCdf
from fadeout._model.loading import bundled
from fadeout._papers.paper import Paper
from fadeout._theory import persistence
from fadeout._theory.asymptotics import asymptotic
from fadeout._theory.derivation import Derivation
from fadeout._theory.formula import Formula, as_ratio
from fadeout._theory.generator import forward_equation
from fadeout._theory.limit import Limit, tending
from fadeout._theory.moments import moments

CITATION = (
    "I. Nåsell (2002). Stochastic models of some endemic infections. "
    "Mathematical Biosciences 179, 1-19."
)

N, R0, alpha1, alpha2, delta1, mu, theta, rho = sympy.symbols(
    "N R0 alpha1 alpha2 delta1 mu theta rho", positive=True
)
S, I, R, x1, x2 = sympy.symbols("S I R x1 x2", positive=True)
mu1, gamma1, gamma2 = (delta1 - 1) * mu, (alpha1 - delta1) * mu, (alpha2 - 1) * mu
PARAMETERS = (N, R0, alpha1, alpha2, delta1, mu)

SHORT_CASES = tending((alpha1, oo))
SHORT_IMMUNITY = tending((alpha1, oo), along={alpha2: theta * alpha1})
K = delta1 * (R0 - 1) + 1


def p(*counts: sympy.Expr) -> sympy.Expr:
    """The probability of a state."""
    return sympy.Function("p")(*counts)


@dataclass
class Study:
    """One of the models, with the results that each of them gets."""

    paper: Paper
    kind: str
    title: str

    def __post_init__(self) -> None:
        paper = self.paper
        self.result: Derivation = paper.derive(
            f"The {self.title} model", bundled(f"nasell_{self.kind}")
        )
        paper.accepts = PARAMETERS
        result, self.moments = self.result, dict[str, Formula]()
        assert result.drift is not None and result.noise is not None
        paper.display(
            f"{self.kind}_drift", r"B(\hat{x})", "Drift matrix at the endemic level", result.drift
        )
        paper.display(
            f"{self.kind}_noise",
            r"S(\hat{x})",
            "Noise matrix there, in proportions",
            result.noise / N,
        )
        for moment in moments(result.model, result.states):
            names = "".join(dict.fromkeys(moment.of))
            latex = {
                "mean": rf"\mu_{names}",
                "var": rf"\sigma^2_{names}",
                "cov": rf"\sigma_{{{names}}}",
            }
            formula = result._formulas[moment.name]
            self.moments[moment.name] = self.add(
                moment.name, latex[moment.name.split("_")[0]], formula
            )
        mean, variance, self.ending = (
            self.moments["mean_I"],
            self.moments["var_I"],
            persistence.ingredients(result)[2],
        )
        self.log_q = self.add(
            "log_q1", r"\log q_{\cdot 1}", persistence.log_chance_of_one(mean, variance)
        )
        log_tau = self.add(
            "log_tau_Q", r"\log E(\tau_Q)", persistence.log_normal_time(self.log_q, self.ending)
        )
        self.add("tau_Q", r"E(\tau_Q)", persistence.exponentiated(log_tau))
        self.ratio_squared = replace(variance, form=mean.form**2 / variance.form)

    def add(self, name: str, latex: str, formula: Formula) -> Formula:
        return self.paper.result(
            f"{self.kind}_{name}", latex, formula, f"{formula.meaning}, in the {self.title} model"
        )

    def exact(self, *names: str) -> list[Formula]:
        return [self.moments[name] for name in names]

    def asymptotic_forms(self, limit: Limit, suffix: str = "") -> None:
        for name, formula in self.moments.items():
            self.add(
                f"{name}_asymptotic{suffix}",
                formula.latex or "",
                replace(asymptotic(formula, limit), meaning=self.result._formulas[name].meaning),
            )

    def transition_region(
        self, first: Limit | None, suffix: str = "", last: Limit | None = None
    ) -> Limit:
        """rho: the mean over the deviation of I as R0 tends to 1, between the limits `first` and
        `last`."""
        steps = (*(first.steps if first else ()), (R0, sympy.S.One), *(last.steps if last else ()))
        limit = Limit(steps, first.along if first else ())
        square = asymptotic(self.ratio_squared, limit)
        meaning = "The mean of I over its standard deviation, near the threshold"
        self.add(
            f"rho{suffix}", r"\rho", replace(square, form=sqrt(square.expression), meaning=meaning)
        )
        accepts, self.paper.accepts = self.paper.accepts, (rho, *self.paper.accepts[1:])
        meaning = "The N at which rho, the mean of I over its standard deviation, is reached"
        self.add(
            f"population_needed{suffix}",
            "N",
            replace(square, form=as_ratio(rho**2 * N / square.expression), meaning=meaning),
        )
        self.paper.accepts = accepts
        return limit

    def claim_moments(
        self,
        section: str,
        printed: dict[str, sympy.Expr],
        limit: Limit | None = None,
        at: dict[sympy.Symbol, int] | None = None,
        regime: str = "",
    ) -> None:
        for name, form in printed.items():
            kind, _, of = name.partition("_")
            label = {
                "mean": f"mu_{of}",
                "var": f"sigma_{of}^2",
                "cov": f"sigma_{of.replace('_', '')}",
            }[kind]
            derived, ref = (
                self.moments[name].expression.subs(at or {}),
                f"{label} in {section}{regime}",
            )
            what = f"{self.result._formulas[name].meaning} for {self.title}"
            if limit is None:
                self.paper.identity(ref, what, form, derived)
            else:
                self.paper.leading_order(ref, what, form, derived, limit)

    def claim_chain(
        self, section: str, arrivals: sympy.Expr, leaving: sympy.Expr, ode: Sequence[sympy.Expr]
    ) -> None:
        paper, model = self.paper, self.result.model
        printed = arrivals - leaving * p(*model._state_symbols)
        paper.identity(
            f"forward equation in {section}",
            f"Kolmogorov's equation for {self.title}",
            printed,
            forward_equation(model, p),
        )
        paper.identity(
            f"kappa in {section}", "The total rate", leaving, sum(t.rate for t in model.transitions)
        )
        paper.identity(
            f"ODE in {section}", f"The ODE for {self.title}", ode, list(self.result.ode.values())
        )

    def claim_ending(self, ref: str, section: str, rate: sympy.Expr) -> None:
        self.paper.identity(
            ref, f"The flux into extinction for {self.title}, over p_1", rate, self.ending
        )
        self.paper.identity(
            f"E(tau_Q) in {section}",
            "The mean time, times q_1",
            1 / rate,
            1 / self.ending.expression,
        )

    def claim_rho(self, ref: str, printed: sympy.Expr, limit: Limit, remark: str = "") -> None:
        self.paper.leading_order(
            ref,
            f"The square of rho for {self.title}",
            printed**2,
            self.ratio_squared,
            limit,
            remark,
        )


def reproduce(paper: Paper) -> None:
    paper.example |= {x1: Rational(1, 2), x2: Rational(1, 3), theta: 2, rho: 3, S: 40, I: 20, R: 30}
    si = section_2(paper)
    sis = section_3(paper, si)
    sir = section_4(paper)
    section_5(paper, sis, sir)
    section_6(paper, sis)


def section_2(paper: Paper) -> Study:
    si = Study(paper, "si", "SI")
    result, beta, near = si.result, R0 * delta1 * mu, si.transition_region(None)
    assert result.drift is not None and result.noise is not None and result.covariance is not None
    new, death = (lambda s, i: beta * s * i / (s + i)), mu + mu1
    arrivals = (
        mu * N * p(S - 1, I)
        + mu * (S + 1) * p(S + 1, I)
        + death * (I + 1) * p(S, I + 1)
        + new(S + 1, I - 1) * p(S + 1, I - 1)
    )
    si.claim_chain(
        "2",
        arrivals,
        mu * N + mu * S + death * I + new(S, I),
        [mu * N - new(S, I) - mu * S, new(S, I) - death * I],
    )
    paper.identity("(2.1)", "R0 for SI", beta / (mu + mu1), result["R0"])
    paper.identity(
        "(2.2)",
        "delta_1 is the rate of leaving I, over mu",
        (mu + mu1) / mu,
        si.ending.expression / mu,
    )
    counts = {S: N * x1, I: N * x2}
    ode = Matrix(list(result.ode.values()))
    paper.identity(
        "(2.3)",
        "The ODE for x_1",
        mu - mu * delta1 * R0 * x1 * x2 / (x1 + x2) - mu * x1,
        ode[0].xreplace(counts) / N,
    )
    paper.identity(
        "(2.4)",
        "The ODE for x_2",
        mu * delta1 * R0 * x1 * x2 / (x1 + x2) - mu * delta1 * x2,
        ode[1].xreplace(counts) / N,
    )
    paper.identity(
        "x in 2.2",
        "The endemic level for SI",
        [N / K, N * (R0 - 1) / K],
        si.exact("mean_S", "mean_I"),
    )
    si.claim_ending("(2.5)", "2.3", mu * delta1)
    conditioned_law(paper, si)

    one, A, B = {delta1: 1}, R0 * x1 * x2 / (x1 + x2) ** 2, R0 / (x1 + x2)
    printed = mu * Matrix([[A - B * x2 - 1, A - B * x1], [-A + B * x2, -A + B * x1 - 1]])
    paper.identity(
        "B(x) in 2.4",
        "The Jacobian, with A and B",
        printed,
        ode.jacobian([S, I]).xreplace(counts).subs(one),
    )
    drift = mu / R0 * Matrix([[-((R0 - 1) ** 2) - R0, -1], [(R0 - 1) ** 2, -(R0 - 1)]])
    paper.identity("B in 2.4", "The drift matrix", drift, result.drift.subs(one))
    local = sum(
        (Matrix(t.change) * Matrix(t.change).T * t.rate for t in result.model.transitions),
        sympy.zeros(2),
    )
    printed = mu * Matrix([[1 + x1 + B * x1 * x2, -B * x1 * x2], [-B * x1 * x2, B * x1 * x2 + x2]])
    paper.identity(
        "S(x) in 2.4", "The local covariance", printed, local.xreplace(counts).subs(one) / N
    )
    noise = mu / R0 * Matrix([[2 * R0, -(R0 - 1)], [-(R0 - 1), 2 * (R0 - 1)]])
    paper.identity("S in 2.4", "The noise matrix", noise, result.noise.subs(one) / N)
    sigma = result.covariance.subs(one) / N
    paper.identity(
        "(2.7)",
        "The covariance solves the Lyapunov equation",
        -noise,
        drift * sigma + sigma * drift.T,
    )
    printed = Matrix([[(R0 - 1) ** 2 + R0, -1], [-1, R0 + 1]]) / R0**2
    remark = "Its diagonal entries are exchanged; the variances printed under it are right."
    paper.identity(
        "Sigma in 2.4", "The covariance matrix", printed, sigma, remark, mended=printed[::-1, ::-1]
    )
    at_one = {"mean_S": N / R0, "var_S": (R0 + 1) / R0**2 * N, "mean_I": (R0 - 1) / R0 * N}
    si.claim_moments(
        "2.4", at_one | {"var_I": ((R0 - 1) ** 2 + R0) / R0**2 * N, "cov_S_I": -N / R0**2}, at=one
    )

    printed = (
        mu
        / R0
        * Matrix(
            [[-delta1 * (R0 - 1) ** 2 - R0, -delta1], [delta1 * (R0 - 1) ** 2, -delta1 * (R0 - 1)]]
        )
    )
    paper.identity("B in 2.5", "The drift matrix", printed, result.drift)
    printed = (
        mu / K * Matrix([[2 * K, -delta1 * (R0 - 1)], [-delta1 * (R0 - 1), 2 * delta1 * (R0 - 1)]])
    )
    paper.identity("S in 2.5", "The noise matrix", printed, result.noise / N)
    general = {
        "mean_S": N / K,
        "var_S": ((delta1 * R0 + 1) * R0 * K + delta1 * (delta1 - 1)) / (K**3 * R0) * N,
        "mean_I": (R0 - 1) / K * N,
        "var_I": ((delta1 * (R0 - 1) ** 3 + R0**2) * K + delta1**2 * (R0 - 1) ** 2 * R0)
        / (K**3 * R0)
        * N,
    }
    si.claim_moments("2.5", general)
    si.claim_rho("rho for SI", (R0 - 1) * sqrt(N), near)
    paper.rounded(
        "N in 2.6",
        "The population needed for SI",
        "9",
        paper["si_population_needed"],
        {rho: 3, R0: 2},
    )
    return si


def conditioned_law(paper: Paper, si: Study) -> None:
    """Section 2.3: the law given that the infection has not died out."""
    t, q, dp, p0, q1, beside = sympy.symbols("t q dp p0 q1 q_beside", positive=True)
    paper.example |= {
        t: 1,
        dp: Rational(1, 100),
        q: Rational(1, 50),
        p0: Rational(1, 5),
        q1: Rational(1, 10),
        beside: Rational(1, 40),
    }
    ending = si.ending.expression
    # The quotient rule for q = p/(1 - p0), where p0' = ending*p_1 and p_1 = q1*(1 - p0).
    derived = dp / (1 - p0) + q * ending * q1
    remark = "The factor is q at I = 1 (q1), not q at (s - 1, i) (q_beside)."
    printed = dp / (1 - p0) + mu * delta1 * beside * q
    paper.identity(
        "(2.6)",
        "The equation of the conditioned law",
        printed,
        derived,
        remark,
        mended=printed.subs(beside, q1),
    )
    # Where q does not change, dp is a multiple of p itself.
    decay = sympy.solve(derived, dp)[0] / (q * (1 - p0))
    paper.identity(
        "p(t) in 2.3",
        "The state probabilities from quasi-stationarity",
        q * exp(-mu * delta1 * q1 * t),
        q * exp(decay * t),
    )
    paper.identity(
        "p_0(t) in 2.3",
        "The law of the time to extinction",
        1 - exp(-mu * delta1 * q1 * t),
        1 - exp(decay * t),
    )
    m, sd = si.result["mean_I"], sqrt(si.result["var_I"])
    printed = (
        exp(-(((m - 1) / sd) ** 2) / 2)
        / sqrt(2 * sympy.pi)
        / NormalCdf((m - Rational(1, 2)) / sd)
        / sd
    )
    at_one = exp(si.log_q.expression)
    paper.example[N] = 20
    remark = "It is the truncated normal law at 1. That law has no mass at 0."
    paper.identity("q in 2.3", "The quasi-stationary chance of no case", printed, 0, remark)
    paper.identity(
        "q_1 in 2.3",
        "The same, read as the chance of one case",
        printed,
        at_one,
        assuming="the law is normal in its tail too",
    )


def section_3(paper: Paper, si: Study) -> Study:
    sis = Study(paper, "sis", "SIS")
    sis.asymptotic_forms(SHORT_CASES)
    near, beta, death = sis.transition_region(SHORT_CASES), R0 * alpha1 * mu, mu + mu1
    new = lambda s, i: beta * s * i / (s + i)  # noqa: E731
    arrivals = mu * N * p(S - 1, I) + mu * (S + 1) * p(S + 1, I) + death * (I + 1) * p(S, I + 1)
    arrivals += gamma1 * (I + 1) * p(S - 1, I + 1) + new(S + 1, I - 1) * p(S + 1, I - 1)
    ode = [mu * N - new(S, I) - mu * S + gamma1 * I, new(S, I) - (gamma1 + death) * I]
    sis.claim_chain("3", arrivals, mu * N + mu * S + death * I + gamma1 * I + new(S, I), ode)
    paper.identity("(3.1)", "R0 for SIS", beta / (gamma1 + mu + mu1), sis.result["R0"])
    paper.identity(
        "(3.2)",
        "alpha_1 is the rate of leaving I, over mu",
        (gamma1 + mu + mu1) / mu,
        sis.ending.expression / mu,
    )
    paper.identity(
        "(3.3)",
        "delta_1 is the death rate in I, over mu",
        (mu + mu1) / mu,
        -sympy.Add(*sis.result.ode.values()).diff(I) / mu,
    )
    paper.identity(
        "x in 3",
        "The endemic level for SIS",
        [N / K, N * (R0 - 1) / K],
        sis.exact("mean_S", "mean_I"),
    )
    sis.claim_ending("(3.4)", "3", mu * alpha1)
    printed = {"mean_S": N / K, "var_S": (R0 + 1) / (R0 * K) * N, "mean_I": (R0 - 1) / K * N}
    sis.claim_moments("3", printed | {"var_I": (R0**2 - R0 + 1) / (R0 * K) * N}, SHORT_CASES)
    printed = {"mean_S": N / R0, "var_S": (R0 + 1) / R0**2 * N, "mean_I": (R0 - 1) / R0 * N}
    sis.claim_moments(
        "3",
        printed | {"var_I": (R0**2 - R0 + 1) / R0**2 * N},
        SHORT_CASES,
        {delta1: 1},
        ", delta_1 = 1",
    )
    total = sis.result["var_S"] + sis.result["var_I"] + 2 * sis.result["cov_S_I"]
    paper.identity(
        "S + I in 3",
        "Without differential mortality, the total has variance N",
        N,
        total.subs(delta1, 1),
    )
    sis.claim_rho("rho for SIS", (R0 - 1) * sqrt(N), near)
    names = list(si.moments)
    paper.identity(
        "SIS to SI",
        "SIS without recovery is SI",
        si.exact(*names),
        [f.expression.subs(alpha1, delta1) for f in sis.exact(*names)],
    )

    closed = Study(paper, "closed_sis", "closed SIS")
    printed = {"mean_S": N / R0, "var_S": N / R0, "mean_I": (R0 - 1) / R0 * N, "var_I": N / R0}
    closed.claim_moments("3", printed, regime=", closed")
    closed.claim_rho("rho for closed SIS", (R0 - 1) * sqrt(N), closed.transition_region(None))
    return sis


def three_classes(study: Study, section: str, waning: sympy.Expr) -> None:
    """The forward equation and the ODE of SIR, and with waning of SIRS."""
    beta, death = R0 * alpha1 * mu, mu + mu1
    new = beta * S * I / (S + I + R)
    arrivals = (
        mu * N * p(S - 1, I, R) + mu * (S + 1) * p(S + 1, I, R) + death * (I + 1) * p(S, I + 1, R)
    )
    arrivals += mu * (R + 1) * p(S, I, R + 1) + waning * (R + 1) * p(S - 1, I, R + 1)
    arrivals += new.xreplace({S: S + 1, I: I - 1}) * p(S + 1, I - 1, R) + gamma1 * (I + 1) * p(
        S, I + 1, R - 1
    )
    leaving = mu * N + mu * S + death * I + mu * R + waning * R + new + gamma1 * I
    ode = [
        mu * N - new - mu * S + waning * R,
        new - (gamma1 + death) * I,
        gamma1 * I - (mu + waning) * R,
    ]
    study.claim_chain(section, arrivals, leaving, ode)
    study.claim_ending(f"p_0' in {section}", section, mu * alpha1)


def first_regime(immunity: sympy.Expr) -> dict[str, sympy.Expr]:
    """The moments printed for SIRS as alpha_1 grows, which for alpha_2 = 1 are those for SIR."""
    return {
        "mean_S": N / R0,
        "var_S": alpha1 / (immunity * R0**2) * N,
        "mean_I": immunity * (R0 - 1) / (alpha1 * R0) * N,
        "var_I": (R0 - 1) / R0**2 * N,
        "mean_R": (R0 - 1) / R0 * N,
        "var_R": alpha1 / (immunity * R0**2) * N,
    }


def section_4(paper: Paper) -> Study:
    sir = Study(paper, "sir", "SIR")
    sir.asymptotic_forms(SHORT_CASES)
    near = sir.transition_region(SHORT_CASES)
    sir.transition_region(None, "_threshold_first")
    three_classes(sir, "4", sympy.S.Zero)
    printed = Matrix([alpha1 - (delta1 - 1), R0 - 1, (R0 - 1) * (alpha1 - delta1)]) / (
        R0 * alpha1 - (delta1 - 1)
    )
    paper.identity(
        "x in 4", "The endemic level for SIR", N * printed, sir.exact("mean_S", "mean_I", "mean_R")
    )
    sir.claim_moments("4", first_regime(sympy.S.One), SHORT_CASES)
    simpler = fadeout.derive(bundled("sir")).limit({"alpha": "oo"})
    names = ("mean_S", "mean_I", "var_S", "var_I")
    printed = [simpler[name].subs(simpler.model.symbols["alpha"], alpha1) for name in names]
    paper.leading_order(
        "beta S I/N in 4",
        "The conventional incidence gives the same moments",
        printed,
        sir.exact(*names),
        SHORT_CASES,
    )
    other = paper["sir_rho_threshold_first"].expression ** 2
    sir.claim_rho(
        "rho for SIR",
        sqrt(R0 - 1) * sqrt(N) / alpha1,
        near,
        f"The order matters: with R0 -> 1 first it is {str(other).replace('**', '^')}.",
    )
    needed = paper["sir_population_needed"]
    paper.identity("N in 4", "The population needed for SIR", alpha1**2 * rho**2 / (R0 - 1), needed)
    for number, printed_size in ((2, "81e6"), (20, "4.2e6")):
        at = {alpha1: 3000, rho: 3, R0: number}
        paper.rounded(
            f"N in 4, R0 = {number}",
            "A number that it must exceed",
            printed_size,
            needed,
            at,
            cut=True,
        )
    return sir


def section_5(paper: Paper, sis: Study, sir: Study) -> None:
    sirs = Study(paper, "sirs", "SIRS")
    sirs.asymptotic_forms(SHORT_CASES)
    near = sirs.transition_region(SHORT_CASES)
    three_classes(sirs, "5", gamma2)
    paper.identity(
        "alpha_2 in 5",
        "alpha_2 is the rate of leaving R, over mu",
        (mu + gamma2) / mu,
        -sirs.result.ode["R"].diff(R) / mu,
    )
    printed = Matrix([alpha1 + alpha2 - delta1, (R0 - 1) * alpha2, (R0 - 1) * (alpha1 - delta1)])
    printed *= N / (R0 * alpha1 + K * alpha2 - delta1 * R0)
    paper.identity(
        "x in 5", "The endemic level for SIRS", printed, sirs.exact("mean_S", "mean_I", "mean_R")
    )
    sirs.claim_moments("5", first_regime(alpha2), SHORT_CASES)
    sirs.claim_rho("rho for SIRS", alpha2 / alpha1 * sqrt(R0 - 1) * sqrt(N), near)
    paper.identity(
        "SIRS to SIR",
        "SIRS at alpha_2 = 1 is SIR",
        sir.exact(*sir.moments),
        [f.specialised({alpha2: 1}, {}) for f in sirs.exact(*sir.moments)],
    )
    brief = [tending((alpha2, oo)).of(f.form) for f in sirs.exact(*sis.moments)]
    paper.identity(
        "SIRS to SIS", "SIRS tends to SIS as alpha_2 grows", sis.exact(*sis.moments), brief
    )

    paper.chapter("The SIRS model when immunity is as short as infection")
    paper.accepts = (N, R0, theta, delta1, alpha1, mu)
    sirs.asymptotic_forms(SHORT_IMMUNITY, "_theta")
    near, L = (
        sirs.transition_region(SHORT_IMMUNITY, "_theta"),
        delta1 * (R0 - 1) * theta + theta + R0,
    )
    var_S = (theta + 1) * ((R0 + 1) * theta**2 + R0 * (R0 + 2) * theta + R0)
    var_I = (
        (R0**2 - R0 + 1) * theta**3
        + (R0**3 + R0) * theta**2
        + (R0**3 + R0**2 - R0) * theta
        + R0**2
        - R0
    )
    var_R = (
        R0 * (R0 - 1) * theta**3
        + (R0**3 - R0 + 1) * theta**2
        + R0 * (R0**2 - 2 * R0 + 3) * theta
        + R0
    )
    printed = {
        "mean_S": (theta + 1) / L * N,
        "mean_I": (R0 - 1) * theta / L * N,
        "mean_R": (R0 - 1) / L * N,
        "var_S": var_S / (R0 * theta * (theta + R0) * L) * N,
        "var_I": var_I / (R0 * (theta + R0) * (theta + 1) * L) * N,
        "var_R": var_R / (R0 * theta * (theta + R0) * (theta + 1) * L) * N,
    }
    sirs.claim_moments("5", printed, SHORT_IMMUNITY, regime=", theta")
    brief = [
        tending((theta, oo)).of(paper[f"sirs_{name}_asymptotic_theta"].form) for name in sis.moments
    ]
    paper.identity(
        "theta to SIS",
        "These tend to those of SIS as theta grows",
        [paper[f"sis_{name}_asymptotic"] for name in sis.moments],
        brief,
    )
    sirs.claim_rho("rho for SIRS, theta", sqrt(theta / (theta + 1)) * (R0 - 1) * sqrt(N), near)


def section_6(paper: Paper, sis: Study) -> None:
    """The two conjectures, against the chain itself, well above the transition region."""
    body, times = [], []
    for number in (2, 4):
        at = {"N": 100, "R0": number, "alpha1": 10, "delta1": 1}
        exact = fadeout.extinction(sis.result.model.with_parameters(at), method="exact")
        counts, law = exact.marginals["I"]
        mean, point = float(counts @ law), exact.model._point
        body.append((at, sis.moments["mean_I"].value(point), mean))
        body.append((at, sis.moments["var_I"].value(point), float((counts - mean) ** 2 @ law)))
        times.append((at, exact.approximations["normal"].mean_time, exact.mean_time))
    what = "The normal law fits the body of the quasi-stationary one"
    remark = "Tried for SIS at N = 100, to 5% in the mean and the variance."
    paper.statement(
        "Section 6, first conjecture", what, body, lambda a, b: abs(a / b - 1) < 0.05, remark
    )
    what = "The normal estimate of the time to extinction has the right order"
    remark = "For SIS, against the exact time."
    paper.statement(
        "Section 6, second conjecture", what, times, lambda a, b: 0.1 < a / b < 10, remark
    )
