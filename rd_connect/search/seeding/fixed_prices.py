"""The kernels of `seeding`: moves at fixed prices, and the smaller graph of the clusters."""

import math
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, of_each
from rd_connect.base.kernels import inlined, kernel, prefetch, subroutine
from rd_connect.base.radix import sorting_order
from rd_connect.models.degree_corrected import repeat_saving
from rd_connect.models.tables import Tables, log_factorial, tables

#: Places in a row of totals. `COST` is what `_cost` gives for the others.
NODES, ENDS, INSIDE, COST = range(4)
#: A pass in which less than this share of the pieces move is the last.
_FEW_MOVES = 0.002
#: How many entries early a neighbour's label is asked for; its totals, half as many.
_AHEAD = 32


class Pieces(NamedTuple):
    """A graph whose nodes are sets of nodes. Its lists hold only the links within a group."""

    start: Array
    neighbor: Array
    #: Empty if every entry is one link.
    links: Array
    totals: Array  # (pieces, 4)
    group: Array


class Prices(NamedTuple):
    """Nats by group."""

    link: Array
    cluster: Array


class Room(NamedTuple):
    #: By cluster, a piece's links to it; zero between pieces.
    reach: Array
    met: Array
    awake: Array
    #: The clusters from this one on have never been used.
    spare: int

    @classmethod
    def of(cls, pieces: Pieces, totals: Array, spare: int) -> "Room":
        count = len(totals)
        return cls(np.zeros(count), np.empty(count + 1, np.uint32), np.ones(len(pieces.group), bool), spare)


@subroutine
def _cost(known: Tables, nodes: float, ends: float, inside: float) -> float:
    if inside == 0:
        return -log_factorial(known, nodes)
    # What simple graphs save, as if all nodes had the same degree. For counts it is only a slight bias.
    crowd = max(ends - nodes, 0.0) / (nodes * ends), 1 / nodes
    places = log_factorial(known, ends) - log_factorial(known, ends - 2 * inside) - log_factorial(known, inside)
    return places - inside * math.log(2) - repeat_saving(inside, crowd, crowd, True) - log_factorial(known, nodes)


@inlined
def _reach(pieces: Pieces, labels: Array, piece: int, room: Room, count: int) -> int:
    """Add the piece's links by label to `room.reach`, and list new labels after `count`. Returns the new count."""
    for entry in range(np.uint64(pieces.start[piece]), np.uint64(pieces.start[piece + 1])):
        far = np.uint32(labels[pieces.neighbor[entry]])
        room.met[count] = far
        count += room.reach[far] == 0
        room.reach[far] += pieces.links[entry] if len(pieces.links) else 1.0
    return count


@inlined
def _look_ahead(pieces: Pieces, labels: Array, totals: Array, room: Room, piece: int) -> None:
    """Lists are read backwards, and on a large graph every neighbour is a cache miss."""
    for entry in range(max(pieces.start[piece], _AHEAD), pieces.start[piece + 1]):
        prefetch(labels, pieces.neighbor[np.uint64(entry - _AHEAD)])
        far = labels[pieces.neighbor[np.uint64(entry - _AHEAD // 2)]]
        prefetch(totals, far * (COST + 1))
        prefetch(room.reach, far)


@inlined
def _with(known: Tables, row: Array, own: Array, links: float, sign: float) -> tuple[float, float, float, float]:
    """A cluster's totals with a piece added, or with a sign of -1 taken out."""
    nodes, ends = row[NODES] + sign * own[NODES], row[ENDS] + sign * own[ENDS]
    inside = row[INSIDE] + sign * (own[INSIDE] + links)
    return nodes, ends, inside, _cost(known, nodes, ends, inside)


@kernel
def move_pieces(
    known: Tables, pieces: Pieces, prices: Prices, labels: Array, totals: Array, fence: Array, room: Room, passes: int
) -> int:
    """Unless `fence` is empty, a piece joins only clusters with its own value in it. Returns the moves."""
    reach, awake, spare, moves = room.reach, room.awake, room.spare, 0
    for _ in range(passes):
        before = moves
        for piece in range(len(labels) - 1, -1, -1):  # Nodes come by falling degree, and hubs choose best last.
            if not awake[piece]:
                continue
            awake[piece] = False
            if len(labels) > 1 << 15:
                _look_ahead(pieces, labels, totals, room, piece)
            home, own, link_price = np.uint32(labels[piece]), pieces.totals[piece], prices.link[pieces.group[piece]]
            count, alone = _reach(pieces, labels, piece, room, 0), own[COST] + prices.cluster[pieces.group[piece]]
            rest = _with(known, totals[home], own, reach[home], -1.0)
            best, joined = home, rest
            lowest = (totals[home, COST] - rest[COST] + reach[home] * link_price if rest[NODES] else alone) - 1e-6
            if alone < lowest and spare < len(totals):
                best, lowest, joined = np.uint32(spare), alone, (own[NODES], own[ENDS], own[INSIDE], own[COST])
            for far in room.met[:count]:
                if far != home and (not len(fence) or fence[far] == fence[piece]):
                    trial = _with(known, totals[far], own, reach[far], 1.0)
                    cost = trial[COST] - totals[far, COST] + reach[far] * link_price
                    if cost < lowest:
                        best, lowest, joined = far, cost, trial
            for far in room.met[:count]:
                reach[far] = 0
            if best != home:
                for column in range(COST + 1):
                    totals[home, column], totals[best, column] = rest[column], joined[column]
                labels[piece] = best
                spare += best == spare
                moves += 1
                for neighbor in pieces.neighbor[pieces.start[piece] : pieces.start[piece + 1]]:
                    awake[neighbor] |= labels[neighbor] != best
        if moves - before <= _FEW_MOVES * len(labels):
            break
    return moves


@kernel
def _contract(known: Tables, pieces: Pieces, labels: Array, members: Array, room: Room, into: Pieces) -> None:
    """Fill the totals of a graph of the labels and its lists. `members` is sorted by label."""
    filled = count = 0
    for index, piece in enumerate(members):
        prefetch(pieces.start, members[min(index + 8, len(members) - 1)])
        prefetch(pieces.neighbor, pieces.start[members[min(index + 4, len(members) - 1)]])
        label, count = labels[piece], _reach(pieces, labels, piece, room, count)
        row = into.totals[label]
        for column in range(COST):
            row[column] += pieces.totals[piece, column]
        if index + 1 < len(members) and labels[members[index + 1]] == label:
            continue
        row[INSIDE] += room.reach[label] / 2
        row[COST] = _cost(known, row[NODES], row[ENDS], row[INSIDE])
        for far in room.met[:count]:
            into.neighbor[filled], into.links[filled] = far, room.reach[far]
            filled += far != label
            room.reach[far] = 0
        into.start[label + 1], count = filled, 0


def contracted(pieces: Pieces, labels: Array) -> Pieces:
    k, entries = int(labels.max()) + 1, len(pieces.neighbor) + 1
    lists = np.zeros(k + 1, np.int64), np.empty(entries, np.uint32), np.empty(entries)
    into = Pieces(*lists, np.zeros((k, COST + 1)), of_each(pieces.group, labels))
    _contract(tables(), pieces, labels, sorting_order(labels.astype(np.int64)), Room.of(into, into.totals, k), into)
    return into._replace(neighbor=into.neighbor[: into.start[-1]], links=into.links[: into.start[-1]])


@kernel
def _keep_within(pieces: Pieces, members: Array, rank: Array, bounds: Array, into: Pieces) -> None:
    """Fill the lists of `members`, which have the ranks from `bounds[0]` on. Each two bounds enclose a set."""
    filled, last = np.uint64(0), len(members) - 1
    for index in range(len(bounds) - 1):
        low, high = bounds[index], bounds[index + 1]
        for place in range(low - bounds[0], high - bounds[0]):
            piece, soon = members[place], members[min(place + 2, last)]
            prefetch(pieces.start, members[min(place + 8, last)])
            prefetch(pieces.neighbor, pieces.start[members[min(place + 4, last)]])
            for entry in range(np.uint64(pieces.start[soon]), np.uint64(pieces.start[soon + 1])):
                prefetch(rank, pieces.neighbor[entry])
            for entry in range(np.uint64(pieces.start[piece]), np.uint64(pieces.start[piece + 1])):
                far = rank[pieces.neighbor[entry]]
                into.neighbor[filled] = far - bounds[0]
                if len(pieces.links):
                    into.links[filled] = pieces.links[entry]
                filled += np.uint64((low <= far) & (far < high))
            into.start[place + 1] = filled


def kept_within(pieces: Pieces, order: Array, rank: Array, bounds: Array) -> Pieces:
    """The pieces `order[bounds[0]:bounds[-1]]`, with only the links that stay between two neighbouring bounds."""
    members = order[bounds[0] : bounds[-1]]
    entries = int((pieces.start.take(members + 1) - pieces.start.take(members)).sum()) + 1
    lists = (
        np.zeros(len(members) + 1, np.int64),
        np.empty(entries, np.uint32),
        np.empty(entries if len(pieces.links) else 0),
    )
    into = Pieces(*lists, pieces.totals.take(members, axis=0), pieces.group.take(members))
    _keep_within(pieces, members, rank, bounds, into)
    return into._replace(neighbor=into.neighbor[: into.start[-1]], links=into.links[: into.start[-1]])
