"""The flags that `schedule` meets and `verify` checks, made from the conditions' records."""

import functools
from collections.abc import Callable
from typing import Any

import click

from edgehue.commands.schedule.flags import EVERY_VERTEX, ConditionFlags, flag_of
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import Cost, Form, Number, Switch, Vertices

_AS_TYPED = {
    "slots": "16:00-20:00/5min is a range.",
    "pools": "FILE has rows of a pool and a member. The output gains the column chosen.",
    "lengths": "A column named like Minutes has that unit.",
    "compact": "Put it after INPUT.",
    "places": "A number N stands for 1 to N.",
    "available": "FILE has rows of a vertex, from and until.",
    "forbidden": "FILE has rows of a vertex and a round, or of a vertex, from and until.",
    "previous": "Given the color or slot of an earlier output, it writes over that plan.",
}


def condition_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them as one argument, `flags: ConditionFlags`."""

    @functools.wraps(function)
    def with_conditions(*arguments: Any, job: str | None, label: str | None, **others: Any) -> None:
        values = {name: others.pop(name) for name in CONDITIONS}
        typed = {name: v for name, v in values.items() if _is_given(CONDITIONS[name].form, v)}
        function(*arguments, flags=ConditionFlags(typed, job, label), **others)

    for name, condition in reversed(CONDITIONS.items()):
        about = f"{condition.help} {_AS_TYPED.get(name, '')}"
        option = click.option(flag_of(name), help=about, **_settings(condition.form))
        with_conditions = option(with_conditions)
    about_job = "The rows that agree in this column are one job, which needs all that they name."
    about_label = "A column that holds no vertices, but what a handout calls each job."
    with_conditions = click.option("--label", metavar="COLUMN", help=about_label)(with_conditions)
    return click.option("--job", metavar="COLUMN", help=about_job)(with_conditions)


def _settings(form: Form) -> dict[str, Any]:
    if isinstance(form, Switch):
        return {"is_flag": True}
    if form == Vertices(may_be_all=True):
        return {"metavar": "[COLUMN]", "is_flag": False, "flag_value": EVERY_VERTEX}
    kind = int if isinstance(form, Number) else float if isinstance(form, Cost) else str
    return {"metavar": form.metavar, "type": kind, "multiple": isinstance(form, Vertices)}


def _is_given(form: Form, value: Any) -> bool:
    if isinstance(form, Switch | Vertices | Cost):
        return bool(value)
    return value is not None and not (isinstance(form, Number) and value == form.blank)
