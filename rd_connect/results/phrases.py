"""A block's contrasts in the data's own terms."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.models.observations import Treatment
from rd_connect.results.contrasts import IN, INSIDE, OUT, Contrasts, Ends, amounts, partners
from rd_connect.results.grouped import highest
from rd_connect.results.reduced import Reduced

#: From this density inside, a block is called tightly knit.
TIGHT = 0.25
#: Means that differ by less than this share do not show what is unusual.
_ALIKE = 0.2
#: A second partner is named from this share.
_NOTABLE = 0.1
_NAMED, _LONGEST_NAME = 2, 28


def verbatim(name: str) -> str:
    """A caller's name, in which renumbering must not find a block."""
    return name.replace("block ", "block\N{NO-BREAK SPACE}")


def shortened(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3].rstrip() + "..."


def sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else np.format_float_positional(value, 2, fractional=False, trim="-")


class Phrases:
    """Each starts in lower case, and has no full stop. `leaders` has the places in `names` to show each block by."""

    def __init__(
        self,
        reduced: Reduced,
        treatment: Treatment,
        weight: object,
        names: Sequence[Hashable],
        leaders: Array,
        numbers: Array,
    ) -> None:
        self._reduced, self._treatment = reduced, treatment
        self._names, self._leaders, self._numbers = names, leaders, numbers
        self._weight = verbatim(weight) if isinstance(weight, str) else "weight" if weight is not None else None
        self._has_kinds = reduced.kind is not None and len(reduced.kinds) > 1

    @cached_property
    def ends(self) -> Ends:
        return Ends(self._reduced, self._treatment)

    @cached_property
    def partners(self) -> Contrasts:
        return partners(self.ends)

    @cached_property
    def amounts(self) -> Contrasts:
        return amounts(self.ends)

    def noun(self, block: int) -> str:
        """For one of its nodes."""
        reduced = self._reduced
        if self._has_kinds and reduced.kind is not None:
            return f"{verbatim(reduced.kinds[reduced.kind[block]])} node"
        return "node" if reduced.side is None else ("row", "column")[reduced.side[block]]

    def name(self, block: int) -> str:
        """Such as "block 7 (4 Device nodes: d1, d2, ...)"."""
        size, shown = int(self._reduced.sizes[block]), self._leaders[block, :_NAMED].tolist()
        members = [verbatim(shortened(str(self._names[node]))) for node in shown if node >= 0]
        if size == 1 and members:
            return f"{members[0]} (block {self._numbers[block]})"
        listed = f": {', '.join(members)}{', ...' if size > len(members) else ''}" if members else ""
        return f"block {self._numbers[block]} ({plural(size, self.noun(block))}{listed})"

    def _link(self, entry: int) -> str:
        layers = self._reduced.layers
        return f"{verbatim(layers[self.ends.layer[entry]])} link" if layers else "link"

    def _way(self, entry: int) -> str:
        return "with" if not self._reduced.directed else "to" if self.ends.way[entry] == OUT else "from"

    def tie(self, row: int) -> str:
        """For a row of `partners`."""
        ends, sizes, entry = self.ends, self._reduced.sizes, int(self.partners.entry[row])
        block, far, links = int(ends.near[entry]), int(ends.far[entry]), float(self.partners.links[row])
        if far == block:
            return self._inside(entry)
        size, link, others = int(sizes[block]), self._link(entry), f"other {self.noun(block)}s"
        whom = f"{self._way(entry)} {self.name(far)}"
        rate = (self._of_channels[ends.channel[entry]] - links) / max(ends.stratum_sizes[ends.stratum[block]] - size, 1)
        if sizes[far] == 1:
            who = f"all {size:,}" if links == size else f"{links:,.0f} of {size:,}"
            own = f"it has one {link}" if size == 1 else f"{who} have {link}s"
            return f"{own} {whom}; {percent(rate) if rate else 'none'} of the {others} do"
        own = (
            f"it has {plural(int(links), link)}" if size == 1 else f"its nodes average {_figure(links / size)} {link}s"
        )
        return f"{own} {whom}; {others} have {_figure(rate) if rate else 'none'}"

    @cached_property
    def _of_channels(self) -> Array:
        return np.bincount(self.ends.channel, self.ends.links)

    def _inside(self, entry: int) -> str:
        ends, reduced = self.ends, self._reduced
        block, cell = ends.near[entry], entry % len(reduced.edges)
        density, link = reduced.edges[cell] / max(reduced.pairs[cell], 1), self._link(entry)
        kept = f"{percent(2 * reduced.edges[cell] / ends.degrees[block])} of its links"
        if density >= TIGHT and not ends.is_negative[entry]:
            return f"it is tightly knit: {link}s join {percent(density)} of its pairs, and are {kept}"
        by_chance = percent(ends.degrees[block] / ends.degrees.sum())
        return f"it keeps to itself: {link}s inside are {kept}, though it has {by_chance} of all links"

    def amount(self, row: int) -> str:
        """For a row of `amounts`."""
        ends, entry, links = self.ends, int(self.amounts.entry[row]), self.amounts.links[row]
        relation, weight = ends.relation[entry], self._weights[row]
        all_links, all_weight = self._of_relations[:, relation]
        mean, usual = weight / links, (all_weight - weight) / max(all_links - links, 1)
        layer = self._link(entry).replace("positive ", "").replace("negative ", "")
        others = f"{self.noun(ends.far[entry])}s" if ends.stratum.any() else "others"
        where = "inside" if ends.near[entry] == ends.far[entry] else f"{self._way(entry)} {others}"
        if self._weight is None:
            said = f"its {layer}s {where} occur {_figure(mean)} times on average"
        else:
            said = f"its {layer}s {where} have a mean {self._weight} of {_figure(mean)}"
        spread = ", but are spread quite differently" if abs(mean - usual) < _ALIKE * abs(usual) else ""
        return f"{said}, against {_figure(usual)} for all other such links{spread}"

    @cached_property
    def _weights(self) -> Array:
        return np.bincount(self.amounts.place, self.ends.weight)

    @cached_property
    def _of_relations(self) -> Array:
        return np.array([np.bincount(self.ends.relation, own) for own in (self.ends.links, self.ends.weight)])

    def negative(self, block: int) -> str | None:
        """How many of its links are negative, if any."""
        links, negative = self._by_sign[:, block]
        if not negative.any():
            return None
        if np.array_equal(negative, links):
            return "all of its links are negative"
        ways = {IN: "from others", OUT: "to others" if self._reduced.directed else "with others", INSIDE: "inside"}
        shares = [f"{percent(negative[way] / links[way])} of its links {ways[way]}" for way in ways if negative[way]]
        first, *more = shares
        others = " and ".join(more).replace("its links", "those")
        return f"{first} are negative, as are {others}" if more else f"{first} are negative"

    @cached_property
    def _by_sign(self) -> Array:
        """All links and the negative ones, by block and way."""
        ends, k = self.ends, self._reduced.k
        place = 3 * ends.near + np.where(ends.near == ends.far, INSIDE, ends.way)
        counts = [np.bincount(place, own, 3 * k) for own in (ends.links, ends.links * ends.is_negative)]
        return np.reshape(counts, (2, k, 3))

    @cached_property
    def strongest(self) -> tuple[Array, Array]:
        """Each block's row of most nats among `partners`, and among `amounts`; or -1 if none has any."""
        best = []
        for rows in (self.partners, self.amounts):
            row = highest(rows.block, rows.nats, self._reduced.k, 1)[:, 0]
            best.append(np.where(np.append(rows.nats, 0)[row] > 0, row, -1))
        return best[0], best[1]

    def _largest(self, block: int) -> str | None:
        said, ends = list[str](), self.ends
        for row in self._largest_rows[block].tolist():
            share, entry = self.partners.links[row] / max(ends.degrees[block], 1), int(self.partners.entry[row])
            if row >= 0 and (not said or share >= _NOTABLE):
                where = "inside" if ends.far[entry] == block else f"{self._way(entry)} {self.name(ends.far[entry])}"
                whole = "" if said else " of its links are"
                said.append(f"{percent(share)}{whole} {self._link(entry).removesuffix('link')}{where}")
        return ", and ".join(said) or None

    @cached_property
    def _largest_rows(self) -> Array:
        return highest(self.partners.block, self.partners.links, self._reduced.k, 2)

    def particulars(self, block: int, role: str) -> list[str]:
        """The sentences that follow the one on its role: what sets it apart, and its negative links."""
        reduced, said = self._reduced, list[str | None]()
        if not len(reduced.edges):
            return []
        if self._has_kinds or not set(reduced.layers) <= {"positive", "negative"}:
            if (tie := self.strongest[0][block]) >= 0:
                said.append(self.tie(tie))
            elif "block " not in role:
                said.append(self._largest(block))
        if reduced.weights is not None:
            row = self.strongest[1][block]
            if row >= 0 and self.amounts.nats[row] > math.log(2) * self.amounts.links[row]:  # A bit for each link.
                said.append(self.amount(row))
            said.append(self.negative(block))
        return [sentence(phrase) for phrase in said if phrase and sentence(phrase) not in role]
