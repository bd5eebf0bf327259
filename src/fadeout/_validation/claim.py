"""Reading a formula that a user claims."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import sympy

from fadeout._errors import InputError, quoted
from fadeout._model.expressions import names_in, parse
from fadeout._model.spelling import without_brackets
from fadeout._model.table import Table
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.moment_names import Kind, second_order
from fadeout._theory.results.records import Results


class Claim(NamedTuple):
    """Both sides, in the parameters and in a symbol for each result that they use."""

    text: str
    left: sympy.Expr
    right: sympy.Expr
    results: Mapping[sympy.Symbol, str]


def read_claim(result: Results, text: str, limit: Limit | None) -> Claim:
    """On the left a name is a result before it is the model's, and on the right after."""
    model = result.model
    sides = re.split("==?|~|≈|∼", without_brackets(str(text)))
    if len(sides) != 2:
        raise InputError(f'expected something like "var_I = N/R0", not {quoted(text)}')
    symbols = {name: sympy.Dummy(name, real=True) for name in result.values}
    known: dict[str, sympy.Expr] = dict(symbols)
    for moment in second_order(model, result.states):
        if moment.kind is Kind.COVARIANCE and moment.name in symbols:
            known.setdefault("cov_{1}_{0}".format(*moment.of), symbols[moment.name])
    for state in result.states:
        if f"mean_{state}" in symbols:
            known[f"{state}_star"] = symbols[f"mean_{state}"]
    own = {name: model.symbols[name] for name in model.parameters}
    own |= {n: e for n, e in model.definitions.items() if not e.has(*model.state_symbols)}
    free = result.groups and result.groups.count.name
    own |= {name: sympy.Integer(value) for name, value in model.fixed.items() if name != free}
    if limit:
        for parameter, _ in (*limit.steps, *limit.along):
            result.require_free(parameter.name)
        own |= _along(limit, model, {name for side in sides for name in names_in(side)})
    for name in (name for side in sides for name in names_in(side)):
        if name not in known | own and name in model.states:
            raise InputError(f"{name} is a state; its equilibrium is mean_{name}")
        if name not in known | own:
            result.require_its_order(name)
    try:
        left = parse(sides[0], own | known)
        right = parse(sides[1], known | own)
    except InputError as error:
        causes = result.causes
        unknown = any(name not in known | own for name in names_in(sides[0]))
        raise InputError(
            f"{error} (missing are {causes})" if unknown and causes else error
        ) from None
    used = {
        symbol: name for name, symbol in symbols.items() if left.has(symbol) or right.has(symbol)
    }
    if not used:
        raise InputError("it names no result, such as R0, mean_I or var_I")
    return Claim(" ".join(str(text).split()), left, right, used)


def _along(limit: Limit, model: Table, wanted: set[str]) -> dict[str, sympy.Expr]:
    """The `wanted` ones of the path's new parameters, in terms of the model's."""
    new = {symbol for _, path in limit.along for symbol in path.free_symbols} - model.point.keys()
    if not (used := sorted(wanted.intersection(map(str, new)))):
        return {}
    equations = [x - path for x, path in limit.along if path.free_symbols & new]
    try:
        (solved,) = sympy.solve(equations, sorted(new, key=str), dict=True)
    except (ValueError, NotImplementedError):
        solved = {}
    replacements = {
        x.name: value for x, value in solved.items() if value.free_symbols.isdisjoint(new)
    }
    if not replacements.keys() >= set(used):
        raise InputError(f"the path does not fix {', '.join(used)}; use the model's parameters")
    return replacements
