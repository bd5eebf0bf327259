import time

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import solve_continuous_lyapunov

import fadeout
from fadeout._algebra.linear import satisfies_lyapunov
from fadeout._algebra.rational_functions import Field
from fadeout._api.record_holder import record_of
from fadeout._model.expressions import parse
from fadeout._runtime.budget import Budget, OverBudget
from support import (
    CASES,
    EXPECTED,
    at_values,
    case,
    derived,
    generated,
    main_values,
    open_sir,
    refusal,
    run,
    table,
    values_of,
)


def by_scipy(model, start):
    """The equilibrium by integrating the rates as written, and the covariance by SciPy's solver."""
    states, jumps = record_of(model).state_symbols, record_of(model).changes
    rates = sympy.Matrix([t.rate.xreplace(record_of(model).point) for t in model.transitions])
    rate, slope = (
        sympy.lambdify([states], m, dummify=True) for m in (rates, rates.jacobian(states))
    )
    x = solve_ivp(
        lambda _, x: jumps.T @ rate(x)[:, 0], (0, 2000), start, "LSODA", rtol=1e-12, atol=1e-12
    ).y[:, -1]
    covariance = solve_continuous_lyapunov(jumps.T @ slope(x), -(jumps.T * rate(x)[:, 0]) @ jumps)
    found = {f"mean_{name}": x[i] for i, name in enumerate(model.states)}
    for i, first in enumerate(model.states):
        found[f"var_{first}"] = covariance[i, i]
        found |= {
            f"cov_{first}_{second}": covariance[i, j]
            for j, second in enumerate(model.states)
            if j > i
        }
    return found


def assert_matches(found, expected, rel):
    scale = max(map(abs, expected.values()))
    assert {name: found[name] for name in expected} == pytest.approx(
        expected, rel=rel, abs=rel * 1e-4 * scale
    )


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.slow_after(5)
def test_cases_from_formulas_and_generated_functions(name):
    result, expected = derived(name), EXPECTED[name]
    assert set(expected) <= set(result)
    assert_matches(result.values, expected, 1e-10)
    module, values = generated(result), values_of(result.model)
    assert_matches({key: getattr(module, key)(**values) for key in expected}, expected, 1e-10)


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"three_type"}))
@pytest.mark.slow_after(6)
def test_cases_without_time_for_algebra(name):
    result, expected = fadeout.derive(case(name), timeout=0), EXPECTED[name]
    assert not list(result) and "budget" in result.missing["formulas"]
    assert_matches(result.values, expected, 1e-10)
    module, values = generated(result), values_of(result.model)
    assert_matches({key: getattr(module, key)(**values) for key in expected}, expected, 1e-10)


@pytest.mark.parametrize(
    "name", ["sir", "names", "pairs", "host_vector", "closed_sis", "saturating", "bistable"]
)
@pytest.mark.slow_after(1)
def test_printed_formulas_mean_what_they_say(name):
    printed = run("derive", CASES / f"{name}.toml", "--json").json()
    values = {
        key: sympy.Rational(value)
        for key, value in (printed["parameters"] | printed["roots"]).items()
    }
    from_text = {key: float(parse(text, values)) for key, text in printed["formulas"].items()}
    from_sympy = {key: at_values(derived(name)[key], values) for key in from_text}
    for found in (from_text, from_sympy):
        assert_matches(found, EXPECTED[name], 1e-10)


@pytest.mark.parametrize("name", ["two_type", "seirs", "host_vector", "vaccination", "saturating"])
@pytest.mark.slow
def test_where_lines_evaluate_to_the_values(name):
    from fadeout._export.notation.layout import layout_for
    from fadeout._export.output.outline import outline
    from fadeout._export.output.plain import LINE, readable, width

    result = derived(name)
    model, lines = result.model, {}
    known = {s.name: sympy.Float(v, 30) for s, v in (record_of(model).point | result.roots).items()}
    equations = [
        e
        for s in outline(record_of(result), layout_for(record_of(model), width, LINE), full=True)
        for e in s.equations
    ]
    for equation in equations:
        lines |= {symbol.name: expr for symbol, expr in equation.where}
        lines.setdefault(equation.name, equation.expr)

    def value(expr):
        names = {
            s.name: known[s.name]
            if s.name in known
            else value(model.definitions.get(s.name) or lines[s.name])
            for s in expr.free_symbols
        }
        return parse(readable(expr), {n: sympy.Symbol(n) for n in names}).xreplace(
            {sympy.Symbol(n): v for n, v in names.items()}
        )

    found = {e.name: float(value(e.expr)) for e in equations if e.name in EXPECTED[name]}
    assert_matches(found, EXPECTED[name], 1e-9)


def test_text_is_short_and_in_the_users_names():
    text = str(derived("two_type"))
    assert max(map(len, text.splitlines())) <= 100 and len(text.splitlines()) < 90
    assert "mean_X1 = gamma*mu*n*pi1/(beta1*D1)" in text and "D1 = alpha1*pi1 + alpha2*pi2" in text
    model = open_sir(
        "S -> I @ b*S*I/N", "I -> @ (g + mu)*I", b=30, g=9, definitions={"R": "b/(g + mu)"}
    )
    assert "mean_S = N/R " in str(fadeout.derive(model))


def test_matrices_satisfy_the_lyapunov_equation_and_a_wrong_one_does_not():
    result = derived("sir")
    drift, covariance = result.drift, result.covariance
    assert sympy.simplify(drift * covariance + covariance * drift.T + result.noise).is_zero_matrix
    field = Field.of([*drift, *result.noise, *covariance])
    right, wrong = (
        [[list(map(field, row)) for row in m.tolist()] for m in (drift, result.noise, c)]
        for c in (covariance, covariance + sympy.diag(0, 1))
    )
    assert satisfies_lyapunov(*right) and not satisfies_lyapunov(*wrong)


@st.composite
def random_models(draw):
    """Classes with inflow and death, joined by moves that are linear or need a contact."""
    states, value = (
        ["A", "B", "C"][: draw(st.integers(1, 3))],
        st.integers(1, 40).map("{}/10".format),
    )
    rows = [f"-> {x} @ N*{draw(value)}" for x in states] + [f"{x} -> @ d*{x}" for x in states]
    for _ in range(draw(st.integers(1, 3))):
        source, target, contact = (draw(st.sampled_from(states)) for _ in range(3))
        factor = draw(st.sampled_from(["", f"*{contact}/N", f"*{contact}/(N + {contact})"]))
        rows.append(f"{source} -> {target * (source != target)} @ k*{draw(value)}*{source}{factor}")
    return table(" ".join(states), *rows, N=1000, d=draw(value), k=draw(value))


@settings(max_examples=25)
@given(random_models())
@pytest.mark.slow
def test_random_models_against_scipy(model):
    result = fadeout.derive(model)
    assert set(result) == set(result.values), result.missing
    assert_matches(result.values, by_scipy(model, [1000.0] * len(model.states)), 1e-7)


HARD = {
    "importation": open_sir("S -> I @ b*S*I/N + e*S", "I -> @ g*I", b=5, g=9, e=0.01),
    "treatment cap": open_sir(
        "S -> I @ b*S*I/N", "I -> @ g*I + min(r*I, c*N)", b=40, g=9, r=5, c=0.1
    ),
    "power": open_sir("S -> I @ b*S*(I/N)^p", "I -> @ g*I", b=10, g=9, p=0.7),
    "logarithm": open_sir("S -> I @ k*S*log(1 + b*I/(k*N))", "I -> @ g*I", b=30, g=9, k=2),
    "logistic host": table(
        "S I",
        "-> S @ r*S*(1 - (S + I)/N)",
        "S -> I @ b*S*I/N",
        "I -> @ g*I",
        infected="I",
        N=1000,
        r=1,
        b=3,
        g=1,
    ),
    "cubic": table(
        "A B",
        "-> A @ (a*A + b*B)*(N - A)/N",
        "-> B @ (c*A + B)*(N - B)/N",
        "A -> @ A",
        "B -> @ g*B",
        infected="A B",
        N=1000,
        a=2,
        b=0.5,
        c=0.7,
        g=1,
    ),
    "one strain wins": open_sir(
        "S -> A @ a*S*A/N",
        "S -> B @ b*S*B/N",
        "A -> @ g*A",
        "B -> @ g*B",
        states="S A B",
        infected="A B",
        a=30,
        b=20,
        g=9,
    ),
    "no size": table(
        "S I",
        "-> S @ L",
        "S -> @ S",
        "S -> I @ b*S*I",
        "I -> @ g*I",
        infected="I",
        L=1e9,
        b=1e-7,
        g=20,
    ),
}


@pytest.mark.parametrize("kind", HARD)
@pytest.mark.slow_after(2)
def test_hard_equilibria_at_and_away_from_the_example(kind):
    model, result = HARD[kind], fadeout.derive(HARD[kind])
    start = [max(result.values[f"mean_{x}"], 1) * 0.8 for x in model.states]
    assert "var_" + model.states[0] in result
    assert_matches(result.values, by_scipy(model, start), 1e-7)
    moved = model.with_parameters(g=model.parameters["g"] * 0.6)
    module, expected = generated(result), by_scipy(moved, start)
    assert_matches(
        {key: getattr(module, key)(**values_of(moved)) for key in expected}, expected, 1e-7
    )


@pytest.mark.slow
def test_twenty_states_outlive_the_budget(monkeypatch):
    stages = [f"I{j}" for j in range(19)]
    rows = [
        f"{x} -> {y} @ g{j}*{x}"
        for j, (x, y) in enumerate(zip(stages, [*stages[1:], "S"], strict=True))
    ]
    rows += [f"S -> I0 @ b*S*({' + '.join(stages)})/N", *(f"{x} -> @ mu*{x}" for x in stages)]
    model = open_sir(
        *rows,
        states=" ".join(["S", *stages]),
        infected=" ".join(stages),
        b=30,
        **{f"g{j}": 150 + j for j in range(19)},
    )
    monkeypatch.setattr("fadeout._runtime.budget._WORK", 1e6)
    result, expected = fadeout.derive(model), by_scipy(model, [3000.0] + [300.0] * 19)
    assert any("counted work" in why for why in result.missing.values())
    assert_matches(result.values, expected, 1e-7)
    found = generated(result).var_I7(**values_of(model) | {"b": np.array([30, 1])})
    assert found[0] == pytest.approx(expected["var_I7"], rel=1e-7) and np.isnan(found[1])
    with pytest.raises(KeyError, match="has a value but no formula"):
        result["var_I7"]


@pytest.mark.filterwarnings("ignore:the timeout")
def test_the_budget_stops_native_code():
    with pytest.raises(OverBudget):
        Budget(0.3).run(pow, 7, 10**9)
    with pytest.raises(OverBudget):
        Budget(0.3).run(time.sleep, 1000)


@pytest.mark.parametrize(
    ("model", "what", "reason", "present"),
    [
        (case("centre"), "covariance", "purely imaginary", {"mean_X": 750, "mean_Y": 500}),
        (case("closed_sir"), "equilibrium", "line of equilibria", {"R0": 0.5}),
        (
            case("closed_sir").with_parameters(beta=3),
            "equilibrium",
            "line of equilibria",
            {"R0": 3},
        ),
        (case("sir").with_parameters(R0=0.5), "equilibrium", "below threshold", {"R0": 0.5}),
        (case("sir").with_parameters(R0=1), "equilibrium", "at the threshold", {"R0": 1}),
        (case("closed_sis")._replace(initial=None), "equilibrium", "is conserved", {"R0": 2}),
        (
            table(
                "X Y", "-> X @ N", "2 X + Y -> 3 X @ X^2*Y/N^2", "X -> Y @ 3*X", "X -> @ X", N=99
            ),
            "means",
            "unstable",
            {},
        ),
        (
            table("X", "-> X @ 2*X + N", "X -> @ X", N=100),
            "equilibrium",
            "X grows without bound",
            {},
        ),
        (
            table("X", "-> X @ N", "X -> @ min(X, N) + X^2/N - X", N=10),
            "covariance",
            "no derivative",
            {"mean_X": 10},
        ),
    ],
)
@pytest.mark.slow_after(2)
def test_what_does_not_exist_has_its_reason(model, what, reason, present):
    result = fadeout.derive(model)
    assert reason in result.missing[what]
    assert main_values(result) == pytest.approx(present)


def test_a_state_that_only_counts_is_set_aside():
    result = fadeout.derive(open_sir("S -> I @ 30*S*I/N", "I -> R @ 10*I", states="S I R"))
    assert "grows without bound" in result.missing["R"] and "mean_R" not in result.values
    assert_matches(result.values, EXPECTED["sir"], 1e-10)


def test_several_stable_levels():
    model = case("bistable")
    assert derived("bistable").levels == [{"X": pytest.approx(2000)}, {"X": pytest.approx(6000)}]
    assert fadeout.derive(model._replace(initial={"X": "1.9*V"})).values["mean_X"] == 2000
    assert run("derive", CASES / "bistable.toml", "--level", 1, "--json").json()["values"][
        "mean_X"
    ] == pytest.approx(2000)
    assert "no equilibrium 3" in refusal("derive", CASES / "bistable.toml", "--level", 3)


def test_the_generated_root_takes_the_branch_of_the_initial_state():
    # The equilibria are the three roots in each row, and the initial state is 4.
    roots = np.array([[1, 2, 3], [1, 5, 9], [1, 3.5, 9], [5, 6, 7], [0.1, 0.2, 0.3]])
    c, b, a = abs(np.array([np.poly(row)[1:] for row in roots]).T)
    assert generated(derived("bistable")).mean_X(V=1, a=a, b=b, c=c) == pytest.approx(
        [3, 1, 9, 5, 0.3]
    )
    lowest = generated(fadeout.derive(case("bistable"), level=1))
    assert lowest.mean_X(V=1, a=a, b=b, c=c) == pytest.approx(roots[:, 0])
    assert lowest.mean_X(V=1, a=8, b=4, c=2) == pytest.approx(2)


@pytest.mark.slow
def test_backward_bifurcation():
    model = fadeout.load("leaky_vaccine")
    result = fadeout.derive(model)
    assert result.values["R0"] < 1 and [level["I"] > 0 for level in result.levels] == [False, True]
    low = model._replace(initial={"V": "0.99*N", "I": "0.01*N"})
    assert "leads to the disease-free one" in fadeout.derive(low).missing["equilibrium"]
    assert fadeout.derive(low, level=2).values["mean_I"] == pytest.approx(result.values["mean_I"])
    margin, signs = result.backward_bifurcation("beta"), set()
    for sigma in (0.1, 0.5, 0.9):
        at = values_of(model) | {"sigma": sigma}
        just_below = 0.999 * at["beta"] / at_values(result["R0"], at)
        levels = fadeout.derive(
            model.with_parameters(sigma=sigma, beta=just_below), timeout=0
        ).levels
        assert (len(levels) == 2) == (at_values(margin, at) > 0)
        signs.add(len(levels))
    assert signs == {1, 2}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (case("closed_sir"), "beta/gamma"),
        (case("closed_sir")._replace(initial=None), "beta/gamma"),
        (case("closed_sir")._replace(initial={"S": "0.9*N", "I": "0.1*N"}), "beta/gamma"),
        (case("closed_sir")._replace(initial={"S": "N", "I": 1}), "beta/gamma"),
        (case("host_vector"), "sqrt(a^2*b*c*m/(r*g))"),
        (case("seirs"), "beta*sigma/((sigma + mu)*(gamma + mu))"),
        (case("vaccination"), "beta/(gamma + mu)*(mu + theta + sigma*phi)/(mu + theta + phi)"),
        (HARD["one strain wins"], "max(a/g, b/g)"),
        (
            table(
                "S E I R",
                "S -> E @ b*S*I/N",
                "E -> I @ E",
                "I -> R @ g*I",
                "R -> S @ R",
                infected="E I",
                initial={"R": "N/2", "S": "N/2", "E": 1},
                N=100,
                b=3,
                g=2,
            ),
            "b/g",
        ),
    ],
)
@pytest.mark.slow_after(2)
def test_R0(model, expected):
    for timeout in (30, 0):
        result, formula = fadeout.derive(model, timeout=timeout), parse(expected, model.symbols)
        assert not timeout or sympy.simplify(result["R0"] - formula) == 0
        assert result.values["R0"] == pytest.approx(at_values(formula, model.parameters))


def test_new_infections_are_named_and_can_be_overridden():
    assert "new infections: transition 1 (-> H), transition 3 (-> M)" in str(derived("host_vector"))
    rows = [dict(row) for row in record_of(case("host_vector")).source["transitions"]]
    rows[2]["new_infection"] = False
    result = fadeout.derive(case("host_vector")._replace(transitions=rows))
    assert result.values["R0"] == pytest.approx(derived("host_vector").values["R0"] ** 2)


def test_R0_as_the_root_of_a_cubic():
    rows = [f"-> {x} @ {gain}" for x, gain in (("A", "a*A + B"), ("B", "b*B + C"), ("C", "2*A"))]
    result = fadeout.derive(
        table("A B C", *rows, "A -> @ A", "B -> @ B", "C -> @ C", infected="A B C", a=0.5, b=3)
    )
    with pytest.warns(fadeout.ModelWarning):
        found = generated(result).R0(a=7, b=0.1)
    assert found == pytest.approx(max(abs(np.linalg.eigvals([[7, 1, 0], [0, 0.1, 1], [2, 0, 0]]))))


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (case("two_type"), "grow without bound"),
        (HARD["power"], "no derivative"),
    ],
)
def test_R0_that_does_not_exist(model, reason):
    result = fadeout.derive(model, timeout=0)
    assert reason in result.missing["R0"] and "R0" not in result.values


def test_major_outbreaks_with_a_latent_class():
    result = derived("seirs")
    survives = 30 / 30.5
    from_I = 1 - 1 / result.values["R0"]
    assert result.major_outbreak == pytest.approx({"E": survives * from_I, "I": from_I})


def test_the_diffusion_has_the_drift_and_the_noise():
    result = derived("sir")
    steps = sympy.Matrix(list(result.diffusion.values()))
    dt, *noises = sorted(
        (s for s in steps.free_symbols if s.name[0] == "d"), key=lambda s: len(s.name)
    )
    sizes = steps.jacobian(noises).subs(
        {result.model.symbols[x]: v for x, v in result.equilibrium.items()}
    )
    assert sympy.expand(steps.diff(dt) - sympy.Matrix(list(result.ode.values()))).is_zero_matrix
    assert sympy.simplify(sizes * sizes.T - result.noise).is_zero_matrix
