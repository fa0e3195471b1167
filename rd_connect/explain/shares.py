"""Moved."""

from rd_connect.base.shares import percent

__all__ = ["percent"]
