"""Kernels that solve for the level and the moments numerically, where no closed form serves."""

from collections.abc import Sequence
from functools import cached_property

import sympy

from fadeout._algebra.program import Program
from fadeout._codegen.kernels import Kernel
from fadeout._codegen.module import Module
from fadeout._codegen.names import call, python_names
from fadeout._theory.derivation import Derivation
from fadeout._theory.formula import Form, fresh_symbol
from fadeout._theory.moments import Moment, offset_of, weights_of
from fadeout._theory.scaling import Flow
from fadeout._theory.search import Level

_BLOCK_ENTRIES = 200_000
_SHORT_LEVEL = 200


class Solvers:
    """Adds a model's ODE to a module, once and only if it is needed, and kernels that use it."""

    def __init__(self, result: Derivation, module: Module) -> None:
        assert result._flow is not None
        self.result, self.module, self.flow = result, module, result._flow
        self.parameters = tuple(self.flow.point)
        size = len(self.flow.states) * max(len(self.flow.rates), len(self.flow.states))
        self.block = max(1, min(4096, _BLOCK_ENTRIES // size))

    def _system(self, name: str, flow: Flow) -> str:
        arguments = (*flow.states, *self.parameters)
        program = Program(python_names(arguments, kernel=True))
        lines, rates, _ = program.listing([program.as_written(rate) for rate in flow.rates])
        kernel = Kernel(f"{name.lower()}_rates", arguments, (*lines, *call("return [", rates, "]")))
        self.module.kernels.append(kernel)
        system = flow.system
        totals = (
            _matrix([t.weights for t in flow.totals])
            if flow.totals
            else f"np.zeros((0, {len(flow.states)}))"
        )
        fields = [f"rates={kernel.name}", f"jumps={_matrix(flow.jumps)}", f"totals={totals}"]
        fields += [f"dependent={system.dependent}", f"infected={system.infected}"]
        body = "".join(f"    {field},\n" for field in fields)
        self.module.constants.append(f"{name} = _System(\n{body})")
        return name

    @cached_property
    def system(self) -> str:
        return self._system("_ODE", self.flow)

    def _kernel(
        self,
        name: str,
        rows: dict[str, Sequence[Form]],
        steps: Sequence[tuple[str, Kernel]],
        result: str,
        first: Sequence[sympy.Symbol] = (),
    ) -> Kernel:
        """A kernel that stacks the parameters and `rows`, calls `steps` and returns `result`."""
        arguments = (*first, *self.parameters)
        names = python_names(arguments, kernel=True)
        program = Program(names)
        lines = call("_point = _stack(", (names[parameter] for parameter in self.parameters))
        for row, forms in rows.items():
            more, outputs, _ = program.listing([program.as_written(form) for form in forms])
            lines += [*more, *call(f"{row} = _stack(", outputs)]
        lines += [line for target, kernel in steps for line in kernel.called(target, names)]
        result = result.format(*(names[symbol] for symbol in first))
        return Kernel(name, arguments, (*lines, f"return {result}"), block=self.block)

    def _level(
        self,
        name: str,
        system: str,
        flow: Flow,
        level: Level,
        follow: bool,
        closed: Sequence[Form] = (),
    ) -> Kernel:
        scale = 1 if flow.size is None else flow.size / flow.point[flow.size]
        guess = closed or [sympy.Float(f"{count:.4g}") * scale for count in level.counts]
        rows = {"_amounts": flow.amounts, "_guess": guess}
        if follow and flow.start is not None:
            rows["_start"] = flow.start
        solve = f"_stable_level({system}, _point, {', '.join(rows)})"
        if level.kind == "centre":
            solve = f"_balance({system}, *_by_point(_guess, _point, _amounts))"
        kernel = self._kernel(name, rows, (), solve)
        self.module.kernels.append(kernel)
        return kernel

    @cached_property
    def level(self) -> Kernel:
        choice, equilibrium = self.result._choice, self.result._equilibrium
        assert choice is not None and choice.level is not None
        closed = []
        smooth = self.result._linear is not None and not self.result._linear.branches
        if (
            equilibrium
            and smooth
            and not equilibrium.named
            and max(map(len, equilibrium.levels)) < _SHORT_LEVEL
        ):
            closed = [level.expression for level in equilibrium.levels]
        follow = choice.by_flow and not closed
        return self._level("_level", self.system, self.flow, choice.level, follow, closed)

    def chooser(self, state: int, R0: Kernel | None) -> Kernel:
        """The kernel that picks, among stable roots, the one that the initial state leads to."""
        assert self.flow.start is not None
        roots = fresh_symbol("candidates", self.parameters)
        contested = "_threshold < 1" if R0 else "False"
        result = f"_root_reached({self.system}, _point, _start, {{0}}, {state}, {contested})"
        steps = [("_threshold", R0)] if R0 else []
        kernel = self._kernel("_choose", {"_start": self.flow.start}, steps, result, [roots])
        self.module.kernels.append(kernel)
        return kernel

    def _weights(self, name: str) -> list[sympy.Expr]:
        return weights_of(self.result.model, self.result.states, name)

    def moment(self, moment: Moment) -> Kernel:
        rows: dict[str, Sequence[Form]] = {"_first": self._weights(moment.of[0])}
        if len(moment.of) == 1:
            rows["_offset"] = [offset_of(self.result.model, moment.of[0])]
            result = "(_first * _x).sum(axis=1) + _offset[:, 0]"
        else:
            rows["_second"] = self._weights(moment.of[1])
            result = f"_between(_covariance({self.system}, _x, _point), _first, _second)"
        return self._kernel(f"_{moment.name}", rows, [("_x", self.level)], result)

    def spectrum(self, name: str, frequency: sympy.Symbol) -> Kernel:
        rows: dict[str, Sequence[Form]] = {"_weights": self._weights(name)}
        result = f"_spectrum({self.system}, _x, _point, _weights, {{0}})"
        return self._kernel(f"_spectrum_{name}", rows, [("_x", self.level)], result, [frequency])

    def reproduction_number(self) -> Kernel:
        found = self.result._invasion
        assert found is not None
        without = self._system("_WITHOUT_INFECTION", found.without)
        level = self._level("_disease_free", without, found.without, found.level, follow=True)
        self.module.constants.append(f"_GAINS = {_matrix(found.gains, 0)}")
        result = f"_reproduction_number({self.system}, _GAINS, _x, _point)"
        return self._kernel("_R0", {}, [("_x", level)], result)


def _matrix(rows: Sequence[Sequence[int]], indent: int = 4) -> str:
    lines = [
        "np.array(",
        "    [",
        *(f"        {list(row)}," for row in rows),
        "    ],",
        "    dtype=float,",
        ")",
    ]
    return ("\n" + " " * indent).join(lines)
