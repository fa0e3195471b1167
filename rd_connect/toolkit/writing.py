"""For an adapter that writes: a result as plain rows, its numbering, and files that appear whole."""

from rd_connect.base.safe_writing import Writer, check_file_target, write_file
from rd_connect.decomposition import Decomposition, record_of
from rd_connect.explain.findings import findings
from rd_connect.explain.roles import WORDS
from rd_connect.results.folder.text import write_csv
from rd_connect.results.levels import Tier
from rd_connect.results.numbering import ancestors, continued, continued_labels, renumbered
from rd_connect.results.result import Result
from rd_connect.results.rows import (
    NODE_VALUES,
    Record,
    as_list,
    block_columns,
    block_records,
    flat_block_records,
    link_arrays,
    link_columns,
    link_records,
    node_columns,
    node_properties,
    property_names,
    summary_record,
)

__all__ = [
    "NODE_VALUES",
    "WORDS",
    "Decomposition",
    "Record",
    "Result",
    "Tier",
    "Writer",
    "ancestors",
    "as_list",
    "block_columns",
    "block_records",
    "check_file_target",
    "continued",
    "continued_labels",
    "findings",
    "flat_block_records",
    "link_arrays",
    "link_columns",
    "link_records",
    "node_columns",
    "node_properties",
    "property_names",
    "record_of",
    "renumbered",
    "summary_record",
    "write_csv",
    "write_file",
]
