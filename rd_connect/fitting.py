"""From a graph to its decomposition, by the method that the options ask for."""

from rd_connect.assemble import assemble, recorded_options
from rd_connect.graph import Graph
from rd_connect.options import Fitting, Reading
from rd_connect.progress import reporting
from rd_connect.result import Decomposition
from rd_connect.search.fit import fit_full, fit_paper
from rd_connect.workers import Workers


def decompose_graph(graph: Graph, reading: Reading, fitting: Fitting) -> Decomposition:
    method = "full" if fitting.method == "auto" else fitting.method
    with reporting(fitting.progress) as tell, Workers(fitting.threads) as workers:
        fit = (fit_paper if method == "paper" else fit_full)(graph, fitting, workers, tell)
        return assemble(graph, fit, method, recorded_options(reading, fitting))
