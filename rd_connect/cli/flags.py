"""The flags of options, which follow from how each is declared."""

import json
import re
from collections.abc import Callable
from dataclasses import Field, dataclass, fields
from pathlib import Path
from typing import Any

import click

from rd_connect.base.options import BlockCount, Declaration, declared

Flags = Callable[[Callable[..., None]], Callable[..., None]]
PATH = click.Path(path_type=Path)


def stacked(*decorators: Flags) -> Flags:
    def apply(command: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _block_count(context: click.Context, flag: click.Parameter, text: str | None) -> BlockCount:
    if text is None:
        return None
    found = re.fullmatch(r"([1-9][0-9]*)|([1-9][0-9]*)?, ?([1-9][0-9]*)?", text)
    if not found:
        raise click.BadParameter("give a whole number from 1 up, or ROWS,COLUMNS for two modes.")
    total, rows, columns = (int(part) if part else None for part in found.groups())
    return total or (rows, columns)


def _single(context: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise click.BadParameter("it takes one name, and was given several.")
    return values[0] if values else None


#: For a flag that users expect to repeat. Left alone, Click would keep only the last.
ONCE: dict[str, Any] = {"multiple": True, "callback": _single}


@dataclass(frozen=True)
class Output:
    """The flags that say what a command leaves behind."""

    output: Path | None = declared(None, "path", "Write a result folder.", metavar="FOLDER", flag="-o --output")
    report: Path | None = declared(None, "path", "Write a report, as one HTML file.", metavar="FILE")
    as_json: bool = declared(False, "switch", "Print one JSON object instead of the summary.", flag="--json")
    progress: bool = declared(True, "switch", "Report progress on standard error.", flag="--progress/--no-progress")


def _json_pairs(context: click.Context, flag: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    pairs = {}
    for pair in given:
        name, _, value = pair.partition("=")
        try:
            pairs[name.removeprefix("$")] = json.loads(value)
        except ValueError:
            raise click.BadParameter(
                f"the value of {name!r} is not JSON. Write least=3, or for text 'city=\"Oslo\"'."
            ) from None
    return pairs


#: Click's settings for each sort of value that an option takes.
_TAKING: dict[str, dict[str, Any]] = {
    "switch": {"is_flag": True},
    "text": {"metavar": "NAME", **ONCE},
    "names": {"metavar": "NAME", "multiple": True},
    "whole": {"type": int},
    "number": {"type": float},
    "blocks": {"metavar": "K", "callback": _block_count},
    "pairs": {"metavar": "NAME=JSON", "multiple": True, "callback": _json_pairs},
    "path": {"type": PATH},
}


def _flag_of(option: Field[Any]) -> Flags:
    own: Declaration = option.metadata["declared"]
    settings: dict[str, Any]
    settings = {"type": click.Choice(own.takes)} if isinstance(own.takes, tuple) else dict(_TAKING[own.takes])
    if own.metavar:
        settings["metavar"] = own.metavar
    if own.takes == "switch":
        settings["default"] = option.default
    elif isinstance(option.default, str | int):
        settings |= {"default": [option.default] if own.takes == "text" else option.default, "show_default": True}
    return click.option(
        *(own.flag or "--" + option.name.replace("_", "-")).split(), option.name, help=own.help, **settings
    )


def flags_of(options: Any, *names: str) -> Flags:
    """The flags of these fields of a dataclass. Without names, of all that any source of graphs can take."""
    known = [option for option in fields(options) if "declared" in option.metadata]
    chosen = [own for own in known if (own.name in names if names else own.metadata["declared"].in_cypher)]
    return stacked(*map(_flag_of, chosen))
