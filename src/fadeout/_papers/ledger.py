"""The ledger: each printed result beside the derived one."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from fadeout._papers.paper import Entry, paper_names, reproduced

VERDICTS = ("reproduced", "approximation", "corrected")
_SHORT = 110  # characters of a formula that is shown in a table


def papers(paper: str | None = None) -> list[Entry]:
    """A verdict for each printed result of one paper, or of all.

    >>> [entry.verdict for entry in papers("lindholm2007") if entry.ref in ("(12)", "(13)")]
    ['reproduced', 'corrected']
    """
    return [entry for name in paper_names(paper) for entry in reproduced(name).ledger]


def evidence(entry: Entry, code: str = "") -> str:
    """Why the verdict is what it is. `code` is the mark that goes round a formula."""
    sentences = [entry.remark]
    if entry.limit:
        lead = "As" if entry.relation == "leading order" else "It assumes that"
        sentences.insert(0, f"{lead} {entry.limit.replace('**', '^')}.")
    if found := entry.counterexample:
        at = ", ".join(f"{name} = {value:.6g}" for name, value in found["at"].items())
        printed, derived = (f"{found[side]:.5g}" for side in ("printed", "derived"))
        if (
            entry.relation == "identity"
            and any(map(str.isalpha, entry.derived))
            and len(entry.derived) <= _SHORT
        ):
            sentences.append(f"Derived: {code}{entry.derived.replace('**', '^')}{code}.")
        sentences.append(
            f"{f'At {at}, our' if at else 'Our'} copy gives {printed} and the derivation {derived}."
        )
    return " ".join(filter(None, sentences))


def tally(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)


def ledger_text(entries: Sequence[Entry]) -> str:
    blocks = []
    for name, group in groupby(entries, lambda entry: entry.paper):
        own = list(group)
        width = max(len(entry.ref) for entry in own)
        lines = [textwrap.fill(f"{name}: {reproduced(name).citation}", 100), tally(own), ""]
        for entry in own:
            verdict = entry.verdict.upper() if entry.counterexample else entry.verdict
            head = f"  {entry.ref:<{width}}  {verdict:<13}  "
            text = f"{entry.what}. {evidence(entry)}"
            lines.append(
                textwrap.fill(text, 100, initial_indent=head, subsequent_indent=" " * len(head))
            )
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def ledger_markdown() -> str:
    lines = [
        "# The papers' ledger",
        "",
        "Written by `fadeout regenerate`; do not edit. Each verdict is computed by comparing "
        "the result",
        "as printed in our copy with one derived from the paper's transition table. Our copies are",
        "scans, so a slip may be the scanner's. [Adding a paper](adding-a-paper.md) explains the",
        "verdicts, and `fadeout papers --json` has both forms in full.",
    ]
    for name in paper_names():
        paper = reproduced(name)
        lines += ["", f"## {name}", "", paper.citation, "", f"{tally(paper.ledger)}.", ""]
        lines += ["| ref | result | verdict | evidence |", "|---|---|---|---|"]
        for entry in paper.ledger:
            verdict = f"**{entry.verdict}**" if entry.counterexample else entry.verdict
            lines.append(f"| {entry.ref} | {entry.what} | {verdict} | {evidence(entry, '`')} |")
    return "\n".join(lines) + "\n"
