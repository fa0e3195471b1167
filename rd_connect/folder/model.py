"""The contents of model.json."""

from dataclasses import asdict
from typing import Any

import numpy as np

from rd_connect.graph import Array
from rd_connect.records import summary_record
from rd_connect.reduced import Reduced, folded
from rd_connect.result import Decomposition, Provenance

FORMAT, FORMAT_VERSION = "rd-connect", 1
_TABLES = ("edges", "weights", "scores", "squares")


def to_json(result: Decomposition) -> dict[str, Any]:
    reduced = result._reduced
    places = np.nonzero(reduced.once(reduced.edges))
    cells = dict(zip(("layer", "source", "target"), places, strict=True))
    cells |= {name: getattr(reduced, name)[places] for name in _TABLES if getattr(reduced, name) is not None}
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **summary_record(result),
        "notes": result.notes,
        "curve": {str(k): bits for k, bits in result.curve.items()},
        "provenance": asdict(result._provenance),
        "reduced": {
            "sizes": reduced.sizes.tolist(),
            "side": None if reduced.side is None else reduced.side.tolist(),
            "negative": reduced.negative,
            "cells": {name: column.tolist() for name, column in cells.items()},
            "unobserved": None if reduced.unobserved is None else reduced.unobserved.tolist(),
        },
    }


def reduced_from(model: dict[str, Any]) -> Reduced:
    stored, layers, directed = model["reduced"], tuple(model.get("layers", ())), bool(model["directed"])
    cells, k = stored["cells"], len(stored["sizes"])
    places = tuple(np.array(cells[name], np.uint32) for name in ("layer", "source", "target"))

    def table(name: str, kind: type) -> Array:
        values: Array = np.zeros((max(len(layers), 1), k, k), kind)
        values[places] = cells[name]
        return folded(values, directed)

    weights, scores, squares = (table(name, float) if name in cells else None for name in _TABLES[1:])
    side = None if stored["side"] is None else np.array(stored["side"], np.uint8).reshape(k)
    unobserved = None if stored["unobserved"] is None else np.array(stored["unobserved"], np.int64).reshape(k, k)
    sizes, negative = np.array(stored["sizes"], np.int64), tuple(stored["negative"])
    return Reduced(
        sizes, side, directed, layers, negative, table("edges", np.int64), weights, scores, squares, unobserved
    )


def fields_from(model: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Decomposition` that model.json holds."""
    provenance = model["provenance"] | {"scales": tuple(map(tuple, model["provenance"]["scales"]))}
    return {
        "model": str(model["model"]),
        "method": str(model["method"]),
        "code_length": float(model["code_length"]),
        "one_block_code_length": float(model["one_block_code_length"]),
        "notes": tuple(map(str, model["notes"])),
        "_reduced": reduced_from(model),
        "_curve": {int(k): float(bits) for k, bits in model["curve"].items()},
        "_provenance": Provenance(**provenance),
    }
