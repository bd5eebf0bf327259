"""The generated two-type var_Y on a million points, against lambdify and a numeric solve."""

from itertools import combinations_with_replacement

import numpy as np
import sympy

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._validation.generated import module_from_source
from timing import Ratio, best_times

POINTS = 1_000_000


def batched_solver(result):
    """The Lyapunov equation as ten linear equations a point, in blocks that fit the cache."""
    pairs = list(combinations_with_replacement(range(4), 2))
    unknown = sympy.Matrix(4, 4, lambda i, j: sympy.Dummy() if i <= j else 0)
    unknown = sympy.Matrix(4, 4, lambda i, j: unknown[min(i, j), max(i, j)])
    residual = result.drift * unknown + unknown * result.drift.T + result.noise
    matrix, side = sympy.linear_eq_to_matrix(
        [residual[p] for p in pairs], [unknown[p] for p in pairs]
    )
    entries = matrix.row_join(side).todok()
    fill = sympy.lambdify(list(record_of(result.model).point), list(entries.values()), cse=True)
    weights = np.array([{(1, 1): 1, (3, 3): 1, (1, 3): 2}.get(pair, 0) for pair in pairs])

    def solve(*columns):
        found = []
        for start in range(0, POINTS, 2048):
            block = [column[start : start + 2048] for column in columns]
            system = np.zeros((len(block[0]), 10, 11))
            for (i, j), entry in zip(entries, fill(*block), strict=True):
                system[:, i, j] = entry
            found.append(np.linalg.solve(system[:, :, :10], system[:, :, 10:])[..., 0] @ weights)
        return np.concatenate(found)

    return solve


def measure() -> list[Ratio]:
    result, draw = fadeout.derive("two_type"), np.random.default_rng(0)
    values = {
        name: float(v) * draw.uniform(0.5, 1.5, POINTS)
        for name, v in result.model.parameters.items()
    }
    ours = {
        t: module_from_source(fadeout.generate(result, target=t)).var_Y for t in ("numpy", "numba")
    }
    peers = {
        "`lambdify(factor(expr), cse=True)`": sympy.lambdify(
            list(record_of(result.model).point), sympy.factor(result["var_Y"]), cse=True
        ),
        "batched numeric Lyapunov solve": batched_solver(result),
    }
    works = [lambda f=f: f(**values) for f in ours.values()] + [
        lambda f=f: f(*values.values()) for f in peers.values()
    ]
    answers = [work() for work in works]
    assert all(np.allclose(answer, answers[0], rtol=1e-6) for answer in answers)
    numpy, numba, *theirs = (seconds / POINTS * 1e9 for seconds in best_times(*works, rounds=3))
    targets = (("NumPy", numpy), ("Numba", numba))
    return [
        Ratio(
            f"generated `var_Y`, {target}, 10^6 points",
            peer,
            f"{own:.0f} ns",
            f"{other:.0f} ns",
            other / own,
        )
        for target, own in targets
        for peer, other in zip(peers, theirs, strict=True)
    ]
