"""Lindholm and Britton (2007): persistence in a population split into sub-communities."""

from dataclasses import replace
from importlib import resources

import sympy
from sympy import Matrix, Rational, exp, harmonic, log, oo, sqrt

from fadeout._algebra.functions import NormalCdf, log1p
from fadeout._algebra.functions import NormalPdf as phi
from fadeout._algebra.linear import solve_lyapunov
from fadeout._algebra.ratio import Field
from fadeout._chains.exactly import solve_exactly
from fadeout._chains.outbreak import outbreak_of
from fadeout._model.model import Model
from fadeout._papers.paper import Paper
from fadeout._theory import persistence
from fadeout._theory.branching import CAVEAT as BRANCHING
from fadeout._theory.branching import major_outbreak_formula
from fadeout._theory.derivation import Derivation
from fadeout._theory.formula import Condition, Formula, as_ratio
from fadeout._theory.limit import tending

CITATION = (
    "M. Lindholm and T. Britton (2007). Endemic persistence or disease extinction: the effect of "
    "separation into sub-communities. Theoretical Population Biology 72, 253-263."
)
HEURISTIC = (
    "It treats whole communities as endemic or not, and may miss by a factor of two or more."
)

n, R0, alpha, mu, k, eps = sympy.symbols("n R0 alpha mu k eps", positive=True)
c, tau_n, tau_R, tau_1, x, t = sympy.symbols("c tau_n tau_R tau_1 x t", positive=True)
X1, Y1, X2, Y2, Z = sympy.symbols("X1 Y1 X2 Y2 Z", positive=True)
MEASLES = {"n": 50_000, "R0": 14, "alpha": 3500, "mu": 1, "eps": "1/100"}
beta, K = R0 * alpha * mu, mu * n * R0 * (1 - 1 / R0) ** 2


def _table(members: dict[int, str], number: object, **more: object) -> Model:
    """Table 1, for communities that each have `members[j]` infected in the others."""
    rows = [
        {"event": event, "jump": jump, "rate": rate}
        for j, others in members.items()
        for event, jump, rate in (
            ("birth", f"-> X{j}", "mu*n"),
            ("death", f"X{j} ->", f"mu*X{j}"),
            (
                "infection",
                f"X{j} -> Y{j}",
                f"beta*X{j}*(Y{j} + eps*({others}))/(n*(1 + eps*({number} - 1)))",
            ),
            ("recovery or death", f"Y{j} ->", f"alpha*mu*Y{j}"),
        )
    ]
    infected = [f"Y{j}" for j in members]
    return Model(
        name=f"SIR in {number} sub-communities",
        states=[f"{state}{j}" for j in members for state in "XY"],
        size="n",
        infected=infected,
        transitions=rows,
        parameters=MEASLES | more,
        definitions={"beta": "R0*alpha*mu"},
        observables={"Y": " + ".join(infected)} if len(members) > 1 else {},
    )


def communities(number: int) -> Model:
    """The paper's model with `number` sub-communities of size n."""
    everyone = range(1, number + 1)
    return _table(
        {j: " + ".join(f"Y{u}" for u in everyone if u != j) or "0" for j in everyone}, number
    )


def one_among_many() -> Model:
    """One of k communities, with Z infected in the others."""
    return _table({1: "Z"}, "k", k=3, Z=1)


def community_chain(number: int, immunity: bool) -> Model:
    """Whole communities as individuals: the chain (21), or with `immunity` the chain (23)."""
    rows = [
        ("S -> I", "c*S*I"),
        *([("I -> R", "I/tau_n"), ("R -> S", "R/tau_R")] if immunity else [("I -> S", "I/tau_n")]),
    ]
    return Model(
        states=["S", "I", "R"],
        infected=["I"],
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={"c": 400, "tau_n": "1/250", "tau_R": "1/15"},
        initial={"I": number},
    )


def mean_time(chain: Model, **start: int) -> sympy.Expr:
    started = chain._replace(initial=start) if start else chain
    return solve_exactly(outbreak_of(started, None), {}).mean_duration.expression


def reproduce(paper: Paper) -> None:
    paper.routines = (
        resources.files(__package__).joinpath("routines", "communities.py").read_text("utf-8")
    )
    paper.symbols |= {"tau_n": r"\tau_n", "tau_1": r"\tau(1)"}
    paper.example |= {
        k: 2,
        c: 400,
        tau_n: Rational(1, 250),
        tau_R: Rational(1, 15),
        x: Rational(1, 2),
        t: 1,
    }
    paper.example |= {X1: 3000, Y1: 10, X2: 4000, Y2: 20, Z: 20}
    one = paper.derive("One community", communities(1))
    paper.accepts = (n, R0, alpha, mu)
    section_2(paper, one)
    two = paper.derive("Sub-communities (the table is for k = 2)", communities(2))
    paper.accepts = (n, R0, alpha, mu, k, eps)
    by_symmetry(paper, one, two)
    section_3(paper, one)
    section_4(paper)


def section_2(paper: Paper, one: Derivation) -> None:
    paper.identity("(1)", "R0", beta / (mu * alpha), one["R0"])
    mean, variance, ending = persistence.ingredients(one)
    level = paper.result(
        "mean_X", r"n\hat{x}", one._formulas["mean_X1"], "Mean number susceptible in a community"
    )
    mean = paper.result("mean_Y", r"\mu_Y", mean, "Mean number infected in a community")
    paper.identity("(3)", "The endemic level", [n / R0, n / alpha * (1 - 1 / R0)], [level, mean])
    paper.identity("(4)", "The rate at which a last case ends", mu * alpha, ending)
    paper.result(
        "var_X",
        r"\sigma_X^2",
        one._formulas["var_X1"],
        "Variance of the number susceptible in a lone community",
    )
    paper.result(
        "cov_X_Y",
        r"\sigma_{XY}",
        one._formulas["cov_X1_Y1"],
        "Its covariance with the number infected",
    )
    variance = paper.result(
        "var_Y", r"\sigma_Y^2", variance, "Variance of the number infected in a lone community"
    )
    log_q = paper.result(
        "log_q1", r"\log q_{\cdot,1}", persistence.log_chance_of_one(mean, variance)
    )
    q = paper.result("q1", r"q_{\cdot,1}", persistence.exponentiated(log_q))
    log_tau = paper.result(
        "log_tau_n_normal", r"\log \tau_n", persistence.log_normal_time(log_q, ending)
    )
    tau = paper.result("tau_n_normal", r"\tau_n", persistence.exponentiated(log_tau))
    geometric = paper.result("tau_n_geometric", r"\tau_n", persistence.geometric_time(mean, ending))

    m, sd = n * (R0 - 1) / (alpha * R0), sqrt(n) / R0 * sqrt(R0 - 1 + R0**2 / alpha)
    tail, normal = (
        phi((m - 1) / sd) / NormalCdf((m - Rational(1, 2)) / sd),
        "the law is normal in its tail too",
    )
    paper.identity("(7)", "q_1 from the truncated normal law", tail / sd, q, assuming=normal)
    paper.identity("(8)", "The mean and the deviation of Y", [m, sd**2], [mean, variance])
    paper.identity(
        "(9)", "tau_n from the truncated normal law", sd / (mu * alpha) / tail, tau, assuming=normal
    )
    childhood = tending((alpha, oo), along={n: alpha ** Rational(5, 2)})
    paper.leading_order("(10)", "q_1, far from zero", phi(m / sd) / sd, q, childhood)

    # The leading forms keep the leading variance, inside the exponent too.
    v = tending((alpha, oo)).of(variance.form).expression
    form = (
        log(2 * sympy.pi * v) / 2
        + as_ratio(mean.expression**2 / (2 * v)).expression
        - log(ending.expression)
    )
    caveat = f"It needs n/alpha^2 to be large and n*R0^2/alpha^3 to be small. {persistence.NORMAL}"
    log_far = paper.result(
        "log_tau_n_large_alpha", r"\log \tau_n", replace(log_tau, caveat=caveat), form=form
    )
    far = paper.result("tau_n_large_alpha", r"\tau_n", persistence.exponentiated(log_far))
    remark = "It also needs n R0^2/(2 alpha^3) to be small."
    printed = R0 / sqrt(2 * sympy.pi * n * (R0 - 1)) * exp(-n * (R0 - 1) / (2 * alpha**2))
    paper.leading_order("(11)", "q_1 for a large alpha", printed, q, childhood, remark)
    paper.leading_order(
        "(12)", "tau_n for a large alpha", 1 / (mu * alpha * printed), tau, childhood, remark
    )
    paper.identity(
        "(13)",
        "tau_n from a geometric law",
        n * (R0 - 1) / (mu * alpha**2 * R0),
        geometric,
        assuming="the law is geometric",
    )

    sizes = range(2, 6)
    apart = [mean_time(community_chain(size, immunity=False)).subs(c, 0) for size in sizes]
    paper.identity(
        "(14)",
        "tau(0), for k = 2 to 5",
        [tau_n * harmonic(size) for size in sizes],
        apart,
        assuming=(
            "each community starts in its own quasi-stationary law, which is not the start of "
            "Proposition 1"
        ),
    )
    together = communities(3).with_parameters(eps=1)
    infection = sympy.Add(*(t.rate for t in together.transitions if t.event == "infection")).subs(
        eps, 1
    )
    totals = [sum(together.symbols[f"{state}{j}"] for j in (1, 2, 3)) for state in "XY"]
    paper.identity(
        "(15)",
        "At eps = 1, three communities are one of size 3n",
        one.model.transitions[2].rate.xreplace({X1: totals[0], Y1: totals[1], n: 3 * n}),
        infection,
    )

    def gain(time: Formula) -> sympy.Expr:
        """tau(0)/tau(1)."""
        return harmonic(k) * time.expression / time.expression.subs(n, k * n)

    paper.identity("(16)", "tau(0)/tau(1), given (13)", harmonic(k) / k, gain(geometric))
    cases = (({k: size}, 1, gain(geometric).subs(k, size)) for size in range(2, 21))
    paper.statement(
        "(17)", "tau(0) < tau(1), given (13)", cases, lambda bound, ratio: ratio < bound
    )
    printed = harmonic(k) / sqrt(k) * exp(-n * (R0 - 1) / (2 * alpha**2) * (k - 1))
    paper.identity("(18)", "tau(0)/tau(1), given (12)", printed, gain(far))


def by_symmetry(paper: Paper, one: Derivation, two: Derivation) -> None:
    """The variances for any k. Fluctuations split into their mean over the communities, for which
    the others' Z moves by (k - 1) times one's own Y, and departures from it, for which Z moves by
    -Y."""
    model, level = (
        one_among_many(),
        {X1: one["mean_X1"], Y1: one["mean_Y1"], Z: (k - 1) * one["mean_Y1"]},
    )
    ode = sum((Matrix(t.change) * t.rate for t in model.transitions), sympy.zeros(2, 1))
    noise = sum(
        (Matrix(t.change) * Matrix(t.change).T * t.rate for t in model.transitions), sympy.zeros(2)
    )
    own, others = ode.jacobian([X1, Y1]), sympy.zeros(2, 1).row_join(ode.diff(Z))
    field = Field.of([n, R0, alpha, mu, k, eps])

    def variance(response: sympy.Expr) -> sympy.Expr:
        matrices = (
            [[field(e) for e in row] for row in m.xreplace(level).tolist()]
            for m in (own + response * others, noise)
        )
        return solve_lyapunov(*matrices)[1][1].expression

    common, departure, base = variance(k - 1), variance(-1), one._formulas["var_Y1"]
    limits = [Condition(1 - eps, strict=False), Condition(k - 1, strict=False)]
    base = replace(
        base, domain=replace(base.domain, point={**base.domain.point, k: 3}).requiring(limits)
    )
    found = {
        "var_Yj": (
            r"\operatorname{Var}(Y_j)",
            "Variance of the number infected in one of k communities",
            (common + (k - 1) * departure) / k,
        ),
        "cov_YiYj": (
            r"\operatorname{Cov}(Y_i, Y_j)",
            "Covariance of the numbers infected in two of them",
            (common - departure) / k,
        ),
        "var_total": (
            r"\operatorname{Var}(Y)",
            "Variance of the number infected in all of them",
            k * common,
        ),
    }
    results = [
        paper.result(name, latex, base, meaning, as_ratio(form))
        for name, (latex, meaning, form) in found.items()
    ]

    printed = beta / n / (n * (1 + eps * (k - 1))) * X1 * (Y1 + eps * Z)
    paper.identity(
        "Table 1",
        "The infection rate",
        printed,
        model.transitions[2].rate,
        "It has one factor 1/n, as (2) and R0 need.",
        mended=n * printed,
    )
    force = beta / (1 + eps) * X1 / n * (Y1 + eps * Y2) / n
    paper.identity(
        "(2)",
        "The ODE, for k = 2",
        [mu - force - mu * X1 / n, force - alpha * mu * Y1 / n],
        [two.ode[name] / n for name in ("X1", "Y1")],
    )
    paper.identity(
        "R0 in 2",
        "R0 and the level do not depend on eps, for k = 2",
        [R0, one["mean_Y1"]],
        [two["R0"], two["mean_Y1"]],
    )
    full = [two[name] for name in ("var_Y1", "cov_Y1_Y2", "var_Y")]
    paper.identity(
        "symmetry",
        "Beyond the paper: the variances by symmetry, against the full solve for k = 2",
        [r.expression.subs(k, 2) for r in results],
        full,
    )
    paper.identity(
        "independent of eps",
        "The total's variance does not depend on eps",
        k * one["var_Y1"],
        results[2],
    )
    paper.identity(
        "independent of eps", "Nor does that of one community", one["var_Y1"], results[0]
    )


def section_3(paper: Paper, one: Derivation) -> None:
    paper.chapter("Whole communities as a Markov chain")
    assert one._invasion is not None
    base = replace(paper["var_Yj"], caveat=HEURISTIC)
    chance = major_outbreak_formula(one._invasion, [x * n, sympy.S.Zero])
    offspring = 1 / (1 + x * R0)  # the parameter of the geometric law of a case's new cases
    paper.identity(
        "(19)",
        "The chance of taking off is a fixed point",
        offspring / (1 - (1 - offspring) * (1 - chance)),
        1 - chance,
    )
    paper.identity("(20)", "The chance of taking off", 1 - 1 / (x * R0), chance)
    paper.accepts = (x, R0)
    lone = replace(one._formulas["R0"], caveat=BRANCHING)
    lone = replace(
        lone, domain=replace(lone.domain, point={x: 1, R0: 14}).requiring([Condition(chance)])
    )
    paper.result(
        "take_off",
        "p",
        lone,
        "Chance that one case takes off where a share x is susceptible",
        as_ratio(chance),
    )

    # An endemic community meets a susceptible one at the table's rate; some contacts take off.
    paper.accepts = (n, R0, alpha, mu, k, eps)
    contacts = one_among_many().transitions[2].rate.xreplace({X1: n, Y1: 0, Z: one["mean_Y1"]})
    rate = paper.result(
        "reinfection_rate",
        "c",
        base,
        "Rate at which an endemic community makes a susceptible one endemic",
        as_ratio(contacts * chance.subs(x, 1)),
    ).expression
    paper.identity("(21)", "The birth rate, over (k - j) j", eps * K / (1 + eps * (k - 1)), rate)

    # To first order, the birth-death chain's mean time gains a term for each single birth.
    j = sympy.Symbol("j", positive=True, integer=True)
    each = (k - j) * j / (j / tau_n) / ((j + 1) / tau_n)
    births = sympy.summation(sympy.apart(each.subs(j, j - 1), j), (j, 2, k))
    slope = rate.diff(eps).subs(eps, 0)
    first_order = tau_n * harmonic(k) + eps * slope * sympy.factor(births)
    paper.accepts = (n, R0, alpha, mu, k, eps, tau_n)
    caveat = f"It is of first order in eps, and needs eps*n*tau_n to be small. {HEURISTIC}"
    paper.result(
        "tau_SI",
        r"\tau_{\mathrm{SI}}",
        replace(base, caveat=caveat),
        "Mean time to extinction of the birth-death chain",
        first_order,
    )
    sizes = range(2, 9)
    times = [mean_time(community_chain(size, immunity=False)) for size in sizes]
    derived = [time.subs(c, 0) + eps * slope * time.diff(c).subs(c, 0) for time in times]
    printed = tau_n * harmonic(k) + eps * ((k + 1) * harmonic(k) - 2 * k) * tau_n**2 * K / n
    mended = [first_order.subs(k, size) for size in sizes]
    paper.identity(
        "(22)",
        "tau_SI to first order, for k = 2 to 8",
        [printed.subs(k, size) for size in sizes],
        derived,
        "The term in eps lacks a factor n.",
        mended=mended,
    )

    refill = one.ode["X1"].xreplace({X1: n * x, Y1: 0}) / n
    share = sympy.Function("share")
    path = sympy.dsolve(
        share(t).diff(t) - refill.subs(x, share(t)), ics={share(0): one["mean_X1"] / n}
    ).rhs
    (halfway,) = sympy.solve(chance - chance.subs(x, 1) / 2, x)
    (growth,) = sympy.solve(path.subs(exp(-mu * t), 1 / (1 + x)) - halfway, x)
    paper.accepts = (n, R0, alpha, mu)
    meaning = (
        "Time for which a community counts as immune: until the chance of taking off is half its "
        "most"
    )
    immune = paper.result(
        "tau_R", r"\tau_R", replace(paper["mean_Y"], caveat=""), meaning, log1p(growth) / mu
    ).expression

    two, paper.accepts = community_chain(2, immunity=True), (n, R0, alpha, mu, eps, tau_n)
    paper.identity(
        "(23)",
        "The rate of infection, over s i",
        eps * mu * n * R0 / (1 + eps * (k - 1)) * (1 - 1 / R0) ** 2,
        rate,
    )
    t02, t01, t11 = mean_time(two), mean_time(two, I=1, R=1), mean_time(two, S=1, I=1)
    remark = "The term in eta multiplies t[s, i-1]."
    total = c + 1 / tau_n
    paper.identity(
        "(24)",
        "The first-step equation, at s = i = 1",
        (1 + c * t02 + t02 / tau_n) / total,
        t11,
        remark,
        mended=(1 + c * t02) / total,
    )
    totals = [2 / tau_n, 1 / tau_n + 1 / tau_R, total]
    A = sympy.diag(*totals).inv() * Matrix([[0, 2 / tau_n, 0], [0, 0, 1 / tau_R], [c, 0, 0]])
    v, times = Matrix([1 / leaving for leaving in totals]), Matrix([t02, t01, t11])
    paper.identity("(25)", "The system, for k = 2", v + A * times, times)
    paper.identity("(26)", "Its solution", (sympy.eye(3) - A).inv() * v, times)
    for size in (2, 3):
        parts = {c: paper["reinfection_rate"].specialised({k: size}, {}), tau_R: paper["tau_R"]}
        symbols = {name: part.symbol for name, part in parts.items()}
        form = mean_time(community_chain(size, immunity=True)).xreplace(symbols)
        chain = replace(base, form=form, where=tuple(parts.values()), domain=parts[c].domain)
        paper.result(
            f"tau_SIR_k{size}",
            r"\tau_{\mathrm{SIR}}",
            chain,
            f"Mean time to extinction of the chain with immune communities, for k = {size}",
        )
    printed = 3 * tau_n / 2 + eps * K * tau_R * tau_n**3 / (
        2 * (eps * K * tau_R * tau_n + tau_R + tau_n)
    )
    right = eps * K / (1 + eps)
    mended = 3 * tau_n / 2 + right * tau_n**3 / (2 * (right * tau_R * tau_n + tau_R + tau_n))
    paper.identity(
        "(27)",
        "tau_SIR for k = 2",
        printed,
        t02.subs(c, rate.subs(k, 2)),
        "There is no tau_R on top, and eps/(1 + eps) stands for eps.",
        mended=mended,
    )
    paper.identity("(28)", "The susceptibles' return", mu * (1 - x), refill)
    paper.identity("(29)", "Its solution", 1 - (1 - 1 / R0) * exp(-mu * t), path)
    paper.identity("(30)", "tau_R", log((R0 + 1) / R0) / mu, immune)


def section_4(paper: Paper) -> None:
    rate, geometric = (
        paper["reinfection_rate"].expression.subs(k, 2),
        paper["tau_n_geometric"].expression,
    )
    chain = mean_time(community_chain(2, immunity=True)).subs(c, rate)
    start, slope = chain.subs(eps, 0), chain.diff(eps).subs(eps, 0)
    curve = tau_1 - (tau_1 - start) * exp(-slope / (tau_1 - start) * eps)
    paper.example[tau_1] = Rational(1, 125)
    paper.identity(
        "(31)",
        "tau_Exp starts as tau_SIR does, for k = 2",
        [curve.subs(eps, 0), curve.diff(eps).subs(eps, 0)],
        [start, slope],
        assuming="the curve between its ends is exponential",
    )
    brief = tending((R0, oo)).of(paper["tau_R"].expression.rewrite(log))
    exponent = (-slope / (tau_1 - start) * eps).subs(
        {tau_1: geometric.subs(n, 2 * n), tau_n: geometric, tau_R: brief}
    )
    paper.accepts = (n, R0, alpha, mu, eps)
    base = replace(
        paper["reinfection_rate"].specialised({k: 2}, {}),
        caveat=f"It takes the geometric tau_n, and tau_R as 1/(mu*R0). {HEURISTIC}",
    )
    derived = paper.result(
        "exponent_k2",
        r"\mathrm{exponent}",
        base,
        "The exponent of tau_Exp for k = 2",
        as_ratio(exponent),
    )
    printed = -(n**3) * (R0 - 1) ** 4 / (R0**3 * mu * alpha**2 * (alpha**2 + n * (R0 - 1))) * eps
    paper.identity(
        "(32)",
        "The exponent of tau_Exp",
        printed,
        derived,
        "It has R0^2 below, and no mu.",
        mended=printed * R0 * mu,
    )
    paper.rounded(
        "example under (32)",
        "The exponent for measles",
        "-475",
        derived,
        {n: 50_000, alpha: 3500, R0: 14, eps: 1},
    )
