"""Sizes past which a file is refused. docs/files.md states them."""

#: Bytes in a line, or in a quoted cell that runs over several.
LINE = 16 << 20
COLUMNS = 50_000
#: A compressed file may grow by this factor, or to this many bytes, whichever is more.
EXPANSION, FREE_EXPANSION = 200, 128 << 20
#: Nodes that a file may declare beyond one for each of its bytes.
UNBACKED_NODES = 1_000_000
#: Levels of XML elements, GML lists, JSON values or DOT subgraphs.
DEPTH = 100
#: Entries in a folder of parts.
FILES = 100_000
#: Bytes of JSON or DOT, which take many times their size in memory.
DOCUMENT = 128 << 20


def expansion_limit(packed: int) -> int:
    return max(FREE_EXPANSION, EXPANSION * packed)


def implied_limit(size: int) -> int:
    """Edges and values that a DOT file may stand for, through its subgraphs and defaults."""
    return UNBACKED_NODES + 2 * size
