"""The LaTeX documents as a reader sees them."""

import re
import shutil
import subprocess
from functools import cache

import pytest
import sympy

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._export.notation.prose import inline_formula, prose
from fadeout._export.output.latex import render
from fadeout._export.output.outline import Section
from fadeout._papers.documents.typeset import latex_files
from fadeout._papers.loading import reproduced
from fadeout._papers.names import paper_names
from support import AWKWARD_TITLE, compile_latex, derived, run

NAMES = {"var_I": r"\operatorname{Var}(I)", "level": r"\mathit{level}", "I": "I", "a": "a"}
RAW = r"\b(?:R0|oo|alpha|beta|gamma|delta|mu|pi|rho|tau|sigma|sqrt)\d*\b|\*|\\_|textasciicircum"


def unspaced(latex):
    return re.sub(r"\\penalty\d+ |\\,", "", latex)


def outside_mathematics(latex):
    body = latex.partition(r"\begin{document}")[2]
    marked = r"\\begin\{align\*\}.*?\\end\{align\*\}|\$.*?\$|\\rate\{[^\n]*|\\texttt\{.*?\}"
    return re.sub(marked, "", body, flags=re.DOTALL).replace("section*", "section")


def pages(path, source):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    path.write_text(source, "utf-8")
    assert "Overfull" not in compile_latex(path)
    command = ["pdftotext", "-layout", path.with_suffix(".pdf"), "-"]
    return subprocess.run(command, capture_output=True, text=True).stdout.split("\f")[:-1]


def table_after(space, count, rate="x", sections=()):
    """A model's document in which the title takes up `space` millimetres."""
    rows = [(f"row{at}", r"S \to I", rate) for at in range(count)]
    source = render(
        "model.tex.j2", title="Title", rows=rows, sections=sections, values=[], names={}
    )
    return source.replace(r"Title\par}", rf"Title\par\rule{{1pt}}{{{space}mm}}\par}}")


PAPERS = pytest.mark.xdist_group("papers")  # One process reproduces them.


@cache
def document(paper):
    return latex_files(reproduced(paper))[f"latex/{paper}.tex"]


@pytest.mark.parametrize(("space", "count"), [(200, 12), (225, 3), (60, 38)])
def test_a_table_that_fits_a_page_stays_whole_with_its_heading(tmp_path, space, count):
    (page,) = [p for p in pages(tmp_path / "m.tex", table_after(space, count)) if "row" in p]
    assert "Transitions" in page and "Event" in page and page.count("row") == count


@pytest.mark.parametrize("space", [1, 215, 225, 232])
def test_a_longer_table_repeats_its_header(tmp_path, space):
    found = pages(tmp_path / "m.tex", table_after(space, 90))
    assert sum(page.count("row") for page in found) == 90
    assert all(("Event" in page) == ("row" in page) for page in found)
    assert all(("Transitions" in page) == ("row0" in page) for page in found)


@pytest.mark.parametrize("space", [120, 160, 200])
def test_a_heading_stays_with_its_display(tmp_path, space):
    lines = r" \\ ".join(["x &= 1"] * 30)
    sections = [(Section("Heading"), rf"\begin{{align*}}{lines}\end{{align*}}")]
    found = pages(tmp_path / "m.tex", table_after(space, 1, sections=sections))
    assert all("=" in page for page in found if "Heading" in page)


def test_a_wide_rate_stays_on_the_page(tmp_path):
    assert len(pages(tmp_path / "m.tex", table_after(1, 2, "x" * 80))) == 1


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("As alpha1 -> oo, then R0 -> 1.", r"As $\alpha_{1} \to \infty$, then $R_{0} \to 1$."),
        ("var_I has 1 - pi", r"$\operatorname{Var}(I)$ has $1 - \pi$"),
        ("An equilibrium has a factor a/level", r"An equilibrium has a factor $a/\mathit{level}$"),
        ("Variance of A, and of B", "Variance of $A$, and of $B$"),
        ("transition 3 (-> I)", r"transition 3 $(\emptyset \to I)$"),
        ("transition 3 (I ->)", r"transition 3 $(I \to \emptyset)$"),
        ("at I = 1 (q1)", "at $I = 1$ $(q_{1})$"),
        ("it is -2.5e-07", r"it is $- 2.5 \times 10^{-7}$"),
        ("outbreak_I is x/y*z", r"$\text{outbreak}_{I}$ is $x/y \cdot z$"),
        ("(A.5) and/or Fig. 1's T-cells", "(A.5) and/or Fig. 1's T-{}cells"),
        ("an open (x + and ^", r"an open ($x$ + and \textasciicircum{}"),
    ],
)
def test_mathematics_in_a_sentence(text, latex):
    assert unspaced(prose(text, NAMES)) == latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-(1 - pi)*sqrt(N)^3", r"$- (1 - \pi)\sqrt{N}^{3}$"),
        ("(vI - F_ij)^-1 (P_(i+1) + 1)", r"$(\text{vI} - F_{ij})^{-1}(P_{i + 1} + 1)$"),
        ("not legible", "not legible"),
    ],
)
def test_a_printed_formula_keeps_its_order(text, latex):
    assert unspaced(inline_formula(text, {})) == latex


def test_no_text_becomes_a_command(tmp_path):
    texts = [AWKWARD_TITLE, r"x = \input{y}", "x^2^3 x'^2 x'' x_ x__1 é_x = 中", "`\\input` x_(%)"]
    body = "\n\n".join(set_as(text, NAMES) for text in texts for set_as in (prose, inline_formula))
    assert r"\input" not in body
    pages(tmp_path / "m.tex", table_after(1, 1).replace("Title", f"{{{body}}} Title"))


def test_a_models_remarks_are_mathematics_in_latex_alone():
    source = fadeout.latex(derived("closed_sir"))
    assert "$R_0 = 0.5$" in source and r"transition 1 $(S \to I)$" in source
    assert not re.findall(RAW, outside_mathematics(source))
    assert "R0 = 0.5" in run("derive", "closed_sir", "--json").out


@pytest.mark.parametrize("name", ["own", "elmaroufy_taib"])
def test_a_users_words_stay_text_beside_our_mathematics(name):
    N, R0 = sympy.symbols("N R0")
    paper, words = fadeout.Paper(name, "", {"(1)": N / R0**2}), "R0 is 1/pi"
    sir = paper.derive(words, "sir")
    sir.result("level", "s", "mean_S", words)
    paper.identity("(1)", words, sir["mean_S"], words)
    paper.explain("(1)", "slip", words, consequence=words)
    source = unspaced(latex_files(record_of(paper))[f"latex/{name}.tex"])
    assert source.count(words) >= 5 and r"\pi" not in source
    assert "Printed: $N/R_{0}^{2}$" in source and "$R_{0} = " in source


@PAPERS
def test_each_paper_has_its_own_title():
    titles = {re.search(r"\\Large\\bfseries (.*)\\par", document(p))[1] for p in paper_names()}
    assert len(titles) == len(paper_names())
    assert r"I. N\r{a}sell (2002). Stochastic models of some endemic infections" in titles


@PAPERS
@pytest.mark.parametrize("paper", paper_names())
def test_a_paper_has_no_mathematics_as_text(paper):
    functions = r"martin\\_lof\\_density"
    assert not re.findall(RAW, re.sub(functions, "", outside_mathematics(document(paper))))


@PAPERS
@pytest.mark.parametrize("paper", paper_names())
def test_captions_repeat_neither_their_heading_nor_each_other(paper):
    for section in document(paper).split(r"\section{\boldmath ")[1:]:
        captions = re.findall(r"\{\\result\{(.*)\}\{\w+\}\n", section)
        meanings = [re.split(r"\. [A-Z]", caption)[0] for caption in captions]
        assert len(set(meanings)) == len(meanings)
        assert not any(re.search(r"in the [\w ]+ model", meaning) for meaning in meanings)


@PAPERS
@pytest.mark.parametrize("paper", paper_names())
def test_no_page_of_a_paper_ends_with_a_heading_or_a_caption(tmp_path, paper):
    for page in pages(tmp_path / "p.tex", document(paper)):
        *_, last, _number = filter(str.strip, page.splitlines())
        assert not re.search(r"^\d +[A-Z][a-z]+ ?[\w ]*$|\\[a-z]+[A-Z]|Event|Verdict", last)
