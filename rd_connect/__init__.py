"""Regular decomposition: the stochastic block model that gives a graph its shortest code."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rd_connect.api import annotate as annotate
    from rd_connect.api import code_length as code_length
    from rd_connect.api import decompose as decompose
    from rd_connect.api import decompose_distances as decompose_distances
    from rd_connect.api import decompose_matrix as decompose_matrix
    from rd_connect.api import generate as generate
    from rd_connect.api import load as load
    from rd_connect.api import reduced_graph as reduced_graph
    from rd_connect.api import regularity as regularity
    from rd_connect.base.errors import InputError as InputError
    from rd_connect.base.errors import OptionError as OptionError
    from rd_connect.base.errors import RDError as RDError
    from rd_connect.comparison import Change as Change
    from rd_connect.comparison import compare as compare
    from rd_connect.decomposition import Decomposition as Decomposition
    from rd_connect.graphs.sources.edge_list import EdgeList as EdgeList
    from rd_connect.models.complexity import complexity_bounds as complexity_bounds
    from rd_connect.models.complexity import two_part_bound as two_part_bound
    from rd_connect.plots import plot_adjacency as plot_adjacency
    from rd_connect.plots import plot_curve as plot_curve
    from rd_connect.plots import plot_reduced as plot_reduced
    from rd_connect.prediction import Anomaly as Anomaly
    from rd_connect.prediction import Guess as Guess
    from rd_connect.prediction import Link as Link
    from rd_connect.prediction import anomalies as anomalies
    from rd_connect.prediction import infer as infer
    from rd_connect.prediction import predict_links as predict_links
    from rd_connect.prediction import score_links as score_links
    from rd_connect.prediction import surprising_links as surprising_links
    from rd_connect.results.findings import Finding as Finding

__version__ = "0.1.0"

# Names load on first use, so that `rd-connect --help` imports neither NumPy nor Numba.
_HOMES = {
    "Anomaly": "prediction",
    "Change": "comparison",
    "Decomposition": "decomposition",
    "EdgeList": "graphs.sources.edge_list",
    "Finding": "results.findings",
    "Guess": "prediction",
    "InputError": "base.errors",
    "Link": "prediction",
    "OptionError": "base.errors",
    "RDError": "base.errors",
    "annotate": "api",
    "anomalies": "prediction",
    "code_length": "api",
    "compare": "comparison",
    "complexity_bounds": "models.complexity",
    "decompose": "api",
    "decompose_distances": "api",
    "decompose_matrix": "api",
    "generate": "api",
    "infer": "prediction",
    "load": "api",
    "plot_adjacency": "plots",
    "plot_curve": "plots",
    "plot_reduced": "plots",
    "predict_links": "prediction",
    "reduced_graph": "api",
    "regularity": "api",
    "score_links": "prediction",
    "surprising_links": "prediction",
    "two_part_bound": "models.complexity",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(_HOMES)
