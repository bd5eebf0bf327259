"""Age bands, which data sets spell in many ways: 5-9, 5 to 9, [5,10), (4,9], 75+ or <5."""

import math
import re
from typing import NamedTuple

from fadeout._model.spelling import normalise

_AGE = r"(\d{1,4})"
_UNITS = re.compile(r"^(age[ds]?( group)?|x|y)[ _.:]*|[ _]*(years?|yrs?|yo|y)( old)?(?![a-z])")
_INTERVAL = re.compile(rf"([\[(\]]) ?(?:{_AGE}|-inf) ?[,;] ?(?:{_AGE}|\+?inf|∞) ?([\])\[])")
_RANGE = re.compile(rf"{_AGE} ?(?:-+|_|\.\.|_?to_?|(?P<open>(?:-|to) ?(?:<|under))) ?{_AGE}")
_FROM = re.compile(rf"(?:>=|≥) ?{_AGE}|{_AGE}[ _]?(?:\+|plus|(?:and|or|&) (?:over|above|older|up))")
_ABOVE = re.compile(rf"(?:>|over|above) ?{_AGE}")
_BELOW = re.compile(rf"(?:<|under|below|less than)[ _]?{_AGE}")
_UP_TO = re.compile(rf"(?:<=|≤) ?{_AGE}|{_AGE} (?:and|or|&) (?:under|younger)")


class Band(NamedTuple):
    """Whole years of age, with both ends."""

    first: int
    last: float | None  # None if the label gives the first alone


def band_of(label: str) -> Band | None:
    typed = " ".join(normalise(label).lower().split())
    # R's make.names turns 5-9 into X5.9, and 75+ into X75.
    if mangled := re.fullmatch(rf"x{_AGE}\.{_AGE}?", typed):
        return Band(int(mangled[1]), int(mangled[2]) if mangled[2] else math.inf)
    text = _UNITS.sub("", typed)
    if interval := _INTERVAL.fullmatch(text):
        opening, low, high, closing = interval.groups()
        first = int(low) + (opening != "[") if low else 0
        return Band(first, int(high) - (closing != "]") if high else math.inf)
    if ages := _RANGE.fullmatch(text):
        return Band(int(ages[1]), int(ages[3]) - bool(ages["open"]))
    if age := _FROM.fullmatch(text):
        return Band(int(age[1] or age[2]), math.inf)
    if age := _ABOVE.fullmatch(text):
        return Band(int(age[1]) + 1, math.inf)
    if age := _BELOW.fullmatch(text):
        return Band(0, int(age[1]) - 1)
    if age := _UP_TO.fullmatch(text):
        return Band(0, int(age[1] or age[2]))
    return Band(int(text), None) if re.fullmatch(_AGE, text) else None
