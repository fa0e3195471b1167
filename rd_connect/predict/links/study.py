"""A graph made ready for scoring."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, plural
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.progress import Progress, reporting
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import pair_keys
from rd_connect.predict.fits import Fit, fitted
from rd_connect.predict.links.evidence import Surroundings
from rd_connect.predict.links.network import Network, distinct_values
from rd_connect.predict.links.scoring import FOLDS, Scorer
from rd_connect.results.result import Result

#: With fewer linked pairs, a fold is too small to learn from.
LEAST_LINKS = 20


class Study(NamedTuple):
    fit: Fit
    scorer: Scorer
    tell: Progress

    @property
    def graph(self) -> Graph:
        return self.fit.graph


def linked_pairs(graph: Graph) -> int:
    if graph.layer is None:
        return graph.edges
    return len(distinct_values(pair_keys(graph.source, graph.target, graph.directed, graph.n)))


@contextmanager
def studied(
    graph: Graph, reading: Reading, fitting: Fitting, result: Result | None, refits: bool = True
) -> Iterator[Study]:
    if (links := linked_pairs(graph)) < LEAST_LINKS:
        raise InputError(
            f"The graph has {plural(links, 'linked pair')}, which is too few to hide some and learn from them. "
            f"Give one with at least {LEAST_LINKS}."
        )
    fit = fitted(graph, reading, fitting, result)
    with reporting(fitting.progress) as tell, Workers(fitting.threads) as workers:
        network = Network.of(fit.graph)

        def refit(hidden: Array) -> list[Array]:
            tell(f"Fitting again with one link in {FOLDS} hidden")
            link_of_edge = network.link_numbers(network.rank[graph.source], network.rank[graph.target])
            return fit.levels_without(hidden[link_of_edge])

        yield Study(
            fit, Scorer(Surroundings(network, workers), fit.levels, refit if refits else None, fitting.seed), tell
        )
