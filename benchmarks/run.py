"""Run every speed benchmark, and write the tables of docs/performance.md and the README."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import algebra
import evaluators
import scaling
import simulation
from pages import fill
from timing import Ratio

PACKAGES = ("numpy", "numba", "sympy", "python-flint", "rebop", "python-copasi", "gillespy2")


def machine() -> list[str]:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    named = dict(re.findall(r"(?m)^(model name|cpu family|model)\s*: (.*)$", info))
    processor = platform.processor()
    if len(named) == 3:
        processor = f"{named['model name']} (family {named['cpu family']}, model {named['model']})"
    vectors = (
        "AVX-512" if "avx512f" in info else "AVX2 but no AVX-512" if "avx2" in info else "no AVX2"
    )
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return [
        f"Measured on {os.cpu_count()} cores of an {processor} with {vectors}, with Python "
        f"{platform.python_version()}, {packages}."
    ]


def times(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 30 else f"{ratio:.1f}x" if ratio >= 3 else f"{ratio:.2f}x"


def outcome(row: Ratio) -> str:
    if row.must is None:
        return ""
    goal = f"{row.must:g}x" + (f", aim {row.aim:g}x" if row.aim else "")
    if row.ratio < row.must:
        return f"**missed** ({goal})"
    return f"met ({goal}" + (": missed" if row.aim and row.ratio < row.aim else "") + ")"


def headlines(rows: list[Ratio]) -> list[str]:
    def ratios(what: str, peer: str) -> list[str]:
        return [
            times(r.ratio) for r in rows if r.must and r.what.startswith(what) and peer in r.peer
        ]

    return [
        "| what | faster by | than |",
        "|---|---|---|",
        f"| symbolic Lyapunov solve | {ratios('Lyapunov', '')[0]} | SymPy's fastest solver |",
        f"| generated functions (NumPy, Numba) | {', '.join(ratios('generated', 'lambdify'))} "
        "| `lambdify` with common subexpressions |",
        f"| exact simulation (three models) | {', '.join(ratios('events', 'rebop'))} | rebop, "
        "on one core |",
    ]


def main() -> None:
    rows = [*algebra.measure(), *evaluators.measure(), *simulation.measure()]
    lines = ["| what | against | ours | theirs | ratio | target |", "|---|---|---|---|---|---|"]
    lines += [
        f"| {r.what} | {r.peer} | {r.ours} | {r.theirs} | {times(r.ratio)} | {outcome(r)} |"
        for r in rows
    ]
    fill("docs/performance.md", "ratios", [*machine(), "", *lines])
    fill("docs/performance.md", "scaling", scaling.table())
    fill("README.md", "headlines", headlines(rows))


if __name__ == "__main__":
    main()
