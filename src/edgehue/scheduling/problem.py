"""Lowers a request to the one model, and keeps the user's words for it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import Conditions, Numbering, names_places
from edgehue.adapters.request import Request
from edgehue.algorithms.search.model import Calendar, Model, cell_keys
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import OptionError
from edgehue.labels import AnyJobs, Labels, Pairs
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.arrays import Integers

# The conditions that `intervals` meets.
ON_INTERVALS = {"lengths", "counts", "capacity", "places", "ports", "exempt", "pinned", "order"}
ON_INTERVALS |= {"earliest", "latest", "max_rounds", "weights"}
# The board has a use for each round of each job at each of its resources.
MOST_USES, LONGEST_HOLD = 20_000_000, 2000


@dataclass(frozen=True)
class Problem:
    """The places, if some are closed, and then their pool, are resources past the `labels`."""

    jobs: Model  # without any part
    given: Conditions  # with vertices by their numbers
    labels: Labels  # of the resources
    spaces: Integers | None  # their name spaces, under `bipartite`

    @classmethod
    def of(cls, request: Request) -> Problem:
        table, given = VertexTable(request.bipartite), request.conditions

        def numbered(change: Callable[[AnyJobs], AnyJobs]) -> Model:
            batches = [
                table.number(b.sources, b.targets) if isinstance(b, Pairs) else table.number_jobs(b)
                for whole in request.batches()
                for b in change(whole).batches(2**16)
            ]
            return Model.of_batches(batches, table.count)

        jobs, vertices = numbered(lambda jobs: jobs), np.arange(table.count)
        labels = table.labels(vertices)
        spaces = table.name_spaces(vertices) if request.bipartite else None
        numbering = functools.cache(lambda: numbering_of(labels.tolist(), spaces))
        if "pools" in given.values:
            request.refuse_repeated_pools()
            members, member_spaces = given.number_members(numbering(), table.count)
            labels = Labels.joined([labels, Labels.of(members)])
            spaces = None if spaces is None else np.append(spaces, member_spaces).astype(np.int64)
        values = {name: given.numbered(name, len(labels), numbering) for name in given.values}
        if "shared" in values:
            written = numbered(lambda jobs: jobs.as_jobs().without(given.values["shared"]))
            every, writes = (cell_keys(each.owners, each.resources) for each in (jobs, written))
            values["shared"] = ~np.isin(every, writes)
        return cls(
            replace(jobs, resource_count=len(labels)), replace(given, values=values), labels, spaces
        )

    @functools.cached_property
    def model(self) -> Model:
        model, given, values = self.jobs, self.given, self.given.values
        model = replace(model, reads=values.get("shared"))
        if names_places(values, len(self.labels)):
            model = model.with_pool_for_all(len(values["places"]))
        if values.keys() & {"lengths", "per_day", "spread", "compact"} and given.slots.calendar:
            model = replace(model, calendar=Calendar(*np.array(given.slots.calendar, np.int64)))
        for name, condition in CONDITIONS.items():
            if name in values:
                model = model.meeting(condition.lower(values[name], model))
        if model.counts is not None:  # A job that never runs holds no pin and no rank.
            parts = model.parts & {"pinned", "order"}
            blank: dict[str, Any] = {
                part: np.where(model.counts > 0, getattr(model, part), -1) for part in parts
            }
            model = replace(model, **blank)
        model = model.simplified()
        return (
            model
            if model.pools is None or model.previous is None
            else self._with_previous_modes(model)
        )

    def _with_previous_modes(self, model: Model) -> Model:
        """A job that stays should keep its members and its place too."""
        given, choices = self.given, model.choices
        names = [*map(str, self.labels.tolist()), *map(str, given.values.get("places", ()))]
        members = np.full(len(choices.jobs), -1, np.int64)
        for choice, (job, pool, start, size) in enumerate(zip(*choices[:4], strict=True)):
            earlier = given.previous_places if pool >= len(self.labels) else given.previous_members
            had = None if earlier is None else earlier[given.first_row(job)]
            rank = choice - int(np.searchsorted(choices.jobs, job))
            had = had if pool >= len(self.labels) else [*(had or ()), *[None] * (rank + 1)][rank]
            offers = choices.members[start : start + size].tolist()
            members[choice] = next((member for member in offers if names[member] == str(had)), -1)
        return replace(model, previous_modes=choices.modes(members, len(model)))

    @functools.cached_property
    def takes_intervals(self) -> bool:
        """Where jobs may be left out, the search on cells does better, if it can."""
        model, given = self.model, self.given
        if "lengths" not in given.values:
            return False
        dates = (
            given.values.get(name, model.offsets[:1]) for name in ("earliest", "latest", "pinned")
        )
        is_long = (
            (model.times * model.holds) @ (model.sizes + 1.0) > MOST_USES
            or model.holds.max(initial=0) + np.max(given.values.get("rest", 0), initial=0)
            > LONGEST_HOLD
            or max(given.values.get("max_rounds", 0), *(d.max(initial=0) for d in dates))
            > LAST_ROUND
        )
        others = sorted(given.values.keys() - ON_INTERVALS)
        if is_long and others:
            raise OptionError(
                f"{given.spell('lengths')} this long cannot be combined with "
                f"{' or '.join(map(given.spell, others))}; count in a larger unit, so that a job "
                f"and its rest take {LONGEST_HOLD:,} rounds at most, all jobs {MOST_USES // 3:,}, "
                f"and no round that is given passes {LAST_ROUND:,}"
            )
        return bool(is_long or not (others or given.leaves_out or model.lengths is None))

    def name(self, resource: int) -> str:
        if resource >= len(self.labels):
            return "the pool of places"
        return f"vertex {self.labels[resource : resource + 1].tolist()[0]!r}"


def numbering_of(labels: list[Hashable], spaces: Integers | None) -> Numbering:
    if spaces is None:
        return [dict(zip(labels, range(len(labels)), strict=True))]
    numbering: list[dict[Hashable, int]] = [{} for _ in range(spaces.max(initial=1) + 1)]
    for number, (space, label) in enumerate(zip(spaces.tolist(), labels, strict=True)):
        numbering[space][label] = number
    return numbering
