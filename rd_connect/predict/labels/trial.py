"""Hiding the known nodes fold by fold: what there is to learn from, and how often the guesses were right."""

import math
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.predict.labels.scoring import Scorer
from rd_connect.predict.trial import LUCK, beats_chance
from rd_connect.predict.weights import Examples

_FOLDS = 10
#: More hidden nodes than this teach little more. A fold has half as many at most, and as many again that stand in.
_ENOUGH = 3000
#: A hidden example is found if it is among so many of the first, or that share of a long list; or of a short one.
_FIRST, _SHARE_OF_LONG, _SHARE_OF_SHORT = 100, 0.01, 0.1


class Trial(NamedTuple):
    hidden: int
    hits: int
    chance: float
    #: The logarithm of how many times as likely the hidden labels were by the scores as by the classes' shares.
    gain: float
    #: With examples alone, how many of how many rows they had to be among.
    window: tuple[int, int] | None

    @property
    def accuracy(self) -> float:
        return self.hits / self.hidden

    def sentence(self) -> str:
        if self.window is None:
            return (
                f"In a trial that hid {plural(self.hidden, 'known label')} in turn, {percent(self.accuracy)} were "
                f"guessed right; always guessing the commonest gives {percent(self.chance)}."
            )
        return (
            f"In a trial that hid {plural(self.hidden, 'example')} in turn, {percent(self.accuracy)} came among the "
            f"first {self.window[0]:,} of {plural(self.window[1], 'node')}; chance gives {percent(self.chance)}."
        )

    def warning(self) -> str | None:
        # Two known nodes that are alike by luck each vouch for the other, so a hit is worth only half.
        if beats_chance(self.hits // 2, self.hidden // 2, self.chance) or self.gain / 2 > -math.log(LUCK):
            return None
        return (
            "The trial did no better than chance: the graph knows nothing about these labels, or too few are known "
            "to show it. Do not rely on the list."
        )


def folds_of(scorer: Scorer, unknown: Array, seed: int) -> list[Examples]:
    """There are none if no class has a second node to go by."""
    classes, rng = scorer.known.classes, np.random.default_rng(seed)
    known = rng.permutation(np.flatnonzero(classes >= 0))
    if len(known) == len(scorer.known.labels):
        return []
    count, folds = min(_FOLDS, len(known)), []
    others = rng.permutation(unknown) if scorer.known.examples_only else unknown[:0]
    for fold in range(min(count, max(math.ceil(_ENOUGH * count / len(known)), 2))):
        hidden, stand_ins = known[fold::count][: _ENOUGH // 2], others[fold::count][: _ENOUGH // 2]
        examples = scorer.examples(hidden, stand_ins)
        sampling = len(hidden) / len(known) * len(others) / len(stand_ins) if len(stand_ins) else 1
        folds.append(examples._replace(bias=examples.bias + math.log(sampling)))
    return folds


def _log_chance(log_odds: Array, chosen: Array) -> float:
    return float(log_odds[chosen].sum() - np.logaddexp.reduce(log_odds, axis=1, initial=0).sum())


def run_trial(scorer: Scorer, folds: list[Examples], unknown: int) -> Trial:
    """Each fold is judged by weights that the others taught."""
    weights = (scorer.learnt(folds[:fold] + folds[fold + 1 :]) for fold in range(len(folds)))
    log_odds = np.concatenate([own.evidence @ learnt + own.bias for own, learnt in zip(folds, weights, strict=True)])
    _, kind, chosen, bias = Examples.joined(folds)
    gain = _log_chance(log_odds, chosen) - _log_chance(bias, chosen)
    if not scorer.known.examples_only:
        hits = int(chosen[np.arange(len(chosen)), log_odds.argmax(axis=1)].sum())
        priors = scorer.priors(scorer.known.classes)
        return Trial(len(chosen), hits, float((priors.max(axis=1) / priors.sum(axis=1))[kind].mean()), gain, None)
    first = math.ceil(min(max(_FIRST, _SHARE_OF_LONG * unknown), _SHARE_OF_SHORT * unknown))
    hidden, others = log_odds[chosen], np.sort(log_odds[~chosen])
    ahead = (1 - np.searchsorted(others, hidden) / len(others)) * unknown
    return Trial(len(hidden), int(np.count_nonzero(ahead < first)), first / unknown, gain, (first, unknown))
