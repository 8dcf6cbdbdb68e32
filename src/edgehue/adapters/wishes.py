"""The argument `each`: a job for every name in some cells of a table or of rows."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from edgehue.adapters import adapt
from edgehue.adapters.choice import All, Choice, Loose, choice_of
from edgehue.adapters.edge_list import EdgeList
from edgehue.adapters.file_edges import FileEdges
from edgehue.errors import OptionError
from edgehue.labels import Jobs, Labels
from edgehue.labels.arrays import as_column
from edgehue.primitives.arrays import Integers
from edgehue.tables import wishes


def adapt_wishes(
    table: Any, columns: Choice, each: Any, reserved: Sequence[Hashable]
) -> tuple[EdgeList, Integers]:
    """The jobs, and the row that each comes from."""
    if isinstance(table, FileEdges) or not isinstance(listing := choice_of(each), tuple):
        raise OptionError("each takes the names of columns; for a file, give it to read_edges")
    table = list(table) if isinstance(table, Iterator) else table
    if not isinstance(columns, tuple):
        if (names := getattr(table, "column_names", getattr(table, "columns", None))) is None:
            first = next(iter(table), ())
            names = first.keys() if hasattr(first, "keys") else range(len(first))
        others = [name for name in names if name not in (*listing, *reserved)]
        columns = (
            tuple(others) if isinstance(columns, All) else (wishes.wisher(others, "the table"),)
        )
    wishers = adapt(table, Loose(name for name in columns if name not in listing))
    cells = [list(as_column(wishers.column(name, "each"), "each")) for name in listing]
    rows, wished, ranks = wishes.wishes_in(
        cells, wishes.marks_between_names(c for own in cells for c in own)
    )
    parts = wishers.jobs.as_jobs()[rows]
    jobs = Jobs.of_columns([parts, Labels.of(wished, "each")])
    places = parts.name_spaces()
    jobs.columns = jobs.name_spaces() * len(wishers.names)
    jobs.columns[jobs.columns == 0] = places
    graph = replace(
        EdgeList(jobs.as_pairs(True) or jobs, lambda picks: jobs[picks].tolist(), is_vetted=True),
        names=(*wishers.names, wishes.common_name([*map(str, listing)])),
        column=lambda name, option: of_wishes(wishers.column(name, option), rows, option),
        preferences=ranks,
    )
    return graph, rows


def of_wishes(values: Any, rows: Integers, name: str) -> Any:
    """From a value for each row."""
    column = as_column(values, name, keeps_zones=True)
    return [column[row] for row in rows.tolist()] if isinstance(column, list) else column[rows]
