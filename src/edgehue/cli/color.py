"""`edgehue color`."""

import sys
from collections.abc import Callable
from typing import Any

import click

from edgehue.algorithms.catalog import CATALOG, STAR_ALGORITHMS
from edgehue.cli.progress import is_terminal, progress_bar
from edgehue.cli.reading import clock_options, raw_cells_option, reading_options
from edgehue.commands.color.job import Job
from edgehue.commands.schedule.flags import column_names
from edgehue.tables.options import ReadOptions


def _integer_or(word: str) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def convert(context: click.Context, parameter: click.Parameter, value: str | None) -> Any:
        try:
            return value if value is None or value == word else int(value)
        except ValueError:
            raise click.BadParameter(f"give a whole number or '{word}', not {value!r}") from None

    return convert


@click.command(short_help="Give each edge of a file or pipe a color.")
@click.argument("source", metavar="INPUT")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Text (also .gz, .bz2, .xz, .zst, .zip), .parquet, .xlsx, or .npy for the colors "
    "alone.  [default: standard output]",
)
@click.option(
    "-a",
    "--algorithm",
    type=click.Choice(list(CATALOG)),
    default="auto",
    metavar="NAME",
    help=f"One of {', '.join(CATALOG)}; see `edgehue algorithms`.  [default: auto]",
)
@click.option(
    "--memory",
    metavar="SIZE",
    help="The algorithm's budget, as in 64MB.  [default for auto: 256MiB and 32 bytes a vertex]",
)
@click.option(
    "--max-degree",
    metavar="D|scan",
    callback=_integer_or("scan"),
    help="A bound on the largest degree, Δ; scan reads the file first, to find it.",
)
@click.option("--vertices", type=int, metavar="N", help="A bound on the number of vertices.")
@click.option(
    "--seed",
    metavar="S|random",
    callback=_integer_or("random"),
    help="random draws a secret seed.  [default: 0, or random with secure permutations]",
)
@click.option("--strict", is_flag=True, help="Fail instead of spilling an edge to extra colors.")
@click.option(
    "--constants",
    type=click.Choice(["practical", "paper"]),
    help="The theorems need the paper's.  [default: practical]",
)
@click.option(
    "--failure-probability",
    type=float,
    metavar="P",
    help="The chance of a spill that paper constants allow.  [default: 0.01]",
)
@click.option(
    "--permutations",
    metavar="fast|secure|thorp",
    help="Use secure if the stream can react to the colors.  [default: fast]",
)
@click.option(
    "--contract",
    type=int,
    metavar="S",
    help="Merge vertices S at a time: less memory, more colors.",
)
@click.option("--split", is_flag=True, help="Split the graph into bipartite graphs first.")
@click.option(
    "--inner",
    type=click.Choice(STAR_ALGORITHMS),
    metavar="NAME",
    help="The vertex-arrival algorithm inside buffered.  [default: stars]",
)
@click.option("--balance", is_flag=True, help="With offline: give the colors equally many edges.")
@clock_options
@click.option(
    "--capacity", type=click.IntRange(min=1), metavar="K", help="The most jobs in one round."
)
@click.option(
    "--exempt",
    metavar="VERTEX",
    multiple=True,
    callback=lambda context, parameter, words: words or None,
    help="A vertex that any number of jobs may share; with --bipartite, also COLUMN:LABEL. "
    "Repeat the flag for more.",
)
@click.option(
    "--shared",
    metavar="COLUMNS",
    callback=lambda context, parameter, words: column_names(words or ""),
    help="Columns whose resources a job only reads. Readers may share a round.",
)
@click.option("--report", metavar="FILE", help="Write the run's figures as JSON.")
@click.option(
    "--checkpoint", metavar="FILE", help="Save as the run goes; the same command then resumes it."
)
@click.option(
    "--checkpoint-every",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="The time between saves.  [default: 2, or more if saving is slow]",
)
@click.option(
    "--continue",
    "continues",
    is_flag=True,
    help="Add INPUT to the graph of a finished checkpoint.",
)
@click.option(
    "--cluster",
    metavar="local|ADDRESS",
    help="Color many files on Dask. INPUT is then a folder or a pattern, and -o a folder.",
)
@click.option(
    "--shards",
    type=int,
    metavar="N",
    help="With --cluster: how many pieces to color side by side.  [default: chosen from Δ]",
)
@raw_cells_option
@reading_options
def command(
    source: str,
    output: str | None,
    algorithm: str,
    report: str | None,
    checkpoint: str | None,
    checkpoint_every: float | None,
    continues: bool,
    cluster: str | None,
    shards: int | None,
    raw_cells: bool,
    reading: ReadOptions,
    **options: Any,
) -> None:
    """Color the edges in INPUT (- for a pipe), and write each row with one more column, its color.

    INPUT is an edge list, a table, a workbook, a matrix or a graph file, plain or compressed;
    --format lists them. The summary goes to standard error.

    \b
    Examples:
      edgehue color edges.txt.gz --memory 2MB -o colored.txt
      edgehue color matches.csv --columns home,away -a offline -o rounds.csv
      edgehue color packets.csv --bipartite --time arrived --tick 10ms
    """
    from edgehue.commands.color.one_file import color_file

    if shards is not None and cluster is None:
        raise click.UsageError("--shards needs --cluster")
    if reading.shared and cluster:
        raise click.UsageError("--cluster cannot take --shared")
    given = {
        name: value for name, value in options.items() if value is not None and value is not False
    }
    job = Job(
        source,
        output,
        algorithm,
        given,
        reading,
        report,
        checkpoint,
        checkpoint_every,
        continues,
        raw_cells,
    )
    # A bar would garble rows that are typed or shown on the same terminal.
    is_typed = source == "-" and is_terminal(sys.stdin)
    is_shown = output in (None, "-") and is_terminal(sys.stdout)
    with progress_bar(not (is_typed or is_shown)) as progress:
        if cluster is None:
            summary = color_file(job, progress)
        else:
            from edgehue.commands.cluster import color_files

            summary = color_files(job, cluster, shards, progress)
    click.echo(summary, err=True)
