"""A guess's reason: the counts behind its weightiest witnesses."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.predict.labels.scoring import Scorer
from rd_connect.predict.labels.witnesses import Query, Spreading, Tallier, Tally

#: A reason has so many facts at most, and each adds at least this to the log-odds.
_MOST_FACTS, _LEAST_WEIGHT = 2, 0.05


class Reasons:
    def __init__(self, scorer: Scorer, weights: Array) -> None:
        self._scorer, self._weights = scorer, weights[-len(scorer.witnesses) :]
        self._priors = scorer.priors(scorer.known.classes)

    @cached_property
    def _talliers(self) -> list[tuple[Tallier, float]]:
        classes, width = self._scorer.known.classes, len(self._scorer.known.labels)
        known, counting = np.flatnonzero(classes >= 0), np.flatnonzero(self._scorer.counting(classes))
        cells = np.r_[known, counting], np.r_[classes[known], np.full(len(counting), width)]
        found = sp.csr_array((np.ones(len(cells[0])), cells), (len(classes), width + 1))
        weighed = zip(self._scorer.witnesses, self._weights.tolist(), strict=True)
        return [
            (witness.tallier(found), max(weight, 0))
            for witness, weight in weighed
            if not isinstance(witness, Spreading)
        ]

    def _fact(self, tally: Tally, row: int, label: int) -> str:
        known, found = self._scorer.known, round(tally.found[row])
        one, several = known.predicates[label]
        return tally.words(row).format(
            found=f"{found:,}",
            total=f"{round(tally.total[row]):,}",
            known="nodes" if known.examples_only else "known",
            predicate=one if found == 1 else several,
            plural=several,
        )

    def of(self, nodes: Array, classes: Array) -> list[str]:
        query = Query(nodes, classes, self._priors[self._scorer.kind[nodes], classes])
        tallies = [tallier(query) for tallier, _ in self._talliers]
        merit = np.array([weight for _, weight in self._talliers]) * np.log([tally.lift for tally in tallies]).T
        best = np.argsort(-merit, axis=1, kind="stable")[:, :_MOST_FACTS]
        strong = np.take_along_axis(merit, best, 1) > _LEAST_WEIGHT
        return [
            "; ".join(dict.fromkeys(self._fact(tallies[witness], row, label) for witness in best[row, strong[row]]))
            or "no count stands out; the guess rests on how common the label is, and on known nodes further off"
            for row, label in enumerate(classes.tolist())
        ]
