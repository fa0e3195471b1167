"""What a graph's size decides: whether it is sampled, streamed from disk, or refused."""

from rd_connect.base import machine
from rd_connect.base.errors import option
from rd_connect.base.options import Fitting, Reading

#: Up to this many edges, `auto` never samples.
ALWAYS_IN_FULL = 20_000_000
#: Above that, it samples unless the full search is sure to fit in so many bytes, and in the machine.
MOST_BYTES_IN_FULL = 8_000_000_000
#: The least that the full search holds for each edge; and in addition for a weight, and for a direction or a layer.
_EDGE_BYTES, _WEIGHT_BYTES, _CHANNEL_BYTES = 70, 260, 60
#: What the nodes and blocks add to each edge in a sparse graph of small groups.
_SMALL_GROUP_BYTES = 130


def _least_edge_bytes(reading: Reading) -> int:
    each = _EDGE_BYTES
    if reading.weight is not None or reading.parallel == "count":
        each += _WEIGHT_BYTES
    if reading.layer is not None or reading.directed:
        each += _CHANNEL_BYTES
    return each


def should_sample(edges: int, reading: Reading, fitting: Fitting) -> bool:
    if fitting.method != "auto" or fitting.model == "nested" or edges <= ALWAYS_IN_FULL:
        return fitting.method == "sampled"
    return edges * (_least_edge_bytes(reading) + _SMALL_GROUP_BYTES) > min(MOST_BYTES_IN_FULL, machine.memory_limit())


def should_stream(rows: int, reading: Reading, fitting: Fitting) -> bool:
    """Whether to spill a file instead of holding it. That decides no label."""
    needs_edges = fitting.regularity or fitting.stability or fitting.communities == "nodes"
    return should_sample(rows, reading, fitting) and not needs_edges


def require_room(edges: int, reading: Reading) -> None:
    machine.require_memory(
        _least_edge_bytes(reading) * edges,
        f"Holding {edges:,} edges",
        f"Stream them with {option('method', 'sampled')}, from Neo4j or a CSV or Parquet file.",
    )
