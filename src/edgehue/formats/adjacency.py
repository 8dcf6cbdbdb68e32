"""Adjacency lists: a vertex, perhaps a colon, and then its neighbors, between blanks or commas.

They may have each edge at both its ends, and only the last line tells. So the edges are held in
memory, and if every one has its reverse, one of the two is kept.
"""

import re

import numpy as np

from edgehue.formats.two_sided import once_each
from edgehue.tables.fingerprints import hash_labels
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Columns, labels_of_words
from edgehue.tables.table import Table
from edgehue.tables.text import Text

_HEAD = re.compile(r"\s*([^:,;]{1,200}):(\s|$)")


def lists_neighbors(sample: bytes, lines: list[str]) -> bool:
    """Whether each line starts like `7: 1 2` with a vertex of its own, or NetworkX wrote lists."""
    heads = {head[1].strip() for line in lines if (head := _HEAD.match(line))}
    rows = [re.split(r"[\s,]+", line[:1000].strip()) for line in lines]
    if len(heads) == len(lines) and any(heads.intersection(row[1:]) for row in rows):
        return True
    is_uneven = len(set(map(len, rows))) > 1 and not any("{" in line for line in lines)
    is_multiline = any(row[1].startswith("{") for row in rows if len(row) > 1)
    return (is_uneven or is_multiline) and bool(re.match(rb"#[^\r\n]*[\r\n]+# GMT ", sample))


def adjacency_table(text: Text, options: ReadOptions) -> Table:
    chunks, skipped = [], int(bool(options.header))
    for run in text.lines():
        lines = [(number, line) for number, line in run if line[0] not in "#%"]
        lines, skipped = lines[skipped:], 0 if lines else skipped
        rows = [_split_list(line.partition(" #")[0]) for _, line in lines]
        for (number, line), row in zip(lines, rows, strict=True):
            if not row[0] or re.search(r"\s\{", line):
                expected = "a vertex and its neighbors, without attributes"
                raise text.error(number, expected, line.encode())
        owners = np.repeat(np.arange(len(rows)), np.array([len(r) - 1 for r in rows], np.int64))
        vertices = labels_of_words(row[0] for row in rows)[owners]
        neighbors = labels_of_words(word for row in rows for word in row[1:])
        chunks.append(
            Columns([vertices, neighbors], np.array([n for n, _ in lines], np.int64)[owners])
        )
    table = Table(text.name, "adjacency list", chunks)
    table.is_numbered = not any(c.column(end).kinds.any() for c in chunks for end in (0, 1))
    # A list with `1: 1 2` in it numbers each side by itself.
    has_loops = any((hash_labels(c.column(0)) == hash_labels(c.column(1))).any() for c in chunks)
    table.is_undirected = not has_loops
    if not options.bipartite and (halves := once_each(chunks, options)):
        table.format += " with each edge at both ends"
        table.chunks, table.drops_mirrors = halves, True
    return table


def _split_list(line: str) -> list[str]:
    head = _HEAD.match(line)
    rest = line[head.end() :].strip(" \t[]") if head else line
    delimiter = next((mark for mark in ",;\t" if mark in rest), None)
    words = [word for part in rest.split(delimiter) if (word := part.strip(" \t\"'"))]
    return [head[1].strip(" \t\"'"), *words] if head else words or [""]
