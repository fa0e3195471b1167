"""The result in sentences, for the terminal, the notebook and the report."""

from collections import Counter

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import option, plural
from rd_connect.explain.shares import percent
from rd_connect.explain.trust import faint_evidence, trust
from rd_connect.results.result import Result
from rd_connect.results.rows import Record, community_sizes, irregular_pairs, summary_record

_STRONG_MODULARITY = 0.3
_SHOWN_PAIRS, _SHOWN_BLOCKS = 8, 3
#: Beyond this many blocks or communities, their sizes are worth a sentence.
_MANY = 12
#: The share of the nodes that counts as nearly all.
_BULK = 0.9
#: A tight block has at most this share of the nodes, at least this density, and this many times the graph's.
_SMALL, _TIGHT, _TIGHTER = 0.01, 0.25, 10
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


def _communities(result: Result) -> str:
    meaning, sizes = result.meaning, np.sort(community_sizes(result))[::-1]
    sizes = sizes[: len(sizes) - meaning.isolated]
    components = 1 if meaning.components is None else meaning.components - meaning.isolated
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
    if result.levels:
        first, *higher = (f"{tier.k:,}" for tier in result.tiers[1:])
        above = f", and those in {', then '.join(higher)}" if higher else ""
        said.append(f"The blocks nest in {first} groups{above}.")
    return " ".join(said) or None


def _tight_blocks(result: Result) -> str | None:
    """A table of the largest blocks hides them, and a ring that also pays shops has the role of a source."""
    reduced, nodes = result.reduced, float(result.sizes.sum())
    overall = reduced.edges.sum() / (nodes * (nodes - 1) / (1 if result.directed else 2))
    size, density = result.sizes[reduced.source], reduced.edges / np.maximum(reduced.pairs, 1)
    is_inside = (reduced.source == reduced.target) & (reduced.signed_weights > 0) & (reduced.edges >= size)
    is_tight = (size > 2) & (size <= _SMALL * nodes) & (density >= max(_TIGHT, _TIGHTER * overall))
    tight = np.unique(reduced.source[is_inside & is_tight])
    sizes = result.sizes[tight]
    if not 0 < sizes.sum() < nodes / 2:
        return None
    largest = ", ".join(map(str, result.numbers[tight[np.argsort(-sizes, kind="stable")[:_SHOWN_BLOCKS]]]))
    if len(tight) == 1:
        return (
            f"Block {largest}, of {_span(sizes)}, is tightly knit: {percent(_TIGHT)} or more of its pairs are linked."
        )
    return (
        f"{len(tight):,} blocks of {_span(sizes)} are tightly knit, with {percent(_TIGHT)} or more of their pairs "
        f"linked: blocks {largest}{', ...' if len(tight) > _SHOWN_BLOCKS else '.'}"
    )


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
    summary, has_structure = summary_record(result), not result.reduced.only_strata
    said: list[str | None] = [_headline(result, summary)]
    if result.of_distances:
        return [_headline(result, summary), *trust(result)]
    if result.method != "assigned":
        said.append(faint_evidence(result) or _evidence(result) if has_structure else _no_structure(result))
        if summary["edges"]:
            said += [_communities(result), _components(result)]
    if has_structure:
        roles = None if "row_blocks" in summary else _roles(result)
        said += [_tight_blocks(result), _sizes_and_levels(result), roles, *trust(result)]
    if result.regularity is not None:
        said.append(_regularity(result))
    return [sentence for sentence in said if sentence]


def remarks(result: Result) -> list[str]:
    """How the result came about."""
    summary, options = summary_record(result), result.provenance.options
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
