"""Results in their authors' forms, and `fadeout show`."""

import inspect
import re
import runpy
from importlib import import_module

import pytest
import sympy

import fadeout
from fadeout._model.expressions import BUILT_IN, parse
from fadeout._papers.names import paper_names
from support import ROOT, compile_latex, refusal, run

DRAFT = """import sympy, fadeout
N, R0, alpha = sympy.symbols("N R0 alpha")
def reproduce():
    paper = fadeout.Paper("own", "", {"(1)": N / R0, "(2)": N * (R0 - 1) / alpha})
    sir = paper.derive("SIR", "sir")
    paper.identity("(1)", "Mean of S", sir.result("mean_S", "m", "mean_S"))
    paper.identity("(2)", "Mean of I", sir.result("mean_I", "y", "mean_I", ref="(2)"))
    paper.explain("(2)", "slip", "It lacks 1/R0.", consequence="None.")
    paper.authors_form(%s)
    return paper
"""


def evaluated(result):
    """The JSON's text at its parameters, as a program would read it."""
    names = {"pi": BUILT_IN["pi"]} | {
        n: sympy.Float(v, 30) for n, v in result["parameters"].items()
    }
    for name, text in result["where"].items():
        names[name] = sympy.sympify(text.replace("lambda", "lambda_"), spelled(names))
    return float(sympy.sympify(result["formula"].replace("lambda", "lambda_"), spelled(names)))


def spelled(names):
    return {name.replace("lambda", "lambda_"): value for name, value in names.items()}


@pytest.mark.parametrize("name", ["var_Y_beta", "var_Y_alpha"])
def test_lindholms_variances_are_one_line_each(name):
    lines = run("show", "lindholm2007", name).out.splitlines()
    (at,) = (at for at, line in enumerate(lines) if line.startswith("n/gamma + "))
    assert lines[at + 1] == ("where" if name == "var_Y_beta" else "")
    assert len(lines[at]) < 80


@pytest.mark.parametrize("paper", paper_names())
def test_every_formula_has_its_value_and_so_has_its_function(paper):
    module = import_module(f"fadeout_formulas.{paper}")
    results = run("show", paper, "--all", "--json").json()
    assert {result["name"] for result in results if result["is_function"]} <= set(module.__all__)
    assert {result.name for result in fadeout.show(paper, all=True)} >= set(module.__all__)
    for result in (result for result in results if result["value"] is not None):
        close = pytest.approx(result["value"], rel=1e-9, abs=1e-300)
        assert evaluated(result) == close, result["name"]
        names = {name: sympy.Symbol(name) for name in (*result["parameters"], *result["where"])}
        parse(result["formula"], {"pi": BUILT_IN["pi"]} | names)
        if result["is_function"]:
            function = getattr(module, result["name"])
            wanted = inspect.signature(function).parameters
            given = {n: v for n, v in result["parameters"].items() if n in wanted}
            if all(p.default is not p.empty or n in given for n, p in wanted.items()):
                assert function(**given) == close, result["name"]


@pytest.mark.parametrize("paper", paper_names())
def test_the_main_results_are_about_a_screen(paper):
    assert 10 < len(run("show", paper).out.splitlines()) < 50


def test_the_root_is_exactly_that_of_the_derivative():
    variance, root = (
        run("show", "lindholm2007", name, "--json").json()[0]
        for name in ("var_Y_beta", "critical_delta")
    )
    names = {name: sympy.Symbol(name, positive=True) for name in variance["parameters"]}
    c = sympy.Symbol("c", positive=True)
    # With gamma = 2 R0 c^3 the cube root is 2 c^2.
    names["gamma"] = 2 * names["R0"] * c**3
    for name, text in variance["where"].items():
        names[name] = sympy.sympify(text, names)
    slope = sympy.sympify(variance["formula"], names).diff(names["delta"])
    there = sympy.sympify(root["formula"], names)
    assert sympy.cancel(sympy.together(slope.subs(names["delta"], there))) == 0


def test_a_result_is_found_by_name_or_number_and_a_wrong_name_gets_the_nearest():
    for wanted in ("var_Y_beta", 16, "(16)"):
        assert [result.name for result in fadeout.show("lindholm2007", wanted)] == ["var_Y_beta"]
    assert '"var_Y_beta"' in refusal("show", "lindholm2007", "var_y_bta")
    assert '"critical_delta"' in refusal("show", "lindholm2007", "cardano")
    assert '"lindholm2007"' in refusal("show", "lindholm")
    assert "has its row" in refusal("show", "lindholm2007", "26")
    assert "not both" in refusal("show", "lindholm2007", "16", "--all")


def test_a_correction_is_marked_in_text_latex_and_a_notebook():
    shown = fadeout.show("lindholm2007", 13)
    formula, marks = re.search(r"(?m)^(n/gamma.*)\n(.*)", str(shown)).groups()
    assert formula[marks.index("^") : marks.rindex("^") + 1] == "beta"
    assert r"\boxed{\beta}" in shown.latex
    assert "<math" in shown._repr_html_()


def test_the_latex_needs_only_amsmath(tmp_path):
    body = "\n\n".join(run("show", paper, "--latex").out for paper in paper_names())
    head = r"\documentclass{article}\usepackage{amsmath}\setlength{\textwidth}{19cm}"
    (tmp_path / "a.tex").write_text(f"{head}\\begin{{document}}\n{body}\\end{{document}}", "utf-8")
    assert "Output written" in compile_latex(tmp_path / "a.tex")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ('"mean_S", "(1)", "N/R0^2", holds="R0 > 1"', "it is not the derived formula: at"),
        ('"mean_S", "(1)", "N/R0*(1 + 10^-60)", holds="R0 > 1"', "very near"),
        ('"mean_S", "(1)", "N*s", {"s": "1/alpha"}, holds="R0 > 1"', "not the derived formula"),
        ('"mean_S", "(1)", "N*s", {"s": "s"}, holds="R0 > 1"', "defined by itself"),
        ('"mean_S", "(1)", "N/R0"', "must imply R0 > 1"),
        ('"mean_S", "(1)", "N/R0", holds="R0 > 0.999"', "must imply R0 > 1"),
        ('"mean_S", "(1)", "N/R0", holds="R0 >= 1 and N > 0"', "must imply R0 > 1"),
        ('"mean_S", "(1)", "N/min(R0, 10^6)", holds="R0 > 1"', "has no min("),
        ('"mean_I", "(1)", "N*(R0 - 1)/(R0*alpha)", holds="R0 > 1"', "is compared with (2)"),
        ('"mean_S", "(1)", "N/{R0}", holds="R0 > 1"', "the printed form is right"),
        ('"mean_I", "(2)", "N*(R0 - 1)/(R0*alpha)", holds="R0 > 1"', "put braces around"),
        ('"mean_I", "(2)", "N*(R0 - 1)/alpha", holds="R0 > 1"', "not the derived formula"),
    ],
)
def test_a_wrong_authors_form_stops_the_regeneration(tmp_path, arguments, message):
    (tmp_path / "own.py").write_text(DRAFT % arguments)
    assert message in refusal("regenerate", tmp_path / "own.py", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_right_form_is_shown_and_the_function_is_still_the_derived_one(tmp_path):
    form = '"mean_I", "(2)", "N*q/({R0}*alpha)", {"q": "R0 - 1"}, holds="R0 > 1"'
    (tmp_path / "own.py").write_text(DRAFT % form)
    assert fadeout.show(tmp_path / "own.py", 2)[0].where == {"q": "R0 - 1"}
    assert run("regenerate", tmp_path / "own.py", "--out", tmp_path).status == 0
    function = runpy.run_path(tmp_path / "own_formulas.py")["mean_I"]
    assert "N*q/(R0*alpha)" in function.__doc__ and "q" not in function.__code__.co_varnames
    assert function(N=900, R0=3, alpha=10) == pytest.approx(60)


def test_the_readme_has_the_formulas_that_are_proved():
    def bare(latex):
        return re.sub(r"\\left|\\right|\\[,;]|[\s{}&]", "", latex)

    readme = bare((ROOT / "README.md").read_text("utf-8"))
    for result in (
        *fadeout.show("lindholm2007", 16, 21),
        *fadeout.show("nasell2002", "sir_var_I_asymptotic"),
    ):
        right = re.search(r"&(?:=|\\sim)(.*)", result.latex)[1].removesuffix("\\\\")
        assert bare(right) in readme


@pytest.mark.slow
def test_lindholms_functions_agree_with_simulation():
    assert runpy.run_path(ROOT / "examples" / "lindholm.py")["main"]() == 0
