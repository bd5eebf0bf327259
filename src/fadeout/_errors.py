"""What the package raises and warns with, and the wording that its messages share."""

import difflib
import math
import numbers
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# The default of --timeout. The command line needs it before it loads any algebra.
DEFAULT_SECONDS = 180.0


class InputError(ValueError):
    """Bad input. The message names the place and the cause; the command line exits with 2."""


class ModelWarning(UserWarning):
    """The input is usable, but a result may not mean what the user expects."""


def warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(text: object, limit: int = 60) -> str:
    """A user's text for a message: in quotes, on one line, and cut if long."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text)[: limit + 1])
    return f'"{shown[:limit]}..."' if len(shown) > limit else f'"{shown}"'


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    choices = list(known)
    word = str(name)[:200]
    near = [c for c in choices if c.lower() == word.lower()]
    near = near or difflib.get_close_matches(word, choices, n=1)
    if near:
        hint = f'; did you mean "{near[0]}"?'
    elif choices:
        hint = "; choose from " + ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    else:
        hint = ""
    return InputError(f"unknown {kind} {quoted(name)}{hint}")


def at_least(name: str, value: object, least: int) -> None:
    """Refuse an argument that is not a whole number of `least` or more."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value}")


def positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a number above 0, not {value}")


def counted(number: int, noun: str) -> str:
    """Such as "1 state" or "2,000 states"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def cause(error: InputError, place: str) -> str:
    """An error's message without its leading `place`, for output that already names it."""
    return str(error).removeprefix(place).lstrip(":, ")
