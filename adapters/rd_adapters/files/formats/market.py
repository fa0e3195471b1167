"""Matrix Market files, through SciPy."""

import io
import re
import warnings
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.io
import scipy.sparse as sp

from rd_adapters.files import limits
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.formats.matrix_table import matrix_edges
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import TextNames

_BANNER = re.compile(
    rb"(?i)%%?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(real|double|integer|unsigned-integer|pattern)"
    rb"[ \t]+"
    rb"(general|symmetric|skew-symmetric)[ \t]*\n(?:[ \t]*(?:%[^\n]*)?\n)*+[ \t]*(\d{1,18})[ "
    rb"\t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*\n"
)
_VALUES = {b"pattern": "", b"integer": r"-?\d{1,18}"}
_REAL = r"(?:-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|(?i:nan|-?inf))"


def numbered(count: int, prefix: str = "") -> TextNames:
    """The names 1, 2, ... of a file that numbers its nodes."""
    return TextNames(pc.utf8_replace_slice(pa.array(np.arange(1, count + 1)).cast(pa.string()), 0, 0, prefix))


def check_declared(nodes: int, content: Content) -> None:
    if nodes > limits.UNBACKED_NODES + content.size:
        raise InputError(
            f"{content.name} declares {nodes:,} nodes in only {content.size:,} bytes. Correct the size that it states."
        )


def _checked(content: Content) -> bytes:
    """The file with a plain banner. SciPy reads `1,5` as 1, so each line is checked first."""
    data = content.path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n") + b"\n"
    banner = _BANNER.match(data)
    if not banner or (banner[1].lower() == b"coordinate") != (banner[6] is not None):
        raise InputError(
            f"{content.name} does not start as a Matrix Market file of real, integer or pattern entries does. "
            "Correct its first line and its line of sizes."
        )
    layout, field, symmetry = (word.lower().removeprefix(b"unsigned-") for word in banner.groups()[:3])
    height, width, body = int(banner[4]), int(banner[5]), data[banner.end() :]
    check_declared(max(height, width), content)
    entries = int(banner[6]) if banner[6] else height * (width - 1) // 2
    if entries > len(body) or not height or not width or (symmetry != b"general" and height != width):
        raise InputError(
            f"{content.name} declares a matrix that its lines do not hold. Correct the sizes, or fetch it again."
        )
    cells = [] if banner[6] is None else [r"\d{1,10}"] * 2
    if field != b"pattern":
        cells.append(_VALUES.get(field, _REAL))
    row = r"[ \t]*(?:" + r"[ \t]+".join(cells) + r"[ \t]*)?\n"
    if not cells or not pc.match_substring_regex(pa.scalar(body, pa.large_binary()), rf"\A(?:{row})*\z").as_py():
        good = re.match(f"(?:{row})*+".encode(), body)
        line = data.count(b"\n", 0, banner.end() + (good.end() if good else 0)) + 1
        raise InputError(f"Line {line} of {content.name} is not the entry that its first line announces. Correct it.")
    sizes = b" ".join(size for size in banner.groups()[3:] if size)
    return (
        b"%%MatrixMarket matrix "
        + b" ".join((layout, field, symmetry))
        + b"\n"
        + b"%\n" * (banner[0].count(b"\n") - 2)
        + sizes
        + b"\n"
        + body
    )


def read_market(content: Content, reading: Reading) -> EdgeList:
    data = _checked(content)
    try:
        # Newer releases announce another return type, and older ones lack the argument that chooses it.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            matrix = sp.csr_array(scipy.io.mmread(io.BytesIO(data)), dtype=float)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{content.name} is no valid Matrix Market file ({error}). Correct it, or export it again."
        ) from None
    (height, width), note = matrix.shape, f"Read {content.name} as Matrix Market."
    if reading.bipartite or height != width:
        two_mode = replace(reading, bipartite=True, directed=None)
        return matrix_edges(matrix, two_mode, numbered(height, "row "), numbered(width, "column "), note)
    # Such a file is a list of entries, and often holds just one triangle of an undirected graph.
    listed = reading.directed is False and data[: data.index(b"\n")].endswith(b"general") and (matrix != matrix.T).nnz
    return matrix_edges(
        matrix, replace(reading, directed=True) if listed else reading, numbered(height), numbered(width), note
    )
