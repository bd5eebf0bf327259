"""The package as a whole: what it loads, how it is layered, and what it installs."""

import ast
import doctest
import graphlib
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
import typer

import fadeout
from fadeout._cli.app import app
from support import ROOT, run


def modules_loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_heavy_libraries_load_only_when_needed():
    command = "from fadeout._cli import main; main({})"
    assert not modules_loaded_by(command.format(["--help"])) & {
        "sympy",
        "numpy",
        "numba",
        "flint",
        "matplotlib",
    }
    loaded = modules_loaded_by(command.format(["derive", "sir"]))
    assert "sympy" in loaded and not loaded & {"numba", "matplotlib"}
    assert not modules_loaded_by("import fadeout_formulas.nasell2002") & {
        "sympy",
        "numba",
        "fadeout",
    }


def import_graph():
    """Each private module with those that it imports, in a function or for types alone too."""
    source, graph = ROOT / "src", {}
    files = [
        f
        for f in source.glob("fadeout/**/*.py")
        if f.parent != source / "fadeout" or f.stem[1] != "_"
    ]
    names = {
        ".".join(f.relative_to(source).with_suffix("").parts).removesuffix(".__init__"): f
        for f in files
    }
    for name, file in names.items():
        nodes = [n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)]
        wanted = [(n.module, f"{n.module}.{alias.name}") for n in nodes for alias in n.names]
        graph[name] = {inner if inner in names else outer for outer, inner in wanted} & names.keys()
    return graph


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph()
    assert len(graph) > 100 and "fadeout._report.plots" in graph["fadeout._api.check"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_each_command_has_an_example_and_a_function(command):
    assert f"Example: fadeout {command}" in run(command, "--help").out
    assert command.replace("-", "_") in fadeout.__all__


PAPERS = pytest.mark.xdist_group("papers")
PUBLIC = [
    pytest.param(n, marks=[PAPERS] * (n in ("papers", "regenerate")))
    for n in fadeout.__all__
    if not n.endswith(("Error", "Warning"))
]


@pytest.mark.parametrize("name", [*PUBLIC, "Derivation"])
def test_docstring_examples(name, tmp_path):
    thing = (
        type(fadeout.derive("sir", timeout=0)) if name == "Derivation" else getattr(fadeout, name)
    )
    runner, names = doctest.DocTestRunner(), {name: thing, "folder": tmp_path}
    outcomes = [runner.run(test) for test in doctest.DocTestFinder().find(thing, globs=names)]
    assert sum(o.attempted for o in outcomes) > 0 == sum(o.failed for o in outcomes)


def test_the_wheel_has_every_file_and_works_outside_the_checkout(tmp_path):
    folders = {
        "src/fadeout": "fadeout",
        "derivations": "fadeout_derivations",
        "generated/fadeout_formulas": "fadeout_formulas",
    }
    for folder in folders:
        shutil.copytree(
            ROOT / folder, tmp_path / "copy" / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path / "copy")
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run(
        [sys.executable, "-c", build], cwd=tmp_path / "copy", check=True, capture_output=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    for folder, package in folders.items():
        source = tmp_path / "copy" / folder
        assert {
            f"{package}/{f.relative_to(source).as_posix()}"
            for f in source.rglob("*")
            if f.is_file()
        } <= packed
    assert "fadeout/py.typed" in packed
    code = "import fadeout; print(fadeout.__file__, fadeout.latex('sir'), fadeout.generate('sir'))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path / "site", capture_output=True, text=True
    )
    assert done.stdout.startswith(str(tmp_path / "site")) and "def var_I" in done.stdout


@pytest.mark.slow
def test_regenerate_gives_the_same_bytes_under_another_hash_seed():
    command = [sys.executable, "-m", "fadeout", "regenerate", "--check"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONHASHSEED": "12345"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout


def test_redirected_output_is_utf8_in_any_locale(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(run("models", "sir").out.replace('name = "', 'name = "Nåsell β '), "utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "fadeout", "convert", path]
    done = subprocess.run(command, env=os.environ | locale, capture_output=True, check=True)
    assert 'name = "Nåsell β ' in done.stdout.decode("utf-8")
