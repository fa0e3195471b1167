"""What to show the nodes by: a name or a title that people read, or their key, or any short text of their own."""

import re
from collections.abc import Hashable, Sequence
from itertools import chain

from rd_adapters.neo4j.reading.naming import Key, Vocabulary, is_name, plain
from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.selection import is_quotable
from rd_adapters.neo4j.server.batches import batches
from rd_adapters.neo4j.server.database import Database
from rd_connect import InputError

_READABLE = ("display name", "full name", "company name", "user name", "screen name", "caption", "label")
_LAST_RESORTS = ("code", "key", "email", "uuid", "uri", "url")
#: A property shows a label's nodes only if it has this many distinct values for each of them.
_LEAST_VARIETY = 0.25
_MOST_LISTED = 8
#: Any other property is chosen on so many nodes of a label, by its texts of up to so many characters.
_SAMPLE, _SHORT = 500, 60
#: Plain names of what must not be spread through summaries and reports, and of what rd-connect writes.
_UNSHOWN = re.compile(
    r"passw|passphrase|pwd|secret|token|credential|hash|salt|(api|private|access)key|session|ssn|socialsec|iban|card"
    r"|^(pass|pin|cvv|otp)$|(role|inferred|anomalyreason)$"
)
_EACH_NODE = "UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id"


def readable_keys(label: str, vocabulary: Vocabulary) -> list[str]:
    # A person's title is a rank, so any name comes first.
    return vocabulary.spelt(["name", f"{label} name", *_READABLE, "title", f"{label} title"])


def last_resorts(label: str, vocabulary: Vocabulary) -> list[str]:
    return vocabulary.spelt([f"{label} code", f"{label} number", *_LAST_RESORTS])


def _is_varied(nodes: Nodes, key: str, rows: list[int]) -> bool:
    column = nodes.columns.get(key)
    if column is None:
        return False
    distinct = len({column[row] for row in rows if is_name(column[row])})
    return distinct >= max(_LEAST_VARIETY * len(rows), min(len(rows), 2))


def _any_short_text(database: Database, nodes: Nodes, rows: list[int]) -> list[str]:
    """The property that best tells these nodes apart, if any does. It is read into `nodes`."""
    ids = [nodes.ids[row] for row in rows]
    sample = ids[:: len(ids) // _SAMPLE + 1]
    query = f"""{_EACH_NODE} UNWIND keys(a) AS key WITH key, a[key] AS text
        WHERE CASE WHEN text IS :: STRING THEN 0 < size(text) <= {_SHORT} END
        RETURN key, count(DISTINCT text) AS texts, avg(size(text)) AS letters ORDER BY texts DESC, letters, key"""
    for key, texts, _ in database.rows(query, ids=sample):
        if 2 * texts > len(sample) and is_quotable(key) and not _UNSHOWN.search(plain(key)):
            break
    else:
        return []
    if key not in nodes.keys:  # Else the fetch has read it for all nodes.
        query = f"{_EACH_NODE} RETURN collect([id, left(toStringOrNull(a[$key]), {2 * _SHORT})])"
        found = batches(len(ids), lambda share: database.rows(query, ids=ids[share], key=key)[0][0])
        column, text_of = nodes.columns.setdefault(key, [None] * len(nodes.ids)), dict(chain.from_iterable(found))
        for row, node in zip(rows, ids, strict=True):
            column[row] = text_of.get(node)
    return [key]


def usual_captions(
    database: Database, nodes: Nodes, rows: dict[str, list[int]], vocabulary: Vocabulary, keys: Sequence[Key]
) -> dict[str, list[str]]:
    """For each label, the properties to try in turn."""
    key_of, tried = {key.label: [key.property] for key in keys}, {}
    for label, own in rows.items():
        readable = [key for key in readable_keys(label, vocabulary) if _is_varied(nodes, key, own)]
        others = key_of.get(label) or [key for key in last_resorts(label, vocabulary) if _is_varied(nodes, key, own)]
        tried[label] = [*readable, *others] or _any_short_text(database, nodes, own)
    return tried


def captions_from(
    nodes: Nodes,
    names: Sequence[Hashable],
    rows: dict[str, list[int]],
    asked: Sequence[str],
    usual: dict[str, list[str]],
    named_by: str,
) -> tuple[list[str] | None, str]:
    """Each node's first value under the properties `asked` or `usual`, else its name; and a sentence that says so."""
    for key in asked:
        if nodes.columns[key].count(None) == len(nodes.ids):
            raise InputError(f"No selected node has the property {key!r}. Correct --caption, or leave it out.")
    plain_names = list(map(str, names))
    captions, labels_by_source = plain_names.copy(), dict[str, list[str]]()
    for label, left in rows.items():
        shown = {}
        for key in dict.fromkeys([*asked, *usual.get(label, ())]):
            column, lacking = nodes.columns[key], []
            for row in left:
                if column[row] is None or column[row] == "":
                    lacking.append(row)
                else:
                    captions[row] = str(column[row])
            shown[f"property {key!r}"], left = len(left) - len(lacking), lacking
        shown[named_by] = shown.get(named_by, 0) + len(left)
        labels_by_source.setdefault(max(shown, key=shown.__getitem__), []).append(label or "no label")
    return None if captions == plain_names else captions, _sentence(labels_by_source)


def _sentence(labels_by_source: dict[str, list[str]]) -> str:
    if len(labels_by_source) == 1:
        (source,) = labels_by_source
        hint = " Choose a property with --caption." if source == "element id" else ""
        return f"Nodes are shown by their {source}.{hint}"
    parts = [f"{source.removeprefix('property ')} ({_some(labels)})" for source, labels in labels_by_source.items()]
    return f"Nodes are shown by {_some(parts)}. Choose other properties with --caption."


def _some(items: list[str]) -> str:
    return ", ".join(items[:_MOST_LISTED]) + (", ..." if len(items) > _MOST_LISTED else "")
