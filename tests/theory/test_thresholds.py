"""Type reproduction numbers, growth rates, outbreak probabilities and elasticities."""

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

import fadeout
from fadeout._theory.invasion import quantities_symbolic
from support import (
    CASES,
    FURTHER,
    at_values,
    case,
    derived,
    generated,
    open_sir,
    run,
    table,
    values_of,
)


def further(result):
    return {name: value for name, value in result.values.items() if name.startswith(FURTHER)}


def two_groups(**changes):
    rows = [f"S{i} -> I{i} @ S{i}*(b{i}1*I1 + b{i}2*I2)/N" for i in "12"] + [
        f"I{i} -> S{i} @ I{i}" for i in "12"
    ]
    values = {"N": 1000, "b11": 2, "b12": 0.5, "b21": 0.3, "b22": 0.6} | changes
    start = {"S1": "N - 1", "I1": 1, "S2": "N"}
    return table("S1 I1 S2 I2", *rows, infected="I1 I2", initial=start, **values)


@pytest.mark.parametrize(
    ("name", "result", "value"),
    [
        ("virus", "Rtype_I", 4),
        ("cholera", "Rtype_I", 2.98804780876),
        ("ross_macdonald", "Rtype_Ih", 3.6),
        ("ross_macdonald", "outbreak_Ih", 0.619047619048),
        ("ross_macdonald", "outbreak_Iv", 0.270833333333),
        ("sir_raw", "elasticity_beta", 1),
        ("sir_raw", "elasticity_gamma", -0.980392156863),
        ("sir_raw", "growth_rate", 1.98),
        ("seir_raw", "outbreak_E", 0.926535752999),
        ("seir_raw", "outbreak_I", 0.926947546667),
    ],
)
@pytest.mark.slow_after(1)
def test_known_values_have_closed_forms(name, result, value):
    found = derived(f"field/{name}")
    assert found.values[result] == pytest.approx(value, rel=1e-10)
    assert at_values(found[result], found.model.parameters) == pytest.approx(value, rel=1e-10)


def test_a_type_number_sums_the_paths_through_other_types():
    result = fadeout.derive(two_groups())
    assert fadeout.verify(result, "Rtype_I1 = b11 + b12*b21/(1 - b22)").verdict == "exact"
    assert "Rtype_I2" not in result.values
    assert any("no Rtype_I2" in note for note in result.notes)
    assert np.isnan(generated(result).Rtype_I1(**values_of(two_groups(b22=1.5))))


def test_the_growth_rate_solves_the_euler_lotka_equation():
    rows = "S -> E @ 3*S*I/N", "E -> F @ 4*E", "F -> I @ 4*F", "I -> @ I"
    result = fadeout.derive(open_sir(*rows, states="S E F I", infected="E F I"))
    rate = brentq(lambda r: 3 * (4 / (4 + r)) ** 2 / (1 + r) - 1, 0, 3, xtol=1e-14)
    assert result.values["growth_rate"] == pytest.approx(rate, rel=1e-11)
    assert generated(result).growth_rate(N=50, mu=2) == pytest.approx(rate, rel=1e-11)


@pytest.mark.filterwarnings("ignore:not every moment")
def test_bursts_leave_the_root_of_their_generating_function():
    model = table("I", "I -> 6 I @ b*I", "I -> @ I", infected="I", b=0.5)
    dying = brentq(lambda s: (1 + 0.5 * s**6) / 1.5 - s, 0, 0.99, xtol=1e-15)
    assert generated(model).outbreak_I(b=[0.5, 0.1]) == pytest.approx([1 - dying, 0], abs=1e-13)


@pytest.mark.filterwarnings("ignore:not every moment")
@pytest.mark.parametrize("beta", [0.5, 3])
def test_the_chance_of_an_outbreak_is_0_below_the_threshold(beta):
    result = fadeout.derive(case("field/sir_raw").with_parameters(beta=beta))
    assert result.values["outbreak_I"] == pytest.approx(max(0, 1 - 1.02 / beta))
    chances = generated(result).outbreak_I(beta=[0.5, 2.04], gamma=1, mu=0.02)
    assert chances == pytest.approx([0, 0.5])


def test_cases_that_remove_each_other_are_no_branching_process():
    rows = "S -> E @ 3*S*I/N", "E -> I @ E", "I -> @ I", "E -> @ I/10"
    result = fadeout.derive(open_sir(*rows, states="S E I", infected="E I"))
    assert not result.major_outbreak
    assert not [name for name in result.values if name.startswith("outbreak")]


@pytest.mark.parametrize("name", ["ross_macdonald", "cholera", "absent_strain", "weak_coupling"])
@pytest.mark.slow_after(1)
def test_closed_forms_and_numeric_solves_agree_elsewhere(name):
    closed, numeric = derived(f"field/{name}"), fadeout.derive(case(f"field/{name}"), timeout=0)
    # Only the formula of R0 tells that a parameter with the elasticity 0 is in it.
    found = dict.fromkeys(further(closed), 0) | further(numeric)
    assert found == pytest.approx(further(closed), rel=1e-7)
    draw = np.random.default_rng(3)
    there = {n: v * draw.uniform(0.97, 1, 5) for n, v in values_of(closed.model).items()}
    modules = generated(closed), generated(numeric)
    for result in further(numeric):
        first, second = (getattr(module, result)(**there) for module in modules)
        assert first == pytest.approx(second, rel=1e-7, nan_ok=True), result
        assert np.isfinite(first).any()


def test_the_next_generation_matrix_has_R0_for_its_radius():
    result = derived("field/ross_macdonald")
    found = result.next_generation
    assert found["states"] == ["Ih", "Iv"]
    assert sympy.simplify(found["F"] * found["V"].inv() - found["K"]).is_zero_matrix
    assert sympy.simplify(-found["K"].det() - result["R0"] ** 2) == 0
    shown = run("derive", CASES / "field/sir_raw.toml", "--json").json()["next_generation"]
    assert shown == {
        "states": ["I"],
        "F": [["beta"]],
        "V": [["(gamma + mu)"]],
        "K": [["beta/(gamma + mu)"]],
    }


@pytest.mark.parametrize("routine", ["_type_number", "_growth_rate", "_elasticity"])
def test_a_planted_fault_costs_the_formula_and_not_the_value(routine, monkeypatch):
    right, original = derived("field/sir_raw"), getattr(quantities_symbolic, routine)

    def faulty(*arguments):
        form, domain = original(*arguments)
        return form * 1001 / 1000, domain

    monkeypatch.setattr(quantities_symbolic, routine, faulty)
    found = fadeout.derive(case("field/sir_raw"))
    assert set(found) < set(right)
    assert further(found) == pytest.approx(further(right), rel=1e-8)


def test_elasticities_follow_the_leading_strain():
    result = derived("field/absent_strain")
    module, values = generated(result), {"N": 1000, "g1": 1, "g2": 1}
    assert {result.values["elasticity_b1"], result.values["elasticity_b2"]} == {0, 1}
    assert module.elasticity_b1(b1=[3, 2], b2=[2, 3], **values) == pytest.approx([1, 0], abs=1e-9)


@pytest.mark.slow
def test_only_relayed_infection_gets_the_advice_on_vectors():
    assert "host-to-host number is Rtype_I." in " ".join(str(derived("field/cholera")).split())
    assert "R0 is the usual host-to-host number" in str(fadeout.derive(two_groups()))


@pytest.mark.slow
def test_a_limit_says_when_the_example_values_are_far_from_it():
    near, far = (fadeout.derive(case("sir").with_parameters(R0=R0)) for R0 in (1.001, 3))
    assert not any("not near the limit" in note for note in near.limit({"R0": 1}, terms=2).notes)
    assert any("not near the limit" in note for note in far.limit({"R0": 1}).notes)


def test_an_elasticity_takes_its_side_of_a_maximum():
    result = fadeout.derive(open_sir("S -> I @ max(a, b)*S*I/N", "I -> @ 2*I", a=9, b=3))
    assert (result["elasticity_a"], result["elasticity_b"]) == (1, 0)
