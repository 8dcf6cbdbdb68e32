"""The flags for the files that `schedule` and `league` write."""

import functools
from collections.abc import Callable
from typing import Any

import click

from edgehue.cli.reading import raw_cells_option

_FLAGS = (
    click.option(
        "-o",
        "--output",
        "rows",
        metavar="FILE",
        help="In any format that `edgehue color` writes.  [default: standard output]",
    ),
    click.option(
        "--handout",
        "handouts",
        metavar="FOLDER/|FILE",
        multiple=True,
        help="Write each vertex's own page into a folder, or the organizer's copy as "
        ".html or .xlsx. It may be repeated.",
    ),
    click.option("--title", metavar="TEXT", help="The handout's heading."),
    click.option("--plot", metavar="FILE", help="Draw the timetable, as .png, .svg or .pdf."),
    click.option("--report", metavar="FILE", help="Also write the summary as JSON."),
    raw_cells_option,
)


def output_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them as one argument, `outputs: Outputs`."""

    @functools.wraps(function)
    def with_outputs(*arguments: Any, **flags: Any) -> None:
        from edgehue.commands.schedule.outputs import Outputs

        outputs = Outputs(**{name: flags.pop(name) for name in Outputs._fields})
        function(*arguments, outputs=outputs, **flags)

    for flag in reversed(_FLAGS):
        with_outputs = flag(with_outputs)
    return with_outputs
