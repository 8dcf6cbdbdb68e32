"""The flags that `schedule` meets and `verify` checks."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from edgehue.commands.schedule.flags import ConditionFlags

_FLAGS = (
    click.option("--capacity", type=int, metavar="K", help="The most jobs in one round."),
    click.option(
        "--max-rounds",
        type=int,
        metavar="R",
        help="Keep the most jobs that fit in R rounds. The others get an empty color.",
    ),
    click.option(
        "--weights", metavar="COLUMN", help="With --max-rounds, keep the most weight instead."
    ),
    click.option(
        "--counts",
        metavar="COLUMN",
        help="How many times each job runs. Its row appears once for each of its rounds, "
        "with that round's duration.",
    ),
    click.option(
        "--pinned",
        metavar="COLUMN",
        help="The round that each job must take; empty, NA or -1 where it is free.",
    ),
    click.option(
        "--forbidden",
        metavar="FILE",
        help="Rows of a vertex and a round in which it is away. FILE:SHEET names a sheet.",
    ),
    click.option(
        "--ports",
        metavar="N|FILE",
        help="The jobs that a vertex can run at once, or rows of a vertex and its number.",
    ),
    click.option(
        "--exempt",
        metavar="VERTEX",
        multiple=True,
        help="A vertex that any number of jobs may share. Repeat the flag for more.",
    ),
    click.option(
        "--distance",
        type=int,
        default=1,
        metavar="2",
        help="Jobs that a third job joins conflict too.",
    ),
    click.option("--balance", is_flag=True, help="The rounds' sizes differ by at most one."),
)


def condition_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them as one argument, `flags: ConditionFlags`."""

    @functools.wraps(function)
    def with_conditions(*arguments: Any, **others: Any) -> None:
        values = {
            field.name: others.pop(field.name) for field in dataclasses.fields(ConditionFlags)
        }
        function(*arguments, flags=ConditionFlags(**values), **others)

    for flag in reversed(_FLAGS):
        with_conditions = flag(with_conditions)
    return with_conditions
