"""The exceptions that edgehue raises on purpose, and the messages that offer a way out."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    import numpy as np
    import numpy.typing as npt


class EdgehueError(Exception):
    """Base class of edgehue's errors.

    When a batch fails midway, the edges before the failure keep their colors, and `colors` holds
    them. `edge` is the position of the failed edge in the whole stream, counted from 0. Both are
    None when the call was refused before anything changed.
    """

    colors: npt.NDArray[np.int64] | None = None
    edge: int | None = None


class OptionError(EdgehueError, ValueError):
    """An option is impossible, or does not apply to the algorithm."""


class InputError(EdgehueError, ValueError):
    """The input is malformed."""


class ArrivalError(InputError):
    """The input breaks the algorithm's arrival model, as when a vertex arrives twice."""


# In the other order of bases, Dask cannot bring this error back from a worker.
class BudgetError(MemoryError, EdgehueError):
    """`memory` is too small for the vertices seen. The message names a budget that works."""


class SpillError(EdgehueError):
    """Under `strict=True`, an edge passed `max_degree` or found its palette used up."""


class CheckpointError(EdgehueError, ValueError):
    """A checkpoint cannot be written, is damaged, or belongs to another run."""


# A case, like "If it is a header", and the options for it.
Way = tuple[str, dict[str, Any]]


def way(case: str, **options: Any) -> Way:
    """A value of None means leaving the option out, and `...` one that only the user knows.

    Columns are a tuple of names, or of positions from 0. A list is a flag that may be repeated.
    """
    return case, options


class Finding(str):
    """The text of an error or a note, with the options that settle it.

    As a string it is worded for programs, and `as_flags` words it for the command.
    """

    text: str
    ways: tuple[Way, ...]

    def __new__(cls, text: str, *ways: Way) -> Self:
        finding = super().__new__(cls, _worded(text, ways, _keyword, ", "))
        finding.text, finding.ways = text, ways
        return finding


def as_flags(message: object) -> str:
    """A note or an exception, as the command says it."""
    if isinstance(message, EdgehueError) and message.args:
        message = message.args[0]
    if isinstance(message, Finding):
        return _worded(message.text, message.ways, _flag, " ")
    return str(message)


def _worded(text: str, ways: tuple[Way, ...], spell: Callable[[str, Any], str], joint: str) -> str:
    sentences = [f"{text}." if ways and not text.endswith("?") else text]
    for case, options in ways:
        verb = "leave out" if None in options.values() else "pass"
        spelled = joint.join(spell(name, value) for name, value in options.items())
        sentences.append(f"{case}, {verb} {spelled}." if options else f"{case}.")
    return " ".join(sentences)


def _keyword(name: str, value: Any) -> str:
    return name if value is None else f"{name}={'...' if value is ... else repr(value)}"


def _flag(name: str, value: Any) -> str:
    name = name.replace("_", "-")
    if value is None or value is ... or isinstance(value, bool):
        return f"--no-{name}" if value is False else f"--{name}"
    if isinstance(value, list):
        return " ".join(f"--{name}={shlex.quote(str(each))}" for each in value)
    words = [str(each + 1) if isinstance(each, int) else each for each in _as_tuple(value)]
    if isinstance(value, tuple):
        words = ['"{}"'.format(w.replace('"', '""')) if "," in w else w for w in words]
    return f"--{name} {shlex.quote(','.join(words))}"


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)
