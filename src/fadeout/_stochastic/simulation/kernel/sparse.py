"""Gillespie's direct method for a large table, one run at a time.

An event recomputes only the rates that read a state which it changed. Rates of one shape share
their code, and find their inputs through a table. They are the leaves of a tree of partial sums,
which are always added afresh, so no rounding builds up.
"""

from collections.abc import Iterator
from functools import reduce
from math import inf
from operator import add
from typing import Any, NamedTuple

import numpy as np

from fadeout._algebra.programs.program import Operation
from fadeout._stochastic.simulation.kernel.arithmetic import OPERATIONS, lower
from fadeout._stochastic.simulation.kernel.ir import Memory, Value
from fadeout._stochastic.simulation.kernel.plan import Plan, Status, new_kernel
from fadeout._stochastic.simulation.kernel.random_numbers import exponential, reduced, uniforms

_FAN = 8  # children of a node


class _Shape(NamedTuple):
    """A rate as operations on its inputs, which come first, and on earlier results. The last
    inputs are pairs: a state, and how many of it a rate above 0 needs."""

    inputs: int
    steps: tuple[tuple[Operation, tuple[int, ...]], ...]
    needs: int


class Layout:
    """The workspace has the states, the constants, the tree's values and then its partial sums.
    Node n has its children's values from _FAN*n on, and child k is the node _FAN*n + k + 1."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.states = len(plan.model.states)
        self.numbers: dict[float, int] = {}
        self.shapes: dict[_Shape, int] = {}
        self.rates = [self._rate(*pair) for pair in zip(plan.rates, plan.needs, strict=True)]
        readers: list[set[int]] = [set() for _ in range(self.states)]
        for j, (_, inputs) in enumerate(self.rates):
            for place in (place for place in inputs if place < self.states):
                readers[place].add(j)
        self.changed = [np.flatnonzero(change).tolist() for change in plan.model.changes]
        self.touched = [sorted(set().union(*(readers[k] for k in own))) for own in self.changed]
        self.depth = next(depth for depth in range(1, 9) if _FAN**depth >= len(plan.model.changes))
        self.nodes = (_FAN**self.depth - 1) // (_FAN - 1)  # which is also the first leaf's number

    @property
    def work(self) -> float:
        """The mean number of operations in the rates that an event touches."""
        sizes = [len(inputs) + len(shape.steps) + 8 for shape, inputs in self.rates]
        return float(np.mean([sum(sizes[j] for j in own) for own in self.touched]))

    def _place(self, value: Any) -> int:
        if isinstance(value, float):
            at = self.numbers.setdefault(value, len(self.numbers))
            return self.states + len(self.plan.constants) + at
        kind, number = self.plan.inputs[value]
        return number + self.states * (kind == "constant")

    def _rate(self, output: int, needs: list[tuple[int, int]]) -> tuple[_Shape, list[int]]:
        nodes = self.plan.program.nodes
        waiting = [output]
        order: dict[int, None] = {}
        while waiting:
            later = [at for at in nodes[waiting[-1]].operands if at not in order]
            waiting += later[:1]
            if not later:
                order[waiting.pop()] = None
        leaves = [at for at in order if not nodes[at].operands]
        inner = [at for at in order if nodes[at].operands]
        slots = {at: slot for slot, at in enumerate([*leaves, *inner])}
        steps = tuple(
            (nodes[at].operation, tuple(slots[i] for i in nodes[at].operands)) for at in inner
        )
        inputs = [self._place(nodes[at].value) for at in leaves]
        inputs += [place for k, count in needs for place in (k, self._place(float(count)))]
        self.shapes.setdefault(shape := _Shape(len(leaves), steps, len(needs)), len(self.shapes))
        return shape, inputs

    def _neighbourly(self) -> list[int]:
        """The transitions, with those that touch each other close together."""
        order: dict[int, None] = {}
        waiting = list(range(len(self.rates)))[::-1]
        while waiting:
            if (j := waiting.pop()) not in order:
                order[j] = None
                waiting += [other for other in self.touched[j] if other not in order]
        return list(order)

    def tables(self) -> np.ndarray:
        """By leaf, where its record starts; the last record is for a fresh start. A record has the
        change in the infected, and three lists after their lengths: states with their steps, rates
        with their shape, leaf and inputs, and nodes to add up."""
        order = self._neighbourly()
        model = self.plan.model
        leaf = {j: self.nodes + at for at, j in enumerate(order)}
        table = [0] * (len(order) + 1)
        inputs = []
        for _, own in self.rates:
            inputs.append(len(table))
            table += own
        for at, j in enumerate([*order, None]):
            touched = sorted(
                range(len(order)) if j is None else self.touched[j],
                key=lambda i: self.shapes[self.rates[i][0]],
            )
            steps = (
                [] if j is None else [(k, model.transitions[j].change[k]) for k in self.changed[j]]
            )
            above = sorted({node for i in touched for node in _above(leaf[i])}, reverse=True)
            table[at] = len(table)
            table += [
                sum(step for k, step in steps if model.states[k] in model.infected),
                len(steps),
            ]
            table += [*(number for pair in steps for number in pair), len(touched)]
            table += [
                n for i in touched for n in (self.shapes[self.rates[i][0]], leaf[i], inputs[i])
            ]
            table += [len(above), *above]
        return np.array(table, dtype=np.int32)


def _above(node: int) -> Iterator[int]:
    while node:
        yield (node := (node - 1) // _FAN)


class Sparse:
    """Writes the kernel."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.states = layout.states
        self.constants = np.append(layout.plan.constants, list(layout.numbers))
        self.code, self.given = new_kernel()
        # The root's own value comes first, so node n has its value at n.
        self.values = self.given.work.starting(first := self.states + len(self.constants))
        self.sums = self.values.starting(size := 1 + _FAN * layout.nodes)
        self.workspace = first + size + _FAN * layout.nodes
        code = self.code
        given = self.given
        with code.counting(0, len(self.constants)) as at:
            given.work[self.states + at] = given.constants[at]
        quota = code.variable(given.quota)
        with code.loop(lambda run: (run < given.runs) & (quota[0] > 0), 0) as runs:
            with code.when(given.status[runs[0]].equals(Status.RUNNING)):
                self._follow(runs[0], quota)
            runs[0] += 1

    def _follow(self, run: Value, quota: Any) -> None:
        code = self.code
        given = self.given
        work = self.given.work
        model = self.layout.plan.model
        with code.counting(0, self.states) as k:
            work[k] = given.counts[run * self.states + k]
        infected = reduce(add, [work[k] for k in model.infected_at] or [code.value(1.0)])
        state = [given.streams[run * 4 + k] for k in range(4)]
        fresh = len(self.layout.rates)
        status = given.status.starting(run)
        leaf = code.variable(fresh)
        # A step applies the event that the one before it chose, so it may pause only after that.
        with code.loop(
            lambda *_: status[0].equals(Status.RUNNING) & (leaf[0] > -2), infected, *state
        ) as own:
            record = given.tables[(leaf[0] < 0).pick(fresh, leaf[0])]
            possible = code.variable(1)
            with code.when(leaf[0] >= 0):
                self._apply(given.tables.starting(record), possible)
            own[0] += given.tables[record].real()
            wait, pick, later = uniforms(own[1:])
            ended = (own[0] < given.least).pick(Status.EXTINCT, Status.FAULT)
            goes = (own[0] >= given.least) & (possible[0] > 0) & (self.values[0] < inf)
            status[0] = (given.events[run] > given.most).pick(Status.TOO_LONG, goes.pick(0, ended))
            draws = status[0].equals(Status.RUNNING) & (quota[0] > 0)
            own[1:] = [draws.pick(new, old) for new, old in zip(later, own[1:], strict=True)]
            leaf[0] = -2
            with code.when(draws):
                quota[0] -= 1
                self._choose(run, exponential(*reduced(wait)), pick - 1.0, leaf)
        quota[0] = (status[0] >= Status.FAULT).pick(0, quota[0])
        for at, bits in enumerate(own[1:]):
            given.streams[run * 4 + at] = bits
        with code.counting(0, self.states) as k:
            given.counts[run * self.states + k] = work[k]

    def _choose(self, run: Value, wait: Value, pick: Value, leaf: Memory) -> None:
        """The next event's leaf, or -1 if one of the times comes first."""
        code = self.code
        given = self.given
        after = given.clocks[run] + wait / self.values[0]
        until = given.times[given.reached[run]]
        with code.either(after <= until) as (fires, arrives):
            with fires:
                node = code.value(0)
                aim = pick * self.values[0]
                for _ in range(self.layout.depth):
                    # Rounding must not carry the aim past the last child that has a rate.
                    sums = self.sums.starting(node * _FAN)
                    aim = lower(aim, self.values[node] * (1 - 2.0**-52))
                    passed = [(aim >= sums[k]).whole() for k in range(1, _FAN)]
                    child = (passed[0] + passed[1] + (passed[2] + passed[3])) + (
                        passed[4] + passed[5] + passed[6]
                    )
                    node = node * _FAN + child + 1
                    aim = aim - sums[child]
                leaf[0] = node - self.layout.nodes
                given.clocks[run] = after
                given.events[run] += 1
            with arrives:
                first = (run * given.points + given.reached[run]) * self.states
                with code.counting(0, given.records * self.states) as k:
                    given.paths[first + k] = given.work[k]
                given.reached[run] += 1
                leaf[0] = -1
                given.clocks[run] = until
                given.status[run] = (given.reached[run] < given.points).pick(0, Status.DONE)

    def _apply(self, record: Memory, possible: Memory) -> None:
        code = self.code
        with code.counting(0, record[1] * 2, 2) as at:
            self.given.work[record[at + 2]] += record[at + 3].real()
        rates = record.starting(record[1] * 2 + 2)
        with code.counting(0, rates[0] * 3, 3) as at:
            inputs = self.given.tables.starting(rates[at + 3])
            shapes = list(self.layout.shapes)
            for number in code.cases(rates[at + 1], len(shapes)):
                rate, fits = self._rate(shapes[number], inputs)
                self.values[rates[at + 2]] = rate
                with code.when(~fits):
                    possible[0] = 0
        nodes = rates.starting(rates[0] * 3 + 1)
        with code.counting(0, nodes[0]) as at:
            self._add_up(nodes[at + 1])

    def _rate(self, shape: _Shape, inputs: Memory) -> tuple[Value, Value]:
        """A rate, and whether it is a possible one."""
        work = self.given.work
        computed = [work[inputs[at]] for at in range(shape.inputs)]
        for operation, operands in shape.steps:
            computed.append(OPERATIONS[operation](*(computed[at] for at in operands)))
        fits = computed[-1] >= 0
        for at in range(shape.inputs, shape.inputs + 2 * shape.needs, 2):
            fits &= computed[-1].equals(0) | (work[inputs[at]] >= work[inputs[at + 1]])
        return computed[-1], fits

    def _add_up(self, node: Value) -> None:
        """In this order, a child without a rate has the same partial sum as the one before it."""
        children = self.values.starting(node * _FAN + 1)
        sums = self.sums.starting(node * _FAN)
        halves = []
        for first in (0, 4):
            a, b, c, d = (children[first + k] for k in range(4))
            halves.append([a, a + b, a + b + c, (a + b) + (c + d)])
        partial = [*halves[0], *(halves[0][3] + part for part in halves[1])]
        for k, value in enumerate(partial[:-1], 1):
            sums[k] = value
        self.values[node] = partial[-1]
