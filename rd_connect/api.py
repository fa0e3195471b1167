"""The functions that users call."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError
from rd_connect.base.options import BY_DEGREE, MODELS, check_choice, parse, parse_reading, showing_options
from rd_connect.base.plugins import adapter_function, required_function
from rd_connect.decomposition import Decomposition, record_of, unwrapped, with_records
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.methods.assembly import assemble, recorded_options
from rd_connect.methods.pipeline import fit_source
from rd_connect.methods.previous import previous_for
from rd_connect.models.codings import codings_for, shortest_length
from rd_connect.models.length import CodeLength
from rd_connect.results import folder as folders
from rd_connect.results import synthetic
from rd_connect.results.matching import picked, positions_in, read_as_before
from rd_connect.results.membership import as_labels
from rd_connect.results.result import Regularity, Result
from rd_connect.search.levels import nested_length, parents_of, too_many_sorts

G = TypeVar("G")


@showing_options
def decompose(graph: object, **options: Any) -> Decomposition:
    """Find the blocks that give `graph` its shortest code, and their number.

    `graph` is a NetworkX or igraph graph, a SciPy or NumPy adjacency matrix, a table of edges
    (pandas, Polars or Arrow), or a path. It is never changed.
    Self-loops are left out; isolated nodes stay.

    Options:
        k, k_max: exactly k blocks, or the shortest code with at most `k_max`.
        model: "auto", "bernoulli", "poisson", "degree-corrected" or "nested".
        method: "auto", "full", "sampled", "distance" or "paper".
        sample_size, references: for "sampled" and "distance"; chosen from the graph by default.
        dask: for "sampled": "local", a scheduler's address, or a `Client`.
        previous: an earlier result, to start from and to keep the block numbers of.
        attributes: names of node attributes to describe the blocks by.
        kind: the node attribute with each node's kind, or the kinds themselves. No block mixes kinds.
        communities: "blocks" for groups of whole blocks, or "nodes" to let single nodes move too.
        max_community_size: cut communities until none has more nodes.
        stability: True to also measure how well each block and community survives other fits.
        regularity: True to also measure how random-like each pair of blocks is.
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
    reading, fitting = parse(with_records(options))
    return Decomposition(fit_source(graph, reading, fitting).result)


@showing_options
def decompose_matrix(
    matrix: object, k: tuple[int | None, int | None] | int | None = None, **options: Any
) -> Decomposition:
    """Find blocks of rows and blocks of columns. NaN is an unobserved entry.

    `k` is (rows, columns), and either may be None. The options are those of `decompose`.

    >>> import numpy as np
    >>> decompose_matrix(np.kron(np.eye(2), np.ones((20, 30)))).sizes.tolist()
    [20, 20, 30, 30]
    """
    reading, fitting = parse(with_records(options) | {"k": k})
    return Decomposition(fit_source(matrix, reading, fitting, matrix=True).result)


def decompose_distances(distances: object, k: int | None = None, **options: Any) -> Decomposition:
    """Find blocks of the columns of a references x targets array of distances. `inf` is unreachable.

    It takes the options `k_max`, `seed` and `previous`.

    >>> decompose_distances([[1, 1, 1, 4, 4], [4, 4, 4, 1, 1]], k=2).membership.tolist()
    [0, 0, 0, 1, 1]
    """
    from rd_connect.methods.by_distance.distance_matrix import checked_distances, fit_distance_matrix

    reading, fitting = parse(with_records(options) | {"k": k})
    for name in options.keys() - {"k_max", "seed", "previous", "threads", "progress"}:
        raise OptionError(f"The option {name} does not apply to an array of distances. Leave it out.")
    array, names = checked_distances(distances)
    targets = Graph(names, np.empty(0, np.int32), np.empty(0, np.int32))
    outcome, previous = fit_distance_matrix(array, targets, fitting), previous_for(fitting.previous, targets)
    recorded = recorded_options(reading, fitting) | {"model": "poisson", "method": "distance"}
    return Decomposition(assemble(targets, outcome, "distance", recorded, previous))


def _partitioned(source: object, membership: Any, options: dict[str, Any], model: str = "auto") -> tuple[Graph, Array]:
    membership = unwrapped(membership)
    if isinstance(membership, Result):
        graph = read_as_before(membership, source, options, model)
    else:
        graph = read_graph(source, parse_reading(options), model)
    if in_host_terms := adapter_function(source, "read_partition"):
        membership = in_host_terms(source, membership)
    if isinstance(membership, Result) and membership.reduced.kind is not None and "kind" not in options:
        blocks = picked(membership.membership, positions_in(membership, graph))
        graph = replace(graph, kind=membership.reduced.kind[blocks], kinds=membership.reduced.kinds)
    return graph, as_labels(membership, graph)


def _own_levels(membership: Any, graph: Graph, labels: Array) -> list[Array] | None:
    """The levels that a result brings, over its blocks as `labels` numbers them."""
    if not isinstance(membership, Result):
        return None
    at = positions_in(membership, graph)
    return parents_of(labels, [picked(membership.membership_at(tier.level), at) for tier in membership.tiers[1:]])


def code_length(
    graph: object, membership: Iterable[Any] | Mapping[Hashable, Any], model: str = "auto", **options: Any
) -> CodeLength:
    """The bits that `graph` costs under anyone's partition: `.total`, and the named parts.

    `membership` is a label for each node in order, a mapping from node to label, a list of sets of
    nodes, a node attribute's name, an igraph clustering, or a result. The options are those of
    `decompose` that say how to read the graph; a result brings its own.

    >>> import networkx as nx
    >>> round(code_length(nx.complete_graph(4), [0, 0, 0, 0], model="bernoulli").total, 2)
    10.91
    """
    check_choice("model", model, MODELS)
    read, labels = _partitioned(graph, membership, options, model)
    codings = codings_for(read, model)
    lengths = [] if model == "nested" else [shortest_length(read, labels, codings)]
    if model in ("auto", "nested") and (
        nested := nested_length(read, labels, codings, _own_levels(unwrapped(membership), read, labels))
    ):
        lengths.append(nested)
    if not lengths:
        raise too_many_sorts()
    return min(lengths, key=lambda length: length.total)


def regularity(
    graph: object, membership: Iterable[Any] | Mapping[Hashable, Any], model: str = "bernoulli", **options: Any
) -> Regularity:
    """How far each pair of blocks of anyone's partition is from random-like. Blocks are in sorted order.

    Under `model="degree-corrected"` or `"nested"`, chance keeps the degrees. The rest is as for `code_length`.
    """
    from rd_connect.explain.regularity import measure_regularity

    check_choice("model", model, MODELS[1:])
    return measure_regularity(*_partitioned(graph, membership, options), model in BY_DEGREE)


def annotate(graph: object, result: Decomposition) -> None:
    """Set `rd_block`, `rd_community`, `rd_confidence`, `rd_runner_up`, `rd_role` and `rd_path` on a graph's nodes."""
    record_of(result)
    required_function(graph, "annotate", "Give a NetworkX or igraph graph, or use result.labels.")(graph, result)


def reduced_graph(graph: G, result: Decomposition, level: int = 0) -> G:
    """The reduced multigraph of a level, as a new graph of the same library. Loops hold the inside counts."""
    record_of(result).tier(level)  # Refuses a level that is not there.
    make = required_function(graph, "reduced_graph", "Give a NetworkX or igraph graph, or use result.edge_counts.")
    # Another's adapter may know nothing of levels.
    reduced: G = make(graph, result, level) if level else make(graph, result)
    return reduced


def load(folder: str | os.PathLike[str]) -> Decomposition:
    """Read what `Decomposition.save` or `rd-connect run -o` wrote."""
    return Decomposition(folders.load(folder))


def generate(
    sizes: ArrayLike | Decomposition,
    densities: ArrayLike | None = None,
    *,
    model: str | None = None,
    directed: bool = False,
    seed: int = 0,
) -> tuple[Any, Array]:
    """A random graph as a SciPy adjacency matrix, and each node's true block.

    Give the blocks' sizes and their k x k densities, or a `Decomposition` to imitate. Under
    `model="poisson"` the densities are mean counts. The default model is "bernoulli".

    >>> adjacency, truth = generate([3, 2], [[1, 0], [0, 1]])
    >>> int(adjacency.sum()) // 2, truth.tolist()
    (4, [0, 0, 0, 1, 1])
    """
    return synthetic.generate(unwrapped(sizes), densities, model, directed, seed)
