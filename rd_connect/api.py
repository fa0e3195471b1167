"""The functions that users call."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

from rd_connect.fitting import decompose_graph
from rd_connect.membership import as_labels
from rd_connect.models.codings import codings_for
from rd_connect.models.length import CodeLength, FixedCosts, census_of_labels, measure
from rd_connect.options import MODELS, Reading, check_choice, parse
from rd_connect.plugins import required_function
from rd_connect.result import Decomposition
from rd_connect.sources import matrix_reading, read_graph, read_matrix

G = TypeVar("G")


def decompose(graph: object, **options: Any) -> Decomposition:
    """Find the blocks that give `graph` its shortest code, and their number.

    `graph` is a NetworkX or igraph graph, a SciPy or NumPy adjacency matrix, a DataFrame of
    edges, or a path. It is never changed. Self-loops are left out; isolated nodes stay.

    Options:
        k, k_max: exactly k blocks, or the shortest code with at most `k_max`.
        model: "auto", "bernoulli", "poisson" or "degree-corrected".
        method: "auto", "full" or "paper".
        directed: by default what the source says, else False.
        bipartite: separate partitions for sources and targets.
        weight: the attribute or column to use; True for an array's entries.
        default_weight: stands in for a missing weight.
        parallel: without weights, "once", or "count" to use multiplicity.
        layer: the attribute or column whose values are separate layers.
        effort: "quick", "normal" or "thorough".
        seed: 0 by default. Labels depend on graph, options and seed alone.
        threads: all cores by default.
        progress: True to report on standard error, or a function that takes each message.

    >>> import networkx as nx
    >>> decompose(nx.ring_of_cliques(3, 12)).sizes.tolist()
    [12, 12, 12]
    """
    reading, fitting = parse(options)
    return decompose_graph(read_graph(graph, reading, fitting.model), reading, fitting)


def decompose_matrix(
    matrix: object, k: tuple[int | None, int | None] | int | None = None, **options: Any
) -> Decomposition:
    """Find blocks of rows and blocks of columns. NaN is an unobserved entry.

    `k` is (rows, columns), and either may be None. The options are those of `decompose`.

    >>> import numpy as np
    >>> decompose_matrix(np.kron(np.eye(2), np.ones((20, 30)))).sizes.tolist()
    [20, 20, 30, 30]
    """
    reading, fitting = parse(options | {"k": k})
    reading = matrix_reading(reading)
    return decompose_graph(read_matrix(matrix, reading, fitting.model), reading, fitting)


def code_length(
    graph: object, membership: Iterable[Any] | Mapping[Hashable, Any], model: str = "auto", **options: Any
) -> CodeLength:
    """The bits that `graph` costs under anyone's partition: `.total`, and the named parts.

    `membership` is a label for each node in order, a mapping from node to label, or a list of
    sets of nodes. The options are those of `decompose` that say how to read the graph.

    >>> import networkx as nx
    >>> round(code_length(nx.complete_graph(4), [0, 0, 0, 0], model="bernoulli").total, 2)
    10.91
    """
    check_choice("model", model, MODELS)
    read = read_graph(graph, Reading(**options), model)
    labels = as_labels(membership, read)
    lengths = (
        measure(coding.code, census_of_labels(coding.seen, labels), FixedCosts.of(coding.seen))
        for coding in codings_for(read, model)
    )
    return min(lengths, key=lambda length: length.total)


def annotate(graph: object, result: Decomposition) -> None:
    """Set `rd_block` on the nodes of a NetworkX or igraph graph."""
    required_function(graph, "annotate", "Give a NetworkX or igraph graph, or use result.labels.")(graph, result)


def reduced_graph(graph: G, result: Decomposition) -> G:
    """The reduced multigraph, as a new graph of the same library. Loops hold the inside counts."""
    remedy = "Give a NetworkX or igraph graph, or use result.edge_counts."
    reduced: G = required_function(graph, "reduced_graph", remedy)(graph, result)
    return reduced
