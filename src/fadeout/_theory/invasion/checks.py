"""The cross-checks of reproduction numbers and of the disease-free state."""

from fadeout._algebra.evaluate import mp
from fadeout._algebra.rational_functions import Point
from fadeout._numerics.tolerances import CANCELLED, SMALLEST_R0
from fadeout._runtime.missing import CrossCheckFailed
from fadeout._theory.crosscheck.compare import CrossCheck, Expected
from fadeout._theory.crosscheck.paths import require_settling
from fadeout._theory.crosscheck.reference import Counts, ReferenceModel
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.invasion.r0_numeric import Transmission
from fadeout._theory.invasion.r0_symbolic import perron_root


def require_number(formula: Formula, point: Point, expected: Expected) -> None:
    """Doubt a reproduction number's closed form unless it has the expected value."""
    root = formula.domain.root
    example = formula.domain.point
    if root is not None:
        is_example = all(example.get(symbol) == value for symbol, value in point.items())
        point = (
            example if is_example else {**point, root.symbol: perron_root(root.coefficients, point)}
        )
    expected.require(float(formula.value(point)), formula.name)


def require_disease_free(
    crosscheck: CrossCheck, transmission: Transmission, counts: Counts
) -> None:
    """Doubt `counts` unless the ODE as written settles there without infection."""
    table = reference_without_importation(crosscheck, transmission)
    table.require_disease_free(counts)
    if table.start is not None:
        require_settling(table, counts)


def reference_without_importation(
    crosscheck: CrossCheck, transmission: Transmission
) -> ReferenceModel:
    """The table without importation. Its rates are replaced only if some import does fire."""
    rates = crosscheck.rates()
    table = ReferenceModel(crosscheck.model, crosscheck.states, rates, crosscheck.point)
    nobody = [mp.zero if at in table.infected else mp.pi for at in range(len(crosscheck.states))]
    if all(table.rate(row, nobody) == 0 for row in transmission.importing_rows):
        return table
    changes = zip(rates, transmission.whole.rates, transmission.ode.rates, strict=True)
    rates = [written if old == new else new for written, old, new in changes]
    return ReferenceModel(crosscheck.model, crosscheck.states, rates, crosscheck.point)


def expected_R0(
    crosscheck: CrossCheck, transmission: Transmission, counts: Counts, settled: bool
) -> Expected:
    """R0 at `counts`, which must be the disease-free state or else make no difference."""
    table = reference_without_importation(crosscheck, transmission)
    number = table.reproduction_number(counts)
    if settled:
        require_disease_free(crosscheck, transmission, counts)
    else:
        written = counts if table.start is None else table.start
        others = [
            mp.zero if at in table.infected else (at + 2) * (count + written[at])
            for at, count in enumerate(counts)
        ]
        Expected(number, number).require(table.reproduction_number(others), "R0")
    return Expected(number, number + SMALLEST_R0)


def expected_R_initial(
    crosscheck: CrossCheck, transmission: Transmission, counts: Counts
) -> Expected:
    """The reproduction number at `counts`, which must be the start but for its index cases."""
    table = reference_without_importation(crosscheck, transmission)
    assert table.start is not None
    cases = mp.fsum(table.start[state] for state in table.infected)
    moved = mp.fsum(abs(new - old) for new, old in zip(counts, table.start, strict=True))
    if moved > 2 * cases + CANCELLED * max(table.start):
        raise CrossCheckFailed("more than the index cases of the initial state were moved")
    number = table.reproduction_number(counts)
    return Expected(number, number + SMALLEST_R0)
