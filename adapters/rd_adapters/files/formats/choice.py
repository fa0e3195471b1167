"""Which format a text is in. Each one says how well it fits, the file's suffix adds to that, and a tie is refused."""

import re
from collections.abc import Callable
from typing import NamedTuple

from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.file import File
from rd_adapters.files.formats import edge_table, line_lists, matrix_layout
from rd_adapters.files.formats.fit import Fit
from rd_adapters.files.formats.foreign import refuse_foreign
from rd_adapters.files.tables.sample import Sample
from rd_connect import InputError

#: These formats name themselves, so they fit surely or not at all.
_SIGNATURES = {
    "mtx": rb"(?i)\A%%?MatrixMarket",
    "graphml": rb"(?s)\A\s*(?=<).*?<(?:[\w.-]+:)?graphml[\s>]",
    "gexf": rb"(?s)\A\s*(?=<).*?<(?:[\w.-]+:)?gexf[\s>]",
    "json": rb"""\A\s*(?:\[\s*)*+(?:\{\s*["'][^\r\n]*?["']\s*:|(?:\{\s*\}|\])[\s\]]*\Z)|\A\s*\[\s*\[""",
    "dot": rb'(?is)\A(?:\s++|(?://|#)[^\r\n]*+|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b\s*+(?:"[^"]*+"|[^\s{,;]*+)\s*\{',
    "pajek": rb"(?i)(?:\A|[\r\n])[ \t]*\*vertices(?:[ \t]+\d|[ \t]*[\r\n])"
    rb"|\A(?:\s*+[#%][^\r\n]*+)*+\s*\*(?:arcs|edges|links)\b[ \t\d]*[\r\n]",
    "gml": rb'\A(?:\s*+(?:#[^\r\n]*+|\w++\s++(?:"[^"]*+"|[^\s\[]++)))*+\s*graph\s*\[',
}


class _Layout(NamedTuple):
    """A format that is only lines of cells."""

    fit: Callable[[Sample], Fit]
    suffixes: tuple[str, ...]
    advice: str


_LAYOUTS = {
    "edges": _Layout(
        edge_table.fit,
        (".edges", ".edgelist", ".el", ".ncol"),
        "a list of edges (--format edges, or the ends' columns with --source and --target)",
    ),
    "adjacency": _Layout(matrix_layout.fit, (), "a matrix (--format adjacency, or --matrix for rows against columns)"),
    "adjacency-list": _Layout(
        line_lists.adjacency_fit, (".adjlist", ".adjl"), "nodes with their neighbours (--format adjacency-list)"
    ),
    "sif": _Layout(line_lists.sif_fit, (".sif",), "a source, a relation and its targets on each line (--format sif)"),
    "networkx": _Layout(line_lists.networkx_fit, (), "edges with NetworkX's dictionaries (--format networkx)"),
}
LAYOUTS = tuple(_LAYOUTS)
#: A suffix lifts a bare fit above a fair one.
_SUFFIX_WORTH = 2


def stated_format(content: Content, file: File) -> str | None:
    """The format that the caller names, or that the text names itself."""
    head = content.head(1 << 16).removeprefix(b"\xef\xbb\xbf")
    found = file.format or next((name for name, signature in _SIGNATURES.items() if re.search(signature, head)), None)
    if found is None or found in LAYOUTS:
        refuse_foreign(content, file, head)
    return found


def best_layout(sample: Sample) -> str:
    file, name = sample.file, re.sub(r"(\.(gz|bz2|xz|txt))+$", "", sample.content.name.lower())
    if any(setting is not None for setting in (file.source, file.target, file.split)):
        return "edges"
    scores: dict[str, int] = {kind: layout.fit(sample) for kind, layout in _LAYOUTS.items()}
    for kind, layout in _LAYOUTS.items():
        if scores[kind] and name.endswith(layout.suffixes):
            scores[kind] += _SUFFIX_WORTH
    best = [kind for kind, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"Line {sample.line_of(sample.rows[0])} of {sample.content.name} starts what may be "
            f"{' or '.join(_LAYOUTS[kind].advice for kind in best)}. Say which."
        )
    return best[0]
