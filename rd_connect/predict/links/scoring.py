"""From evidence to scores, and the weights that this takes."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.links.blocks import Blocks
from rd_connect.predict.links.evidence import Facts, Surroundings, evidence_of
from rd_connect.predict.links.examples import absent_examples, expected_draws
from rd_connect.predict.links.network import Network, Pairs
from rd_connect.predict.weights import Examples, Weights, learn

FOLDS = 5
#: Each fold is learnt from in two halves, so that the graph that is left stays much like the whole.
_LESSONS = 2 * FOLDS
#: More links than this teach little more.
_ENOUGH_LINKS = 15_000
#: Of each sort of absent pair, as many are drawn as links are learnt from, and at least this many.
_LEAST_DRAWS = 4_000
_FEW_LINKS = 10
#: Pairs whose evidence is held at once.
_BATCH = 50_000

#: Nested labels, finest first, from a fit that did not see the links that are marked.
Refit = Callable[[Array], Sequence[Array]]


def _fold_of(lesson: Array | int) -> Array:
    return np.asarray(lesson) * FOLDS // _LESSONS


def _cases(network: Network, pairs: Pairs, facts: Facts) -> Array:
    kinds = network.kind[pairs.source] * len(network.kind_sizes) + network.kind[pairs.target]
    return 2 * kinds + np.where(facts.paths.shared > 0, 1, 0)


def _rows(network: Network, pairs: Pairs, facts: Facts, fits: Sequence[Blocks]) -> Array:
    of_blocks = sum(blocks.evidence(pairs, facts.source_degree, facts.target_degree) for blocks in fits)
    # Kinds with few examples borrow the weights of the others, so how densely they are linked is evidence too.
    of_kinds = [
        np.log(network.between_kinds(table, pairs.source, pairs.target) / table.sum())
        for table in (network.kind_links, network.kind_pairs)
    ]
    return np.column_stack([evidence_of(facts, network.directed), of_blocks / len(fits), *of_kinds])


class Judge(NamedTuple):
    """Scores pairs by the mean evidence of some fits, none of which may have seen those pairs linked."""

    surroundings: Surroundings
    fits: Sequence[Blocks]
    weights: Weights

    def log_odds(self, pairs: Pairs) -> Array:
        network, found = self.surroundings.network, np.empty(pairs.size)
        order = np.argsort(pairs.source, kind="stable")
        for first in range(0, pairs.size, _BATCH):
            chosen = order[first : first + _BATCH]
            batch = pairs.take(chosen)
            facts = self.surroundings.facts(batch)
            found[chosen] = self.weights.log_odds(
                _rows(network, batch, facts, self.fits), _cases(network, batch, facts)
            )
        return found


class Scorer:
    """Deals the links into folds, fits blocks without each fold when that is needed, and learns from them."""

    def __init__(self, surroundings: Surroundings, levels: Sequence[Array], refit: Refit | None, seed: int) -> None:
        """Without `refit`, the `levels` of the whole graph stand in for those of every fold."""
        self.surroundings, self.network, self.seed = surroundings, surroundings.network, seed
        self.blocks = Blocks(self.network, levels)
        self._whole_levels, self._refit, self._levels = levels, refit, dict[int, Sequence[Array]]()
        links = self.network.links.size
        self._lesson = np.random.default_rng(seed).permutation(links) % _LESSONS
        self.fold = _fold_of(self._lesson)
        self._lessons = np.arange(min(math.ceil(_ENOUGH_LINKS * _LESSONS / links), _LESSONS))

    def levels_without(self, fold: int) -> Sequence[Array]:
        if self._refit is None:
            return self._whole_levels
        if fold not in self._levels:
            self._levels[fold] = self._refit(self.fold == fold)
        return self._levels[fold]

    def _blocks_without(self, fold: int) -> Blocks:
        return self.blocks if self._refit is None else Blocks(self.network, self.levels_without(fold))

    def _examples_of(self, lesson: int) -> Examples:
        """A lesson's links at nodes that have few are removed, so that absent pairs too meet such a loss.

        Otherwise, where each order has one customer, an order with none would mark every link and nothing else.
        To remove the other links too would only teach weights for a thinner graph than the one to be scored.
        """
        whole, rng = self.network, np.random.default_rng([self.seed, lesson])
        taught = np.flatnonzero(self._lesson == lesson)
        scarce = np.minimum(*self.surroundings.degrees.others(whole.links.take(taught))) < _FEW_LINKS
        rest = whole.without(taught[scarce])
        hidden = whole.links.take(rng.permutation(taught)[:_ENOUGH_LINKS])
        hidden = hidden.take(rest.may_link(hidden.source, hidden.target))
        draws = max(hidden.size, _LEAST_DRAWS // _LESSONS)
        absent = absent_examples(rest, draws, rng)
        absent = absent.take(whole.link_numbers(absent.source, absent.target) < 0)
        pairs = rest.pairs(np.r_[hidden.source, absent.source], np.r_[hidden.target, absent.target])
        facts = Surroundings(rest, self.surroundings.workers).facts(pairs)
        rows = _rows(rest, pairs, facts, [Blocks(rest, self.levels_without(int(_fold_of(lesson))))])
        bias = np.log(max(hidden.size, 1) / rest.links.size / expected_draws(rest, draws, pairs, facts))
        return Examples(rows, _cases(rest, pairs, facts), np.arange(pairs.size) < hidden.size, bias)

    @cached_property
    def _examples(self) -> list[Examples]:
        return [self._examples_of(lesson) for lesson in self._lessons.tolist()]

    def _learnt(self, lessons: Array) -> Weights:
        return learn(Examples.joined(self._examples[lesson] for lesson in lessons))

    @cached_property
    def weights(self) -> Weights:
        return self._learnt(self._lessons)

    def weights_without(self, fold: int) -> Weights:
        others = self._lessons[_fold_of(self._lessons) != fold]
        return self.weights if len(others) == len(self._lessons) else self._learnt(others)

    @cached_property
    def of_absent_pairs(self) -> Judge:
        fits = [self._blocks_without(fold) for fold in np.unique(_fold_of(self._lessons)).tolist()]
        return Judge(self.surroundings, [self.blocks, *fits], self.weights)

    def log_odds(self, pairs: Pairs) -> Array:
        found = np.full(pairs.size, -np.inf)
        absent = self.network.may_link(pairs.source, pairs.target) & ~pairs.linked
        if absent.any():
            found[absent] = self.of_absent_pairs.log_odds(pairs.take(absent))
        fold_of_pair = self.fold[self.network.link_numbers(pairs.source, pairs.target)]
        for fold in np.unique(fold_of_pair[pairs.linked]).tolist():
            chosen = pairs.linked & (fold_of_pair == fold)
            judge = Judge(self.surroundings, [self._blocks_without(fold)], self.weights)
            found[chosen] = judge.log_odds(pairs.take(chosen))
        return found
