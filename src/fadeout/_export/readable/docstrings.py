"""The readable forms as lines for the docstrings of generated functions."""

import math

from fadeout._algebra.layers import LONGEST
from fadeout._algebra.text import as_text
from fadeout._export.notation.layout import layout_for
from fadeout._export.readable.search import readable_forms
from fadeout._theory.results.records import Results

_MOST_LINES = 48


def formula_lines(result: Results) -> dict[str, list[str]]:
    """For each result that is short enough, its formula and then its abbreviations."""
    readable = readable_forms(result, long=False)
    by_name = {}
    for name, form in readable.forms.items():
        layout = layout_for(result.model, lambda _: 0, math.inf)
        layout.glossary.offer(readable.abbreviations)
        layout.glossary.layers = {layer: at for at, layer in enumerate(readable.layers)}
        if isinstance(name, str) and len(layout.glossary.lines(form)) <= _MOST_LINES:
            expr, where = layout.fit(form)
            lines = [as_text(expr), *(f"{part} = {as_text(meaning)}" for part, meaning in where)]
            if max(map(len, lines)) <= LONGEST:
                by_name[name] = list(map(result.model.with_pi, lines))
    return by_name
