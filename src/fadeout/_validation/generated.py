"""Importing generated code and calling it at a model's values."""

import os
import types
from pathlib import Path
from typing import Any

import numpy as np

from fadeout._errors import InputError
from fadeout._export.codegen.names import python_names
from fadeout._model.expressions import symbol
from fadeout._model.reading.indices import spelt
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


def _value(model: Table, name: str) -> Any:
    if (shape := model.arrays.get(name)) is None:
        return float(model.parameters[name])
    places = ([n + 1 for n in place] for place in np.ndindex(shape))
    return np.reshape([float(model.parameters[spelt(name, at)]) for at in places], shape)


def call_at(model: Table, module: Any, name: str, *positional: Any) -> Any:
    """The module's function `name` at the model's parameter values."""
    names = python_names(map(symbol, model.source["parameters"]))
    values = {keyword: _value(model, parameter.name) for parameter, keyword in names.items()}
    try:
        return getattr(module, name)(*positional, **values)
    except Exception as error:
        raise InputError(
            f"{model.place}: calling the module's {name} with this model's parameters fails: "
            f"{error}"
        ) from None
