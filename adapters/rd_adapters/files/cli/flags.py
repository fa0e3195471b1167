"""The flags that say how to read a file."""

from dataclasses import fields
from typing import Any

import click

from rd_adapters.files.file import BLANKS, FORMATS, File
from rd_connect.toolkit import Reading
from rd_connect.toolkit.commands import ONCE, Flags, flags_of, stacked

layer_flag: Flags = flags_of(Reading, "layer")
matrix_flag: Flags = click.option("--matrix", is_flag=True, help="INPUT is rows against columns, as in a pivot table.")
file_flags: Flags = stacked(
    click.option(
        "--source", metavar="NAME", **ONCE, help="The column of sources, or of a matrix's row names; or its number."
    ),
    click.option("--target", metavar="NAME", **ONCE, help="The column of targets."),
    click.option("--split", metavar="CHAR", help="What separates several names in one cell, or none."),
    click.option("--blank", type=click.Choice(BLANKS), help="What an empty cell of a matrix means."),
    click.option("--skip-incomplete", is_flag=True, help="Pass over rows that lack an end, and keep the other end."),
    click.option("--nodes", metavar="FILE", help="A table of nodes, with isolated ones and attributes."),
    click.option("--node-id", metavar="NAME", help="The node table's column that edges refer to."),
    click.option("--node-sheet", metavar="NAME", help="The node table's sheet, in an xlsx workbook."),
    click.option("--format", type=click.Choice(FORMATS), metavar="KIND", help=f"One of {', '.join(FORMATS)}."),
    click.option("--encoding", metavar="NAME", help="Such as utf-8, utf-16 or cp1252."),
    click.option("--delimiter", metavar="CHAR", help="A character, or tab or spaces."),
    click.option("--quote", metavar="CHAR", help="The quote character, or none."),
    click.option("--comment", metavar="CHAR", help="What starts a comment line, or none."),
    click.option("--decimal", metavar="CHAR", help="The decimal mark: . or ,"),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    click.option("--skip-rows", type=int, help="Lines above the table."),
    click.option("--sheet", metavar="NAME", help="The sheet of an xlsx workbook."),
    click.option("--scratch", metavar="FOLDER", help="Where to unpack and spill. By default the temporary folder."),
)


def file_from(path: str, flags: dict[str, Any]) -> File:
    """Takes the file's own flags out of `flags`."""
    return File(path, **{field.name: flags.pop(field.name) for field in fields(File)[1:]})
