"""Merges of whole groups, whose clusters stay as they are."""

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, subroutine
from rd_connect.models import degree_corrected
from rd_connect.models.code import LINKS
from rd_connect.partitions.nested.code import cell_saving, cell_terms, empty_table_cost, group_terms
from rd_connect.partitions.nested.problem import ANY_STRATUM, Scheme, channels_touched
from rd_connect.partitions.nested.totals import Groups, is_unordered

#: The partners whose exact cost is worked out for each group.
_PARTNERS = 2


@inlined
def _add_rows(rows: Array, one: int, other: int) -> None:
    """Into the spare row."""
    total, first, second = rows[len(rows) - 1], rows[one], rows[other]
    for index in range(total.size):
        total.flat[index] = first.flat[index] + second.flat[index]


@subroutine
def _group_cost(scheme: Scheme, groups: Groups, group: int) -> float:
    sizes, counts, degrees, places = group_terms(scheme, channels_touched(scheme, ANY_STRATUM), groups, group)
    for nodes in groups.histogram[group]:
        degrees -= degree_corrected.tie_saving(scheme.code.known, nodes)
    return sizes + counts + degrees + places


@subroutine
def _cell_cost(scheme: Scheme, groups: Groups, cell: Array, group: int, channel: int, far: int) -> float:
    counts, places, amounts = cell_terms(scheme, cell, far == group and is_unordered(scheme, channel))
    return counts + places + amounts - cell_saving(scheme, groups, cell[LINKS], group, channel, far)


@inlined
def _cells_change(scheme: Scheme, groups: Groups, one: int, other: int, channel: int, cell: Array) -> float:
    """`cell` is room for one."""
    table, spare, change = groups.table[:, channel], len(groups.table), 0.0
    for far in range(len(table)):
        if far != one and far != other and table[one, far, LINKS] + table[other, far, LINKS] > 0:
            for plane in range(len(cell)):
                cell[plane] = table[one, far, plane] + table[other, far, plane]
            change += _cell_cost(scheme, groups, cell, spare, channel, far)
            change -= _cell_cost(scheme, groups, groups.table[one, channel, far], one, channel, far)
            change -= _cell_cost(scheme, groups, groups.table[other, channel, far], other, channel, far)
    if channel <= scheme.reverse[channel]:
        for plane in range(len(cell)):
            cell[plane] = 0
        for near, far in ((one, one), (one, other), (other, other), (other, one)):
            if (near, far) != (other, one) or not is_unordered(scheme, channel):
                change -= _cell_cost(scheme, groups, groups.table[near, channel, far], near, channel, far)
                for plane in range(len(cell)):
                    cell[plane] += table[near, far, plane]
        change += _cell_cost(scheme, groups, cell, spare, channel, spare)
    return change


@kernel
def _rate(scheme: Scheme, groups: Groups, pairs: Array, cell: Array, present: Array, change: Array) -> None:
    spare = len(groups.table)
    for index in range(len(pairs)):
        one, other = pairs[index, 0], pairs[index, 1]
        groups.clusters[spare] = groups.clusters[one] + groups.clusters[other]
        _add_rows(groups.members, one, other)
        _add_rows(groups.ends, one, other)
        _add_rows(groups.inside, one, other)
        _add_rows(groups.histogram, one, other)
        for stratum in range(len(present)):
            in_both = groups.members[one, stratum] > 0 and groups.members[other, stratum] > 0
            present[stratum] = groups.present[stratum] - in_both
        cost = empty_table_cost(scheme, present) - empty_table_cost(scheme, groups.present)
        cost += (
            _group_cost(scheme, groups, spare) - _group_cost(scheme, groups, one) - _group_cost(scheme, groups, other)
        )
        for channel in range(len(scheme.sort)):
            cost += _cells_change(scheme, groups, one, other, channel, cell)
        change[index] = cost


def rate_merges(scheme: Scheme, groups: Groups, pairs: Array) -> Array:
    """The exact change in nats of merging each pair of groups."""
    change = np.empty(len(pairs))
    _rate(scheme, groups, pairs, np.empty(groups.table.shape[3]), np.empty_like(groups.present), change)
    return change


def likely_pairs(groups: Groups) -> Array:
    """Each group with those whose outside links are most alike."""
    count = len(groups.table)
    roots = np.sqrt(groups.table[..., LINKS].reshape(count, -1), dtype=np.float32)
    outside = np.einsum("ij,ij->i", roots, roots)
    unit = roots / np.sqrt(np.maximum(outside, 1))[:, None]
    # Merging loses about the Hellinger distance, times the links of the lighter of the two.
    overlap = sp.csr_array(unit) @ unit.T  # A dense product would wake BLAS's threads, which then hog the cores.
    loss = (1 - overlap) / (1 / (outside + 1) + 1 / (outside[:, None] + 1))
    np.fill_diagonal(loss, np.inf)
    partners = np.argpartition(loss, min(_PARTNERS, count - 1) - 1, axis=1)[:, : min(_PARTNERS, count - 1)]
    pairs = np.column_stack([np.repeat(np.arange(count), partners.shape[1]), partners.ravel()])
    # Where many are alike, all would choose the same few, and a round could make only a few merges.
    in_line = np.lexsort((outside, partners.min(axis=1)))
    pairs = np.r_[pairs, np.column_stack([in_line[:-1:2], in_line[1::2]])]
    return np.unique(np.sort(pairs, axis=1), axis=0)


def shortening_merges(scheme: Scheme, groups: Groups, least: float) -> Array | None:
    """Each group's new number after merges that gain more than `least` nats, one for a group at most; or None."""
    if len(groups.table) < 2:
        return None
    pairs = likely_pairs(groups)
    change = rate_merges(scheme, groups, pairs)
    order = np.argsort(change, kind="stable")[: np.count_nonzero(change < -least)]
    parent, taken = np.arange(len(groups.table)), set[int]()
    for one, other in pairs[order].tolist():
        if taken.isdisjoint((one, other)):
            taken.update((one, other))
            parent[other] = one
    return parent if taken else None


def merged(scheme: Scheme, groups: Groups, parent: Array) -> Groups:
    """The totals with group g as a part of group `parent[g]`. Those run over 0..K-1 without gaps."""
    count = int(parent.max()) + 1
    member = sp.csr_array((np.ones(len(parent)), (parent, np.arange(len(parent)))), (count + 1, len(parent)))

    def rows(array: Array) -> Array:
        """With the spare one."""
        return np.asarray(member @ array[: len(parent)].reshape(len(parent), -1)).reshape(-1, *array.shape[1:])

    table = rows(rows(groups.table)[:count].swapaxes(0, 2))[:count].swapaxes(0, 2).copy()
    # A cell between two groups stood in both rows, and without direction it now stands once.
    own, before = np.arange(count), np.arange(len(parent))
    for channel in np.flatnonzero(scheme.reverse == np.arange(len(scheme.reverse))):
        table[own, channel, own] = (table[own, channel, own] + rows(groups.table[before, channel, before])[:count]) / 2
    members = rows(groups.members)
    totals = rows(groups.clusters), rows(groups.ends), rows(groups.inside), rows(groups.histogram)
    return Groups(members, *totals, table, np.count_nonzero(members, axis=0).astype(float))
