"""Figs. 3-7: final sizes near the threshold, sustained oscillations and a backward bifurcation."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import fadeout
from fadeout._model.loading import bundled
from fadeout._model.rates import rate_function
from fadeout._papers.figures import Effort, Panel, Series
from fadeout_formulas import greenwood_gordillo as formulas

SIZE = "final size / N^(2/3)"


def scaled_law(
    N: int, a: float, b: float, theta: float, until: float, label: str, style: str
) -> Series:
    """The exact law at R0 = 1 + a/N^(1/3), as a density on the limit's scale."""
    m, scale = round(b * N ** (1 / 3)), N ** (2 / 3)
    model = bundled("closed_sir")._replace(initial={"S": N - m, "I": m})
    law = fadeout.final_size(
        model.with_parameters(N=N, beta=1 + a / N ** (1 / 3)), vaccination=theta
    )
    shown = np.unique(np.linspace(0, until * scale, 800).astype(int))
    return Series(label, shown / scale, law.probabilities[shown] * scale, style=style)


def figure_3(effort: Effort) -> list[Panel]:
    panels, sizes = [], (5_000, 50_000) if effort.quick else (50_000, 500_000)
    for letter, a, b, until in (("a", 1, 1, 7), ("b", 3, 1, 10), ("c", 3, 0.5, 10)):
        s = np.linspace(0, until, 801)
        series = [
            scaled_law(N, a, b, 0, until, f"N = {N:,}", style)
            for N, style in zip(sizes, ("-.", "-"), strict=True)
        ]
        series.append(Series("limit", s, formulas.martin_lof_density(s, a=a, b=b), style="k--"))
        panels.append(Panel(f"({letter}) a = {a}, b = {b}", SIZE, "density", series))
    return panels


def figure_4(effort: Effort) -> list[Panel]:
    levels = ((0, ":"), (0.5, "-."), (1, "--"), (1.5, "-"))
    series = [
        scaled_law(30_000, 1, 1, theta, 6, f"theta = {theta}", style) for theta, style in levels
    ]
    return [Panel("Vaccination, at N = 30,000 and a = b = 1", SIZE, "density", series)]


def figure_5(effort: Effort) -> list[Panel]:
    model = bundled("childhood_sir").with_parameters(N=2_000_000, mu="1/80", gamma="365/15")
    # The caption gives no start. This one has the level's susceptibles and 2.5 times its infected.
    at: dict[str, Any] = {name: float(value) for name, value in model.parameters.items()}
    start = [round(float(formulas.mean_S(**at))), round(2.5 * float(formulas.mean_I(**at)))]
    model = model._replace(initial=dict(zip(model.states, start, strict=True)))
    run, rates = (
        fadeout.simulate(model, until=80, runs=1, points=1601, seed=effort.seed),
        rate_function(model),
    )
    ode = solve_ivp(
        lambda _, x: rates(x[None])[0] @ model._changes, (0, 80), start, t_eval=run.times, rtol=1e-9
    )
    series = [
        Series("one exact path", run.times, run["I"][0]),
        Series("ODE", run.times, ode.y[1], style="k--"),
    ]
    return [Panel("N = 2,000,000, R0 = 15", "years", "infected", series)]


def figure_6(effort: Effort) -> list[Panel]:
    model, budget = bundled("childhood_sir"), 3e8 if effort.quick else 1e10
    found = fadeout.spectrum(
        model, "I", check=True, budget=budget, seed=effort.seed, threads=effort.workers.count
    )
    at: dict[str, Any] = {name: float(value) for name, value in model.parameters.items()}
    w, carrier, decay = (
        found.frequencies,
        formulas.carrier_frequency(**at),
        formulas.amplitude_decay(**at),
    )
    peaks = sum(decay / (decay**2 + (w + side * carrier) ** 2) for side in (-1, 1))
    bands = found.bands or {}
    series = [
        Series("spectrum", w, found.power, style="-."),
        Series("multiscale form", w, formulas.amplitude_var_I_asymptotic(**at) * peaks),
        Series(
            "spectrum, mean over a band",
            list(bands),
            [band.formula for band in bands.values()],
            style="_",
        ),
        Series(
            "periodogram, mean over a band",
            list(bands),
            *np.array([[b.simulated, b.stderr] for b in bands.values()]).T,
        ),
    ]
    return [
        Panel(
            "N = 500,000, R0 = 15", "frequency (radians per year)", "power of the infected", series
        )
    ]


def figure_7(effort: Effort) -> list[Panel]:
    at: dict[str, Any] = {
        name: float(value) for name, value in bundled("leaky_vaccine").parameters.items()
    }
    at |= {"N": 1, "beta": np.linspace(2, 12, 2001)}
    R0 = np.asarray(formulas.vaccinated_R0(**at))
    below = R0 < 1
    series = [
        Series("endemic, stable", R0, formulas.endemic_I(**at), style="C0-"),
        Series("saddle", R0, formulas.saddle_I(**at), style="C0--"),
        Series("free of disease, stable", R0[below], 0 * R0[below], style="k-"),
        Series("free of disease, unstable", R0[~below], 0 * R0[~below], style="k--"),
    ]
    return [Panel("The leaky-vaccine model", "R0 under vaccination", "share infected", series)]


FIGURES = {3: figure_3, 4: figure_4, 5: figure_5, 6: figure_6, 7: figure_7}
