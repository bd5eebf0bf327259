"""Reading plain notation such as mu*(R0 - 1)^2, to set it as it was written.

The LaTeX is put together from numbers, names and the tables here, so no text passes through.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fadeout._model.syntax import Token, lexicon

PROSE_TOKENS = lexicon(
    verbatim=r"`[^`]+`|[A-Z]\.[0-9]+|--\w[\w-]*|(?:e\.g|i\.e)\.|\w+\.(?:toml|xml|py)\b",
    number=r"(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?i?(?!\w|'s)",
    word=r"\w+(?:'[a-z]+|(?:-[^\W\d_]{2,})+)?",
    sign=r"->|[<>=!]=|\*\*|\.\.|\S",
)
_RELATIONS = {
    **{sign: sign for sign in "=<>"},
    "==": "=",
    "!=": r"\ne",
    "<=": r"\le",
    ">=": r"\ge",
    "->": r"\to",
    "..": r",\ldots,",
}
_SIGNS = {"+": "+", "-": "-", "±": r"\pm"}
_BRACKETS = {"(": ")", "[": "]"}
_OPERATORS = {"exp", "log", "sin", "cos", "tan", "tanh", "acos", "erf", "max", "min"}
_OPERATORS |= {"atan", "erfc", "mod"}
_AROUND = {
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "Abs": (r"\lvert ", r"\rvert "),
    "abs": (r"\lvert ", r"\rvert "),
    "harmonic": ("H_{", "}"),
    "sum": (r"\sum_{", "}"),
    "prod": (r"\prod_{", "}"),
}
_ROOTS = {"sqrt": "1/2", "cbrt": "1/3"}
_LONGEST_ROOT = 25  # tokens under a root sign, where a line cannot break
# A line may break at these, but rather at a relation (TeX's penalty is 500) or a sign (700).
_COMMA = r",\penalty900 "
_OVER = r"/\penalty1500 "
_TIMES = r"\,\penalty3000 "


class Name(NamedTuple):
    latex: str
    is_word: bool  # it could be English, so only an operator beside it makes it a name


class Span(NamedTuple):
    """What has been read, up to the token `end`."""

    latex: str
    end: int
    is_mathematics: bool = False  # as a lone number or an English word is not
    is_compound: bool = False


class Reader:
    """Finds the longest expression from a token on. `name` reads the word at a position."""

    def __init__(self, tokens: Sequence[Token], name: Callable[[int], Name | None]) -> None:
        self.tokens = [*tokens, *[Token("sign", "", " ")] * 2]
        self.name = name

    def relation(self, at: int, inside: bool = False) -> Span | None:
        """`inside` brackets, a hyphen is a minus and a jump may have an empty side."""
        is_arrival = inside and self.tokens[at].text == "->"
        left = Span(r"\emptyset", at) if is_arrival else self._sum(at, inside)
        while left and (sign := self.tokens[left.end].text) in _RELATIONS:
            right = self._sum(left.end + 1, inside)
            if sign == "->" and self.tokens[left.end + 1].text == ")":
                right = Span(r"\emptyset", left.end + 1)
            if right is None:
                break
            left = Span(f"{left.latex} {_RELATIONS[sign]} {right.latex}", right.end, True, True)
        return left

    def _sum(self, at: int, inside: bool) -> Span | None:
        first = self.tokens[at]
        if first.text in _SIGNS:
            is_hyphen = at > 0 and not first.gap and self.tokens[at - 1].kind != "sign"
            if is_hyphen or (left := self._product(at + 1)) is None:
                return None
            left = Span(f"{_SIGNS[first.text]} {left.latex}", left.end, True, True)
        else:
            left = self._product(at)
        while left and (sign := self.tokens[left.end]).text in _SIGNS:
            is_between = inside or (sign.gap and self.tokens[left.end + 1].gap)
            if not is_between or (right := self._product(left.end + 1)) is None:
                break
            left = Span(f"{left.latex} {_SIGNS[sign.text]} {right.latex}", right.end, True, True)
        return left

    def _product(self, at: int) -> Span | None:
        left = self._power(at)
        divided = False
        while left:
            sign = self.tokens[left.end].text
            right = self._power(left.end + 1) if sign in ("*", "/") else self._beside(left)
            if right is None:
                break
            if sign == "/":
                between = _OVER
                divided = True
            elif sign == "*" and (divided or right.latex[0].isdigit()):
                between = r" \cdot "
            else:
                between = _TIMES
            left = Span(left.latex + between + right.latex, right.end, True, True)
        return left

    def _beside(self, left: Span) -> Span | None:
        """A factor with only a space before it. A bracket may instead be an aside."""
        last = self.tokens[left.end - 1]
        token = self.tokens[left.end]
        is_number = last.kind == "number" and not left.latex.endswith("}")
        if not token.gap or token.kind == "number" or not (left.is_mathematics or is_number):
            return None
        if token.text == "[" or (token.text == "(" and is_number):
            return None
        right = self._power(left.end)
        if right is None or not right.is_mathematics:
            return None
        if token.text == "(":
            has_relation = any(t.text in _RELATIONS for t in self.tokens[left.end : right.end])
            return right if right.is_compound and not has_relation else None
        return right

    def _power(self, at: int) -> Span | None:
        base = self._atom(at)
        while base and not (sign := self.tokens[base.end]).gap:
            head = f"{{{base.latex}}}" if re.search(r"(\^|')[^()]*$", base.latex) else base.latex
            if sign.text in ("^", "**") and (script := self._script(base.end + 1)):
                base = Span(f"{head}^{{{script.latex}}}", script.end, True, True)
            elif sign.text in ("'", "!") and base.is_mathematics:
                base = base._replace(latex=head + sign.text, end=base.end + 1)
            elif sign.text == "[" and (below := self._list(base.end)):
                base = Span(f"{{{base.latex}}}_{{{below.latex}}}", below.end, True)
            elif sign.text == "(" and base.is_mathematics and (call := self._list(base.end)):
                base = Span(f"{base.latex}({call.latex})", call.end, True, True)
            else:
                break
        return base

    def _script(self, at: int) -> Span | None:
        if self.tokens[at].text == "(":
            return self._list(at)
        if self.tokens[at].text == "-" and (size := self._atom(at + 1)):
            return size._replace(latex=f"-{size.latex}")
        return self._atom(at)

    def _atom(self, at: int) -> Span | None:
        token, following = self.tokens[at : at + 2]
        if token.kind == "number":
            return _number(token.text, at + 1)
        if token.text in _BRACKETS and (inner := self._list(at)):
            return inner._replace(latex=token.text + inner.latex + _BRACKETS[token.text])
        if token.kind != "word":
            return None
        if following.text == "(" and not following.gap:
            if token.text in _OPERATORS or token.text in _AROUND:
                return self._call(at)
            if re.fullmatch("[A-Za-z]_", token.text) and (index := self._list(at + 1)):
                return Span(f"{token.text}{{{index.latex}}}", index.end, True)
        name = self.name(at)
        return None if name is None else Span(name.latex, at + 1, not name.is_word)

    def _call(self, at: int) -> Span | None:
        function = self.tokens[at].text
        if (inner := self._list(at + 1)) is None:
            return None
        if function in _ROOTS and inner.end - at > _LONGEST_ROOT:
            before = "("
            after = f")^{{{_ROOTS[function]}}}"
        else:
            named = rf"\operatorname{{{function}}}(", ")"
            before, after = _AROUND.get(function, named)
        return Span(before + inner.latex + after, inner.end, True, True)

    def _list(self, at: int) -> Span | None:
        """What stands between the bracket at `at` and its partner."""
        items: list[Span] = []
        end = at
        while not items or self.tokens[end].text == ",":
            if (item := self.relation(end + 1, inside=True)) is None:
                return None
            items.append(item)
            end = item.end
        if self.tokens[end].text != _BRACKETS[self.tokens[at].text]:
            return None
        return Span(
            _COMMA.join(item.latex for item in items),
            end + 1,
            any(item.is_mathematics for item in items),
            any(item.is_compound for item in items),
        )


def _number(text: str, end: int) -> Span:
    unit = r"\mathrm{i}" if text.endswith("i") else ""
    digits, _, exponent = text.removesuffix("i").replace(",", "{,}").partition("e")
    if exponent:
        power = f"10^{{{int(exponent)}}}"
        digits = power if digits == "1" else rf"{digits} \times {power}"
    return Span(digits + unit, end, bool(exponent or unit))
