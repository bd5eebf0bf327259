"""The named quantities of a section, as the engine's formulas."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy

from fadeout._algebra.rational_functions import Point
from fadeout._analysis.derivation.higher_order import expanded
from fadeout._analysis.derivation.queries import closed_equilibrium
from fadeout._analysis.extinction import approximations_symbolic
from fadeout._api.derivation import Derivation, derive
from fadeout._api.model import Model
from fadeout._api.record_holder import record_of
from fadeout._errors import InputError, unknown, warn
from fadeout._model.markov_generator import forward_equation, generator
from fadeout._model.table import Table
from fadeout._runtime.budget import Budget
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.fluctuations import spectrum as oscillations
from fadeout._theory.formulas.asymptotics import asymptotic
from fadeout._theory.formulas.formula import Condition, Domain, Form, Formula, Root, as_ratio
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.moment_names import with_terms
from fadeout._theory.formulas.stationary_points import StationaryPoint, stationary_points
from fadeout._theory.formulas.validity import in_words
from fadeout._theory.invasion import branching
from fadeout._theory.invasion.r0_numeric import transmission_of
from fadeout._theory.invasion.r0_symbolic import feasible, number_at
from fadeout._theory.results.records import Results

# A paper's algebra takes seconds. Its results must not depend on how busy the machine is.
_PATIENCE = 1800.0

Find = Callable[[str], Formula]


@dataclass
class Subject:
    """A model, and what the engine derives from it when that is first needed."""

    model: Model
    equilibrium: int | None

    @cached_property
    def derivation(self) -> Derivation:
        derivation = derive(self.model, equilibrium=self.equilibrium, timeout=_PATIENCE)
        if (closed := closed_equilibrium(record_of(derivation))) and closed.linear.branches:
            warn(
                f"{self.table.place}: the equilibrium lies on one side of a min or max, so its "
                f"formulas, and claims that agree with them, need {in_words([closed.domain])}"
            )
        return derivation

    @cached_property
    def _corrected(self) -> Results:
        return expanded(self.derived, 2, Budget(_PATIENCE))

    @property
    def table(self) -> Table:
        return record_of(self.model)

    @property
    def derived(self) -> Results:
        return record_of(self.derivation)

    @cached_property
    def frequency(self) -> sympy.Symbol:
        return oscillations.frequency_symbol(self.table)

    @property
    def states(self) -> list[sympy.Symbol]:
        return [self.model.symbols[state] for state in self.model.states]

    def forward_equation(self, probability: Callable[..., sympy.Expr]) -> sympy.Expr:
        return forward_equation(self.table, probability)

    def local_noise(self) -> sympy.Matrix:
        x = self.states
        drift = [generator(self.table, state) for state in x]

        def entry(i: int, j: int) -> sympy.Expr:
            both = generator(self.table, x[i] * x[j])
            return as_ratio(both - x[i] * drift[j] - x[j] * drift[i]).expression

        return sympy.Matrix(len(x), len(x), entry)

    def find(self, name: str) -> Formula:
        if name in self.derivation.values:
            return self.derived.formula(name)
        if name in {moment.name for moment in with_terms(self.table, self.derived.states, 2)}:
            return self._corrected.formula(name)
        known = list(self.derivation)
        for group in (self._infected, self._branches, self._oscillations):
            try:
                formulas = group()
            except Missing:
                continue
            if name in formulas:
                return formulas[name]
            known += formulas
        causes = "".join(f"; {what}: {why}" for what, why in self.derivation.missing.items())
        raise InputError(f"{unknown('quantity', name, [*known, *_BUILT])}{causes}")

    def _infected(self) -> dict[str, Formula]:
        if not self.model.infected:
            return {}
        names = ("mean_infected", "var_infected", "ending_rate")
        if isinstance(
            covariance := approximations_symbolic.closed_covariance(self.derived), MissingResult
        ):
            raise Missing(covariance.text)
        return dict(
            zip(names, approximations_symbolic.ingredients(self.table, covariance), strict=True)
        )

    def _branches(self) -> dict[str, Formula]:
        """Both roots of an equilibrium that solves a quadratic, each where it is real and
        positive."""
        result = self.derived
        equilibrium = (
            None
            if isinstance(result.equilibrium, MissingResult)
            else result.equilibrium.domain.root
        )
        if not equilibrium or equilibrium.state is None or len(equilibrium.coefficients) != 3:
            return {}
        if "R0" not in result.formulas:
            return {}
        state = result.states[equilibrium.state]
        around = result.formula("R0").domain
        c0, c1, c2 = (term.expression for term in equilibrium.coefficients)
        turn = 1 if c2.subs(around.point) > 0 else -1
        gap = sympy.sqrt(sympy.factor(c1**2 - 4 * c0 * c2))
        branches = {}
        for rank, (name, sign) in enumerate(((f"smaller_{state}", -1), (f"larger_{state}", 1))):
            radical = sympy.factor_terms((-turn * c1 + sign * gap) / (2 * turn * c2))
            symbol = sympy.Symbol(f"{name}_star", positive=True)
            root = Root(symbol, equilibrium.coefficients, rank, radical=radical, required=True)
            domain = replace(around, root=root, conditions=(Condition(as_ratio(symbol)),))
            branches[name] = Formula(name, f"An equilibrium of {state}", symbol, domain)
        return branches

    def _oscillations(self) -> dict[str, Formula]:
        """The spectrum of each state. The peak and the carrier are the first infected state's."""
        formulas: dict[str, Formula] = {}
        for state in dict.fromkeys([*self.model.infected, *self.derivation.states]):
            if answer := oscillations.response(self.derived, state):
                spectrum = oscillations.spectrum_formula(answer)
                peak = None if formulas else oscillations.peak_formula(answer)
                for formula in filter(None, (spectrum, peak, *oscillations.multiscale(answer))):
                    formulas.setdefault(formula.name, formula)
        return formulas

    def invading(self, counts: Mapping[sympy.Symbol, sympy.Expr], point: Point) -> Find:
        """R0 and the probability of a major outbreak, in a state with nobody infected."""
        result = self.derived
        for stray in set(counts) - set(self.states):
            raise unknown("state", stray, self.model.states)
        ode = result.ode
        invasion = result.numbers.thresholds.invasion
        state = [counts.get(x, sympy.S.Zero) for x in ode.states]
        domain = Domain({**point, **ode.point})

        def find(name: str) -> Formula:
            if name == "R0":
                return number_at(transmission_of(self.table, ode), state, feasible(state, domain))
            if name != "major_outbreak":
                raise unknown("quantity", name, ("R0", "major_outbreak"))
            if isinstance(invasion, MissingResult) or len(ode.infected) != 1:
                raise Missing("it needs one infected state and a disease-free state")
            probability = branching.major_outbreak_formula(invasion, state)
            meaning = "Probability that one case starts a major outbreak"
            return Formula(name, meaning, as_ratio(probability), domain, caveat=branching.CAVEAT)

        return find


# What follows from the moments is built anew in each section, from that section's own.
_BUILT: dict[str, Callable[[Find], Formula]] = {
    "log_q1": lambda get: approximations_symbolic.log_probability_of_one(
        get("mean_infected"), get("var_infected")
    ),
    "q1": lambda get: approximations_symbolic.exponentiated(get("log_q1")),
    "log_tau": lambda get: approximations_symbolic.log_normal_time(
        get("log_q1"), get("ending_rate")
    ),
    "tau": lambda get: approximations_symbolic.exponentiated(get("log_tau")),
    "tau_geometric": lambda get: approximations_symbolic.geometric_time(
        get("mean_infected"), get("ending_rate")
    ),
}


@dataclass
class Quantities:
    """Formulas by name: a section's own, and behind them those of its `source`."""

    subject: Subject
    source: Find
    own: dict[str, Formula] = field(default_factory=dict)
    in_a_limit: bool = False

    def key(self, name: str) -> str:
        """With one infected state, the moments of all the infected are that state's."""
        infected = self.subject.model.infected
        if len(infected) != 1:
            return name
        same = {"mean_infected": f"mean_{infected[0]}", "var_infected": f"var_{infected[0]}"}
        return same.get(name, name)

    def get(self, name: str) -> Formula:
        name = self.key(name)
        try:
            # The leading term of a time is not the time that leading moments give.
            if name in _BUILT and name not in self.own and not self.in_a_limit:
                return _BUILT[name](self.get)
            if name not in self.own:
                self.own[name] = self.source(name)
        except Missing as reason:
            raise InputError(f"there is no formula for {name}: {reason}") from None
        return self.own[name]

    def continued(self) -> "Quantities":
        return replace(self, source=self.get, own={})

    def given(self, changes: Mapping[sympy.Symbol, sympy.Expr], point: Point) -> "Quantities":
        return replace(self, source=lambda name: self.get(name).specialised(changes, point), own={})

    def tending(self, limit: Limit) -> "Quantities":
        return Quantities(self.subject, lambda name: asymptotic(self.get(name), limit), {}, True)

    def stationary_points(self, name: str, parameter: sympy.Symbol) -> list[StationaryPoint]:
        try:
            return stationary_points(self.get(name), parameter)
        except Missing as reason:
            raise InputError(f"no stationary points: {reason}") from None

    def composed(
        self,
        name: str,
        expr: sympy.Expr,
        parts: Iterable[sympy.Symbol],
        like: str | None,
        needs: Iterable[sympy.Rel],
        point: Point,
    ) -> Formula:
        """`expr` as a formula. The symbols `parts` are other quantities, `like` lends its domain
        and caveat, and the inequalities `needs` narrow that domain."""
        where = {own: self.get(own.name) for own in parts}
        if isinstance(expr, sympy.exp) and expr.args[0] in where:
            return approximations_symbolic.exponentiated(where[expr.args[0]])
        lender = self.get(like) if like else None
        domain = lender.domain if lender else Domain()
        domain = replace(domain, point={**point, **domain.point})
        domain = _narrowed(domain, list(needs))
        form: Form = expr.xreplace({own: part.symbol for own, part in where.items()})
        if not where and all(g.is_Symbol for g in as_ratio(form).field.generators):
            form = as_ratio(form)
        caveat = lender.caveat if lender else ""
        return Formula(name, name, form, domain, tuple(where.values()), caveat)


def _narrowed(domain: Domain, needs: list[sympy.Rel]) -> Domain:
    signs = [
        Condition(need.gts - need.lts, strict=isinstance(need, sympy.Gt | sympy.Lt))
        for need in needs
        if not isinstance(need, sympy.Ne)
    ]
    domain = domain.requiring(signs)
    # `requiring` takes a square for positive, and would drop these.
    squares = [
        Condition(as_ratio((need.lhs - need.rhs) ** 2))
        for need in needs
        if isinstance(need, sympy.Ne)
    ]
    return replace(domain, conditions=(*domain.conditions, *squares))
