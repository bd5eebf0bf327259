"""A paper's results, as its author arranges them."""

# ruff: noqa: SLF001  (a result's text is private to this module)

import difflib
import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, overload

from fadeout._errors import InputError, quoted
from fadeout._papers.names import PaperSource, is_a_file, paper_names

_WIDTH = 100


@dataclass(frozen=True)
class ShownResult:
    """`formula` is in the model file's grammar, and `where` has its abbreviations, each after those
    that it uses. `value` is at `parameters`. A table or a matrix has no `formula`."""

    name: str
    ref: str
    formula: str | None
    where: Mapping[str, str]
    parameters: Mapping[str, float]
    value: Any
    verdict: str
    label: str  # the verdict, more finely
    place: str
    meaning: str
    holds: str
    note: str
    is_function: bool  # whether `fadeout_formulas` has a function of this name
    is_main: bool
    latex: str
    _lines: Sequence[str] = field(repr=False)  # as text shows it, with braces around corrections
    _where_lines: Sequence[str] = field(repr=False)

    def _has_number(self, wanted: str) -> bool:
        """Whether it is the paper's equation or table of that number, or in that section."""
        number = re.escape(wanted.strip("()"))
        pattern = rf"\({number}\)|^(Section )?{number}(:|$)|^{number} at "
        return bool(re.search(pattern, self.place, re.IGNORECASE))

    def _head(self) -> str:
        number = self.place.partition(":")[0]
        return ", ".join(dict.fromkeys(filter(None, (self.name, number)))) + f": {self.label}"

    def _brief(self) -> Iterator[str]:
        yield self._head() + (f", for {self.holds}" if self.holds else "")
        if self.formula is None:
            yield textwrap.fill(
                f"{self.meaning}.", _WIDTH, initial_indent="  ", subsequent_indent="  "
            )
        yield from self._marked(self._lines, 2)
        yield from self._marked(self._where_lines, 4)

    def _full(self) -> Iterator[str]:
        yield self._head()
        yield textwrap.fill(f"{self.meaning}.", _WIDTH)
        yield ""
        yield from self._marked(self._lines, 0)
        if self._where_lines:
            yield "where"
        yield from self._marked(self._where_lines, 2)
        yield ""
        yield from (textwrap.fill(text, _WIDTH) for text in self._remarks())

    def _remarks(self) -> Iterator[str]:
        if self.holds:
            yield f"It holds for {self.holds}."
        if self.note:
            yield self.note
        if self.formula is not None and self.value is not None and self.parameters:
            at = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
            yield f"At {at} it is {self.value:.6g}."

    def _marked(self, lines: Sequence[str], indent: int) -> Iterator[str]:
        """Each line without its braces, and under it a mark for what they enclosed."""
        word = "not as in our copy" if self.verdict == "undecided" else "corrected"
        for line in lines:
            parts = re.split("[{}]", " " * indent + line)
            yield "".join(parts)
            if len(parts) > 1:
                under = "".join(" ^"[at % 2] * len(part) for at, part in enumerate(parts))
                yield f"{under.rstrip()} {word}"


@dataclass(frozen=True, repr=False)
class Shown(Sequence[ShownResult]):
    """What `show` returns: a sequence of results that prints as text, and in a notebook as
    mathematics."""

    paper: str
    citation: str
    _results: Sequence[ShownResult]
    _is_overview: bool

    @overload
    def __getitem__(self, at: int) -> ShownResult: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[ShownResult]: ...
    def __getitem__(self, at: int | slice) -> ShownResult | Sequence[ShownResult]:
        return self._results[at]

    def __len__(self) -> int:
        return len(self._results)

    @property
    def latex(self) -> str:
        """A display for each result, with amsmath. A box marks a correction."""
        comments = (" ".join(f"{r._head()}. {r.meaning}. {r.note}".split()) for r in self)
        return "\n\n".join(f"% {c}\n{r.latex}" for c, r in zip(comments, self, strict=True))

    def __str__(self) -> str:
        if not self._is_overview:
            return "\n\n".join("\n".join(result._full()).rstrip() for result in self)
        more = (
            f"`fadeout show {self.paper} NAME` gives one result in full, by its name or its "
            "number. --all lists every result."
        )
        lines = [line for result in self for line in result._brief()]
        return "\n".join(
            [textwrap.fill(self.citation, _WIDTH), "", *lines, "", textwrap.fill(more, _WIDTH)]
        )

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import displays_html

        entries = [(r._head(), f"{r.meaning}.", r.latex, list(r._remarks())) for r in self]
        return displays_html(self.citation, entries)


def show(paper: PaperSource, *results: str | int, all: bool = False, fresh: bool = False) -> Shown:
    """A paper's main results, or `all`, or those asked for by their function's name or the paper's
    own number.

    A bundled paper's are read from what `regenerate` has proved and stored, unless they are wanted
    `fresh`. `paper` may also be a Python file, as for `papers`.

    >>> show("lindholm2007", 21)[0].formula
    'n/gamma + n/R0*(2*R0 + gamma + gamma*(1 - pi)/pi*delta^2)/(2*R0 + gamma)'
    """
    if all and results:
        raise InputError("give names of results or --all, not both")
    data = _data(paper, fresh)
    listed = [ShownResult(*fields.values()) for fields in data["results"]]
    if results:
        chosen = {r.name: r for wanted in results for r in _named(str(wanted), listed, data)}
        return Shown(data["name"], data["citation"], list(chosen.values()), False)
    main = [] if all else [result for result in listed if result.is_main]
    return Shown(data["name"], data["citation"], main or listed, True)


def _data(paper: PaperSource, fresh: bool) -> Mapping[str, Any]:
    if fresh or is_a_file(paper):
        from fadeout._papers.documents.shown import shown_data
        from fadeout._papers.loading import load_papers

        return shown_data(load_papers(paper)[0])
    (name,) = paper_names(paper)
    stored = resources.files("fadeout_formulas").joinpath(f"{name}.json")
    return json.loads(stored.read_bytes()) if stored.is_file() else _data(name, fresh=True)


def _named(
    wanted: str, listed: Sequence[ShownResult], data: Mapping[str, Any]
) -> list[ShownResult]:
    by_name = [result for result in listed if result.name == wanted]
    if matches := by_name or [result for result in listed if result._has_number(wanted)]:
        return matches
    for ref in (wanted, f"({wanted})"):
        if ref in data["ledger"]:
            raise InputError(
                f"{ref} has no formula of its own here. {data['ledger'][ref]}; `fadeout papers "
                f"{data['name']}` has its row"
            )
    names = [result.name for result in listed]
    word = wanted[:200].lower()
    lower = {name.lower(): name for name in names}
    near = [lower[name] for name in difflib.get_close_matches(word, lower, n=4)]
    near = near or [name for name in names if word in name.lower()][:4]
    near = near or [result.name for result in listed if word in result.meaning.lower()][:6]
    hint = f"did you mean {', '.join(map(quoted, near))}?" if near else "--all lists them"
    raise InputError(f"{data['name']} has no result {quoted(wanted)}; {hint}")
