"""The strongest pattern that a block's links still hold, as one number for each of its nodes.

For a block with rows B of the adjacency matrix, this is the power method on B B^T: nodes are alike
when they share neighbours. That sees eigenvalues of both signs, so it finds halves that link across
as well as halves that link inside. The diagonal is left out, or single hubs would dominate.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, subroutine, summing
from rd_connect.partitions.adjacency import Links


class Rows(NamedTuple):
    """Room for one block's rows, with only the columns that two or more share, renumbered."""

    start: Array  # (members + 1,)
    column: Array  # (entries,)
    entry: Array  # (entries,)
    hits: Array  # by old column; zero between blocks
    number: Array  # by old column: its new number
    met: Array  # the old columns that the block touches
    weight: Array  # by new column: one over its mass
    total: Array  # by new column
    mass: Array  # by row
    diagonal: Array  # by row
    vector: Array  # by row


def empty_rows(links: Links, members: int, entries: int) -> Rows:
    columns = links.degree_class.size + 1
    return Rows(
        np.empty(members + 1, np.uint64),
        np.empty(entries + 1, np.uint32),
        np.empty(entries + 1, np.float32),
        np.zeros(columns, np.int32),
        np.empty(columns, np.uint32),
        np.empty(columns, np.uint32),
        *np.empty((2, columns), np.float32),
        *np.empty((3, members), np.float32),
    )


@inlined
def _column(links: Links, entry: int) -> np.uint64:
    column = np.uint64(links.neighbor[entry])
    if len(links.channel):
        column += np.uint64(links.channel[entry]) * np.uint64(len(links.side))
    return column


@subroutine
def _extract(links: Links, entries: Array, nodes: Array, rows: Rows) -> int:
    """Fill `start`, `column` and `entry`. Returns the number of columns."""
    met = np.uint64(0)
    for node in nodes:
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            column = _column(links, entry)
            rows.met[met] = column
            met += np.uint64(rows.hits[column] == 0)
            rows.hits[column] += 1
    shared = 0
    for index in range(met):
        rows.number[rows.met[index]] = shared
        shared += rows.hits[rows.met[index]] > 1
    filled = np.uint64(0)
    for row, node in enumerate(nodes):
        rows.start[row] = filled
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            column = _column(links, entry)
            rows.column[filled] = rows.number[column]
            rows.entry[filled] = entries[entry] if len(entries) else 1
            filled += np.uint64(rows.hits[column] > 1)
    rows.start[len(nodes)] = filled
    for index in range(met):
        rows.hits[rows.met[index]] = 0
    return shared


@subroutine
def _normalize(rows: Rows, height: int, width: int) -> float:
    """Fill `weight`, `mass` and `diagonal`. Returns the whole mass."""
    for column in range(width):
        rows.weight[column] = 1e-6
    for entry in range(rows.start[height]):
        rows.weight[rows.column[entry]] += abs(rows.entry[entry])
    for column in range(width):
        rows.weight[column] = 1 / rows.weight[column]
    whole = 1e-9
    for row in range(height):
        mass = diagonal = np.float32(0)
        for entry in range(rows.start[row], rows.start[row + 1]):
            mass += abs(rows.entry[entry])
            diagonal += rows.entry[entry] * rows.entry[entry] * rows.weight[rows.column[entry]]
        rows.mass[row], rows.diagonal[row] = mass, diagonal
        whole += float(mass)
    return whole


@summing
def _center(rows: Rows, height: int, whole: float) -> None:
    """Take out the pattern that the degrees alone explain, and rescale."""
    total, squares = 0.0, 1e-60
    for row in range(height):
        total += rows.vector[row] * rows.mass[row]
        squares += np.float64(rows.vector[row]) ** 2
    mean, scale = np.float32(total / whole), np.float32(squares**-0.5)
    for row in range(height):
        rows.vector[row] = (rows.vector[row] - mean) * scale


@subroutine
def _multiply(rows: Rows, height: int, width: int, whole: float) -> None:
    for column in range(width):
        rows.total[column] = 0
    for row in range(height):
        position = rows.vector[row]
        for entry in range(rows.start[row], rows.start[row + 1]):
            rows.total[rows.column[entry]] += position * rows.entry[entry]
    for column in range(width):
        rows.total[column] *= rows.weight[column]
    for row in range(height):
        pull = -rows.diagonal[row] * rows.vector[row]
        for entry in range(rows.start[row], rows.start[row + 1]):
            pull += rows.total[rows.column[entry]] * rows.entry[entry]
        rows.vector[row] = pull
    # Adding the mean mass keeps the vector from settling on a few nodes of low degree.
    mean_mass = np.float32(whole / height)
    for row in range(height):
        rows.vector[row] /= rows.mass[row] + mean_mass


@kernel
def find_patterns(
    links: Links, entries: Array, members: Array, bounds: Array, steps: int, rows: Rows, position: Array
) -> None:
    """Turn the random `position` of each block `members[bounds[i]:bounds[i + 1]]` into its pattern.

    `entries` has a matrix entry for each of `links.neighbor`, or is empty if all are 1.
    """
    for block in range(len(bounds) - 1):
        nodes = members[bounds[block] : bounds[block + 1]]
        width = _extract(links, entries, nodes, rows)
        whole = _normalize(rows, len(nodes), width)
        for row, node in enumerate(nodes):
            rows.vector[row] = position[node]
        for _ in range(steps):
            _center(rows, len(nodes), whole)
            _multiply(rows, len(nodes), width, whole)
        _center(rows, len(nodes), whole)
        for row, node in enumerate(nodes):
            position[node] = rows.vector[row]
