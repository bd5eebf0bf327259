"""A module as one file in C99."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import sympy

from fadeout._algebra.programs.program import Operation
from fadeout._export.codegen.module import TEMPLATES, Module
from fadeout._export.codegen.r_and_c import (
    CALLS,
    Language,
    Translation,
    comment_lines,
    left_out_note,
)

USAGE = (
    "Each function takes a pointer to the parameters, and reads those that it uses. Where a "
    "formula does not hold, or a parameter is negative, its value is NaN. Link with -lm, and do "
    "not compile with -ffast-math."
)

# The words of C and C++, and the macros of the standard headers and of compilers.
_RESERVED = re.compile(
    "auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|inline|int|long|register|restrict|return|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void|volatile|while|asm|typeof|bool|true|false|class|new|delete|this|public|private|protected|template|virtual|try|catch|throw|operator|namespace|friend|using|export|and|or|not|xor|I|complex|imaginary|errno|unix|linux|i386|NULL|EOF|EDOM|ERANGE|NAN|INFINITY|PI|math_errhandling|"
    r"std(in|out|err)|(HUGE|FP|MATH|DBL|FLT|LDBL|DECIMAL)(_\w+)?|M_(E|[12]_(SQRT)?PI|(PI|L[NO]|SQRT)\w*)"
)
_IN_COMMENTS = {"*/": "* /", "/*": "/ *", "??": "? ? ", "\\": "<U+005C>"}


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """Greek letters are spelt out, and a name that is reserved gets an underscore."""

    def plain(character: str) -> str:
        words = unicodedata.name(character, "").split()
        if character.isascii() or words[:1] != ["GREEK"]:
            return character if character.isascii() else f"u{ord(character):04x}"
        return (words[-1].title() if "CAPITAL" in words else words[-1].lower()).replace(
            "amda", "ambda"
        )

    identifiers = dict.fromkeys(names, "")
    taken = set(identifiers)
    for name in identifiers:
        spelt = "".join(map(plain, name))
        while _RESERVED.fullmatch(spelt) or (spelt != name and spelt in taken):
            spelt = f"{spelt}_" if not _RESERVED.fullmatch(f"{spelt}_") else f"x{spelt}"
        taken.add(spelt)
        identifiers[name] = spelt
    return identifiers


def _argument(function: str) -> str:
    """What a function takes besides the parameters, if it takes anything."""
    return "lag" if function.startswith("autocovariance_") else "frequency"


def c_source(module: Module, about: Sequence[str], stem: str) -> tuple[str, list[str]]:
    """The file, and the functions that it lacks. Its names start with `stem`."""
    prefix = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_") or "model"
    prefix = prefix if prefix[0].isalpha() else f"model_{prefix}"
    owners = module.owners
    symbols = dict.fromkeys(s for recipe in module.recipes for s in recipe.accepts)
    whole = (owners[s].array.name if s in owners else s.name for s in symbols)
    fields = _identifiers(name for name in whole if name not in module.fixed or name == module.free)
    names: dict[sympy.Expr, str] = {
        s: _argument(r.name) for r in module.recipes for s in r.positional
    }
    for s in symbols:
        array, place = (owners[s].array, owners[s].place) if s in owners else (s, ())
        names[s] = f"p->{fields.get(array.name)}" + "".join(f"[{n}]" for n in place)
    own = {name: f"{prefix}__{name.lower()}" for name in ("SIGN", "STEP", "MIN", "MAX", "QUOTIENT")}
    calls = {Operation[name]: call for name, call in own.items()}
    calls |= CALLS | {Operation.POWER: "pow", Operation.CBRT: "cbrt", Operation.ABS: "fabs"}
    translation = Translation(module, Language(names, calls, "{} = {};"))
    public = _identifiers(recipe.name for recipe, _ in translation.functions)
    text = TEMPLATES.get_template("module.c.j2").render(
        header=list(comment_lines([*about, left_out_note(translation.left_out)], _IN_COMMENTS)),
        prefix=prefix,
        fields=[
            field + "".join(f"[{n}]" for n in module.arrays.get(name, ()))
            for name, field in fields.items()
        ],
        functions=[
            (public[recipe.name], list(comment_lines(recipe.about, _IN_COMMENTS)), body)
            for recipe, body in translation.functions
        ],
        translation=translation,
        argument=lambda body: _argument(body.name),
        takes_argument=lambda body: any(names[s] in ("frequency", "lag") for s in body.arguments),
        positional={body.name for recipe, body in translation.functions if recipe.positional},
    )
    return text, translation.left_out
