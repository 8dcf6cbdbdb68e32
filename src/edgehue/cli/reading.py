"""The flags of every command that reads a graph."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from edgehue.commands.schedule.flags import column_names, split_sheet
from edgehue.tables.options import FORMATS, ReadOptions


def _columns(
    context: click.Context, parameter: click.Parameter, value: str | None
) -> tuple[str, ...] | None:
    if value is None:
        return None
    names = column_names(value)
    if not (names and all(names)):
        raise click.BadParameter("give names or positions, as in source,target or 3,5,6, or all")
    return names


_FLAGS = (
    click.option(
        "--columns",
        metavar="A,B,...|all",
        callback=_columns,
        help="The columns that hold a job's resources, by header name or by position from 1. "
        "With all, every field does, and rows may differ in length.",
    ),
    click.option(
        "--each",
        metavar="A,B,...|A..B",
        callback=lambda context, parameter, value: _columns(context, parameter, value) or (),
        help="Columns in which every name is a job of its own, with the row's other vertex. "
        "If not all fit, earlier ones come first.",
    ),
    click.option(
        "--bipartite/--no-bipartite",
        default=None,
        help="Whether the columns are separate name spaces.  [default: if named like "
        "user and item]",
    ),
    click.option(
        "--mirrored",
        is_flag=True,
        help="The file lists every edge in both directions; leave out one of the two rows.",
    ),
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="F",
        help=f"One of {', '.join(FORMATS)}.  [default: detected]",
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether the first row names the columns.  [default: detected]",
    ),
    click.option("--encoding", metavar="E", help="The text's encoding.  [default: UTF-8]"),
    click.option(
        "--graph",
        type=click.IntRange(min=1),
        metavar="N",
        help="Which graph to read, of a graph6, sparse6, GraphML or GML file that holds several.",
    ),
    click.option(
        "--sheet",
        metavar="NAME",
        help="Which sheet of a workbook to read, by name or by position from 1.",
    ),
    click.option(
        "--separator",
        metavar="WORD",
        help="What stands between the two vertices of a line, like vs.  [default: detected]",
    ),
    click.option(
        "--exact-labels/--normalize",
        help="Whether to take every label as it is written, or Ann and ann, or 7 and 7.0, for one "
        "vertex.  [default: normalize]",
    ),
    click.option(
        "--drop-zeros", is_flag=True, help="A zero that a sparse matrix stores is no edge."
    ),
)


raw_cells_option = click.option(
    "--raw-cells", is_flag=True, help="In .csv and .tsv, put no apostrophe before cells like =1+1."
)


def clock_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add `--time` and `--tick` to a command that has `reading_options`, which collects them."""
    time = click.option(
        "--time",
        metavar="COLUMN",
        help="The round in which each job comes. No job gets a round that the clock has passed.",
    )
    tick = click.option(
        "--tick",
        metavar="LENGTH",
        help="The length of a round, as in 0.5, 10ms or 1h. --time then holds numbers or "
        "timestamps, and round 0 starts at the first row's.",
    )
    return time(tick(function))


def with_sheet(source: str, reading: ReadOptions) -> tuple[str, ReadOptions]:
    """Take `FILE:SHEET` for `FILE --sheet SHEET`."""
    path, sheet = split_sheet(source)
    if sheet and reading.sheet not in (None, sheet):
        raise click.UsageError(f"{source} names a sheet already; leave out --sheet")
    return path, dataclasses.replace(reading, sheet=sheet or reading.sheet)


def reading_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them as one argument, `reading: ReadOptions`."""

    @functools.wraps(function)
    def with_reading(*arguments: Any, **flags: Any) -> None:
        names = (field.name for field in dataclasses.fields(ReadOptions))
        values = {name: flags.pop(name) for name in names if name in flags}
        function(*arguments, reading=ReadOptions(**values), **flags)

    for flag in reversed(_FLAGS):
        with_reading = flag(with_reading)
    return with_reading
