"""How far a result can be trusted, in sentences."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import option, plural
from rd_connect.base.shares import percent
from rd_connect.results.result import Result

#: A part is firm if its nodes have this stability on average.
FIRM = 0.75
_UNSURE = 0.8
#: The share of the nodes that counts as most.
_MOST = 0.75


def _firm_parts(labels: Array, stability: Array) -> tuple[Array, Array]:
    """Whether each part that has nodes is firm, and its size. Nodes labelled -1 are in none."""
    sizes = np.bincount(labels[labels >= 0])
    totals = np.bincount(labels[labels >= 0], stability[labels >= 0])
    return totals[sizes > 0] >= FIRM * sizes[sizes > 0], sizes[sizes > 0]


def firmness(result: Result, level: int, number: int) -> str | None:
    """A mark for the block or group with this number, such as "firm, stability 0.98"."""
    if result.stability is None:
        return None
    members = result.membership_at(level) == np.flatnonzero(result.tier(level).numbers == number)[0]
    mean = result.stability[members].mean()
    return f"{'firm' if mean >= FIRM else 'not firm'}, stability {np.floor(100 * mean + 1e-9) / 100:.2f}"


def faint_evidence(result: Result) -> str | None:
    """What belief propagation has in favour of the blocks. It stands in for the sentence on the bits saved."""
    if result.summed_saving is None or round(result.summed_saving) <= max(round(result.bits_saved), 0):
        return None
    bits = plural(round(result.summed_saving), "bit")
    if result.bits_saved > 0:
        return f"Summed over all labellings, they save {bits} against no blocks at all."
    return f"They are faint: no single labelling pays for itself, but summed over all labellings they save {bits}."


def _confidence(result: Result) -> str:
    confidence = result.confidence[result.membership >= 0]
    unsure = int(np.count_nonzero(confidence < _UNSURE))
    below = {0: "no node is", 1: "1 node is"}.get(unsure, f"{unsure:,} nodes are")
    if result.summed_saving is not None and result.summed_saving > max(result.bits_saved, 0):
        right = percent(float(confidence.mean()))
        return f"If there are just these blocks, about {right} of the nodes are likely to be in the right one."
    return (
        f"If these blocks are right, mean confidence in a node's block is {confidence.mean():.2f}, "
        f"and {below} below {_UNSURE}."
    )


def _firm_blocks(firm: Array, sizes: Array) -> str:
    test = "other fits without a tenth of the links"
    if firm.all():
        return f"{'Both' if len(firm) == 2 else f'All {len(firm):,}'} blocks are firm: {test} find them again."
    if not firm.any():
        return f"No block is firm: {test} draw other borders."
    verb, them = ("is", "it") if firm.sum() == 1 else ("are", "them")
    share = percent(sizes[firm].sum() / sizes.sum())
    return (
        f"{firm.sum():,} of the {len(firm):,} blocks {verb} firm, with {share} of the nodes: {test} find {them} again."
    )


def _firm_communities(result: Result, stability: Array) -> str | None:
    labels = result.community_membership.copy()
    labels[result.meaning.unlinked] = -1
    firm, sizes = _firm_parts(labels, stability)
    share = sizes[firm].sum() / max(sizes.sum(), 1)
    # One community that holds nearly every node is firm, and says nothing.
    if share < _MOST or np.sort(sizes[firm])[:-1].sum() < sizes.sum() / 10:
        return None
    return f"Take the communities instead: {firm.sum():,} are firm, with {percent(share)} of the linked nodes."


def trust(result: Result) -> list[str]:
    """On confidence, and on stability or how to get it. For a result that has blocks."""
    if result.stability is None or result.community_stability is None:
        can_refit = not result.of_distances and result.method != "assigned"
        return [_confidence(result) + f" To see which blocks are firm, give {option('stability')}." * can_refit]
    firm, sizes = _firm_parts(result.membership, result.stability)
    said: list[str | None] = [_firm_blocks(firm, sizes)]
    if sizes[firm].sum() < sizes.sum() / 2 or firm.mean() < 1 - _MOST:
        if result.bits_saved > 0:  # Else they are just faint, or were forced.
            which = "The others" if firm.any() else "They"
            said.append(f"{which} may be tiles of a continuum, whose borders could lie anywhere.")
        said.append(_firm_communities(result, result.community_stability))
    return [_confidence(result), " ".join(filter(None, said))]
