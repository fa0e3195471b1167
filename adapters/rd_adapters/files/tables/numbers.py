"""Numbers as people write them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_connect import InputError
from rd_connect.toolkit.reading import Array, refusals

MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none", "<na>")
#: In any case.
TRUTHS = dict.fromkeys(("true", "yes", "✓"), "1") | dict.fromkeys(("false", "no"), "0")
_CURRENCIES = "$¢£¥฿₠-₿"
_NUMBER = re.compile(rf"[+\-−]?[{_CURRENCIES}]?(\d[\d.,]*|[.,]\d+)([eE][+\-]?\d+)?(\s?[{_CURRENCIES}%])?")
#: A currency sign before or after a number, or a percent sign after it.
_UNIT = rf"^([+\-−]?)[{_CURRENCIES}]\pZ?|(\d)\pZ?[{_CURRENCIES}%]$"
_SPACERS = " '’\xa0\u202f"


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _valid(cells: Any, decimal: str) -> Any:
    point, group = re.escape(decimal), "[" + ",."[decimal == ","] + _SPACERS + "]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+)"
    return pc.match_substring_regex(
        cells, rf"^[+\-−]?(({whole}({point}\d*)?|{point}\d+)([eE][+\-]?\d+)?|(?i:inf|infinity))$"
    )


def _without_units(cells: Any) -> Any:
    return pc.replace_substring_regex(cells, _UNIT, r"\1\2")


def _refuse_mixed_units(cells: Any, describe: Callable[[int], str]) -> None:
    units = pc.struct_field(pc.extract_regex(cells, f"(?P<unit>[{_CURRENCIES}%])"), 0)
    if len(found := pc.unique(units.drop_null())) > 1:
        raise InputError(
            f"The amounts are in {found[0].as_py()}, but the one at {describe(pc.index(units, found[1]).as_py())} "
            f"is in {found[1].as_py()}. Convert them to one unit."
        )


def _first(flags: Any) -> int:
    return int(pc.index(flags, True).as_py())


def evident_decimal(cells: Any) -> str | None:
    """The decimal mark, if some value can be read with only one of the two."""
    cells = _without_units(cells)
    point, comma = _valid(cells, "."), _valid(cells, ",")
    votes = [int(pc.sum(pc.and_not(one, other)).as_py() or 0) for one, other in ((point, comma), (comma, point))]
    return None if not any(votes) else "." if votes[0] >= votes[1] else ","


def _may_be_thousands(cells: Any) -> bool:
    """Whether numbers like 1.500 stand among whole ones. Whoever writes three decimals would also write 7.000."""
    pointed = pc.match_substring(cells, ".")
    if not pc.any(pointed).as_py() or pc.all(pointed).as_py():
        return False
    wholes = pc.match_substring_regex(cells, r"^[+\-−]?[1-9]\d*(e-\d+)?$")
    return bool(pc.any(wholes).as_py()) and evident_decimal(cells) is None


def parse_numbers(
    cells: Any,
    decimal: str | None,
    usual_point: bool,
    describe: Callable[[int], str],
    refusal: Callable[[str, object], InputError] = refusals.not_a_number,
) -> Array:
    """Floats from text, with NaN for a missing value.

    `usual_point` says that the file's style makes a fraction of 1.234, unless the other numbers speak against it.
    """
    if decimal == "." or (decimal is None and usual_point and not _may_be_thousands(cells)):
        try:
            return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            pass
    cells = pc.utf8_trim_whitespace(cells)
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING, cells.type)), None, cells)
    truth = pc.index_in(pc.utf8_lower(cells), pa.array(list(TRUTHS), cells.type))
    cells = pc.coalesce(pa.array(list(TRUTHS.values()), cells.type).take(truth), cells)
    written, cells = cells, _without_units(cells)
    decimal = decimal or evident_decimal(cells)
    if decimal is None:
        doubtful = pc.match_substring_regex(cells, "," if usual_point and not _may_be_thousands(cells) else "[.,]")
        if (row := _first(pc.and_(doubtful, _valid(cells, ".")))) >= 0:
            raise InputError(
                f"The number {cells[row].as_py()} at {describe(row)} may be thousands or a fraction. "
                "Name the decimal mark with --decimal . or --decimal ,"
            )
        decimal = "."
    if (row := _first(pc.invert(_valid(cells, decimal)))) >= 0:
        if _valid(cells[row : row + 1], ".,"[decimal == "."])[0].as_py():
            raise InputError(
                f"The number {cells[row].as_py()} at {describe(row)} does not use the decimal mark {decimal!r}. "
                "Write all numbers one way, and name the mark with --decimal."
            )
        raise refusal(describe(row), written[row].as_py())
    has_units = not cells.equals(written)
    cells = pc.replace_substring_regex(cells, "[" + ",."[decimal == ","] + _SPACERS + "]", "")
    cells = pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")
    values = np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if not has_units:
        return values
    _refuse_mixed_units(written, describe)
    return np.where(pc.ends_with(written, "%").fill_null(False), values / 100, values)
