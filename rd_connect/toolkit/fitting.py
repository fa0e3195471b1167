"""For an adapter that runs a fit itself, as a command or a sync does."""

from rd_connect.base.kernels import preload
from rd_connect.base.memory import memory_left, memory_limit, require_memory
from rd_connect.base.progress import Progress, reporting
from rd_connect.base.workers import usable_cores
from rd_connect.cli.outputs import Outputs
from rd_connect.decomposition import with_records
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.reading import matrix_reading, read_edges, read_matrix
from rd_connect.methods.assignment import assign
from rd_connect.methods.choosing import decompose_graph, decompose_stream, spilled
from rd_connect.methods.compiling_ahead import compile_ahead
from rd_connect.methods.pipeline import fit_edges, fit_source
from rd_connect.methods.previous import Previous
from rd_connect.methods.sizes import require_room, should_stream
from rd_connect.results.folder import load
from rd_connect.results.matching import read_as_before

__all__ = [
    "Graph",
    "Outputs",
    "Previous",
    "Progress",
    "assign",
    "build_graph",
    "compile_ahead",
    "decompose_graph",
    "decompose_stream",
    "fit_edges",
    "fit_source",
    "load",
    "matrix_reading",
    "memory_left",
    "memory_limit",
    "preload",
    "read_as_before",
    "read_edges",
    "read_matrix",
    "reporting",
    "require_memory",
    "require_room",
    "should_stream",
    "spilled",
    "usable_cores",
    "with_records",
]
