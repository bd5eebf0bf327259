"""Importing generated code and calling it at a model's values."""

import os
import types
from pathlib import Path
from typing import Any

from fadeout._codegen.names import python_names
from fadeout._errors import InputError
from fadeout._model.table import Table


def module_from_source(source: str | bytes, name: str = "generated") -> types.ModuleType:
    module = types.ModuleType("fadeout_generated")
    exec(compile(source, name, "exec"), vars(module))
    return module


def module_from_file(path: str | os.PathLike[str]) -> types.ModuleType:
    try:
        return module_from_source(Path(path).read_bytes(), os.fspath(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read the module: {error.strerror}") from None
    except Exception as error:
        raise InputError(f"{path}: importing it fails: {type(error).__name__}: {error}") from None


def call_at(model: Table, module: Any, name: str, *positional: Any) -> Any:
    """The module's function `name` at the model's parameter values."""
    names = python_names(model.point)
    values = {names[symbol]: float(value) for symbol, value in model.point.items()}
    try:
        return getattr(module, name)(*positional, **values)
    except Exception as error:
        raise InputError(
            f"{model.place}: calling the module's {name} with this model's parameters fails: "
            f"{error}"
        ) from None
