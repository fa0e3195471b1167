"""A whole fit: the search under each code that was asked for, and the shortest of them."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from rd_connect.errors import OptionError, option
from rd_connect.graph import Array, Graph
from rd_connect.models.codings import Coding, codings_for
from rd_connect.models.length import FixedCosts
from rd_connect.options import Fitting
from rd_connect.progress import Progress
from rd_connect.search import paper
from rd_connect.search.bounds import Bounds, bounds_for
from rd_connect.search.links import canonical_order, links_of
from rd_connect.search.partition import Partition
from rd_connect.search.problem import Problem
from rd_connect.search.schedule import EFFORTS, Search
from rd_connect.workers import Workers

#: Up to this many edges every code gets a search of its own.
_SMALL = 50_000


@dataclass(frozen=True, eq=False)
class Fit:
    coding: Coding
    #: Its node i is the graph's node `order[i]`.
    partition: Partition
    order: Array
    #: Nats by k.
    curve: dict[int, float]

    @property
    def labels(self) -> Array:
        return self.in_graph_order(self.partition.labels)

    def in_graph_order(self, values: Array) -> Array:
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored


def problems_for(codings: list[Coding], workers: Workers) -> tuple[list[Problem], Array]:
    order = canonical_order(codings[0].seen)
    shared = {
        seen: (links_of(seen, order), FixedCosts.of(seen), seen.classes) for seen in {coding.seen for coding in codings}
    }
    return [Problem(coding.code, *shared[coding.seen], workers) for coding in codings], order


def fit_full(graph: Graph, fitting: Fitting, workers: Workers, tell: Progress) -> Fit:
    bounds, codings = bounds_for(graph, fitting.k, fitting.k_max), codings_for(graph, fitting.model)
    problems, order = problems_for(codings, workers)
    searches = {
        _search(coding, Partition.of(problem, problem.links.side), bounds, fitting, tell): coding
        for coding, problem in zip(codings, problems, strict=True)
    }
    if graph.edges <= _SMALL or fitting.effort == "thorough":
        for search in searches:
            search.run()
            search.finish()
        winner = min(searches, key=lambda search: search.best.nats)
    else:
        winner = _race(sorted(searches, key=lambda search: search.best.nats))
        winner.finish()
    return Fit(searches[winner], winner.best, order, winner.curve)


def _search(coding: Coding, start: Partition, bounds: Bounds, fitting: Fitting, tell: Progress) -> Search:
    def report(best: Partition) -> None:
        tell(f"Searching ({coding.model}): k = {best.k}, {best.nats / math.log(2):,.0f} bits")

    rng = np.random.default_rng([fitting.seed, coding.code.kind])
    return Search(start, bounds, EFFORTS[fitting.effort], rng, report)


def _race(searches: list[Search]) -> Search:
    """The first searches in full. Each other one goes on from the best so far, while it can still win."""
    leader, *others = searches
    leader.run()
    for search in others:
        search.best = Partition.of(search.best.problem, leader.best.labels)
        search.chase(leader.best.nats)
        if search.best.nats < leader.best.nats:
            leader = search
    return leader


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
    (problem,), order = problems_for(codings, workers)
    links, rng = problem.links, np.random.default_rng(fitting.seed)
    counts = links.value[:, 0] if len(links.value) else np.ones(len(links.neighbor))
    channels = [counts * (links.channel == channel) for channel in (0, 1)] if graph.directed else [counts]
    views = [sp.csr_array((values, links.neighbor, links.start), (graph.n, graph.n)) for values in channels]

    def argmax(shape: paper.Shape) -> tuple[float, Array]:
        tell(f"Running the paper's algorithm: k = {sum(shape)}")
        restarts = paper.RESTARTS[fitting.effort] if max(shape) > 1 else 1
        return paper.argmax(
            lambda labels: paper.phi(views, links.side, labels, poisson),
            lambda labels: Partition.of(problem, labels).nats,
            (paper.random_labels(links.side, shape, rng) for _ in range(restarts)),
        )

    labels, curve = paper.scan(argmax, bounds)
    return Fit(codings[0], Partition.of(problem, labels), order, curve)
