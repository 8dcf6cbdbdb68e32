"""The rows of a table that are jobs: all but its titles, its headers and its totals."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.primitives.wording import excerpt
from edgehue.tables.header import is_number, is_sure_header
from edgehue.tables.names import is_total
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Rows, count_leading
from edgehue.tables.selection import Selection, refuse_uneven_rows
from edgehue.tables.table import Table

_MOST_FOOTERS = 3  # rows below the totals


def below_header(table: Table, ends: Sequence[int]) -> Iterator[Chunk]:
    """A row that is wider than the header is an error, which follows the rows before it."""
    start, names = b"", table.names or ()
    if table.header and is_sure_header(table):
        start = table.header.text(0)[: len(names[0].encode()) + 2 if names[0] else None]
    for chunk in table.chunks:
        if len(chunk) and chunk.lines[0] < table.first_line:
            chunk = chunk[chunk.lines >= table.first_line]
        if start and isinstance(chunk, Rows) and (found := chunk.starting_with(start)):
            # Joined files have several headers, and so has a sheet with tall merged cells.
            rows = ((row, [*chunk.words(row), *[""] * table.width]) for row in found)
            repeats = [
                row
                for row, words in rows
                if all(words[p].lower() == names[p].lower() for p in ends)
            ]
            chunk = chunk[np.delete(np.arange(len(chunk)), repeats)]
        is_limited = table.names and not table.hides_names and isinstance(chunk, Rows)
        good = count_leading(chunk.counts <= table.width) if is_limited else len(chunk)
        if good:
            yield chunk if good == len(chunk) else chunk[:good]
        if good < len(chunk):
            quote = way(
                "Put double quotes around a name that holds the delimiter, or give every "
                "column a heading"
            )
            raise table.unexpected(chunk, good, f"{table.width} fields as in the header", quote)


def body_of(table: Table, selection: Selection, options: ReadOptions) -> Iterator[Chunk]:
    chunks, count = below_header(table, selection.ends), 0
    if table.ends is None and not options.exact_labels and (table.style or table.types):
        chunks = _without_totals(table, selection, chunks)
    for chunk in chunks:
        table.refuse_faults(selection.ends)
        if selection.is_guessed and not table.names and chunk.counts.max() > table.width:
            refuse_uneven_rows(table, chunk, selection.ends, table.width)
        count += len(chunk)
        yield chunk
    if table.style and not table.names and options.header is None:
        _refuse_sizes(table, count - 1)


def _without_totals(table: Table, selection: Selection, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A chunk's last rows wait for the next chunk, from one that starts like a row of totals."""
    held = None
    for chunk in chunks:
        yield from [] if held is None else [held]
        tail = range(max(0, len(chunk) - _MOST_FOOTERS - 1), len(chunk))
        firsts = {r: next(filter(None, chunk.words(r)), "") for r in tail if chunk.counts[r] < 1000}
        cut = next((row for row, first in firsts.items() if is_total(first)), len(chunk))
        held = chunk[cut:] if cut < len(chunk) else None
        yield from filter(len, [chunk if held is None else chunk[:cut]])
    if held is None:
        return

    def is_unlike_a_job(place: int) -> bool:
        cell, others = str(held.column(place).tolist()[0]), selection.outline.words(place)
        are_words = not any(map(is_number, others[: -len(held)]))
        return (is_number(cell) and are_words) or (not cell and selection.needs_both)

    is_sure = any(map(is_unlike_a_job, selection.ends[:100]))
    if is_sure and len(held) == 1:
        table.notes.append(f"The totals in {table.unit} {held.lines[0]} were skipped.")
    elif is_sure or len(held) == 1:
        totals = way("If it holds totals, delete it" + " and what follows" * (len(held) > 1))
        raise table.unexpected(held, 0, "a job", totals, way("If it is a job", exact_labels=True))
    else:
        yield held


def _refuse_sizes(table: Table, others: int) -> None:
    """Programming contests and hMETIS put the numbers of vertices and of jobs above the jobs."""
    labels = [word for row in table.words for word in row[:2]]
    if (
        others < 3
        or len(table.words[0]) < 2
        or not all(w.isascii() and w.isdigit() and len(w) < 19 for w in labels)
    ):
        return
    first, second, *ends = map(int, labels)
    is_net_list = first == others and len(table.words[0]) < max(map(len, table.words))
    if (second == others and first >= max(ends, default=0)) or (
        is_net_list and second >= max(ends)
    ):
        place, shown = table.place(table.first_line), excerpt(" ".join(table.words[0]))
        sizes = way("If it does", format="hgr") if is_net_list else way("If it does", header=True)
        problem = f"{place}: {shown} may give the numbers of vertices and jobs"
        raise InputError(Finding(problem, sizes, way("If it is a job", header=False)))
