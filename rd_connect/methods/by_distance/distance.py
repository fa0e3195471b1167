"""`method="distance"`: blocks from hop distances, with k chosen by the graph's own code."""

import math

import numpy as np

from rd_connect.base.errors import OptionError, option, plural
from rd_connect.base.machine import require_memory
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.methods.by_distance.embedding import embed, grouped
from rd_connect.methods.by_distance.hops import UNREACHED, hop_distances
from rd_connect.methods.outcome import Outcome, outcome_of
from rd_connect.models.codings import codings_for, parted
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import bounds_for, require_tables
from rd_connect.search.flat.fit import Fit, new_search
from rd_connect.search.ledger import Ledger

_REFERENCES, _MOST_DISTANCES = 400, 1 << 29
#: The directions kept, which is also about the most blocks that distances tell apart.
_DIRECTIONS = 64
#: The scan over k ends after this many steps without a shorter code.
_PATIENCE = 3


def fit_distance(graph: Graph, fitting: Fitting, workers: Workers, tell: Progress) -> Outcome:
    for unsupported, name in ((graph.side, "two-mode graphs"), (graph.unobserved, "unobserved pairs")):
        if unsupported is not None:
            raise OptionError(f"The distance method does not take {name}. Use {option('method', 'full')}.")
    wanted = min(graph.n, fitting.references or max(32, min(_REFERENCES, _MOST_DISTANCES // graph.n)))
    needed = graph.n * (2 * wanted + 8 * _DIRECTIONS + 160 * workers.threads) + 8 * wanted * (
        wanted + 3 * min(graph.n, 1 << 15)
    )
    require_memory(needed, f"A fit with {wanted:,} references", f"Use fewer, or {option('method', 'sampled')}.")
    bounds, rng = bounds_for(graph, fitting.k, fitting.k_max), np.random.default_rng(fitting.seed)
    require_tables(bounds, graph.channels)
    prepared = Prepared.of(graph, codings_for(graph, fitting.model), workers)
    problem = next(iter(prepared.problems.values()))
    references = rng.permutation(np.flatnonzero(problem.entries))[:wanted] if graph.edges else np.zeros(1, int)
    tell(f"Measuring distances from {plural(len(references), 'reference')}")
    embedding = embed(hop_distances(problem.links, references, workers), UNREACHED, _DIRECTIONS, rng)

    # Each group is then parted by kind.
    k, idle, best = int(bounds.low[-1]) // len(graph.stratum_sizes), 0, None
    while idle < _PATIENCE:
        labels, idle = grouped(embedding, graph.n, k, rng), idle + 1
        starts = prepared.partitions(parted(labels, problem.links.side))
        # Only a code that is near the shortest can overtake it by being polished.
        for coding in [c for c in starts if starts[c].nats < 1.005 * min(start.nats for start in starts.values())]:
            search = new_search(starts[coding], bounds, fitting, Ledger(workers))
            search.polish()
            if best is None or search.best.nats < best[1].best.nats * (1 - 1e-5):
                best, idle = (coding, search), 0
        if k >= min(bounds.high[-1], 2 * _DIRECTIONS):
            break
        k = min(int(bounds.high[-1]), math.ceil(1.4 * k))
    assert best is not None
    coding, search = best
    search.descend()
    notes = [f"The blocks come from hop distances to {plural(len(references), 'reference node')}."]
    if unplaced := graph.n - len(embedding.placed):
        notes.append(f"{plural(unplaced, 'node')} in small components had no distances, and went by their links alone.")
    return outcome_of(Fit(prepared, search.best, search.curve), tuple(notes))
