from rd_adapters.files import File
from rd_connect.base.options import Reading
from rd_connect.graphs.sources.reading import read_edges


def read(path, content=None, weight=None, directed=None, layer=None, **settings):
    """The edge list in a file, which is first written if `content` is given."""
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_edges(File(path, **settings), Reading(weight=weight, directed=directed, layer=layer))


def rows(edges):
    nodes = list(edges.nodes)
    ends = [(nodes[a], nodes[b]) for a, b in zip(edges.source, edges.target, strict=True)]
    return (
        ends
        if edges.weight is None
        else [(*pair, weight) for pair, weight in zip(ends, edges.weight.tolist(), strict=True)]
    )
