"""`edgehue algorithms`."""

import click

from edgehue.algorithms.catalog import CATALOG

_INPUTS = {
    "edges": "edges, answered one by one",
    "vertices": "edges grouped by their first vertex, answered a group at a time",
    "deferred": "edges, answered later and out of order",
    "offline": "the whole graph",
}


@click.command("algorithms")
def command() -> None:
    """List the algorithms, and what is proven of each.

    Δ is the largest degree. Algorithm numbers are those of Ghosh and Stoeckl's preprint. Proofs
    from that paper need --constants paper, and permutations that the stream cannot predict.
    """
    for entry in CATALOG.values():
        click.echo(f"{click.style(entry.name, bold=True)}: {entry.purpose}")
        rows = {
            "input": _INPUTS[entry.arrival],
            "source": entry.source,
            "proven": entry.proven,
            "measured": entry.measured,
            "also takes": ", ".join(f"--{name}" for name in entry.extra_options),
        }
        for title, text in rows.items():
            if text:
                click.echo(f"  {title:<11}{text}")
        click.echo()
