"""The covariance by blocks, in abbreviations and by symmetry, against SciPy and SymPy."""

import time
from itertools import islice

import numpy as np
import pytest
import sympy
from scipy.linalg import solve_continuous_lyapunov

import fadeout
from fadeout._algebra import factoring, lyapunov
from fadeout._algebra.abbreviations import abbreviated, abbreviations_for, restored
from fadeout._algebra.rational_functions import Field
from fadeout._algebra.symmetry import symmetries
from fadeout._api.record_holder import record_of
from fadeout._runtime.budget import Budget, OverBudget
from fadeout._theory.fluctuations import covariances
from support import at_values, case, derived, generated, table, values_of

a, b, c, d = sympy.symbols("a b c d", positive=True)
FIELD = Field.of([a, b, c, d])


def by_scipy(model):
    """The variances and covariances from the rates as written, at the numeric equilibrium."""
    record, level = record_of(model), fadeout.derive(model, timeout=0).values
    point = {**record.point, **{model.symbols[x]: level[f"mean_{x}"] for x in model.states}}
    rates = sympy.Matrix([transition.rate for transition in record.transitions])
    flows = np.array(rates.xreplace(point), float)[:, 0]
    slopes = np.array(rates.jacobian(record.state_symbols).xreplace(point), float)
    jumps = record.changes
    matrix = solve_continuous_lyapunov(jumps.T @ slopes, -(jumps.T * flows) @ jumps)
    return {
        f"var_{x}" if i == j else f"cov_{x}_{y}": matrix[i, j]
        for i, x in enumerate(model.states)
        for j, y in enumerate(model.states)
        if i <= j
    }


def elsewhere(model):
    """The model with each parameter moved by a different share."""
    items = enumerate(model.parameters.items(), 1)
    return model.with_parameters({name: float(v) * (1 + 0.03 * at) for at, (name, v) in items})


def with_hospital():
    """H and R feed nothing back, and come before the states that feed them."""
    rows = ["-> S @ mu*N", "S -> I @ beta*S*I/N", "I -> H @ gamma*I", "H -> R @ delta*H"]
    rows += [f"{x} -> @ mu*{x}" for x in "SIHR"]
    return fadeout.Model(
        states=list("RSHI"),
        transitions=[dict(zip(("jump", "rate"), row.split("@"), strict=True)) for row in rows],
        infected=["I", "H"],
        size="N",
        observables={"load": "H + w*R"},
        parameters={"N": 5000, "mu": 1, "beta": 30, "gamma": 9, "delta": 4, "w": 0.25},
    )


@pytest.fixture
def always_staged(monkeypatch):
    monkeypatch.setattr(lyapunov, "_SHORT", 0)
    monkeypatch.setattr(lyapunov, "_MOST_TERMS", 0)


@pytest.mark.slow
def test_quarantine_in_full():
    result = fadeout.derive(case("field/quarantine"), timeout=600)
    assert not result.missing and set(result) == set(result.values)
    other = elsewhere(result.model)
    expected, point = by_scipy(other), record_of(other).point
    formulas = record_of(result).formulas
    assert formulas["var_R"].where and not formulas["var_I"].where
    assert {n: float(formulas[n].value(point)) for n in expected} == pytest.approx(expected)
    assert result["var_R"].free_symbols == point.keys()
    assert "var_" not in result.formulas["var_R"] and "cov_" not in result.formulas["var_R"]


def test_staged_formulas_in_every_form(always_staged):
    result = fadeout.derive(with_hospital())
    other = elsewhere(result.model)
    expected, values, module = by_scipy(other), values_of(other), generated(result)
    w = values["w"]
    expected["var_load"] = (
        expected["var_H"] + 2 * w * expected["cov_R_H"] + w**2 * expected["var_R"]
    )
    assert not result.missing and record_of(result).formulas["var_load"].where
    for name, value in expected.items():
        assert at_values(result[name], values) == pytest.approx(value)
        assert eval(result.formulas[name], dict(values)) == pytest.approx(value)
        assert getattr(module, name)(**values) == pytest.approx(value)
    assert "solved for numerically" not in module.var_R.__doc__
    assert at_values(result.covariance[2, 0], values) == pytest.approx(expected["cov_R_H"])


@pytest.mark.slow
def test_staged_formulas_answer_as_plain_ones_do(request):
    def answers():
        model = with_hospital()
        result = fadeout.derive(model)
        section = fadeout.Paper("a", "", {}).derive("", model)
        values = values_of(elsewhere(model))
        points = result.stationary_points("var_H", "beta")
        assert points
        return bool(record_of(result).formulas["var_H"].where), [
            *(point.value for point in points),
            at_values(result.limit({"delta": "oo"})["var_R"], values),
            at_values(section["var_infected"], values),
            at_values(section["log_q1"], values),
        ]

    staged, plain = answers()
    assert not staged
    request.getfixturevalue("always_staged")
    assert answers() == (True, pytest.approx(plain))


def test_staged_formulas_around_a_root(always_staged):
    rows = ["-> S @ mu*N", "S -> I @ beta*S*(I + iota)/N", "I -> R @ gamma*I"]
    rows += [f"{x} -> @ mu*{x}" for x in "SIR"]
    model = table("S I R", *rows, N=5000, mu=1, beta=30, gamma=9, iota=3)
    result, other = fadeout.derive(model), elsewhere(model)
    expected, values = by_scipy(other)["var_R"], values_of(other)
    assert record_of(result).formulas["var_R"].where and result.roots
    assert eval(result.formulas["var_R"], values | {"sqrt": np.sqrt}) == pytest.approx(expected)
    assert generated(result).var_R(**values) == pytest.approx(expected)


def test_what_is_finished_is_kept(monkeypatch):
    def first_block_only(drift, noise):
        yield from islice(lyapunov.solve_lyapunov(drift, noise), 3)
        raise OverBudget("did not finish within its budget")

    monkeypatch.setattr(covariances, "solve_lyapunov", first_block_only)
    result = fadeout.derive(with_hospital())
    expected, values = by_scipy(result.model), values_of(result.model)
    assert expected.keys() & set(result) == {"var_S", "var_I", "cov_S_I"}
    assert "for the rest, the algebra did not finish" in result.missing["covariance formulas"]
    assert at_values(result["var_I"], values) == pytest.approx(expected["var_I"])
    assert generated(result).var_R(**values) == pytest.approx(expected["var_R"])
    assert not result.covariance.free_symbols


def test_a_wrong_part_takes_its_dependants_with_it(monkeypatch, always_staged):
    def wrong_first(drift, noise):
        for pair, entry in lyapunov.solve_lyapunov(drift, noise):
            yield pair, lyapunov.Entry(entry.rest * 2, {}) if pair == (3, 3) else entry

    monkeypatch.setattr(covariances, "solve_lyapunov", wrong_first)
    result = fadeout.derive(with_hospital())
    assert "var_S" in result and "var_I" not in result and "var_R" not in result
    assert "written in" in result.missing["var_R formula"]


def two_and_then_stuck():
    yield from (1, 2)
    time.sleep(1000)


def test_a_stream_gives_its_results_before_it_is_stopped():
    found = []
    with pytest.warns(fadeout.ModelWarning, match="timeout"), pytest.raises(OverBudget):
        found.extend(Budget(1).stream(two_and_then_stuck))
    assert found == [1, 2]


@pytest.mark.slow
def test_three_types_by_symmetry():
    result = record_of(derived("three_type"))
    linear, other = result.equilibrium.linear, elsewhere(case("three_type"))
    exchanges = symmetries([linear.drift, linear.noise])
    assert {exchange.states[0] for exchange in exchanges} >= {2, 4}
    expected, point = by_scipy(other), record_of(other).point
    assert {n: float(result.formulas[n].value(point)) for n in expected} == pytest.approx(expected)


def test_a_likeness_that_is_no_symmetry():
    def found(rows):
        return symmetries([[[FIELD(sympy.S(entry)) for entry in row] for row in rows]])

    assert found([[-a, c - d], [c - d, -b]]) == [((1, 0), (1, 0, 2, 3))]
    assert found([[-a, c], [-c, -b]]) == []


def test_abbreviations_shorten_and_can_be_undone():
    entries = [FIELD(e) for e in ((a + b) * (2 * a * c + d), c / (a + b) ** 2, 2 * a * c + d)]
    changes = abbreviations_for(entries)
    assert [len(abbreviated(entry, changes)) for entry in entries] == [2, 2, 2]
    other = (a - d) / (b + c * d)
    back = restored(abbreviated(FIELD(other), changes), changes)
    assert sympy.cancel(back.expression - other) == 0


@pytest.mark.parametrize(
    "expr",
    [
        -6 * a * b**2 * (a * b + c * d + 1),
        (a + b) * (c + d),
        (b**2 + c**2) * (a + d**2),  # the first factor is free of the generator that is tried
        (a * (b - 5) + 1) * (a + b**2),  # and here it is constant at the numbers that are tried
        (a + b) ** 2,
        (a + 10**30 * b) * (a + 10**31 * b),
    ],
)
def test_shortcuts_in_factoring(expr, monkeypatch):
    monkeypatch.setattr(factoring, "_LONG", 0)
    expected = sympy.factor_list(expr)
    for _ in range(2):
        content, factors = factoring.irreducible_factors(FIELD(expr).top)
        assert content == expected[0]
        assert {FIELD.expression(f): power for f, power in factors} == dict(expected[1])
