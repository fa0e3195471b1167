"""Reading a result folder."""

import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError
from rd_connect.graphs.names import TextNames
from rd_connect.results.folder.model import FORMAT, FORMAT_VERSION, fields_from
from rd_connect.results.folder.names import checksum, numbers_checksum, restore
from rd_connect.results.folder.order import rows_as_written
from rd_connect.results.folder.text import from_text
from rd_connect.results.grouped import looked_up
from rd_connect.results.result import Result


def _damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"The result in {folder} is damaged: {cause}. Restore it from a copy, or run the fit again.")


def read_model(folder: Path) -> dict[str, Any]:
    try:
        model = json.loads((folder / "model.json").read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder} is no result folder (model.json: {error.strerror}). Give a folder that `run -o` or `save` wrote."
        ) from None
    except (ValueError, RecursionError):
        raise _damaged(folder, "model.json is not valid JSON") from None
    version = model.get("format_version") if isinstance(model, dict) else None
    if not isinstance(version, int) or version < 1 or model.get("format") != FORMAT:
        raise _damaged(folder, "model.json does not say that rd-connect wrote it")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The result in {folder} has format_version {version}, which is newer than this release "
            f"reads ({FORMAT_VERSION}). Upgrade rd-connect."
        )
    return dict(model)


def _read_labels(path: Path) -> Any:
    types = dict.fromkeys(["node", "caption"], pa.large_string())
    types |= dict.fromkeys(["confidence", "stability", "community_stability"], pa.float64())
    types |= dict.fromkeys(["block", "community", "runner_up"], pa.int64())
    return pyarrow.csv.read_csv(
        path,
        # Arrow can drop half of a quoted line end where two blocks meet, and refuses a cell longer than one.
        read_options=pyarrow.csv.ReadOptions(block_size=min(path.stat().st_size + 1, 2**30)),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(column_types=types),
    )


def _blocks(column: Any, numbers: list[int]) -> Array:
    """Written block numbers as 0..k-1, and -1 for none."""
    return np.asarray(pc.index_in(column, pa.array(numbers, pa.int64())).fill_null(-1).to_numpy(), np.int64)


def _identities(model: dict[str, Any], table: Any) -> tuple[Any, Array, Array]:
    """Each row's name, side and block."""
    sides = np.zeros(len(table)) if model["reduced"]["side"] is None else pc.equal(table["side"], "target").to_numpy()
    return from_text(table["node"].combine_chunks()), sides.astype(np.uint8), _blocks(table["block"], model["numbers"])


def _in_written_order(folder: Path, model: dict[str, Any], table: Any) -> Any:
    def is_as_written(rows: Any) -> bool:
        names, _, membership = _identities(model, rows)
        return bool(checksum(names, membership) == model["labels_checksum"])

    if is_as_written(table):
        return table
    if not model.get("node_order"):
        raise _damaged(folder, "labels.csv was sorted or edited after it was written")
    table = table.take(rows_as_written(model["node_order"], *_identities(model, table)))
    if not is_as_written(table):
        raise _damaged(folder, "names or blocks in labels.csv were edited after it was written")
    return table


def _communities(folder: Path, model: dict[str, Any], table: Any, membership: Array) -> list[Array]:
    """Each node's community at each level, finest first."""
    if model["format_version"] == 1:  # Its communities are whole blocks.
        return [looked_up(np.array(model["meaning"]["community"], np.int64), membership)]
    names = ["community", *(f"community_{level}" for level in range(1, model.get("community_levels", 0)))]
    levels = [np.asarray(table[name].cast(pa.int64()).fill_null(-1).to_numpy()) for name in names]
    if numbers_checksum(np.concatenate(levels)) != model["communities_checksum"]:
        raise _damaged(folder, "the communities in labels.csv were edited after it was written")
    return levels


def load(folder: str | os.PathLike[str]) -> Result:
    """Read what `save` or `rd-connect run -o` wrote."""
    folder = Path(folder)
    model = read_model(folder)
    try:
        table = _in_written_order(folder, model, _read_labels(folder / "labels.csv"))
        names, sides, membership = _identities(model, table)
        if np.bincount(membership + 1, minlength=len(model["numbers"]) + 1)[1:].tolist() != model["reduced"]["sizes"]:
            raise _damaged(folder, "labels.csv and model.json disagree on the sizes of the blocks")
        captions = from_text(table["caption"].combine_chunks()) if model.get("captions") else None
        stable = ("stability", "community_stability") if model.get("stability") else ()
        return Result(
            **{name: table[name].fill_null(0).to_numpy() for name in stable},
            captions=None if captions is None else TextNames(captions),
            nodes=restore(names, model["node_types"]),
            node_sides=sides,
            membership=membership,
            confidence=table["confidence"].fill_null(0).to_numpy(),
            runner_up=_blocks(table["runner_up"], model["numbers"]),
            **fields_from(model, _communities(folder, model, table, membership)),
        )
    except InputError:
        raise
    except OSError:
        raise _damaged(folder, "labels.csv cannot be read") from None
    except (
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        SyntaxError,
        OverflowError,
        MemoryError,
        zlib.error,
    ) as error:
        raise _damaged(folder, f"a part is missing or malformed ({str(error)[:100]})") from None
