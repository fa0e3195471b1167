"""The readable summary: one screen, with what matters most on top."""

import textwrap
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.text import printable
from rd_connect.explain.verdict import leads, remarks, verdict
from rd_connect.results.grouped import highest
from rd_connect.results.headlines import leaders_of
from rd_connect.results.levels import Tier, telling
from rd_connect.results.result import Result
from rd_connect.results.rows import block_records

#: Columns and lines, where the output is no terminal.
SCREEN, _NARROWEST = (120, 30), 60
_FINDINGS = 3
#: A table has this many rows at least, and at most, however much room there is.
_FEWEST_ROWS, _MOST_ROWS = 4, 16
#: Blank lines between the parts, the table's head and foot, and the next prompt.
_FRAME = 5
#: Where the largest blocks hold less of the graph than this, a higher level says more.
_TELLING_SHARE = 0.5
_NUMERIC = ("level", "group", "block", "blocks", "nodes", "community", "confidence")
_LONGEST_CELL, _MEMBERS = 24, "best-linked members"

Row = dict[str, str]


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def _table(rows: list[Row], width: int) -> list[str]:
    rows = [
        {
            name: _cut(printable(" ".join(cell.split())), width if name in (_MEMBERS, "roles") else _LONGEST_CELL)
            for name, cell in row.items()
        }
        for row in [{name: name for name in rows[0]}, *rows]
    ]
    widths = {name: max(len(row[name]) for row in rows) for name in rows[0]}
    lines = (
        "  ".join((cell.rjust if name in _NUMERIC else cell.ljust)(widths[name]) for name, cell in row.items())
        for row in rows
    )
    return [_cut(line.rstrip(), width) for line in lines]


def _largest(sizes: Array, count: int) -> Array:
    return np.argsort(-sizes, kind="stable")[:count]


def _rest(count: int, noun: str) -> list[str]:
    return [f"... and {plural(count, f'more {noun}')}"] if count else []


def _block_table(result: Result, shown: Array, width: int) -> list[str]:
    rows = []
    for block, members in zip(
        block_records(result, 0, shown), result.shown(result.meaning.leaders[shown]), strict=True
    ):
        row = {"block": str(block["block"]), "nodes": f"{block['size']:,}"}
        if "side" in block:
            row["side"] = "rows" if block["side"] == "source" else "columns"
        if "kind" in block:
            row["kind"] = block["kind"]
        row |= {"community": str(block["community"]), "confidence": f"{block['confidence']:.2f}", "role": block["role"]}
        rows.append(row | {"members" if result.of_distances else _MEMBERS: ", ".join(members)})
    return _table(rows, width) + _rest(result.k - len(shown), "block")


def _group_table(result: Result, count: int, width: int) -> list[str]:
    """Of the finest level that fits, or else of the top one."""
    tiers = telling(result.tiers)
    tier = next((tier for tier in tiers if tier.k <= count), tiers[-1])
    shown, rows = _largest(tier.sizes, count), []
    for group in block_records(result, tier.level, shown):
        row = {"level": str(tier.level), "group": str(group["group"]), "nodes": f"{group['size']:,}"}
        rows.append(row | {"blocks": f"{group['blocks']:,}", _MEMBERS: group["headline"]})
    return _table(rows, width) + _rest(tier.k - len(shown), "group")


def _kind_table(result: Result, kind: Array, count: int, width: int) -> list[str]:
    """Where the blocks are too many to list, the largest would all be of one kind."""
    kinds, words = result.reduced.kinds, np.array(result.meaning.words, object)
    by_kind = Tier(1, result.reduced, kind, np.arange(len(kinds)), None)
    shown = _largest(by_kind.sizes, count)
    rows = []
    for own, members in zip(shown.tolist(), result.shown(leaders_of(result, by_kind)[shown]), strict=True):
        roles = Counter(words[kind == own].tolist())
        row = {"kind": kinds[own], "nodes": f"{by_kind.sizes[own]:,}", "blocks": f"{roles.total():,}"}
        row["roles"] = ", ".join(f"{word} {blocks:,}" for word, blocks in roles.most_common(3))
        rows.append(row | {_MEMBERS: ", ".join(members)})
    return _table(rows, width) + _rest(len(kinds) - len(shown), "kind")


def _tables(result: Result, count: int, width: int) -> tuple[list[str], Array]:
    """About `count` rows, and the blocks whose sentences suit them."""
    shown, reduced = _largest(result.sizes, count), result.reduced
    if result.k > count and reduced.kind is not None and len(reduced.kinds) > 1:
        table = _kind_table(result, reduced.kind, count, width)
        if telling(result.tiers) and (left := count - len(table) - 1) >= _FEWEST_ROWS:
            table += ["", *_group_table(result, left, width)]
        largest_of_kind = highest(reduced.kind, result.sizes, len(reduced.kinds), 1)[:, 0]
        largest_of_kind = largest_of_kind[largest_of_kind >= 0]
        return table, largest_of_kind[_largest(result.sizes[largest_of_kind], count)]
    if telling(result.tiers) and result.sizes[shown].sum() < _TELLING_SHARE * result.sizes.sum():
        return _group_table(result, count, width), shown
    return _block_table(result, shown, width), shown


def _lines(sentences: Sequence[str], width: int) -> list[str]:
    wrap = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrap.wrap(printable(sentence))]


def _details(result: Result, shown: Array, room: int, width: int) -> list[str]:
    """Traits, which the caller asked for; or else as many of the blocks' sentences as fit."""
    meaning, numbers = result.meaning, result.numbers
    traits = [
        f"Block {numbers[block]}: {'; '.join(meaning.traits[block])}." for block in shown if meaning.traits[block]
    ]
    if traits or result.k == 1 or result.of_distances:
        return _lines(traits, width)
    details: list[str] = []
    for block in shown.tolist():
        lines = _lines([f"Block {numbers[block]}: {result.description(block)}"], width)
        if len(details) + len(lines) > room:
            break
        details += lines
    return details


def _findings(result: Result, width: int) -> list[str]:
    opening, shown = leads(result, _FINDINGS)
    ranked = [f"{rank}. {lead.noun.capitalize()} {lead.number} {lead.text}" for rank, lead in enumerate(shown, 1)]
    return _lines([opening, *ranked], width) if shown else []


def summary(
    result: Result,
    said: Sequence[str] = (),
    screen: tuple[int, int] = SCREEN,
    news: Sequence[str] = (),
    worded: Callable[[str], str] = str,
) -> str:
    """`said` are further sentences for its end, and `news` for its start."""
    width, (headline, *rest) = max(screen[0] - 1, _NARROWEST), map(worded, verdict(result))
    if findings := _findings(result, width):
        top = [*_lines([headline, *rest[:1]], width), "", *findings, "", *_lines(rest[1:], width)]
    else:
        top = _lines([headline, *rest], width)
    top = [*_lines(news, width), "", *top] if news else top
    bottom = _lines([*map(worded, remarks(result)), *said], width)
    room = screen[1] - len(top) - len(bottom) - _FRAME
    lines_for_each = 2 if any(result.meaning.traits) else 1
    count = int(np.clip(room // lines_for_each, _FEWEST_ROWS, _MOST_ROWS))
    table, shown = _tables(result, count, width)
    parts = [top, table, _details(result, shown, room + 1 - len(table), width), bottom]
    return "\n\n".join("\n".join(part) for part in parts if part)
