"""The result folder. Its format is described in docs/results.md."""

from rd_connect.results.folder.reading import load
from rd_connect.results.folder.writing import FILES, check_target, save

__all__ = ["FILES", "check_target", "load", "save"]
