"""graph6 and sparse6: one graph to a line, its vertex count and then bits, six to a byte plus 63.

graph6 has the upper triangle of the adjacency matrix: (0,1), (0,2), (1,2), (0,3) and so on. sparse6
starts with a colon, and has steps of one bit and one vertex. The bit moves on to the next vertex;
then a larger vertex becomes the current one, and any other is its neighbor.

Edges are given with the later vertex first, so that each vertex arrives with its earlier neighbors.
A line is read piece by piece, and so has no limit on its length.
"""

import itertools
import re
from collections.abc import Iterator

import numpy as np
import numpy.typing as npt

from edgehue.errors import Finding, InputError, way
from edgehue.primitives.wording import excerpt
from edgehue.tables.rows import Columns, count_leading
from edgehue.tables.table import Table
from edgehue.tables.text import Text

_HEADER = re.compile(rb"\A>>(?:graph6|sparse6|digraph6)<<")
_START_BYTES = 24
_PRINTABLE = re.compile(rb"[?-~]+")
_MOST_VERTICES = 2**24
_MOST_SPARSE_VERTICES = 2**31 - 1
_BATCH_BYTES = 4096


def graph6_table(text: Text, graph: int | None) -> Table:
    def chunks() -> Iterator[Columns]:
        count = 0
        lines = itertools.groupby(_line_pieces(text), key=lambda piece: piece[0])
        for count, (line, pieces) in enumerate(lines, 1):
            if count > (graph or 1):
                raise several_graphs(text.name)
            if count == (graph or 1):
                yield from _edges(text, line, (piece for _, piece in pieces))
                if graph:
                    return
        if graph:
            raise no_such_graph(text.name, graph, count)

    if graph is None and len(_HEADER.sub(b"", text.sample).split(None, 1)) > 1:
        raise several_graphs(text.name)
    is_sparse = _HEADER.sub(b"", text.sample.lstrip()[:40]).lstrip().startswith(b":")
    return Table(text.name, "sparse6" if is_sparse else "graph6", chunks(), is_undirected=True)


def several_graphs(name: str) -> InputError:
    return InputError(
        Finding(f"{name} holds several graphs", way("To pick one, counting from 1", graph=...))
    )


def no_such_graph(name: str, wanted: int | None, count: int) -> InputError:
    return InputError(f"{name} has no graph {wanted or 1:,}: it holds {count:,}")


def _edges(text: Text, line: int, pieces: Iterator[bytes]) -> Iterator[Columns]:
    start = b""
    while len(start) < _START_BYTES and (piece := next(pieces, b"")):
        start += piece
    start = _HEADER.sub(b"", start)
    is_sparse = start.startswith(b":")
    if (size := _size(start[is_sparse:])) is None:
        others = "for digraph6 or incremental sparse6, list the edges with nauty's `listg -e`"
        raise text.error(line, f"graph6 or sparse6 ({others})", start)
    vertices, offset = size
    if vertices > (most := _MOST_SPARSE_VERTICES if is_sparse else _MOST_VERTICES):
        raise text.error(line, f"a graph of {most:,} vertices at most", start)

    def parts() -> Iterator[bytes]:
        for piece in filter(None, itertools.chain([start[is_sparse + offset :]], pieces)):
            if not _PRINTABLE.fullmatch(piece):
                raise text.error(line, "only the characters from ? to ~", piece)
            yield from (piece[at : at + _BATCH_BYTES] for at in range(0, len(piece), _BATCH_BYTES))

    if is_sparse:
        yield from _sparse_edges(text, line, vertices, parts())
        return
    length, done = (vertices * (vertices - 1) // 2 + 5) // 6, 0
    for part in parts():
        if done < length:
            yield _decode(part, done, vertices, line)
        done += len(part)
    if done != length:
        raise InputError(
            f"{text.name}, line {line}: {excerpt(start)} declares {vertices:,} vertices, "
            f"which take {length:,} characters, but {done:,} follow"
        )


def _sparse_edges(
    text: Text, line: int, vertices: int, parts: Iterator[bytes]
) -> Iterator[Columns]:
    width = max(1, (vertices - 1).bit_length())
    powers = 1 << np.arange(width, dtype=np.int64)[::-1]
    rest, current = np.empty(0, np.uint8), 0
    for part in parts:
        bits = np.concatenate([rest, _bits(part)])
        steps = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
        moves, named = np.cumsum(steps[:, 0], dtype=np.int64), steps[:, 1:] @ powers
        # Less the moves so far, the current vertex is a running maximum.
        highest = np.maximum.accumulate(np.concatenate([[current], named - moves]))
        before, after = highest[:-1] + moves, highest[1:] + moves
        good = count_leading(after < vertices)
        edges = np.flatnonzero((named <= before)[:good])
        yield Columns.of_edges(before[edges], named[edges], np.full(len(edges), line, np.int64))
        rest, current = bits[good * (width + 1) :], int(after[good - 1]) if good else current
        if good < len(steps) and len(rest) > 6:
            break
    if len(rest) > 6:  # The padding fills one byte at most.
        raise InputError(
            f"{text.name}, line {line}: the sparse6 graph is truncated, or goes past its "
            f"{vertices:,} vertices"
        )


def _line_pieces(text: Text) -> Iterator[tuple[int, bytes]]:
    """The text that is not blank, in pieces, each with the number of its line."""
    line = 1
    after_return = False
    for data in text.pieces():
        for piece in data[after_return and data.startswith(b"\n") :].splitlines(keepends=True):
            if _HEADER.sub(b"", piece.strip()):
                yield line, piece.strip()
            line += piece.endswith((b"\r", b"\n"))
        after_return = data.endswith(b"\r")


def _size(line: bytes) -> tuple[int, int] | None:
    """The vertex count at the start of a line, and the bytes that it takes."""
    first, end = (2, 8) if line.startswith(b"~~") else (1, 4) if line.startswith(b"~") else (0, 1)
    if len(line) < end or not _PRINTABLE.fullmatch(line[:end]):
        return None
    return sum((byte - 63) << 6 * place for place, byte in enumerate(line[first:end][::-1])), end


def _bits(piece: bytes) -> npt.NDArray[np.uint8]:
    return (
        np.unpackbits(np.frombuffer(piece, np.uint8) - np.uint8(63)).reshape(-1, 8)[:, 2:].ravel()
    )


def _decode(piece: bytes, offset: int, vertices: int, line: int) -> Columns:
    places = np.flatnonzero(_bits(piece)) + 6 * offset
    places = places[places < vertices * (vertices - 1) // 2]
    # Under the limit on vertices, a double holds the square root closely enough to round it down.
    later = ((1 + np.sqrt(1 + 8 * places)) / 2).astype(np.int64)
    return Columns.of_edges(
        later, places - later * (later - 1) // 2, np.full(len(places), line, np.int64)
    )
