"""The distribution of a table's chain inside a box, by sparse linear algebra that shares no engine
code."""

import numpy as np
import sympy
from scipy import sparse
from scipy.sparse.linalg import splu


def generator(model, ranges, fixed=None):
    """The counts in the box, and the generator among them. `fixed` gives the other states. What
    leaves the box is lost."""
    grids = np.meshgrid(*(np.arange(low, high + 1) for low, high in ranges.values()), indexing="ij")
    counts = {name: grid.ravel() for name, grid in zip(ranges, grids, strict=True)}
    counts |= {name: count(counts) for name, count in (fixed or {}).items()}
    size, states = grids[0].size, [model.symbols[name] for name in counts]
    values = {model.symbols[name]: value for name, value in model.parameters.items()}
    matrix = sparse.csr_array((size, size))
    for row in model.transitions:
        rate = sympy.lambdify(states, row.rate.subs(values))(*(1.0 * c for c in counts.values()))
        rate = np.broadcast_to(1.0 * rate, size)
        after = [
            counts[name] + row.change[model.states.index(name)] - low
            for name, (low, _) in ranges.items()
        ]
        inside = np.all([(a >= 0) & (a < n) for a, n in zip(after, grids[0].shape, strict=True)], 0)
        targets = np.ravel_multi_index([a[inside] for a in after], grids[0].shape)
        moves = (rate[inside], (np.flatnonzero(inside), targets))
        matrix = matrix + sparse.csr_array(moves, (size, size)) - sparse.diags_array(rate)
    return counts, matrix


def quasi_stationary(model, ranges, fixed=None):
    """The mean, variance and third cumulant of each state, by inverse iteration."""
    counts, matrix = generator(model, ranges, fixed)
    law = np.ones(matrix.shape[0])
    factors = splu((1e-6 * sparse.eye_array(len(law)) - matrix.T).tocsc())
    for _ in range(12):
        law = factors.solve(law)
        law /= law.sum()
    found = {}
    for name, x in counts.items():
        mean = found[f"mean_{name}"] = law @ x
        found |= {f"var_{name}": law @ (x - mean) ** 2, f"cum3_{name}": law @ (x - mean) ** 3}
    return found


def box_around(values, states, width=9):
    """So many standard deviations to each side of the means, with at least one of each state."""
    reach = {name: width * values[f"var_{name}"] ** 0.5 for name in states}
    return {
        name: (max(1, int(values[f"mean_{name}"] - far)), int(values[f"mean_{name}"] + 1.3 * far))
        for name, far in reach.items()
    }
