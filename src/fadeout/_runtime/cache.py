"""Keeping what Numba compiles on disk."""

import hashlib
import importlib.util
import os
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from fadeout._files import write_whole

_COMPILING = threading.Lock()


def compiled(source: str) -> Any:
    """The module with this source, whose functions Numba compiles or finds compiled."""
    with _COMPILING:
        return _compiled(source)


def cache_folder() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fadeout"
    return Path(os.environ.get("FADEOUT_CACHE") or usual)


@cache
def _compiled(source: str) -> Any:
    """The source file and Numba's own are each put in place in one step, and
    their contents follow from their names, so two processes may do this at once."""
    name = f"fadeout_kernel_{hashlib.sha256(source.encode()).hexdigest()[:24]}"
    file = cache_folder() / f"{name}.py"
    # A cache that is damaged or cannot be written costs time, and nothing else.
    with suppress(Exception):
        file.parent.mkdir(parents=True, exist_ok=True)
        if not file.is_file() or file.read_bytes() != source.encode():
            write_whole(file, source)
        return _imported(name, file)
    with suppress(OSError):
        for stale in file.parent.glob(f"__pycache__/{name}.*"):
            stale.unlink()
    with tempfile.TemporaryDirectory() as folder:
        write_whole(Path(folder, file.name), source)
        return _imported(name, Path(folder, file.name))


def _imported(name: str, file: Path) -> Any:
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
