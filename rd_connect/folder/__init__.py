"""The result folder. Its format is described in docs/results.md."""

from rd_connect.folder.reading import load
from rd_connect.folder.writing import check_target, save

__all__ = ["check_target", "load", "save"]
