"""What `status` and `clean` say."""

from collections.abc import Mapping, Sequence
from typing import Any

from rd_connect.toolkit import plural

_HELD = {
    "labelled_nodes": "labelled node",
    "stored_blocks": "block",
    "stored_links": "link",
    "stored_groups": "group",
    "stored_changes": "change",
    "likely_links": "likely link",
    "surprising_links": "surprising link",
    "unusual_nodes": "unusual node",
    "inferred_labels": "inferred label",
}


def _verdict(found: Mapping[str, Any]) -> list[str]:
    name, status = found["name"], found["status"]
    if status == "none":
        return [f"No blocks are stored under the name {name!r}." if name in found["names"] else _nothing(name)]
    if status == "lost":
        return [
            f"{name}: lost. Its :RDRun node was deleted. Run sync to carry on from its labels, or clean to remove them."
        ]
    if status == "writing":
        return [
            f"{name}: writing. A sync is running or was cut short, so labels and reduced graph may disagree. "
            "The next sync repairs that."
        ]
    finished = f"{found['finished'][:19]} UTC"
    if status == "stale" or found["drift"]:
        return [
            f"{name}: out of date. The database has changed since the sync of {finished}.",
            *found["drift"],
            "Run sync again to bring it up to date, or clean to remove it.",
        ]
    return [f"{name}: complete, as of {finished}. {found['labels_changed']:,} labels changed then.", found["finding"]]


def _nothing(name: str) -> str:
    return f"Nothing is stored under the name {name!r}."


def status_lines(found: Mapping[str, Any]) -> list[str]:
    lines = _verdict(found)
    if held := [plural(found[key], noun) for key, noun in _HELD.items() if found.get(key)]:
        lines.append(f"The database holds {', '.join(held)}.")
    if "flags" in found:
        lines.append(f"It was made with {found['flags']}.")
    if others := [other for other in found["names"] if other != found["name"]]:
        lines.append(f"Other names: {', '.join(others)}.")
    return lines


def clean_sentence(name: str, names: Sequence[str], removed: Mapping[str, int]) -> str:
    if name not in names:
        return f"{_nothing(name)} Names in use: {', '.join(names) or 'none'}."
    lists = [plural(removed[f"{key}_removed"], noun) for key, noun in _HELD.items() if f"{key}_removed" in removed]
    return (
        f"Removed {', '.join([*lists, plural(removed['blocks_removed'], 'block')])} and the labels of "
        f"{plural(removed['labels_removed'], 'node')} under the name {name!r}."
    )
