"""Random graphs of every kind that the codes take."""

from itertools import combinations

import numpy as np

from rd_connect.base.options import Reading
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList

KINDS = {
    "plain": {},
    "directed": {"directed": True},
    "two-mode": {"bipartite": True},
    "amounts": {"weights": "amounts"},
    "counts": {"weights": "counts"},
    "large counts": {"weights": "large"},
    "multigraph": {"parallel": "count"},
    "signed, directed": {"weights": "signed", "directed": True},
    "layers": {"layers": 3},
    "layers, directed, counts": {"layers": 2, "directed": True, "weights": "counts"},
    "two-mode counts": {"bipartite": True, "weights": "counts"},
    "kinds": {"kinds": 3},
    "kinds, layers, directed": {"kinds": 4, "layers": 3, "directed": True},
    "kinds, two-mode": {"kinds": 2, "bipartite": True},
    "gaps": {"gaps": True},
    "gaps, directed, counts": {"gaps": True, "directed": True, "weights": "counts"},
    "gaps, signed, two-mode": {"gaps": True, "bipartite": True, "weights": "signed"},
}


def random_edges(rng, n, rows, weights=None, layers=0, gaps=False, kinds=0, **options):
    source, target = (rng.random((2, rows)) ** 2 * n).astype(int)
    side = None
    if options.get("bipartite"):
        side, source, target = np.arange(n) % 2, source // 2 * 2, target // 2 * 2 + 1
    weight = {
        None: None,
        "amounts": rng.lognormal(0, 1, rows),
        "counts": rng.integers(1, 5, rows),
        "large": rng.integers(1, 50_000, rows),
        "signed": rng.normal(0, 2, rows),
    }[weights]
    if kinds:
        options["kind"] = np.arange(n) * kinds // n
    unobserved = None
    if gaps:
        hidden = (source + target) % 5 == 0
        unobserved = np.column_stack([source[hidden], target[hidden]])
        source, target, weight = source[~hidden], target[~hidden], None if weight is None else weight[~hidden]
    layer = rng.integers(layers, size=len(source)) if layers else None
    edges = EdgeList(range(n), source, target, weight, layer, list("abc")[:layers], side=side, unobserved=unobserved)
    return edges, options | {"weight": True if weights else None}


def random_graph(rng, n, rows, **kind):
    edges, options = random_edges(rng, n, rows, **kind)
    return build_graph(edges, Reading(**options))


CHOICES = {
    "k": [3],
    "k_max": [4],
    "model": ["bernoulli", "poisson", "degree-corrected"],
    "method": ["sampled", "distance", "paper"],
    "directed": [True, False],
    "bipartite": [True],
    "weight": ["weight"],
    "parallel": ["count"],
    "layer": ["kind"],
    "regularity": [True],
    "previous": ["itself"],
}


def pairs_of_options(choices):
    singles = [(name, value) for name, values in choices.items() for value in values]
    return [dict(pair) for pair in combinations(singles, 2) if pair[0][0] != pair[1][0]]
