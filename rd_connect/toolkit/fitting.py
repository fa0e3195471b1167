"""For an adapter that runs a fit itself, as a command or a sync does."""

from rd_connect.base import machine
from rd_connect.cli.outputs import Outputs
from rd_connect.explain.changes.snapshot import Snapshot
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.reading import read_edges
from rd_connect.methods.pipeline import Held, assign_source, fit_source, while_reading
from rd_connect.methods.previous import Previous

__all__ = [
    "Graph",
    "Held",
    "Outputs",
    "Previous",
    "Snapshot",
    "assign_source",
    "fit_source",
    "machine",
    "read_edges",
    "while_reading",
]
