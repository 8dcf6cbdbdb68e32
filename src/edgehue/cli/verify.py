"""`edgehue verify`."""

import click

from edgehue.cli.conditions import condition_options
from edgehue.cli.reading import clock_options, reading_options, with_sheet
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.errors import as_flags
from edgehue.tables.options import ReadOptions


@click.command(short_help="Check that a coloring is proper and complete.")
@click.argument("colored")
@click.option(
    "--input",
    "original",
    metavar="INPUT",
    help="The file that was colored: also find missing, extra and altered rows.",
)
@clock_options
@condition_options
@reading_options
def command(
    colored: str, original: str | None, flags: ConditionFlags, reading: ReadOptions
) -> None:
    """Check that no two edges at a vertex share a color in COLORED (- for a pipe).

    Give the reading flags that `edgehue color` was given. Rows may be in any order. A .npy file of
    colors needs --input. A folder, such as the output of --cluster, is checked as one coloring.
    Large files and pipes take temporary space, in TMPDIR.

    Give the conditions too. With any but --time, --capacity and --exempt, the file is held in
    memory. Under --time, the clock follows the order of INPUT, or else of COLORED.

    The exit status is 0 if the coloring is proper and complete, 1 if it is not, and 2 if a file
    cannot be read.
    """
    from edgehue.commands.verify.files import verify_files

    if original is not None:
        original, reading = with_sheet(original, reading)
    verdict, notes = verify_files(colored, original, reading, flags)
    try:
        click.echo(verdict)
        for note in notes:
            click.echo(as_flags(note), err=True)
    finally:
        # Even a closed pipe, which otherwise ends a command quietly, must not hide a failure.
        if not verdict:
            raise SystemExit(1)
