"""The terms after the leading order, against exact chains, known distributions and simulation."""

import re

import numpy as np
import pytest
import sympy

import fadeout
from chains import box_around, quasi_stationary
from fadeout._algebra import cumulants as recursion
from fadeout._numerics import cumulants as tensors
from fadeout_formulas import lindholm2007, nasell2002
from support import (
    CASES,
    at_values,
    case,
    compile_latex,
    generated,
    open_sir,
    refusal,
    run,
    table,
    values_of,
)

LOGISTIC = table("X", "-> X @ b*X", "2 X -> @ c*X*(X - 1)/(N - 1)", N=400, b=2, c=1)
CLOSED = table(
    "S I",
    "S -> I @ beta*S*I/N",
    "I -> S @ gamma*I",
    infected="I",
    initial={"S": "N - 1", "I": 1},
    N=400,
    beta=2,
    gamma=1,
)
BURSTS = table(
    "S I",
    "-> S @ N",
    "S -> @ S",
    "S -> 2 I @ beta*S*(1 - exp(-I/N))",
    "I -> @ gamma*I^1.5/sqrt(N)",
    N=300,
    beta=2,
    gamma=2,
)
EXACTLY_SOLVED = {
    "closed SIS": CLOSED,
    "logistic": LOGISTIC,
    "SIR": case("sir").with_parameters(N=300, alpha=1.5),
    "SIS with deaths": fadeout.load("nasell_sis").with_parameters(N=250, R0=3, alpha1=2),
    "bursts": BURSTS,
}


def numbers(model, order):
    return fadeout.derive(model, order=order, timeout=0).values


def errors(model):
    """By order, each moment less that of the exact chain."""
    values, size = [numbers(model, order) for order in (1, 2, 3)], int(model.parameters["N"])
    if model.initial:
        exact = quasi_stationary(model, {"I": (1, size)}, {"S": lambda x: size - x["I"]})
    else:
        exact = quasi_stationary(model, box_around(values[0], model.states))
    return [{name: found.get(name, 0) - right for name, right in exact.items()} for found in values]


@pytest.mark.parametrize("name", EXACTLY_SOLVED)
@pytest.mark.slow_after(2)
def test_each_order_gains_a_power_of_the_size(name):
    model = EXACTLY_SOLVED[name]
    small, large = errors(model), errors(model.with_parameters(N=2 * model.parameters["N"]))
    for order, (before, after) in enumerate(zip(small, large, strict=True), 1):
        for moment in before:
            powers = order - (2 if moment.startswith("cum3") else 1)
            assert before[moment] / after[moment] == pytest.approx(2**powers, rel=0.1), moment


def test_closed_sis_has_the_known_terms():
    result = fadeout.derive(CLOSED, order=2)
    N, beta, gamma = (CLOSED.symbols[name] for name in ("N", "beta", "gamma"))
    R0 = beta / gamma
    known = {"mean_I": N - N / R0 - 1 / (R0 - 1), "term2_var_I": R0 / (R0 - 1) ** 2}
    for name, form in (known | {"cum3_I": -N / R0, "cum3_S": N / R0}).items():
        assert sympy.cancel(result[name] - form) == 0
    assert sympy.cancel(result.covariance[0, 1] + result["var_I"]) == 0


def test_a_falling_product_comes_back():
    # Reversible dimerisation is a product of Poisson distributions, and a plain square is not.
    rows = ["-> A @ N", "A -> @ A", "B -> 2 A @ d*B"]
    falling = fadeout.derive(table("A B", *rows, "2 A -> B @ A*(A - 1)/N", N=50, d=2), order=3)
    for name in ("mean", "var", "cum3"):
        assert str(falling[f"{name}_A"]) == "N" and str(falling[f"{name}_B"]) == "N/d"
    assert numbers(table("A B", *rows, "2 A -> B @ A^2/N", N=50, d=2), 2)["term2_mean_B"] > 0.1


@pytest.mark.slow
def test_linear_rates_have_no_corrections():
    rows = ["-> 3 M @ k", "M -> @ g*M", "M -> M + P @ b*M", "P -> Q @ d*P", "Q -> @ Q"]
    model = table("M P Q", *rows, k=7, g=2, b=5, d=3)
    result = fadeout.derive(model, order=3)
    later = [n for n in result.values if n[:5] in ("term2", "term3") and "term2_cum3" not in n]
    assert len(later) == 21
    assert {result[name] for name in later} == {0} == {numbers(model, 3)[name] for name in later}
    # Bursts of three that decay one by one have the factorial cumulants (k/g)*(3, 6/2, 6/3).
    assert result.values["cum3_M"] == pytest.approx(7 / 2 * (3 + 3 * 6 / 2 + 6 / 3))


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("sir", 3),
        ("saturating", 2),
        ("host_vector", 2),
        ("pairs", 4),
        ("bistable", 3),
        ("field/seir_raw", 2),
        ("field/virus", 2),
        ("field/imported_cases", 2),
        ("field/capped_treatment", 2),
    ],
)
@pytest.mark.slow_after(2)
def test_closed_forms_and_generated_functions_hold_at_other_values(name, order):
    model = case(name)
    result = fadeout.derive(model, order=order)
    module, draw = generated(result), np.random.default_rng(0)
    moved = {n: round(float(v) * draw.uniform(0.97, 1), 7) for n, v in model.parameters.items()}
    there = model.with_parameters(moved)
    right = numbers(there, order)
    roots = {symbol.name: right[f"term1_mean_{symbol.name[:-5]}"] for symbol in result.roots}
    for moment in (n for n in right if n.startswith(("mean", "var", "cov", "cum3", "term"))):
        assert getattr(module, moment)(**values_of(there)) == pytest.approx(right[moment], rel=1e-8)
        assert moment in result
    moment = f"var_{model.states[-1]}"
    text = result.formulas[moment].replace("lambda", "lambda_")
    if len(text) < 20_000:
        scope = {"sqrt": np.sqrt, "exp": np.exp, **values_of(there), **roots}
        assert eval(text, scope) == pytest.approx(right[moment], rel=1e-7)


@pytest.mark.slow
def test_generated_corrections_broadcast_and_are_nan_without_a_level():
    for module in (
        generated("sir", order=2),
        generated("sir", order=2, timeout=0),
        generated("sir", order=2, target="numba"),
    ):
        found = module.var_I(N=2000, R0=[0.5, 3], alpha=10, mu=1)
        assert np.isnan(found[0]) and found[1] == pytest.approx(660.75, rel=1e-12)


@pytest.mark.slow
def test_twenty_states_that_lump_into_two():
    kinds = range(10)
    force = " + ".join(f"I{k}" for k in kinds)
    rows = [
        row for k in kinds for row in (f"-> S{k} @ N/10", f"S{k} -> @ S{k}", f"I{k} -> @ 10*I{k}")
    ]
    rows += [f"S{k} -> I{k} @ 30*S{k}*({force})/N" for k in kinds]
    model = fadeout.Model(
        states=[f"{x}{k}" for k in kinds for x in "SI"],
        transitions=[dict(zip(("jump", "rate"), row.split("@"), strict=True)) for row in rows],
        infected=[f"I{k}" for k in kinds],
        parameters={"N": 2000},
        observables={"I": force},
    )
    found = numbers(model, 2)
    right = (132.833333333, 660.75, 3162.96296296)
    assert (found["mean_I"], found["var_I"], found["cum3_I"]) == pytest.approx(right, rel=1e-9)
    with pytest.raises(fadeout.InputError, match="order 3 is for up to 10 free states"):
        numbers(model, 3)


def test_each_term_has_its_own_limit():
    model = case("sir")
    full = fadeout.derive(model, order=2)
    far = values_of(model) | {"alpha": 1e9, "N": 1e20}
    result = full.limit({"alpha": "oo"})
    for name in ("term1_var_I", "term2_var_I", "var_I", "cum3_I"):
        assert at_values(result[name], far) == pytest.approx(at_values(full[name], far), rel=1e-6)
    assert result["var_I"] == result["term1_var_I"] + result["term2_var_I"]
    assert generated(result).var_I(**far) == pytest.approx(at_values(result["var_I"], far))
    with pytest.raises(fadeout.InputError, match="before a limit"):
        fadeout.latex(result, order=3)


def test_the_terms_are_printed_apart(tmp_path):
    out = run("derive", "closed_sis", "--order", 2).out
    assert "mean_I = term1_mean_I + term2_mean_I" in out and "term2_mean_I = -1/(R0 - 1)" in out
    assert "asymptotic" in out and "extinction" in out
    source = fadeout.latex(fadeout.derive("sir"), tmp_path / "sir.tex", order=2)
    assert r"\operatorname{Var}^{(2)}(I)" in source and r"\operatorname{Cum}_3(I)" in source
    compile_latex(tmp_path / "sir.tex")


def test_plain_output_says_how_far_the_next_term_would_move_it():
    quiet = run("derive", "sir", "--set", "N=2000", "--json")
    assert "the next term adds 2.5% to var_I" in " ".join(quiet.json()["notes"]) and not quiet.err
    assert "term1_var_I" not in quiet.json()["values"]
    loud = run("derive", "sir", "--set", "N=800")
    assert loud.err.startswith("warning:") and "adds 14% to var_S" in loud.err
    assert "breaks down: var_I" not in loud.err


def test_a_corner_near_the_level_is_a_warning():
    def notes(cap):
        model = table("X", "-> X @ N", "X -> @ X + 5*max(X - cap, 0)", N=100, cap=cap)
        return " ".join(fadeout.derive(model, timeout=0).notes)

    assert "only 0.5 standard deviations" in notes(105) and "corner" not in notes(140)


def test_a_check_that_disagrees_at_order_1_agrees_at_order_2():
    model = case("sir").with_parameters(N=1500)
    first = fadeout.check(model, tolerance=0.04)
    assert first.verdict == first.quantities["var_S"].verdict == "disagrees"
    assert any("next term explains" in note and "--order 2" in note for note in first.notes)
    second = fadeout.check(model, tolerance=0.04, order=2)
    assert second.verdict == "agrees"


@pytest.mark.slow
def test_a_check_reports_third_cumulants_and_a_module_of_another_order():
    model = CLOSED.with_parameters(N=50)
    found = fadeout.check(model, module=generated(model, order=2), tolerance=0.01)
    exact = quasi_stationary(model, {"I": (1, 50)}, {"S": lambda x: 50 - x["I"]})
    simulated, error = map(
        float, re.search(r"simulated (\S+) ± ([\d.]+);", found.notes[-1]).groups()
    )
    assert abs(simulated - exact["cum3_S"]) < 4 * error < exact["cum3_S"]
    wrong = fadeout.check(model, module=generated(model), order=2, tolerance=0.01)
    assert any("is not this model's at order 2" in note for note in wrong.notes)


def test_a_fault_in_either_recursion_is_caught(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tensors, "factorial", lambda number: max(number, 1.0))
        with pytest.raises(fadeout.InputError, match="cross-check"):
            numbers(EXACTLY_SOLVED["SIS with deaths"], 2)
    source = recursion.Recursion.source

    def faulty(self, index, step):
        return source(self, index, step) * (1 if isinstance(self.one, float) or not step else 2)

    monkeypatch.setattr(recursion.Recursion, "source", faulty)
    result = fadeout.derive(CLOSED, order=2)
    assert "mean_I" not in result and "withheld" in " ".join(result.missing.values())
    assert result.values["term2_mean_I"] == pytest.approx(-1)


def test_claims_about_corrections():
    for timeout in (30, 0):
        result = fadeout.derive(CLOSED, order=2, timeout=timeout)
        assert fadeout.verify(result, "term2_mean_I = -1/(R0 - 1)").verdict == "exact"
        assert fadeout.verify(result, "mean_I = N - N/R0").verdict == "wrong"


def test_refusals():
    assert "4 at most" in refusal("derive", "sir", "--order", 5)
    assert "1 or more" in refusal("latex", "sir", "--order", 0)
    assert "no terms of order 2" in refusal("derive", "closed_sir", "--order", 2)
    assert "centre" in refusal("derive", CASES / "centre.toml", "--order", 2)
    rough = open_sir("S -> I @ 3*S*I/N", "I -> @ I + J^1.5", "J -> @ J", states="S I J")
    with pytest.raises(fadeout.InputError, match="higher derivatives"):
        numbers(rough, 2)


@pytest.mark.parametrize(
    ("module", "kind", "name", "changes"),
    [
        (nasell2002, "si", "nasell_si", {"N": 400}),
        (nasell2002, "sis", "nasell_sis", {"N": 500, "R0": 3, "alpha1": 2}),
        (lindholm2007, "bartlett", "bartlett", {"n": 600, "gamma": 1, "R0": 3}),
    ],
)
@pytest.mark.slow_after(1)
def test_the_published_corrections_against_the_exact_chain(module, kind, name, changes):
    model = fadeout.load(name).with_parameters(changes)
    exact, at = (
        quasi_stationary(model, box_around(numbers(model, 1), model.states)),
        values_of(model),
    )
    for moment, right in exact.items():
        found = getattr(module, f"{kind}_{moment}")(**at)
        if moment.startswith("cum3"):
            assert found == pytest.approx(right, rel=0.05)
        else:
            correction = getattr(module, f"{kind}_{moment}_correction")
            assert correction(**at) == pytest.approx(right - found, rel=0.05, abs=1e-8)
            assert correction.__doc__.startswith("Beyond the paper")


def test_a_root_is_used_to_simplify():
    model = table("X", "-> X @ k", "2 X -> @ c*X*(X - 1)/2", k=800, c=1)
    result = fadeout.derive(model, order=3)
    assert (result["term2_mean_X"], result["term3_cum3_X"]) == (sympy.Rational(1, 8), 0)
    assert "cum3_X" in result.limit({"k": "oo"})
    assert generated(result).term3_cum3_X(k=800, c=1) == 0


@pytest.mark.slow
def test_claims_are_pointed_to_their_order():
    claim = "mean_I = N - N/R0 - 1/(R0 - 1)"
    assert "hold with --order 2" in fadeout.verify(CLOSED, claim).notes[-1]
    assert "--order" not in " ".join(fadeout.verify(CLOSED, "mean_I = N - N/R0 - 2").notes)
    assert "moments of order 2" in fadeout.verify(CLOSED, claim, order=2).notes[-1]
    assert "from --order 2 on" in refusal("verify", "closed_sis", "term2_mean_I = 1")
    assert "from --order 3 on" in refusal("derive", "sir", "--only", "term2_cum3_I")
