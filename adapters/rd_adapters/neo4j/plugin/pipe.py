"""The messages between the jar and the worker. Each is a line: a verb, a space, and JSON in ASCII.

    worker                                    jar
    hello {edition}                           call {procedure, config, locked, memory}
    run {query, parameters}                   rows [...], many times, then done {columns, type}
    walk {query, parameters, types, ...}      links {ends, weights, layers}, many times, then done {}
    schema {}                                 done {unique_keys, indexes}
    reserve {properties, entities}            done {}, if so many changes would fit in the transaction
    write {}                                  done {}, once other calls may pass this one
    lock {}                                   done {}, once the database's first node is locked
    yield {column: [...]}                     done {}
    end {error, leaving}                      call ...
    end {lock, parameters}                    the same call, once that statement has taken its lock

In place of `done` the jar may say `refused {code, message}`, after which the transaction is lost.
"""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, BinaryIO

import neo4j.time
import numpy as np

#: A value that JSON lacks travels as {_TAG: [kind, text]}. No key in Neo4j can be this.
_TAG = "\0"


@dataclass(frozen=True)
class Node:
    element_id: str


@dataclass(frozen=True)
class Other:
    """A point, a duration, a relationship or a path. It can be compared and shown, and nothing more."""

    text: str

    def __repr__(self) -> str:
        return self.text


_KINDS: dict[str, Callable[[str], object]] = {
    "bytes": base64.b64decode,
    "node": Node,
    "date": neo4j.time.Date.from_iso_format,
    "time": lambda text: neo4j.time.Time.from_iso_format(text.replace("Z", "+00:00")),
    "datetime": lambda text: neo4j.time.DateTime.from_iso_format(text.replace("Z", "+00:00")),
    "other": Other,
}


class ServerGoneError(BaseException):
    """The pipe has closed. Nothing is left to do, so no handler of ordinary errors may catch this."""


def _untagged(fields: dict[str, Any]) -> object:
    if _TAG not in fields:
        return fields
    kind, text = fields[_TAG]
    try:
        return _KINDS[kind](text)
    except ValueError:  # Neo4j has years that the driver's dates do not.
        return Other(text)


def _tagged(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, date | neo4j.time.Date | neo4j.time.DateTime):
        return {_TAG: ["datetime" if hasattr(value, "hour") else "date", value.isoformat()]}
    raise TypeError(f"A {type(value).__name__} cannot be sent to the server.")


def decoded(text: bytes) -> Any:
    return json.loads(text, object_hook=_untagged)


def encoded(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":"), default=_tagged).encode()


class Pipe:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def send(self, verb: str, content: object) -> None:
        line = b"%s %s\n" % (verb.encode(), encoded(content))
        try:
            self._outgoing.write(line)
            self._outgoing.flush()
        except OSError:
            raise ServerGoneError from None

    def receive(self) -> tuple[str, bytes]:
        """The verb, and the JSON as it came: rows are far smaller before they are `decoded`."""
        line = self._incoming.readline()
        if not line.endswith(b"\n"):
            raise ServerGoneError
        verb, _, text = line.partition(b" ")
        return verb.decode(), text
