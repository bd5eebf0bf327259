"""A model's indices. They count places from 1, which must not be mistaken for labels."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fadeout._errors import InputError, quoted
from fadeout._model.reading.subscripts import COMPARISONS, Whole
from fadeout._model.spelling import label_of
from fadeout._model.syntax import NUMBER


class Index(NamedTuple):
    labels: tuple[str, ...]  # as they stand in names
    parameter: str | None = None  # that gives its count
    typed: tuple[str, ...] = ()  # the labels in the file, if it has any

    @property
    def is_numbered(self) -> bool:
        """Whether a label is a number, and not that of its place."""
        pairs = enumerate(self.typed, 1)
        return any(re.fullmatch(f"-?{NUMBER}", label) and label != str(at) for at, label in pairs)


def labelled(given: Sequence[object], others: Mapping[str, Index]) -> Index:
    typed = tuple(str(label).strip() for label in given)
    labels = tuple(map(label_of, typed))
    if not labels or not all(labels) or len(set(labels)) < len(labels):
        raise InputError("its labels must differ in their letters and digits")
    for name, other in others.items():
        places = {label: at for at, label in enumerate(other.labels) if other.typed}
        for at, label in enumerate(labels):
            if places.get(label, at) != at:
                raise InputError(
                    f"{quoted(typed[at])} is its label {at + 1}, and label {places[label] + 1} of "
                    f"{name}; a label has one place. For some of {name}'s values, use {name} with "
                    "a condition (where). For other groups, rename the label"
                )
    return Index(labels, None, typed)


def require_places(test: Whole, indices: Mapping[str, Index]) -> None:
    """Refuse a comparison with a number that may be meant as a label, such as age >= 20."""
    tokens = test.tokens
    for left, sign, right in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if sign not in COMPARISONS:
            continue
        for name, other in ((left, right), (right, left)):
            if not (index := indices.get(name)) or not index.typed:
                continue
            is_label = other in indices or other[0] in "'\"" or other in index.labels
            is_beyond = other.isdecimal() and not 1 <= int(other) <= len(index.labels)
            if is_beyond or (index.is_numbered and (other.isdecimal() or not is_label)):
                raise InputError(
                    f"{name} counts its labels from 1 to {len(index.labels)}, so it is unclear "
                    f"what {quoted(other)} means; put a label in quotes, as in {name} {sign} "
                    f"'{index.typed[-1]}'"
                )


def require_value(name: str, index: Index) -> None:
    if index.is_numbered:
        raise InputError(
            f"{name} would stand for its place, from 1, and not for its label; put the numbers in "
            f"an array parameter, as in x[{name}]"
        )


def require_member(
    family: str, subscript: Whole, label: str, declared: str, indices: Mapping[str, Index]
) -> None:
    """`subscript` stands for `label`, and leads to the member of `family` with the label
    `declared`."""
    own = [index for index in indices.values() if index.typed and declared in index.labels]
    if label == declared or not own:
        return
    if subscript.tokens == (label,) and label.isdecimal():
        if any(label in index.labels for index in own):
            raise InputError(
                f"{family} has the label {declared} in place {label}, and the label {label} "
                f"elsewhere; put the label in quotes, as in '{label}'"
            )
    elif not label.isdecimal() and not any(label in index.labels for index in own):
        raise InputError(
            f"{family} has no label {label}; its labels are {', '.join(own[0].labels)}"
        )
