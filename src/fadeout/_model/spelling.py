"""One spelling for text that people type or paste in several."""

import re
import unicodedata

from fadeout._errors import InputError, quoted

NAME = r"[^\W\d_]\w*"
MAX_NAME_LENGTH = 100

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("×·⋅∗∙", "*")
    | dict.fromkeys("÷∕", "/")
    | dict.fromkeys("→⟶⇒⟹↦➔➝➞⇾", "->")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u00ad", "")
)
_SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def normalise(text: str) -> str:
    """`text` with plain operators, and letters in the form that Python gives identifiers."""
    # Left to NFKC, a squared S would become the name S2.
    text = _SUPERSCRIPT.sub(lambda power: f"^({power[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip()


def checked_name(text: object) -> str:
    """The normal spelling of a declared name."""
    name = normalise(text) if isinstance(text, str) else ""
    if not (re.fullmatch(NAME, name) and name.isidentifier()):
        raise InputError(
            f"{quoted(text)} is not a name: start with a letter, then use letters, digits or _"
        )
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"the name {quoted(name)} is over {MAX_NAME_LENGTH} characters long")
    return name


def label_of(text: str) -> str:
    """A group's label as it stands in names: 0-4 is 0_4, and 65+ is 65."""
    return re.sub(r"[\W_]+", "_", normalise(text)).strip("_")


def without_brackets(text: str) -> str:
    """`text` in its normal spelling, with C[1, 2] as C_1_2."""
    entry = r"\[\s*(\w+(?:\s*,\s*\w+)*)\s*\]"
    return re.sub(entry, lambda match: "_" + re.sub(r"\s*,\s*", "_", match[1]), normalise(text))
