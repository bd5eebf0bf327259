"""Figs. 3-7: final sizes near the threshold, sustained oscillations and a backward bifurcation."""

from typing import Any

import numpy as np
import sympy
from scipy.integrate import solve_ivp

import fadeout
from fadeout import Figure
from fadeout_formulas import greenwood_gordillo as formulas

from ..tables import table

SIZE = "final size / N^(2/3)"


def values_of(model: fadeout.Model) -> dict[str, Any]:
    return {name: float(value) for name, value in model.parameters.items()}


def scaled_law(N: int, a: float, b: float, theta: float, until: float) -> tuple[Any, Any]:
    """The exact distribution at R0 = 1 + a/N^(1/3), as a density on the limit's scale."""
    m = round(b * N ** (1 / 3))
    scale = N ** (2 / 3)
    model = table("closed_sir").with_initial(S=N - m, I=m)
    distribution = fadeout.final_size(
        model.with_parameters(N=N, beta=1 + a / N ** (1 / 3)), vaccination=theta
    )
    shown = np.unique(np.linspace(0, until * scale, 800).astype(int))
    return shown / scale, distribution.probabilities[shown] * scale


def figure_3(figure: Figure) -> None:
    sizes = (5_000, 50_000) if figure.quick else (50_000, 500_000)
    for letter, a, b, until in (("a", 1, 1, 7), ("b", 3, 1, 10), ("c", 3, 0.5, 10)):
        plot = figure.panel(f"({letter}) a = {a}, b = {b}", SIZE, "density")
        for N, style in zip(sizes, ("-.", "-"), strict=True):
            plot(f"N = {N:,}", *scaled_law(N, a, b, 0, until), style)
        s = np.linspace(0, until, 801)
        plot("limit", s, formulas.martin_lof_density(s, a=a, b=b), "k--")


def figure_4(figure: Figure) -> None:
    plot = figure.panel("Vaccination, at N = 30,000 and a = b = 1", SIZE, "density")
    for theta, style in ((0, ":"), (0.5, "-."), (1, "--"), (1.5, "-")):
        plot(f"theta = {theta}", *scaled_law(30_000, 1, 1, theta, 6), style)


def figure_5(figure: Figure) -> None:
    model = table("childhood_sir").with_parameters(N=2_000_000, mu="1/80", gamma="365/15")
    # The caption gives no start. This one has the equilibrium's susceptibles and 2.5 times its
    # infected.
    at = values_of(model)
    start = [round(float(formulas.mean_S(**at))), round(2.5 * float(formulas.mean_I(**at)))]
    model = model.with_initial(dict(zip(model.states, start, strict=True)))
    run = fadeout.simulate(model, until=80, runs=1, points=1601, seed=figure.seed)
    point = {model.symbols[name]: value for name, value in model.parameters.items()}
    changes = [change.subs(point) for change in fadeout.derive(model, timeout=0).ode.values()]
    drift = sympy.lambdify([model.symbols[state] for state in model.states], changes)
    ode = solve_ivp(lambda _, x: drift(*x), (0, 80), start, t_eval=run.times, rtol=1e-9)
    plot = figure.panel("N = 2,000,000, R0 = 15", "years", "infected")
    plot("one exact path", run.times, run["I"][0])
    plot("ODE", run.times, ode.y[1], "k--")


def figure_6(figure: Figure) -> None:
    model = table("childhood_sir")
    budget = 3e8 if figure.quick else 1e10
    spectrum = fadeout.spectrum(
        model, "I", check=True, budget=budget, seed=figure.seed, threads=figure.threads
    )
    at = values_of(model)
    w = spectrum.frequencies
    bands = spectrum.bands or {}
    carrier = formulas.carrier_frequency(**at)
    decay = formulas.amplitude_decay(**at)
    peaks = sum(decay / (decay**2 + (w + side * carrier) ** 2) for side in (-1, 1))
    plot = figure.panel(
        "N = 500,000, R0 = 15", "frequency (radians per year)", "power of the infected"
    )
    plot("spectrum", w, spectrum.power, "-.")
    plot("multiscale form", w, formulas.amplitude_var_I_asymptotic(**at) * peaks)
    plot("spectrum, mean over a band", list(bands), [band.formula for band in bands.values()], "_")
    simulated, errors = np.array([[band.simulated, band.stderr] for band in bands.values()]).T
    plot("periodogram, mean over a band", list(bands), simulated, stderr=errors)


def figure_7(figure: Figure) -> None:
    at = values_of(table("leaky_vaccine"))
    at.update(N=1, beta=np.linspace(2, 12, 2001))
    R0 = np.asarray(formulas.vaccinated_R0(**at))
    below = R0 < 1
    plot = figure.panel("The leaky-vaccine model", "R0 under vaccination", "share infected")
    plot("endemic, stable", R0, formulas.endemic_I(**at), "C0-")
    plot("saddle", R0, formulas.saddle_I(**at), "C0--")
    plot("free of disease, stable", R0[below], 0 * R0[below], "k-")
    plot("free of disease, unstable", R0[~below], 0 * R0[~below], "k--")


FIGURES = {3: figure_3, 4: figure_4, 5: figure_5, 6: figure_6, 7: figure_7}
