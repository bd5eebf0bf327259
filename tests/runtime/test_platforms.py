"""What differs on Windows and macOS, and in other people's processes."""

import os
import subprocess
import sys

import numpy as np
import pytest

from fadeout._algebra.evaluate import mp
from fadeout._numerics.double_double import DoubleDouble
from fadeout._runtime.budget import Budget, OverBudget
from support import ROOT

NO_FORK = "import os\nif hasattr(os, 'fork'):\n    del os.fork\n"
NO_SIGCHLD = "import signal\nsignal.signal(signal.SIGCHLD, signal.SIG_IGN)\n"
WORK = """
import fadeout
from fadeout._runtime.budget import Budget, OverBudget
result = fadeout.derive("sir")
print(result["mean_S"], "def var_I(" in fadeout.generate(result), "R_0" in fadeout.latex(result))
import warnings
warnings.filterwarnings("ignore", "the timeout")
try:
    Budget(1.5).run(pow, 7, 10**9)
except OverBudget as late:
    print(late)
print(Budget(20).run(abs, -3))
"""
EXPECTED = "N/R0 True True\ndid not finish within its budget of 1.5 s (--timeout)\n3\n"


def output_of(script, folder):
    (folder / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.mark.skipif(os.name == "nt", reason="it imitates Windows with POSIX signals")
@pytest.mark.parametrize("setting", [NO_FORK, NO_SIGCHLD, NO_FORK + NO_SIGCHLD])
@pytest.mark.slow
def test_a_script_without_a_main_guard(setting, tmp_path):
    assert output_of(setting + WORK, tmp_path) == EXPECTED


@pytest.mark.slow
def test_inside_a_daemonic_worker(tmp_path):
    script = f"""
import multiprocessing
def work():
    exec({NO_FORK + WORK!r}, {{}})
if __name__ == "__main__":
    (worker := multiprocessing.get_context("spawn").Process(target=work, daemon=True)).start()
    worker.join()
"""
    assert output_of(script, tmp_path) == EXPECTED


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX signals")
@pytest.mark.parametrize("fork", [True, False])
def test_a_death_is_reported_by_its_cause(fork, monkeypatch):
    import signal

    if not fork:
        monkeypatch.delattr(os, "fork")
    with pytest.raises(OverBudget, match=r"was ended by SIGTERM$"):
        Budget(20).run(signal.raise_signal, signal.SIGTERM)
    with pytest.raises(OverBudget, match="exit status 7"):
        Budget(20).run(os._exit, 7)
    with pytest.raises(OverBudget, match="ran out of memory"):
        Budget(20).run(bytearray, 2**60)


def test_nothing_relies_on_long_double():
    files = [*(ROOT / "src").rglob("*.py"), *(ROOT / "generated").rglob("*.py")]
    assert len(files) > 100 and not [
        f for f in files if "longdouble" in f.read_text(encoding="utf-8")
    ]


@pytest.mark.parametrize(
    "name", ["exp", "expm1", "log", "log1p", "sqrt", "tanh", "divide", "power"]
)
def test_twofold_functions_have_28_digits(name):
    x = np.append(10 ** np.random.default_rng(0).uniform(-12, 2, 60), 1 + 1e-5)
    other = [0.37] if name in ("divide", "power") else []
    found = getattr(np, name)(DoubleDouble(x) / 3, *other)
    right = {"divide": mp.fdiv, "power": mp.power}.get(name) or getattr(mp, name)
    for at, value in enumerate(x):
        exact = right(mp.mpf(value) / 3, *other)
        assert abs(mp.mpf(found.real[at]) + found.low[at] - exact) < 1e-28 * abs(exact)
