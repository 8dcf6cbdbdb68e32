"""The vertices that any number of jobs may share, such as the ground in a physics engine."""

from collections.abc import Hashable, Sequence

import numpy as np
import numpy.typing as npt

from edgehue.labels import SIDES, Labels
from edgehue.labels.vertex_table import VertexTable


class Exempt:
    """A label stands for its vertex in every name space, and `(column, label)` in one.

    A column is a position from 0, or one of the two `SIDES`.
    """

    def __init__(self, vertices: Sequence[Hashable], bipartite: bool) -> None:
        entries: list[tuple[int, Hashable]] = [(-1, vertex) for vertex in vertices]
        for vertex in vertices if bipartite else ():
            match vertex:
                case (int(column), label) if 0 <= column < 2**31:
                    entries.append((column, label))
                case (str(side), label) if side in SIDES:
                    entries.append((SIDES.index(side), label))
        self._labels = Labels.of([label for _, label in entries], "exempt")
        self._table = VertexTable()
        numbers = self._numbers(self._labels)
        self._count = self._table.count
        self._codes = np.array([column for column, _ in entries], np.int64) << 32 | numbers

    def flags(self, table: VertexTable, first: int) -> npt.NDArray[np.uint8]:
        """Which of a table's vertices are exempt, from the number `first` on."""
        new = np.arange(first, table.count)
        if (labels := table.labels(new)).objects:  # A table keeps the objects of dropped labels.
            self._table = VertexTable()
            self._numbers(self._labels)
        self._table.truncate(self._count)
        numbers = self._numbers(labels)
        flags = np.zeros(len(new), np.uint8)
        if len(known := np.flatnonzero(numbers < self._count)):
            codes = table.name_spaces(new[known]) << 32 | numbers[known]
            flags[known] = np.isin(codes, self._codes) | np.isin(codes | -1 << 32, self._codes)
        return flags

    def _numbers(self, labels: Labels) -> npt.NDArray[np.int64]:
        return np.asarray(self._table.number(labels, labels)[:, 0], np.int64)
