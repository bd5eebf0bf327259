"""The jump of a transition: `S -> I`, `-> S`, `I ->` or `2 A + B -> C`."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from fadeout._errors import InputError, quoted, unknown
from fadeout._model.spelling import NAME, normalise

MAX_JUMP = 1_000_000

_TERM = re.compile(rf"(?:([0-9]+)\s*\*?\s*)?({NAME})")


def parse_jump(text: object, states: Sequence[str]) -> tuple[str, tuple[int, ...]]:
    """The jump in its standard spelling, and the change that it makes to each state."""
    plain = normalise(text) if isinstance(text, str) else ""
    if "<" in plain or "⇌" in plain or "↔" in plain:
        raise InputError(f"the jump {quoted(text)} must point right; give each direction a row")
    sides = re.split(r"-{1,3}>|=>", plain)
    if len(sides) != 2:
        raise InputError(f'the jump {quoted(text)} needs one arrow, as in "S -> I" or "-> S"')
    taken, made = (_side(side.strip(), plain, states) for side in sides)
    change = tuple(made[state] - taken[state] for state in states)
    if not any(change):
        raise InputError(f"the jump {quoted(text)} changes no state")
    return f"{_spell(taken)} -> {_spell(made)}".strip(), change


def _side(side: str, jump: str, states: Sequence[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    if side in ("", "0", "∅"):
        return counts
    for term in side.split("+"):
        match = _TERM.fullmatch(term.strip())
        if _is_over_the_limit(term.strip()):
            raise _too_many(jump)
        if not match:
            raise InputError(
                f"cannot read {quoted(term.strip())} in the jump {quoted(jump)}; "
                'write states with whole numbers, as in "2 A + B -> C"'
            )
        if match[2] not in states:
            raise unknown("state", match[2], states)
        counts[match[2]] += int(Decimal(match[1] or 1))
        if counts[match[2]] > MAX_JUMP:
            raise _too_many(jump)
    return counts


def _is_over_the_limit(term: str) -> bool:
    """Whether a term starts with too large a number, such as 2000000, 2,000,000 or 2e6."""
    count = re.match(r"[0-9]{1,3}(,[0-9]{3})+|[0-9.]+[eE][0-9]+(?=[\s*]+\w)|[0-9]+", term)
    try:
        return count is not None and float(count[0].replace(",", "")) > MAX_JUMP
    except ValueError:
        return False


def _too_many(jump: str) -> InputError:
    return InputError(
        f"the jump {quoted(jump)} moves more than {MAX_JUMP:,} at once, the limit of a multiplicity"
    )


def _spell(counts: Counter[str]) -> str:
    return " + ".join(state if n == 1 else f"{n} {state}" for state, n in counts.items() if n)
