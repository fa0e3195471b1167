"""The errors that rd-connect raises on purpose."""

import re

_BOTH_WAYS = re.compile(r"(--[a-z-]+(?: [^\s(]+)?) \(([a-z_]+=(?:\([^()]*\)|[^()]*))\)")


def keywords_first(message: str) -> str:
    """A message as Python's users read it.

    >>> keywords_first("Give --k 2,2 (k=(2, 2)), or --fresh (fresh=True).")
    'Give k=(2, 2) (--k 2,2), or fresh=True (--fresh).'
    """
    return _BOTH_WAYS.sub(r"\2 (\1)", message)


class RDError(Exception):
    """A failure whose message gives the cause and the remedy. In `args[0]`, flags come before keywords."""

    def __str__(self) -> str:
        return keywords_first(super().__str__())


class InputError(RDError, ValueError):
    """The data cannot be used as it is."""


class OptionError(RDError, ValueError):
    """An option, or a combination of options, makes no sense."""


class UnknownOptionError(OptionError, TypeError):
    """Python's own word for an unknown keyword is TypeError."""


def option(name: str, value: object = True) -> str:
    """An option as both its flag and its keyword, for messages that either kind of user reads."""
    flag = "--" + name.replace("_", "-")
    if value is True:
        return f"{flag} ({name}=True)"
    if value is ...:
        return f"{flag} ({name}=...)"
    return f"{flag} {value} ({name}={value!r})"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
