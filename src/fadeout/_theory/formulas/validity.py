"""Where formulas hold, in words."""

from collections.abc import Sequence

import sympy

from fadeout._algebra.rational_functions import has_one_sign
from fadeout._algebra.text import as_text
from fadeout._theory.formulas.formula import NO_STATE, Condition, Domain, as_ratio

_MOST_TERMS = 12


def _inequality(condition: Condition) -> str:
    """With no minus on either side, and a number on the right: R0 > 1 and p <= 1."""
    ratio = as_ratio(condition.form)
    constant, factors = ratio.factors
    mixed = [factor for factor, _ in factors if not has_one_sign(factor)]
    if condition.strict and constant > 0 and mixed and all(power % 2 == 0 for _, power in factors):
        return " and ".join(f"{as_text(ratio.field.expression(f))} != 0" for f in mixed)
    terms = sympy.Add.make_args(ratio.tidy({}).expand())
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
