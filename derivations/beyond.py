"""Results that go further than the papers: the next terms of the moments."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from fadeout import Section


def _terms(states: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """Each moment's name, symbol and meaning."""
    for X in states:
        yield f"mean_{X}", rf"\mu_{X}", f"mean of {X}"
    for X in states:
        yield f"var_{X}", rf"\sigma^2_{X}", f"variance of {X}"
    for X, Y in combinations(states, 2):
        yield f"cov_{X}_{Y}", rf"\sigma_{{{X}{Y}}}", f"covariance of {X} and {Y}"


def add_corrections(section: Section, kind: str) -> None:
    """What order 2 adds to each moment, and the third cumulants. `kind` starts their names."""
    for name, latex, meaning in _terms(section.model.states):
        meaning = f"Beyond the paper: the next term of the {meaning}, to add to the leading one"
        section.result(f"{kind}_{name}_correction", rf"\Delta{latex}", f"term2_{name}", meaning)
    for X in section.model.states:
        meaning = f"Beyond the paper: the third cumulant of {X}"
        section.result(f"{kind}_cum3_{X}", rf"\kappa_{{3,{X}}}", f"cum3_{X}", meaning)
