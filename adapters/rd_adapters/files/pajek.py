"""Pajek files. NetworkX's reader merges vertices that share a label and skips lists, so this is our own."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rd_adapters.files.content import Content
from rd_adapters.files.edge_table import mixed_directions
from rd_adapters.files.encoding import as_text
from rd_adapters.files.market import check_declared, numbered
from rd_connect.edges import EdgeList, attribute_values
from rd_connect.errors import InputError
from rd_connect.options import Reading

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def _edges(section: str, words: list[str], row: int) -> Iterator[tuple[int, int, float]]:
    if section == "*matrix":
        yield from ((row, column, float(word)) for column, word in enumerate(words, 1) if float(word))
    elif section.endswith("list"):
        yield from ((int(words[0]), int(word), 1.0) for word in words[1:])
    else:
        weighted = len(words) > 2 and not words[2].isalpha()
        yield int(words[0]), int(words[1]), float(words[2]) if weighted else 1.0


def read_pajek(content: Content, reading: Reading) -> EdgeList:
    text = as_text(content.path.read_bytes(), content).removeprefix("\ufeff")
    section, relation, n, first_mode, row = "", None, 0, 0, 0
    labels: dict[int, str] = {}
    rows: list[tuple[int, int, float, str | None, bool, int]] = []
    for line, raw in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(raw)]
        if not words or words[0].startswith("%") or (words[0].lower() == "*network" and not n):
            continue
        try:
            if words[0].startswith("*"):
                section, row = words[0].lower(), 0
                if section in ("*partition", "*vector", "*permutation"):
                    break
                if section not in _SECTIONS or (section == "*vertices") == bool(n):
                    raise ValueError
                if section == "*vertices":
                    n, first_mode = int(words[1]), int(words[2]) if len(words) > 2 else 0
                relation = words[-1] if len(words) > 1 and words[1].startswith(":") else None
            elif section == "*vertices" and 1 <= int(words[0]) <= n:
                labels[int(words[0])] = words[1] if len(words) > 1 else words[0]
            else:
                row += 1
                for source, target, weight in _edges(section, words, row):
                    target += first_mode * (section == "*matrix")
                    if section == "*vertices" or not (1 <= source <= n and 1 <= target <= n):
                        raise ValueError
                    rows.append((source - 1, target - 1, weight, relation, not section.startswith("*edges"), line))
        except (ValueError, IndexError):
            raise InputError(
                f"Line {line} of {content.name} is not valid Pajek for {n:,} vertices. Correct it."
            ) from None
    check_declared(n, content)
    source_of, target_of, weights, relations, arcs, lines = list(zip(*rows, strict=True)) or [()] * 6
    if len(set(arcs)) > 1 and reading.directed is None:
        raise mixed_directions(f"line {lines[arcs.index(not arcs[0])]} of {content.name}")
    names = [labels.get(number, "") for number in range(1, n + 1)] if labels else []
    named = "" not in names and len(set(names)) == n
    edges = EdgeList(
        names if named else numbered(max(n, 0)),
        np.array(source_of, np.int32),
        np.array(target_of, np.int32),
        directed=any(arcs),
        side=np.arange(n) >= first_mode if 0 < first_mode < n else None,
        attributes={"label": names} if labels and not named else {},
        notes=(f"Read {content.name} as Pajek, with vertices named by their {'labels' if named else 'numbers'}.",),
        locate=lambda index: f"line {lines[index]} of {content.name}",
    )
    if reading.directed and not all(arcs):
        back = [index for index, arc in enumerate(arcs) if not arc and any(arcs)]  # Among arcs, an edge runs both ways.
        edges = replace(
            edges, source=np.r_[edges.source, edges.target[back]], target=np.r_[edges.target, edges.source[back]]
        )
        weights, relations, lines = (
            (*column, *(column[index] for index in back)) for column in (weights, relations, lines)
        )
    values = {"weight": weights, "relation": relations}
    present = ["weight"] * (reading.weight is not None or bool(set(weights) - {1.0})) + ["relation"] * any(relations)
    return attribute_values(edges, reading, present, values.__getitem__)
