"""`edgehue league`."""

from typing import Any

import click

from edgehue.cli.outputs import output_options


@click.command(short_help="Make the fixtures of a league from a list of teams.")
@click.argument("source", metavar="TEAMS")
@click.option(
    "--legs", type=int, default=2, metavar="N", help="How often every two meet.  [default: 2]"
)
@click.option(
    "--slots",
    metavar="A,B,...|FILE",
    help="The rounds' names, such as 2031-09-06..2032-05-01/1w, or 1..30.",
)
@click.option("--places", metavar="A,B,...|N|FILE", help="Pitches. Each game gets one.")
@click.option(
    "--same-ground",
    metavar="A,B",
    multiple=True,
    help="Teams that are never both at home. It may be repeated.",
)
@click.option(
    "--closed",
    metavar="FILE",
    help="Rows of a team and a round or slot in which its ground is shut.",
)
@click.option("--seed", type=int, default=0, metavar="S", help="Another seed gives other fixtures.")
@output_options
def command(source: str, **options: Any) -> None:
    """Let every two teams of TEAMS (- for a pipe) meet, in the fewest rounds and with the fewest
    breaks: two home games running, or two away.

    TEAMS has a name in each row. Each game is written as home, away and its round, counted from 0,
    as `color`. With --legs 1, it gives all pairs of any list.

    \b
    Example:
      edgehue league teams.txt --slots 2031-09-06..2032-05-01/1w -o games.csv --handout clubs/
    """
    from edgehue.commands.league import league_file

    click.echo(league_file(source, **options), err=True)
