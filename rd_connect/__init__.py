"""Regular decomposition: the stochastic block model that gives a graph its shortest code."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rd_connect.api import annotate, code_length, decompose, decompose_matrix, reduced_graph
    from rd_connect.edges import EdgeList
    from rd_connect.errors import InputError, OptionError, RDError
    from rd_connect.folder import load
    from rd_connect.result import Decomposition

__version__ = "0.1.0"
__all__ = [
    "Decomposition",
    "EdgeList",
    "InputError",
    "OptionError",
    "RDError",
    "annotate",
    "code_length",
    "decompose",
    "decompose_matrix",
    "load",
    "reduced_graph",
]

# Names load on first use, so that `rd-connect --help` imports neither NumPy nor Numba.
_HOMES = {
    "Decomposition": "result",
    "EdgeList": "edges",
    "InputError": "errors",
    "OptionError": "errors",
    "RDError": "errors",
    "load": "folder",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
