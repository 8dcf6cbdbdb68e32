"""The command's readers, for the library."""

import os
import warnings
from collections.abc import Sequence

from edgehue.adapters.file_edges import FileEdges
from edgehue.errors import OptionError
from edgehue.files.source import Source
from edgehue.formats.held_file import HeldFile
from edgehue.formats.job_file import JobFile
from edgehue.tables.options import ALL_COLUMNS, ReadOptions


def read_edges(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str | int] | str | int | None = None,
    each: Sequence[str | int] | str | int | None = None,
    bipartite: bool | None = None,
    mirrored: bool = False,
    format: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    graph: int | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    exact_labels: bool = False,
    normalize: bool = True,
    drop_zeros: bool = False,
) -> FileEdges:
    """The edges of a file in any format that the command reads, for `color_edges` and the rest.

    >>> from pathlib import Path
    >>> _ = Path("games.txt").write_text("Hull City vs Leeds\\nLeeds vs York\\n")
    >>> list(read_edges("games.txt"))
    [('Hull City', 'Leeds'), ('Leeds', 'York')]

    The options are the command's reading flags. `columns` takes one name or many, or "all". As
    everywhere in the library, an integer among them is a position from 0, and so is one for
    `sheet`. `graph` counts from 1, as the lines of a graph6 file do. `normalize=False` is
    `exact_labels=True`. Whatever the command would say in a note is a warning.

    Raises:
        InputError: The file is malformed, or can be read in two ways. The message says where.
        OptionError: An option does not apply to the file.
        OSError: The file cannot be opened.
    """
    if graph is not None and graph < 1:
        raise OptionError(f"graph counts from 1, so it cannot be {graph}")
    options = ReadOptions(
        columns=None if columns is None else _as_columns(columns),
        each=() if each is None else _as_columns(each),
        bipartite=bipartite,
        mirrored=mirrored,
        format=format,
        header=header,
        encoding=encoding,
        graph=graph,
        sheet=None if sheet is None else _as_flag(sheet),
        separator=separator,
        exact_labels=exact_labels or not normalize,
        drop_zeros=drop_zeros,
        keeps_values=True,
    )
    file = JobFile(Source(os.fspath(path)), options)
    edges = FileEdges(HeldFile(file, holds_all=True), os.path.abspath(path))
    for note in edges.notes:
        warnings.warn(f"{file.name}: {note}", stacklevel=2)
    return edges


def _as_columns(columns: Sequence[str | int] | str | int) -> tuple[str, ...]:
    chosen = [columns] if isinstance(columns, str | int) else columns
    if not (isinstance(chosen, tuple | list) and chosen):
        raise OptionError(f"columns must be names or positions, or 'all', not {columns!r}")
    flags = tuple(map(_as_flag, chosen))
    # In a list, "all" is a column's name. Padding keeps it one, and names match without it.
    return (" all",) if flags == ALL_COLUMNS and chosen is columns else flags


def _as_flag(choice: str | int) -> str:
    return choice if isinstance(choice, str) else str(choice + 1)
