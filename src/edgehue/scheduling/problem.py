"""Lowers a request to the one model, and keeps the user's words for it."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import Conditions, Numbering
from edgehue.adapters.request import Request
from edgehue.algorithms.search.model import Model
from edgehue.conditions import CONDITIONS
from edgehue.labels import Labels, Pairs
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.arrays import Integers


@dataclass(frozen=True)
class Problem:
    model: Model
    given: Conditions
    labels: Labels  # of the resources
    spaces: Integers | None  # their name spaces, under `bipartite`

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
        numbered = {name: problem.numbered(name) for name in given.values}
        return replace(problem, given=replace(given, values=numbered)).lowered()

    def lowered(self) -> Problem:
        """With the conditions as parts of the model, which has none so far."""
        model = self.model
        for name in self.given.values:
            model = model.meeting(CONDITIONS[name].lower(self.numbered(name), model))
        if model.counts is not None:  # A job that never runs holds no pin and no rank.
            parts = model.parts & {"pinned", "order"}
            blank: dict[str, Any] = {
                part: np.where(model.counts > 0, getattr(model, part), -1) for part in parts
            }
            model = replace(model, **blank)
        return replace(self, model=model.simplified())

    def numbered(self, name: str) -> Any:
        """A condition's value, with vertices by their numbers."""
        return self.given.numbered(name, self.model.resource_count, lambda: self._numbering)

    @functools.cached_property
    def _numbering(self) -> Numbering:
        return numbering_of(self.labels.tolist(), self.spaces)

    def name(self, resource: int) -> str:
        return f"vertex {self.labels[resource : resource + 1].tolist()[0]!r}"


def numbering_of(labels: list[Hashable], spaces: Integers | None) -> Numbering:
    if spaces is None:
        return [dict(zip(labels, range(len(labels)), strict=True))]
    numbering: list[dict[Hashable, int]] = [{} for _ in range(spaces.max(initial=1) + 1)]
    for number, (space, label) in enumerate(zip(spaces.tolist(), labels, strict=True)):
        numbering[space][label] = number
    return numbering
