"""What is printed reads back in the model file's grammar, with the same value."""

import math
import re

import pytest
import sympy

import fadeout
from fadeout._algebra import functions
from fadeout._algebra.evaluate import _FUNCTIONS, evaluate
from fadeout._algebra.text import as_text
from fadeout._api.record_holder import record_of
from fadeout._model.expressions import parse, symbol
from fadeout._model.reading.tomlfile import write_toml
from support import CASES, run, table

X = symbol("x")
REAL = sympy.Symbol("x", real=True)
NAMES = sorted(_FUNCTIONS.keys() - {"Add", "Mul", "Pow", "harmonic"})
OF_TWO = ("Min", "Max", "Quotient", "WholeQuotient", "Remainder", "Heaviside")


def save(model, path):
    path.write_text(write_toml(record_of(model)), encoding="utf-8")


def value_in_a_model(text, values, definitions=None):
    """The value of `text` as a definition, beside parameters with these values."""
    definitions = {**(definitions or {}), "pasted": text.replace("^", "**")}
    model = table("Z", "-> Z @ 1", definitions=definitions, **values)
    return float(model.definitions["pasted"].subs({symbol(n): v for n, v in values.items()}))


@pytest.mark.parametrize("name", NAMES)
def test_every_function_reads_back(name):
    function = getattr(functions, name, None) or getattr(sympy, name)
    call = function(REAL, sympy.Rational(1, 3)) if name in OF_TWO else function(REAL)
    for expr in (call, 2 - 3 * call, 1 / (7 + call) ** 2, 2**call, 5 * call**2):
        again = parse(as_text(expr), {"x": X - 1})
        for value in (sympy.Rational(-2, 5), 0, sympy.Rational(4, 5)):
            expected = complex(evaluate(expr, {REAL: value}))
            assert complex(evaluate(again, {X: value + 1})) == pytest.approx(expected, nan_ok=True)


def test_a_maximum_of_many_reads_back():
    names = {f"a{at}": symbol(f"a{at}") for at in range(23)}
    assert parse(as_text(sympy.Max(*names.values(), evaluate=False)), names).args == tuple(
        sorted(names.values(), key=str)
    )


def test_pi_has_its_name_in_json_and_in_text():
    path = CASES / "field/turning_rate.toml"
    output = run("derive", path, "--json").json()
    values = output["parameters"] | output["roots"]
    assert "acos" not in str(output)
    line = re.search(r"var_X = (.*)  = ", run("derive", path).out)[1]
    for text in (output["formulas"]["var_X"], output["readable"]["var_X"], line):
        value = value_in_a_model(text, values, output["abbreviations"])
        assert value == pytest.approx(output["values"]["var_X"])


@pytest.mark.parametrize("name", ["pi", "π", "e", "E", "exp"])
def test_constants_are_not_taken_for_a_name_of_the_model(tmp_path, name):
    rows = f"-> X @ {name}*acos(-1) + exp(1)", "X -> @ X"
    save(table("X", *rows, **{name: 20}), tmp_path / "m.toml")
    output = run("derive", tmp_path / "m.toml", "--json").json()
    line = re.search(r"var_X = (.*)  = ", run("derive", tmp_path / "m.toml").out)[1]
    for text in (output["formulas"]["var_X"], output["readable"]["var_X"], line):
        value = value_in_a_model(text, {name: 20}, output["abbreviations"])
        assert value == pytest.approx(20 * math.pi + math.e)


def test_the_extinction_prefactor_reads_back_beside_a_parameter_pi(tmp_path):
    rows = "-> I @ pi*I*(N - I)/N", "I -> @ I"
    save(table("I", *rows, infected="I", N=50, pi=2), tmp_path / "m.toml")
    command = "extinction", tmp_path / "m.toml", "--method", "asymptotic"
    text = run(*command, "--json").json()["formulas"]["prefactor"]
    line = re.search(r"C = (sqrt.*)", run(*command).out)[1]
    for formula in (text, line):
        assert value_in_a_model(formula, {"pi": 2}) == pytest.approx(2 * math.sqrt(2 * math.pi))


def test_the_sign_for_pi_is_refused_beside_a_parameter_pi():
    with pytest.raises(fadeout.InputError, match='unknown name "π"'):
        table("X", "-> X @ π", pi=0.5)


@pytest.mark.parametrize("name", ["cbrt", "acos", "atan"])
def test_functions_of_results_take_constants_in_a_model(name):
    model = table("X", f"-> X @ 100*{name}(a)", "X -> @ X", a=0.5)
    assert fadeout.derive(model).values["mean_X"] == pytest.approx(100 * getattr(math, name)(0.5))
    with pytest.raises(fadeout.InputError, match=f"{name} may use parameters, but not states"):
        table("X", f"-> X @ {name}(X)")


def test_erf_is_read_but_is_no_rate():
    assert value_in_a_model("erf(a)", {"a": 0.5}) == pytest.approx(math.erf(0.5))
    with pytest.raises(fadeout.InputError, match="cannot use erf"):
        table("X", "-> X @ erf(a)", a=0.5)


def test_an_observable_with_a_step_is_not_linear():
    rows = [{"jump": "-> X", "rate": "1"}]
    with pytest.raises(fadeout.InputError, match="linear combination"):
        fadeout.Model(states=["X"], transitions=rows, observables={"Y": "X + step(X - 5)"})
