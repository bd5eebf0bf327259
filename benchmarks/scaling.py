"""How time and memory grow. Each measurement has a process of its own, for its peak memory."""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import fadeout
from fadeout._api.record_holder import record_of
from timing import in_child, peak_megabytes


def simulation(runs: int, points: int) -> Callable[[], float]:
    model = fadeout.load("sir").with_initial(S=3333, I=667)
    return lambda: (
        fadeout.simulate(
            model, until=2, runs=runs, points=points, threads=1, keep_paths=False
        ).events
    )


def evaluation(points: int) -> Callable[[], float]:
    from fadeout_formulas.lindholm2007 import var_Y

    pi = np.linspace(0.01, 0.99, points)
    return lambda: var_Y(n=4e4, mu=1, gamma=20, pi=pi, alpha1=1, alpha2=2, beta1=40, beta2=90).size


def final_size(n: int) -> Callable[[], float]:
    model = fadeout.load("two_groups")
    return lambda: record_of(fadeout.final_size(model.with_parameters(n1=n, n2=n))).visited


WORK = {"simulation": simulation, "evaluation": evaluation, "final_size": final_size}
CASES = [
    ("simulate, 2,000 runs of 100 points", "events", "simulation", 2000, 100),
    ("simulate, 20,000 runs of 100 points", "events", "simulation", 20_000, 100),
    ("simulate, 2,000 runs of 1,000 points", "events", "simulation", 2000, 1000),
    ("`var_Y`, 10^6 points", "points", "evaluation", 10**6),
    ("`var_Y`, 10^7 points", "points", "evaluation", 10**7),
    *((f"final size, two groups of {n}", "states", "final_size", n) for n in (5, 20, 50)),
]


def table() -> list[str]:
    lines = [
        "| job | work | seconds | ns per unit | MB allocated | MB in the process |",
        "|---|---|---|---|---|---|",
    ]
    for label, unit, *arguments in CASES:
        units, seconds, allocated, resident = in_child("scaling.py", *arguments)
        lines.append(
            f"| {label} | {units:,.0f} {unit} | {seconds:.2f} | {seconds / units * 1e9:,.1f} "
            f"| {allocated:.1f} | {resident:.0f} |"
        )
    return lines


if __name__ == "__main__":
    work = WORK[sys.argv[1]](*map(int, sys.argv[2:]))
    work()
    began = time.perf_counter()
    units = work()
    seconds = time.perf_counter() - began
    tracemalloc.start()
    work()
    print(units, seconds, tracemalloc.get_traced_memory()[1] / 2**20, peak_megabytes())
