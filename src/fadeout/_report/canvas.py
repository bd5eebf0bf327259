"""Matplotlib figures that need no screen, and saving them."""

import io
import os
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fadeout._files import write_whole

FORMULA, SIMULATED = "#c2410c", "#1d4ed8"


def new_axes(size: tuple[float, float] = (6.4, 3.8)) -> Axes:
    return Figure(figsize=size, layout="constrained").add_subplot()


def axes_or_new(ax: Axes | None) -> Axes:
    """The user's axes, or new ones that pyplot knows of, so that a notebook shows them."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def label(ax: Axes, x: str, y: str, title: str = "") -> Axes:
    """Names and titles are the user's text, so a $ in them is not the start of a formula."""
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.set_title("".join(filter(str.isprintable, title)), parse_math=False, fontsize="medium")
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")
    return ax


def picture(figure: Any, kind: str) -> bytes:
    """The figure as a file of that kind. The same figure gives the same bytes."""
    data = io.BytesIO()
    metadata = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(
        kind, {"Software": None}
    )
    with matplotlib.rc_context({"svg.hashsalt": "fadeout"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(data, format=kind, dpi=150, metadata=metadata)
    return data.getvalue()


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    write_whole(path, picture(figure, Path(path).suffix[1:].lower()))
