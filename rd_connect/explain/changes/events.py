"""The events between two results, each with its bits and its sentence."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.explain.changes.distinction import Profiles
from rd_connect.explain.changes.lineage import Lineage
from rd_connect.explain.changes.relinking import MARGIN, Relinking, relinkings
from rd_connect.explain.changes.snapshot import Snapshot
from rd_connect.explain.changes.wording import Names, listed, relinking_sentence, turnover_phrase
from rd_connect.results.grouped import highest, looked_up
from rd_connect.results.result import Result

#: The bits that a move needs. Among thousands of nodes that are sure at 100 to 1, some are misplaced.
_SURE_MOVE = 9.0
#: Confidence has three places, so this much doubt may always be left.
_LEAST_DOUBT = 5e-4
_EXAMPLES = 3


class Change(NamedTuple):
    """One thing that differs between two results by more than chance or the search explains."""

    #: born, ended, split, merged, moved or relinked.
    event: str
    #: The numbers of the blocks that it concerns, in each result.
    before: tuple[int, ...]
    after: tuple[int, ...]
    #: The nodes that it concerns, or for relinked the links.
    size: int
    #: The weight of the evidence.
    bits: float
    sentence: str


def _groups(labels: Array) -> dict[int, Array]:
    """The positions that have each label."""
    order = np.argsort(labels, kind="stable")
    distinct, first = np.unique(labels[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, first[1:]), strict=False))


class _Events:
    def __init__(self, before: Snapshot, result: Result) -> None:
        self._before, self._result = before, result
        self._after = Snapshot.of(result)
        self._lineage = Lineage(before, self._after)
        self._old, self._new = Names(before), Names(self._after)

    def _change(self, event: str, old: Array, new: Array, size: int, bits: float, sentence: str) -> Change:
        before, after = tuple(self._before.numbers[old].tolist()), tuple(self._after.numbers[new].tolist())
        return Change(event, before, after, int(size), round(float(bits), 1), sentence[0].upper() + sentence[1:])

    def births(self) -> Iterator[Change]:
        lineage, sizes = self._lineage, self._after.reduced.sizes
        for block, bits, flows in _unmatched(self._after, lineage.origins, lineage.new):
            own, others = np.array([block]), lineage.old[flows]
            parts = turnover_phrase(lineage.came[block], "new", lineage.size[flows].sum(), "from", self._old, others)
            sentence = f"{self._new.of(own)} has formed, of {parts}.{self._new.links_of(block)}"
            yield self._change("born", others, own, sizes[block], bits, sentence)

    def ends(self) -> Iterator[Change]:
        lineage, sizes = self._lineage, self._before.reduced.sizes
        for block, bits, flows in _unmatched(self._before, lineage.heirs, lineage.old):
            own, others = np.array([block]), lineage.new[flows]
            parts = turnover_phrase(lineage.went[block], "lost", lineage.size[flows].sum(), "now in", self._new, others)
            yield self._change(
                "ended", own, others, sizes[block], bits, f"{self._old.of(own)} has ended, with {parts}."
            )

    def splits(self) -> Iterator[Change]:
        lineage = self._lineage
        for block, flows, bits in _families(self._after, lineage, lineage.heirs, lineage.old, lineage.new):
            own, parts = np.array([block]), lineage.new[flows]
            sentence = f"{self._old.of(own)} split into {self._new.each(parts)}.{self._new.links_of(parts[-1])}"
            yield self._change("split", own, parts, lineage.size[flows].sum(), bits, sentence)

    def mergers(self) -> Iterator[Change]:
        lineage = self._lineage
        for block, flows, bits in _families(self._before, lineage, lineage.origins, lineage.new, lineage.old):
            own, parts = np.array([block]), lineage.old[flows]
            sentence = f"{self._old.each(parts)} merged into block {self._after.numbers[block]}."
            yield self._change("merged", parts, own, lineage.size[flows].sum(), bits, sentence)

    def moves(self) -> Iterator[Change]:
        """A node whose block was in doubt, or is now, may have been there all along."""
        lineage = self._lineage
        lasting = ~lineage.major & (lineage.heirs[lineage.old] > 0) & (lineage.origins[lineage.new] > 0)
        sure = np.minimum(self._before.confidence, self._after.confidence).clip(max=1 - _LEAST_DOUBT)[lineage.shared]
        moving = lasting[lineage.flow] & (sure > 0.5)
        nodes, odds = lineage.shared[moving], np.log2(sure[moving] / (1 - sure[moving]))
        flows, place, counts = np.unique(lineage.flow[moving], return_inverse=True, return_counts=True)
        bits, examples = np.bincount(place, odds), looked_up(nodes, highest(place, odds, len(flows), _EXAMPLES))
        for own in np.flatnonzero(bits >= _SURE_MOVE):
            old, new, count = lineage.old[flows[[own]]], lineage.new[flows[[own]]], counts[own]
            who = f"{plural(count, 'node')} moved from {self._old.of(old)} to {self._new.of(new)}"
            names = listed(self._result.shown(examples[[own]])[0], count)
            yield self._change("moved", old, new, count, bits[own], f"{who}: {names}.")

    def relinkings(self) -> Iterator[Change]:
        return map(self._relinked, relinkings(self._before.reduced, self._result, self._lineage))

    @cached_property
    def _blocks_of_lines(self) -> tuple[dict[int, Array], dict[int, Array]]:
        return _groups(self._lineage.old_line), _groups(self._lineage.new_line)

    def _relinked(self, found: Relinking) -> Change:
        old, new = (
            np.concatenate([blocks[line] for line in (found.source, found.target) if line is not None])
            for blocks in self._blocks_of_lines
        )
        source, target = (
            None if line is None else self._new.of(self._blocks_of_lines[1][line])
            for line in (found.source, found.target)
        )
        size = found.edges[1] if found.amounts else abs(found.edges[1] - found.edges[0])
        sentence = relinking_sentence(found, source, target, self._after.reduced)
        return self._change("relinked", old, new, size, found.bits, sentence)


def _unmatched(side: Snapshot, majors: Array, ends: Array) -> Iterator[tuple[int, float, Array]]:
    """Each block that the other result has nothing like, with the bits by which it stands out, and its flows.

    `ends` has each flow's block on this `side`.
    """
    if majors.all():
        return
    k, flows = len(majors), _groups(ends)
    bits = Profiles(side.reduced).bits_apart(np.arange(k), np.zeros(k, np.int64))
    for block in np.flatnonzero((majors == 0) & (bits > MARGIN)).tolist():
        yield block, bits[block], flows.get(block, np.zeros(0, np.int64))


def _families(
    side: Snapshot, lineage: Lineage, majors: Array, whole: Array, part: Array
) -> Iterator[tuple[int, Array, float]]:
    """Each block that is several on this `side`, with its major flows, largest first, and the bits of their difference.

    `whole` and `part` have each flow's blocks.
    """
    flows = np.flatnonzero(lineage.major & (majors[whole] > 1))
    if not len(flows):
        return
    flows = flows[np.argsort(-lineage.size[flows], kind="stable")]
    bits = np.bincount(whole[flows], Profiles(side.reduced).bits_apart(part[flows], whole[flows]))
    for block, own in _groups(whole[flows]).items():
        if bits[block] > MARGIN:
            yield block, flows[own], bits[block]


def changes_between(before: Snapshot, after: Result) -> list[Change]:
    """Weightiest first."""
    events = _Events(before, after)
    kinds = events.births, events.ends, events.splits, events.mergers, events.moves, events.relinkings
    return sorted((change for kind in kinds for change in kind()), key=lambda change: -change.bits)
