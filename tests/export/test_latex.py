import shutil
import subprocess

import pytest
import sympy

import fadeout
from fadeout._export.notation.symbols import name_latex
from fadeout._export.notation.tex import Tex
from support import AWKWARD_TITLE, compile_latex, derived, run


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("beta1", r"\beta_{1}"),
        ("μ", r"\mu"),
        ("R0", "R_{0}"),
        ("I_star", r"\hat{I}"),
        ("input", r"\mathit{input}"),
        ("S_h_2", "S_{h,2}"),
    ],
)
def test_names(name, latex):
    assert name_latex(name) == latex


def test_products_keep_their_brackets_and_signs():
    a, b, S = sympy.symbols("a b S", positive=True)
    assert (
        Tex()(-S * (1 - a) / 2 / (a + b)) == r"- \frac{S \left(1 - a\right)}{2 \left(a + b\right)}"
    )
    assert Tex()(b - (a + b) / S) == r"b - \frac{a + b}{S}"
    assert Tex()(sympy.Mul(-1, a + b, evaluate=False)) == r"- \left(a + b\right)"


@pytest.mark.parametrize(
    "name", ["two_type", "names", "vaccination", "saturating", "bistable", "centre", "closed_sir"]
)
@pytest.mark.slow_after(2)
def test_documents_and_fragments_compile_within_the_page(tmp_path, name):
    fadeout.latex(derived(name), tmp_path / "whole.tex")
    assert "Output written" in compile_latex(tmp_path / "whole.tex")
    fadeout.latex(derived(name), tmp_path / "part.tex", fragment=True)
    (tmp_path / "own.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath}\allowdisplaybreaks\begin{document}\input{part}\end{document}"
    )
    assert "Output written" in compile_latex(tmp_path / "own.tex")


def test_a_title_stays_text(tmp_path):
    rows = [
        {"jump": "-> é_x", "rate": "input*中", "event": AWKWARD_TITLE[25:]},
        {"jump": "é_x ->", "rate": "é_x"},
    ]
    model = fadeout.Model(
        name=AWKWARD_TITLE, states=["é_x"], transitions=rows, parameters={"input": 1, "中": 2}
    )
    assert r"\input" not in fadeout.latex(model, tmp_path / "m.tex")
    compile_latex(tmp_path / "m.tex")
    if shutil.which("pdftotext"):
        text = subprocess.run(
            ["pdftotext", tmp_path / "m.pdf", "-"], capture_output=True, text=True
        ).stdout
        assert "<script>alert(1)</script> \\input{/x}" in text


def test_the_command_prints_an_asymptotic_form():
    assert (
        r"\operatorname{Var}(I) &\sim \frac{N \left(R_{0} - 1\right)}{R_{0}^{2}}"
        in run("latex", "sir", "--fragment", "--limit", "alpha=oo").out
    )
