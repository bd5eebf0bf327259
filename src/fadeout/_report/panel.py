"""A part of the report's page."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fadeout._export.notation.equations import Section
from fadeout._report.canvas import picture


@dataclass(frozen=True)
class Panel:
    """What comes from computing, or the reason why it does not apply."""

    notes: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    image: str = ""
    formulas: Section | None = None
    absent: str = ""


def image_of(ax: Any) -> str:
    ax.set_title("")
    return "data:image/svg+xml;base64," + base64.b64encode(picture(ax.figure, "svg")).decode()
