"""Adjacency matrices as text or in a sheet.

A symmetric one has each edge twice, and only its last row tells. So the edges are held in memory.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.labels import Labels
from edgehue.primitives.wording import excerpt
from edgehue.tables.fingerprints import MirrorCheck, are_forward, hash_labels
from edgehue.tables.header import MOST_TITLE_ROWS
from edgehue.tables.names import familiar_pairs, is_total
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import (
    MOST_COLUMNS,
    Chunk,
    Columns,
    are_empty,
    count_leading,
    joined,
    labels_of_words,
)
from edgehue.tables.spans import find_gap, to_floats
from edgehue.tables.spellings import Spellings, normal_form
from edgehue.tables.table import BATCH_ROWS, Table
from edgehue.tables.text import SAMPLE_BYTES

ONE_VERTEX = Finding(
    "The matrix is not symmetric, and row i and column i were read as one vertex",
    way("If rows and columns are different things, like inputs and outputs", bipartite=True),
)
_NO = re.compile(r"no?|f|false|[-–—.·☐]")
_YES = re.compile(r"x|y|yes|t|true|[^\w\s?]\ufe0f?")
_CROSS = re.compile("[x✗✘❌]")  # It says no beside a tick, and yes alone.


class _Margins(NamedTuple):
    """Where a matrix has its labels, and what its first rows hold."""

    header: int | None  # the row of the sample that names the columns
    names: list[str]  # of the columns
    labels: list[str]  # of the first rows
    has_corner: bool  # a word stands above those
    marks: tuple[str, ...]  # the cell that stands for 1, and any that stands for 0
    width: int
    values: Any  # None unless they make a rectangle


def is_matrix(table: Table) -> bool:
    """Whether the rows can hardly be anything else. It stops where they could be either."""
    sample = table.sample
    if not sample or sample.counts[-1] < 3 or sample.counts.max() > MOST_COLUMNS:
        return False
    # A matrix is read to its end, and a live pipe's first lines are too little reason.
    if table.style and not table.is_whole and len(sample.as_rows().fields.text) < SAMPLE_BYTES:
        return False
    _, names, labels, has_corner, marks, width, values = _margins(table)
    if familiar_pairs(names) or width < 2:
        return False
    are_named = len(set(labels)) == len(labels) > 0 and not any(map(str.isdigit, labels))
    if (marks and len(set(labels)) == len(labels) > 1) or (len(labels) > 2 and labels == names):
        return True
    if values is None or np.isnan(values).any():
        return False
    height, square = len(values), values[:, : len(values)]
    is_square = len(sample) - bool(names) == width if table.is_whole else height <= width
    is_binary = bool(np.isin(values, (0, 1)).all())
    signs = (
        is_square and height > 2 and sum([not square.diagonal().any(), (square == square.T).all()])
    )
    is_sure = signs == 2 or (is_binary and height > 1 and (is_square or (width > 3 and not names)))
    if (
        names
        and labels
        and is_square
        and set(map(normal_form, labels)) <= set(map(normal_form, names))
    ):
        return are_named or is_sure or bool(signs)
    if names and labels and (are_named or not has_corner or _has_words(names)):
        return are_named and (not has_corner or (is_binary and width > 2))
    is_sparse = width > 3 and 3 * np.count_nonzero(values) <= 2 * values.size and height > 1
    has_shape = (is_square and width > 3 and (signs or width > 7)) or (is_sparse and not names)
    is_in_doubt = bool(names) if labels else has_shape and not is_sure
    if is_in_doubt and not _has_words(names):
        problem = f"{table.name}: the rows may be a matrix, or each a job"
        edges = way("If the first two numbers of a row are a job", columns=(0, 1))
        raise InputError(Finding(problem, way("If they are a matrix", format="matrix"), edges))
    return is_sure and width > 2


def matrix_table(table: Table, options: ReadOptions) -> Table:
    """Each entry that is neither zero nor empty is an edge. Bare vertices count from 0."""
    found = with_values(
        Table(table.name, f"adjacency matrix in {table.format}", unit=table.unit), options
    )
    if not table.sample:
        return found
    margins = _margins(table)
    if margins.header is not None:
        table.first_line = int(table.sample.lines[margins.header]) + 1
    table.refuse_faults(None)
    *entries, heads = zip(*_entries(table, margins), strict=True)
    rows, columns = _labels(table, margins, joined(heads), sum(map(len, heads)))
    row, column, lines, values = map(np.concatenate, entries[:4])
    spellings = Spellings(options.spelling_rule)
    sources, targets = spellings.normal(rows), spellings.normal(columns)
    if margins.names and margins.labels:
        found.is_bipartite = set(sources.tolist()).isdisjoint(targets.tolist()) and len(row) > 0
    else:
        found.is_bipartite = len(rows) != len(columns) and len(row) > 0
    mirrors = MirrorCheck()  # Its labels are equal only where the vertex and the value both are.
    mirrors.add(
        *(
            Labels.of((hash_labels(ends) ^ values.view(np.uint64)).view(np.int64))
            for ends in (sources[row], targets[column])
        )
    )
    is_triangle = not ((row > column).any() and (row < column).any())
    is_graph = (mirrors.is_symmetric or is_triangle) and len(row) and not (row == column).any()
    if options.bipartite and is_graph and not found.is_bipartite:
        refuse_two_readings(found, options, "matrix")
    edges = Columns([rows[row], columns[column], joined(entries[4])][: found.width], lines)
    if mirrors.is_symmetric and mirrors.pairs and not (options.bipartite or found.is_bipartite):
        edges = edges[are_forward(sources[row], targets[column])]
        found.format, found.drops_mirrors = f"symmetric {found.format}", True
    elif not is_triangle or sources.tolist() != targets.tolist():
        found.sides_note = ONE_VERTEX
    if (values != 1).any() and (values == np.abs(values).round()).all():
        note_counts(found, options, "matrix")
    found.is_numbered = not (rows.kinds.any() or columns.kinds.any())
    found.chunks = (edges[at : at + BATCH_ROWS] for at in range(0, len(edges), BATCH_ROWS))
    return found


def with_values(table: Table, options: ReadOptions) -> Table:
    """With a column for a matrix's values, if a condition asks for them."""
    names = [name for name in options.reserved if name in ("data", "weight")][:1]
    names = names or ["data"] * options.keeps_values
    return replace(table, width=3, names=("source", "target", *names)) if names else table


def note_counts(table: Table, options: ReadOptions, format: str) -> None:
    if not options.format:
        table.counts = Finding(
            f"{table.name}: the numbers in the matrix may say how often each job runs",
            way("If they do", counts="data"),
            way("To run each once", format=format),
        )


def refuse_two_readings(table: Table, options: ReadOptions, format: str) -> None:
    if not options.format:
        problem = f"{table.name} may be one undirected graph, or rows against columns"
        graph = way("If row i and column i are the same", bipartite=None)
        raise InputError(
            Finding(problem, graph, way("If they are different things", format=format))
        )


def _margins(table: Table) -> _Margins:
    """Labels are words, or stand beside an empty or missing corner."""
    assert table.sample is not None
    words, top = table.words, 0
    full = len(words[-1])
    while top < min(MOST_TITLE_ROWS, len(words) - 1) and _is_title(words[top], full):
        top += 1
    first = words[top]
    lacks_corner = len(words) > top + 1 and (len(first) == full - 1 or not first[0])
    if lacks_corner and len(first) == full > 2 and set(first) <= {"", "0", "1"}:
        lacks_corner = first == ["", "0", "1"]  # Else its empty cells are zeros.
    # pandas numbers the columns unless it is told their names.
    is_numbered = len(table.sample) == full + 1 and first == [*map(str, range(full))]
    # A cross table of numbered things has its only word in the corner.
    is_crossed = len(words) > top + 2 and full > 2 and not _has_words(first[1:])
    is_crossed &= _has_words(first[:1]) and not _has_words([row[0] for row in words[top + 1 :]])
    has_header = top > 0 or lacks_corner or is_numbered or is_crossed or _has_words(first[1:])
    body = words[top + has_header :]
    skipped = int(lacks_corner or is_crossed or _has_words([row[0] for row in body]))
    # A matrix may leave its zeros empty, but not the names of its columns.
    edge = [first] if has_header else words
    trailing = next(
        (n for n in range(100) if n >= len(first) - 2 or any(r[-1 - n :][0] for r in edge)), 0
    )
    width = full - skipped - trailing
    names = first[: len(first) - trailing][-width:] if has_header and width else []
    marks = _marks(body, names) if has_header and skipped else ()
    values = None
    if body and {len(row) for row in body} == {full}:
        cells = labels_of_words(word for row in body for word in row[skipped : skipped + width])
        values = _values(cells, marks).reshape(len(body), width)
    labels = [row[0] for row in body] * skipped
    return _Margins(
        top if has_header else None, names, labels, not lacks_corner, marks, width, values
    )


def _is_title(row: list[str], width: int) -> bool:
    filled = [word for word in row if word]
    return 2 * len(filled) < min(width, 1000) and _has_words(filled[:1])


def _has_words(cells: list[str]) -> bool:
    return bool(np.isnan(to_floats(labels_of_words(cells))).any())


def _marks(body: list[list[str]], names: list[str]) -> tuple[str, ...]:
    """The one sign that ticks cells, like `X`, and the one that may fill the others."""
    words = {word.casefold() for row in body for word in row[1:]} - {""}
    if len(words) > 2 or words.issuperset(map(str.casefold, names)):
        return ()
    noes = [*filter(_NO.fullmatch, words)] or [*filter(_CROSS.fullmatch, words)][: len(words) - 1]
    yeses = [*filter(_YES.fullmatch, words.difference(noes))]
    return (*yeses, *noes) if len(yeses) == 1 and len(noes) == len(words) - 1 else ()


def _values(cells: Labels, marks: tuple[str, ...]) -> Any:
    """As `to_floats`, with 1 and 0 for the marks."""
    values, meanings = to_floats(cells), dict(zip(marks, (1, 0), strict=False))
    places = np.flatnonzero(np.isnan(values) & bool(marks))
    values[places] = [meanings.get(str(word).casefold(), np.nan) for word in cells[places].tolist()]
    return values


def _entries(table: Table, margins: _Margins) -> Iterator[tuple[Any, ...]]:
    """For each chunk, the rows, columns, lines, values and cells of its entries, and its heads."""
    skipped, height = int(bool(margins.labels)), 0
    full = len(table.words[-1])
    entry = f"{excerpt(margins.marks[0])} or nothing" if margins.marks else "a number"

    def require(rows: Chunk, is_good: Any, expected: str) -> None:
        if (good := count_leading(is_good)) < len(rows):
            raise table.unexpected(rows, good, expected)

    for chunk in table.chunks:
        rows = chunk[chunk.lines >= table.first_line].as_rows()
        require(rows, rows.counts == full, f"{full:,} fields, as in the other rows of the matrix")
        cells = rows.cells().resources
        values = _values(cells, margins.marks).reshape(len(rows), full)[:, skipped:]
        require(rows, ~np.isnan(values).any(axis=1), f"{entry} in each cell of the matrix")
        require(rows, ~values[:, margins.width :].any(axis=1), "no entry past the last column")
        require(rows, ~are_empty(rows.column(0)) | (not skipped), "a label before the row")
        row, column = np.nonzero(values)
        own = joined([cells[row * full + column + skipped]])
        yield (
            row + height,
            column,
            rows.lines[row],
            values[row, column],
            own,
            joined([rows.column(0)]),
        )
        height += len(rows)


def _labels(table: Table, margins: _Margins, heads: Labels, height: int) -> tuple[Labels, Labels]:
    """Those of the rows and of the columns. One margin serves for both, if the matrix is square."""
    rows, columns = (Labels.of(np.arange(size)) for size in (height, margins.width))
    is_square = height == margins.width
    if margins.labels:
        rows, columns = heads, heads if is_square else columns
    if margins.header is not None and height:
        assert table.sample is not None
        columns = labels_of_words(margins.names)
        if find_gap(columns) < margins.width:
            raise table.unexpected(table.sample, margins.header, f"{margins.width:,} column labels")
        rows = columns if is_square and not margins.labels else rows
    for label in (*rows[-1:].tolist(), *columns[-1:].tolist()):
        if is_total(str(label)):
            raise InputError(f"{table.name}: delete the totals, {label!r}, from the matrix")
    return rows, columns
