"""Moment equations, against the chain's own generator and known distributions."""

import numpy as np
import pytest
import sympy
from scipy import optimize, stats

import fadeout
from chains import generator
from support import case, compile_latex, refusal, run, table

SCHLOGL = table(
    "X Y",
    "-> X @ a",
    "2 X -> 3 X + Y @ b*X*(X - 1)/N",
    "X + Y -> @ c*X^2*Y/N^2",
    "Y -> @ Y",
    N=7,
    a=3,
    b=2,
    c=5,
)


def point(model):
    return {model.symbols[name]: value for name, value in model.parameters.items()}


def test_the_equations_are_the_generator_acting_on_any_law():
    result = fadeout.moments(SCHLOGL, 3)
    counts, matrix = generator(SCHLOGL, {"X": (0, 9), "Y": (0, 9)})
    law = np.random.default_rng(0).random(100) * (counts["X"] < 8) * (counts["Y"] < 8)
    law /= law.sum()
    states = [SCHLOGL.symbols[name] for name in counts]
    columns = {m: sympy.lambdify(states, e)(*counts.values()) for m, e in result.monomials.items()}
    there = point(SCHLOGL) | {moment: law @ column for moment, column in columns.items()}
    assert len(result.equations) == 9 and not result.closed and not result.values
    for moment, derivative in result.equations.items():
        assert float(derivative.subs(there)) == pytest.approx(law @ matrix @ columns[moment])


def test_linear_rates_close_and_give_the_known_laws():
    rows = ["-> X @ a", "X -> 2 X @ b*X", "X -> C @ d*X"]
    result = fadeout.moments(table("X C", *rows, a=6, b=2, d=5), 3, closure="normal")
    mean, variance, skewness = stats.nbinom(3, 3 / 5).stats("mvs")
    assert (result.closed, result.closure, result.closures) == (True, None, {})
    assert result.values == pytest.approx(
        {"mean_X": mean, "var_X": variance, "cum3_X": skewness * variance**1.5}, rel=1e-13
    )
    assert "only counts events" in result.missing["C"] and "mean_X_C" in map(str, result.equations)
    coins = table("A B", "A -> B @ p*A", "B -> A @ B", initial={"A": "N"}, N=1e12, p=0.25)
    found = fadeout.moments(coins, 4).values
    assert [found[f"{kind}_B"] for kind in ("mean", "var", "cum3")] == pytest.approx(
        [0.2e12, 0.16e12, 0.096e12], rel=1e-13
    )


def test_closed_equations_that_do_not_settle_say_so():
    for birth, settles in ((0.5, True), (1, False), (2, False)):
        model = table("I", "-> I @ b*I", "I -> @ I", infected="I", initial={"I": 5}, b=birth)
        result = fadeout.moments(model)
        assert result.values == ({"mean_I": 0, "var_I": 0} if settles else {})
        assert settles or "do not settle" in result.missing["stationary values"]


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("closure", ["normal", "lognormal"])
@pytest.mark.slow_after(2)
def test_a_closure_is_exact_for_its_own_law(closure, degree):
    result = fadeout.moments(SCHLOGL, degree, closure=closure)
    s, t = sympy.symbols("s t")
    generating = sympy.exp(s / 2 + t / 3 + (2 * s**2 + s * t + 3 * t**2) / 10)
    there = {}
    for moment, monomial in result.monomials.items():
        i, j = (sympy.degree(monomial, SCHLOGL.symbols[name]) for name in "XY")
        normal = generating.diff(s, i).diff(t, j).subs({s: 0, t: 0})
        there[moment] = normal if closure == "normal" else generating.subs({s: i, t: j})
    assert len(result.closures) > 3
    for moment, form in result.closures.items():
        assert form.subs(there) == there[moment]


@pytest.mark.parametrize("size", [30, 200, 1e12])
def test_the_normal_closure_of_sis_solves_its_quadratic(size):
    model = fadeout.load("closed_sis").with_parameters(N=size)
    result = fadeout.moments(model, closure="normal")
    # With the mean N/2 - d, the variance is d*(N/2 - d), and d*(N/2 - 2*d) = N/2.
    gap = 2 / (1 + np.sqrt(1 - 16 / size))
    assert result.values["var_I"] == pytest.approx(gap * (size / 2 - gap), rel=1e-12)
    assert result.expansion[2]["var_I"] == pytest.approx(size / 2 + 2, rel=1e-12)


def test_the_lognormal_closure_solves_the_printed_equations():
    model = case("sir").with_parameters(N=500)
    result = fadeout.moments(model, closure="lognormal")
    scope = {}
    exec(result.to_sympy(), scope)
    assert scope["closed_equations"] == result.closed_equations
    change = sympy.lambdify(
        [list(result.equations)], [e.subs(point(model)) for e in result.closed_equations.values()]
    )
    S, I, _, _, square = optimize.fsolve(change, [167, 33, 28_500, 5400, 1270])
    found = [result.values[name] for name in ("mean_S", "mean_I", "var_I")]
    assert found == pytest.approx([S, I, square - I * I], rel=1e-6)


def test_a_closure_without_a_valid_solution_says_so():
    out = run("moments", "closed_sis", "--closure", "normal", "--set", "N=15", "--json").json()
    assert not out["values"] and "no valid solution" in out["missing"]["stationary values"]
    below = fadeout.moments(case("sir").with_parameters(R0=0.5), closure="lognormal")
    assert not below.values and "stable equilibrium" in below.missing["stationary values"]


def test_an_absent_strain_stays_absent():
    model = case("field/absent_strain").with_parameters(N=1e5)
    values = fadeout.moments(model, closure="lognormal").values
    right = fadeout.derive(model, order=2, timeout=0).values
    assert 0 in values.values()
    assert values == pytest.approx({name: right[name] for name in values}, rel=0.05)


def test_division_by_a_conserved_total_is_polynomial():
    rows = ["S -> I @ beta*S*I/(S + I)", "I -> S @ gamma*I"]
    model = table("S I", *rows, infected="I", initial={"S": "N - 1", "I": 1}, N=9, beta=2, gamma=1)
    assert fadeout.moments(model).equations == fadeout.moments("closed_sis").equations


def test_awkward_names_survive_in_every_form(tmp_path):
    rows = ["-> X @ lambda*exp(-1/2)*min(sympy, 2)", "2 X -> @ equations^0.5*mean_X*X*(X - 1)/3"]
    model = table("X", *rows, **{"lambda": 300, "sympy": 1, "equations": 2, "mean_X": 0.01})
    result, scope = fadeout.moments(model, closure="normal"), {}
    exec(result.to_sympy(), scope)
    for moment, derivative in result.equations.items():
        assert sympy.expand(scope["equations"][moment] - derivative) == 0
    path = tmp_path / "moments.tex"
    head = r"\documentclass{article}\usepackage{amsmath}\usepackage[margin=2cm]{geometry}"
    path.write_text(f"{head}\\begin{{document}}\n{result.to_latex()}\\end{{document}}")
    compile_latex(path)
    assert "<math" in result._repr_html_()


def test_refusals():
    assert "transition 4 (S -> I): its rate" in refusal("moments", "nasell_sis")
    assert 'did you mean "normal"' in refusal("moments", "sir", "--closure", "Normal")
    assert "--up-to" in refusal("moments", "sir", "--up-to", 0)
    assert "limit is 500" in refusal("moments", "two_type", "--up-to", 10**9)


def test_what_no_population_could_do_is_said():
    harvest = fadeout.moments(table("X", "-> X @ 6", "X -> @ 5 + X"))
    assert "take X below zero" in harvest.notes[0]
    rows = ["G + P -> B @ G*P", "B -> G + P @ B", "G -> G + P @ 3*G", "P -> @ P"]
    for closure in ("normal", "lognormal"):
        gene = fadeout.moments(table("G B P", *rows, initial={"G": 1}), closure=closure)
        assert gene.values.get("var_G", 0) <= 0.25
