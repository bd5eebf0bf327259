"""The closed-form approximations to the mean time to extinction."""

from dataclasses import replace

from fadeout._algebra.evaluate import mp
from fadeout._analysis.extinction_result import Estimate, Extinction, power_of_ten
from fadeout._errors import InputError
from fadeout._theory import persistence
from fadeout._theory.derivation import Derivation
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Formula


def _formulas(result: Derivation) -> dict[str, Formula]:
    mean, variance, ending = persistence.ingredients(result)
    chance = persistence.log_chance_of_one(mean, variance)
    normal = persistence.exponentiated(persistence.log_normal_time(chance, ending))
    return {"normal": normal, "geometric": persistence.geometric_time(mean, ending)}


def log_estimates(result: Derivation) -> dict[str, float]:
    """Each approximation's logarithm to base ten; none without an endemic level."""
    if result._numbers is None:
        return {}
    try:
        formulas = _formulas(result)
    except Missing:
        return {}
    normal, geometric = formulas["normal"].where[0].value(), mp.log(formulas["geometric"].value())
    return {"normal": float(normal / mp.ln10), "geometric": float(geometric / mp.ln10)}


def approximate(result: Derivation, method: str) -> Extinction:
    try:
        formula = _formulas(result)[method]
    except Missing as reason:
        raise InputError(
            f"{result.model._place}: there is no {method} approximation: {reason}"
        ) from None
    note = persistence.NORMAL if method == "normal" else persistence.GEOMETRIC
    shown = formula if result._covariance else None
    return beside_approximations(
        Extinction(
            result.model, method, log_estimates(result)[method], notes=(note,), _formula=shown
        ),
        result,
    )


def beside_approximations(found: Extinction, result: Derivation) -> Extinction:
    estimates = {
        name: Estimate(
            power_of_ten(log),
            log,
            power_of_ten(log - found.log10_mean_time),
            log - found.log10_mean_time,
        )
        for name, log in log_estimates(result).items()
    }
    return replace(found, approximations=estimates)
