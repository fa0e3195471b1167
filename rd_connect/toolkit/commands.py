"""For an adapter's Click commands: the shared flags, and progress on the terminal."""

from rd_connect.cli.flags import ONCE, PATH, Flags, Output, flags_of, stacked
from rd_connect.cli.terminal import Status, printable

__all__ = ["ONCE", "PATH", "Flags", "Output", "Status", "flags_of", "printable", "stacked"]
