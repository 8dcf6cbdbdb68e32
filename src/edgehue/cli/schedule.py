"""`edgehue schedule`."""

from dataclasses import replace
from typing import Any

import click

from edgehue.cli.conditions import condition_options
from edgehue.cli.outputs import output_options
from edgehue.cli.progress import search_progress
from edgehue.cli.reading import reading_options, with_sheet
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.tables.options import ReadOptions


@click.command(short_help="Put jobs into the fewest rounds, under conditions.")
@click.argument("source", metavar="INPUT")
@output_options
@condition_options
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Spend this long on improving the first plan, unless it is optimal.",
)
@click.option(
    "--exact",
    is_flag=True,
    help="Prove the optimum with CP-SAT, from edgehue[exact]. Without --time-limit, "
    "that may take very long.",
)
@click.option("--seed", type=int, default=0, metavar="S", help="Another seed gives another plan.")
@reading_options
def command(
    source: str,
    outputs: Any,
    flags: ConditionFlags,
    time_limit: float | None,
    exact: bool,
    seed: int,
    reading: ReadOptions,
) -> None:
    """Give each job of INPUT (- for a pipe) a round, and say how good the schedule is.

    A job is a row with two vertices, or with those in --columns, and a vertex runs one job at a
    time. Each row is written with its round, counted from 0, as `color`. The jobs may be reordered
    freely, and all are held in memory. A COLUMN is a header name, or a position from 1.

    \b
    Examples:
      edgehue schedule matches.csv --capacity 3 --forbidden away.csv -o rounds.csv
      edgehue schedule wishes.csv --max-rounds 4 --weights priority -o meetings.csv
      edgehue schedule traffic.csv --bipartite --counts packets -o slots.csv
      edgehue schedule enrolments.csv --job exam -o sittings.csv
      edgehue schedule wishes.csv --slots 16:00-20:00/5min --compact --handout pages/
    """
    from edgehue.commands.schedule.one_file import schedule_file
    from edgehue.scheduling.solving import Method

    source, reading = with_sheet(source, reading)
    method = Method.of(seed, time_limit, exact)
    with search_progress() as progress:
        summary = schedule_file(source, reading, flags, replace(method, progress=progress), outputs)
    click.echo(summary, err=True)
