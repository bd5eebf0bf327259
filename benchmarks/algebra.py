"""The Lyapunov solve of the two-type model, and the whole `derive` process, against SymPy."""

import subprocess
import sys
import time
from itertools import combinations_with_replacement
from pathlib import Path

import sympy
from sympy.polys.matrices import DomainMatrix

import fadeout
from fadeout._algebra.lyapunov import solve_lyapunov
from fadeout._algebra.rational_functions import Field
from timing import Ratio, best_times, in_child

PEERS = ("solve", "linsolve", "DomainMatrix")
PATIENCE = 120


def in_proportions(noise: sympy.Matrix) -> sympy.Matrix:
    """The noise without its factor n, which would only slow SymPy down."""
    return noise.subs(sympy.Symbol("n", positive=True), 1)


def with_sympy(method: str) -> float:
    result = fadeout.derive("two_type")
    pairs = list(combinations_with_replacement(range(4), 2))
    unknown = sympy.Matrix(4, 4, lambda i, j: sympy.Symbol(f"c{min(i, j)}{max(i, j)}"))
    residual = result.drift * unknown + unknown * result.drift.T + in_proportions(result.noise)
    equations, unknowns = [residual[pair] for pair in pairs], [unknown[pair] for pair in pairs]
    began = time.perf_counter()
    if method == "DomainMatrix":
        matrix, side = sympy.linear_eq_to_matrix(equations, unknowns)
        DomainMatrix.from_Matrix(matrix.row_join(side)).to_field().rref()
    else:
        getattr(sympy, method)(equations, unknowns)
    return time.perf_counter() - began


def measure() -> list[Ratio]:
    result = fadeout.derive("two_type")
    field = Field.of([*result.drift, *result.noise])

    def ours() -> object:
        """From SymPy's matrices to lowest terms in the same parameters, with the exact check."""
        drift, noise = (
            [list(map(field, row)) for row in m.tolist()] for m in (result.drift, result.noise)
        )
        return dict(solve_lyapunov(drift, noise))

    def process() -> object:
        command = [sys.executable, "-m", "fadeout", "derive", "two_type"]
        return subprocess.run(command, capture_output=True, check=True)

    theirs = {}
    for method in PEERS:
        try:
            (theirs[method],) = in_child("algebra.py", method, timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            theirs[method] = PATIENCE
    (solve,), (whole,) = best_times(ours, rounds=20), best_times(process)
    fastest = min(theirs, key=theirs.__getitem__)
    best = theirs[fastest]
    rows = [
        Ratio(
            "Lyapunov solve, two_type",
            f"SymPy `{name}`",
            f"{solve:.3f} s",
            f"over {t:.1f} s" if t == PATIENCE else f"{t:.1f} s",
            t / solve,
        )
        for name, t in theirs.items()
    ]
    what = "whole `fadeout derive two_type` process"
    return [
        *rows,
        stages(),
        Ratio(what, f"SymPy `{fastest}` alone", f"{whole:.2f} s", f"{best:.1f} s", best / whole),
    ]


def stages() -> Ratio:
    """Nine coupled states, whose variances are in layers, against the smallest model."""

    def process(model: object) -> object:
        command = [sys.executable, "-m", "fadeout", "derive", str(model)]
        return subprocess.run(command, capture_output=True, check=True)

    model = Path(__file__).parent.parent / "tests" / "cases" / "field" / "erlang_stages.toml"
    large, small = best_times(lambda: process(model), lambda: process("sir"))
    what = "whole `fadeout derive` process, SEIR with nine states"
    return Ratio(what, "that of `sir`", f"{large:.2f} s", f"{small:.2f} s", small / large)


if __name__ == "__main__":
    print(with_sympy(sys.argv[1]))
