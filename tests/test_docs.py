"""The examples in the README and the manual."""

import doctest
import re
import shlex

import pytest
from matplotlib import pyplot

import fadeout
from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    pyplot.switch_backend("agg")
    text, names = page.read_text(encoding="utf-8"), {}
    assert text.startswith("# ")
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "toml":
            (tmp_path / "model.toml").write_text(block)
            assert "var_I" in fadeout.derive("model.toml")
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        elif kind == "console":
            for command, shown in re.findall(r"(?ms)^\$ fadeout (.*?)\n(.*?)(?=^\$|\Z)", block):
                outcome = run(*shlex.split(command))
                matches = doctest.OutputChecker().check_output(shown, outcome.out, doctest.ELLIPSIS)
                assert outcome.status == 0 and matches, outcome
    pyplot.close("all")
    for link in re.findall(r'(?:\]\(|src=")([\w./-]+\.(?:md|png))', text):
        assert (page.parent / link).is_file()
