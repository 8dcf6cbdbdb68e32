"""Tells an adjacency matrix, or lists of neighbors, from a table of edges."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgehue.formats.grid import Grid, TextGrid
from edgehue.formats.guessing.names import familiar_pair
from edgehue.formats.guessing.spellings import normal_form
from edgehue.formats.numbers import to_floats
from edgehue.formats.rows import MOST_COLUMNS, Rows
from edgehue.formats.text import SAMPLE_BYTES
from edgehue.labels import Labels

_NETWORKX_HEADING = re.compile(rb"#[^\r\n]*[\r\n]+# GMT ")
_MOST_TITLE_ROWS = 10
_MOST_TRAILING = 100
_WIDE = 8
_NO = re.compile(r"no?|f|false|[-–—.·☐]")
_YES = re.compile(r"x|y|yes|t|true|[^\w\s?]\ufe0f?")
_CROSS = re.compile("[x✗✘❌]")  # It says no beside a tick, and yes alone.


@dataclass(frozen=True)
class Margins:
    """Where a matrix has its labels."""

    header: int | None  # the row of the sample that names the columns
    has_row_labels: bool
    trailing: int = 0  # empty columns after the last
    marks: tuple[str, ...] = ()  # the cell that stands for 1, and any that stands for 0


def find_matrix(grid: Grid) -> Margins | None:
    """The margins, if the sample can hardly be anything but a matrix."""
    if not (len(grid.sample) and _has_fair_width(grid) and _is_telling(grid)):
        return None
    margins = find_margins(grid)
    names, labels, values = _parts(grid, margins)
    if names and familiar_pair(names):
        return None
    if margins.marks and len(set(labels)) == len(labels) > 1:
        return margins
    if (
        values is None or np.isnan(values).any()
    ):  # The reader will say that such a table needs numbers.
        return margins if len(labels) > 2 and labels == names[-len(labels) :] else None
    height, width = values.shape
    is_square = height == width if grid.is_whole else height <= width
    if width < 2:
        return None
    is_binary = bool(np.isin(values, (0, 1)).all())
    if not (names or labels):
        fits = (
            is_binary
            and (height > 1 or (width > 100 and not grid.is_whole))
            and (is_square or width > 3)
        )
        return margins if fits or (is_square and height > 2 and is_adjacency(values)) else None
    if not (names and labels):
        return margins if is_square and width > 2 and is_adjacency(values) else None
    are_named = not any(label.isdigit() for label in labels)
    if is_square and set(map(normal_form, labels)) <= set(map(normal_form, names)):
        return margins if are_named or (width > 2 and is_adjacency(values)) else None
    has_corner = margins.header is not None and _corner(grid.sample, margins.header)
    is_crossed = len(set(labels)) == len(labels) and are_named
    return (
        margins
        if is_crossed and (width > 2 and is_binary if has_corner else width > 2 or is_binary)
        else None
    )


def is_adjacency(values: Any) -> bool:
    """Whether the first rows of a square of numbers would be very odd as rows of edges."""
    square = values[:, : len(values)]
    is_hollow = not square.diagonal().any()
    is_symmetric = np.array_equal(square, square.T)
    if len(values) > 3:
        return bool(is_hollow or is_symmetric or np.isin(values, (0, 1)).all())
    return bool((is_hollow and is_symmetric) or np.isin(values, (0, 1)).all())


def find_margins(grid: Grid) -> Margins:
    """Labels are words, or stand beside an empty or missing corner."""
    sample = grid.sample
    if not len(sample):
        return Margins(None, False)
    width = int(sample.counts[-1])
    top = 0
    while top < min(_MOST_TITLE_ROWS, len(sample) - 1) and _is_title(sample[top : top + 1], width):
        top += 1
    first = sample[top : top + 1].flatten()[0]
    lacks_corner = len(sample) > top + 1 and (len(first) == width - 1 or not _corner(sample, top))
    if lacks_corner and len(first) == width > 2 and set(first.tolist()) <= {"", 0, 1}:
        lacks_corner = first.tolist() == ["", 0, 1]  # Else its empty cells are zeros.
    has_header = top > 0 or lacks_corner or bool(np.isnan(to_floats(first[1:])).any())
    # pandas numbers the columns unless it is told their names.
    if grid.is_whole and len(sample) == width + 1 and np.array_equal(first.keys, range(width)):
        has_header = True
    below = sample[top + has_header :]
    has_words = bool(np.isnan(to_floats(below.column(0))).any())
    # A matrix may leave its zeros empty, but not the names of its columns.
    edge = sample[top : top + 1] if has_header else sample
    last = int(edge.counts[0])
    trailing = 0
    while trailing < min(_MOST_TRAILING, last - 2) and not any(
        cell != "" for cell in edge.column(last - 1 - trailing).tolist()
    ):
        trailing += 1
    margins = Margins(top if has_header else None, lacks_corner or has_words, trailing)
    if has_header and margins.has_row_labels:
        return replace(margins, marks=_find_marks(below, sample.words(top)))
    return margins


def cell_values(cells: Labels, marks: tuple[str, ...]) -> Any:
    """As `to_floats`, with 1 and 0 for the marks."""
    values = to_floats(cells)
    if marks:
        places = np.flatnonzero(np.isnan(values))
        meanings = dict(zip(marks, (1, 0), strict=False))
        words = cells[places].tolist()
        values[places] = [meanings.get(str(word).casefold(), np.nan) for word in words]
    return values


def _find_marks(body: Rows, names: list[str]) -> tuple[str, ...]:
    """The one sign that ticks cells, like `X`, and the one that may fill the others."""
    cells, _, places = body[:100].flatten()
    words = {str(cell).casefold() for cell in cells[places > 0].tolist()} - {""}
    if len(words) > 2 or len(names) < 2 or words.issuperset(map(str.casefold, names[1:])):
        return ()
    noes = [*filter(_NO.fullmatch, words)] or [*filter(_CROSS.fullmatch, words)][: len(words) - 1]
    yeses = [*filter(_YES.fullmatch, words.difference(noes))]
    return (*yeses, *noes) if len(yeses) == 1 and len(noes) == len(words) - 1 else ()


def could_be_matrix(grid: Grid) -> bool:
    """Whether rows that were read as edges are numbers in the shape of a matrix."""
    values = _parts(grid, Margins(None, False))[2] if _has_fair_width(grid) else None
    if values is None or len(values) < 2 or values.shape[1] < 3:
        return False
    if 10 * np.isnan(values).sum() > values.size:
        return False
    values = np.nan_to_num(values)  # A few slips do not hide a matrix.
    height, width = values.shape
    is_square = height == width if grid.is_whole else height <= width
    is_sparse = 3 * np.count_nonzero(values) <= 2 * values.size
    is_binary = bool(np.isin(values, (0, 1)).all()) and height > 2
    return is_binary or bool(width > 3 and is_sparse) or (is_square and width >= _WIDE)


def has_colons(lines: list[str]) -> bool:
    """Whether every line starts like `7: 1 2`, with a vertex of its own."""
    heads = [re.match(r"\s*([^\s:,;]{1,200}) ?:(\s|$)", line) for line in lines]
    names = [head[1] for head in heads if head]
    neighbors = {word for line in lines for word in re.split(r"[\s,]+", line[:1000])[1:]}
    is_each = len(set(names)) == len(lines)
    return is_each and not neighbors.isdisjoint(names)


def is_from_networkx(sample: bytes, lines: list[str]) -> bool:
    """Whether it has the heading of NetworkX's adjacency lists, which its edge lists once had."""
    rows = [line.split() for line in lines]
    is_list = len(set(map(len, rows))) > 1 or any(row[1:] == ["{}"] for row in rows)
    return bool(_NETWORKX_HEADING.match(sample)) and is_list


def could_list_neighbors(table: list[list[str]], header: int | None) -> bool:
    """Whether each row starts with a vertex of its own, and goes on with vertices alone."""
    rows = [[word for word in row if word] for row in table]
    rows = [row for row in rows if row]
    lists = {row[0]: set(row[1:]) for row in rows}
    if header is not None or len(lists) < len(rows) or max(map(len, rows), default=0) < 3:
        return False
    later = [word for row in rows for word in row[2:]]
    if len(set(map(len, rows))) == 1:
        return len(rows) > 3 and all(row[0] in lists.get(w, ()) for row in rows for w in row[1:])
    if all(name.isdigit() for name in lists):
        return all(word.isdigit() for word in later)
    return not lists.keys().isdisjoint(later)


def list_of_neighbors(sources: list[str], targets: list[str]) -> str | None:
    """A target like `b, c` that names several vertices, where each source has one row."""
    vertices = set(sources)
    if len(vertices) < len(sources) or any(re.search(r"[,;\s]", name) for name in vertices):
        return None
    for target in targets:
        words = re.findall(r"""[^][,;\s'"]+""", target)
        if len(words) > 1 and 2 * len(vertices.intersection(words)) > len(words):
            return target
    return None


def _has_fair_width(grid: Grid) -> bool:
    return bool(grid.sample.counts[-1] > 2 and grid.sample.counts.max() <= MOST_COLUMNS)


def _is_telling(grid: Grid) -> bool:
    """A matrix is read to its end, and a live pipe's first lines are too little reason."""
    return grid.is_whole or not isinstance(grid, TextGrid) or len(grid.text.sample) >= SAMPLE_BYTES


def _is_title(row: Rows, width: int) -> bool:
    words = [word for word in row.flatten()[0][:1000].tolist() if word != ""]
    return 2 * len(words) < min(width, 1000) and isinstance(words[0] if words else "", str)


def _corner(sample: Rows, header: int) -> bool:
    is_full = sample.counts[header] == sample.counts[-1]
    return bool(is_full) and sample.column(0)[header : header + 1].tolist() != [""]


def _parts(grid: Grid, margins: Margins) -> tuple[list[str], list[str], Any]:
    """The names of the columns and of the rows, and the numbers if they make a rectangle."""
    body = grid.sample if margins.header is None else grid.sample[margins.header + 1 :]
    if not len(body) or (body.counts != body.counts[0]).any():
        return [], [], None
    skipped = int(margins.has_row_labels)
    names = [] if margins.header is None else grid.sample.words(margins.header)
    values = cell_values(body.flatten()[0], margins.marks).reshape(len(body), -1)[:, skipped:]
    labels = list(map(str, body.column(0).tolist())) if skipped else []
    values = values[:, : values.shape[1] - margins.trailing]
    names = names[: len(names) - margins.trailing]
    return names, labels, values
