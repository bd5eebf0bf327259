"""Naming the sums that recur in a derivation's formulas."""

from collections import Counter
from collections.abc import Mapping

import sympy

from fadeout._algebra.simplify.size import operations
from fadeout._export.notation.glossary import Blank

Key = str | tuple[str, int, int]  # a result, or a matrix with a row and a column

_WORTH_A_NAME = 9  # operations


def with_names(
    forms: Mapping[Key, sympy.Expr],
    named: dict[sympy.Symbol, sympy.Expr],
    written_out: set[sympy.Symbol],
) -> tuple[Mapping[Key, sympy.Expr], dict[sympy.Symbol, sympy.Expr]]:
    """Sums that are short or rare are put back, and long ones that recur are named."""
    results = [form for key, form in forms.items() if isinstance(key, str)]
    uses = Counter(part for form in results for part in sympy.preorder_traversal(form))
    rare = {name for name in named if isinstance(name, Blank) and uses[name] < 4}
    rare = {name for name in rare if operations(named[name]) < 5}
    back = {name: named.pop(name) for name in written_out | rare}
    forms = {key: form.xreplace(back) for key, form in forms.items()}
    named = {name: value.xreplace(back) for name, value in named.items()}
    while True:
        pool = [f for key, f in forms.items() if str(key).startswith(("mean_", "var_", "cov_"))]
        pool += [value for name, value in named.items() if isinstance(name, Blank)]
        sums = Counter(
            part for form in pool for part in sympy.preorder_traversal(form) if part.is_Add
        )
        gains = {
            part: (count - 1) * size
            for part, count in sums.items()
            if count > 1 and (size := operations(part)) > 1 and part not in named.values()
            if (size >= _WORTH_A_NAME or (size > 2 and count * size > 40))
        }
        if not gains:
            return forms, named
        outer = [
            p for p in gains if not any(p != q and sums[p] == sums[q] and q.has(p) for q in gains)
        ]
        names = {part: Blank.of("D", len(named) + at) for at, part in enumerate(outer)}
        forms = {k: f if str(k)[0] == "R" else f.xreplace(names) for k, f in forms.items()}
        named = {n: v.xreplace(names) if isinstance(n, Blank) else v for n, v in named.items()}
        for part, name in names.items():
            named[name] = sympy.Add(*(term.xreplace(names) for term in part.args))
