"""Graphs in files. `decompose(path)` guesses how to read one; `File` overrides the guesses."""

from rd_adapters.files.file import File

__all__ = ["File"]
