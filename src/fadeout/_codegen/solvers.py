"""Evaluators that solve for the level and the moments numerically, where no closed form serves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import sympy

from fadeout._algebra.numpy_printer import as_written
from fadeout._codegen.evaluators import Evaluator
from fadeout._codegen.module import Module
from fadeout._codegen.names import call, python_names
from fadeout._theory.flow import Flow
from fadeout._theory.formula import fresh_symbol
from fadeout._theory.inquiries import closed_level
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.level import Level
from fadeout._theory.moments import Moment, offset_of, step_of, weights_of
from fadeout._theory.offsets import SHARE, graded_rates
from fadeout._theory.records import Derived, Steady
from fadeout._theory.spreading import Measure, Quantity

_BLOCK_ENTRIES = 200_000
_SHORT_LEVEL = 200


class Solvers:
    """Adds a model's ODE to a module, once and only if it is needed, and evaluators that use it."""

    def __init__(self, result: Derived, module: Module, closed: bool) -> None:
        self.closed = closed  # whether there is time to arrange closed forms
        self.R0: Evaluator | None = None  # once it is in the module
        self.result, self.module, self.flow = result, module, result.flow
        self.parameters = tuple(self.flow.point)
        size = len(self.flow.states) * max(len(self.flow.rates), len(self.flow.states))
        self._first_case = ""
        self._disease_free: Evaluator | None = None
        self.block = max(1, min(4096, _BLOCK_ENTRIES // size))

    def _rates(
        self, name: str, first: Sequence[sympy.Symbol], rates: Sequence[sympy.Expr]
    ) -> Evaluator:
        evaluator = listed_rates(name, (*first, *self.parameters), rates)
        self.module.evaluators.append(evaluator)
        return evaluator

    def _system(self, name: str, flow: Flow) -> str:
        evaluator = self._rates(f"{name.lower()}_rates", flow.states, flow.rates)
        system = flow.system
        totals = (
            matrix_source([t.weights for t in flow.totals])
            if flow.totals
            else f"np.zeros((0, {len(flow.states)}))"
        )
        fields = [
            f"rates={evaluator.name}",
            f"jumps={matrix_source(flow.jumps)}",
            f"totals={totals}",
        ]
        fields += [f"dependent={system.dependent}", f"infected={system.infected}"]
        body = "".join(f"    {field},\n" for field in fields)
        self.module.constants.append(f"{name} = _System(\n{body})")
        return name

    @cached_property
    def system(self) -> str:
        return self._system("_ODE", self.flow)

    def _evaluator(
        self,
        name: str,
        rows: Mapping[str, Sequence[sympy.Expr]],
        steps: Sequence[tuple[str, Evaluator]],
        result: str,
        first: Sequence[sympy.Symbol] = (),
        found: Sequence[tuple[sympy.Symbol, Evaluator]] = (),
        held: Sequence[sympy.Expr] = (),
    ) -> Evaluator:
        """An evaluator that stacks the parameters and `rows`, calls `steps` and returns `result`.

        `rows` may use the symbols in `found`, each of which has an evaluator of its own. The
        result is NaN unless all that is `held` is 0.
        """
        arguments = (*first, *self.parameters)
        names = python_names([*arguments, *(symbol for symbol, _ in found)], private=True)
        lines = call("_point = _stacked(", (names[parameter] for parameter in self.parameters))
        lines += [
            line for symbol, evaluator in found for line in evaluator.called(names[symbol], names)
        ]
        for row, forms in rows.items():
            code = as_written(names, forms)
            lines += [*code.lines, *call(f"{row} = _stacked(", code.outputs)]
        lines += [line for target, evaluator in steps for line in evaluator.called(target, names)]
        result = result.format(*(names[symbol] for symbol in first))
        if held:
            code = as_written(names, held)
            lines += [*code.lines, *call("_held = _stacked(", code.outputs)]
            lines.append("_point = np.where(_held.any(axis=1, keepdims=True), np.nan, _point)")
        return Evaluator(name, arguments, (*lines, f"return {result}"), block=self.block)

    def _level(
        self,
        name: str,
        system: str,
        flow: Flow,
        level: Level,
        follow: bool,
        estimate: Sequence[sympy.Expr] = (),
        found: Sequence[tuple[sympy.Symbol, Evaluator]] = (),
    ) -> Evaluator:
        scale = flow.size / flow.point[flow.size] if flow.size is not None and flow.scales else 1
        guess = [sympy.Float(f"{count:.4g}") * scale for count in level.counts]
        rows: dict[str, Sequence[sympy.Expr]] = {"_amounts": flow.amounts, "_guess": guess}
        arguments = [system, "_point", *rows]
        if follow and flow.start is not None:
            rows["_start"] = flow.start
            arguments.append("start=_start")
        if estimate:
            rows["_estimate"] = estimate
            arguments.append("estimate=_estimate")
        solve = f"_stable_level({', '.join(arguments)})"
        if level.kind == "centre":
            near = "_estimate" if estimate else "_guess"
            solve = f"_nearest_equilibrium({system}, *_by_point({near}, _point, _amounts))"
        evaluator = self._evaluator(name, rows, (), solve, found=found, held=flow.held)
        self.module.evaluators.append(evaluator)
        return evaluator

    @cached_property
    def level(self) -> Evaluator:
        """The evaluator for the whole level. It polishes the closed form, if that is short."""
        steady, closed, estimate, found = (
            self.result.numbers.steady,
            closed_level(self.result),
            [],
            [],
        )
        assert isinstance(steady, Steady)
        if closed and self.closed and not closed.linear.branches and not closed.domain.solved:
            levels, root = closed.equilibrium.levels, closed.domain.root
            if max(map(len, levels)) < _SHORT_LEVEL:
                estimate = [level.expression for level in levels]
            if estimate and root:
                solver = self.module.root_solver(root, closed.domain, self.parameters, self.chooser)
                found.append((root.symbol, solver))
        follow = steady.choice.by_flow
        return self._level("_level", self.system, self.flow, steady.level, follow, estimate, found)

    @cached_property
    def chooser(self) -> Evaluator | None:
        """The evaluator that picks, among stable roots, the one that the initial state leads to."""
        closed = closed_level(self.result)
        root = closed.domain.root if closed else None
        if root is None or root.rank is not None:
            return None
        assert self.flow.start is not None
        roots = fresh_symbol("candidates", self.parameters)
        # R0 says when the disease-free state competes, unless there are imports, or it counts
        # a strain that is absent.
        contested = "_threshold < 1" if self.R0 else "False"
        steps = [("_threshold", self.R0)] if self.R0 else []
        found = self.result.numbers.thresholds.invasion
        if isinstance(found, Invasion) and found.transmission.imports:
            contested, steps = "False", []
        elif set(self.flow.absent).intersection(self.flow.infected):
            contested, steps = "True", []
        self.module.contest = {"False": "never", "True": "always"}.get(
            contested, "below the threshold"
        )
        result = f"_root_reached({self.system}, _point, _start, {{0}}, {root.state}, {contested})"
        evaluator = self._evaluator("_choose", {"_start": self.flow.start}, steps, result, [roots])
        self.module.evaluators.append(evaluator)
        return evaluator

    def _weights(self, name: str) -> list[sympy.Expr]:
        return weights_of(self.result.model, self.result.states, name)

    def moment(self, moment: Moment) -> Evaluator:
        rows: dict[str, Sequence[sympy.Expr]] = {"_first": self._weights(moment.of[0])}
        if len(moment.of) == 1:
            rows["_offset"] = [offset_of(self.result.model, moment.of[0])]
            result = "(_first * _x).sum(axis=1) + _offset[:, 0]"
        else:
            rows["_second"] = self._weights(moment.of[1])
            matrix = f"_stationary_covariance({self.system}, _x, _point)"
            result = f"_covariance_between({matrix}, _first, _second)"
        return self._evaluator(f"_{moment.name}", rows, [("_x", self.level)], result)

    def whole(self, name: str) -> Evaluator:
        """The "equilibrium" or the "covariance" of all the states."""
        matrix = f"_stationary_covariance({self.system}, _x, _point)"
        return self.at_the_level(name, {}, matrix if name == "covariance" else "_x")

    @cached_property
    def written(self) -> str:
        """The rates with a share of each offset, such as the 1 in X - 1, put back."""
        rates = graded_rates(self.result.model)
        return self._rates("_written_rates", (*self.flow.states, SHARE), rates).name

    def correction(self, term: Moment) -> Evaluator:
        assert term.term is not None
        names = {name: f"_weights_{at}" for at, name in enumerate(dict.fromkeys(term.of), 1)}
        rows = {row: self._weights(name) for name, row in names.items()}
        found = f"_Cumulants({self.system}, {self.written}, _x, _point, {term.term})"
        result = f"{found}.term({step_of(term)}, {', '.join(names[name] for name in term.of)})"
        evaluator = self._evaluator(f"_{term.name}", rows, [("_x", self.level)], result)
        size = len(self.flow.free) + 1
        entries = size ** (2 * term.term - 1) * max(size, len(self.flow.rates))
        return replace(evaluator, block=max(1, min(self.block, 10 * _BLOCK_ENTRIES // entries)))

    def barrier(self, name: str, size: sympy.Expr, result: str) -> Evaluator:
        """`result` may use `_size`, and the exponent and the factor in counts as `_law`."""
        rows = {"_size": [size]} if "_size" in result else {}
        evaluator = self._evaluator(f"_{name}", rows, [("_x", self.level)], result)
        law = f"_law = _barrier({self.system}, {self.written}, _x, _point)"
        lines = (*evaluator.lines[:-1], law, evaluator.lines[-1])
        return replace(evaluator, lines=lines, block=min(self.block, 256))

    def spectrum(self, name: str, frequency: sympy.Symbol) -> Evaluator:
        rows: dict[str, Sequence[sympy.Expr]] = {"_weights": self._weights(name)}
        result = f"_power_at({self.system}, _x, _point, _weights, {{0}})"
        return self.at_the_level(f"spectrum_{name}", rows, result, [frequency])

    def at_the_level(
        self,
        name: str,
        rows: Mapping[str, Sequence[sympy.Expr]],
        result: str,
        first: Sequence[sympy.Symbol] = (),
    ) -> Evaluator:
        """An evaluator of `result`, which has the level as `_x`."""
        return self._evaluator(f"_{name}", rows, [("_x", self.level)], result, first)

    def _at_site(self, name: str, site: Invasion | Onset, result: str) -> Evaluator:
        """An evaluator of `result`, in which {} stands for the ODE, its gains and the state."""
        spread = site.transmission
        if not self._first_case:
            ode = self._system("_WITHOUT_IMPORTS", spread.flow) if spread.imports else self.system
            self.module.constants.append(f"_GAINS = {matrix_source(spread.gains, 0)}")
            self._first_case = f"{ode}, _GAINS, _x, _point"
        result = result.format(self._first_case)
        if isinstance(site, Onset):
            return self._evaluator(f"_{name}", {"_x": site.counts}, (), result)
        if self._disease_free is None:
            state = site.state
            without = self._system("_WITHOUT_INFECTION", state.flow)
            follow = state.origin == "initial"
            self._disease_free = self._level(
                "_disease_free", without, state.flow, state.level, follow
            )
        return self._evaluator(f"_{name}", {}, [("_x", self._disease_free)], result)

    def reproduction_number(self, name: str, site: Invasion | Onset) -> Evaluator:
        return self._at_site(name, site, "_next_generation_radius({})")

    def quantity(self, quantity: Quantity) -> Evaluator:
        if quantity.measure is Measure.ELASTICITY:
            assert self.R0 is not None
            arguments = self.R0.arguments
            at = [symbol.name for symbol in arguments].index(quantity.of)
            listed = call("_arguments = [", python_names(arguments, private=True).values(), "]")
            lines = (*listed, f"return _log_slope({self.R0.name}, _arguments, {at})")
            return Evaluator(f"_{quantity.name}", arguments, lines, block=self.R0.block)
        result = "_early_growth(*_first_case({}))"
        if quantity.measure is Measure.TYPE:
            result = f"_type_number(*_first_case({{}}), {quantity.kind})"
        elif quantity.measure is Measure.OUTBREAK:
            result = f"_outbreak_chances(*_first_case({{}}))[:, {quantity.kind}]"
        return self._at_site(quantity.name, quantity.site, result)


def listed_rates(
    name: str, arguments: Sequence[sympy.Symbol], rates: Sequence[sympy.Expr]
) -> Evaluator:
    code = as_written(python_names(arguments, private=True), rates)
    return Evaluator(name, tuple(arguments), (*code.lines, *call("return [", code.outputs, "]")))


def matrix_source(rows: Sequence[Sequence[int]], indent: int = 4) -> str:
    lines = [
        "np.array(",
        "    [",
        *(f"        {list(row)}," for row in rows),
        "    ],",
        "    dtype=float,",
        ")",
    ]
    return ("\n" + " " * indent).join(lines)
