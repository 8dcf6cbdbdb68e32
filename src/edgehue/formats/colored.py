"""Reads an output back: its rows as they were in the input, and apart from them their colors."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.errors import InputError
from edgehue.labels import Labels
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import listed
from edgehue.tables.body import below_header
from edgehue.tables.names import newest
from edgehue.tables.options import TABLE_FORMATS, ReadOptions
from edgehue.tables.rows import Chunk, Columns, Rows, are_empty, are_within, count_leading
from edgehue.tables.selection import Selection
from edgehue.tables.spans import as_integers, take_column
from edgehue.tables.table import Table

Colored = Callable[[Selection], Iterator[tuple[Chunk, Integers]]]


def colored_options(options: ReadOptions) -> ReadOptions:
    """An output is a table in UTF-8 that has each edge once, whatever its input was."""
    format = options.format if options.format in TABLE_FORMATS else None
    unset: dict[str, Any] = dict.fromkeys(("encoding", "graph", "sheet", "separator"))
    return replace(options, format=format, mirrored=False, drop_zeros=False, **unset)


def without_colors(table: Table, options: ReadOptions) -> tuple[Table, Colored]:
    """The table less its color column, and a function that gives its chunks with their colors."""
    names = table.names
    position = newest("color", names) if names else table.width - 1
    if position is None:
        raise InputError(
            f"{table.name} has no column named 'color', only {listed(names or ())}; "
            "give the output of `edgehue color`"
        )

    def split(chunk: Chunk) -> tuple[Chunk, Labels]:
        if isinstance(chunk, Rows) and not names:  # The color is the last field of each row.
            lasts = take_column(chunk.fields, chunk.firsts + chunk.counts - 1, chunk.counts, 0)
            return replace(chunk, counts=chunk.counts - 1), lasts
        if isinstance(chunk, Rows) and position == table.width - 1:
            return replace(chunk, counts=np.minimum(chunk.counts, position)), chunk.column(position)
        others = [chunk.typed(place) for place in range(table.width) if place != position]
        return Columns(others, chunk.lines), chunk.column(position)

    def chunks(selection: Selection) -> Iterator[tuple[Chunk, Integers]]:
        for chunk in below_header(table, selection.ends):
            table.refuse_faults([*selection.ends[:1000], position])
            rows, cells = split(chunk)
            cells = as_integers(cells) if not are_empty(cells).any() else cells
            is_good = are_within(cells, 0) | (are_empty(cells) & options.may_lack_colors)
            if not names and selection.needs_both:
                is_good &= rows.counts > max(selection.ends)
            good = count_leading(is_good)
            yield rows[:good], np.where(cells.kinds == 0, cells.keys, -1)[:good]
            if good < len(chunk):
                where = "color" if names else "last"
                raise table.unexpected(
                    chunk, good, f"a color (a whole number from 0 up) in the {where} column"
                )

    def shifted(place: int) -> int:
        return place - (place > position)

    rest = replace(
        table,
        width=table.width - 1 if names or table.words else table.width,
        names=names and names[:position] + names[position + 1 :],
        sample=table.sample and split(table.sample)[0],
        ends=table.ends and tuple(map(shifted, table.ends)),
        lists=frozenset(map(shifted, table.lists)),
    )
    return rest, chunks
