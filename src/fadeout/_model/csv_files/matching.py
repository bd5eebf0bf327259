"""Matching the labels of a CSV file with those of a model's indices."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fadeout._errors import InputError, quoted
from fadeout._model.csv_files.age_bands import Band, band_of
from fadeout._model.reading.labels import Index
from fadeout._model.spelling import label_of

_SHOWN = 200  # characters of a list of labels


class Match(NamedTuple):
    places: list[int]  # of each of an index's labels, in the file; empty if no index has them
    doubt: str | None = None


def match_of(labels: Sequence[str], indices: Sequence[Index]) -> Match:
    """How the labels along one side of a table, as they were typed, fit the indices."""
    if len(labels) < 2 or are_row_numbers(labels):
        return Match([])
    alike = [index for index in indices if len(index.labels) == len(labels)]
    for index in alike:
        if places := places_of(index.labels, labels):
            return Match(places)
    matches = [match for index in alike if (match := _by_age(labels, index)).places]
    if matches and not _are_automatic(labels):
        return min(matches, key=lambda match: match.doubt is not None)
    for index in alike:
        _refuse_misplaced(labels, index)
    if _are_automatic(labels):
        return Match([])
    typed = next((index.typed for index in alike if index.typed), None)
    advice = f"they should be {_listed(typed)}" if typed else "give them to an index to be sure"
    doubt = f"the labels {_listed(labels)} match no index, so they are taken in the file's order"
    return Match([], f"{doubt}; {advice}")


def places_of(wanted: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Where each of `wanted` is among `labels`; empty unless the two have the same labels."""
    places = {_plain(label): at for at, label in enumerate(labels)}
    if len(places) < len(labels) or sorted(places) != sorted(map(_plain, wanted)):
        return []
    return [places[_plain(label)] for label in wanted]


def are_row_numbers(labels: Sequence[str]) -> bool:
    """As R and pandas write them. They say nothing about the order."""
    return any(list(labels) == [str(at + first) for at in range(len(labels))] for first in (0, 1))


def _are_automatic(labels: Sequence[str]) -> bool:
    """Whether they are such as V1, V2, ..., which programs give to columns without names."""
    numbered = [re.fullmatch(r"(?i)(?:V|X|Var|Col|Column) ?(\d+)", label) for label in labels]
    return are_row_numbers([match[1] if match else "" for match in numbered])


def _plain(label: str) -> str:
    return label_of(label).lower()


def _listed(labels: Sequence[str]) -> str:
    return quoted(", ".join(labels), _SHOWN)


def _bands(labels: Sequence[str]) -> list[Band]:
    """Empty unless every label is a band, each from another age."""
    bands = [band for band in map(band_of, labels) if band]
    return bands if len({band.first for band in bands}) == len(labels) else []


def _by_age(labels: Sequence[str], index: Index) -> Match:
    """Bands are paired by their first ages."""
    bands = _bands(labels)
    wanted = _bands(index.typed)
    places = {band.first: at for at, band in enumerate(bands)}
    if not wanted or places.keys() != {band.first for band in wanted}:
        return Match([])
    order = [places[band.first] for band in wanted]
    for at, band, label in zip(order, wanted, index.typed, strict=True):
        if not _end_alike(bands[at], band, set(places)):
            doubt = f"{quoted(labels[at])} is taken for {quoted(label)}, which ends at another age"
            return Match(order, doubt)
    return Match(order)


def _end_alike(one: Band, other: Band, firsts: set[int]) -> bool:
    """5-10 ends as 5-9 does if the next band starts at 10."""
    if one.last is None or other.last is None or one.last == other.last:
        return True
    return abs(one.last - other.last) == 1 and max(one.last, other.last) in firsts


def _refuse_misplaced(labels: Sequence[str], index: Index) -> None:
    """Labels that match only in part cannot be put in order, so they must be in it."""
    names = {_plain(label): at for at, label in enumerate(index.labels)}
    bands = {band_of(label): at for at, label in enumerate(index.typed)}
    expected = index.typed or index.labels
    for at, label in enumerate(labels):
        band = band_of(label)
        place = at if _plain(label).isdecimal() else names.get(_plain(label), at)
        if band and band.last is not None:
            place = bands.get(band, place)
        if place != at:
            raise InputError(
                f"{quoted(label)} stands in the place of {quoted(expected[at])}, and the other "
                f"labels do not all match; they should be {_listed(expected)}"
            )
