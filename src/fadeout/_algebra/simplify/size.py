"""How large a closed form is. Printers measure their own widths."""

import sympy

from fadeout._algebra.rational_functions import Ratio


def terms(form: Ratio | sympy.Expr) -> int:
    """The terms of a fraction's two sides, or of all the sums in an expression."""
    if isinstance(form, Ratio):
        return len(form)
    return sum(len(part.args) for part in form.atoms(sympy.Add))


def factored_terms(form: Ratio | sympy.Expr) -> int:
    """The same, with a fraction factored as it is printed."""
    if isinstance(form, Ratio):
        return sum(len(factor) for factor, _ in form.factors[1])
    return terms(form)


def operations(expr: sympy.Expr) -> int:
    """The signs between its names and numbers. A minus counts as a product with -1."""
    return sum(not part.args for part in sympy.preorder_traversal(expr)) - 1


def length(form: Ratio | sympy.Expr) -> int:
    """The names and numbers that a reader sees; of a fraction, in its factors written out."""
    if isinstance(form, Ratio):
        monomials = (powers for factor, _ in form.factors[1] for powers in factor.monoms())
        return sum(1 + sum(map(bool, powers)) for powers in monomials)
    return sum(not part.args and part != -1 for part in sympy.preorder_traversal(form))
