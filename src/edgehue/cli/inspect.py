"""`edgehue inspect`."""

import click

from edgehue.cli.reading import reading_options
from edgehue.tables.options import ReadOptions


@click.command(short_help="Describe a graph, and recommend how to color it.")
@click.argument("path", metavar="INPUT")
@reading_options
def command(path: str, reading: ReadOptions) -> None:
    """Count the edges, vertices, largest degree (Δ), loops and repeats of INPUT (- for a pipe).

    It also tells whether edges are listed both ways or grouped by vertex, and recommends a command
    after trying it. The input is read twice; large files and pipes take temporary space, in TMPDIR.
    """
    from edgehue.commands.inspect.report import inspect_file

    for line in inspect_file(path, reading):
        click.echo(line)
