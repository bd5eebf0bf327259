"""What the tests share: paths, reference figures and ways to run the product."""

import contextlib
import importlib.util
import io
import json
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest

import fadeout
from fadeout._cli import main

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
OUTSIDE = ROOT.parent / "shared" / "outside"

needs_outside = pytest.mark.skipif(
    not OUTSIDE.is_dir(), reason="the public test data in ../shared/outside is absent"
)


def case(name):
    return fadeout.load(CASES / f"{name}.toml")


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def table(*rows, **keys):
    """A model from rows written "jump @ rate"."""
    split = [row.split("@") for row in rows]
    return fadeout.Model(transitions=[{"jump": j, "rate": r} for j, r in split], **keys)


def imported(path):
    spec = importlib.util.spec_from_file_location(Path(path).stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


def run(*arguments):
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        warnings.catch_warnings(),
        pytest.raises(SystemExit) as stop,
    ):
        warnings.simplefilter("always", fadeout.ModelWarning)
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code or 0, out.getvalue(), err.getvalue())
