"""The closed-form approximations to the mean time to extinction."""

from dataclasses import replace

from fadeout._algebra.evaluate import mp
from fadeout._analysis.extinction import approximations_symbolic
from fadeout._analysis.extinction.mean_time import Estimate, MeanTime, power_of_ten
from fadeout._errors import InputError
from fadeout._model.table import Table
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.fluctuations.diagnostics import first_lack
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.results.records import Numbers, Results


def _formulas(
    model: Table, covariance: approximations_symbolic.Covariance | MissingResult
) -> dict[str, Formula]:
    if isinstance(covariance, MissingResult):
        raise Missing(covariance.text, covariance.reason)
    mean, variance, ending = approximations_symbolic.ingredients(model, covariance)
    probability = approximations_symbolic.log_probability_of_one(mean, variance)
    normal = approximations_symbolic.exponentiated(
        approximations_symbolic.log_normal_time(probability, ending)
    )
    return {"normal": normal, "geometric": approximations_symbolic.geometric_time(mean, ending)}


def log_estimates(numbers: Numbers) -> dict[str, float]:
    """Each approximation's logarithm to base ten; none without an endemic equilibrium."""
    try:
        formulas = _formulas(numbers.model, numbers.fluctuations)
    except Missing:
        return {}
    normal = formulas["normal"].where[0].value()
    geometric = mp.log(formulas["geometric"].value())
    return {"normal": float(normal / mp.ln10), "geometric": float(geometric / mp.ln10)}


def approximate(result: Results, method: str) -> MeanTime:
    model = result.model
    numbers = result.numbers
    closed = approximations_symbolic.closed_covariance(result)
    try:
        _formulas(model, first_lack(numbers) or numbers.fluctuations)
        formula = None if isinstance(closed, MissingResult) else _formulas(model, closed)[method]
    except Missing as reason:
        raise InputError(f"{model.place}: there is no {method} approximation: {reason}") from None
    note = (
        approximations_symbolic.NORMAL if method == "normal" else approximations_symbolic.GEOMETRIC
    )
    estimate = MeanTime(
        model, method, log_estimates(numbers)[method], notes=(note,), closed_form=formula
    )
    return beside_approximations(estimate, numbers)


def beside_approximations(true_time: MeanTime, numbers: Numbers) -> MeanTime:
    estimates = {
        name: Estimate(
            power_of_ten(log),
            log,
            power_of_ten(log - true_time.log10_mean_time),
            log - true_time.log10_mean_time,
        )
        for name, log in log_estimates(numbers).items()
    }
    return replace(true_time, approximations=estimates)
