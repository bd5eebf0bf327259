"""The papers' closed forms for the mean time to extinction, for any model.

From quasi-stationarity the time is exponential, and its rate is the chance that one is infected
times the rate at which that last case ends. The forms differ in how they guess that chance.
"""

from dataclasses import replace

import sympy

from fadeout._algebra.evaluate import evaluate, exact
from fadeout._algebra.functions import LogNormalCdf, LogNormalPdf, NormalCdf, NormalPdf
from fadeout._algebra.ratio import Ratio
from fadeout._model.model import Model
from fadeout._theory.derivation import LARGE_SIZE, Derivation
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Domain, Formula, as_ratio
from fadeout._theory.notes import infected_moments

ROUGH = "It is an approximation, and may be wrong by orders of magnitude."
NORMAL = f"It takes the number infected as normal, also in the far tail. {ROUGH}"
GEOMETRIC = f"It takes the number infected as geometric, which suits small populations. {ROUGH}"


def ending_rate(model: Model, levels: dict[str, sympy.Expr]) -> sympy.Expr:
    """The rate at which a last case ends. Its type has the equilibrium's proportions."""
    total = sympy.S.Zero
    for state in model.infected:
        alone = {model.symbols[name]: level for name, level in levels.items()}
        alone |= {model.symbols[name]: sympy.Integer(int(name == state)) for name in model.infected}
        for transition in model.transitions:
            steps = {model.states[at]: transition.change[at] for at in model._infected_at}
            if all(step == -(name == state) for name, step in steps.items()):
                total += levels[state] * transition.rate.xreplace(alone)
    return total / sum(levels[state] for state in model.infected)


def ingredients(result: Derivation) -> tuple[Formula, Formula, Formula]:
    """The mean and the variance of the number infected, and the rate at which a last case ends.

    They are numbers where the derivation has no closed forms.
    """
    model, linear, numbers = result.model, result._linear, infected_moments(result)
    if numbers is None or result._numbers is None:
        raise Missing(result._reason("equilibrium", "means", "covariance"))
    if linear and result._domain and result._covariance:
        domain, at = result._domain, [result.states.index(name) for name in model.infected]
        zero: Ratio = linear.levels[0].field(0)
        mean = sum((linear.levels[i] for i in at), zero)
        variance = sum((result._covariance[i][j] for i in at for j in at), zero)
        levels = [level.expression for level in linear.levels]
        ending = as_ratio(ending_rate(model, dict(zip(result.states, levels, strict=True))))
    else:
        domain, (mean, variance) = Domain(model._point), map(sympy.Rational, numbers)
        levels = list(map(sympy.Rational, result._numbers.level))
        ending = ending_rate(model, dict(zip(result.states, levels, strict=True)))
        ending = exact(evaluate(ending, model._point))
    base = Formula("", "", None, domain, caveat=LARGE_SIZE)
    spread = replace(
        base, meaning="Variance of the number infected", form=variance, is_variance=True
    )
    found = (
        replace(
            base, name="mean_infected", meaning="Mean number infected", form=mean, latex=r"\mu_Y"
        ),
        replace(spread, name="var_infected", latex=r"\sigma_Y^{2}"),
        Formula("ending_rate", "Rate at which a last case ends", ending, domain),
    )
    if not (found[2].value() > 0 and found[1].value() > 0):
        raise Missing("no transition ends the last case on its own")
    return found


def log_chance_of_one(mean: Formula, variance: Formula) -> Formula:
    """The logarithm of the normal density at 1, for the normal law cut off at 1/2."""
    m, v = mean.symbol, variance.symbol
    form = LogNormalPdf((m - 1) / sympy.sqrt(v)) - sympy.log(v) / 2
    form -= LogNormalCdf((m - sympy.S.Half) / sympy.sqrt(v))
    meaning = "Logarithm of the quasi-stationary chance that exactly one is infected"
    return Formula("log_q1", meaning, form, mean.domain, (mean, variance), NORMAL, r"\log q_1")


def log_normal_time(chance: Formula, ending: Formula) -> Formula:
    """The logarithm of the mean time, from that of the chance of one case."""
    meaning = "Logarithm of the mean time to extinction from quasi-stationarity"
    form = -chance.symbol - sympy.log(ending.symbol)
    return Formula("log_tau", meaning, form, chance.domain, (chance, ending), NORMAL, r"\log \tau")


def geometric_time(mean: Formula, ending: Formula) -> Formula:
    meaning = "Mean time to extinction from quasi-stationarity"
    return Formula(
        "tau", meaning, mean.symbol / ending.symbol, mean.domain, (mean, ending), GEOMETRIC, r"\tau"
    )


def exponentiated(logarithm: Formula) -> Formula:
    """The formula whose logarithm is given. Past the range of a float it is inf."""
    form, where = logarithm.form, list(logarithm.where)
    for part in (part for part in logarithm.where if "log_" in part.name):
        form, where = (
            form.xreplace({part.symbol: part.form}),
            [*part.where, *(p for p in where if p is not part)],
        )
    for logged, plain in ((LogNormalCdf, NormalCdf), (LogNormalPdf, NormalPdf)):
        form = form.replace(logged, lambda z, plain=plain: sympy.log(plain(z)))
    shown = replace(
        logarithm, form=sympy.Mul(*map(sympy.exp, sympy.Add.make_args(form))), where=tuple(where)
    )
    return replace(
        logarithm,
        name=logarithm.name.replace("log_", "", 1),
        meaning=logarithm.meaning.replace("Logarithm of the", "The"),
        form=sympy.exp(logarithm.symbol),
        where=(logarithm,),
        shown=shown,
        caveat=f"{logarithm.caveat} Past the range of a float, use {logarithm.name}.",
        latex=(logarithm.latex or "").removeprefix(r"\log ") or None,
    )
