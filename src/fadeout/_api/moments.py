"""The differential equations of the moments."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from fadeout._analysis.moment_closure.closures import CLOSURES
from fadeout._analysis.moment_closure.system import MomentSystem, moment_system
from fadeout._api.model import Model, ModelSource, load
from fadeout._api.record_holder import Holder, chosen, hold, record_of
from fadeout._errors import at_least, unknown
from fadeout._export.output.moment_text import sympy_script
from fadeout._report import moment_summaries
from fadeout._runtime.budget import DEFAULT_SECONDS, Budget


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Holder[MomentSystem]):
    """Each moment's derivative, in SymPy. The mean of S*I is the symbol mean_S_I.

    `closed` says whether the exact `equations` need no higher moment. If they do, `closures` has
    what a closure puts for those. `values` is where the closed equations settle, and `expansion`
    has the same moments at orders 1 and 2 in one over the size.
    """

    model: Model
    up_to: int
    closed: bool
    closure: str | None
    monomials: Mapping[sympy.Symbol, sympy.Expr]
    equations: Mapping[sympy.Symbol, sympy.Expr]
    closures: Mapping[sympy.Symbol, sympy.Expr]
    values: Mapping[str, float]
    expansion: Mapping[int, Mapping[str, float]]
    missing: Mapping[str, str]
    notes: tuple[str, ...]

    @property
    def closed_equations(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The equations with the closures put in."""
        return {moment: expr.xreplace(self.closures) for moment, expr in self.equations.items()}

    def to_latex(self) -> str:
        """The equations as displays, which need only amsmath."""
        return moment_summaries.latex(self._record)

    def to_sympy(self) -> str:
        """A Python script that builds the equations with SymPy."""
        return sympy_script(self._record.hierarchy, self._record.replacements, self.notes)

    def __repr__(self) -> str:
        return moment_summaries.text(self._record)

    def _repr_html_(self) -> str:
        return moment_summaries.html(self._record)


def moments(
    model: ModelSource,
    up_to: int = 2,
    *,
    closure: str | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    level: int | None = None,
) -> Moments:
    """The exact equations of the moments of degree 1 to `up_to`, for polynomial rates.

    `closure` is "normal" or "lognormal".

    >>> moments("closed_sis", 1).equations
    {mean_I: mean_I*(beta - gamma) - beta*mean_I_I/N}
    >>> round(moments("closed_sis", closure="normal").values["mean_I"], 2)
    98.98
    """
    equilibrium = chosen(equilibrium, level)
    at_least("--up-to", up_to, 1)
    if closure is not None and closure not in CLOSURES:
        raise unknown("closure", closure, CLOSURES)
    model = load(model)
    moment_equations = moment_system(record_of(model), up_to, closure, equilibrium, Budget(timeout))
    system = moment_equations.hierarchy
    symbols = system.symbols
    return hold(
        Moments,
        moment_equations,
        model=model,
        up_to=up_to,
        closed=not system.higher,
        monomials={symbol: system.monomial(powers) for powers, symbol in symbols.items()},
        equations={symbols[p]: system.mean_of(row) for p, row in system.derivatives.items()},
        closures={symbols[powers]: expr for powers, expr in moment_equations.replacements.items()},
    )
