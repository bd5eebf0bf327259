"""A module as one file in base R."""

import re
from collections.abc import Sequence

import sympy

from fadeout._algebra.programs.program import Operation
from fadeout._export.codegen.module import TEMPLATES, Module, Recipe
from fadeout._export.codegen.names import python_names
from fadeout._export.codegen.r_and_c import (
    CALLS,
    Language,
    Translation,
    comment_lines,
    left_out_note,
)

USAGE = (
    "Give arguments by name. They are numbers, or vectors of one length; an array parameter is one "
    "vector or matrix, in the order of its index whatever its names. Each function accepts every "
    "parameter of its model and requires those that it uses. Where a formula does not hold, or a "
    "parameter is negative, its value is NaN."
)

_CALLS = CALLS | {
    Operation.POWER: "`^`",
    Operation.CBRT: ".cube_root",
    Operation.ABS: "abs",
    Operation.SIGN: "sign",
    Operation.STEP: ".step",
    Operation.MIN: "pmin",
    Operation.MAX: "pmax",
    Operation.QUOTIENT: ".quotient",
}
_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|next|break|in|TRUE|FALSE|NULL|Inf|NaN|NA(_\w+_)?"
)
# In roxygen's Markdown, backticks could run code.
_IN_ROXYGEN = {"\\": "\\\\", "@": "f", "%": "\\%", "{": "\\{", "}": "\\}", "`": "'"}


def _spelt(name: str) -> str:
    return name if name.isascii() and not _RESERVED.fullmatch(name) else f"`{name}`"


def r_source(module: Module, about: Sequence[str]) -> tuple[str, list[str]]:
    """The file, and the functions that it lacks."""
    symbols = dict.fromkeys(s for r in module.recipes for s in (*r.positional, *r.accepts))
    private = {s: f"p.{s.name if s.name.isascii() else at}" for at, s in enumerate(symbols)}
    translation = Translation(module, Language(private, _CALLS, "{} <- {}"))
    owners = module.owners

    def public(recipe: Recipe, used: Sequence[sympy.Symbol]) -> dict[str, object]:
        whole = [
            owners[s].array if s in owners else s for s in (*recipe.positional, *recipe.accepts)
        ]
        names = {s: _spelt(name) for s, name in python_names(whole).items()}
        needed = {owners[s].array if s in owners else s for s in used}
        fixed = {
            s: module.fixed[s.name]
            for s in names
            if s.name in module.fixed and s.name != module.free
        }
        passed = (
            f"{names[owners[s].array]}[{', '.join(str(n + 1) for n in owners[s].place)}]"
            if s in owners
            else names[s]
            for s in used
        )
        checks = [f".require_fixed({names[s]}, {value})" for s, value in fixed.items()]
        shapes = {
            s: module.arrays[s.name] for s in names if s in needed and s.name in module.arrays
        }
        checks += [
            f".require_shape({names[s]}, {', '.join(map(str, shape))})"
            for s, shape in shapes.items()
        ]
        defaults = {s: "" if s in needed else f" = {fixed.get(s, 'NULL')}" for s in names}
        return {
            "name": _spelt(recipe.name),
            "comments": list(comment_lines(recipe.about, _IN_ROXYGEN)),
            "documented": ",".join(name for name in names.values() if name.isascii()),
            "declared": [name + defaults[s] for s, name in names.items()],
            "checks": checks,
            "passed": list(passed),
            "ignored": [
                name for s, name in names.items() if s not in needed and s.name not in module.arrays
            ],
        }

    text = TEMPLATES.get_template("module.R.j2").render(
        header=list(comment_lines([*about, left_out_note(translation.left_out)], {})),
        functions=[
            (public(recipe, body.arguments), body) for recipe, body in translation.functions
        ],
        translation=translation,
        names=private,
    )
    return text, translation.left_out
