"""The plain record of a fit."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError
from rd_connect.graphs.names import taken
from rd_connect.models.observations import Treatment
from rd_connect.results.findings import Finding, findings_of
from rd_connect.results.levels import Grouping, Tier, tiers_of
from rd_connect.results.phrases import Phrases
from rd_connect.results.reduced import Reduced


class Role(NamedTuple):
    """What a block is."""

    #: community, core, periphery, bridge, side, source, sink, mixed, isolated or whole.
    word: str
    sentence: str
    #: The nodes whose links are most like the block's mean.
    typical: tuple[Hashable, ...]
    #: What is over-represented, among the attributes that the caller named.
    traits: tuple[str, ...]


class Regularity(NamedTuple):
    """k x k arrays, which are zero where two blocks have no links.

    Inside a `Result` they hold one value for each cell of the reduced graph instead.
    """

    #: The top singular value of the links between two blocks, less what the model expects.
    observed: Array
    #: What random links give.
    chance: Array
    #: The two blocks are an epsilon-regular pair for this epsilon.
    epsilon: Array
    #: Whether `observed` is clearly above `chance`.
    irregular: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Meaning:
    """What was read off the blocks and the graph. Unless stated, there is one entry for each block."""

    #: For each node; -1 for one without a block.
    node_community: Array
    #: Under a limit on size: `node_community`, and then each coarser level up to the one without a limit.
    community_levels: tuple[Array, ...] = ()
    #: That of most of the block's members.
    community: Array
    modularity: float
    #: What the same search reaches on shuffled links, if single nodes were moved.
    chance_modularity: float | None = None
    #: How many components the graph has, if that is known.
    components: int | None = None
    #: The positions of the nodes without links. Each is a component, and its role is isolated whatever its block's.
    unlinked: Array
    words: Sequence[str]
    sentences: Sequence[str]
    #: Whether the sentences are whole descriptions, as stored ones are.
    is_worded: bool = False
    #: A row of positions in the result's nodes, padded with -1: the members most like the block's mean.
    typical: Array
    #: Likewise the members with most links, and how many each has.
    leaders: Array
    leader_links: Array
    traits: Sequence[tuple[str, ...]]

    @property
    def isolated(self) -> int:
        return len(self.unlinked)


@dataclass(frozen=True)
class Provenance:
    """How the graph was read and coded: what a saved result needs to label further nodes."""

    #: The options of the fit that bear on its labels, as JSON values.
    options: Mapping[str, Any]
    #: How the weights were coded.
    treatment: Treatment
    left_out: Mapping[str, int]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """All that a fit found. Users hold it inside a `Decomposition`, which explains the fields."""

    model: str
    method: str
    code_length: float
    one_block_code_length: float
    #: For belief propagation: the bits saved when the code is summed over all labellings.
    summed_saving: float | None = None
    notes: tuple[str, ...]
    regularity: Regularity | None = None
    #: Whether the blocks come from an array of distances, so that there are no links to speak of.
    of_distances: bool = False
    nodes: Sequence[Hashable]
    #: What to show each node by, where its name is only a key.
    captions: Sequence[str] | None = None
    node_sides: Array
    membership: Array
    confidence: Array
    runner_up: Array
    stability: Array | None = None
    community_stability: Array | None = None
    #: What each block is called when written out. Only a database's numbers differ from 0..k-1.
    numbers: Array
    meaning: Meaning
    reduced: Reduced
    #: The levels above the blocks, finest first.
    levels: tuple[Grouping, ...] = ()
    curve: Mapping[int, float]
    provenance: Provenance

    @property
    def k(self) -> int:
        return self.reduced.k

    @property
    def directed(self) -> bool:
        return self.reduced.directed

    @property
    def sizes(self) -> Array:
        return self.reduced.sizes

    @property
    def bits_saved(self) -> float:
        return self.one_block_code_length - self.code_length

    @property
    def evidence(self) -> float:
        return self.bits_saved if self.summed_saving is None else self.summed_saving

    @property
    def community_membership(self) -> Array:
        return self.meaning.node_community

    @cached_property
    def tiers(self) -> tuple[Tier, ...]:
        """The blocks, and each level above them."""
        return tiers_of(self.reduced, self.numbers, self.levels)

    def tier(self, level: object) -> Tier:
        """For a level that a caller gave."""
        top = len(self.levels)
        if isinstance(level, bool) or not isinstance(level, Integral) or not 0 <= int(level) <= top:
            choice = f"a level from 0, the blocks, to {top}" if top else "level 0: there is nothing above the blocks"
            raise OptionError(f"This result has no level {level!r}. Give {choice}.")
        return self.tiers[int(level)]

    def membership_at(self, level: int) -> Array:
        """Each node's position at a level, or -1."""
        return np.append(self.tier(level).of_block, -1)[self.membership]

    def shown(self, positions: Array) -> list[list[str]]:
        """Rows of nodes, padded with -1, as the text to show them by."""
        return _unpadded(positions, self.nodes if self.captions is None else self.captions, as_text=True)

    @cached_property
    def _phrases(self) -> Phrases:
        names = self.nodes if self.captions is None else self.captions
        treatment, weight = self.provenance.treatment, self.provenance.options.get("weight")
        return Phrases(self.reduced, treatment, weight, names, self.meaning.leaders, self.numbers)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """They follow from the rest, so they cost a fit nothing, and a result of any format has them."""
        return () if self.of_distances or self.evidence <= 0 else findings_of(self._phrases, self.tiers)

    def description(self, block: int) -> str:
        """Why it has its role, and what sets it apart."""
        said = self.meaning.sentences[block]
        if self.meaning.is_worded or self.of_distances:
            return said
        return " ".join([said, *self._phrases.particulars(block, said)])

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        meaning = self.meaning
        typical = map(tuple, _unpadded(meaning.typical, self.nodes, as_text=False))
        return tuple(map(Role, meaning.words, map(self.description, range(self.k)), typical, meaning.traits))


def _unpadded(positions: Array, values: Sequence[Hashable], as_text: bool) -> list[list[Any]]:
    present = positions >= 0
    chosen = taken(values, positions[present])
    flat = list(map(str, chosen)) if as_text else list(chosen)
    ends = np.cumsum(present.sum(axis=1)).tolist()
    return [flat[start:end] for start, end in zip([0, *ends], ends, strict=False)]
