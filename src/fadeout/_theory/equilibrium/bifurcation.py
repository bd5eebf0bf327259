"""Whether the endemic equilibrium leaves the threshold forwards or backwards."""

import sympy

from fadeout._algebra.rational_functions import Field, Ratio, coefficients
from fadeout._algebra.series import is_rational_in
from fadeout._runtime.missing import Missing
from fadeout._theory.equilibrium.elimination import Solution
from fadeout._theory.formulas.formula import Formula, as_ratio


def backward_margin(
    R0: Formula, solution: Solution, infected: tuple[int, ...], parameter: sympy.Symbol
) -> Ratio:
    """A quantity that is positive just when the bifurcation at R0 = 1 is backward.

    The infected equilibrium solves c0 + c1*equilibrium + ... = 0, with c0 = 0 at the threshold. It
    grows from there at the rate -(dc0/dR0)/c1, as `parameter` moves R0. The result has the opposite
    sign.
    """
    root = solution.root
    if root and root.state in infected:
        terms = list(root.coefficients[:2])
    elif not solution.named:
        equilibrium = next(filter(None, (solution.coordinates[state] for state in infected)))
        terms = [
            equilibrium.field.whole(equilibrium.top),
            -equilibrium.field.whole(equilibrium.bottom),
        ]
    else:
        raise Missing("the infected equilibrium is not the root of a polynomial")
    # The square is rational also for a host and a vector, and passes 1 with R0.
    number = as_ratio(R0.form)
    number = number if is_rational_in(number, parameter) else as_ratio(R0.expression**2)
    field = Field.of([parameter, *number.field.generators, *terms[0].field.generators])
    number, c0, c1 = (ratio.moved(field) for ratio in (number, *terms))
    parts = coefficients((number - 1).top, field.index[parameter])
    if (
        R0.domain.root
        or len(parts) != 2
        or not all(is_rational_in(r, parameter) for r in (number, c0))
    ):
        raise Missing(f"R0 = 1 is not a linear equation in {parameter}")
    threshold = -field.whole(parts[0]) / field.whole(parts[1])
    if c0.substitute(parameter, threshold):
        raise Missing("this equilibrium does not meet the disease-free state at R0 = 1")
    slope = (c1 * c0.derivative(parameter) * number.derivative(parameter)).substitute(
        parameter, threshold
    )
    return R0.domain.sign_of(slope) if slope else slope
