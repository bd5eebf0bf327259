"""Writing LLVM's intermediate code with Python's operators.

A Value is a float, a whole number or a truth, alone or as a vector with one for each lane. Nothing
here lets LLVM reorder arithmetic, so a seed gives the same numbers on any processor.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

FLOAT = ir.DoubleType()
WHOLE = ir.IntType(64)
SHORT = ir.IntType(32)


def _element(kind: Any) -> Any:
    return getattr(kind, "element", kind)


def _operator(for_floats: str, for_wholes: str, swapped: bool = False) -> Any:
    def apply(self: Value, other: Any) -> Value:
        first, second = self.code.alike(*((other, self) if swapped else (self, other)))
        builder = self.code.builder
        is_float = _element(first.type) == FLOAT
        if for_floats[0] in "<>=":
            compare = builder.fcmp_ordered if is_float else builder.icmp_signed
            return Value(self.code, compare(for_floats, first, second))
        return Value(
            self.code, getattr(builder, for_floats if is_float else for_wholes)(first, second)
        )

    return apply


class Value:
    def __init__(self, code: Code, raw: Any) -> None:
        self.code = code
        self.raw = raw

    __add__ = __radd__ = _operator("fadd", "add")
    __mul__ = __rmul__ = _operator("fmul", "mul")
    __sub__ = _operator("fsub", "sub")
    __rsub__ = _operator("fsub", "sub", swapped=True)
    __truediv__ = _operator("fdiv", "sdiv")
    __and__, __or__, __xor__ = (_operator(name, name) for name in ("and_", "or_", "xor"))
    __lshift__ = _operator("shl", "shl")
    __rshift__ = _operator("lshr", "lshr")
    __lt__, __le__, __gt__, __ge__, equals = (_operator(s, s) for s in ("<", "<=", ">", ">=", "=="))

    def __invert__(self) -> Value:
        return Value(self.code, self.code.builder.not_(self.raw))

    def __neg__(self) -> Value:
        return self * -1

    def _cast(self, how: str, element: Any) -> Value:
        count = getattr(self.raw.type, "count", None)
        kind = ir.VectorType(element, count) if count else element
        return Value(self.code, getattr(self.code.builder, how)(self.raw, kind))

    def bits(self) -> Value:
        return self._cast("bitcast", WHOLE)

    def from_bits(self) -> Value:
        return self._cast("bitcast", FLOAT)

    def whole(self) -> Value:
        """Of a float that is whole, a short number, or a truth."""
        element = _element(self.raw.type)
        return self._cast(
            "fptosi" if element == FLOAT else "sext" if element == SHORT else "zext", WHOLE
        )

    def real(self) -> Value:
        return self._cast("sitofp", FLOAT)

    def pick(self, yes: Any, no: Any) -> Value:
        """For a truth: `yes` where it holds, and else `no`."""
        count = getattr(self.raw.type, "count", None)
        return Value(
            self.code, self.code.builder.select(self.raw, *self.code.alike(yes, no, lanes=count))
        )


class Memory:
    """An array. With `lanes`, an entry is a vector of so many from that place on."""

    def __init__(self, code: Code, pointer: Any, element: Any, lanes: int | None = None) -> None:
        self.code = code
        self.pointer = pointer
        self.element = element
        self.lanes = lanes

    def _address(self, at: Any) -> Any:
        return self.code.builder.gep(self.pointer, [self.code.value(at).raw], inbounds=True)

    def starting(self, at: Any, lanes: int | None = None) -> Memory:
        return Memory(self.code, self._address(at), self.element, lanes)

    def _entry(self, at: Any) -> Any:
        kind = ir.VectorType(self.element, self.lanes) if self.lanes else self.element
        return self.code.builder.bitcast(self._address(at), kind.as_pointer())

    def __getitem__(self, at: Any) -> Any:
        loaded = Value(self.code, self.code.builder.load(self._entry(at), align=4))
        return loaded.whole() if self.element == SHORT else loaded

    def __setitem__(self, at: Any, value: Any) -> None:
        (raw,) = self.code.alike(value, lanes=self.lanes, element=self.element)
        self.code.builder.store(raw, self._entry(at), align=4)


class Code:
    """The function `advance`. An argument's kind is that of a number, or in a list of an array."""

    def __init__(self, arguments: Sequence[Any]) -> None:
        kinds = [kind[0].as_pointer() if isinstance(kind, list) else kind for kind in arguments]
        self.module = ir.Module()
        function = ir.Function(self.module, ir.FunctionType(ir.VoidType(), kinds), "advance")
        self._entry = ir.IRBuilder(function.append_basic_block())
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.arguments: list[Any] = [
            Memory(self, raw, kind[0]) if isinstance(kind, list) else Value(self, raw)
            for raw, kind in zip(function.args, arguments, strict=True)
        ]

    def text(self) -> str:
        self._entry.branch(self.builder.function.blocks[1])
        self.builder.ret_void()
        return str(self.module)

    def value(self, given: Any) -> Value:
        return given if isinstance(given, Value) else Value(self, *self.alike(given))

    def alike(self, *given: Any, lanes: int | None = None, element: Any = None) -> list[Any]:
        """Values and Python's numbers, as LLVM's values of one type."""
        kinds = [item.raw.type for item in given if isinstance(item, Value)]
        plain = FLOAT if any(isinstance(item, float) for item in given) else WHOLE
        element = _element(kinds[0]) if kinds else element or plain
        lanes = max([lanes or 0, *(getattr(kind, "count", 0) for kind in kinds)])
        return [self._as(item, element, lanes) for item in given]

    def _as(self, item: Any, element: Any, lanes: int) -> Any:
        if not isinstance(item, Value):
            number = ir.Constant(element, float(item) if element == FLOAT else int(item))
            return ir.Constant(ir.VectorType(element, lanes), [number] * lanes) if lanes else number
        if not lanes or isinstance(item.raw.type, ir.VectorType):
            return item.raw
        blank = ir.Constant(ir.VectorType(element, lanes), None)
        first = self.builder.insert_element(blank, item.raw, SHORT(0))
        return self.builder.shuffle_vector(
            first, blank, ir.Constant(ir.VectorType(SHORT, lanes), None)
        )

    def _declared(self, name: str, kind: Any, count: int) -> Any:
        return self.module.globals.get(name) or ir.Function(
            self.module, ir.FunctionType(kind, [kind] * count), name
        )

    def intrinsic(self, name: str, *arguments: Any) -> Value:
        """One of LLVM's own functions of floats."""
        raws = self.alike(*arguments)
        lanes = getattr(raws[0].type, "count", None)
        function = self._declared(
            f"llvm.{name}.{f'v{lanes}' if lanes else ''}f64", raws[0].type, len(raws)
        )
        return Value(self, self.builder.call(function, raws))

    def library(self, name: str, *arguments: Any) -> Value:
        """A function of the C library, for each lane in turn."""
        raws = self.alike(*arguments)
        builder = self.builder
        function = self._declared(name, FLOAT, len(raws))
        vector = raws[0]
        if not isinstance(vector.type, ir.VectorType):
            return Value(self, builder.call(function, raws))
        for lane in map(SHORT, range(vector.type.count)):
            own = builder.call(function, [builder.extract_element(raw, lane) for raw in raws])
            vector = builder.insert_element(vector, own, lane)
        return Value(self, vector)

    def table(self, numbers: Sequence[float]) -> Memory:
        data = bytearray(struct.pack(f"{len(numbers)}d", *numbers))
        kind = ir.ArrayType(ir.IntType(8), len(data))
        held = ir.GlobalVariable(self.module, kind, self.module.get_unique_name("table"))
        held.initializer = ir.Constant(kind, data)
        held.global_constant = True
        held.align = 8
        return Memory(self, self.builder.bitcast(held, FLOAT.as_pointer()), FLOAT)

    def variable(self, first: Any) -> Any:
        """A number that can change, as its entry 0."""
        kind = self.value(first).raw.type
        memory = Memory(self, self._entry.alloca(kind), kind)
        memory[0] = first
        return memory

    def when(self, truth: Value) -> Any:
        return self.builder.if_then(truth.raw)

    def either(self, truth: Value) -> Any:
        return self.builder.if_else(truth.raw)

    @contextmanager
    def branch(self, truth: Value, usual: Sequence[Value]) -> Iterator[list[Value]]:
        """The values are `usual`, unless `truth` holds and the body changes them in its list."""
        values = list(usual)
        before = self.builder.block
        with self.when(truth):
            yield values
            inside = self.builder.block
        for at, old in enumerate(usual):
            phi = self.builder.phi(old.raw.type)
            phi.add_incoming(old.raw, before)
            phi.add_incoming(values[at].raw, inside)
            values[at] = Value(self, phi)

    def pause(self) -> None:
        """Start a new block. The time to compile one grows faster than its length."""
        self.builder.branch(block := self.builder.append_basic_block())
        self.builder.position_at_end(block)

    @contextmanager
    def loop(self, goes_on: Callable[..., Value], *first: Any) -> Iterator[list[Any]]:
        """While `goes_on` holds of some values. The body changes them in the list that it gets."""
        builder = self.builder
        starts = [self.value(item).raw for item in first]
        before = builder.block
        (head, body, after) = (builder.append_basic_block() for _ in range(3))
        builder.branch(head)
        builder.position_at_end(head)
        carried = [builder.phi(start.type) for start in starts]
        values = [Value(self, phi) for phi in carried]
        builder.cbranch(goes_on(*values).raw, body, after)
        builder.position_at_end(body)
        yield values
        for at, (phi, start) in enumerate(zip(carried, starts, strict=True)):
            phi.add_incoming(start, before)
            phi.add_incoming(self.value(values[at]).raw, builder.block)
            values[at] = Value(self, phi)
        builder.branch(head)
        builder.position_at_end(after)

    @contextmanager
    def counting(self, start: Any, stop: Any, step: int = 1) -> Iterator[Value]:
        with self.loop(lambda at: at < stop if step > 0 else at > stop, start) as values:
            yield values[0]
            values[0] += step

    def cases(self, choice: Value, count: int) -> Iterator[int]:
        """The numbers below `count`. What is written after each runs if `choice` is that one."""
        builder = self.builder
        blocks = [builder.append_basic_block() for _ in range(count)]
        after = builder.append_basic_block()
        switch = builder.switch(choice.raw, blocks[-1])
        for number, block in enumerate(blocks):
            switch.add_case(WHOLE(number), block)
            builder.position_at_end(block)
            yield number
            builder.branch(after)
        builder.position_at_end(after)
