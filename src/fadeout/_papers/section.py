"""A section of a paper: one model's quantities, and the results that are made of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from fadeout._api.derivation import Derivation
from fadeout._api.model import Model
from fadeout._errors import InputError, located, quoted, unknown
from fadeout._papers.contents import Chapter, Contents, Display, Origin, Provenance, Result
from fadeout._papers.notation import (
    adopted,
    adopted_symbol,
    adopted_values,
    checked_name,
    require_text,
    require_values,
)
from fadeout._papers.quantities import Quantities, Subject
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.stationary_points import StationaryPoint

Symbols = Sequence[sympy.Symbol | str]

_IMPORTED = ("np", "special", "Any", "ArrayLike", "NDArray", "Callable", "Sequence")


@dataclass(frozen=True, repr=False, eq=False)
class Section:
    """What `Paper.derive` returns. `section["var_I"]` is a SymPy expression in the paper's symbols.

    Beside the results of `fadeout.derive`, it knows `mean_infected`, `var_infected` and
    `ending_rate`; `q1`, `tau`, their `log_` twins and `tau_geometric`; `spectrum_X`,
    `peak_frequency`, `carrier_frequency`, `amplitude_decay` and `amplitude_var_X`; `smaller_X` and
    `larger_X` for an equilibrium that solves a quadratic; the terms of order 2, such as
    `term2_var_X` and `cum3_X`; and whatever it has been given by name.

    >>> import fadeout
    >>> sir = fadeout.Paper("example", "An example.", {}).derive("SIR", "sir")
    >>> sir["ending_rate"], sir.rates[0], sir.ode[1].diff(sir.model.symbols["S"])
    (alpha*mu, N*mu, I*R0*alpha*mu/N)
    >>> sir.drift.det().factor(), sir.noise[0, 0], sir.covariance[1, 1] == sir["var_I"]
    (alpha*mu**2*(R0 - 1), 2*N*mu, True)
    >>> sir.local_noise[0, 1], sir.derivation.states
    (-I*R0*S*alpha*mu/N, ('S', 'I'))
    """

    _paper: Contents
    _chapter: Chapter
    _quantities: Quantities
    _arguments: tuple[sympy.Symbol, ...]
    _as_written: bool = True  # False after `given`, `limit` and `invasion`

    def __getitem__(self, name: str) -> sympy.Expr:
        return self._written(self._quantities.get(name).expression)

    @property
    def model(self) -> Model:
        return self._quantities.subject.model

    @property
    def derivation(self) -> Derivation:
        """The result of `fadeout.derive`. It is in the model's own symbols."""
        return self._subject.derivation

    @property
    def rates(self) -> list[sympy.Expr]:
        """Each transition's rate. This and the matrices are in counts."""
        return [self._written(transition.rate) for transition in self._subject.model.transitions]

    @property
    def ode(self) -> sympy.Matrix:
        return self._written(sympy.Matrix(list(self.derivation.ode.values())))

    @property
    def local_noise(self) -> sympy.Matrix:
        """The covariance of the jumps per unit time, in any state."""
        return self._written(self._subject.local_noise())

    @property
    def drift(self) -> sympy.Matrix:
        return self._matrix("drift", self.derivation.drift)

    @property
    def noise(self) -> sympy.Matrix:
        return self._matrix("noise", self.derivation.noise)

    @property
    def covariance(self) -> sympy.Matrix:
        return self._matrix("covariance", self.derivation.covariance)

    def forward_equation(self, chance: Callable[..., sympy.Expr]) -> sympy.Expr:
        """The derivative of the probability of a state, where `chance` takes any state's
        counts.

        >>> import fadeout, sympy
        >>> sir, p = fadeout.Paper("a", "", {}).derive("", "closed_sir"), sympy.Function("p")
        >>> S, I, R = (sir.model.symbols[state] for state in "SIR")
        >>> sir.forward_equation(p).coeff(p(S, I + 1, R - 1))
        gamma*(I + 1)
        """
        return self._written(self._subject.forward_equation(chance))

    def stationary_points(self, name: str, parameter: sympy.Symbol | str) -> list[StationaryPoint]:
        """The values of `parameter` at which a quantity is stationary, as for a derivation.

        >>> import fadeout
        >>> sir = fadeout.Paper("a", "", {}).derive("", "sir")
        >>> [point.expression for point in sir.stationary_points("var_I", "R0")]
        [2]
        """
        return [
            replace(
                point,
                equation=self._written(point.equation),
                expression=None if point.expression is None else self._written(point.expression),
            )
            for point in self._quantities.stationary_points(name, adopted_symbol(parameter))
        ]

    def subsection(self, title: str, arguments: Symbols | None = None) -> Section:
        """The same quantities under a new heading, for functions that take `arguments`.

        >>> import fadeout
        >>> fadeout.Paper("a", "", {}).derive("SIR", "sir").subsection("Its equilibrium")["mean_S"]
        N/R0
        """
        require_text(title)
        chapter = Chapter(title, None)
        self._paper.chapters.append(chapter)
        quantities = self._quantities.continued()
        taken = self._taking(arguments)
        return replace(self, _chapter=chapter, _quantities=quantities, _arguments=taken)

    def given(self, changes: Mapping[Any, Any], *, at: Mapping[Any, Any] | None = None) -> Section:
        """The named quantities with parameters replaced in turn. `at` has new given values.

        >>> import fadeout
        >>> fadeout.Paper("a", "", {}).derive("", "sir").given({"R0": 2})["mean_S"]
        N/2
        """
        replaced = adopted_values(changes)
        new = sorted({s for value in replaced.values() for s in value.free_symbols}, key=str)
        known = self._paper.notation.point(at)
        require_values([*replaced, *new], known)
        point = {symbol: known[symbol] for symbol in new} | adopted_values(at)
        taken = tuple(s for s in dict.fromkeys([*self._arguments, *new]) if s not in replaced)
        return replace(
            self,
            _quantities=self._quantities.given(replaced, point),
            _arguments=taken,
            _as_written=False,
        )

    def limit(self, steps: Mapping[Any, Any], *, along: Mapping[Any, Any] | None = None) -> Section:
        """The leading terms of the named quantities as parameters tend to their targets, in the
        order given. `along` first ties parameters to others.

        >>> import fadeout, sympy
        >>> fadeout.Paper("a", "", {}).derive("", "sir").limit({"alpha": sympy.oo})["var_I"]
        N*(R0 - 1)/R0**2
        """
        limit = limit_of(steps, along, self._paper.notation.point())
        return replace(self, _quantities=self._quantities.tending(limit), _as_written=False)

    def invasion(self, counts: Mapping[Any, Any]) -> Section:
        """`R0` and `major_outbreak` for one case that meets these counts; others are 0. The
        probability is that of the branching process, and holds where it is positive.

        >>> import fadeout
        >>> sir = fadeout.Paper("a", "", {}).derive("", "sir")
        >>> sir.invasion({"S": sir.model.symbols["N"] / 2})["major_outbreak"]
        (R0 - 2)/R0
        """
        subject = self._subject
        source = subject.invading(adopted_values(counts), self._paper.notation.point())
        return replace(self, _quantities=Quantities(subject, source), _as_written=False)

    def define(self, name: str, form: Any, *, like: str | None = None) -> None:
        """Name a quantity without making it a result. It holds where the quantity `like` does.

        >>> import fadeout, sympy
        >>> sir = fadeout.Paper("a", "", {}).derive("", "sir")
        >>> sir.define("dispersion", sir["var_I"] / sir["mean_I"], like="var_I")
        >>> sir.limit({"alpha": sympy.oo})["dispersion"]
        alpha/R0
        """
        self._quantities.own[name] = self._composed(name, form, like, (), self._arguments)

    def result(
        self,
        name: str,
        latex: str,
        form: Any,
        meaning: str | None = None,
        *,
        ref: str = "",
        origin: str = "derived",
        like: str | None = None,
        needs: Iterable[Any] = (),
        caveat: str | None = None,
        arguments: Symbols | None = None,
    ) -> sympy.Expr:
        """Add a generated function and a LaTeX macro, and return their formula.

        `form` is a quantity's name, or an expression. An expression holds where the quantity `like`
        does, and shares its caveat; the function is also NaN where an inequality of `needs` fails.
        A symbol in it that is not an argument stands for the quantity of that name. `origin` is
        derived, transcribed or assumed, and `ref` is where the paper has the formula.

        >>> import fadeout
        >>> sir = fadeout.Paper("a", "", {}).derive("", "sir")
        >>> sir.result("usual", "s", "mean_S", ref="(3)")
        N/R0
        >>> sir.result("half", "h", sir["usual"] / 2, "Half of it", like="usual")
        N/(2*R0)
        """
        with located(f"result {quoted(name)}"):
            self._claim_name(name)
            require_text(latex, ref, meaning or "", caveat or "")
            taken = self._taking(arguments)
            provenance = _provenance(origin, ref)
            quantities = self._quantities
            by_name = isinstance(form, str)
            if by_name and (like or needs):
                raise InputError("`like` and `needs` are for an expression, not a quantity's name")
            if by_name:
                quantity = quantities.get(form)
            else:
                quantity = self._composed(name, form, like, needs, taken)
            caveat = quantity.caveat if caveat is None else caveat
            meaning = meaning or quantity.meaning
            formula = replace(quantity, name=name, latex=latex, meaning=meaning, caveat=caveat)
            positional = self._left_over(formula, taken)
        # What is built on a quantity from here on calls it by its new name.
        quantities.own[name] = formula
        if by_name:
            quantities.own[quantities.key(form)] = formula
        result = Result(formula, taken, positional, by_name and quantities.in_a_limit, provenance)
        self._chapter.items.append(result)
        return self[name]

    def display(self, name: str, sides: Mapping[str, Any], meaning: str, *, ref: str = "") -> None:
        """Add a LaTeX macro alone. `sides` has an expression or a matrix for each left side.

        >>> import fadeout
        >>> sir = fadeout.Paper("a", "", {}).derive("", "sir")
        >>> sir.display("drift", {"B": sir.drift}, "Drift matrix at the endemic equilibrium")
        """
        with located(f"display {quoted(name)}"):
            self._claim_name(name)
            require_text(meaning, ref, *sides)
            forms = {
                left: form.applyfunc(adopted)
                if isinstance(form, sympy.MatrixBase)
                else adopted(form)
                for left, form in sides.items()
            }
        point = self._paper.notation.point()
        provenance = Provenance(Origin.DERIVED, ref)
        self._chapter.items.append(Display(name, meaning, forms, point, provenance))

    @property
    def _subject(self) -> Subject:
        if not self._as_written:
            raise InputError(
                "`given`, `limit` and `invasion` have only named quantities; take rates and "
                "matrices from the section that `derive` returned"
            )
        return self._quantities.subject

    def _written(self, thing: Any) -> Any:
        return self._paper.notation.written(thing)

    def _matrix(self, name: str, matrix: sympy.Matrix | None) -> sympy.Matrix:
        if matrix is None or matrix.has(sympy.Float):
            causes = "; ".join(f"{what}: {why}" for what, why in self.derivation.missing.items())
            raise InputError(f"there is no formula for the {name} matrix ({causes})")
        return self._written(matrix)

    def _taking(self, arguments: Symbols | None) -> tuple[sympy.Symbol, ...]:
        if arguments is None:
            return self._arguments
        return tuple(dict.fromkeys(map(adopted_symbol, arguments)))

    def _claim_name(self, name: str) -> None:
        checked_name("result's", name)
        if name in _IMPORTED or any(item.name == name for item in self._paper.items):
            raise InputError("that name is taken")

    def _composed(
        self,
        name: str,
        form: Any,
        like: str | None,
        needs: Iterable[Any],
        arguments: tuple[sympy.Symbol, ...],
    ) -> Formula:
        expr = adopted(form)
        point = self._paper.notation.point()
        bounds = [_inequality(relation) for relation in needs if relation is not sympy.true]
        require_values(bounds, point)
        parts = sorted(expr.free_symbols - set(arguments), key=str)
        return self._quantities.composed(name, expr, parts, like, bounds, point)

    def _left_over(
        self, formula: Formula, arguments: tuple[sympy.Symbol, ...]
    ) -> tuple[sympy.Symbol, ...]:
        """A spectrum's frequency, which is passed by position. Nothing else may be left."""
        if formula.domain.solved:
            raise InputError("the equilibrium has no closed form; see `fadeout generate`")
        roots = {part.domain.root.symbol for part in formula.parts() if part.domain.root}
        left = sorted(formula.parameters - roots - set(arguments), key=str)
        for symbol in left:
            if symbol != self._quantities.subject.frequency:
                raise InputError(f"it depends on {symbol}, which is not among its arguments")
        return tuple(left)


def limit_of(
    steps: Mapping[Any, Any], along: Mapping[Any, Any] | None, point: Mapping[sympy.Symbol, Any]
) -> Limit:
    infinite = {name: sympy.oo for name, target in steps.items() if str(target) == "oo"}
    targets = adopted_values({**steps, **infinite})
    path = adopted_values(along)
    if not targets:
        raise InputError("a limit needs a parameter and its target, such as {alpha: sympy.oo}")
    require_values([*targets, *targets.values(), *path, *path.values()], dict(point))
    return Limit(tuple(targets.items()), tuple(path.items()))


def _provenance(origin: str, ref: str) -> Provenance:
    if origin not in list(Origin):
        raise unknown("origin", origin, Origin)
    if origin != Origin.DERIVED and not ref:
        raise InputError(f"a formula that is {origin} needs `ref`, its place in the paper")
    return Provenance(Origin(origin), ref)


def _inequality(relation: Any) -> sympy.Rel:
    if not isinstance(relation, sympy.Gt | sympy.Lt | sympy.Ge | sympy.Le | sympy.Ne):
        raise InputError(f"`needs` takes inequalities such as R0 > 1, not {quoted(relation)}")
    return relation.func(*map(adopted, relation.args), evaluate=False)
