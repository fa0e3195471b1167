"""A file, with what the caller knows about it."""

import codecs
import os
from dataclasses import KW_ONLY, dataclass

from rd_connect import OptionError
from rd_connect.toolkit import check_choice, check_whole

FORMATS = (
    "edges",
    "adjacency",
    "adjacency-list",
    "sif",
    "networkx",
    "mtx",
    "graphml",
    "gexf",
    "gml",
    "pajek",
    "json",
    "dot",
)
BLANKS = ("zero", "unobserved")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}


@dataclass(frozen=True)
class File:
    """A path to give to `decompose`, with settings that replace the reader's guesses.

    Each has a flag of the same name, described in docs/files.md. The path "-" is standard input.
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    quote: str | None = None
    comment: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    source: str | int | None = None
    target: str | int | None = None
    sheet: str | None = None
    nodes: "str | os.PathLike[str] | File | None" = None
    node_id: str | int | None = None
    scratch: str | os.PathLike[str] | None = None
    node_sheet: str | None = None
    split: str | None = None
    blank: str | None = None
    skip_incomplete: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            raise OptionError(f"File takes a path, not a {type(self.path).__name__}. Give that to decompose as it is.")
        if self.format is not None:
            check_choice("format", self.format, FORMATS)
        if self.decimal is not None:
            check_choice("decimal mark", self.decimal, (".", ","))
        if self.blank is not None:
            check_choice("meaning of an empty cell", self.blank, BLANKS)
        check_whole("skip_rows", self.skip_rows, least=0)
        aliases = DELIMITERS | {"\\t": "\t", "space": " ", "none": ""}
        for name in ("delimiter", "quote", "comment", "split"):
            if (given := getattr(self, name)) is not None:
                mark = aliases.get(given, given)
                if (
                    len(mark) > 1
                    or not mark.isascii()
                    or mark in ("\r", "\n", "\0")
                    or (name, mark) == ("delimiter", "")
                ):
                    raise OptionError(f"--{name} cannot be {given!r}. Give one ASCII character.")
                object.__setattr__(self, name, mark)
        if self.delimiter is not None and self.delimiter in (self.quote or '"', self.comment):
            raise OptionError("The delimiter is also the quote or the comment mark. Give different characters.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise OptionError(f"There is no encoding {self.encoding!r}. Try utf-8, utf-16 or cp1252.") from None
