"""The command line's own driver: settings from flags, a file and the environment."""

import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import click
import dotenv
import neo4j
from neo4j.exceptions import AuthError, DriverError, Neo4jError

from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.server.errors import explained, is_full_pool, server_message
from rd_connect import OptionError, RDError

_SCHEMES = [base + security for base in ("neo4j", "bolt") for security in ("", "+s", "+ssc")]
_SECONDS = 8


@dataclass(frozen=True)
class Settings:
    uri: str
    username: str
    database: str | None
    password: str | None = field(repr=False)
    #: For single sign-on. It takes the place of the user name and the password.
    token: str | None = field(default=None, repr=False)

    @property
    def auth(self) -> neo4j.Auth | None:
        if self.token:
            return neo4j.bearer_auth(self.token)
        return neo4j.basic_auth(self.username, self.password) if self.password else None


def _from_file(path: Path) -> dict[str, str]:
    logging.getLogger("dotenv").addHandler(logging.NullHandler())
    try:
        with open(path, encoding="utf-8-sig") as file:
            found = {key: value for key, value in dotenv.dotenv_values(stream=file, interpolate=False).items() if value}
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or "it is not UTF-8 text"
        raise RDError(f"Cannot read {path}: {cause}. Give a file with lines such as NEO4J_URI=...") from None
    if not any(key.startswith("NEO4J_") for key in found):
        raise RDError(f"{path} has no connection settings. Give a file with lines such as NEO4J_URI=...")
    return found


def _check_uri(uri: str) -> None:
    if "@" in uri:  # Never shown: it may hold a password.
        raise OptionError("The URI holds a user name or a password. Give those in --username and NEO4J_PASSWORD.")
    try:
        parts = urlsplit(uri)
        valid = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and not parts.path.strip("/")
    except ValueError:
        valid = False
    if not valid:
        raise OptionError(
            f"The URI is not one for Neo4j's driver. Give SCHEME://HOST:PORT with one of: {', '.join(_SCHEMES)}."
        )


def settings_from(uri: str | None, username: str | None, database: str | None, env_file: Path | None) -> Settings:
    """A flag overrides the file, and the file the environment."""
    in_file = _from_file(env_file) if env_file else {}
    found = dict(os.environ) | in_file
    uri, username = (
        uri or found.get("NEO4J_URI") or "neo4j://localhost:7687",
        username or found.get("NEO4J_USERNAME") or "neo4j",
    )
    _check_uri(uri)
    password = found.get("NEO4J_PASSWORD")
    token = (in_file if "NEO4J_PASSWORD" in in_file else found).get("NEO4J_BEARER_TOKEN")
    if not password and not token and sys.stdin and sys.stdin.isatty():
        password = click.prompt(f"Password for {username}", hide_input=True, err=True, default="", show_default=False)
    return Settings(uri, username, database or found.get("NEO4J_DATABASE") or None, password or None, token)


def _unreachable(settings: Settings, error: Exception) -> RDError:
    if "CERTIFICATE_VERIFY_FAILED" in "".join(traceback.format_exception(error)):
        return RDError(
            f"The certificate of {settings.uri} is not trusted. Install its authority, "
            "or for a self-signed one use +ssc in the URI."
        )
    return RDError(
        f"No Neo4j server answers at {settings.uri} ({server_message(error)}). Start it, or correct --uri or "
        "NEO4J_URI: the Bolt port, and +s in the scheme just if the server uses TLS."
    )


def _greet(driver: neo4j.Driver, settings: Settings) -> None:
    try:
        with driver.session(database=settings.database, default_access_mode=neo4j.READ_ACCESS) as session:
            session.run("RETURN 1").consume()
    except Neo4jError as error:
        if isinstance(error, AuthError) and settings.token:
            raise RDError(
                "Neo4j refused the bearer token. Put a valid one in NEO4J_BEARER_TOKEN, or unset it to use a password."
            ) from None
        if isinstance(error, AuthError) and not settings.password:
            raise RDError(
                "Neo4j needs a password, and none was given. Set NEO4J_PASSWORD, or use --env-file."
            ) from None
        if not is_full_pool(error):  # That is an answer too, and the first transaction will wait for room.
            raise explained(error, settings.database) from None
    except Exception as error:  # Whatever listens there may say anything.
        raise _unreachable(settings, error) from None


@contextmanager
def connected(settings: Settings) -> Iterator[Database]:
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    try:
        driver = neo4j.GraphDatabase.driver(
            settings.uri,
            auth=settings.auth,
            connection_timeout=_SECONDS,
            connection_acquisition_timeout=2 * _SECONDS,
            telemetry_disabled=True,
        )
    except (DriverError, ValueError) as error:
        raise _unreachable(settings, error) from None
    with driver:
        _greet(driver, settings)
        yield Database(driver, settings.database, answered=True)
