"""Greenwood and Gordillo's review chapter: final sizes, sustained oscillations and bistability."""

from dataclasses import replace
from importlib import resources

import sympy
from sympy import Rational, oo, sqrt

import fadeout
from fadeout._model.loading import bundled
from fadeout._model.model import Model
from fadeout._papers.paper import Paper
from fadeout._theory import branching, oscillations
from fadeout._theory.asymptotics import asymptotic
from fadeout._theory.bifurcation import backward_margin
from fadeout._theory.derivation import Derivation
from fadeout._theory.diffusion import noise_sources
from fadeout._theory.formula import Condition, Formula, Root, as_ratio
from fadeout._theory.limit import tending

CITATION = "P. E. Greenwood and L. F. Gordillo. Stochastic epidemic modeling (a review chapter)."

N, R0, beta, gamma, mu, S, I, s, i = sympy.symbols("N R0 beta gamma mu S I s i", positive=True)
lam, n, m, k, j, theta, a, b, t = sympy.symbols("lambda n m k j theta a b t", positive=True)


def reproduce(paper: Paper) -> None:
    paper.routines = (
        resources.files(__package__).joinpath("routines", "martin_lof.py").read_text("utf-8")
    )
    paper.example |= {
        S: 7,
        I: 2,
        s: Rational(1, 15),
        i: Rational(1, 800),
        lam: Rational(3, 2),
        a: 1,
        b: 1,
    }
    paper.example |= {n: 10, m: 1, k: 3, j: 5, theta: Rational(1, 2)}
    closed = paper.derive("The general epidemic", bundled("closed_sir").with_parameters(beta=2))
    example_2(paper, closed)
    section_4(paper, closed)
    endemic = paper.derive("SIR with demography", bundled("childhood_sir"))
    example_3(paper, endemic)
    section_5(paper, endemic)
    section_6(paper, closed.model)
    section_7(paper, paper.derive("A leaky vaccine", bundled("leaky_vaccine")))
    paper.ledger.sort(
        key=lambda entry: (0, int(entry.ref[1:-1])) if entry.ref[0] == "(" else (1, 0)
    )


def example_2(paper: Paper, closed: Derivation) -> None:
    infection, recovery = (transition.rate for transition in closed.model.transitions)
    new = beta * S * I / N
    paper.identity("(4)", "The chance of an infection, over dt", new, infection)
    paper.identity("(5)", "The chance of none, less 1, over dt", -new, -infection)
    paper.identity("(6)", "The rate of infection", new, infection)
    paper.identity("(7)", "The rate of recovery", gamma * I, recovery)
    paper.identity(
        "(8)",
        "The total rate",
        (new + gamma) * I,
        infection + recovery,
        "It has one I too many.",
        mended=(beta * S / N + gamma) * I,
    )
    paper.identity("(9)", "The mean increment of S", -new, closed.ode["S"])
    paper.identity("(10)", "The mean increment of I", new - gamma * I, closed.ode["I"])
    paper.identity(
        "(11)",
        "The ODE for S, with beta for beta/N",
        -beta * S * I,
        closed.ode["S"].subs(beta, beta * N),
    )
    paper.identity(
        "(12)", "The ODE for I", beta * S * I - gamma * I, closed.ode["I"].subs(beta, beta * N)
    )
    paper.identity(
        "R0 in Example 2",
        "R0",
        beta / gamma,
        paper.result("closed_R0", "R_0", closed._formulas["R0"]),
    )
    assert closed._invasion is not None and closed._disease_free is not None
    chance = sympy.Max(0, branching.major_outbreak_formula(closed._invasion, closed._disease_free))
    paper.result(
        "major_outbreak",
        "p",
        replace(closed._formulas["R0"], caveat=branching.CAVEAT),
        "Chance that one case starts a major outbreak",
        chance,
    )


def section_4(paper: Paper, closed: Derivation) -> None:
    infection, recovery = (
        transition.rate.subs({beta: lam, gamma: 1}) for transition in closed.model.transitions
    )
    up = sympy.cancel(infection / (infection + recovery))
    paper.identity(
        "(19)", "The jump chain", [lam * S / (lam * S + N), N / (lam * S + N)], [up, 1 - up]
    )
    left = n - k - theta * (j - 1)
    printed = lam * left / (lam * left + n + m)
    derived = up.subs({S: sympy.Max(0, left), N: n + m})
    paper.example[theta] = 2
    paper.identity(
        "(20)",
        "The chance of an infection under vaccination",
        printed,
        derived,
        "The susceptibles must be max(0, n - k - theta (j - 1)), or the chance goes negative.",
    )
    paper.identity(
        "(21)",
        "The chance of a removal, without vaccination",
        1 - printed.subs(theta, 0),
        1 - up.subs({S: n - k, N: n + m}),
    )

    # The recursion as printed, in exact arithmetic, against the chain itself.
    at = {n: 8, m: 2, lam: Rational(3, 2), theta: 0}
    W, law = {0: sympy.S.One}, []
    for step in range(1, 2 * 8 + 2 + 1):
        p = {cases: printed.subs(at).subs(k, cases) for cases in range(-1, 10)}
        if step >= 2 and step % 2 == 0:
            law.append(W.get(step // 2 - 1, 0) * (1 - p[step // 2 - 1]))
        W = {
            c: W.get(c - 1, 0) * p[c - 1] + W.get(c, 0) * (1 - p[c])
            for c in range(9)
            if 2 * c > step - 2
        }
    model = closed.model._replace(initial={"S": 8, "I": 2}).with_parameters(N=10, beta="3/2")
    exact = fadeout.final_size(model, arithmetic="exact").probabilities.tolist()
    paper.identity("(22)", "The law of the stopping time, for n = 8 and m = 2", law, exact)
    paper.identity("(23)", "The recursion loses no mass", sum(law), sum(exact))

    # With N = t^3, the clock s = jumps/(2 N^(2/3)) and Y = I/N^(1/3). Half the jumps are
    # infections.
    jumps = 2 * t**2 * s
    chance = up.subs({S: N - jumps / 2 - theta * jumps, lam: 1 + a / t}).subs(N, t**3)
    drift, variance = (
        tending((t, oo)).of(as_ratio(form)).expression
        for form in (2 * t * (2 * chance - 1), 8 * chance * (1 - chance))
    )
    mean = b + sympy.integrate(sympy.expand(drift), s)
    paper.display(
        "martin_lof_mean",
        "E(Y_s)",
        "Mean of the limiting diffusion, on the clock s = jumps/(2 N^(2/3))",
        mean,
    )
    paper.identity(
        "(24)",
        "The limiting diffusion's mean, and its variance per unit time",
        [b + a * s - (1 + 2 * theta) * s**2 / 2, 2],
        [mean, variance],
        "Its clock is jumps/(2 N^(2/3)).",
    )
    falling = fadeout.final_size(closed.model.with_parameters(N=21, beta="1/2")).probabilities
    modes = 1 + sum(
        falling[at - 1] < falling[at] >= [*falling, 0][at + 1] for at in range(1, len(falling))
    )
    paper.statement(
        "always bimodal",
        "The final size has two modes at any parameters",
        [({n: 20, m: 1, lam: 0.5}, 2, modes)],
        lambda said, found: said == found,
    )


def example_3(paper: Paper, endemic: Derivation) -> None:
    assert endemic._flow is not None
    birth, death, infection, removal = (transition.rate for transition in endemic.model.transitions)
    contact = R0 * (gamma + mu)
    new = contact * S * I / N
    remark = "Deaths are mu S and mu R, and infection is one jump of S and I together."
    paper.identity(
        "Table 1",
        "The rate at which S falls",
        new + mu * N,
        infection + death,
        remark,
        mended=new + mu * S,
    )
    paper.identity(
        "(13)",
        "The rates of birth and of death",
        [mu * N, mu * N],
        [birth, death],
        "Susceptibles die at the rate mu S.",
    )
    paper.identity("(14)", "The rate of infection", new, infection)
    paper.identity("(15)", "The rate of leaving I", (gamma + mu) * I, removal)
    sources = list(noise_sources(endemic._flow, endemic._flow.rates).values())
    paper.identity(
        "(16)",
        "The increment of S: its mean, and the variances of Z1 and Z2",
        [mu * (N - S) - new, mu * (N + S), new],
        [endemic.ode["S"], *sources[:2]],
    )
    paper.identity(
        "(17)",
        "The increment of I: its mean, and the variance of Z3",
        [new - (gamma + mu) * I, gamma + mu],
        [endemic.ode["I"], sources[2]],
        "The variance has a factor I.",
    )
    shares = {S: N * s, I: N * i}
    drifts = [change.xreplace(shares) / N for change in endemic.ode.values()]
    squares = [sympy.factor(rate.xreplace(shares) / N**2) for rate in sources]
    printed = [mu * (1 + s), contact * s * i, (gamma + mu) * i]
    means = [mu * (1 - s) - contact * s * i, contact * s * i - (gamma + mu) * i]
    remark = "Each G needs a factor 1/sqrt(N)."
    paper.identity(
        "(18)",
        "The diffusion: its drift and the squares of its G",
        [means, printed],
        [drifts, squares],
        remark,
        mended=[means, [g / N for g in printed]],
    )
    paper.display(
        "diffusion",
        "",
        "The diffusion approximation, in counts",
        {f"d{x}": step for x, step in endemic.diffusion.items()},
    )
    paper.display(
        "noise_sizes",
        "",
        "Its noises in proportions",
        {f"G_{at}": sqrt(g) for at, g in enumerate(squares, 1)},
    )
    paper.identity("R0 in Example 3", "R0", contact / (gamma + mu), endemic["R0"])


def section_5(paper: Paper, endemic: Derivation) -> None:
    for name, latex in (
        ("mean_S", r"\hat{S}"),
        ("mean_I", r"\hat{I}"),
        ("var_I", r"\operatorname{Var}(I)"),
    ):
        paper.result(name, latex, endemic._formulas[name])
    answer = oscillations.response(endemic, "I")
    peak = oscillations.peak_formula(answer) if answer else None
    assert answer is not None and peak is not None
    for formula in (oscillations.spectrum_formula(answer), peak, *oscillations.multiscale(answer)):
        paper.result(
            formula.name,
            formula.latex or "",
            formula,
            positional=[answer.frequency] * formula.name.startswith("spectrum"),
        )
    paper.result(
        "period",
        "T",
        peak,
        "Period of the oscillations at the spectrum's peak",
        2 * sympy.pi / peak.symbol,
    )
    leading = asymptotic(paper["amplitude_var_I"], tending((gamma, oo)))
    paper.result("amplitude_var_I_asymptotic", r"\operatorname{Var}(A)", leading)

    # The sinusoids' spectrum is two Lorentzians, at plus and minus the carrier.
    carrier, decay = paper["carrier_frequency"].expression, paper["amplitude_decay"].expression
    printed = leading.expression * (1 / decay + decay / (decay**2 + 4 * carrier**2))
    exact = paper["spectrum_I"].expression.subs(answer.frequency, carrier)
    paper.leading_order(
        "Section 5",
        "Sinusoids with Ornstein-Uhlenbeck amplitudes match the spectrum at its carrier",
        printed,
        exact,
        tending((gamma, oo)),
    )


def section_6(paper: Paper, closed: Model) -> None:
    plain = closed.with_parameters(N=4)
    rows = [("S -> E", "beta*S*I/N"), ("E -> I", "sigma*E"), ("I -> R", "gamma*I")]
    latent = plain._replace(
        states=["S", "E", "I", "R"],
        infected=["E", "I"],
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={**plain.parameters, "sigma": 3},
    )
    laws = [
        fadeout.final_size(model, arithmetic="symbolic").probabilities.tolist()
        for model in (plain, latent)
    ]
    paper.identity(
        "Section 6, latency", "A latent period leaves the final size alone, for N = 4", *laws
    )
    contacts = [[0.5] * 4] * 4
    by_totals = fadeout.group_final_size(contacts, lambda z: 1 / (1 + z))
    cases = (
        ({k: at}, by_totals[at], float(law.subs(plain._point))) for at, law in enumerate(laws[1])
    )
    two_stages = fadeout.group_final_size(contacts, lambda z: 1 / (1 + z / 2) ** 2)
    remark = (
        "Its whole law matters: at the same mean, two stages move the chance of no new case from "
        f"{by_totals[0]:.3f} to {two_stages[0]:.3f}."
    )
    paper.statement(
        "Section 6",
        "The final size follows from the integrated infectiousness",
        cases,
        lambda x, y: abs(x - y) < 1e-14,
        remark,
    )


def section_7(paper: Paper, vaccine: Derivation) -> None:
    level, number = vaccine._formulas["mean_I"], vaccine._formulas["R0"]
    assert (
        vaccine._equilibrium is not None
        and vaccine._flow is not None
        and level.domain.root is not None
    )
    paper.result("vaccinated_R0", "R_0", number, "Reproduction number under vaccination")
    margin = backward_margin(number, vaccine._equilibrium, vaccine._flow.infected, beta)
    paper.result(
        "backward_margin",
        "m",
        replace(number, caveat=""),
        "Positive just when the bifurcation at R0 = 1 is backward",
        margin,
    )
    roots = {}
    for name, rank, meaning in (
        ("saddle_I", 0, "at the saddle"),
        ("endemic_I", 1, "at the stable endemic level"),
    ):
        root = Root(
            sympy.Symbol(f"{name}_star", positive=True),
            level.domain.root.coefficients,
            rank,
            required=True,
        )
        sign = 2 * rank - 1
        c0, c1, c2 = (term.expression for term in root.coefficients)
        turn = 1 if c2.subs(level.domain.point) > 0 else -1
        root = replace(
            root,
            radical=sympy.factor_terms(
                (-turn * c1 + sign * sqrt(sympy.factor(c1**2 - 4 * c0 * c2))) / (2 * turn * c2)
            ),
        )
        domain = replace(number.domain, root=root, conditions=(Condition(as_ratio(root.symbol)),))
        roots[name] = sympy.S(root.radical).subs(vaccine.model._point)
        paper.result(
            name,
            rf"I_{{{'-+'[rank]}}}",
            Formula(name, f"Number infected {meaning}, with a leaky vaccine", root.symbol, domain),
        )

    at = dict(vaccine.model.parameters)
    stable = len(vaccine.levels)
    paper.statement(
        "Section 7, bistability",
        "Below R0 = 1 there can be two stable levels",
        [(at, 2, stable)],
        lambda said, found: said == found and vaccine.values["R0"] < 1,
    )
    chances = {}
    for size in (200, 400, 800):
        scale = size / at["N"]
        saddle = {level.domain.root.symbol: roots["saddle_I"], **vaccine.model._point}
        V, I = (
            round(scale * vaccine._equilibrium.levels[state].expression.subs(saddle))
            for state in (1, 2)
        )
        start = vaccine.model._replace(initial={"S": size - V - I, "V": V, "I": I}).with_parameters(
            N=size
        )
        chances[size] = fadeout.final_size(
            start, reach=round(float(scale * roots["endemic_I"]))
        ).reached
    paper.tendency(
        "Section 7", "From the saddle, the chance of reaching the endemic level", 0.5, chances, "N"
    )
