"""The tokens of text, and the cursor with which the model file's grammars read them."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from fadeout._errors import InputError, quoted
from fadeout._model.spelling import NAME, normalise

MAX_LENGTH = 20_000
MAX_NESTING = 40

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
LABEL = "'[^']+'|\"[^\"]+\""

Part = TypeVar("Part")


class Token(NamedTuple):
    kind: str
    text: str
    gap: str  # the space before it


def lexicon(**kinds: str) -> re.Pattern[str]:
    """From the pattern of each kind of token, in the order in which they are tried."""
    options = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    return re.compile(rf"(?P<gap>\s*)(?:{options})")


def tokens_of(text: str, kinds: re.Pattern[str]) -> list[Token]:
    matches = kinds.finditer(text.rstrip())
    return [Token(str(m.lastgroup), m[str(m.lastgroup)], m["gap"]) for m in matches]


MODEL_TOKENS = lexicon(number=NUMBER, name=NAME, label=LABEL, sign=r"\*\*|[<>=!]=|\S")
END = Token("end", "", "")


class Cursor:
    """A place in an expression of a model file."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression is over {MAX_LENGTH:,} characters long")
        self.text = normalise(text)
        self.tokens = [*tokens_of(self.text, MODEL_TOKENS), END]
        self.at = 0
        self._depth = 0

    def peek(self) -> Token:
        return self.tokens[self.at]

    def next(self) -> Token:
        token = self.peek()
        self.at += token is not END
        return token

    def take(self, *wanted: str) -> str | None:
        """The next token's text, if it is one of those wanted."""
        return self.next().text if self.peek().text in wanted else None

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            token = self.peek()
            raise self.error(f'a "{wanted}" is missing' if token is END else self.stray(token))

    def stray(self, token: Token) -> str:
        """What is wrong with a token that cannot come here."""
        return f"unexpected {quoted(token.text)}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{cause} in {quoted(self.text)}")

    def nested(self, read: Callable[[], Part]) -> Part:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
        part = read()
        self._depth -= 1
        return part

    def listed(self, read: Callable[[], Part], closer: str) -> tuple[Part, ...]:
        """Parts with commas between them, up to `closer`."""
        parts = [read()]
        while self.take(","):
            parts.append(read())
        self.expect(closer)
        return tuple(parts)
