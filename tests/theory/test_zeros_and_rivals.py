"""Parameters at 0, and equilibria that take each other's place. Expected values are by hand."""

import math

import numpy as np
import pytest

import fadeout
from support import CASES, case, derived, generated, open_sir, run, table, values_of

PREY = {"r": 1, "K": 10_000, "beta": 0.0004, "v": 0.3, "a": 0.001, "e": 0.1}


def prey_R0(r, K, beta, v, a, e, d):
    """Predators persist if d < a e K, and then hold the prey at d/(a e)."""
    prey = min(K, d / (a * e))
    return beta * prey / (v + r * (1 - prey / K))


def with_predators(arrival, start, **more):
    rows = ["-> S @ L", "S -> @ mu*S + a*S*P", "S -> I @ beta*S*I", "I -> @ v*I + a*I*P"]
    rows += ["-> P @ c*S*P", "P -> @ d*P", *arrival]
    values = {"L": 1000, "mu": 0.1, "a": 0.001, "beta": 3e-4, "v": 1, "c": 1e-4, "d": 0.2}
    states = "S I P Q" if "Q" in start else "S I P"
    initial = {"S": 9999, "I": 1} | start
    return table(states, *rows, infected="I", initial=initial, **values, **more)


@pytest.mark.parametrize(
    "model",
    [
        with_predators([], {"P": "k"}, k=0),
        with_predators(["-> P @ k"], {}, k=0),
        with_predators(["Q -> P @ k*Q", "-> Q @ 5", "Q -> @ Q"], {"Q": 5}, k=0),
    ],
    ids=["start", "release", "migration"],
)
@pytest.mark.slow_after(1)
def test_a_zero_keeps_a_population_out(model):
    result = fadeout.derive(model)
    assert result.values["R0"] == pytest.approx(3)
    assert result.values["growth_rate"] == pytest.approx(2)
    assert result.values["outbreak_I"] == pytest.approx(2 / 3)
    assert result.values["mean_I"] == pytest.approx(2000 / 3) and "var_I" in result
    # Any predators at all hold the prey at d/c = 2000, and themselves number 400.
    R0 = generated(result).R0(**values_of(model) | {"k": np.array([0, 1e-9])})
    assert pytest.approx([3, 0.6 / 1.4]) == R0


def test_generated_thresholds_follow_the_stable_disease_free_state():
    module = generated(derived("field/predator_invades"))
    deaths = [1.5, 1.01, 0.99, 0.4, 0.1]
    right = np.array([prey_R0(**PREY, d=d) for d in deaths])
    assert module.R0(**PREY, d=deaths) == pytest.approx(right)
    assert module.outbreak_I(**PREY, d=deaths) == pytest.approx((1 - 1 / right).clip(0))
    assert module.growth_rate(**PREY, d=0.4) == pytest.approx(0.7)


def test_a_limit_and_a_claim_follow_the_stable_disease_free_state():
    result = derived("field/predator_invades")
    limit = result.limit({"K": "oo"})
    assert limit.values["R0"] == pytest.approx(prey_R0(**PREY | {"K": 1e18}, d=1.5))
    assert limit.values["elasticity_d"] == pytest.approx(1)
    assert "d - a*e*K" not in str(limit)
    assert fadeout.verify(result, "R0 = beta*K/v", limit={"K": "oo"}).verdict == "wrong"
    assert "d > a*e*K" in " ".join(fadeout.verify(result, "R0 = beta*K/v").notes)


def test_no_R0_where_the_host_has_died_out():
    model = case("field/culling")
    R0 = generated(model).R0(**values_of(model) | {"h": np.array([0.1, 0.79, 0.81])})
    assert pytest.approx([1.5 / 1.3, 1.5 / 1.3, np.nan], nan_ok=True) == R0
    printed = run("derive", CASES / "field/culling.toml", "--set", "h=0.9", "--json").json()
    assert "dies out" in printed["missing"]["R0"]


def test_values_that_are_not_fractions():
    values = derived("field/half_life").values
    R0 = math.sqrt(2) * math.pi / 10 / (math.log(2) / 5)
    assert [values["R0"], values["var_I"]] == pytest.approx([R0, 5000 / R0])


def test_no_prior_immunity_keeps_its_parameter():
    model = case("field/no_prior_immunity")
    R0 = generated(model).R0(**values_of(model) | {"p": np.array([0, 0.5])})
    assert pytest.approx([3, 1.5]) == R0


def test_a_death_rate_of_zero_conserves_the_population():
    result = derived("field/no_deaths")
    assert [result.values["mean_I"], result.values["var_I"]] == pytest.approx([2000 / 3, 1000 / 3])
    mean = generated(result).mean_I(**values_of(result.model) | {"alpha": np.array([0, 0.1])})
    assert mean == pytest.approx([2000 / 3, np.nan], nan_ok=True)


def test_without_births_and_a_start_the_size_gives_the_susceptibles():
    module = generated(open_sir("S -> I @ b*S*I/N", "I -> @ (2 + mu)*I", b=6))
    assert module.R0(N=10_000, b=6, mu=[0, 1]) == pytest.approx([3, 2])


def test_cases_that_never_end_have_a_growth_rate_and_no_R0():
    result = derived("field/no_recovery")
    assert result.values["growth_rate"] == pytest.approx(0.5)
    assert "R0" in result.missing and "R0" not in result.values


def test_a_strain_that_wins_elsewhere_is_solved_for():
    rows = ("S -> A @ a*S*A/N", "S -> B @ b*S*B/N", "A -> @ 2*A", "B -> @ 2*B")
    module = generated(open_sir(*rows, states="S A B", infected="A B", a=6, b=4))
    point = {"N": 10_000, "mu": 1, "a": 6, "b": np.array([4, 8, 6])}
    assert module.mean_S(**point) == pytest.approx([10_000 / 3, 2500, np.nan], nan_ok=True)


def test_a_claim_about_a_periodic_R0():
    model = case("field/terms_by_mod")
    assert fadeout.verify(model, "R0 = (high + 2*low)/(3*gamma)").verdict == "exact"
    assert fadeout.verify(model, "R0 = (high + low)/(2*gamma)").verdict == "wrong"


def test_a_claim_about_numbers_keeps_a_zero():
    checked = fadeout.verify(case("field/zero_predators_seasonal"), "R0 = beta*L/(mu*v)")
    assert checked.verdict == "exact" and "P0 = 0" in " ".join(checked.notes)


@pytest.mark.slow
def test_a_limit_that_holds_only_without_immigration():
    rows = ["-> S @ r*S", "S -> @ r*S*(S + I)/K + a*S*P", "S -> I @ beta*S*I"]
    rows += ["I -> @ v*I + a*I*P", "-> P @ e*a*S*P + m", "P -> @ d*P"]
    model = table(
        "S I P", *rows, infected="I", initial={"S": 5000, "I": 10, "P": 200}, **PREY, d=1.5, m=0
    )
    result = fadeout.derive(model)
    assert result.formulas["R0"] == "K*beta/v" and "m = 0" in " ".join(result.notes)
    with_immigrants = fadeout.derive(model.with_parameters(m=5), timeout=0).values["R0"]
    assert generated(result).R0(**PREY, d=1.5, m=5) == pytest.approx(with_immigrants)
    limit = result.limit({"d": 0})
    assert limit.values["R0"] == pytest.approx(1.5e9 * prey_R0(**PREY, d=1e-9))


def test_a_class_that_a_zero_leaves_empty_keeps_its_formula():
    rows = ("S -> I @ b*S*I/N", "I -> @ 2*I", "S -> V @ nu*S", "V -> @ mu*V")
    result = fadeout.derive(open_sir(*rows, states="S I V", b=6, nu=0))
    assert result.formulas["mean_V"] == "2*N*nu/(b*mu)" and result.values["var_V"] == 0
