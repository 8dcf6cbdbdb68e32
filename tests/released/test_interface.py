"""The names that programs use. `interface.json` only ever gains entries.

After adding a public name, parameter, flag or report key, record it by running this file.
"""

import contextlib
import dataclasses
import importlib
import inspect
import json
import tempfile
import typing
from pathlib import Path

import click
from click.testing import CliRunner

import edgehue
from edgehue.cli import main

RECORD = Path(__file__).with_name("interface.json")
MODULES = ["edgehue", "edgehue.advice", "edgehue.dask"]


def parameters(name, function):
    """A keyword counts whether it is spelled out or a key of the typed `**options`."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            hint = parameter.annotation
            hint = eval(hint, function.__globals__) if isinstance(hint, str) else hint
            for keys in typing.get_args(hint):
                yield from (f"{name}({key}=None)" for key in keys.__annotations__)
            continue
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name} at {place})"


def members(name, value):
    yield name
    yield f"{value.__module__}.{value.__name__}"
    if not inspect.isclass(value):
        yield from parameters(name, value)
        return
    yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-1])
    if dataclasses.is_dataclass(value):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))
    for member in vars(value):
        if not member.startswith("_") or member == "__init__":
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(value, member)):
                yield from parameters(f"{name}.{member}", method)


def flags(context):
    for name in main.list_commands(context):
        for parameter in main.get_command(context, name).params:
            is_flag = isinstance(parameter, click.Option)
            for word in parameter.opts + parameter.secondary_opts if is_flag else [""]:
                choices = ["", *getattr(parameter.type, "choices", ())]
                yield from (" ".join(["edgehue", name, *word.split(), *c.split()]) for c in choices)
        yield f"edgehue {name}"


def interface():
    names = set(flags(click.Context(main)))
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            names.update(members(f"{module.__name__}.{name}", getattr(module, name)))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("jobs.txt").write_text("1 2\n")
        for command, title in [("color", "report"), ("schedule", "schedule's report")]:
            CliRunner().invoke(main, [command, "jobs.txt", "--report", "report.json"])
            names |= {f"{title}: {key}" for key in json.loads(Path("report.json").read_text())}
        CliRunner().invoke(main, ["color", "-", "--time", "3", "--report", "r.json"], "1 2 3\n")
        names |= {f"report: {key}" for key in json.loads(Path("r.json").read_text())}
        # These results have attributes that their classes do not show.
        for call in (edgehue.read_edges, lambda path: edgehue.schedule(edgehue.read_edges(path))):
            result = call("jobs.txt")
            public = (name for name in dir(result) if not name.startswith("_"))
            names |= {f"a {type(result).__name__} has {name}" for name in public}
    return names


def test_nothing_released_is_gone_and_nothing_new_is_unrecorded():
    recorded, present = set(json.loads(RECORD.read_text())), interface()
    assert sorted(recorded - present) == []
    assert sorted(present - recorded) == [], __doc__


def test_the_version_is_the_package_version():
    assert f"version {edgehue.__version__}\n" in CliRunner().invoke(main, ["--version"]).output


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else []
    RECORD.write_text(json.dumps(sorted(interface().union(recorded)), indent=0) + "\n")
