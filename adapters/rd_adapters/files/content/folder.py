"""The files of a folder, and which of them are parts of one table."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from rd_adapters.files import limits
from rd_adapters.files.content.unpacking import Content
from rd_connect import InputError

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
_TEXT = re.compile(r"(?i)(.*?)(?:\.(?:csv|tsv|txt)|(?<=\d))(?:\.(?:gz|bz2|xz))?")
_HEADER = re.compile(r"(?i)(.*?)[\W_]*(?<![a-z])headers?(?![a-z])[\W_]*(.*)")
#: What differs between the names of a table's parts: numbers, and the UUID that Spark adds.
_NUMBERING = re.compile(r"(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d+")
_PART = re.compile(r"(?i)[\W_]*(part|data|chunk)?[\W_]*(\d.*)?")


class Part(NamedTuple):
    content: Content
    #: Columns that stand in the names of its folders, as in `year=2024/part-0.csv`.
    constants: dict[str, str]
    #: The byte at which its rows start.
    start: int = 0


class Series(NamedTuple):
    """Files that are named alike."""

    #: Their name without the numbers, such as `relationships_KNOWS`.
    stem: str
    header: Part | None
    parts: list[Part]


def files_in(folder: Content) -> list[Part]:
    """Those that are hidden, or start with _ as Spark's marks do, are left out."""
    if (folder.path / "_delta_log").exists():
        raise InputError(f"{folder.name} is a Delta table, whose folder also holds deleted rows. Export it as Parquet.")
    paths, found = list(islice(folder.path.rglob("*"), limits.FILES + 1)), []
    if len(paths) > limits.FILES:
        raise InputError(f"{folder.name} holds more than {limits.FILES:,} files. Give the path of a graph file.")
    for path in sorted(paths):
        steps = path.relative_to(folder.path).parts
        if path.is_file() and not any(step.startswith((".", "_")) for step in steps):
            pairs = (unquote(step).replace(_HIVE_NULL, "").split("=", 1) for step in steps[:-1] if "=" in step)
            found.append(Part(replace(folder, name=str(Path(folder.name, *steps)), path=path), dict(pairs)))
    return found


def _header_of(stem: str, headers: Collection[str]) -> str | None:
    """`roles_1.csv` and `roles-part2.csv` go on from the name of `roles_header.csv`."""
    unnumbered = re.sub(r"[\W_]\d+$", "", stem)  # GDS has both nodes_0_1.csv and nodes_0_1_header.csv.
    if unnumbered in headers:
        return unnumbered
    fitting = (name for name in headers if stem.startswith(name) and _PART.fullmatch(stem, len(name)))
    return max(fitting, key=len, default=None)


def series_of(files: list[Part]) -> list[Series]:
    texts = [(found[1], part) for part in files if (found := _TEXT.fullmatch(part.content.path.name))]
    headed: dict[str, Series] = {}
    loose: dict[str, Series] = {}
    for stem, part in texts:
        if found := _HEADER.fullmatch(stem):
            if (name := found[1] + found[2]) in headed:
                raise InputError(f"{part.content.name} is a second header for the same parts. Move one of them away.")
            headed[name] = Series(name, part, [])
    for stem, part in texts:
        if part.content.size and not _HEADER.fullmatch(stem):
            owner = _header_of(stem, headed.keys())
            series = headed[owner] if owner else loose.setdefault(_NUMBERING.sub("#", stem), Series(stem, None, []))
            series.parts.append(part)
    alone = [series for series in headed.values() if not series.parts]
    if len(alone) == len(loose) == 1:  # As header.csv is beside part-0.csv.
        alone[0].parts.extend(loose.popitem()[1].parts)
    return [series for series in (*headed.values(), *loose.values()) if series.parts]
