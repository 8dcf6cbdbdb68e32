"""The `edgehue` command: one module per subcommand, each with a `command` and no logic.

These modules import NumPy and the compiled code only once a command runs, to keep `--help` quick.
"""

import contextlib
import importlib
import io
import os
import signal
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Iterator

import click

from edgehue import __version__
from edgehue.errors import EdgehueError, OptionError, as_flags

COMMANDS = ("color", "schedule", "league", "verify", "inspect", "compare", "generate", "algorithms")
# These say all that they have to say on standard output.
_PRINTING = ("inspect", "compare", "algorithms")
# Of two of these, click would silently keep the last.
_LISTING = ["--columns", "--each", "--shared", "--slots", "--places", "--pools", "--closed"]
_LISTING += ["--forbidden", "--available", "--ports", "--rest", "--per-day", "--compact"]


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Help and verdicts have letters like Δ, which a legacy code page lacks.
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"edgehue.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if sys.stdout is None and args[0] in _PRINTING:
            raise OptionError(f"standard output is closed, and {args[0]} prints its answer there")
        flags = Counter(str(word).partition("=")[0] for word in args)
        for flag in (flag for flag in _LISTING if flags[flag] > 1):
            raise OptionError(f"{flag} is given twice; put all that it names in one list or file")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        # Nothing here multiplies matrices, and starting those threads slows NumPy's import.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            with _unwinding_on_termination(), warnings.catch_warnings():
                warnings.showwarning = _show_warning
                super().invoke(ctx)
            if sys.stdout:
                sys.stdout.flush()
        except BrokenPipeError:
            _drop_output()
        except KeyboardInterrupt:
            click.echo("edgehue: interrupted", err=True)
            ctx.exit(130)
        except (EdgehueError, MemoryError) as error:
            click.echo(f"edgehue: {as_flags(error) or 'out of memory'}", err=True)
            ctx.exit(2)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"edgehue: {place}{error.strerror or error}", err=True)
            _drop_output()
            ctx.exit(2)


@contextlib.contextmanager
def _unwinding_on_termination() -> Iterator[None]:
    """Let a plain `kill` or a closed terminal remove unfinished files, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # What `nohup` has set to be ignored stays so.
    caught = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]

    def unwind(number: int, frame: object) -> None:
        # The terminal and the shell each send a hangup, and the second must not stop the cleanup.
        for other in caught:
            signal.signal(other, lambda number, frame: None)
        sys.exit(128 + number)

    with contextlib.ExitStack() as stack:
        for number in caught:
            stack.callback(signal.signal, number, signal.signal(number, unwind))
        yield


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    click.echo(f"edgehue: warning: {message}", err=True)


def _drop_output() -> None:
    """Keep Python from failing again when it flushes standard output at exit."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="edgehue")
def main() -> None:
    """Color the edges of a graph so that no two edges at a vertex match.

    An edge is a job that needs two or more vertices, and a color is a round: all edges of one color
    can run at the same time. No coloring has fewer rounds than Δ, the most edges at one vertex.

    \b
    For the fewest rounds, with all the jobs in memory:
      edgehue schedule jobs.csv -o rounds.csv

    \b
    For a timetable to hand out:
      edgehue schedule wishes.csv --slots 16:00-19:00/10min --handout plan.html

    \b
    For a stream of any length, edge by edge:
      edgehue color edges.txt -o colored.txt
      edgehue verify colored.txt
    """
