"""Finds the adapter for a source, through entry points.

An entry point in the group `rd_connect.adapters` is named for the class that it reads, as
`package.Class`, and points to a module. See docs/architecture.md for what that module offers.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from rd_connect.base.errors import InputError


@cache
def _adapters() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="rd_connect.adapters")}


def adapter_function(source: object, name: str) -> Callable[..., Any] | None:
    """The function of this name in the adapter for the source's class, or its nearest base."""
    for kind in type(source).__mro__:
        point = _adapters().get(f"{kind.__module__.partition('.')[0]}.{kind.__name__}")
        if point:
            return getattr(point.load(), name, None)
    return None


def named_plugin(name: str) -> Any:
    """The module behind the entry point of this name."""
    return _adapters()[name].load()


def required_function(source: object, name: str, remedy: str) -> Callable[..., Any]:
    function = adapter_function(source, name)
    if function is None:
        raise InputError(f"rd-connect cannot do this with a {type(source).__name__}. {remedy}")
    return function
