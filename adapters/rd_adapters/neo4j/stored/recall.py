"""How a stored analysis was made."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from rd_adapters.neo4j.reading.nodes import LABELS
from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.stored.runs import Run
from rd_connect.toolkit import Fitting, Reading

Settings = dict[str, Any]
_REPEATED = {"labels": "label", "types": "type", "exclude_labels": "exclude-label", "exclude_types": "exclude-type"}
#: These change no label, or are not the caller's to give.
_UNSAID = ("attributes", "captions", "tool_labels")
#: These fields of a selection pick no node and no link.
_NO_CHOICE = ("id_property", "captions", "mix_labels", "tool_labels")
_DEFAULTS = asdict(Selection()) | asdict(Reading()) | asdict(Fitting()) | {"member_links": False}


def selection_record(selection: Selection) -> Settings:
    """As JSON values. Python may give a parameter that is none, such as a date."""
    return dict(json.loads(json.dumps(vars(selection), default=str)))


def stored_selection(run: Run) -> Selection | None:
    settings = stored_settings(run)
    return None if settings is None else Selection.of(settings)


def settings_of(selection: Selection, options: Mapping[str, Any], member_links: bool) -> Settings:
    """As JSON values, like stored ones."""
    return selection_record(selection) | json.loads(json.dumps(options)) | {"member_links": member_links}


def stored_settings(run: Run) -> Settings | None:
    """None if no sync under this name has got far enough to say."""
    try:
        stored = json.loads(run["selection"]) | json.loads(run["options"])
        return dict(stored | {"member_links": bool(run.get("member_links"))})
    except (LookupError, TypeError, ValueError):
        return None


def other_choices(run: Run, selection: Selection) -> set[str]:
    """The fields by which this selection picks other nodes or links than the stored one, if that is known."""
    stored, record = stored_selection(run), selection_record(selection)
    if stored is None:
        return set()
    pairs = {name: (value, record[name]) for name, value in selection_record(stored).items() if name not in _NO_CHOICE}
    return {name for name, (old, new) in pairs.items() if (set(old) != set(new) if name in _REPEATED else old != new)}


def as_flags(settings: Settings) -> str:
    """The flags of `sync` that bear on the labels and on what is stored."""
    words = []
    for name, value in settings.items():
        flag = "--" + _REPEATED.get(name, name).replace("_", "-")
        if name in _UNSAID or value is False or value in (_DEFAULTS.get(name, value), LABELS):
            continue
        if name in _REPEATED:
            words += [word for item in sorted(value) for word in (flag, item)]
        elif name == "parameters":
            words += [word for key in sorted(value) for word in ("--parameter", f"{key}={json.dumps(value[key])}")]
        elif isinstance(value, list):
            words += [flag, ",".join(str(part or "") for part in value)]
        else:
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words) or "no flags"


def replacement_notes(name: str, run: Run | None, settings: Settings, dry_run: bool) -> list[str]:
    stored = stored_settings(run) if run else None
    if stored is None or (before := as_flags(stored)) == as_flags(settings):
        return []
    if dry_run:
        return [f"What is stored as {name!r} was made with {before}, and stays as it is."]
    return [
        f"This takes the place of what was stored as {name!r}, which was made with {before}. "
        "A sync remembers no flags: to refresh an analysis, repeat them; to keep it, use another --name."
    ]
