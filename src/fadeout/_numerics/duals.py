"""Derivatives of any order, exact to rounding, by dual numbers inside dual numbers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fadeout._numerics.arrays import Array


class Dual(np.lib.mixins.NDArrayOperatorsMixin):
    """value + slope*h, where h*h is 0. Each part is an array, or a dual number in another h."""

    def __init__(self, value: Any, slope: Any) -> None:
        self.value = value
        self.slope = slope

    def __array_ufunc__(self, function: Any, _: Any, *inputs: Any, **options: Any) -> Any:
        values = [x.value if isinstance(x, Dual) else x for x in inputs]
        result = function(*values)
        slope = None
        for at, x in enumerate(inputs):
            if isinstance(x, Dual):
                part = chain_rule(function.__name__, at, values, result, x.slope)
                slope = part if slope is None else slope + part
        return Dual(result, slope)


def chain_rule(name: str, at: int, values: Sequence[Any], result: Any, slope: Any) -> Any:
    """How the result of NumPy's function `name` moves when argument number `at` has `slope`."""
    own = values[at]
    other = values[at - 1]
    rules: dict[str, Callable[[], Any]] = {
        "add": lambda: slope,
        "subtract": lambda: -slope if at else slope,
        "negative": lambda: -slope,
        "multiply": lambda: slope * other,
        "divide": lambda: -slope * result / own if at else slope / other,
        "power": lambda: slope * (result * np.log(other) if at else other * own ** (other - 1)),
        "sqrt": lambda: slope / (2 * result),
        "exp": lambda: slope * result,
        "expm1": lambda: slope * np.exp(own),
        "log": lambda: slope / own,
        "log1p": lambda: slope / (1 + own),
        "sin": lambda: slope * np.cos(own),
        "cos": lambda: -slope * np.sin(own),
        "tanh": lambda: slope * (1 - result * result),
        "absolute": lambda: slope * np.sign(dual_part(own, 0)),
        "minimum": lambda: slope * np.heaviside(dual_part(other, 0) - dual_part(own, 0), 0.5),
        "maximum": lambda: slope * np.heaviside(dual_part(own, 0) - dual_part(other, 0), 0.5),
    }
    return rules[name]()


def dual_part(number: Any, slopes: int) -> Any:
    """The derivative along the outermost `slopes` directions."""
    while isinstance(number, Dual):
        number = number.slope if slopes else number.value
        slopes = max(slopes - 1, 0)
    return 0.0 if slopes else number


def derivative_tensors(
    function: Callable[..., Sequence[Any]], x: Array, directions: Array, p: Array, depth: int
) -> list[Array]:
    """The derivatives of `function(*x, *p)` of orders 0 to `depth`, along the columns of
    `directions`. Each has an axis for the points, one for the outputs, and one for each order."""
    width = directions.shape[1]
    flat = (-1, *[1] * depth)
    arguments = []
    for column, moves in zip(x.T, directions, strict=True):
        number: Any = column.reshape(flat)
        for inner in range(depth if moves.any() else 0):
            number = Dual(number, moves.reshape(width, *[1] * inner))
        arguments.append(number)
    outputs = function(*arguments, *(column.reshape(flat) for column in p.T))
    tensors = []
    for order in range(depth + 1):
        shape = (len(x), *[width] * order)
        padded = (*shape, *[1] * (depth - order))
        parts = [np.broadcast_to(dual_part(output, order), padded) for output in outputs]
        tensors.append(np.stack([part.reshape(shape) for part in parts], axis=1))
    return tensors
