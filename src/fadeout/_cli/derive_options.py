"""The derivation that a command asks for: its order, limits and stationary points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

import fadeout
from fadeout._cli.app import pairs
from fadeout._errors import InputError, warn

if TYPE_CHECKING:
    from fadeout._api.derivation import Derivation
    from fadeout._api.model import Model

Limit = Annotated[
    list[str] | None,
    typer.Option(
        "--limit",
        metavar="NAME=TO",
        help="Asymptotic forms, such as alpha=oo. Repeat it for limits in turn.",
    ),
]
Along = Annotated[
    list[str] | None,
    typer.Option(
        "--along", metavar="NAME=PATH", help="The path of a limit, such as alpha2=theta*alpha1."
    ),
]
Terms = Annotated[int, typer.Option("--terms", help="How many terms of the last limit to keep.")]
Stationary = Annotated[
    list[str] | None,
    typer.Option(
        "--stationary", metavar="RESULT:NAME", help="A result's stationary points in a parameter."
    ),
]


def warn_of(notes: Iterable[str]) -> None:
    """A warning for each note that says not to rely on a result."""
    from fadeout._theory.expansion.error_estimate import Caution

    for note in notes:
        if isinstance(note, Caution):
            warn(note)


def cautioned(model: Model, equilibrium: int | None, timeout: float, order: int) -> Derivation:
    result = fadeout.derive(model, equilibrium=equilibrium, timeout=timeout, order=order)
    warn_of(result.notes)
    return result


def limit_and_path(
    limit: list[str] | None, along: list[str] | None
) -> tuple[dict[str, str], dict[str, str]]:
    if along and not limit:
        raise InputError("--along goes with --limit")
    steps = dict(pairs("--limit", limit, "alpha=oo"))
    if len(steps) < len(limit or ()):
        raise InputError("--limit names a parameter twice")
    return steps, dict(pairs("--along", along, "alpha2=theta*alpha1"))


def limited(
    result: Derivation, limit: list[str] | None, along: list[str] | None, terms: int, timeout: float
) -> Derivation:
    if not limit:
        if along or terms != 1:
            raise InputError("--along and --terms go with --limit")
        return result
    steps, path = limit_and_path(limit, along)
    return result.limit(steps, along=path, terms=terms, timeout=timeout)
