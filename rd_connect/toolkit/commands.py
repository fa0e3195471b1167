"""For an adapter's Click commands: the shared flags, and progress on the terminal."""

from rd_connect.base.text import printable
from rd_connect.cli.flags import ONCE, PATH, Flags, Output, flags_of, stacked
from rd_connect.cli.terminal import Status

__all__ = ["ONCE", "PATH", "Flags", "Output", "Status", "flags_of", "printable", "stacked"]
