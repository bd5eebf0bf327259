"""A paper: what it prints, and the claims that hold that against a derivation."""

import ast
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fadeout._algebra.evaluate import evaluate
from fadeout._api.model import ModelSource, load
from fadeout._api.record_holder import Holder, chosen
from fadeout._errors import InputError, located, quoted, unknown
from fadeout._export.notation.symbols import name_latex
from fadeout._papers.authors_forms import AuthorsForm, checked_form, require_marks
from fadeout._papers.contents import Chapter, Contents, Result
from fadeout._papers.notation import (
    adopted,
    adopted_symbol,
    adopted_values,
    checked_name,
    leaves,
    notation_of,
    require_text,
    require_values,
)
from fadeout._papers.quantities import Quantities, Subject
from fadeout._papers.rows import (
    Cases,
    Cause,
    Claim,
    Digits,
    Entry,
    Explanation,
    Forms,
    Row,
    Tendency,
    agrees,
)
from fadeout._papers.section import Section, Symbols, limit_of


class Paper(Holder[Contents]):
    """A paper, or a draft, whose printed results are to be checked.

    `printed` has each result as the page has it, by its reference and in page order. None stands
    for one that cannot be read. Symbols are matched with the model's by name, and are positive;
    `example` has values for those that no model has. `latex` says how to set a name. `routines` is
    a Python file whose functions join the generated ones. `places` says where a reader finds a
    reference that has no number. `summary` has what a user of its results must know.

    >>> import sympy
    >>> N, R0 = sympy.symbols("N R0")
    >>> paper = Paper("draft", "A draft.", {"(1)": N / R0, "(2)": N / R0**2})
    >>> sir = paper.derive("SIR with demography", "sir")
    >>> paper.identity("(1)", "The mean of S", sir["mean_S"])
    >>> paper.identity("(2)", "The covariance", sir["cov_S_I"])
    >>> [(row.verdict, row.derived) for row in paper.ledger]
    [('reproduced', 'N/R0'), ('corrected', '-N/R0')]
    """

    def __init__(
        self,
        name: str,
        citation: str,
        printed: Mapping[str, Any],
        *,
        example: Mapping[Any, Any] | None = None,
        latex: Mapping[str, str] | None = None,
        routines: str | os.PathLike[str] | None = None,
        places: Mapping[str, str] | None = None,
        summary: Sequence[str] = (),
    ) -> None:
        if not isinstance(printed, Mapping) or not all(isinstance(ref, str) for ref in printed):
            raise InputError('`printed` is a dictionary such as {"(1)": N / R0}')
        summary = [summary] if isinstance(summary, str) else list(summary)
        require_text(citation, *summary, *(latex or {}).values(), *(places or {}).values())
        self._record = Contents(
            name=checked_name("paper's", name),
            citation=" ".join(citation.split()),
            printed=dict(printed),
            notation=notation_of(printed, example or {}),
            latex=dict(latex or {}),
            places=dict(places or {}),
            summary=summary,
            routines="" if routines is None else _source(Path(routines)),
        )

    @property
    def ledger(self) -> list[Entry]:
        """A row for each claim, in page order."""
        return self._record.ledger

    def derive(
        self,
        title: str,
        model: ModelSource,
        arguments: Symbols | None = None,
        *,
        equilibrium: int | None = None,
        level: int | None = None,
    ) -> Section:
        """Start a section with a model's table. Its generated functions take `arguments`, which are
        the model's parameters by default.

        >>> Paper("a", "", {}).derive("SIR with demography", "sir")["mean_S"]
        N/R0
        """
        equilibrium = chosen(equilibrium, level)
        require_text(title)
        subject = Subject(load(model), equilibrium)
        chapter = Chapter(title, subject.table)
        self._record.chapters.append(chapter)
        self._record.notation.meet(subject.table)
        names = subject.table.parameters if arguments is None else arguments
        taken = tuple(dict.fromkeys(map(adopted_symbol, names)))
        return Section(self._record, chapter, Quantities(subject, subject.find), taken)

    def identity(
        self,
        ref: str,
        what: str,
        derived: Any,
        remark: str = "",
        *,
        read: Callable[[Any], Any] | None = None,
        at: Mapping[Any, Any] | None = None,
        assuming: str = "",
    ) -> None:
        """The printed form is `derived`: an expression, or a list or matrix of them.

        `read` puts the printed form in the derived one's terms, and `at` moves the given values.
        With `assuming`, the derivation rests on that, so agreement makes an approximation.

        >>> import sympy
        >>> k = sympy.Symbol("k")
        >>> paper = Paper("a", "", {"(1)": k * (k + 1) / 2})
        >>> paper.identity("(1)", "A sum", 1 + 2 + 3, read=lambda form: form.subs(k, 3))
        >>> paper.ledger[0].verdict
        'reproduced'
        """
        point = self._record.notation.point(at)
        self._enter(ref, what, Forms(derived, read, point, assuming=assuming), remark)

    def leading_order(
        self,
        ref: str,
        what: str,
        derived: Any,
        limit: Mapping[Any, Any],
        remark: str = "",
        *,
        along: Mapping[Any, Any] | None = None,
        read: Callable[[Any], Any] | None = None,
        at: Mapping[Any, Any] | None = None,
    ) -> None:
        """The printed form over `derived` tends to 1 as the parameters of `limit` tend to their
        targets, in the order given. `along` first ties parameters to others.

        >>> import sympy
        >>> x = sympy.Symbol("x")
        >>> paper = Paper("a", "", {"(1)": x}, example={x: 2})
        >>> paper.leading_order("(1)", "A large x", x + 1, {x: sympy.oo})
        >>> paper.ledger[0].verdict
        'approximation'
        """
        point = self._record.notation.point(at)
        self._enter(ref, what, Forms(derived, read, point, limit_of(limit, along, point)), remark)

    def rounded(
        self,
        ref: str,
        what: str,
        derived: Any,
        remark: str = "",
        *,
        at: Mapping[Any, Any] | None = None,
        cut: bool = False,
    ) -> None:
        """The printed digits, given as text, are those of `derived` at the values `at`: one number,
        or a table as a list of rows. With `cut` they are truncated, not rounded.

        >>> paper = Paper("a", "", {"Table 1": "0.33 0.66"})
        >>> paper.rounded("Table 1", "Thirds", [[1 / 3, 2 / 3]])
        >>> paper.ledger[0].remark
        '1 of 2 cells differ: (0, 1) is 0.67, not 0.66.'
        """
        point = self._record.notation.point(at)
        forms = list(map(adopted, leaves(derived)))
        require_values(forms, point)
        values = [float(evaluate(form, point)) for form in forms]
        width = len(list(leaves(derived[0]))) if isinstance(derived, list | tuple) else 1
        self._enter(ref, what, Digits(values, width, adopted_values(at), cut), remark)

    def statement(
        self, ref: str, what: str, cases: Iterable[Mapping[Any, Any]], remark: str = ""
    ) -> None:
        """The printed equation or inequality holds in each case, which has a derived value for each
        of its symbols, and may have more to say where it is.

        >>> import sympy
        >>> tau = sympy.Symbol("tau")
        >>> paper = Paper("a", "", {"(1)": tau < 5})
        >>> paper.statement("(1)", "A short time", [{"k": k, tau: 2 * k} for k in (1, 2, 3)])
        >>> paper.ledger[0].counterexample["at"]
        {'k': 3.0, 'tau': 6.0}
        """
        tried = [{str(name): adopted(value) for name, value in case.items()} for case in cases]
        if not tried:
            raise InputError(f"{ref}: a statement needs at least one case")
        self._enter(ref, what, Cases(tried), remark)

    def tendency(
        self, ref: str, what: str, by_size: Mapping[int, float], size: str, remark: str = ""
    ) -> None:
        """The printed number is the limit of the values `by_size`, which close in on it like one
        over the root of the parameter `size`.

        >>> paper = Paper("a", "", {"(1)": 0.5})
        >>> paper.tendency("(1)", "A half", {100: 0.4, 400: 0.45, 1600: 0.475}, "N")
        >>> paper.ledger[0].limit
        'N -> oo'
        """
        if len(by_size) < 2:
            raise InputError(f"{ref}: a tendency needs values at two sizes or more")
        self._enter(ref, what, Tendency(dict(sorted(by_size.items())), str(size)), remark)

    def explain(
        self,
        ref: str,
        cause: str,
        remark: str,
        *,
        consequence: str,
        follows_from: str | None = None,
        mended: Any = None,
    ) -> None:
        """Say why a row disagrees, and whether a conclusion changes.

        `cause` is slip, error, notation, scan or refuted conjecture; scan makes the row undecided.
        A row that agrees only as it is `read` may have the cause notation. `follows_from` is the
        row whose fault it inherits. `mended` is the printed form after the fix that `remark`
        describes, and must agree.

        >>> paper = Paper("a", "", {"(1)": 3})
        >>> paper.identity("(1)", "A sum", 4 + 4)
        >>> paper.explain("(1)", "scan", "The 8 is faint.", consequence="None.", mended=8)
        >>> paper.ledger[0].verdict
        'undecided'
        """
        rows = self._record.rows
        with located(ref):
            require_text(remark, consequence)
            if ref not in rows:
                raise InputError("make the claim before explaining it")
            if cause not in list(Cause):
                raise unknown("cause", cause, Cause)
            if rows[ref].agrees and cause != Cause.NOTATION:
                raise InputError("it agrees with the derivation, so there is nothing to explain")
            explained = [other for other, row in rows.items() if row.explanation and other != ref]
            if follows_from is not None and follows_from not in explained:
                raise InputError(f"it follows from {follows_from}, which must be explained first")
            if mended is not None and not agrees(rows[ref].claim.judge(mended)):
                raise InputError("the mended form disagrees with the derivation too")
        explanation = Explanation(Cause(cause), remark, consequence, follows_from, mended)
        rows[ref] = replace(rows[ref], explanation=explanation)

    def authors_form(
        self,
        name: str,
        ref: str | Sequence[str],
        text: str | Sequence[Sequence[str]],
        where: Mapping[str, str] | None = None,
        *,
        holds: str = "",
        regime: str = "",
        main: bool = False,
        simplified: bool = False,
        derived: Any = None,
        latex: str = "",
        meaning: str = "",
        at: Mapping[Any, Any] | None = None,
    ) -> None:
        """Show the result `name` as `text`, which is refused unless it is equal to the derived one.

        `text` is in the model file's grammar, with braces around each correction, and `where` has
        abbreviations for it. `ref` is its row, or a list with those of its abbreviations after it.
        For a display, `text` is a list of rows. `holds` has comparisons that say where it does;
        forms that have a `regime` are set as a table. `fadeout show` starts with those that are
        `main`. A form that is `simplified` goes beyond the paper's. What is no result needs its
        `derived` expression, and a left side in `latex`.

        >>> import sympy
        >>> N, R0 = sympy.symbols("N R0")
        >>> paper = Paper("a", "", {"(1)": N - N / R0}, example={R0: 2})
        >>> rest = paper.derive("", "closed_sis").given({"beta": R0, "gamma": 1})
        >>> paper.identity("(1)", "The mean", rest.result("mean", "m", "mean_I"))
        >>> paper.authors_form("mean", "(1)", "N*(1 - s)", {"s": "1/R0"}, holds="R0 > 1")
        """
        contents = self._record
        refs = [ref] if isinstance(ref, str) else list(ref)
        cells = [[text]] if isinstance(text, str) else [list(row) for row in text]
        with located(f"the author's form of {quoted(name)}"):
            require_text(
                *leaves([cells, refs]), *(where or {}).values(), holds, regime, latex, meaning
            )
            for missing in (ref for ref in refs or [""] if ref not in contents.rows):
                raise unknown("claim", missing, contents.rows)
            items = {item.name: item for item in contents.items}
            if name in contents.forms or (derived is not None and name in items):
                raise InputError("that name is taken")
            if derived is None and name not in items:
                raise unknown("result", name, items)
            cited = items[name].provenance.ref if name in items else ""
            if cited in contents.rows and cited not in refs:
                raise InputError(f"the result is compared with {cited}, and not with {refs[0]}")
            point = contents.notation.point()
            left = name_latex(checked_name("result's", name))
            if isinstance(item := items.get(name), Result):
                derived = item.formula
                left = item.formula.latex or left
                point |= item.formula.domain.point
            elif item:
                left, derived = next(iter(item.sides.items()))
            meaning = meaning or (item.meaning if item else contents.rows[refs[0]].what)
            form = AuthorsForm(
                name,
                latex or left,
                meaning,
                cells,
                where or {},
                refs,
                holds,
                regime,
                main,
                simplified,
            )
            form = checked_form(form, derived, point | adopted_values(at))
            require_marks(form, [contents.rows[ref] for ref in refs])
        contents.forms[name] = form

    def recomputed(self, ref: str, caption: str) -> None:
        """Show our digits for a table that `rounded` has checked, with those that differ marked.

        >>> paper = Paper("a", "", {"Table 1": "0.33 0.66"})
        >>> paper.rounded("Table 1", "Thirds", [[1 / 3, 2 / 3]])
        >>> paper.recomputed("Table 1", "One third, and two")
        """
        require_text(ref, caption)
        row = self._record.rows.get(ref)
        if row is None or not isinstance(row.claim, Digits) or len(row.claim.values) < 2:
            raise InputError(f"{ref}: check the table with `rounded` first")
        self._record.tables[ref] = caption

    def definition(self, ref: str, what: str) -> None:
        """List what cannot be right or wrong. It is not counted.

        >>> paper = Paper("a", "", {})
        >>> paper.definition("(14)", "the coefficient of variation")
        >>> paper.ledger
        []
        """
        self._record.definitions[ref] = what

    def not_checked(self, ref: str, why: str) -> None:
        """List a result that was passed over. It is not counted.

        >>> Paper("a", "", {}).not_checked("(A.2)", "a step in the proof of (7)")
        """
        self._record.passed_over[ref] = why

    def _enter(self, ref: str, what: str, claim: Claim, remark: str) -> None:
        printed = self._record.printed
        if ref not in printed:
            raise unknown("printed result", ref, printed)
        with located(ref):
            require_text(what, remark)
            if ref in self._record.rows:
                raise InputError("it has a claim already; give each part a reference of its own")
            self._record.rows[ref] = Row(ref, what, claim, claim.judge(printed[ref]), remark)


def _source(routines: Path) -> str:
    source = routines.read_text(encoding="utf-8")
    ast.parse(source, str(routines.resolve()))  # so that a mistake shows now, with its line
    return source
