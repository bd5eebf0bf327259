"""The finished points of a sweep, kept on disk so that it can resume."""

import json
import os
from pathlib import Path
from typing import Any

from fadeout._errors import InputError
from fadeout._files import write_whole


class Journal:
    """A line for each finished point, after one that says which sweep they belong to."""

    def __init__(self, output: str | os.PathLike[str] | None, fingerprint: str) -> None:
        self.rows: dict[int, Any] = {}
        self.path = None if output is None else Path(f"{os.fspath(output)}.partial")
        if self.path is None:
            return
        if os.path.isdir(output or ""):
            raise InputError(f"{output}: cannot write the file: it is a folder")
        lines = [fingerprint]
        if self.path.is_file():
            # An interruption may have cut the last line, so only whole lines count.
            lines = self.path.read_text(encoding="utf-8", errors="replace").split("\n")[:-1]
            if lines[:1] != [fingerprint]:
                raise InputError(
                    f"{self.path}: it holds the finished points of a different sweep; "
                    "finish that one, delete the file, or choose another output"
                )
        try:
            self.rows = dict(map(json.loads, lines[1:]))
        except (ValueError, TypeError):
            raise InputError(
                f"{self.path}: the file is damaged; delete it to start again"
            ) from None
        write_whole(self.path, "".join(f"{line}\n" for line in lines))

    def record(self, point: int, rows: Any) -> None:
        self.rows[point] = rows
        if self.path is not None:
            try:
                with self.path.open("a", encoding="utf-8") as file:
                    file.write(json.dumps([point, rows]) + "\n")
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                raise InputError(f"{self.path}: cannot write the file: {error.strerror}") from None

    def discard(self) -> None:
        if self.path is not None:
            self.path.unlink(missing_ok=True)
