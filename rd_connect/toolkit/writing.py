"""For an adapter that writes: a result as plain rows, its numbering, and files that appear whole."""

from rd_connect.base.safe_writing import check_file_target, write_file
from rd_connect.decomposition import record_of
from rd_connect.explain.roles import WORDS
from rd_connect.explain.verdict import verdict
from rd_connect.results.folder.text import write_csv
from rd_connect.results.matching import matched_properties
from rd_connect.results.numbering import carried_on
from rd_connect.results.result import Result
from rd_connect.results.rows import (
    as_list,
    block_records,
    link_arrays,
    node_columns,
    node_properties,
    property_names,
    summary_record,
)

__all__ = [
    "WORDS",
    "Result",
    "as_list",
    "block_records",
    "carried_on",
    "check_file_target",
    "link_arrays",
    "matched_properties",
    "node_columns",
    "node_properties",
    "property_names",
    "record_of",
    "summary_record",
    "verdict",
    "write_csv",
    "write_file",
]
