"""The sentence that says why a block has its role."""

from collections.abc import Iterator, Sequence
from typing import Any

from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.explain.roles import MOSTLY, Roles, Rule
from rd_connect.results.phrases import verbatim

#: A ratio of densities is given within these bounds.
_NOTABLE_RATIOS = (1.05, 1e6)


class Sentences(Sequence[str]):
    """Each is made when it is read. They name other blocks as "block N" only, so that they can be renumbered."""

    def __init__(self, roles: Roles) -> None:
        self._roles, reduced = roles, roles.reduced
        self._links = "links" if reduced.weights is None else "weight"
        if roles.all_negative:
            self._links = f"negative {self._links}"
        elif reduced.negative:
            self._links = f"positive {self._links}"
        self._are = "are" if reduced.weights is None else "is"

    def __len__(self) -> int:
        return self._roles.reduced.k

    def __iter__(self) -> Iterator[str]:
        return map(self._sentence, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        blocks = range(len(self))[index]
        return list(map(self._sentence, blocks)) if isinstance(blocks, range) else self._sentence(blocks)

    def _kind(self, block: int) -> str:
        reduced = self._roles.reduced
        return "" if reduced.kind is None else verbatim(reduced.kinds[reduced.kind[block]])

    def _name(self, block: int) -> str:
        return f"block {block} ({self._kind(block)})" if self._roles.has_kinds else f"block {block}"

    def _sentence(self, block: int) -> str:
        roles, rule = self._roles, self._roles.rule.item(block)
        nodes = plural(roles.reduced.sizes.item(block), f"{self._kind(block)} node") if roles.has_kinds else ""
        if among_kind := self._among_its_kind(block, rule, nodes):
            return f"{among_kind}."
        return f"{nodes}. {self._reason(block, rule)}" if nodes else self._reason(block, rule)

    def _among_its_kind(self, block: int, rule: int, nodes: str) -> str | None:
        roles = self._roles
        match rule:
            case Rule.WHOLE_KIND:
                return f"The only {self._kind(block)} node" if roles.reduced.sizes[block] == 1 else f"All {nodes}"
            case Rule.CORE_OF_KIND:
                return f"{nodes}, with {roles.against_kind[block]:,.1f} times the {self._links} of the average one"
            case Rule.PERIPHERY_OF_KIND:
                return f"{nodes}, with {percent(roles.against_kind[block])} of the {self._links} of the average one"
            case Rule.SIDE_OF_KIND:
                return nodes
        return None

    def _bridge(self, block: int) -> str:
        (first, first_block), (second, second_block) = (
            (percent(tie.share[block]), self._name(tie.block.item(block))) for tie in self._roles.communities
        )
        return (
            f"It lies between communities: {first} of its {self._links} {self._are} with the one around "
            f"{first_block}, and {second} with the one around {second_block}."
        )

    def _reason(self, block: int, rule: int) -> str:
        roles, links = self._roles, self._links
        inside, partner = percent(roles.inside.item(block)), roles.partner.block.item(block)
        with_partner = f"{percent(roles.partner.share.item(block))} of its {links} with {self._name(partner)}"
        match rule:
            case Rule.COMMUNITY:
                return self._community(block, inside)
            case Rule.ISOLATED:
                unlinked, size = roles.unlinked[block], roles.reduced.sizes[block]
                return (
                    "Its nodes have no links."
                    if unlinked == size
                    else f"{unlinked:,} of its {size:,} nodes have no links."
                )
            case Rule.WHOLE:
                return "It is the whole graph."
            case Rule.MIXED_NEGATIVE:
                return "All of its links are negative."
            case Rule.SOURCE | Rule.SINK:
                outward = roles.outward[block]
                share, way = (outward, "outgoing") if rule == Rule.SOURCE else (1 - outward, "incoming")
                part = f"{percent(share)} {self._are} {way}"
                return f"Of its {links} with other blocks, {part}; its main partner is {self._name(partner)}."
            case Rule.PERIPHERY:
                return self._periphery(block, inside)
            case Rule.CORE:
                return f"{self._busier(block, roles.dependant.block.item(block))}, which leans on it."
            case Rule.CORE_AS_HUB:
                return f"{self._busier(block, partner)}, its main partner."
            case Rule.SIDE_OF_TWO_MODES:
                return f"It has {with_partner}, its main partner on the other side."
            case Rule.SIDE:
                return f"It links across: {with_partner}, {inside} inside."
            case Rule.BRIDGE | Rule.BRIDGE_OF_KIND:
                return self._bridge(block)
        return f"It spreads out: {with_partner}, {inside} inside, and the rest elsewhere."

    def _busier(self, block: int, other: int) -> str:
        ratio = self._roles.degree[block] / self._roles.degree[other]
        subject = "Its one node has" if self._roles.reduced.sizes[block] == 1 else "Its nodes have"
        return f"{subject} {ratio:,.1f} times the {self._links} of the average one in {self._name(other)}"

    def _periphery(self, block: int, inside: str) -> str:
        roles = self._roles
        core, share = self._name(roles.core.block.item(block)), roles.core.share[block]
        if share > roles.inside[block] and share >= MOSTLY * roles.to_cores[block]:
            return f"It leans on the busier {core}: {percent(share)} of its {self._links} there, {inside} inside."
        return (
            f"It leans on busier blocks, above all {core}: "
            f"{percent(roles.to_cores[block])} of its {self._links} with them, {inside} inside."
        )

    def _community(self, block: int, inside: str) -> str:
        roles, (least, most) = self._roles, _NOTABLE_RATIOS
        towards, density = roles.closest.density.item(block), roles.inside_density.item(block)
        denser = f"{density / towards:,.1f} times as dense" if least * towards < density < most * towards else None
        if roles.inside.item(block) < MOSTLY:
            denser = denser or ("at least as dense" if density >= towards else "nearly as dense")
            return f"It is {denser} inside as towards any block, and has {inside} of its {self._links} there."
        detail = f", where it is {denser} as towards {self._name(roles.closest.block.item(block))}" if denser else ""
        return f"It keeps {inside} of its {self._links} inside{detail}."
