"""mod(t, T), at every stage."""

import numpy as np
import pytest
import sympy

import fadeout
from support import CASES, case, generated, run, table, values_of


def sawtooth_area(times, period):
    """The integral of mod(t, period) from 0."""
    whole, rest = np.divmod(times, period)
    return (whole * period**2 + rest**2) / 2


def arrivals(rate, **parameters):
    return table("X", f"-> X @ {rate}", initial={"X": 0}, **parameters)


def test_r0_of_school_terms_is_the_mean_rate_over_the_recovery_rate():
    output = run("derive", CASES / "field/terms_by_mod.toml", "--json").json()
    assert output["values"]["R0"] == pytest.approx((3 * 4 + 1.5 * 8) / 12, rel=1e-7)
    assert "step(4 - mod(t, 12))" in output["ode"]["I"]


TIMES = np.linspace(0, 5, 11)
AREAS = {
    "mod(t, T)": sawtooth_area(TIMES, 0.7),
    "mod(t - 1, T)": sawtooth_area(TIMES - 1, 0.7) - sawtooth_area(-1, 0.7),
    "mod(-t, T)": -sawtooth_area(-TIMES, 0.7),
    "1000*step(0.001 - mod(t - 0.25, 1))": np.floor(TIMES + 0.75),
    "1/(2*step(0.5 - mod(t, 1)) + 4*(1 - step(0.5 - mod(t, 1))))": (
        np.ceil(TIMES) / 4 + np.floor(TIMES) / 8
    ),
    "mod(2, T)*t": 0.3 * TIMES**2,
}


@pytest.mark.parametrize("rate", AREAS)
def test_the_ode_and_generated_code_give_the_area_under_the_rate(rate):
    model = arrivals(rate, T=0.7)
    means = fadeout.trajectory(model, until=5, points=11).mean["X"]
    assert means == pytest.approx(AREAS[rate], rel=1e-7, abs=1e-9)
    course = generated(model).trajectory(TIMES, **values_of(model))
    assert course["mean_X"] == pytest.approx(AREAS[rate], rel=1e-7, abs=1e-9)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("rate", AREAS)
def test_simulated_arrivals_are_poisson(rate):
    runs = 4000
    means = fadeout.simulate(arrivals(rate, T=0.7), until=5, points=11, runs=runs, seed=1).mean["X"]
    assert (abs(means - AREAS[rate]) <= 4 * np.sqrt(AREAS[rate] / runs)).all()


def test_latex_and_the_sympy_script_have_the_remainder():
    assert r"\operatorname{mod}\left(t, 12\right)" in fadeout.latex(case("field/terms_by_mod"))
    script = {}
    exec(fadeout.moments(arrivals("mod(t, T)", T=2), 1).to_sympy(), script)
    assert list(script["equations"].values()) == [sympy.Mod(script["t"], script["T"])]


def test_a_declared_mod_keeps_its_meaning():
    model = table("X", "-> X @ mod*mod(7, 4)", "X -> @ X", mod=5)
    assert fadeout.derive(model).values["mean_X"] == pytest.approx(15)


def test_a_remainder_of_parameters_reaches_formulas():
    model = table("X", "-> X @ 100*mod(a, b)", "X -> @ X", a=0.3, b=0.25)
    assert generated(model).mean_X(a=[0.3, 7.5], b=[0.25, 2]) == pytest.approx([5, 150])


@pytest.mark.parametrize(
    ("rate", "period", "cause"),
    [
        ("mod(X, 2)", None, "not states"),
        ("mod(5, t)", None, "but not t"),
        ("mod(t, T - 2)", None, "above 0"),
        ("mod(t, 0)", None, "above 0"),
        ("mod(t)", None, "two arguments"),
        ("mod(t, T)", 3, "does not repeat"),
        ("t*mod(t, T)", 2, "does not repeat"),
    ],
)
def test_refusals(rate, period, cause):
    rows = [{"jump": "-> X", "rate": rate}]
    with pytest.raises(fadeout.InputError, match=cause):
        fadeout.Model(states=["X"], transitions=rows, parameters={"T": 2}, period=period)
