"""The result in sentences, for the terminal, the notebook and the report."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import option, plural
from rd_connect.base.shares import percent
from rd_connect.explain.trust import faint_evidence, firmness, trust
from rd_connect.results.headlines import headlines
from rd_connect.results.levels import telling
from rd_connect.results.phrases import TIGHT
from rd_connect.results.result import Result
from rd_connect.results.rows import Record, community_sizes, figures, irregular_pairs

_STRONG_MODULARITY = 0.3
_SHOWN_PAIRS = 8
#: Beyond this many blocks or communities, their sizes are worth a sentence.
_MANY = 12
#: The share of the nodes that counts as nearly all.
_BULK = 0.9
_BY_NODES = f"To let single nodes form communities, give {option('communities', 'nodes')}."
_LEFT_OUT = {
    "self_loops": "self-loop",
    "repeats": "repeated edge",
    "zero_weights": "zero-weight edge",
    "unobserved_pairs": "unobserved pair",
}


def _headline(result: Result, summary: Record) -> str:
    blocks, nodes = plural(result.k, "block"), plural(summary["nodes"], "node")
    if "row_blocks" in summary:
        blocks = f"{plural(summary['row_blocks'], 'block')} of rows and {summary['column_blocks']:,} of columns"
    if result.of_distances:
        return f"{blocks} in {plural(summary['nodes'], 'target')}, by their distances."
    if _has_kinds(result):
        nodes += f" of {len(summary['kinds'])} kinds"
    edges = plural(summary["edges"], "directed edge" if result.directed else "edge")
    if summary.get("layers") == ["positive", "negative"]:
        edges += ", of both signs"
    elif "layers" in summary:
        edges += f" in {plural(len(summary['layers']), 'layer')}"
    return f"{blocks} in {nodes} and {edges}."


def _has_kinds(result: Result) -> bool:
    return result.reduced.kind is not None and len(result.reduced.kinds) > 1


def _no_structure(result: Result) -> str:
    options = result.provenance.options
    if options.get("k") is not None or options.get("k_max") == result.k:
        return "That is the number of blocks that was asked for."
    if _has_kinds(result):
        return "The blocks are just the kinds: no structure beyond them was strong enough to shorten the code."
    finding = "No structure was strong enough to shorten the code."
    if options.get("model") == "auto" and result.model in ("degree-corrected", "nested"):
        finding = "Degrees alone explain the links: no other structure was strong enough to shorten the code."
    advice = "--k 2 (k=2)" if result.k == 1 else "--k 2,2 (k=(2, 2))"
    return f"{finding} To see the best split all the same, give {advice}."


def _evidence(result: Result) -> str:
    saved, baseline = result.bits_saved, "one block for each kind" if _has_kinds(result) else "no blocks at all"
    bits = plural(round(abs(saved)), "bit")
    if round(saved) == 0:
        return f"They describe the graph no more briefly than {baseline}, so it does not support them."
    if saved < 0:
        return f"They cost {bits} more than {baseline}, so the graph does not support them."
    return f"They save {bits} ({percent(saved / result.one_block_code_length)}) against {baseline}."


def _no_communities(result: Result, components: int) -> str:
    chance = result.meaning.chance_modularity
    if chance is not None:
        finding = "There are no communities" if components == 1 else "The components are the only communities"
        return f"{finding}: no split is clearly above the modularity of shuffled links, {chance:.2f}."
    if components > 1:
        return f"The components are the only communities that the blocks show. {_BY_NODES}"
    if result.reduced.only_strata:
        return _BY_NODES
    return (
        f"The structure is not communities: no group of blocks keeps to itself clearly more than by chance. {_BY_NODES}"
    )


def _span(sizes: Array) -> str:
    most = plural(int(sizes.max()), "node")
    return most if sizes.min() == sizes.max() else f"{sizes.min():,} to {most}"


def _large_and_small(sizes: Array) -> str:
    """Where a few communities hold nearly all nodes, the small ones may be the finding. `sizes` descend."""
    bulk = int(np.searchsorted(np.cumsum(sizes), _BULK * sizes.sum())) + 1
    if bulk > 1 and len(sizes) <= max(_MANY, 2 * bulk):
        return ""
    large = "The largest holds" if bulk == 1 else f"The {bulk:,} largest hold"
    small = "the other has" if len(sizes) == bulk + 1 else f"the other {len(sizes) - bulk:,} have"
    return (
        f" {large} {percent(sizes[:bulk].sum() / sizes.sum())} of the linked nodes, and {small} {_span(sizes[bulk:])}."
    )


def _limited_communities(result: Result, count: int, components: int) -> str:
    """A limit cuts even what has no seams."""
    meaning, limit = result.meaning, plural(result.provenance.options["max_community_size"], "node")
    unlimited = len(np.unique(meaning.community_levels[-1])) - meaning.isolated
    found = f"{count:,} communities of at most {limit}, with modularity {meaning.modularity:.2f}"
    if unlimited <= components:
        return f"The limit gives {found}. They are mere cuts: without it, no split is clearly above chance."
    chance = f"against {meaning.chance_modularity:.2f} on shuffled links"
    return f"The nodes form {found}, {chance}. Without the limit they form {unlimited:,}."


def _communities(result: Result) -> str:
    meaning, sizes = result.meaning, np.sort(community_sizes(result))[::-1]
    sizes = sizes[: len(sizes) - meaning.isolated]
    components = 1 if meaning.components is None else meaning.components - meaning.isolated
    if len(meaning.community_levels) > 1:
        return _limited_communities(result, len(sizes), components)
    if len(sizes) <= components:
        return _no_communities(result, components)
    found = f"{len(sizes):,} communities, with modularity {meaning.modularity:.2f}"
    if meaning.chance_modularity is None:
        found = f"The blocks form {found}"
    else:
        found = f"The nodes form {found}, against {meaning.chance_modularity:.2f} on shuffled links"
    if meaning.chance_modularity is None and meaning.modularity < _STRONG_MODULARITY:
        return f"{found}, which is low.{_large_and_small(sizes)} {_BY_NODES}"
    return f"{found}.{_large_and_small(sizes)}"


def _components(result: Result) -> str | None:
    meaning = result.meaning
    if meaning.components is None or meaning.components == 1:
        return None
    said = f"The graph has {meaning.components:,} components, and no community spans two."
    if meaning.isolated:
        said += (
            f" Of these, {meaning.isolated:,} {'is a node' if meaning.isolated == 1 else 'are nodes'} without links."
        )
    return said


def _sizes_and_levels(result: Result) -> str | None:
    said, sizes = [], result.sizes
    if result.k > _MANY and sizes.min() == sizes.max():
        said.append(f"Each block has {plural(int(sizes[0]), 'node')}.")
    elif result.k > _MANY:
        said.append(f"Blocks have {_span(sizes)}, with a median of {np.median(sizes):,.0f}.")
    if tiers := telling(result.tiers):
        first, *higher = (f"{tier.k:,} (level {tier.level})" for tier in tiers)
        above = f", and those in {', then '.join(higher)}" if higher else ""
        said.append(f"The blocks nest in {first.replace(' ', ' groups ', 1)}{above}.")
    return " ".join(said) or None


def _nothing_unusual(result: Result) -> str | None:
    """Where many blocks are tight, that is the finding, and none of them is."""
    reduced, sizes = result.reduced, result.sizes
    is_tight = (reduced.source == reduced.target) & (reduced.edges >= TIGHT * reduced.pairs)
    is_tight &= (reduced.signed_weights > 0) & (reduced.edges >= np.maximum(sizes[reduced.source], 3))
    tight = np.unique(reduced.source[is_tight])
    if len(tight) > _MANY + 2 * len(result.findings):
        return f"{len(tight):,} blocks of {_span(sizes[tight])} are tightly knit, so that alone is not unusual here."
    return None if result.findings else "No block stands out from the rest."


class Lead(NamedTuple):
    """A finding as it is shown."""

    level: int
    #: Such as "block" and 7.
    noun: str
    number: int
    text: str


def leads(result: Result, count: int) -> tuple[str, list[Lead]]:
    """A sentence to put before the first findings, and those."""
    shown = []
    for level, position, size, _, reason in result.findings[:count]:
        tier = result.tiers[level]
        number, (headline,) = int(tier.numbers[position]), headlines(result, tier, np.array([position]))
        facts = [f"level {level}" * bool(level), plural(size, "node"), firmness(result, level, number), headline]
        shown.append(Lead(level, tier.key, number, f"({'; '.join(filter(None, facts))}). {reason}"))
    of_all = f", of {len(result.findings):,}" if len(result.findings) > count else ""
    return f"What to look at first{of_all}. What is unusual is a lead, and no verdict.", shown


def _roles(result: Result) -> str:
    words = Counter(result.meaning.words).most_common()
    return "Blocks by role: " + ", ".join(f"{word} {count:,}" for word, count in words) + "."


def _regularity(result: Result) -> str:
    flagged = irregular_pairs(result)
    if not len(flagged):
        return "Every pair of blocks looks random."
    pairs = ["-".join(map(str, pair)) for pair in result.numbers[flagged[:_SHOWN_PAIRS]].tolist()]
    if len(flagged) > _SHOWN_PAIRS:
        pairs.append("...")
    verb = "is" if len(flagged) == 1 else "are"
    return f"{plural(len(flagged), 'pair')} of blocks {verb} less regular than chance allows: {', '.join(pairs)}."


def verdict(result: Result) -> list[str]:
    """The headline first, and then what matters most."""
    summary, has_structure = figures(result), not result.reduced.only_strata
    said: list[str | None] = [_headline(result, summary)]
    if result.of_distances:
        return [_headline(result, summary), *trust(result)]
    if result.method != "assigned":
        said.append(faint_evidence(result) or _evidence(result) if has_structure else _no_structure(result))
        if summary["edges"]:
            said += [_communities(result), _components(result)]
    if has_structure:
        roles = None if "row_blocks" in summary else _roles(result)
        said += [_nothing_unusual(result), _sizes_and_levels(result), roles, *trust(result)]
    if result.regularity is not None:
        said.append(_regularity(result))
    return [sentence for sentence in said if sentence]


def remarks(result: Result) -> list[str]:
    """How the result came about."""
    summary, options = figures(result), result.provenance.options
    model, method = result.model, result.method
    if options.get("model") == "auto":
        model += " (the shortest code)"
    if options.get("method") == "auto" and method != "assigned":
        method += " (the search found no blocks)" if method == "belief" else " (by the graph's size)"
    said = [f"Model: {model}. Method: {method}. Code length: {result.code_length:,.0f} bits."]
    summed = options.get("weight") is not None or options.get("parallel") == "count"
    left_out = [
        plural(summary[name], noun)
        for name, noun in _LEFT_OUT.items()
        if summary.get(name) and not (summed and name == "repeats")
    ]
    if left_out:
        said.append(f"Left out: {', '.join(left_out)}.")
    if not summed and summary["repeats"] > summary["edges"] / 10:
        said[-1] += f" To count repeats, give {option('parallel', 'count')}."
    if summed and summary["repeats"]:
        said.append(f"Added up: {plural(summary['repeats'], 'repeated edge')}.")
    if "row_blocks" in summary and isinstance(k := options.get("k"), int):
        said.append(f"k counts the blocks of both sides together. For {k} on each, give --k {k},{k} (k=({k}, {k})).")
    if twice := len(result.membership) - summary["nodes"]:
        said.append(f"{plural(twice, 'name')} came up on both sides, and got a block on each.")
    return [*said, *result.notes]
