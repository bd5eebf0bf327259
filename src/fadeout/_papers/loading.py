"""Finding a paper: a bundled name, or a user's Python file."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from fadeout._api.record_holder import record_of
from fadeout._errors import InputError
from fadeout._papers.contents import Contents
from fadeout._papers.names import PaperSource, is_a_file, paper_names
from fadeout._papers.paper import Paper

_MODULE = "fadeout_paper"


def load_papers(source: PaperSource | None) -> list[Contents]:
    """One paper, or all the bundled ones."""
    if source is None or not is_a_file(source):
        return [reproduced(name) for name in paper_names(source)]
    with running(source) as module:
        if not callable(getattr(module, "reproduce", None)):
            raise InputError("it needs a function reproduce() that returns a fadeout.Paper")
        paper = module.reproduce()
        if not isinstance(paper, Paper):
            raise InputError("reproduce() must return its fadeout.Paper")
    return [record_of(paper)]


@cache
def reproduced(name: str) -> Contents:
    return record_of(import_module(f"fadeout_derivations.{name}").reproduce())


@contextmanager
def running(source: PaperSource) -> Iterator[ModuleType]:
    """Run a user's file, which can import those beside it. Whatever goes wrong in it, or in the
    block, becomes one message."""
    place = os.fspath(source)
    try:
        code = Path(place).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{place}: no such file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{place}: cannot read the file: {cause}") from None
    path = Path(place).resolve()
    module = ModuleType(_MODULE)
    module.__file__ = str(path)
    before = set(sys.modules)
    sys.modules[_MODULE] = module
    sys.path.insert(0, str(path.parent))
    try:
        # Standard output may be JSON.
        with redirect_stdout(sys.stderr):
            exec(compile(code, str(path), "exec", dont_inherit=True), vars(module))
            yield module
    except (Exception, SystemExit) as error:
        raise InputError(_message(error, place, path)) from None
    finally:
        sys.path.remove(str(path.parent))
        # The next paper may have a printed.py of its own.
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "").parent == path.parent:
                del sys.modules[name]


def _message(error: BaseException, place: str, path: Path) -> str:
    """The last line of the user's own that was reached, and what went wrong there."""
    reached = [(frame.filename, frame.lineno) for frame in _frames(error)]
    text = str(error)
    if isinstance(error, SyntaxError):
        reached.append((error.filename or "", error.lineno))
        text = error.msg
    if not isinstance(error, InputError):
        text = f"{type(error).__name__}: {text}".removesuffix(": ")
    own = [(Path(file), line) for file, line in reached if Path(file).parent == path.parent]
    if own:
        file, line = own[-1]
        place = f"{place if file == path else Path(place).with_name(file.name)}, line {line}"
    return f"{place}: {' '.join(text.split())}"


def _frames(error: BaseException) -> list[traceback.FrameSummary]:
    """An InputError that was given its place has the earlier one behind it."""
    frames = list(traceback.extract_tb(error.__traceback__))
    if isinstance(error, InputError) and isinstance(error.__context__, InputError):
        frames += _frames(error.__context__)
    return frames
