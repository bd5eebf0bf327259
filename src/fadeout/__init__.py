"""The mathematics of stochastic epidemics, from a transition table.

The names in `__all__` are the public interface. Each is imported when first used, so that
`import fadeout` loads no heavy library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fadeout._errors import InputError, ModelWarning

if TYPE_CHECKING:
    from fadeout._analysis.check import check
    from fadeout._analysis.critical_size import critical_size
    from fadeout._analysis.extinction import extinction
    from fadeout._analysis.final_size import final_size
    from fadeout._analysis.spectrum import spectrum
    from fadeout._analysis.sweep import sweep
    from fadeout._chains.contacts import group_final_size
    from fadeout._codegen.generate import generate
    from fadeout._model.loading import convert, load, models
    from fadeout._model.model import Model
    from fadeout._papers.figures import Figure, figures
    from fadeout._papers.ledger import papers
    from fadeout._papers.paper import Paper
    from fadeout._papers.regenerate import regenerate
    from fadeout._papers.section import Section
    from fadeout._printing.document import latex
    from fadeout._report.page import report
    from fadeout._simulation.paths import simulate
    from fadeout._theory.derive import derive

__version__ = "0.1.0"

_HOMES = {
    "Model": "_model.model",
    "load": "_model.loading",
    "models": "_model.loading",
    "convert": "_model.loading",
    "derive": "_theory.derive",
    "generate": "_codegen.generate",
    "latex": "_printing.document",
    "simulate": "_simulation.paths",
    "check": "_analysis.check",
    "extinction": "_analysis.extinction",
    "critical_size": "_analysis.critical_size",
    "final_size": "_analysis.final_size",
    "group_final_size": "_chains.contacts",
    "spectrum": "_analysis.spectrum",
    "sweep": "_analysis.sweep",
    "Paper": "_papers.paper",
    "Section": "_papers.section",
    "Figure": "_papers.figures",
    "papers": "_papers.ledger",
    "regenerate": "_papers.regenerate",
    "figures": "_papers.figures",
    "report": "_report.page",
}

__all__ = [
    "Figure",
    "InputError",
    "Model",
    "ModelWarning",
    "Paper",
    "Section",
    "check",
    "convert",
    "critical_size",
    "derive",
    "extinction",
    "figures",
    "final_size",
    "generate",
    "group_final_size",
    "latex",
    "load",
    "models",
    "papers",
    "regenerate",
    "report",
    "simulate",
    "spectrum",
    "sweep",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fadeout' has no attribute {name!r}")
    return getattr(import_module(f"fadeout.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
