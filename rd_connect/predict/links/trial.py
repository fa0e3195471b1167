"""How good a list is: hide a fold, make the same list from what is left, and count the hidden links in it."""

import math
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.predict.links.blocks import Blocks
from rd_connect.predict.links.candidates import likeliest, likeliest_at
from rd_connect.predict.links.evidence import Surroundings
from rd_connect.predict.links.examples import plain_absent_pairs
from rd_connect.predict.links.scoring import FOLDS, Judge, Scorer
from rd_connect.predict.trial import LUCK, beats_chance

#: A shorter list would give too rough a rate.
_LEAST_LISTED = 100
#: Folds are hidden in turn until this many links have been.
_ENOUGH_HIDDEN = 500
#: Suggestions for single nodes, and pairs on each side of the AUC.
_SAMPLE = 3000
#: Luck explains an AUC within this many standard errors of a half.
_LUCKY_ERRORS = -float(ndtri(LUCK))
#: A list whose scores are below this share of the trial's is not like the trial's.
_FAR_LOWER = 0.1


class Trial(NamedTuple):
    """The totals over the folds that were hidden."""

    hidden: int
    #: The pairs that were listed, the hidden links among them, and their mean score.
    listed: int
    hits: int
    mean_score: float
    #: The hit rate of random absent pairs between the same kinds.
    chance: float
    #: How often a hidden link outscores a random absent pair, and the standard error of that on noise.
    auc: float
    auc_error: float
    for_each_node: bool

    @property
    def hit_rate(self) -> float:
        return self.hits / max(self.listed, 1)

    @property
    def hits_beat_chance(self) -> bool:
        return beats_chance(self.hits, self.listed, self.chance)

    @property
    def auc_beats_chance(self) -> bool:
        return self.auc > 0.5 + _LUCKY_ERRORS * self.auc_error

    def sentence(self) -> str:
        listed = f"{plural(self.listed, 'top prediction')}{' for random nodes' if self.for_each_node else ''}"
        return (
            f"In a trial with one link in {FOLDS} hidden, {percent(self.hit_rate)} of {listed} were hidden "
            f"links; chance gives {percent(self.chance)}. A hidden link outscored a random absent pair "
            f"{percent(self.auc)} of the time; chance gives 50%."
        )

    def warning(self, scores: Array, surprising: bool) -> str | None:
        """What speaks against trusting a list with these scores."""
        if not (self.hits_beat_chance or self.auc_beats_chance):
            return "The trial did no better than chance: this graph shows nothing to predict. Do not rely on the list."
        if surprising:
            weak = "The trial could not tell most links from absent pairs. Do not rely on the list."
            return None if self.auc_beats_chance else weak
        if not self.hits_beat_chance:
            return "The trial's top predictions did not clearly beat chance. Do not rely on the list."
        if len(scores) and scores[: self.listed].mean() < _FAR_LOWER * self.mean_score:
            return (
                "These pairs score far lower than the trial's did. No likely link seems to be missing here, "
                "so the trial's hit rate does not hold for this list."
            )
        return None


def _auc(links: Array, absent: Array) -> tuple[float, float]:
    if not len(links) or not len(absent):
        return 0.5, 0.5
    absent = np.sort(absent)
    beaten = (np.searchsorted(absent, links, "left") + np.searchsorted(absent, links, "right")) / 2
    return float(beaten.mean() / len(absent)), float(np.sqrt((1 / len(links) + 1 / len(absent)) / 12))


def _trial_of(scorer: Scorer, fold: int, top: int, for_each_node: bool) -> Trial:
    """Neither the blocks nor the weights of the trial have learnt from the links that it hides."""
    whole, rng = scorer.network, np.random.default_rng([scorer.seed, FOLDS + fold])
    hidden = whole.links.take(scorer.fold == fold)
    rest = whole.without(scorer.fold == fold)
    surroundings = Surroundings(rest, scorer.surroundings.workers)
    judge = Judge(surroundings, [Blocks(rest, scorer.levels_without(fold))], scorer.weights_without(fold))
    if for_each_node:
        nodes = rng.permutation(np.flatnonzero(whole.degree))[: max(_SAMPLE // top, 1)]
        _, found = likeliest_at(judge, nodes, top)
    else:
        found = likeliest(judge, min(max(top, _LEAST_LISTED), hidden.size))

    def log_odds(source: Array, target: Array) -> Array:
        possible = rest.may_link(source, target)
        return judge.log_odds(rest.pairs(source[possible], target[possible]))

    sample, absent = hidden.take(rng.permutation(hidden.size)[:_SAMPLE]), plain_absent_pairs(whole, _SAMPLE, rng)
    auc, auc_error = _auc(log_odds(sample.source, sample.target), log_odds(absent.source, absent.target))
    chance = (whole.kind_links - rest.kind_links) / np.maximum(whole.kind_pairs - rest.kind_links, 1)
    listed = len(found.source)
    return Trial(
        hidden=hidden.size,
        listed=listed,
        hits=int(np.count_nonzero(whole.link_numbers(found.source, found.target) >= 0)),
        mean_score=float(expit(found.log_odds).sum() / max(listed, 1)),
        chance=float(whole.between_kinds(chance, found.source, found.target).sum() / max(listed, 1)),
        auc=auc,
        auc_error=auc_error,
        for_each_node=for_each_node,
    )


def run_trial(scorer: Scorer, top: int, for_each_node: bool) -> Trial:
    # From the second fold on, since a large graph learns from the first alone.
    turns = min(math.ceil(_ENOUGH_HIDDEN * FOLDS / scorer.network.links.size), FOLDS)
    trials = [_trial_of(scorer, (turn + 1) % FOLDS, top, for_each_node) for turn in range(turns)]
    listed = sum(trial.listed for trial in trials)
    return Trial(
        hidden=sum(trial.hidden for trial in trials),
        listed=listed,
        hits=sum(trial.hits for trial in trials),
        mean_score=fmean(trial.mean_score for trial in trials),
        chance=sum(trial.chance * trial.listed for trial in trials) / max(listed, 1),
        auc=fmean(trial.auc for trial in trials),
        auc_error=math.hypot(*(trial.auc_error for trial in trials)) / len(trials),
        for_each_node=for_each_node,
    )
