"""The contents of model.json."""

from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.models.log_normal import counts_of_moments
from rd_connect.models.observations import Treatment
from rd_connect.results.levels import Grouping
from rd_connect.results.reduced import Reduced
from rd_connect.results.result import Meaning, Provenance, Regularity, Result
from rd_connect.results.rows import figures

FORMAT, FORMAT_VERSION = "rd-connect", 3
#: Format 1 knows no best-linked members, so this many typical ones stand in.
_LEADERS_OF_FORMAT_1 = 3
_COLUMNS = ("layer", "source", "target", "edges", "weights")


def _stored_provenance(result: Result) -> dict[str, Any]:
    options, treatment = dict(result.provenance.options), result.provenance.treatment
    if result.of_distances:
        options["distances"] = True
    return {"options": options, **treatment.stored(), "left_out": result.provenance.left_out}


def _stored_meaning(meaning: Meaning) -> dict[str, Any]:
    """The counts are in the summary, and each node's community is in labels.csv."""
    arrays = {
        name: getattr(meaning, name).tolist()
        for name in ("community", "typical", "leaders", "leader_links", "unlinked")
    }
    texts = {name: list(getattr(meaning, name)) for name in ("words", "sentences", "traits")}
    return {"modularity": meaning.modularity, **arrays, **texts}


def to_json(result: Result) -> dict[str, Any]:
    reduced = result.reduced
    cells = {name: getattr(reduced, name) for name in _COLUMNS if getattr(reduced, name) is not None}
    if reduced.amounts is not None:
        cells["bins"] = reduced.amounts.T
    regularity = result.regularity and {name: values.tolist() for name, values in result.regularity._asdict().items()}
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **figures(result),
        "summed_saving": result.summed_saving,
        "notes": result.notes,
        "curve": {str(k): bits for k, bits in result.curve.items()},
        "provenance": _stored_provenance(result),
        "numbers": result.numbers.tolist(),
        "groups": [{"parent": level.parent.tolist(), "numbers": level.numbers.tolist()} for level in result.levels],
        "meaning": _stored_meaning(result.meaning),
        "regularity": regularity,
        "reduced": {
            "sizes": reduced.sizes.tolist(),
            "side": None if reduced.side is None else reduced.side.tolist(),
            "kind": None if reduced.kind is None else reduced.kind.tolist(),
            "negative": reduced.negative,
            "cells": {name: column.tolist() for name, column in cells.items()},
            "unobserved": None if reduced.unobserved is None else reduced.unobserved.tolist(),
        },
    }


def _positions(stored: Any, count: int, least: int = 0) -> Array:
    positions = np.array(stored, np.int64)
    if ((positions < least) | (positions >= count)).any():
        raise IndexError("a position is out of range")
    return positions


def _amounts_from(cells: dict[str, Any]) -> Array | None:
    if "scores" in cells:  # Format 1.
        return counts_of_moments(cells["edges"], cells["scores"], cells["squares"])
    return np.array(cells["bins"], float).T if "bins" in cells else None


def reduced_from(model: dict[str, Any]) -> Reduced:
    stored = model["reduced"]
    cells, k = stored["cells"], len(stored["sizes"])
    reduced = Reduced(
        sizes=np.array(stored["sizes"], np.int64),
        side=None if stored["side"] is None else np.array(stored["side"], np.uint8).reshape(k),
        kind=None if stored.get("kind") is None else _positions(stored["kind"], len(model["kinds"])).reshape(k),
        kinds=tuple(map(str, model.get("kinds", ()))),
        directed=bool(model["directed"]),
        layers=tuple(model.get("layers", ())),
        negative=tuple(stored["negative"]),
        layer=np.array(cells["layer"], np.uint32),
        source=np.array(cells["source"], np.uint32),
        target=np.array(cells["target"], np.uint32),
        edges=np.array(cells["edges"], np.int64),
        weights=np.array(cells["weights"], float) if "weights" in cells else None,
        amounts=_amounts_from(cells),
        unobserved=None if stored["unobserved"] is None else np.array(stored["unobserved"], np.int64).reshape(k, k),
    )
    if (reduced.layer >= len(reduced.signs)).any():
        raise IndexError("a cell names no layer")
    return reduced.grouped(np.arange(k))  # Fails if a cell names no block, or the columns differ in length.


def _regularity_from(model: dict[str, Any]) -> Regularity | None:
    if (stored := model["regularity"]) is None:
        return None
    cells = len(model["reduced"]["cells"]["edges"])
    return Regularity(
        *(np.array(stored[name], bool if name == "irregular" else float).reshape(cells) for name in Regularity._fields)
    )


def _members_from(rows: list[list[int]], k: int, n: int) -> Array:
    """Format 1 does not pad its rows."""
    width = max(1, *map(len, rows))
    return _positions([row + [-1] * (width - len(row)) for row in rows], n, least=-1).reshape(k, width)


def _meaning_from(model: dict[str, Any], k: int, communities: list[Array]) -> Meaning:
    stored, n = model["meaning"], len(communities[0])
    words, sentences = (tuple(str(stored[name][block]) for block in range(k)) for name in ("words", "sentences"))
    typical = _members_from(stored["typical"], k, n)
    if model["format_version"] == 1:
        leaders = typical[:, :_LEADERS_OF_FORMAT_1]
        leader_links = np.zeros_like(leaders)
    else:
        leaders = _members_from(stored["leaders"], k, n)
        leader_links = np.array(stored["leader_links"], np.int64).reshape(leaders.shape)
    return Meaning(
        node_community=communities[0],
        community_levels=tuple(communities) if model.get("community_levels") else (),
        community=np.array(stored["community"], np.int64).reshape(k),
        modularity=float(stored["modularity"]),
        chance_modularity=float(model["chance_modularity"]) if "chance_modularity" in model else None,
        components=int(model["components"]) if "components" in model else None,
        unlinked=_positions(stored.get("unlinked", []), n),
        words=words,
        sentences=sentences,
        is_worded=True,
        typical=typical,
        leaders=leaders,
        leader_links=leader_links,
        traits=tuple(tuple(map(str, stored["traits"][block])) for block in range(k)),
    )


def _levels_from(model: dict[str, Any], below: int) -> tuple[Grouping, ...]:
    levels = []
    for stored in model["groups"] if model["format_version"] > 1 else ():
        numbers = np.array(stored["numbers"], np.int64).ravel()
        parent = _positions(stored["parent"], len(numbers)).reshape(below)
        if not np.bincount(parent, minlength=len(numbers)).all():
            raise ValueError("a group is empty")
        levels.append(Grouping(parent, numbers))
        below = len(numbers)
    return tuple(levels)


def fields_from(model: dict[str, Any], communities: list[Array]) -> dict[str, Any]:
    """The fields of `Result` that model.json holds."""
    provenance = model["provenance"]
    options = dict(provenance["options"])
    k = len(model["reduced"]["sizes"])
    return {
        "of_distances": bool(options.pop("distances", False)),
        "regularity": _regularity_from(model),
        "numbers": np.array(model["numbers"], np.int64).reshape(k),
        "meaning": _meaning_from(model, k, communities),
        "levels": _levels_from(model, k),
        "model": str(model["model"]),
        "method": str(model["method"]),
        "code_length": float(model["code_length"]),
        "one_block_code_length": float(model["one_block_code_length"]),
        "summed_saving": model.get("summed_saving"),
        "notes": tuple(map(str, model["notes"])),
        "reduced": reduced_from(model),
        "curve": {int(k): float(bits) for k, bits in model["curve"].items()},
        "provenance": Provenance(options, Treatment.restored(provenance), provenance["left_out"]),
    }
