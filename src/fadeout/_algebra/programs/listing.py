"""A program as statements: what is stored, in which temporary, and where lines break."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from fadeout._algebra.programs.program import Node, Operation, Program

ATOM = 5  # how tightly a name, a number or a call binds

_LINE = 76


class Code(NamedTuple):
    """An expression in some language, and how tightly it binds."""

    text: str
    rank: int


class Printer(Protocol):
    """What a target language supplies."""

    def spell(self, node: Node, operands: Sequence[Code]) -> Code: ...

    def overhead(self, node: Node) -> int:
        """About how many characters the node adds to those of its operands."""

    def assign(self, name: str, code: str) -> str: ...


class Listing(NamedTuple):
    """Statements, and after them an expression for each output."""

    lines: list[str]
    outputs: list[str]
    size: int  # in operations
    uses: frozenset[Operation]


def listing(program: Program, outputs: Sequence[int], printer: Printer) -> Listing:
    """Statements that compute `outputs`. A temporary's name is used again once it is free, which
    keeps NumPy's arrays in the processor's cache."""
    order = program.needed_for(outputs)
    uses = Counter([*outputs, *(i for at in order for i in program.nodes[at].operands)])
    text: dict[int, Code] = {}
    reads: dict[int, list[int]] = {}
    stored: list[tuple[int, str, list[int]]] = []

    def store(at: int) -> None:
        stored.append((at, text[at].text, reads[at]))
        text[at] = Code(f"{{n{at}}}", ATOM)
        reads[at] = [at]

    def width(at: int) -> int:
        return len(text[at].text.format_map({f"n{i}": "t00" for i in reads[at]}))

    for at in order:
        node = program.nodes[at]
        operands = node.operands
        while operands and sum(map(width, operands)) + printer.overhead(node) > _LINE:
            longest = max(operands, key=width)
            if text[longest].text == f"{{n{longest}}}":
                break
            store(longest)
        text[at] = printer.spell(node, [text[i] for i in operands])
        reads[at] = [read for i in operands for read in reads[i]]
        if operands and uses[at] > 1:
            store(at)
    last = {read: line for line, (_, _, needs) in enumerate(stored) for read in needs}
    last |= {read: len(stored) for at in outputs for read in reads[at]}
    names: dict[str, str] = {}
    free: list[int] = []
    slots: dict[int, int] = {}
    lines = []
    for line, (at, code, needs) in enumerate(stored):
        free += [slots[read] for read in dict.fromkeys(needs) if last[read] == line]
        slots[at] = free.pop() if free else max(slots.values(), default=-1) + 1
        names[f"n{at}"] = f"t{slots[at]}"
        lines.append(printer.assign(f"t{slots[at]}", code.format_map(names)))
    count = sum(1 for at in order if program.nodes[at].operands)
    used = frozenset(program.nodes[at].operation for at in order)
    return Listing(lines, [text[at].text.format_map(names) for at in outputs], count, used)
