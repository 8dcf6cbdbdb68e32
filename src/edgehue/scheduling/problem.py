"""Lowers a request to the one model, and keeps the user's words for it."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from edgehue.adapters.conditions import Conditions, Numbering
from edgehue.adapters.request import Request
from edgehue.algorithms.search.model import Model
from edgehue.conditions import CONDITIONS
from edgehue.labels import Labels, Pairs
from edgehue.labels.vertex_table import VertexTable


@dataclass(frozen=True)
class Problem:
    model: Model
    given: Conditions
    labels: Labels  # of the resources
    spaces: np.ndarray | None  # their name spaces, under `bipartite`

    @classmethod
    def of(cls, request: Request) -> Problem:
        table, given = VertexTable(request.bipartite), request.conditions
        batches = [
            table.number(b.sources, b.targets) if isinstance(b, Pairs) else table.number_jobs(b)
            for whole in request.batches()
            for b in whole.batches(2**16)
        ]
        model = Model.of_batches(batches, table.count)
        vertices = np.arange(table.count)
        spaces = table.name_spaces(vertices) if request.bipartite else None
        problem = cls(model, given, table.labels(vertices), spaces)
        for name in given.values:
            value = given.numbered(name, table.count, lambda: problem.numbering)
            model = model.meeting(CONDITIONS[name].lower(value, model))
        return replace(problem, model=model.simplified())

    @functools.cached_property
    def numbering(self) -> Numbering:
        labels = self.labels.tolist()
        if self.spaces is None:
            return [dict(zip(labels, range(len(labels)), strict=True))]
        spaces: list[dict[Hashable, int]] = [{} for _ in range(self.spaces.max(initial=1) + 1)]
        for number, (space, label) in enumerate(zip(self.spaces.tolist(), labels, strict=True)):
            spaces[space][label] = number
        return spaces

    def name(self, resource: int) -> str:
        return f"vertex {self.labels[resource : resource + 1].tolist()[0]!r}"
