"""Finding a model: a TOML file, an SBML file or a bundled name."""

import os
from collections.abc import Sequence
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import TypeAlias

from fadeout._errors import InputError, unknown
from fadeout._files import write_whole
from fadeout._model.model import Model
from fadeout._model.tomlfile import decode, read_toml, write_toml

MAX_FILE_BYTES = 5_000_000

ModelSource: TypeAlias = Model | str | os.PathLike[str]


def load(
    source: ModelSource, *, infected: Sequence[str] | None = None, size: str | None = None
) -> Model:
    """The model in a TOML or SBML file, or the bundled model of that name.

    `infected` and `size` replace the file's own; SBML has no way to give them.

    >>> load("sir").states
    ('S', 'I')
    """
    model = source if isinstance(source, Model) else _read(source)
    if isinstance(infected, list | tuple):
        infected = [model._named(name) if isinstance(name, str) else name for name in infected]
    if isinstance(size, str):
        size = model._named(size)
    given = {"infected": infected, "size": size}
    given = {key: value for key, value in given.items() if value is not None}
    return model._replace(**given) if given else model


def models() -> dict[str, str]:
    """The bundled models: each name with the text of its file.

    >>> "two_type" in models()
    True
    """
    return {name: file.read_text(encoding="utf-8") for name, file in _bundled().items()}


def convert(model: ModelSource, output: str | os.PathLike[str] | None = None) -> str:
    """The model as the text of a TOML model file, which is also written to `output` if given.

    >>> print(convert("sir").splitlines()[1])
    states = ["S", "I"]
    """
    text = write_toml(load(model))
    if output is not None:
        write_whole(output, text)
    return text


def bundled(name: str) -> Model:
    """The bundled model of that name, whatever files the working folder holds."""
    return read_toml(_bundled()[name].read_text(encoding="utf-8"), name)


def _bundled() -> dict[str, Traversable]:
    files = resources.files("fadeout_derivations").joinpath("models").iterdir()
    named = {f.name.removesuffix(".toml"): f for f in files if f.name.endswith(".toml")}
    return dict(sorted(named.items()))


def _read(source: str | os.PathLike[str]) -> Model:
    place = os.fspath(source)
    if not os.path.isfile(place) and place in _bundled():
        return bundled(place)
    try:
        with open(place, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        if Path(place).suffix or os.sep in place:
            raise InputError(f"{place}: no such file") from None
        hint = unknown("bundled model", place, _bundled())
        raise InputError(f"{place}: no such file, and {hint}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{place}: cannot read the file: {cause}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{place}: the file is over the limit of {MAX_FILE_BYTES:,} bytes")
    text = decode(data, place)
    if not text.strip():
        raise InputError(f"{place}: the file is empty")
    if text.lstrip().startswith("<"):
        from fadeout._model.sbml import read_sbml

        return read_sbml(text, place)
    return read_toml(text, place)
