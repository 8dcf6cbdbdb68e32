"""`edgehue generate`."""

import click

from edgehue.generators import KINDS, batches
from edgehue.primitives.wording import counted


def _kinds() -> str:
    lines = ["\b", "Kinds, with their default sizes:"]
    for name, kind in KINDS.items():
        sizes = " ".join(f"--{size} {value}" for size, value in kind.sizes.items())
        lines.append(f"  {name:16} {kind.about:32} {sizes}")
    return "\n".join(lines)


@click.command(short_help="Write an example or benchmark stream.", epilog=_kinds())
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.option(
    "-o",
    "--output",
    default="-",
    metavar="FILE",
    help="Text (.txt, .csv, .tsv, also compressed) or .npy.  [default: standard output]",
)
@click.option("--vertices", type=int, metavar="N", help="Vertices; for stars, on each side.")
@click.option("--edges", type=int, metavar="M", help="Edges; social graphs then drop repeats.")
@click.option("--degree", type=int, metavar="D", help="Edges at each vertex.")
@click.option("--width", type=int, metavar="W", help="Width of the band or the grid.")
@click.option("--seed", type=int, default=0, metavar="S", help="Picks the stream.  [default: 0]")
def command(kind: str, output: str, seed: int, **sizes: int | None) -> None:
    """Write an example or benchmark stream, one `u v` line per edge.

    Memory does not grow with the edges, except for regular, traffic-sorted and the social graphs.

    \b
    Example:
      edgehue generate complete --vertices 6 | edgehue color -
    """
    from edgehue.commands.generate import save

    given = {size: value for size, value in sizes.items() if value is not None}
    count = save(batches(kind, seed, **given), output)
    if output != "-":
        advice = " Color it with --bipartite." if KINDS[kind].bipartite else ""
        click.echo(f"Wrote {counted(count, 'edge')} to {output}.{advice}", err=True)
