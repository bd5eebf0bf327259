"""Names and text for LaTeX. Whatever a user wrote stays a name or stays text."""

import re
import unicodedata

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_GREEK = {name: rf"\{name}" for name in f"{_LOWER} tau upsilon phi chi psi omega {_UPPER}".split()}
_GREEK["eps"] = r"\varepsilon"

_SPECIAL = {c: rf"\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "[": "{[}",
    "]": "{]}",
    "-": "-{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "±": r"$\pm$",
    "→": r"$\to$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=.\"rHvc",
        strict=True,
    )
)


def _greek(character: str) -> str | None:
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not match:
        return None
    name = match[2].lower().replace("lamda", "lambda")
    return _GREEK.get(name if match[1] == "SMALL" else name.title())


def is_letter(word: str) -> bool:
    """Whether this is one Latin or Greek letter, which may be spelt out."""
    if len(word) != 1:
        return word in _GREEK
    return word.isalpha() and (word.isascii() or _greek(word) is not None)


def escaped(text: str) -> str:
    """`text` as pdfLaTeX prints it literally. A character that it lacks shows its code point."""
    return "".join(map(_character, unicodedata.normalize("NFKC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    greek = _greek(character)
    return f"${greek}$" if greek else f"{{[}}U+{ord(character):04X}{{]}}"


def name_latex(name: str, unicode: bool = False) -> str:
    """beta1 is beta with the subscript 1, and I_star is I with a hat.

    With `unicode`, letters outside ASCII are left for a browser to draw.
    """
    if match := re.fullmatch(r"(.+)_star(_*)", name):
        head, below = _split(match[1], unicode)
        return rf"\hat{{{head}}}{below}" + "'" * len(match[2])
    return "".join(_split(name, unicode))


def _split(name: str, unicode: bool) -> tuple[str, str]:
    head, *below = name.split("_")
    stem = head.rstrip("0123456789")
    if stem != head:
        below = [head[len(stem) :], *below]
    words = ",".join(_word(word, unicode, "mathrm") or r"\cdot" for word in below)
    return _word(stem, unicode, "mathit"), f"_{{{words}}}" if below else ""


def _word(word: str, unicode: bool, font: str) -> str:
    if word in _GREEK:
        return _GREEK[word]
    if len(word) == 1 and (greek := _greek(word)):
        return greek
    if not word.isascii():
        return rf"\text{{{word if unicode else escaped(word)}}}"
    return word if len(word) <= 1 or word.isdigit() else rf"\{font}{{{word}}}"
