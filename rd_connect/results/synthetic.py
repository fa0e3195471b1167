"""Random graphs from a block model, in time proportional to their edges."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, option
from rd_connect.base.machine import require_memory
from rd_connect.base.options import check_choice, check_whole
from rd_connect.graphs.sources.building import distinct, pairs_of
from rd_connect.results.result import Result

#: Above this density it is cheaper to visit every pair than to throw links at them.
_DENSE = 0.4


class _Rates(NamedTuple):
    """The pairs of blocks that have links, and their density or mean count."""

    first: Array
    second: Array
    rate: Array


def generate(
    sizes: ArrayLike | Result, densities: ArrayLike | None, model: str | None, directed: bool, seed: int
) -> tuple[Any, Array]:
    """An adjacency matrix, and each node's true block. `rd_connect.generate` explains the arguments."""
    check_whole("seed", seed, least=0)
    if isinstance(sizes, Result):
        if densities is not None or (directed and not sizes.directed):
            raise OptionError("A result brings its own densities and direction. Leave them out.")
        model = model or ("poisson" if sizes.provenance.treatment.counts else "bernoulli")
        truth, directed = sizes.membership[sizes.membership >= 0], sizes.directed
        rates = _rates_of(sizes, model)
    else:
        model = model or "bernoulli"
        truth, table = _checked(sizes, densities, model, directed)
        cells = np.nonzero(table if directed else np.triu(table))
        rates = _Rates(cells[0], cells[1], table[cells])
    check_choice("model to generate from", model, ("bernoulli", "poisson"))
    n, rng = len(truth), np.random.default_rng(seed)
    source, target, counts = _draw(np.bincount(truth), rates, model == "poisson", directed, rng)
    members = np.argsort(truth, kind="stable").astype(np.int32)
    adjacency = sp.csr_array((counts, (members[source], members[target])), (n, n))
    return (adjacency if directed else adjacency + adjacency.T), truth


def _rates_of(result: Result, model: str) -> _Rates:
    reduced = result.reduced
    if reduced.layers:
        raise OptionError("generate does not imitate layers or signs. Fit the graph without them.")
    amounts = reduced.signed_weights / result.provenance.treatment.unit if model == "poisson" else reduced.edges
    return _Rates(reduced.source, reduced.target, amounts / reduced.pairs)


def _checked(sizes: ArrayLike, densities: ArrayLike | None, model: str, directed: bool) -> tuple[Array, Array]:
    try:
        counts, rates = np.array(sizes, float), np.array(densities, float)
    except (TypeError, ValueError):
        raise InputError("The sizes must be a list of numbers, and the densities a square table of numbers.") from None
    if (
        counts.ndim != 1
        or not len(counts)
        or not ((counts >= 1) & (counts == np.rint(counts))).all()
        or counts.sum() >= 2**31
    ):
        raise InputError("Give the size of each block as a whole number from 1 up, and fewer than 2**31 nodes in all.")
    if rates.shape != (len(counts),) * 2:
        raise InputError(f"There are {len(counts)} sizes, so give {len(counts)} rows of {len(counts)} densities.")
    most, hint = (1e12, "") if model == "poisson" else (1, f" For mean counts use {option('model', 'poisson')}.")
    for row, column in np.argwhere(~((rates >= 0) & (rates <= most))):
        raise InputError(
            f"The density of blocks {row} and {column} is {rates[row, column]:g}. Give one from 0 to {most:g}.{hint}"
        )
    for row, column in np.argwhere(~np.isclose(rates, rates.T, atol=0) & (not directed)):
        raise InputError(
            f"The densities from block {row} to {column} and back differ. Make them equal, or use {option('directed')}."
        )
    require_memory(24 * int(counts.sum()), "This many nodes", "Choose smaller sizes.")
    return np.repeat(np.arange(len(counts)), counts.astype(np.int64)), rates


def _draw(
    sizes: Array, rates: _Rates, poisson: bool, directed: bool, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Edges among nodes that are numbered block by block, with their counts."""
    first, second, rate = rates
    pairs, start, n = sizes[first] * sizes[second], np.cumsum(sizes) - sizes, int(sizes.sum())
    require_memory(100 * int(np.minimum(rate, 1) @ pairs), "A graph this dense", "Choose smaller sizes or densities.")
    dense = rate > _DENSE
    # A pair is hit by at least one of a Poisson number of throws with exactly the wanted probability.
    mean = np.where(dense, 0, rate)
    throws = np.where(dense, pairs, rng.poisson(pairs * (mean if poisson else -np.log1p(-mean))))
    cell = np.repeat(np.arange(len(rate)), throws)
    in_turn = np.arange(len(cell)) - (np.cumsum(throws) - throws)[cell]
    row, column = np.divmod(np.where(dense[cell], in_turn, rng.integers(pairs[cell])), sizes[second][cell])
    source, target = start[first][cell] + row, start[second][cell] + column
    visited = np.flatnonzero(dense[cell])
    counts = np.ones(len(cell))
    counts[visited] = rng.poisson(rate[cell[visited]]) if poisson else rng.random(len(visited)) < rate[cell[visited]]
    kept = (counts > 0) & (source != target if directed else source < target)
    key, totals = distinct(source[kept] * n + target[kept], counts[kept] if poisson else None, count=False)
    return *pairs_of(key, n), np.ones(len(key), np.int64) if totals is None else totals.astype(np.int64)
