"""Jobs and conditions over dense ids, which is all that the searches see."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.adapters.conditions import MOST_RUNS, Conditions
from edgehue.labels import Labels
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.sorting import aside

Integers: TypeAlias = npt.NDArray[np.int64]
Ends: TypeAlias = npt.NDArray[np.uint32]

# The ports of an exempt vertex.
UNLIMITED = MOST_RUNS
# In an array of colors: a job without a round, and one that a search must pass over.
WAITING, ASIDE = -1, -2


@dataclass(frozen=True)
class Problem:
    ends: Ends
    ports: Integers  # of each vertex
    away: Integers  # sorted, distinct rows of (vertex, round)
    counts: Integers
    pinned: Integers  # -1 where a job is free
    weights: npt.NDArray[np.float64]
    capacity: int | None
    max_rounds: int | None
    distance: int
    labels: Callable[[Any], Labels]  # of an array of vertices

    @classmethod
    def of(cls, ends: Ends, table: VertexTable, bipartite: bool, given: Conditions) -> Problem:
        """`table` has numbered the `ends`."""
        sides: list[dict[Hashable, int]] = []
        if given.forbidden or given.own_ports or given.exempt:
            for vertices in map(distinct, ends.T) if bipartite else [np.arange(table.count)]:
                labels = table.labels(vertices).tolist()
                sides.append(dict(zip(labels, vertices.tolist(), strict=True)))
        ports = np.full(table.count, given.ports, np.int64)
        own = given.locate(given.own_ports, sides)
        ports[own[:, 0]] = own[:, 1]
        ports[given.locate(given.exempt, sides)[:, 0]] = UNLIMITED
        away = given.locate(given.forbidden, sides)
        # No plan reaches a later round, and a vertex and a round can then share one integer.
        away = away[away[:, 1] < 2**32]
        return cls(
            ends,
            ports,
            np.stack(np.divmod(distinct(cell_keys(*away.T)), 2**32), axis=1),
            np.ones(len(ends), np.int64) if given.counts is None else given.counts,
            np.full(len(ends), -1, np.int64) if given.pinned is None else given.pinned,
            np.ones(len(ends)) if given.weights is None else given.weights,
            given.capacity,
            given.max_rounds,
            given.distance,
            table.labels,
        )

    def __len__(self) -> int:
        return len(self.ends)

    def select(self, jobs: npt.NDArray[Any]) -> Problem:
        """The jobs at these positions, each to be run once."""
        ends = self.ends[jobs]
        return replace(
            self,
            ends=ends,
            counts=np.ones(len(ends), np.int64),
            pinned=self.pinned[jobs],
            weights=self.weights[jobs],
        )

    def name(self, vertex: int) -> str:
        return f"vertex {self.labels([vertex]).tolist()[0]!r}"

    @property
    def vertex_count(self) -> int:
        return len(self.ports)

    @cached_property
    def incidences(self) -> tuple[Integers, Integers]:
        """The vertex and the job of every end. A loop has one end."""
        jobs = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        vertices = np.concatenate([self.ends[:, 0], self.ends[jobs, 1]], dtype=np.int64)
        return vertices, np.concatenate([np.arange(len(self)), jobs])

    @cached_property
    def loads(self) -> Integers:
        """The runs at each vertex."""
        vertices, jobs = self.incidences
        return np.bincount(vertices, self.counts[jobs], self.vertex_count).astype(np.int64)

    @cached_property
    def has_dates(self) -> bool:
        """Whether some condition tells one round from another."""
        return bool(len(self.away) or (self.pinned >= 0).any())

    @property
    def is_coloring(self) -> bool:
        """Whether a proper coloring of stand-ins, once balanced, is a schedule."""
        return self.distance == 1 and not self.has_dates

    def untied(self) -> tuple[Ends, Integers]:
        """Ends and ports, with a new exempt leaf for each exempt end and each loop's second."""
        is_loose = self.ports[self.ends] == UNLIMITED
        is_loose[:, 1] |= self.ends[:, 0] == self.ends[:, 1]
        ends, leaves = self.ends.copy(), int(is_loose.sum())
        ends[is_loose] = self.vertex_count + np.arange(leaves)
        return ends, np.concatenate([self.ports, np.full(leaves, UNLIMITED)])


def length_of(colors: Integers) -> int:
    return int(colors.max(initial=-1)) + 1


def cell_keys(vertices: npt.NDArray[Any], rounds: npt.NDArray[Any]) -> Integers:
    """One integer for each pair, in the pairs' order."""
    keys: Integers = vertices.astype(np.int64) << 32 | rounds.astype(np.int64)
    return keys


def distinct(values: npt.NDArray[Any]) -> npt.NDArray[Any]:
    """As `np.unique`, whose hashing is many times slower on millions of integers."""
    values = aside(np.sort, values)
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]


def spans(starts: Integers, sizes: Integers) -> tuple[Integers, Integers]:
    """Every position in the spans, and the span that it is in."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return np.arange(len(owners)) + (starts - np.cumsum(sizes) + sizes)[owners], owners
