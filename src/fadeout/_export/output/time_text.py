"""The sections of a derivation that are about time."""

from collections.abc import Callable, Iterator

import sympy

from fadeout._errors import counted
from fadeout._export.notation.equations import Equation, Namer, Section, moment_latex
from fadeout._export.notation.layout import Layout
from fadeout._model.table import Table, as_typed
from fadeout._runtime.missing import MissingResult
from fadeout._stochastic.final_size import normal
from fadeout._stochastic.final_size.normal_symbolic import final_size_names
from fadeout._theory.dynamics.trajectory_equations import moment_derivatives
from fadeout._theory.expansion.counters import counter_names, counters_of
from fadeout._theory.formulas.formula import as_ratio
from fadeout._theory.results.records import Results
from fadeout._theory.results.time_records import ClosedFinalSize, Cycle, Season

Line = Callable[[str], Equation]  # a result's line, by its name

_VARIES = 1e-4  # a probability that changes less over the period is shown as constant


def time_symbols(result: Results, name: Namer) -> dict[str, str]:
    """The LaTeX of the results about time."""
    symbols = {"growth_rate": r"r_{\mathrm{growth}}"}
    for counter in counters_of(result.model, result.ode):
        slopes = (rf"\frac{{d}}{{dt}}\operatorname{{{k}}}({name(counter)})" for k in ("E", "Var"))
        symbols |= zip(counter_names(counter), slopes, strict=True)
    for x in result.model.quantities:
        ends = (rf"\operatorname{{{k}}}({{{name(x)}}}_{{\infty}})" for k in ("E", "Var"))
        symbols |= zip(final_size_names(x), ends, strict=True)
    for x in result.model.infected:
        symbols[f"outbreak_{x}"] = rf"\Pr(\text{{outbreak}} \mid {name(x)})"
    return symbols


def trajectory_section(model: Table, layout: Layout, name: Namer) -> Section:
    equations = moment_derivatives(model, named=True)
    latex = {moment.name: moment_latex(moment, name) for moment in equations}
    lines = [
        Equation(f"{m.name}'", rf"\frac{{d}}{{dt}}{latex[m.name]}", *layout.fit(e), symbols=latex)
        for m, e in equations.items()
    ]
    remark = (
        "These are the ODE and the linear noise approximation around it. They start from the "
        "initial counts, with no variance."
    )
    return Section("Moments over time", lines, [remark])


def counter_section(result: Results, line: Line) -> Section:
    counters = counters_of(result.model, result.ode)
    names = [name for counter in counters for name in counter_names(counter)]
    lines = [line(name) for name in names if name in result.values or name in result.formulas]
    remark = (
        "These are what a counter's mean and variance gain per unit time, in the long run at the "
        "equilibrium. For a short interval, see `fadeout trajectory`."
    )
    return Section("Counters", lines, [remark] if lines else [])


def final_root_lines(closed: ClosedFinalSize, layout: Layout, name: Namer) -> list[Equation]:
    root = closed.root.name
    point = next(iter(closed.formulas.values())).domain.point
    value = float(point[closed.root])
    pressure = sympy.Add(closed.first, closed.contact * (closed.start - closed.root))
    pressure = layout.tidy(as_ratio(pressure), point)
    arranged = layout.fit(closed.start * sympy.exp(-pressure, evaluate=False))
    return [Equation(root, name(root), *arranged, value, "its smaller root")]


def final_size_section(result: Results, line: Line, layout: Layout, name: Namer) -> Section:
    if isinstance(final_size := result.final_size, MissingResult):
        return Section("")
    closed = result.closed_final_size
    remarks = [normal.CAVEAT]
    lines = final_root_lines(closed, layout, name) if isinstance(closed, ClosedFinalSize) else []
    lines += [
        line(key)
        for keys in zip(*map(final_size_names, final_size.mean), strict=True)
        for key in keys
    ]
    if final_size.major_outbreak is not None:
        remarks.append(
            f"From the initial state, that has a probability of {final_size.major_outbreak:.6g}."
        )
    if isinstance(closed, MissingResult):
        remarks.append(f"There is no closed form: {closed.text}.")
    return Section("Final size", lines, remarks)


def about_the_season(season: Season) -> list[str]:
    initial = "R_initial is the same number with the population held at its initial counts."
    return [
        f"Counted as new infections: {as_typed(season.new_infections)}.",
        "R0 is that of the periodic model (Bacaër and Guernaoui, 2006; Wang and Zhao, 2008). With "
        f"each function of time replaced by its mean, it would be {season.averaged_R0:.6g}.",
        *([] if season.R_initial is None else [initial]),
    ]


def season_section(season: Season, line: Line) -> Section:
    lines = [line("growth_rate")]
    remarks = ["The growth rate is the mean over a period."]
    if season.is_initial:
        remarks.append(
            "A case can spread only before the population has settled, so these are for its "
            "initial counts. They hold if those change little in the first generations of cases."
        )
    elif season.R_initial is not None:
        remarks.append("These are for a population that has settled without the infection.")
    if not isinstance(season.probabilities, MissingResult):
        lines += [line(f"outbreak_{state}") for state in season.probabilities]
        remarks.append(
            "The probability of a major outbreak is from one case that arrives at t = 0 (branching "
            "approximation)."
        )
        remarks += [
            f"For {state} it runs from {row.min():.4g} at t = {season.times[row.argmin()]:.4g} to "
            f"{row.max():.4g} at t = {season.times[row.argmax()]:.4g}."
            for state, row in season.probabilities.items()
            if row.max() - row.min() > _VARIES
        ]
    return Section("The index cases", lines, remarks)


def cycle_remarks(cycle: Cycle) -> Iterator[str]:
    yield (
        f"The stable cycle takes {counted(cycle.periods, 'period')}, after which "
        f"{cycle.multiplier:.3g} of a small disturbance is left. The ranges are among "
        f"{len(cycle.times) - 1} evenly spaced times."
    )
    for name, mean in cycle.mean.items():
        ends = (
            f"{float(format(mean[at], '.4g')):.10g} (sd {cycle.sd[name][at]:.4g}) at t = "
            f"{cycle.times[at]:.4g}"
            for at in (mean.argmin(), mean.argmax())
        )
        yield f"{name} runs from {' to '.join(ends)}."
