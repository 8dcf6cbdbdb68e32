"""The command's readers, for the library."""

import os
import re
import warnings
from collections.abc import Sequence

from edgehue.adapters.file_edges import FileEdges
from edgehue.errors import InputError, OptionError
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ALL_COLUMNS, ReadOptions

# How messages spell the flags, and how a program does.
_KEYWORDS = {
    r"`edgehue schedule --(\w+)[ =]([^`]*)`": r"edgehue.schedule with \1 for \2",
    r"--columns A,B,C": "columns=(A, B, C)",
    r"--columns all\b": "columns='all'",
    r"--columns A,B": "columns=(A, B)",
    r"--no-header\b": "header=False",
    r"--drop-zeros\b": "drop_zeros=True",
    r"--(header|bipartite|mirrored|normalize)\b": r"\1=True",
    r"(?<=pass )--format (?!if\b)(\w+)": r"format='\1'",
    r"--(columns|format|encoding|graph|sheet|separator)\b( (?=N|'))?": r"\1=",
}


def read_edges(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str | int] | str | int | None = None,
    bipartite: bool = False,
    mirrored: bool = False,
    format: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    graph: int | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    normalize: bool = False,
    drop_zeros: bool = False,
) -> FileEdges:
    """The edges of a file in any format that the command reads, for `color_edges` and the rest.

    >>> from pathlib import Path
    >>> _ = Path("games.txt").write_text("Hull City vs Leeds\\nLeeds vs York\\n")
    >>> list(read_edges("games.txt"))
    [('Hull City', 'Leeds'), ('Leeds', 'York')]

    The options are the command's reading flags. `columns` takes one name or many, or "all". As
    everywhere in the library, an integer among them is a position from 0, and so is one for
    `sheet`. `graph` counts from 1, as the lines of a graph6 file do. Whatever the command would say
    in a note is a warning.

    Raises:
        InputError: The file is malformed. The message names the line.
        OptionError: An option does not apply to the file.
        OSError: The file cannot be opened.
    """
    if graph is not None and graph < 1:
        raise OptionError(f"graph counts from 1, so it cannot be {graph}")
    try:
        options = ReadOptions(
            None if columns is None else _as_columns(columns),
            bipartite, mirrored, format, header, encoding, graph,
            None if sheet is None else _as_flag(sheet),
            separator, normalize, drop_zeros,
        )  # fmt: skip
        with GraphFile(os.fspath(path), options) as file:
            batches = list(file)
    except (InputError, OptionError) as error:
        raise type(error)(_for_programs(str(error))) from None
    notes = [*map(_for_programs, file.notes)]
    for note in notes:
        warnings.warn(f"{file.name}: {note}", stacklevel=2)
    unheeded: dict[str, str] = {}
    for name, note in file.conditions:
        unheeded[name] = f"{unheeded.get(name, '')} {_for_programs(note)}".lstrip()
    description = _for_programs(file.description)
    return FileEdges(
        file.reader, batches, file.bipartite, description, notes, unheeded, os.path.abspath(path)
    )


def _as_columns(columns: Sequence[str | int] | str | int) -> tuple[str, ...]:
    chosen = [columns] if isinstance(columns, str | int) else columns
    if not (isinstance(chosen, tuple | list) and chosen):
        raise OptionError(f"columns must be names or positions, or 'all', not {columns!r}")
    flags = tuple(map(_as_flag, chosen))
    # In a list, "all" is a column's name. Padding keeps it one, and names match without it.
    return (" all",) if flags == ALL_COLUMNS and chosen is columns else flags


def _as_flag(choice: str | int) -> str:
    return choice if isinstance(choice, str) else str(choice + 1)


def _for_programs(message: str) -> str:
    """With keywords for the flags, and with positions that count from 0."""
    message = re.sub(
        r"--columns (\d+),(\d+)", lambda m: f"columns=({int(m[1]) - 1}, {int(m[2]) - 1})", message
    )
    message = re.sub(
        r"(?:(?<=position: )|(?<=it has )|(?<=['\"], ))(\d+)(?= ['\"])",
        lambda m: str(int(m[1]) - 1),
        message,
    )
    message = re.sub(r"has no column '(\d+)'", lambda m: f"has no column {int(m[1]) - 1}", message)
    message = message.replace("columns, counted from 1", "columns, counted from 0")
    for flag, keyword in _KEYWORDS.items():
        message = re.sub(flag, keyword, message)
    return message
