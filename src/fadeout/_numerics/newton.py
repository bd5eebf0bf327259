"""The loop of Newton's method. A caller supplies the step and the rule for stopping."""

from collections.abc import Callable
from typing import Any

from fadeout._numerics.arrays import Array


def newton(improve: Callable[[Any], tuple[Any, bool]], x: Any, steps: int) -> tuple[Any, bool]:
    """The last iterate, and whether it converged within so many `steps`.

    `improve` gives the next iterate and whether to stop. It gives None for one that has failed.
    """
    for _ in range(steps):
        x, is_last = improve(x)
        if is_last or x is None:
            return x, x is not None
    return x, False


def newton_by_row(
    improve: Callable[[Array], tuple[Array, Array]], x: Array, rows: Array, most_steps: int
) -> None:
    """Many problems at once, one in each of `rows` of `x`, which is overwritten.

    `improve` gives the next iterates of some rows, and which of them go on.
    """

    def improve_rows(active: Array) -> tuple[Array, bool]:
        x[active], goes_on = improve(active)
        return active[goes_on], not goes_on.any()

    if len(rows):
        newton(improve_rows, rows, most_steps)
