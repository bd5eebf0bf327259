"""The ledger and the generated files. These tests share one process, and so one derivation."""

import ast
import inspect
import re
import shutil
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest
import sympy

import fadeout
from fadeout._papers.loading import reproduced
from fadeout._papers.names import paper_names
from fadeout._papers.rows import Cases, Digits
from precision import assert_accurate, value_inside
from support import ROOT, compile_latex, refusal, run

pytestmark = pytest.mark.xdist_group("papers")


def numbers(*ranges):
    return [f"({number})" for first, last in ranges for number in range(first, last + 1)]


# Each corrected row has its cause, or the row that it follows from.
CORRECTED = {
    "lindholm2007": {
        **dict.fromkeys(["(13)", "R0 under (15)", "(18), second line", "(20)"], "slip"),
        **dict.fromkeys(["(31)", "(37)", "(47)"], "slip"),
        "(19) at delta = 1": "error",
        "(26)": "refuted conjecture",
        "(29)": "(26)",
        "(44)": "(18), second line",
    },
    "nasell2002": {"Sigma in 2.4": "slip", "Section 6, second conjecture": "refuted conjecture"},
    "lindholm_britton2007": {
        **dict.fromkeys(["(22)", "(27)", "example under (32)"], "slip"),
        **dict.fromkeys(["slope above (32)", "(32)"], "(27)"),
    },
    "elmaroufy_taib": {
        **dict.fromkeys(["Table 1", "Table 2", "Table 2 at beta22 = 4", "Table 3"], "slip"),
    },
    "greenwood_gordillo": {
        **dict.fromkeys(["(8)", "Table 1", "(17)", "(18)"], "slip"),
        "(13)": "Table 1",
        **dict.fromkeys(["always bimodal", "oscillations in 5"], "refuted conjecture"),
    },
}
UNDECIDED = {
    "lindholm2007": ["(53)"],
    "nasell2002": ["(2.6)", "q in 2.3"],
    "lindholm_britton2007": ["Table 1", "(24)"],
    "elmaroufy_taib": [
        *["(2)", "(4)", "(6)", "(12)"],
        "(16), second line",
        "(17)",
        "(19)",
        "rate in 6",
        "(A.4)",
    ],
    "greenwood_gordillo": [],
}
MOMENTS = [
    f"{kind}_{state}{power}" for state in "SIR" for kind, power in (("mu", ""), ("sigma", "^2"))
]
APPROXIMATIONS = {
    "lindholm2007": ["(23)", "(24)"],
    "nasell2002": [
        "beta S I/N in 4",
        *(
            f"rho for {model}"
            for model in ("SI", "SIS", "closed SIS", "SIR", "SIRS", "SIRS, theta")
        ),
        *(f"sigma_{state}^2 in 3" for state in "SI"),
        *(f"{moment} in {section}" for section in ("4", "5", "5, theta") for moment in MOMENTS),
    ],
    "lindholm_britton2007": [*numbers((10, 12)), "(14)", "sigma_Y under (10)", "tau_R above (32)"],
    "elmaroufy_taib": [],
    "greenwood_gordillo": ["Section 7"],
}
NUMBERED = {
    "lindholm2007": numbers((1, 53)),
    "nasell2002": [
        f"({section}.{n})" for section, last in ((2, 7), (3, 4)) for n in range(1, last + 1)
    ],
    "lindholm_britton2007": numbers((1, 32)),
    "elmaroufy_taib": [*numbers((1, 19)), *(f"(A.{n})" for n in range(1, 7))],
    "greenwood_gordillo": numbers((1, 28)),
}
RELEASED_KEYS = "paper ref verdict what relation printed derived counterexample limit remark"


@pytest.mark.parametrize("paper", paper_names())
def test_every_verdict(paper):
    entries = run("papers", paper, "--json").json()

    def having(verdict):
        return [entry for entry in entries if entry["verdict"] == verdict]

    causes = {e["ref"]: e["follows_from"] or e["cause"] for e in having("corrected")}
    assert causes == CORRECTED[paper]
    assert [entry["ref"] for entry in having("undecided")] == UNDECIDED[paper]
    assert {entry["ref"] for entry in having("approximation")} == set(APPROXIMATIONS[paper])
    for entry in entries:
        assert " ".join(entry) == f"{RELEASED_KEYS} cause follows_from consequence place label"
        verdict, example = entry["verdict"], entry["counterexample"]
        assert (verdict == "corrected") == bool(
            example and example["printed"] != example["derived"]
        )
        assert (verdict == "approximation") == bool(entry["limit"])
        assert (verdict == "undecided") == (entry["cause"] == "scan")
        agrees = verdict in ("reproduced", "approximation")
        assert (entry["cause"] is None) == (entry["consequence"] is None)
        assert agrees == (entry["cause"] in (None, "notation"))


@pytest.mark.parametrize("paper", paper_names())
def test_every_numbered_formula_is_judged_or_listed(paper):
    found, mentioned = reproduced(paper), set()
    assert set(found.printed) == set(found.rows)
    for ref in (*found.rows, *found.definitions, *found.unchecked):
        mentioned |= set(re.findall(r"\([\w.]+\)", ref))
        if span := re.fullmatch(r"\((\D*)(\d+)\) to \(\D*(\d+)\)", ref):
            mentioned |= {f"({span[1]}{n})" for n in range(int(span[2]), int(span[3]))}
    assert set(NUMBERED[paper]) <= mentioned


def test_summaries_count_a_repeated_slip_once():
    shown = " ".join(run("papers", "lindholm_britton2007").out.split())
    assert "5 corrected, 2 undecided. Distinct faults: 3 slips." in shown
    assert "Definitions, not counted: (5)" in shown and "(slip, as in (27))" in shown


def test_labels_are_fair():
    labels = {(e.paper, e.ref): e.label for e in fadeout.papers()}
    assert labels["lindholm2007", "(26)"] == labels["lindholm2007", "(29)"] == "holds in part"
    assert labels["greenwood_gordillo", "always bimodal"] == "holds in part"
    assert {labels["nasell2002", r] for r in APPROXIMATIONS["nasell2002"]} == {
        "asymptotically exact"
    }
    assert {labels["lindholm2007", r] for r in numbers((48, 52))} == {"right in other notation"}


def test_where_lindholms_variance_is_largest_inside():
    """The region that the ledger names for (26) and (29), against a grid in delta."""
    from fadeout_formulas.lindholm2007 import var_Y_beta

    draw, delta, outcomes = np.random.default_rng(0), np.linspace(0, 1, 4001), set()
    for R0, ratio, pi in draw.uniform([1.1, 0.5, 0.02], [12, 3, 0.98], (600, 3)):
        gamma = ratio * R0
        edge = (R0**2 / (2 * gamma**2)) ** (1 / 3)
        if min(abs(ratio - 2), abs(pi - edge)) > 0.02:
            variance = var_Y_beta(n=1e4, gamma=gamma, R0=R0, pi=pi, delta=delta)
            is_inside = 0 < variance.argmax() < len(delta) - 1
            assert is_inside == (gamma < 2 * R0 and pi > edge)
            outcomes.add(is_inside)
    assert outcomes == {False, True}


def test_no_paper_is_credited_with_a_number_of_ours():
    refuted = {e.ref: e.counterexample for e in fadeout.papers() if e.cause == "refuted conjecture"}
    assert [example["printed"] for example in refuted.values()] == [None] * 5
    assert refuted["always bimodal"]["at"]["lambda"] > 1
    # The figures' own values are tried first, and pass.
    assert refuted["(26)"]["at"]["gamma"] == refuted["(29)"]["at"]["gamma"] == 15


def test_lindholms_variance_at_delta_1():
    (entry,) = (e for e in fadeout.papers("lindholm2007") if e.ref == "(19) at delta = 1")
    assert (entry.counterexample["printed"], entry.counterexample["derived"]) == (10_050, 51)


def perturbed(printed):
    if inspect.isfunction(printed):
        return lambda *arguments: perturbed(printed(*arguments))
    if isinstance(printed, list):
        return [perturbed(entry) for entry in printed]
    if isinstance(printed, sympy.MatrixBase):
        return printed.applyfunc(perturbed)
    if isinstance(printed, str):
        return " ".join(f"{float(cell) * 1.5 + 1:.4f}" for cell in printed.split())
    if isinstance(printed, sympy.Rel):
        return printed.negated
    return sympy.S(printed) * sympy.Rational(3, 2) + sympy.Rational(1, 7)


@pytest.mark.parametrize("paper", paper_names())
def test_each_verdict_changes_with_the_printed_side(paper):
    found = reproduced(paper)
    for ref, row in found.rows.items():
        printed, claim = found.printed[ref], row.claim
        if row.agrees:
            assert claim.judge(perturbed(printed)).finding.verdict == "corrected", ref
            continue
        # A row that disagrees must agree once the right thing is printed.
        if isinstance(claim, Digits):
            right = claim.judge(" ".join(f"{value:.4f}" for value in claim.values))
        elif isinstance(claim, Cases):
            failing = [
                case for case in claim.cases if Cases([case]).judge(printed).derived == "fails"
            ]
            right = Cases(failing).judge(printed.negated)
        elif row.explanation.mended is not None:
            right = claim.judge(row.explanation.mended)
        else:
            right = replace(claim, read=None).judge(claim.derived)
        assert right.finding.verdict == "reproduced", ref


def test_the_cells_that_the_tables_get_wrong():
    cells = {
        e.ref: re.findall(r"\((\d), (\d)\) is ([\d.]+),", e.remark)
        for e in fadeout.papers("elmaroufy_taib")
    }
    assert cells["Table 1"] == [("5", "5", "0.0312")]
    assert cells["Table 2 at beta22 = 4"] == [("4", "4", "0.0000")]
    assert cells["Table 3"] == [("4", "5", "0.0015"), ("5", "5", "0.0014")]


def test_derivations_use_only_public_names():
    files = list((ROOT / "derivations").rglob("*.py"))
    assert len(files) > 20
    assert [(file, name) for file in files for name in private_names(file.read_text("utf-8"))] == []
    planted = (
        "import fadeout._model\nfrom fadeout._a import b\nfrom fadeout import _c\nx._d\ny.__e__"
    )
    assert sorted(private_names(planted)) == ["_a", "_c", "_d", "_model"]


def private_names(source):
    for node in ast.walk(ast.parse(source)):
        words = []
        if isinstance(node, ast.Attribute):
            words = [node.attr]
        elif isinstance(node, ast.alias):
            words = node.name.split(".")
        elif isinstance(node, ast.ImportFrom):
            words = (node.module or "").split(".")
        yield from (word for word in words if word.startswith("_") and not word.endswith("__"))


@pytest.mark.parametrize("paper", paper_names())
def test_a_transcription_knows_nothing_that_is_derived(paper):
    tree = ast.parse((ROOT / "derivations" / paper / "printed.py").read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports and not any(re.search(r"fadeout|from \.", ast.unparse(node)) for node in imports)


NOT_DERIVED = {
    "martin_lof_density": ("Transcribed", "(24)"),
    "martin_lof_cdf": ("Transcribed", "(24)"),
    "amplitude_var_I": ("An assumed form", "Section 5"),
    "tau_SI": ("Transcribed", "(22)"),
    "tau_birth_death": ("Transcribed", "(21)"),
    "tau_SIR": ("Transcribed", "(23)"),
    "tau_Exp": ("An assumed form", "(31)"),
    "tau_Q": ("An assumed form", "(10)"),
}


@pytest.mark.parametrize("paper", paper_names())
def test_every_function_says_where_it_comes_from(paper):
    module = import_module(f"fadeout_formulas.{paper}")
    document = (ROOT / "generated" / "latex" / f"{paper}.tex").read_text("utf-8")
    for name in module.__all__:
        about = " ".join(getattr(module, name).__doc__.split())
        (sentence,) = re.findall(
            r"(?:Derived from|Transcribed|An assumed form).*?(?:paper|table|chapter)", about
        )
        # The document says once that a result is derived unless its caption says otherwise.
        if not sentence.startswith("Derived"):
            assert sentence.replace("-", "-{}").replace("ö", r"\"{o}") in document
        assert all(words in sentence for words in NOT_DERIVED.get(name, ()))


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


@cache
def pool(name):
    """Values of a parameter, of which every other one may be extreme."""
    draw = np.random.default_rng(list(name.encode()))
    return np.array([sample(name, draw, edge=at % 2) for at in range(3000)])


@pytest.mark.parametrize("paper", paper_names())
def test_every_closed_form_is_accurate(paper):
    module, results = import_module(f"fadeout_formulas.{paper}"), reproduced(paper).results
    numeric = {"tau_birth_death", "tau_SIR", "tau_Exp", "martin_lof_density", "martin_lof_cdf"}
    assert {result.name for result in results} == set(module.__all__) - numeric
    for result in results:
        symbols = {s.name: s for s in (*result.positional, *result.arguments)}

        def function(columns, result=result):
            positional = [columns.pop(symbol.name) for symbol in result.positional]
            return getattr(module, result.name)(*positional, **columns)

        def evaluate(values, result=result, symbols=symbols):
            return value_inside(result.formula, {symbols[name]: v for name, v in values.items()})

        # Most points can lie outside a formula's domain. So beside 20 that are taken blindly, which
        # catch a NaN that should be a number, there are 50 at which the function has a value.
        columns = {name: pool(name) for name in symbols}
        example, draw = result.formula.domain.point, np.random.default_rng(0)
        for name, symbol in symbols.items():
            # For a narrow domain, the last candidates are near the given values.
            near = float(example.get(symbol, 1)) * draw.uniform(0.9, 1, 200)
            columns[name] = np.append(columns[name], np.round(near) if name == "k" else near)
        size = abs(function(dict(columns)))
        has_value = (
            size == 0 if result.formula.expression == 0 else (size > 1e-290) & (size < 1e290)
        )
        chosen = [*range(20), *(20 + np.flatnonzero(has_value[20:])[:50])]
        points = [{name: column[at] for name, column in columns.items()} for at in chosen]
        assert_accurate(result.name, function, evaluate, points, 45)
