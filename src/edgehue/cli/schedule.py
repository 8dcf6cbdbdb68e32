"""`edgehue schedule`."""

from dataclasses import replace

import click

from edgehue.cli.conditions import condition_options
from edgehue.cli.progress import search_progress
from edgehue.cli.reading import raw_cells_option, reading_options, with_sheet
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.tables.options import ReadOptions


@click.command(short_help="Put jobs into the fewest rounds, under conditions.")
@click.argument("source", metavar="INPUT")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="In any format that `edgehue color` writes.  [default: standard output]",
)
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
@click.option(
    "--handout",
    "handouts",
    metavar="FILE",
    multiple=True,
    help="Write the grid and everyone's agenda, as .html or .xlsx. It may be given twice.",
)
@click.option("--title", metavar="TEXT", help="The handout's heading.")
@click.option("--plot", metavar="FILE", help="Draw the timetable, as .png, .svg or .pdf.")
@click.option("--report", metavar="FILE", help="Also write the summary as JSON.")
@raw_cells_option
@reading_options
def command(
    source: str,
    output: str | None,
    flags: ConditionFlags,
    time_limit: float | None,
    exact: bool,
    seed: int,
    handouts: tuple[str, ...],
    title: str | None,
    plot: str | None,
    report: str | None,
    raw_cells: bool,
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
      edgehue schedule wishes.csv --slots 16:00-20:00/5min --compact --handout plan.html
    """
    from edgehue.commands.schedule.one_file import Outputs, schedule_file
    from edgehue.scheduling.solving import Method

    source, reading = with_sheet(source, reading)
    method = Method.of(seed, time_limit, exact)
    outputs = Outputs(output, plot, report, handouts, title, raw_cells)
    with search_progress() as progress:
        summary = schedule_file(source, reading, flags, replace(method, progress=progress), outputs)
    click.echo(summary, err=True)
