"""Writing output files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from fadeout._errors import InputError


def write_whole(path: str | os.PathLike[str], content: str | bytes | Iterable[str]) -> None:
    """Replace `path` with `content` in one step. Text is UTF-8 with Unix line ends."""
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe cannot be replaced, and a folder fails here with its cause.
            with open(path, "wb") as file:
                file.writelines(data)
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileNotFoundError):
            cause = f"the folder {Path(path).parent} does not exist"
        raise InputError(f"{path}: cannot write the file: {cause}") from None


def make_folder(path: str | os.PathLike[str]) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from None


def _replace(target: Path, data: Iterable[bytes]) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "wb") as file:
            file.writelines(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
