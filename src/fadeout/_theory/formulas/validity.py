"""Where formulas hold, in words."""

from collections.abc import Sequence

import sympy

from fadeout._algebra.text import as_text
from fadeout._theory.formulas.formula import NO_STATE, Condition, Domain, as_ratio

_MOST_TERMS = 12


def _inequality(condition: Condition) -> str:
    """With no minus on either side, and a number on the right: R0 > 1 and p <= 1."""
    terms = sympy.Add.make_args(as_ratio(condition.form).tidy({}).expand())
    larger = sympy.Add(*(term for term in terms if term.as_coeff_Mul()[0] > 0))
    smaller = sympy.Add(*(-term for term in terms if term.as_coeff_Mul()[0] < 0))
    equal = "" if condition.strict else "="
    if larger.is_number:
        return f"{as_text(smaller)} <{equal} {as_text(larger)}"
    return f"{as_text(larger)} >{equal} {as_text(smaller)}"


def in_words(domains: Sequence[Domain]) -> str:
    """The conditions of `domains`, joined by "and". Long ones give way to what they mean."""
    conditions = {
        _inequality(c) if len(as_ratio(c.form)) < _MOST_TERMS else "": None
        for domain in domains
        for c in domain.conditions
        if not c.is_for_rounding
    }
    listed = [text for text in conditions if text]
    listed += dict.fromkeys(f"{as_text(e)} = 0" for domain in domains for e in domain.held)
    solved = any(state != NO_STATE for domain in domains for _, state in domain.solved)
    unwritten = "" in conditions or not all(domain.complete for domain in domains)
    if unwritten or solved or any(d.root and d.root.state is not None for d in domains):
        listed.append("an equilibrium that is positive and stable")
    return " and ".join(listed)
