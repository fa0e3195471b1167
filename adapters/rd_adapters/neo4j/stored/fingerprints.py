"""A number for a set of nodes, which stays the same just while its members do."""

import zlib

import numpy as np

from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import Result

#: The longest list that is kept on the run.
_MOST_COMMUNITIES = 100_000


def node_marks(result: Result) -> Array:
    """30 bits of each name. A fingerprint is their sum, so that of a union is the sum of its parts'."""
    sums = np.fromiter((zlib.crc32(str(node).encode(errors="replace")) for node in result.nodes), np.uint64)
    # Checksums of like names add up alike; squaring breaks that.
    return np.asarray(((sums + np.uint64(1)) ** 2 * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(34))


def fingerprints(marks: Array, labels: Array, count: int = 0) -> list[int]:
    """For each label from 0 up."""
    return list(np.bincount(labels + 1, marks, count + 1)[1:].astype(np.int64).tolist())


def community_fingerprints(result: Result) -> list[int] | None:
    communities = result.community_membership
    return fingerprints(node_marks(result), communities) if communities.max() < _MOST_COMMUNITIES else None
