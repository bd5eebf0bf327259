"""The kinds of claim, and the row of the ledger that each becomes."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.text import as_text
from fadeout._errors import InputError, quoted
from fadeout._papers import claims
from fadeout._papers.claims import Finding
from fadeout._papers.notation import Values, adopted, leaves, require_values
from fadeout._theory.formulas.limit import Limit


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    APPROXIMATION = "approximation"
    CORRECTED = "corrected"
    UNDECIDED = "undecided"


class Label(StrEnum):
    """What readers are shown. Each refines one verdict."""

    REPRODUCED = "reproduced"
    ASYMPTOTIC = "asymptotically exact"
    RELETTERED = "right in other notation"
    CONDITIONAL = "right under an assumption"
    APPROXIMATION = "approximation"
    IN_PART = "holds in part"
    CORRECTED = "corrected"
    UNDECIDED = "undecided"


class Cause(StrEnum):
    SLIP = "slip"
    ERROR = "error"
    NOTATION = "notation"
    SCAN = "scan"
    CONJECTURE = "refuted conjecture"


class Relation(StrEnum):
    IDENTITY = "identity"
    LEADING_ORDER = "leading order"
    ROUNDED = "rounded number"
    STATEMENT = "statement"


class Entry(NamedTuple):
    """One row of the ledger. The verdict is reproduced, approximation, corrected or undecided."""

    paper: str
    ref: str
    verdict: str
    what: str
    relation: str
    printed: str
    derived: str
    counterexample: Mapping[str, Any] | None
    limit: str | None
    remark: str
    cause: str | None = None
    follows_from: str | None = None
    consequence: str | None = None
    place: str = ""  # where a reader finds it in the paper
    label: str = ""  # the verdict, more finely


class Judged(NamedTuple):
    """A finding, with both sides as text and anything more that the comparison showed."""

    finding: Finding
    printed: str
    derived: str
    detail: str = ""


@dataclass(frozen=True)
class Forms:
    """The printed form is the derived one, or with a limit its leading order."""

    derived: Any
    read: Callable[[Any], Any] | None
    point: Values
    limit: Limit | None = None
    assuming: str = ""

    @property
    def relation(self) -> Relation:
        return Relation.LEADING_ORDER if self.limit else Relation.IDENTITY

    def judge(self, printed: Any) -> Judged:
        derived = [adopted(leaf) for leaf in leaves(self.derived)]
        if printed is None:
            unread = Finding(Verdict.UNDECIDED)
            return Judged(unread, "not legible", claims.shown(derived, None, self.point))
        said = [adopted(leaf) for leaf in leaves(self.read(printed) if self.read else printed)]
        if len(said) != len(derived) or not said:
            raise InputError(f"{len(said)} entries are printed and {len(derived)} derived")
        require_values([*said, *derived], self.point)
        finding = self._finding(said, derived)
        if (there := finding.counterexample) and math.isnan(there["printed"] + there["derived"]):
            at = ", ".join(f"{name} = {value:.6g}" for name, value in there["at"].items())
            raise InputError(f"one side has no real value at {at}; choose other values with `at`")
        text = _as_printed(printed if self.read or finding.entry is None else said[finding.entry])
        return Judged(finding, text, claims.shown(derived, finding.entry, self.point))

    def _finding(self, said: list[sympy.Expr], derived: list[sympy.Expr]) -> Finding:
        # The values of an unknown function, such as the probabilities p(s, i), are unrelated
        # unknowns.
        calls = sorted({c for form in (*said, *derived) for c in form.atoms(AppliedUndef)}, key=str)
        names = {call: sympy.Symbol(str(call), positive=True) for call in calls}
        point = self.point | {x: sympy.Rational(1, k) for k, x in enumerate(names.values(), 2)}
        said, derived = ([form.xreplace(names) for form in side] for side in (said, derived))
        if self.limit:
            return claims.judge_leading_order(said, derived, self.limit, point)
        finding = claims.judge_identity(said, derived, point, everywhere=not self.assuming)
        if self.assuming and finding.verdict == Verdict.REPRODUCED:
            return Finding(Verdict.APPROXIMATION, limit=self.assuming)
        return finding


@dataclass(frozen=True)
class Digits:
    """The printed digits are those of the derived numbers: one, or a table with rows of `width`."""

    values: Sequence[float]
    width: int
    at: Values
    cut: bool
    relation: ClassVar[Relation] = Relation.ROUNDED

    def judge(self, printed: Any) -> Judged:
        cells = _cells(printed, len(self.values))
        wrong = claims.wrong_digits(cells, self.values, self.cut)
        if len(cells) == 1:
            example = claims.counterexample(self.at, float(cells[0]), self.values[0])
            return Judged(
                example if wrong else claims.REPRODUCED, cells[0], f"{self.values[0]:.6g}"
            )
        places = (max(0, -int(Decimal(cell).as_tuple().exponent)) for cell in cells)
        ours = [f"{value:.{digits}f}" for value, digits in zip(self.values, places, strict=True)]
        if not wrong:
            return Judged(claims.REPRODUCED, " ".join(cells), " ".join(ours))
        row, column = divmod(wrong[0], self.width)
        place = {"row": row, "column": column}
        example = claims.counterexample(place, float(cells[wrong[0]]), self.values[wrong[0]])
        detail = f"{len(wrong)} of {len(cells)} cells differ"
        if len(wrong) < 5:
            listed = (f"{divmod(k, self.width)} is {ours[k]}, not {cells[k]}" for k in wrong)
            detail += f": {'; '.join(listed)}"
        return Judged(example, " ".join(cells), " ".join(ours), f"{detail}.")


@dataclass(frozen=True)
class Cases:
    """The printed equation or inequality holds in each case, which has values by name."""

    cases: Sequence[Mapping[str, sympy.Expr]]
    relation: ClassVar[Relation] = Relation.STATEMENT

    def judge(self, printed: Any) -> Judged:
        if not isinstance(printed, sympy.Rel):
            raise InputError(
                f"a statement is an equation or inequality such as x < y, not {quoted(printed)}; "
                "SymPy decides x > 0 at once if x is declared positive"
            )
        text = f"{as_text(printed.lhs)} {printed.rel_op} {as_text(printed.rhs)}"
        for case in self.cases:
            for name in sorted({s.name for s in printed.free_symbols} - case.keys()):
                raise InputError(f"a case has no value for {name}")
            there = {s: case[s.name] for s in printed.free_symbols}
            if not printed.xreplace(there):
                # The paper prints no number here, so none is put down to it.
                at = {name: float(value) for name, value in case.items()}
                evidence = {"at": at, "printed": None, "derived": float(printed.lhs.subs(there))}
                return Judged(Finding(Verdict.CORRECTED, evidence), text, "fails")
        return Judged(claims.REPRODUCED, text, f"holds in all {len(self.cases)} cases tried")


@dataclass(frozen=True)
class Tendency:
    """The printed number is the limit of the values in growing populations."""

    by_size: Mapping[int, float]
    size: str
    relation: ClassVar[Relation] = Relation.LEADING_ORDER

    def judge(self, printed: Any) -> Judged:
        number = float(evaluate(adopted(printed), {}))
        values = ", ".join(f"{v:.2f} at {self.size} = {n}" for n, v in self.by_size.items())
        finding = claims.judge_tendency(number, self.by_size, self.size)
        return Judged(finding, f"{number:g}", values, f"It is {values}.")


Claim = Forms | Digits | Cases | Tendency


class Explanation(NamedTuple):
    """Why a row disagrees, and whether a conclusion changes."""

    cause: Cause
    remark: str
    consequence: str
    follows_from: str | None
    mended: Any


@dataclass(frozen=True)
class Row:
    ref: str
    what: str
    claim: Claim
    judged: Judged
    remark: str
    explanation: Explanation | None = None

    @property
    def agrees(self) -> bool:
        return agrees(self.judged)

    def entry(self, paper: str) -> Entry:
        finding = self.judged.finding
        why = self.explanation
        if why and why.cause is Cause.SCAN:
            # What our copy says is then no evidence against the paper.
            finding = Finding(Verdict.UNDECIDED)
        remarks = (self.judged.detail, self.remark, why.remark if why else "")
        return Entry(
            paper=paper,
            ref=self.ref,
            verdict=str(finding.verdict),
            what=self.what,
            relation=self.claim.relation.value,
            printed=self.judged.printed,
            derived=self.judged.derived,
            counterexample=finding.counterexample,
            limit=finding.limit,
            remark=" ".join(filter(None, remarks)),
            cause=why.cause.value if why else None,
            follows_from=why.follows_from if why else None,
            consequence=why.consequence if why else None,
            label=str(self._label(finding.verdict)),
        )

    def _label(self, verdict: str) -> str:
        cause = self.explanation.cause if self.explanation else None
        if verdict == Verdict.APPROXIMATION and isinstance(self.claim, Forms):
            return Label.ASYMPTOTIC if self.claim.limit else Label.CONDITIONAL
        if verdict == Verdict.REPRODUCED and cause is Cause.NOTATION:
            return Label.RELETTERED
        return Label.IN_PART if cause is Cause.CONJECTURE else Label(verdict)


def agrees(judged: Judged) -> bool:
    return judged.finding.verdict in (Verdict.REPRODUCED, Verdict.APPROXIMATION)


def _as_printed(printed: Any) -> str:
    """The transcription as text, not simplified. A function's is its docstring."""
    if inspect.isfunction(printed):
        return " ".join((inspect.getdoc(printed) or printed.__name__).split())
    number = {sympy.pi: sympy.Symbol("π")}  # a model may have a pi of its own
    texts = [as_text(adopted(leaf), number) for leaf in leaves(printed)]
    return texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"


def _cells(printed: Any, count: int) -> list[str]:
    try:
        cells = printed.split()
        finite = all(Decimal(cell).is_finite() for cell in cells)
    except (AttributeError, InvalidOperation):
        finite = False
    if not finite:
        raise InputError('rounded numbers are transcribed as text, such as "0.250", to keep digits')
    if len(cells) != count:
        raise InputError(f"{len(cells)} numbers are printed and {count} derived")
    return list(cells)
