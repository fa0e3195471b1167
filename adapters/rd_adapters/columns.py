"""Which columns of a table hold an edge's ends, its weight and its layer."""

import itertools
import re
from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

from rd_connect import InputError
from rd_connect.toolkit import Reading, option
from rd_connect.toolkit.reading import refusals

#: Names that say who acts on whom.
_ONE_WAY_ENDS = (
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("sender", "beneficiary"),
    ("payer", "payee"),
    ("debtor", "creditor"),
    ("caller", "callee"),
    ("follower", "followee"),
    ("citing", "cited"),
)
_ENDS = (
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("start", "end"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    *_ONE_WAY_ENDS,
    ("subject", "object"),
    ("head", "tail"),
    ("parent", "child"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
    ("quelle", "ziel"),
    ("source", "cible"),
    ("origen", "destino"),
    ("origem", "destino"),
)
_SUFFIXES = ("", "id", "nodeid", "node", "name", "account", "accountid", "address", "user", "userid")
#: What the column of names is called in a table of nodes, the likeliest first.
NODE_WORDS = ("id", "nodeid", "node", "name", "label")
WEIGHT_WORDS = ("weight", "weights", "value", "count", "amount", "strength", "score", "w")
#: Columns that are plainly not an end of the edge.
_OTHERS = re.compile(
    r"|unnamed\d*|index|id|edgeid|r|rel|relation(ship)?(type)?|type\w?|kind|label|layer|sign|date|time(stamp)?|year|rating"
)


BY_FLAGS = "Name the two ends with --source and --target. For a matrix, use --format adjacency or --matrix."
BY_NAMES = (
    "Give only the two ends and the weight or layer. Call them source and target to be sure. "
    "For a table of rows against columns, use decompose_matrix."
)


class Columns(NamedTuple):
    """Positions, from 0."""

    source: int
    target: int
    weight: int | None
    layer: int | None
    notes: tuple[str, ...]


def plain(name: object) -> str:
    """A header without case, spaces, punctuation, or neo4j-admin's ID space and type."""
    text = str(name).strip().casefold()
    if found := re.search(r":(start_id|end_id|type)\b", text):
        text = found[1]
    return re.sub(r"[\W_]", "", re.sub(r":(int|long|float|double|string)$", "", text))


def named_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """The ends, if the header calls them by usual names."""
    position = {name: index for index, name in reversed(list(enumerate(map(plain, names))))}
    marked = [
        [i for i, name in enumerate(names) if re.search(f"(?i):{end}_id|^_{end}$", str(name))]
        for end in ("start", "end")
    ]
    if all(marked) and marked[0][0] != marked[1][0]:
        return marked[0][0], marked[1][0]
    for source, target in _ENDS:
        for suffix in _SUFFIXES:
            if source + suffix in position and target + suffix in position:
                return position[source + suffix], position[target + suffix]
    return None


def id_space(name: object) -> str:
    """What is set before the names in a column such as neo4j-admin's `:START_ID(Actor)`, to keep them apart."""
    found = re.search(r"(?i):(?:start_|end_)?id\((.+?)\)", str(name))
    return f"{found[1]}:" if found else ""


def direction_notes(source: object, target: object) -> list[str]:
    if not any(plain(source).startswith(first) and plain(target).startswith(second) for first, second in _ONE_WAY_ENDS):
        return []
    return [f"{source!r} and {target!r} suggest a direction, which was not used. Use it with {option('directed')}."]


def labels_a_square(rows: Sequence[object], columns: Sequence[object]) -> bool:
    """Whether rows and columns have the same labels, as an adjacency matrix has. A header makes text of numbers."""
    labels = set(map(str, rows))
    return len(labels) == len(rows) == len(columns) > 1 and labels == set(map(str, columns))


def listed(names: Sequence[object]) -> str:
    return ", ".join(repr(name) for name in names[:20]) + (", ..." if len(names) > 20 else "")


def as_spelled(wanted: Hashable, names: Collection[str]) -> Hashable:
    """The one name that differs from `wanted` only in case or punctuation; else `wanted` itself."""
    if not isinstance(wanted, str) or wanted in names:
        return wanted
    found = [name for name in names if plain(name) == plain(wanted) != ""]
    return found[0] if len(found) == 1 else wanted


def position_of(wanted: Hashable, names: Sequence[object], table: str) -> int:
    """A column by its name, exactly or loosely, or else by its number from 1."""
    for same in (lambda name: name == wanted, lambda name: plain(name) == plain(wanted) != ""):
        found = [index for index, name in enumerate(names) if same(name)]
        if len(found) > 1:
            raise InputError(
                f"There are {len(found)} columns called {wanted!r} in {table}. Give the column's number instead."
            )
        if found:
            return found[0]
    if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(str(wanted)) <= len(names):
        return int(str(wanted)) - 1
    raise InputError(f"There is no column {wanted!r} in {table}. Give one of these, or its number: {listed(names)}.")


def _weight(names: Sequence[object], free: list[int], numeric: Sequence[bool], headed: bool) -> int | None:
    """The column that looks most like a weight."""
    if not headed:
        return next((index for index in free[:1] if numeric[index]), None)
    return next((index for word in WEIGHT_WORDS for index in free if plain(names[index]) == word), None)


def _unnamed_ends(names: Sequence[object], free: list[int], numeric: Sequence[bool], headed: bool) -> list[int] | None:
    if not headed or (len(free) == 2 and "weight" not in [plain(names[index]) for index in free]):
        return free[:2]
    likely = [
        index
        for index in free
        if not _OTHERS.fullmatch(plain(names[index])) and plain(names[index]) not in WEIGHT_WORDS
    ]
    if len(likely) == 2:
        return likely
    for one, other in itertools.pairwise(likely):  # Such as protein1 and protein2.
        first, second = plain(names[one]), plain(names[other])
        if (
            first[:-1] == second[:-1]
            and first[-1:] + second[-1:] in ("12", "ab")
            and len(first) > 2
            and not (len(likely) > 3 and all(numeric[1:]))
        ):
            return [one, other]
    text = [index for index in likely if not numeric[index]]
    return text if text == likely[:2] else None


def choose_columns(
    names: Sequence[object],
    numeric: Sequence[bool],
    reading: Reading,
    table: str,
    ends: tuple[Hashable | None, Hashable | None] = (None, None),
    headed: bool = True,
    remedy: str = BY_FLAGS,
) -> Columns:
    """`numeric` says which columns hold numbers, and `ends` which ones the caller named."""
    weight_name = None if reading.weight is True else reading.weight
    source, target, weight, layer = (
        None if wanted is None else position_of(wanted, names, table) for wanted in (*ends, weight_name, reading.layer)
    )
    if source is None or target is None:
        free = [index for index in range(len(names)) if index not in (weight, layer)]
        found = named_ends(names) or _unnamed_ends(names, free, numeric, headed)
        others = [index for index in found or () if index not in (source, target)]
        others = others if headed else others[: (source is None) + (target is None)]
        if len(others) != (source is None) + (target is None):
            raise InputError(
                f"It is not clear which columns of {table} are an edge's two ends: {listed(names)}. {remedy}"
            )
        source, target = others[0] if source is None else source, others[-1] if target is None else target
    for index in (source, target):
        position_of(names[index], names, table)  # Refuses a name that two columns share.
    if len(chosen := [index for index in (source, target, weight, layer) if index is not None]) > len(set(chosen)):
        raise InputError(f"One column of {table} is named for two jobs. Choose among: {listed(names)}.")
    likely = _weight(names, [index for index in range(len(names)) if index not in chosen], numeric, headed)
    if reading.weight is True:
        weight = position_of("weight", names, table) if likely is None else likely
    notes = [refusals.unused_weight_note(names[likely])] if reading.weight is None and likely is not None else []
    if reading.directed is None and not reading.bipartite:
        notes += direction_notes(names[source], names[target])
    return Columns(source, target, weight, layer, tuple(notes))
