"""A call's config, as the options that the connector takes. What the values mean is checked there."""

import difflib
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from rd_adapters.neo4j.plugin.pipe import Node
from rd_adapters.neo4j.reading.selection import Selection, as_names
from rd_adapters.neo4j.stored.storing import Storing
from rd_connect import OptionError
from rd_connect.toolkit import Fitting, Reading

T = TypeVar("T")
_ORIENTATIONS = {"NATURAL": True, "UNDIRECTED": False}


class _MisfitError(Exception):
    """Its message says what kind of value the key takes."""


def _as_given(value: Any) -> Any:
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise _MisfitError("a string")
    return value


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise _MisfitError("true or false")
    return value


def _names(value: Any) -> tuple[str, ...]:
    if not all(isinstance(name, str) for name in (value if isinstance(value, list) else [value])):
        raise _MisfitError("a string or a list of strings")
    return as_names(value)


def _selected(value: Any) -> tuple[str, ...]:
    """As in Graph Data Science, '*' stands for all. An empty list would silently do so too."""
    if value == []:
        raise _MisfitError("at least one name, or '*' for all")
    return () if "*" in _names(value) else _names(value)


def _orientation(value: Any) -> bool:
    if not isinstance(value, str) or value.upper() not in _ORIENTATIONS:
        raise _MisfitError("'UNDIRECTED', or 'NATURAL' to heed the directions")
    return _ORIENTATIONS[value.upper()]


def _is_json(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_json, value.values() if isinstance(value, dict) else value))
    return value is None or isinstance(value, str | int | float)


def _parameters(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict) or not _is_json(value):
        raise _MisfitError("a map of strings, numbers, booleans, lists and maps, since it is stored as JSON")
    return value


def _nodes(value: Any) -> list[Any]:
    listed = value if isinstance(value, list) else [value]
    if not all(type(node) in (Node, str, int) for node in listed):
        raise _MisfitError("a list of nodes, or of their keys")
    return listed


def _element_ids(value: Any) -> list[str]:
    if not value or not isinstance(value, list) or not all(isinstance(node, Node) for node in value):
        raise _MisfitError("a list of one or more nodes, as collect(n) gives")
    return list(dict.fromkeys(node.element_id for node in value))


class Key(NamedTuple):
    option: str
    flag: str
    converted: Callable[[Any], Any] = _as_given


def _ours(option: str, converted: Callable[[Any], Any] = _as_given) -> dict[str, Key]:
    return {camel_case(option): Key(option, "--" + option.replace("_", "-"), converted)}


def camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(map(str.capitalize, others))


#: By what an option takes; and before that by its name, where Graph Data Science has a habit of its own.
_CONVERTERS: dict[object, Callable[[Any], Any]] = {
    "switch": _switch,
    "text": _text,
    "names": _names,
    "pairs": _parameters,
}
_HABITS = {"labels": _selected, "types": _selected, "directed": _orientation}


def _keys_of(*kinds: Any) -> dict[str, Key]:
    keys = {}
    for option in (option for kind in kinds for option in fields(kind)):
        own = option.metadata.get("declared")
        if own is not None and own.in_cypher:
            flag = (own.flag or "--" + option.name.replace("_", "-")).partition("/")[0]
            converted = _HABITS.get(option.name) or _CONVERTERS.get(own.takes, _as_given)
            keys[own.key or camel_case(option.name)] = Key(option.name, flag, converted)
    return keys


_FITTING = _keys_of(Selection, Reading, Fitting) | _ours("subgraph", _element_ids)
_LISTING = _FITTING | _ours("top")
_NODES = {"nodes": Key("nodes", "--node", _nodes)}
_SYNCING = _FITTING | _keys_of(Storing)
KEYS = {
    "stream": _SYNCING,
    "stats": _SYNCING,
    "write": _SYNCING,
    "predict": _LISTING | _NODES | _ours("surprising", _switch),
    "anomalies": _LISTING,
    "infer": _LISTING | _NODES | _ours("known", _text),
    "clean": {"name": _SYNCING["name"]},
}
ALL_KEYS = {name: key for keys in KEYS.values() for name, key in keys.items()}
#: What those who know Graph Data Science or the command will try.
_ADVICE = {
    "writeProperty": "Give name instead: {name: 'x'} writes x_block, x_community and others.",
    "seedProperty": "A call starts from the blocks that are stored under its name, unless fresh is true.",
    "index": "A transaction cannot both write and create an index. Run CREATE INDEX after the call.",
    "dryRun": "rd.stats and rd.stream take the same config, and write nothing.",
}


def _unknown(procedure: str, given: str) -> OptionError:
    keys = KEYS[procedure]
    spellings = {word.lower(): name for name, key in keys.items() for word in (name, key.option, key.flag[2:])}
    close = difflib.get_close_matches(given.lower(), spellings, n=1, cutoff=0.7)
    hint = f"Did you mean {spellings[close[0]]!r}?" if close else f"Its keys are: {', '.join(sorted(keys))}."
    return OptionError(f"rd.{procedure} has no key {given!r}. {_ADVICE.get(given, hint)}")


def options_from(procedure: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """A key whose value is null counts as left out."""
    options = {}
    for name, value in sorted(config.items()):
        if name not in KEYS[procedure]:
            raise _unknown(procedure, name)
        key = KEYS[procedure][name]
        try:
            if value is not None:
                options[key.option] = key.converted(value)
        except _MisfitError as wanted:
            raise OptionError(f"{name} must be {wanted}, not {reprlib.repr(value)}.") from None
    return options


def made(kind: Callable[..., T], options: dict[str, Any]) -> T:
    """A dataclass, from the options that are its fields. It takes them out of `options`."""
    own = [field.name for field in fields(kind) if field.name in options]  # type: ignore[arg-type]
    return kind(**{name: options.pop(name) for name in own})
