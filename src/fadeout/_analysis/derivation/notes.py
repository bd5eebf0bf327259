"""What a reader should know before relying on a derivation."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fadeout._algebra.text import as_text
from fadeout._model.offsets import offsets
from fadeout._model.table import Table
from fadeout._numerics.tolerances import NEGLIGIBLE_PART, SAME_VALUE
from fadeout._runtime.missing import Doubt, Lack
from fadeout._theory.crosscheck.compare import Opinion
from fadeout._theory.equilibrium.point import describe
from fadeout._theory.fluctuations.diagnostics import out_of_range
from fadeout._theory.fluctuations.numeric import values_of
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.validity import in_words
from fadeout._theory.invasion.checks import (
    without_importation,
)
from fadeout._theory.invasion.index_cases import are_plain, put_back
from fadeout._theory.invasion.r0_numeric import Invasion, Onset, Transmission, among_present
from fadeout._theory.results.records import Fluctuations, Numbers, Steady

_NOTICEABLE = 0.01 + 1e-9
_LISTED = 8


def notes(numbers: Numbers) -> Iterator[str]:
    yield from about_the_level(numbers)
    invasion = numbers.thresholds.invasion
    start = numbers.thresholds.onset
    spreads = [stage.transmission for stage in (invasion, start) if not isinstance(stage, Lack)]
    if spreads and spreads[0].imports:
        yield _about_imports(numbers, spreads[0])
    if isinstance(invasion, Invasion):
        yield from _about_R0(numbers, invasion)
    if isinstance(numbers.thresholds.outbreak_site, Onset):
        yield (
            "The chance of a major outbreak is for a case in the initial state. It holds if the "
            "population changes little during the first generations of cases."
        )
    if isinstance(start, Onset):
        yield from _about_first_cases(numbers, "R_initial", start)
    elif isinstance(invasion, Invasion):
        yield from _about_first_cases(numbers, "R0", invasion)


def about_the_shape(model: Table, free: str = "") -> Iterator[str]:
    if listed := ", ".join(f"{name} = {n}" for name, n in model.fixed.items() if name != free):
        yield f"The formulas are for {listed} alone, as that sets the shape of the table."


def about_R0_formula(R0: Formula | Lack) -> Iterator[str]:
    """Where another disease-free state, or another side of a min or max, takes over."""
    if isinstance(R0, Formula) and R0.domain.has_an_edge:
        strict = tuple(condition for condition in R0.domain.conditions if condition.strict)
        needs = in_words([replace(R0.domain, conditions=strict, root=None)])
        yield (
            f"The formulas for R0 and the first cases need {needs.replace('**', '^')}. Elsewhere "
            "the disease-free state or its rates are others, if there is one."
        )


def about_the_level(numbers: Numbers, simplified: bool = True) -> Iterator[str]:
    """The notes that also bear on a check or a spectrum."""
    flow = numbers.flow
    spread = numbers.fluctuations
    if isinstance(spread, Fluctuations) and (warning := out_of_range(spread)):
        yield warning
    if flow.absent and not (flow.infected and set(flow.infected) <= set(flow.absent)):
        yield (
            f"Nothing fills {flow.names(flow.absent)} from the initial state, so the level and its "
            "stability are those of the other states."
        )
    if flow.held and isinstance(numbers.steady, Steady):
        zeros = " and ".join(f"{as_text(held)} = 0" for held in flow.held)
        yield f"The formulas for the level and the moments hold only while {zeros}."
    yield from _about_levels(numbers)
    if simplified and not numbers.model.is_timed:
        yield from _about_offsets(numbers)


def _about_imports(numbers: Numbers, spread: Transmission) -> str:
    rows = zip(numbers.model.transitions, spread.whole.rates, spread.flow.rates, strict=True)
    changes = "; ".join(
        f"{row} has the rate {as_text(new)}" for row, old, new in rows if new != old
    )
    return (
        f"Reproduction numbers and the chance of a major outbreak are with imports switched off: "
        f"{changes}. The level and the moments keep them."
    )


def _about_R0(numbers: Numbers, invasion: Invasion) -> Iterator[str]:
    spread = invasion.transmission
    state = invasion.state
    start = numbers.thresholds.onset
    if 0 < (present := among_present(invasion, numbers.flow)) < (1 - SAME_VALUE) * invasion.R0:
        yield f"R0 counts the absent infected states too. Without them it is {present:.6g}."
    model = numbers.model
    own = model.definitions.get("R0", model.symbols["R0"] if "R0" in model.parameters else None)
    if own is not None and own.free_symbols <= model.point.keys():
        value = numbers.flow.numbers([own])[0, 0]
        if abs(value - invasion.R0) > SAME_VALUE * invasion.R0:
            yield (
                f"Inside formulas, R0 is the model's own, {value:.6g}. The basic reproduction "
                f"number is {invasion.R0:.6g}."
            )
    if not state.settled:
        yield (
            "With nobody infected, the rates do not fix the size of the population, and R0 does "
            "not depend on it."
        )
    if state.origin == "size":
        yield f"There is no [initial], so R0 is for {spread.flow.size} susceptibles and no others."
    if state.flow.held:
        zeros = " and ".join(f"{as_text(held)} = 0" for held in state.flow.held)
        yield f"The disease-free state, and so the formula for R0, holds only while {zeros}."
    if isinstance(start, Onset) and invasion.R0 <= 1 < start.R:
        yield (
            "R0 is for the state in which the population would end up without the infection. At "
            f"first the reproduction number is R_initial = {start.R:.6g}, so the infection can "
            "take off."
        )


def _about_first_cases(numbers: Numbers, name: str, site: Invasion | Onset) -> Iterator[str]:
    """Where putting the first cases back has moved a reproduction number."""
    flow = numbers.flow
    given = numbers.thresholds.values[name]
    if flow.start is None or not are_plain(flow):
        return
    before = flow.numbers(put_back(flow))[0]
    after = flow.numbers(flow.start)[0]
    written = site.transmission.number(after)
    if abs(written - given) > _NOTICEABLE * given:
        yield (
            f"{name} is for the population before its first cases. With those cases, as [initial] "
            f"has them, the reproduction number is {written:.6g}."
        )
    for total in flow.totals if isinstance(numbers.steady, Steady) else ():
        without = before @ total.weights
        whole = after @ total.weights
        if abs(whole - without) > _NOTICEABLE * abs(whole):
            yield (
                f"The first cases are taken to come from outside: {name} is for "
                f"{flow.total(total)} = {without:.6g}, and the level is for {whole:.6g}."
            )


def _about_levels(numbers: Numbers) -> Iterator[str]:
    stable = list(enumerate(numbers.stable, 1))
    steady = numbers.steady
    if len(stable) > 1:
        listed = "; ".join(f"{n}: {describe(numbers.flow, level.counts)}" for n, level in stable)
        taken = ""
        for number, level in stable:
            if isinstance(steady, Steady) and level is steady.level:
                taken = f" This is level {number}, {steady.choice.remark}."
        yield f"There are {len(stable)} stable levels ({listed}).{taken} --level chooses."
    elif isinstance(steady, Steady) and steady.level.kind == "stable" and steady.choice.remark:
        yield f"This is the only stable level, {steady.choice.remark}."


def _about_offsets(numbers: Numbers) -> Iterator[str]:
    """Where taking X - 1 as X has moved a value."""
    model = numbers.model
    dropped = {old: new for row in offsets(model) for old, new in row.items()}
    if not dropped:
        return
    literal = Opinion(model, numbers.states, model.point, literal=True)
    taken = ", ".join(sorted(f"{as_text(old)} as {as_text(new)}" for old, new in dropped.items()))
    written = {}
    for name, site in (
        ("R0", numbers.thresholds.invasion),
        ("R_initial", numbers.thresholds.onset),
    ):
        if isinstance(site, Lack):
            continue
        # The slope of I*(I - 1) at 0 is no rate of a first case, and its 0 in formulas is exact.
        with suppress(Doubt):
            table = without_importation(literal, site.transmission)
            if table.case_rates(list(site.numbers)).min() >= 0:
                written[name] = table.reproduction_number(list(site.numbers))
    if isinstance(numbers.steady, Steady):
        spread = isinstance(numbers.fluctuations, Fluctuations)
        try:
            level = literal.stationary(list(numbers.steady.level.counts), spread)
            if min(level.level) < 0 or (spread and not level.stable):
                raise Doubt
            moments = literal.moments(level).items()
            written |= {n: e.value for n, e in moments if abs(e.value) > NEGLIGIBLE_PART * e.scale}
        except Doubt:
            yield f"Formulas take {taken}. The rates as written have no stable level near this one."
    values = values_of(numbers)
    moved = [
        f"{name} = {value:.6g}"
        for name, value in written.items()
        if name in values and abs(value - values[name]) > _NOTICEABLE * abs(value)
    ]
    if moved:
        listed = ", ".join(moved[:_LISTED]) + (", and more" if moved[_LISTED:] else "")
        yield f"Formulas take {taken}. To leading order, the rates as written give {listed}."
