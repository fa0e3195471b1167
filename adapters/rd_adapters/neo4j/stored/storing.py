"""The options of a write. Nothing heavy is imported here, so that `--help` is instant."""

from dataclasses import dataclass

from rd_connect.toolkit import declared


@dataclass(frozen=True)
class Storing:
    name: str = declared("rd", "text", "Names the analysis and starts its properties.")
    fresh: bool = declared(False, "switch", "Ignore the stored labels and their numbers.")
    overwrite: bool = declared(False, "switch", "Replace properties of this name that rd-connect did not write.")
    member_links: bool = declared(False, "switch", "Link each node to its block with RD_IN.")
    index: bool = declared(False, "switch", "Create an index on the block property.", in_cypher=False)
