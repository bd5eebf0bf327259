"""The ledger and the generated files. These tests share one process, and so one derivation."""

import re
import shutil
from importlib import import_module

import numpy as np
import pytest
import sympy

import fadeout
from fadeout._papers.paper import Paper, paper_names, reproduced
from fadeout._theory.limit import tending
from precision import assert_accurate, value_inside
from support import ROOT, compile_latex, refusal, run

pytestmark = pytest.mark.xdist_group("papers")


def numbers(*ranges):
    return [f"({number})" for first, last in ranges for number in range(first, last + 1)]


CORRECTED = {
    "lindholm2007": [
        "(13)",
        "R0 under (15)",
        "(18)",
        "(20)",
        "(31)",
        "(37)",
        "(44)",
        *numbers((47, 50)),
        "(53)",
    ],
    "nasell2002": ["(2.6)", "q in 2.3", "Sigma in 2.4", "Section 6, second conjecture"],
    "lindholm_britton2007": [
        "Table 1",
        "independent of eps",
        "(22)",
        "(24)",
        "(27)",
        "(32)",
        "example under (32)",
    ],
    "elmaroufy_taib": [
        "(12)",
        "(16)",
        "(17)",
        "(19)",
        "rate in 6",
        "Table 1",
        "Table 2",
        "Table 2 at beta22 = 4",
        "Table 3",
    ],
    "greenwood_gordillo": ["(8)", "(13)", "(17)", "(18)", "(20)", "always bimodal", "Table 1"],
}
MOMENTS = [
    f"{kind}_{state}{power}" for state in "SIR" for kind, power in (("mu", ""), ("sigma", "^2"))
]
APPROXIMATIONS = {
    "lindholm2007": ["(10)", "(23)", "(24)"],
    "nasell2002": [
        "q_1 in 2.3",
        "beta S I/N in 4",
        *(
            f"rho for {model}"
            for model in ("SI", "SIS", "closed SIS", "SIR", "SIRS", "SIRS, theta")
        ),
        *(f"sigma_{state}^2 in 3" for state in "SI"),
        *(f"{moment} in {section}" for section in ("4", "5", "5, theta") for moment in MOMENTS),
    ],
    "lindholm_britton2007": ["(7)", *numbers((9, 14)), "(31)"],
    "elmaroufy_taib": [],
    "greenwood_gordillo": ["Section 5", "Section 7"],
}
COVERED = {
    "lindholm2007": numbers((1, 53)),
    "nasell2002": [
        f"({section}.{n})" for section, last in ((2, 7), (3, 4)) for n in range(1, last + 1)
    ],
    "lindholm_britton2007": numbers((1, 4), (7, 32)),
    "elmaroufy_taib": numbers((5, 19)),
    "greenwood_gordillo": numbers((4, 24)),
}


@pytest.mark.parametrize("paper", paper_names())
def test_every_verdict(paper):
    entries = run("papers", paper, "--json").json()
    by_verdict = {
        v: sorted(e["ref"] for e in entries if e["verdict"] == v)
        for v in ("corrected", "approximation", "reproduced")
    }
    assert by_verdict["corrected"] == sorted(CORRECTED[paper])
    assert by_verdict["approximation"] == sorted(APPROXIMATIONS[paper])
    assert sum(map(len, by_verdict.values())) == len(entries)
    assert set(COVERED[paper]) <= {entry["ref"] for entry in entries}
    for entry in entries:
        example = entry["counterexample"]
        assert (entry["verdict"] == "corrected") == bool(
            example and example["printed"] != example["derived"]
        )
        assert (entry["verdict"] == "approximation") == bool(entry["limit"])


def test_the_cells_that_the_tables_get_wrong():
    cells = {
        e.ref: re.findall(r"\((\d), (\d)\) is ([\d.]+),", e.remark)
        for e in fadeout.papers("elmaroufy_taib")
    }
    assert cells["Table 1"] == [("5", "5", "0.0312")]
    assert cells["Table 2 at beta22 = 4"] == [("4", "4", "0.0000")]
    assert cells["Table 3"] == [("4", "5", "0.0015"), ("5", "5", "0.0014")]


def test_verdicts_are_computed():
    x = sympy.Symbol("x", positive=True)
    paper, large = Paper("made up", "", example={x: 2}), tending((x, sympy.oo))
    paper.identity("", "", (x + 1) ** 2, x**2 + 2 * x + 1)
    paper.identity("", "", x + 2, 2 * x)
    paper.identity("", "", sympy.exp(x) + sympy.Rational(1, 10**20), sympy.exp(x))
    paper.leading_order("", "", x, x + 1, large)
    paper.leading_order("", "", 2 * x, x + 1, large)
    paper.leading_order("", "", sympy.exp(sympy.sqrt(x)), sympy.exp(sympy.sqrt(x) + 1), large)
    paper.rounded("", "", "0.33", 1 / x, {x: 3})
    paper.rounded("", "", "0.34", 1 / x, {x: 3})
    paper.tendency("", "", 0.5, {100: 0.3, 400: 0.35, 1600: 0.375}, "N")
    assert "".join(entry.verdict[0] for entry in paper.ledger) == "rccaccrcc"
    with pytest.raises(AssertionError):
        paper.identity("", "", x, 2 * x, mended=3 * x)


def test_generated_files_are_fresh():
    assert fadeout.regenerate(check=True) == [], "run `fadeout regenerate`"


def test_regenerate_notices_an_edit_and_mends_it(tmp_path):
    shutil.copytree(ROOT / "generated", tmp_path, dirs_exist_ok=True)
    edited = tmp_path / "fadeout_formulas" / "elmaroufy_taib.py"
    edited.write_text("# edited")
    options = ("--out", tmp_path, "--paper", "elmaroufy_taib")
    assert run("regenerate", "--check", *options)[:2] == (1, f"stale {edited}\n")
    assert [run("regenerate", *options).status, run("regenerate", "--check", *options).status] == [
        0,
        0,
    ]
    assert "did you mean" in refusal("papers", "nasell")


@pytest.mark.parametrize("paper", paper_names())
def test_documents_and_macros_compile(tmp_path, paper):
    shutil.copytree(ROOT / "generated" / "latex", tmp_path, dirs_exist_ok=True)
    assert "Output written" in compile_latex(tmp_path / f"{paper}.tex")
    macros = re.findall(r"\\newcommand\{(\\\w+)\}", (tmp_path / f"{paper}_macros.tex").read_text())
    start = r"\documentclass{article}\usepackage{amsmath}\allowdisplaybreaks"
    head = rf"{start}\input{{{paper}_macros}}"
    (tmp_path / "own.tex").write_text(
        head + r"\begin{document}" + "\n".join(macros) + r"\end{document}"
    )
    assert macros and "Output written" in compile_latex(tmp_path / "own.tex")


def sample(name, draw, edge):
    """A log-uniform value of a parameter, or with `edge` one of its extreme values."""

    def between(low, high):
        return 10 ** draw.uniform(low, high)

    edges = {
        "R0": [1 + 1e-9, 2, 1e3],
        "pi": [1e-10, 0.5, 0.5 + 1e-9, 1 - 1e-10],
        "delta": [0, 1, 1e-9, 1 - 1e-9],
        "eps": [0, 1, 1e-10],
        "delta1": [1, 1 + 1e-9],
        **dict.fromkeys(["alpha", "alpha1", "gamma"], (1e8, 10)),
        **dict.fromkeys(["N", "n"], (1e10, 100)),
    }
    if edge and name in edges and draw.random() < 0.7:
        return float(draw.choice(edges[name]))
    if name in ("pi", "delta", "eps", "sigma", "x"):
        return between(-4, 0) if draw.random() < 0.5 else 1 - between(-4, 0)
    if name in ("R0", "delta1", "alpha2"):
        return 1 + between(-3, 1.5)
    if name == "k":
        return float(draw.integers(1, 40))
    return between(
        *{"N": (1, 9), "n": (1, 9), "alpha": (0, 6), "alpha1": (0, 6), "gamma": (-1, 5)}.get(
            name, (-3, 3)
        )
    )


@pytest.mark.parametrize("paper", paper_names())
def test_every_closed_form_is_accurate(paper):
    module, draw = import_module(f"fadeout_formulas.{paper}"), np.random.default_rng(0)
    results = [
        r
        for chapter in reproduced(paper).chapters
        for r in chapter.results
        if r.accepts is not None
    ]
    numeric = {"tau_birth_death", "tau_SIR", "tau_Exp", "martin_lof_density", "martin_lof_cdf"}
    assert {r.formula.name for r in results} == set(module.__all__) - numeric
    for result in results:
        symbols = {s.name: s for s in (*result.positional, *result.accepts)}
        points = [{name: sample(name, draw, edge=at % 2) for name in symbols} for at in range(70)]
        example = result.formula.domain.point
        for point in points[:8]:
            point |= {
                n: float(example[s]) * draw.uniform(0.9, 1)
                for n, s in symbols.items()
                if s in example and n != "k"
            }

        def function(columns, result=result):
            positional = [columns.pop(symbol.name) for symbol in result.positional]
            return getattr(module, result.formula.name)(*positional, **columns)

        def evaluate(values, result=result, symbols=symbols):
            return value_inside(result.formula, {symbols[name]: v for name, v in values.items()})

        assert_accurate(result.formula.name, function, evaluate, points, 3)
