"""graph6 and sparse6: one graph to a line, its vertex count and then bits, six to a byte plus 63.

graph6 has the upper triangle of the adjacency matrix: (0,1), (0,2), (1,2), (0,3) and so on. sparse6
starts with a colon, and has steps of one bit and one vertex. The bit moves on to the next vertex;
then a larger vertex becomes the current one, and any other is its neighbor.

Edges are given with the later vertex first, so that each vertex arrives with its earlier neighbors.
A line is read piece by piece, and so has no limit on its length.
"""

import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.batch import Batch, Reader
from edgehue.formats.rows import count_leading
from edgehue.formats.text import Text, excerpt

_HEADER = re.compile(rb"\A>>(?:graph6|sparse6|digraph6)<<")
_START_BYTES = 24
_PRINTABLE = re.compile(rb"[?-~]+")
_SPARSE = re.compile(rb":[?-~]+")
_MOST_VERTICES = 2**24
_MOST_SPARSE_VERTICES = 2**31 - 1
_BATCH_BYTES = 4096


class Graph6Reader(Reader):
    def __init__(self, text: Text, graph: int | None) -> None:
        self.notes = text.notes
        is_sparse = _HEADER.sub(b"", text.sample.lstrip()[:40]).lstrip().startswith(b":")
        self.format = "sparse6" if is_sparse else "graph6"
        self._text = text
        self._graph = graph
        if graph is None and len(_HEADER.sub(b"", text.sample).split(None, 1)) > 1:
            raise self._several_graphs()

    def batches(self) -> Iterator[Batch]:
        wanted = self._graph or 1
        count = 0
        lines = itertools.groupby(_line_pieces(self._text), key=lambda piece: piece[0])
        for count, (line, pieces) in enumerate(lines, 1):
            if count > wanted:
                raise self._several_graphs()
            if count == wanted:
                yield from self._edges(line, (piece for _, piece in pieces))
                if self._graph:
                    return
        if self._graph:
            raise InputError(f"{self._text.name} has no graph {wanted:,}: it holds {count:,}")

    def _edges(self, line: int, pieces: Iterable[bytes]) -> Iterator[Batch]:
        pieces = iter(pieces)
        start = b""
        while len(start) < _START_BYTES and (piece := next(pieces, b"")):
            start += piece
        start = _HEADER.sub(b"", start)
        is_sparse = start.startswith(b":")
        size = _size(start[is_sparse:])
        if size is None:
            expected = (
                "graph6 or sparse6 (for digraph6 or incremental sparse6, list the edges with "
                "nauty's `listg -e`)"
            )
            raise self._text.error(line, expected, start)
        vertices, offset = size
        most = _MOST_SPARSE_VERTICES if is_sparse else _MOST_VERTICES
        if vertices > most:
            raise self._text.error(line, f"a graph of {most:,} vertices at most", start)
        parts = self._parts(line, itertools.chain([start[is_sparse + offset :]], pieces))
        if is_sparse:
            yield from self._sparse_edges(line, vertices, parts)
            return
        length = _matrix_bytes(vertices)
        done = 0
        for part in parts:
            if done < length:
                yield _decode(part, done, vertices, line)
            done += len(part)
        if done != length:
            raise InputError(
                f"{self._text.name}, line {line}: {excerpt(start)} declares {vertices:,} vertices, "
                f"which take {length:,} characters, but {done:,} follow"
            )

    def _parts(self, line: int, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in filter(None, pieces):
            if not _PRINTABLE.fullmatch(piece):
                raise self._text.error(line, "only the characters from ? to ~", piece)
            yield from (piece[at : at + _BATCH_BYTES] for at in range(0, len(piece), _BATCH_BYTES))

    def _sparse_edges(self, line: int, vertices: int, parts: Iterator[bytes]) -> Iterator[Batch]:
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
            yield Batch.of_numbers(before[edges], named[edges], np.full(len(edges), line))
            rest, current = bits[good * (width + 1) :], int(after[good - 1]) if good else current
            if good < len(steps) and len(rest) > 6:
                break
        if len(rest) > 6:  # The padding fills one byte at most.
            raise InputError(
                f"{self._text.name}, line {line}: the sparse6 graph is truncated, or goes past "
                f"its {vertices:,} vertices"
            )

    def _several_graphs(self) -> InputError:
        return InputError(
            f"{self._text.name} holds several graphs, one to a line; "
            "pick one with --graph N, counting from 1"
        )


def looks_like_graph6(text: Text) -> bool:
    lines = [line.strip() for line in text.sample.splitlines()[:100] if line.strip()]
    if _HEADER.match(text.sample) or (lines and all(map(_SPARSE.fullmatch, lines))):
        return True
    size = _size(lines[0]) if lines and all(map(_PRINTABLE.fullmatch, lines)) else None
    if size is None:
        return False
    missing = size[1] + _matrix_bytes(size[0]) - len(lines[0])
    is_cut = len(lines) == 1 and not text.sample_is_whole and size[1] > 1
    padding = -(size[0] * (size[0] - 1) // 2) % 6
    return (
        missing > 0 if is_cut and missing else not missing and (lines[0][-1] - 63) % 2**padding == 0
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


def _matrix_bytes(vertices: int) -> int:
    return (vertices * (vertices - 1) // 2 + 5) // 6


def _bits(piece: bytes) -> npt.NDArray[np.uint8]:
    return (
        np.unpackbits(np.frombuffer(piece, np.uint8) - np.uint8(63)).reshape(-1, 8)[:, 2:].ravel()
    )


def _decode(piece: bytes, offset: int, vertices: int, line: int) -> Batch:
    places = np.flatnonzero(_bits(piece)) + 6 * offset
    places = places[places < vertices * (vertices - 1) // 2]
    # Under the limit on vertices, a double holds the square root closely enough to round it down.
    later = ((1 + np.sqrt(1 + 8 * places)) / 2).astype(np.int64)
    return Batch.of_numbers(later, places - later * (later - 1) // 2, np.full(len(places), line))
