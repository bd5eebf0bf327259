"""Which papers there are. Finding out loads none of them."""

import os
from importlib import resources
from typing import TypeAlias

from fadeout._errors import unknown

PaperSource: TypeAlias = str | os.PathLike[str]


def paper_names(only: PaperSource | None = None) -> list[str]:
    """The bundled papers, or just the one that is asked for."""
    folders = resources.files("fadeout_derivations").iterdir()
    names = sorted(folder.name for folder in folders if folder.joinpath("printed.py").is_file())
    if only is not None and only not in names:
        raise unknown("paper", only, names)
    return names if only is None else [str(only)]


def is_a_file(source: PaperSource) -> bool:
    return not isinstance(source, str) or source.endswith(".py") or os.sep in source
