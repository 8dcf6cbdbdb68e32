"""`edgehue compare`."""

import click

from edgehue.cli.reading import reading_options
from edgehue.tables.options import ReadOptions


@click.command(short_help="Compare the colors, memory and speed of every algorithm.")
@click.argument("path", metavar="INPUT")
@click.option("--plot", metavar="FILE", help="Draw colors against memory, as .png, .svg or .pdf.")
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="Give up on a streaming run that takes longer.",
)
@reading_options
def command(path: str, plot: str | None, time_limit: float, reading: ReadOptions) -> None:
    """Color INPUT (- for a pipe) with every algorithm that applies, and verify each result.

    Algorithms that take a budget also run under ever smaller ones. All are told the largest degree
    (Δ). The graph is held in memory, and the speeds leave out reading it.

    The exit status is 1 if a result fails verification, which would be a bug in edgehue.
    """
    from edgehue.commands.compare.report import compare_file

    if not compare_file(path, reading, plot, time_limit, click.echo):
        raise SystemExit(1)
