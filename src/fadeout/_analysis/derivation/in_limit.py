"""A whole derivation in a limit, on the branch that the model is on when it gets there."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._analysis.derivation.derive import with_closed_forms
from fadeout._analysis.derivation.higher_order import expanded, summed
from fadeout._analysis.derivation.notes import about_R0_formula
from fadeout._analysis.derivation.queries import closed_equilibrium
from fadeout._errors import InputError
from fadeout._model.reading.validation import with_parameters
from fadeout._numerics.tolerances import SAME_STATE
from fadeout._runtime.budget import Budget, Share
from fadeout._runtime.missing import SOLVED_INSTEAD, Missing, MissingResult, Reason, attempt
from fadeout._theory.fluctuations.numeric import derive_numbers, without_numbers
from fadeout._theory.formulas.asymptotics import asymptotic, on_the_way, unstable_in
from fadeout._theory.formulas.formula import NO_STATE, Formula
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.moment_names import terms_of
from fadeout._theory.invasion.r0_numeric import Onset
from fadeout._theory.results.records import Numbers, Results

_FAR_OFF = 0.1
_IN_A_LIMIT = MissingResult("asymptotic forms have no numeric stages", Reason.REDUNDANT)


def limited(result: Results, limit: Limit, budget: Budget) -> Results:
    """The asymptotic forms of the formulas of `result`.

    On the way, the equilibrium may cross a min or a max, or give way to another. Its formulas are
    then derived afresh further along.
    """
    for parameter, _ in (*limit.steps, *limit.along):
        result.require_free(parameter.name)
    sums = {m.name for m in result.moments if m.term is None and terms_of(m, result.order)[1:]}
    forms = {
        n: _in_the_limit(f, limit, budget) for n, f in result.formulas.items() if n not in sums
    }
    if _loses_stability(result, limit):
        forms |= dict.fromkeys(
            result.moment_formulas.keys() & forms,
            MissingResult(unstable_in(limit), Reason.LEAVES_BRANCH),
        )
    if _leaves_its_disease_free_state(result, limit):
        there = {**result.threshold_formulas, **result.invasion_formulas}.keys() - {"R_initial"}
        forms |= dict.fromkeys(there, MissingResult(unstable_in(limit), Reason.LEAVES_BRANCH))
    notes: list[str] = []
    left = _off_their_branch(forms)
    quantities = {quantity.name: quantity for quantity in result.quantities}
    for numbers in _further_along(result, limit, left[0]) if left else ():
        derived = _derived(numbers, result.order, budget)
        further = derived.formulas
        wanted = [name for name in _off_their_branch(forms) if name in further]
        if not {"R0", *quantities}.isdisjoint(wanted):
            # On the new branch R0 may have other parameters, and cases spread in another state.
            forms = {name: form for name, form in forms.items() if name not in quantities}
            quantities = {quantity.name: quantity for quantity in derived.quantities}
            wanted += [name for name in quantities if name in further and name not in wanted]
        for name in wanted:
            domain = further[name].domain
            domain = replace(domain, point={**domain.point, **result.model.point})
            forms[name] = _in_the_limit(replace(further[name], domain=domain), limit, budget)
        if not _off_their_branch(forms):
            break
    outdated: set[str] = set()
    if moved := [name for name in left if name not in _off_their_branch(forms)]:
        who = f"the formula for {', '.join(moved)}"
        if "R0" in moved:
            who = "the disease-free state"
            outdated = set(about_R0_formula(result.formula("R0")))
        if result.moment_formulas.keys() & moved:
            who = "the model"
        notes.append(
            f"As {limit}, {who} leaves the branch that it is on at the given values. The "
            "forms are those of the branch on which it ends."
        )
    formulas = {name: form for name, form in forms.items() if isinstance(form, Formula)}
    moments = summed(result.model, result.states, formulas, result.order)
    formulas |= moments
    if result.order > 1:
        notes.append("Each term of a moment is taken to the limit by itself.")
    lacks = {name: form for name, form in forms.items() if isinstance(form, MissingResult)}
    precise = {name: formula.value() for name, formula in formulas.items()}
    values = {name: float(value) for name, value in precise.items() if mp.isfinite(value)}
    far_off = _how_far_off(result, values)
    unsolved = {
        name: replace(lack, text=lack.text.removesuffix(SOLVED_INSTEAD))
        for name, lack in result.missing.items()
    }
    zeros = {zero for formula in formulas.values() for zero in formula.domain.held}
    zeros -= {zero for formula in result.formulas.values() for zero in formula.domain.held}
    if zeros:
        notes.append(f"Some forms hold only while {' = '.join(sorted(map(str, zeros)))} = 0.")
    if any(isinstance(quantity.site, Onset) for quantity in quantities.values()):
        notes.append("The growth rate and the outbreak probabilities are for the initial state.")
    path = dict(limit.along)
    new = sorted({symbol for value in path.values() for symbol in value.free_symbols}, key=str)
    return Results(
        model=result.model,
        ode=result.ode,
        threshold_formulas={n: f for n, f in formulas.items() if n in result.threshold_formulas},
        moment_formulas=moments,
        invasion_formulas={n: f for n, f in formulas.items() if n in quantities},
        other_formulas={n: f for n, f in formulas.items() if n in result.other_formulas},
        quantities=tuple(quantity for name, quantity in quantities.items() if name in formulas),
        values=values,
        missing={**unsolved, **lacks},
        notes=(
            *(note for note in result.notes if note not in outdated),
            *far_off,
            *notes,
            f"Each formula is an approximation. {limit.caveat}",
        ),
        parameters=tuple(s for s in dict.fromkeys([*result.parameters, *new]) if s not in path),
        budget=budget,
        limit=limit,
        keeps_R0=_keeps_R0(result, limit) and "R0" not in moved,
        numbers=without_numbers(result.model, _IN_A_LIMIT),
        order=result.order,
        groups=result.groups,
    )


def _keeps_R0(result: Results, limit: Limit) -> bool:
    R0 = result.formulas.get("R0")
    if R0 is None or R0.domain.root or (result.limit and not result.keeps_R0):
        return False
    return R0.parameters.isdisjoint(parameter for parameter, _ in (*limit.steps, *limit.along))


def _derived(numbers: Numbers, order: int, budget: Budget) -> Results:
    result = with_closed_forms(numbers, budget)
    with suppress(InputError):
        return expanded(result, order, budget) if order > 1 else result
    return replace(result, moment_formulas={})


def _how_far_off(result: Results, values: Mapping[str, float]) -> list[str]:
    exact = {name: result.values[name] for name in values if result.values.get(name)}
    errors = {name: abs(values[name] / right - 1) for name, right in exact.items()}
    errors = {name: error for name, error in errors.items() if not name.startswith("elasticity_")}
    if not errors or errors[worst := max(errors, key=errors.__getitem__)] < _FAR_OFF:
        return []
    return [
        f"The given values are not near the limit: at them, {worst} is {exact[worst]:.6g} and "
        f"its asymptotic form {values[worst]:.6g}."
    ]


def on_its_last_branch(
    result: Results, names: Sequence[str], limit: Limit, budget: Budget
) -> Results | None:
    """`result`, or the model derived further along if the formulas `names` stop holding on the
    way to `limit`. None if they hold on no branch that is found."""

    def last(candidate: Results) -> bool:
        ways = (on_the_way(candidate.formula(name), limit) for name in names)
        return all(way.keeps(formula.domain) for formula, way in ways)

    if last(result) and not _leaves_its_disease_free_state(result, limit):
        return result
    for numbers in _further_along(result, limit, names[0]):
        further = _derived(numbers, result.order, budget)
        with suppress(Missing):
            if further.formulas.keys() >= set(names) and last(further):
                return further
    return None


def _in_the_limit(formula: Formula, limit: Limit, budget: Budget) -> Formula | MissingResult:
    if any(state == NO_STATE for _, state in formula.domain.solved):
        return MissingResult("limits are not taken through the final-size equation")
    return attempt(budget.run, asymptotic, formula, limit, share=Share.LIMIT)


def _off_their_branch(forms: dict[str, Formula | MissingResult]) -> list[str]:
    lacks = ((name, form) for name, form in forms.items() if isinstance(form, MissingResult))
    return [name for name, lack in lacks if lack.reason is Reason.LEAVES_BRANCH]


def _further_along(result: Results, limit: Limit, name: str) -> Iterator[Numbers]:
    """The model's numbers ever nearer to the limit. `name` is a formula that has the path."""
    if result.limit:
        return
    way = on_the_way(result.formula(name), limit)[1]
    for digits in (2, 5):
        there = way.at(digits, spacing=2)
        there |= {x: path.xreplace(there) for x, path in limit.along}
        values = {x.name: float(evaluate(there[x], {})) for x in result.model.point}
        try:
            yield derive_numbers(with_parameters(result.model, values))
        except InputError:
            return


def _leaves_its_disease_free_state(result: Results, limit: Limit) -> bool:
    """Whether one whose stability has no closed form is seen to give way to another, in numbers."""
    R0 = result.threshold_formulas.get("R0")
    if R0 is None or R0.domain.complete or result.limit:
        return False
    further = next(_further_along(result, limit, "R0"), None)
    if further is None or isinstance(result.disease_free, MissingResult):
        return True
    site = further.thresholds.invasion
    counts = further.ode.numbers(result.disease_free)[0]
    return isinstance(site, MissingResult) or not np.allclose(
        site.numbers, counts, rtol=SAME_STATE, atol=0
    )


def _loses_stability(result: Results, limit: Limit) -> bool:
    """Whether an equilibrium whose stability has no closed form is seen to lose it, in numbers."""
    closed = closed_equilibrium(result)
    if closed is None or closed.domain.complete or not result.moment_formulas:
        return False
    root = closed.domain.root
    if closed.domain.solved or (root and root.radical is None):
        return False
    further = next(_further_along(result, limit, next(iter(result.moment_formulas))), None)
    if further is None:
        return True
    point = further.model.point
    if root and root.radical is not None:
        point[root.symbol] = evaluate(root.radical, point)
    counts = [float(coordinate.value(point)) for coordinate in closed.linear.coordinates]
    return not any(np.allclose(x.counts, counts, rtol=SAME_STATE, atol=0) for x in further.stable)
