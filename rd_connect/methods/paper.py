"""The paper's own algorithm, repaired: ARGMAX-k, and a greedy scan over k.

It is the readable reference and the baseline. With two modes it is ARGMAX(k1, k2): the map Phi
then offers each node only the blocks of its own side. Kinds are kept apart in the same way.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError, option
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import Bounds, bounds_for, require_tables
from rd_connect.search.flat.fit import Fit

RESTARTS = {"quick": 5, "normal": 20, "thorough": 200}
_STEPS = 50
#: The scan ends after this many steps without a shorter code.
_PATIENCE = 3

#: The number of blocks in each stratum.
Shape = tuple[int, ...]


def phi(views: list[sp.csr_array], side: Array, linkable: list[Array], labels: Array, poisson: bool) -> Array:
    """Give each node the block that codes its links most briefly, if all others stay put.

    `views` holds the adjacency matrix, and for a directed graph its transpose too.
    `linkable` says for each of those which strata may be linked.
    """
    member = sp.csr_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    size = np.bincount(labels)
    block_side = np.zeros(len(size), np.uint8)
    block_side[labels] = side
    others = size - member.toarray()  # A node is not its own non-neighbour.
    cost = np.tile(-np.log(size), (len(labels), 1))
    for adjacency, of_strata in zip(views, linkable, strict=True):
        allowed = of_strata[block_side][:, block_side]
        pairs = (np.outer(size, size) - np.diag(size)) * allowed
        links = adjacency @ member
        density = ((member.T @ links).toarray() + 0.5) / (pairs + 1)  # Smoothed, so no log of 0.
        per_pair = density if poisson else -np.log1p(-density)
        per_link = -np.log(density) - (0 if poisson else per_pair)
        cost += links @ per_link.T + sp.csr_array(others) @ (per_pair * allowed).T
    cost[side[:, None] != block_side] = np.inf
    return np.asarray(cost.argmin(axis=1))


def argmax(
    step: Callable[[Array], Array], length: Callable[[Array], float], starts: Iterator[Array]
) -> tuple[float, Array]:
    """The best of several runs of Phi. A step that empties a block or gains nothing ends a run."""
    best = np.inf, np.empty(0)
    for labels in starts:
        k, shortest = labels.max() + 1, length(labels)
        for _ in range(_STEPS):
            moved = step(labels)
            if not np.bincount(moved, minlength=k).all() or (found := length(moved)) >= shortest:
                break
            labels, shortest = moved, found
        best = min(best, (shortest, labels), key=lambda run: run[0])
    return best


def random_labels(side: Array, shape: Shape, rng: np.random.Generator) -> Array:
    labels = np.empty(len(side), np.int64)
    for mode, count in enumerate(shape):
        nodes = np.flatnonzero(side == mode)
        labels[nodes] = rng.permutation(len(nodes)) % max(count, 1) + sum(shape[:mode])
    return labels


def scan(fit: Callable[[Shape], tuple[float, Array]], bounds: Bounds) -> tuple[Array, dict[int, float]]:
    """Add a block to whichever stratum gains most. Returns the best labels, and the length by k."""
    low, high = bounds
    shapes, curve, idle = [tuple(low[:-1].tolist())], dict[int, float](), 0
    shortest, best = np.inf, np.empty(0, np.int64)
    while shapes and idle < _PATIENCE:
        runs = {shape: fit(shape) for shape in shapes}
        chosen = min(runs, key=lambda shape: runs[shape][0])
        nats, labels = runs[chosen]
        curve[sum(chosen)] = nats
        if sum(chosen) >= low[-1]:
            idle = 0 if nats < shortest else idle + 1
            if nats < shortest:
                shortest, best = nats, labels
        steps = np.vstack([np.eye(len(chosen), dtype=int), np.ones(len(chosen), int)])
        grown = dict.fromkeys(map(tuple, (chosen + steps).tolist()))
        shapes = [shape for shape in grown if (np.array([*shape, sum(shape)]) <= high).all()]
    return best, curve


def fit_paper(graph: Graph, fitting: Fitting, workers: Workers, tell: Progress) -> Fit:
    for unsupported, name in (
        (fitting.model == "degree-corrected", "the degree-corrected model"),
        (graph.layer is not None, "layers or negative weights"),
        (graph.unobserved is not None, "unobserved pairs"),
        (graph.weight is not None and fitting.model == "bernoulli", "weights under the bernoulli model"),
    ):
        if unsupported:
            raise OptionError(f"The paper's algorithm does not take {name}. Use {option('method', 'full')}.")
    poisson = fitting.model == "poisson" or graph.weight is not None
    bounds, codings = (
        bounds_for(graph, fitting.k, fitting.k_max),
        codings_for(graph, "poisson" if poisson else "bernoulli"),
    )
    require_tables(bounds, graph.channels)
    prepared = Prepared.of(graph, codings, workers)
    problem = prepared.problems[codings[0]]
    links, rng = problem.links, np.random.default_rng(fitting.seed)
    counts = links.value[:, 0] if len(links.value) else np.ones(len(links.neighbor))
    channels = [counts * (links.channel == channel) for channel in (0, 1)] if graph.directed else [counts]
    views = [sp.csr_array((values, links.neighbor, links.start), (graph.n, graph.n)) for values in channels]

    linkable = [problem.code.linkable[0], problem.code.linkable[0].T][: len(views)]

    def best_of(shape: Shape) -> tuple[float, Array]:
        tell(f"Running the paper's algorithm: k = {sum(shape)}")
        restarts = RESTARTS[fitting.effort] if max(shape) > 1 else 1
        return argmax(
            lambda labels: phi(views, links.side, linkable, labels, poisson),
            lambda labels: Partition.of(problem, labels).nats,
            (random_labels(links.side, shape, rng) for _ in range(restarts)),
        )

    labels, curve = scan(best_of, bounds)
    return Fit(prepared, Partition.of(problem, labels), curve)
