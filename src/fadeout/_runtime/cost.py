"""Saying what a job will cost, and refusing one that cannot finish.

Times are counts of states or events at a typical core's speed. The clock is never asked, so the
same job gets the same answer on every machine.
"""

import math
import sys

from fadeout._errors import InputError

_WORTH_SAYING = 30.0  # seconds


class TooLong(InputError):
    """A job is refused for the time or the memory that it would take."""


def spoken(seconds: float) -> str:
    """Such as "40 seconds" or "3 hours"."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{rounded(seconds / length)} {unit}"
    return f"{rounded(seconds)} seconds"


def rounded(number: float) -> str:
    """An estimate, to two digits at most."""
    if not 0 < number < 1e6:
        return f"{number:.1g}".replace("e+0", "e").replace("e+", "e")
    return f"{max(1, round(number, min(0, 1 - int(math.log10(number))))):,.0f}"


def admit(
    place: str, work: str, seconds: float, longest: float, instead: str, hint: str = ""
) -> None:
    """Refuse a job of over `longest` seconds, and announce a long one on standard error.

    `work` says how large it is, as in "the final size needs about 3e9 states".
    """
    if seconds > longest:
        raise TooLong(
            f"{place}: {work} and {spoken(seconds)}, over the limit of {spoken(longest)}; {instead}"
        )
    if seconds > _WORTH_SAYING:
        print(f"note: {work} and {spoken(seconds)}{hint}", file=sys.stderr, flush=True)
