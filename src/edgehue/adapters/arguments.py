"""Reads the arguments that `schedule` and `verify` share."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters import adapt_with_shared
from edgehue.adapters.alignment import aligned, index_of
from edgehue.adapters.choice import All, choice_of
from edgehue.adapters.conditions import Conditions, Rule, Rules, cost, names_of, whole
from edgehue.adapters.earlier_plan import with_earlier_plan
from edgehue.adapters.graphs import igraph_finder
from edgehue.adapters.request import Request
from edgehue.adapters.wishes import adapt_wishes, of_wishes
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import (
    MOST_RUNS,
    Columns,
    Cost,
    Names,
    Number,
    PerJob,
    Pools,
    Switch,
    VertexNumbers,
    VertexRounds,
    Vertices,
)
from edgehue.errors import OptionError
from edgehue.labels import Jobs, Labels
from edgehue.labels.arrays import as_column, unwrapped
from edgehue.primitives.wording import refuse_all


class Arguments:
    """The jobs and the conditions of one call."""

    def __init__(
        self,
        jobs: Any,
        conditions: Mapping[str, Any],
        *,
        columns: Any,
        job: Any,
        each: Any,
        bipartite: bool | None,
        mirrored: bool | None,
        drop_zeros: bool | None,
    ) -> None:
        for name in conditions.keys() - CONDITIONS.keys():
            raise TypeError(f"there is no condition {name!r}; choose from {', '.join(CONDITIONS)}")
        named = dict.fromkeys(CONDITIONS) | dict(conditions) | {"job": job}
        self._original, self._named, self._is_mirrored = jobs, named, mirrored
        self._per_job = [
            name
            for name, condition in CONDITIONS.items()
            if isinstance(condition.form, PerJob) and named[name] is not None
        ]
        self._has_plan = hasattr(named["previous"], "assignments")
        if self._has_plan:
            self._per_job.remove("previous")
        columns = choice_of(columns)
        given = [named[name] for name in [*self._per_job, "job"]]
        if isinstance(columns, All) or (columns is None and named["job"] is not None):
            columns = All(tuple(filter(_is_name, given)))
        # A series that was taken from the table still has its column's name.
        reserved = [*filter(_is_name, (getattr(value, "name", value) for value in given))]
        self._shared: tuple[int, ...] = ()
        self._rows: Any = None  # of the jobs, under `each`
        if each is None:
            self.graph, self._shared = adapt_with_shared(
                jobs, columns, named["shared"], bool(bipartite), drop_zeros, reserved
            )
        elif named["shared"] is not None:
            raise OptionError(
                "each cannot be combined with shared; give each wish a row of its own"
            )
        else:
            self.graph, self._rows = adapt_wishes(jobs, columns, each, reserved)
        self.conditions = self._conditions()
        self._reserved = reserved

    def refuse_unread(self) -> None:
        """Stop at a column of the jobs that asks for a condition which was not given."""
        if self.graph.refuse_unread:
            exempt = [rule.vertex for rule in self.conditions.values.get("exempt", Rules([])).named]
            given = {*self.conditions.values, *["previous"] * self._has_plan}
            self.graph.refuse_unread(given, self._reserved, exempt)

    def request(self, bipartite: bool) -> Request:
        index = index_of(self._original) if self._rows is None else None
        source = getattr(self._original, "path", None)
        request = replace(self._jobs(bipartite), index=index, source=source)
        return with_earlier_plan(request, self._named["previous"]) if self._has_plan else request

    def _jobs(self, bipartite: bool) -> Request:
        graph, given, job = self.graph, self.conditions, self._named["job"]
        if self._is_mirrored:
            if job is not None:
                raise OptionError("mirrored cannot be combined with job, which joins rows already")
            return Request.mirrored(graph.pairs("mirrored=True"), bipartite, given)
        if job is None:
            return Request(lambda: [graph.jobs], bipartite, given)
        rows = graph.jobs.as_jobs()
        if not _is_name(job) or job not in graph.names:
            return Request.pooled(rows, as_column(self._column("job"), "job"), bipartite, given)
        # The column was read as resources, as `read_edges` does with one of only two.
        spaces = rows.name_spaces()
        is_name = spaces == list(graph.names).index(job)
        others = Jobs(rows.resources, rows.offsets, spaces).only(~is_name)
        return Request.pooled(others, rows.resources[is_name].tolist(), bipartite, given)

    def _conditions(self) -> Conditions:
        original = self._original
        find_vertex: Callable[[Any], Hashable] = lambda vertex: vertex  # noqa: E731
        given = Conditions(
            columns=self.graph.names, has_decimal_commas=self.graph.has_decimal_commas
        )
        if hasattr(original, "vs") and hasattr(original, "es"):
            find_vertex = igraph_finder(original)
            given = replace(given, is_idle=range(original.vcount()).__contains__)
        elif hasattr(original, "adj"):
            given = replace(given, is_idle=original.has_node)
        titles = {
            name: getattr(self._named[name], "name", self._named[name]) for name in self._per_job
        }
        given = replace(given, titles={name: t for name, t in titles.items() if isinstance(t, str)})
        values: dict[str, Any] = dict.fromkeys(self._per_job) | (
            {"shared": self._shared} if self._shared else {}
        )
        # The slots come first, since the others may name them.
        for name in sorted(CONDITIONS, key=lambda name: name != "slots"):
            if (value := _read(name, self._named[name], given)) is None:
                continue
            if isinstance(value, Rules):
                rules = [rule._replace(vertex=find_vertex(rule.vertex)) for rule in value.named]
                value = value._replace(named=rules)
            values[name] = value
            given = given.with_values(slots=value) if name == "slots" else given
        columns = {name: self._column(name) for name in self._per_job}
        given = given.with_values(**values).with_columns(columns, len(self.graph))
        return given.with_preferences(self.graph.preferences)

    def _column(self, name: str) -> Any:
        values = aligned(self._named[name], index_of(self._original), name)
        if _is_name(values):
            values = self.graph.column(values, name)
        elif self._rows is not None:
            values = of_wishes(values, self._rows, name)
        if isinstance(values, list | tuple):
            return [v if type(v) in (int, float, str) else unwrapped(v, name) for v in values]
        return values


def _is_name(value: Any) -> bool:
    return isinstance(value, str | int | np.integer)


def _read(name: str, argument: Any, given: Conditions) -> Any:
    """A condition's value, or None if it asks for nothing or has a value for each job."""
    form = CONDITIONS[name].form
    if argument is None or isinstance(form, PerJob | Columns):
        return None
    if isinstance(form, Switch):
        return bool(argument) or None
    if isinstance(form, Names):
        return names_of(argument, name, name)
    is_mapping = hasattr(argument, "items")
    argument = argument if is_mapping else unwrapped(argument, name)
    # No dict, since two tensors that were different keys may be one vertex.
    items = (
        [(unwrapped(k, name), unwrapped(v, name)) for k, v in argument.items()]
        if is_mapping
        else []
    )
    match form:
        case Number():
            return None if argument == form.blank else whole(argument, name, form.least)
        case Cost():
            return cost(argument, name)
        case VertexNumbers() if not is_mapping:
            usual = whole(argument, name, form.least)
            return None if usual == form.usual else Rules([], usual)
        case VertexNumbers():
            places = ((vertex, value, f"{name}[{vertex!r}]") for vertex, value in items)
            rules = [Rule(v, whole(value, place, form.least), place) for v, value, place in places]
            return Rules(rules, form.usual) if rules else None
        case Pools():
            return _pools(name, items, is_mapping)
        case Vertices(may_be_all=True) if isinstance(argument, bool | np.bool_):
            return Rules([], 1) if argument else None
        case Vertices():
            if isinstance(argument, str | bytes) or not isinstance(argument, Iterable):
                raise TypeError(f"{name} must be a collection of vertices, like [{argument!r}]")
            rules = [Rule(unwrapped(vertex, name), 1, name) for vertex in argument]
        case VertexRounds():
            if not is_mapping:
                raise TypeError(
                    f"{name} must map each vertex to its rounds, like {{'ann': [0, 3]}}"
                )
            rules = rounds_of_vertices(name, items, given)
    return Rules(rules) if rules else None


def rounds_of_vertices(
    name: str, items: list[tuple[Hashable, Any]], given: Conditions
) -> list[Rule]:
    rules, faults, slots = [], [], given.slots
    for vertex, rounds in items:
        place = f"{name}[{vertex!r}]"
        is_one = isinstance(rounds, str) or not isinstance(rounds, Iterable)
        listed = [rounds] if is_one else [unwrapped(each, name) for each in rounds]
        rules += [] if listed else [Rule(vertex, MOST_RUNS, place)]
        for each in listed:
            found = slots.covered(each, overlapping=name != "available") if slots.names else None
            is_unknown = found is None and "slots" in given.values
            if is_unknown and not (given.takes_numbers and isinstance(each, int | np.integer)):
                faults.append(f"{place}: {slots.why_unknown(each)}")
                continue
            found = [whole(each, f"a round in {place}", 0)] if found is None else found
            rules += [Rule(vertex, number, place) for number in found or [MOST_RUNS]]
    refuse_all(faults)
    return rules


def _pools(name: str, items: list[tuple[Hashable, Any]], is_mapping: bool) -> Rules | None:
    rules, members = list[Rule](), list[Hashable]()
    for pool, own in items if is_mapping else [(None, "")]:
        if isinstance(own, str | bytes) or not isinstance(own, Iterable):
            raise TypeError(f"{name} must map each pool to its members, like {{'lab': ['A', 'B']}}")
        # A set's order differs from run to run.
        listed = Labels.of(sorted(own, key=repr) if isinstance(own, Set) else own, name).tolist()
        if not listed:
            raise OptionError(f"{name}[{pool!r}] must have at least one member")
        rules += [Rule(pool, len(members) + at, name) for at in range(len(listed))]
        members += listed
    return Rules(rules, members=members) if rules else None
