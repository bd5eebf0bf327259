"""What a paper holds once it has been reproduced."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import sympy

from fadeout._model.table import Table
from fadeout._papers.authors_forms import AuthorsForm
from fadeout._papers.notation import Notation
from fadeout._papers.rows import Entry, Row
from fadeout._theory.formulas.formula import Formula


def findable(text: str) -> str:
    """`text` with the word Section before a bare number of one, as in "pi in 5"."""
    return re.sub(r"\b(in|end of) (\d+(\.\d+)?)(?=,|$)", r"\1 Section \2", text)


def place_of(ref: str) -> str:
    """The section first: "pi in 5" is "Section 5: pi"."""
    return findable(re.sub(r"^(.+) in (\d+(?:\.\d+)?)(,.*)?$", r"Section \2: \1\3", ref))


class Origin(StrEnum):
    DERIVED = "derived"
    TRANSCRIBED = "transcribed"
    ASSUMED = "assumed"


class Provenance(NamedTuple):
    origin: Origin
    ref: str  # where the paper has it, if it does

    def __str__(self) -> str:
        if self.origin is Origin.TRANSCRIBED:
            return f"Transcribed from {findable(self.ref)} of the paper, and not derived."
        if self.origin is Origin.ASSUMED:
            return (
                f"An assumed form, after {findable(self.ref)} of the paper: only what goes into it "
                "is derived from the transition table."
            )
        if self.ref:
            return f"Derived from the transition table; compare {findable(self.ref)} of the paper."
        return "Derived from the transition table."


@dataclass(frozen=True)
class Result:
    """A formula that becomes a function and a macro."""

    formula: Formula
    arguments: tuple[sympy.Symbol, ...]
    positional: tuple[sympy.Symbol, ...]
    is_asymptotic: bool
    provenance: Provenance

    @property
    def name(self) -> str:
        return self.formula.name

    @property
    def meaning(self) -> str:
        return self.formula.meaning


@dataclass(frozen=True)
class Display:
    """Equations that become a macro alone: from left sides in LaTeX to expressions or matrices."""

    name: str
    meaning: str
    sides: Mapping[str, sympy.Expr | sympy.Matrix]
    point: Mapping[sympy.Symbol, Any]
    provenance: Provenance


@dataclass
class Chapter:
    title: str
    model: Table | None
    items: list[Result | Display] = field(default_factory=list)


@dataclass
class Contents:
    name: str
    citation: str
    printed: Mapping[str, Any]
    notation: Notation
    latex: Mapping[str, str]
    places: Mapping[str, str]
    routines: str
    summary: Sequence[str] = ()
    forms: dict[str, AuthorsForm] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)  # the caption for each recomputed one
    chapters: list[Chapter] = field(default_factory=list)
    rows: dict[str, Row] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    passed_over: dict[str, str] = field(default_factory=dict)

    @property
    def items(self) -> list[Result | Display]:
        return [item for chapter in self.chapters for item in chapter.items]

    @property
    def results(self) -> list[Result]:
        return [item for item in self.items if isinstance(item, Result)]

    @property
    def ledger(self) -> list[Entry]:
        entries = (self.rows[ref].entry(self.name) for ref in self.printed if ref in self.rows)
        return [e._replace(place=self.places.get(e.ref) or place_of(e.ref)) for e in entries]

    @property
    def unchecked(self) -> dict[str, str]:
        """What was passed over on purpose, and what is transcribed but has no claim."""
        settled = {*self.rows, *self.definitions, *self.passed_over}
        forgotten = (ref for ref in self.printed if ref not in settled)
        return self.passed_over | dict.fromkeys(forgotten, "it is compared with nothing")
