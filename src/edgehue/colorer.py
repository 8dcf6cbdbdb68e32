"""The online interface: edges in, colors out, at once and for good."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Self, Unpack

import numpy as np

from edgehue.adapters import adapt
from edgehue.adapters.alignment import aligned, index_of
from edgehue.errors import BudgetError, InputError, OptionError
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.free_colors import MOST_COLORS
from edgehue.run.base import Colors
from edgehue.run.checkpoint import Checkpoint
from edgehue.run.online import OnlineRun, restore, start_online
from edgehue.run.options import LAST_TIME, ColorOptions, Options, whole_number
from edgehue.run.rounds import as_rounds
from edgehue.stats import Stats

_PLAIN = frozenset((int, str))
_ROWS = list, tuple


class Colorer:
    """Gives each edge a color as it arrives, different from all others at its two vertices.

    >>> colorer = Colorer("auto", memory="64MB")
    >>> colorer.color("alice", "bob")
    0
    >>> colorer.color_many(["bob", "carol"], ["carol", "dave"])
    array([1, 0])

    The colors are the same however the edges are cut into calls. Vertices are integers, strings or
    any other hashable. Threads may share a colorer, and take turns.

    Args:
        algorithm: An online algorithm's name; `edgehue algorithms` lists them.
        memory: The most bytes of state, as a number or a size such as "64MB". Only `auto`,
            `lanes`, `chunks` and `blocks` can keep to one. Without it, `auto` allows itself 256 MiB
            and 32 bytes for each vertex.
        max_degree: Δ, the most edges at one vertex, if known. It saves colors.
        vertices: The number of vertices, if known. With Δ, it lets `auto` stay near Δ colors in any
            order. The paper's constants depend on it.
        bipartite: Whether the first and second vertices of edges are separate name spaces.
        seed: An integer, or "random" for a secret one. It is 0 by default, and "random" with
            secure permutations. For deterministic algorithms it is the advice.
        constants: "practical", or "paper" for those that the theorems cover.
        failure_probability: The δ in the paper's constants, 0.01 by default.
        permutations: "fast", "secure" (for streams that may react to the colors), "thorp", or
            "thorp:ROUNDS:INDEPENDENCE".
        contract: Treat this many vertices as one, for less memory and more colors.
        split: Whether to split the graph into bipartite parts, each with its own palette.
        strict: Raise `SpillError` where an edge would be counted in `stats.spilled`.
        capacity: The most jobs in one round. This and the next are for `auto`, `greedy` and
            `ordered`.
        exempt: Vertices that any number of jobs may share. With `bipartite`, `("source", label)`
            or `(position, label)` names the vertex of one column alone.

    Raises:
        OptionError: An option is impossible, or the algorithm cannot answer at once.
        TypeError: An option is unknown, or has the wrong type.
    """

    def __init__(
        self,
        algorithm: str = "auto",
        **options: Unpack[ColorOptions],
    ) -> None:
        self._take(start_online(Options.resolve(algorithm, options)))

    def _take(self, run: OnlineRun) -> None:
        """A run that the command saved has joined spellings, and must go on doing so."""
        self._run, self._color = run, run.engine.color
        self._normal: Callable[[Any], Any] = lambda jobs: jobs
        if run.spellings.startswith("joined"):
            from edgehue.tables.spellings import normalizer

            self._normal = normal = normalizer(run.spellings)
            self._color = lambda u, v: run.engine.color(*normal(_pairs([u], [v])).tolist()[0])

    def color(self, u: Hashable, v: Hashable) -> int:
        """The color of one more edge. To a vertex-arrival algorithm this is a whole star at `u`.

        Raises:
            InputError: A vertex is missing, as None and NaN are.
            BudgetError: `memory` cannot hold another vertex.
            SpillError: Under `strict`, the edge passed `max_degree` or found no color.
        """
        try:  # `color_one`, spelled out, since a call would slow every edge.
            return self._color(u, v)
        except BudgetError:
            raise self._run.budget_error(self._run.engine.vertices + 2) from None
        except KeyboardInterrupt as error:
            self._run.engine.attach(error)
            raise

    def color_many(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], *, times: Any = None
    ) -> Colors:
        """The colors of the edges `sources[i]`, `targets[i]`, as an int64 array.

        With `times`, it is as if `advance(times[i])` came before each edge. To a vertex-arrival
        algorithm, each run of equal sources is a whole star. If the batch fails midway, the edges
        before the failure stay colored, and the exception's `colors` attribute has their colors.

        Raises:
            InputError: A vertex or a time is missing. Nothing has changed.
            ArrivalError, BudgetError, SpillError: As for `color` and `color_star`.
        """
        return self._colors(_pairs(sources, targets), aligned(times, index_of(sources), "times"))

    def color_job(
        self, resources: Iterable[Hashable], shared: Iterable[Hashable] | None = None
    ) -> int:
        """The color of a job that needs all these resources at once, be they any number.

        A resource that is named twice counts once. With `bipartite`, each position is a name space.
        Those in `shared` it only reads: readers may share a round, and a writer with nobody.

        Raises:
            OptionError: The algorithm takes only pairs. `auto`, `greedy` and `ordered` take any.
            InputError, BudgetError, SpillError: As for `color`.
        """
        run = self._run
        if isinstance(resources, _ROWS) and (shared is None or isinstance(shared, _ROWS)):
            row = resources if shared is None else (*resources, *shared)
            if _PLAIN.issuperset(map(type, row)) and "" not in row and run.spellings == "exact":
                if len(row) == len(resources):
                    return run.color_job(row)
                run.options.require_shared()
                return run.color_job(row, None, tuple(range(len(resources), len(row))))
        if getattr(resources, "ndim", 1) != 1:
            raise TypeError("color_job takes one job's resources; pass rows to color_jobs")
        is_read = shared is not None and not (isinstance(shared, _ROWS) and not shared)
        return int(self.color_jobs([resources], [shared] if is_read else None)[0])

    def color_jobs(self, jobs: Any, shared: Any = None, *, times: Any = None) -> Colors:
        """`color_job` for each row of an array, a table, a sparse matrix or a list of rows.

        Rows may differ in length, and `shared` has a row for each. `times` and failures are as for
        `color_many`.
        """
        graph = adapt(jobs, "all", self._run.options.bipartite)
        times = aligned(times, index_of(jobs), "times")
        if shared is not None:
            self._run.options.require_shared()
            if isinstance(shared, str):
                raise TypeError("shared must have a row for each job, such as frame[['reads']]")
            reads = adapt(aligned(shared, index_of(jobs), "shared"), "all").jobs.as_jobs()
            if len(reads) != len(graph):
                raise InputError(
                    f"shared has {len(reads):,} rows, but there are {len(graph):,} jobs"
                )
            return self._colors(Jobs.of_columns([graph.jobs.as_jobs(), reads]), times, (1,))
        if self._run.options.bipartite and str in map(type, graph.names):
            before, names = self._run.columns, [*map(str, graph.names)]
            if any(old != new for old, new in zip(before, names, strict=False)):
                raise InputError(
                    f"the columns {names!r} came in the place of {before!r}, but with bipartite "
                    "each position is a name space; keep them in one order"
                )
            self._run.columns = max(before, names, key=len)
        return self._colors(graph.jobs, times)

    def _colors(self, jobs: AnyJobs, times: Any, shared: tuple[int, ...] = ()) -> Colors:
        rounds = None if times is None else as_rounds(times, "times", len(jobs))
        return self._run.color(self._normal(jobs), rounds, shared)

    def color_star(self, center: Hashable, neighbors: Iterable[Hashable]) -> Colors:
        """The colors of the edges from a vertex that arrives to each of its `neighbors`, as int64.

        Raises:
            ArrivalError: A vertex-arrival algorithm has had a star at `center` before.
        """
        source = Labels.of([center], "center")
        targets = Labels.of(neighbors, "neighbors")
        return self._colors(Pairs(source[np.zeros(len(targets), np.intp)], targets), None)

    def advance(self, round: int) -> None:
        """Close the rounds below this one, so that no job gets them. An earlier one does nothing.

        Their state is freed in time, and so is each vertex that has no later round.

        Raises:
            OptionError: The algorithm has no clock. `auto`, `greedy` and `ordered` have.
        """
        self._run.options.require_jobs("keep a clock")
        round = whole_number("round", round, 0, LAST_TIME)
        with self._run.engine:
            self._run.engine.advance(round)

    @property
    def now(self) -> int:
        """The first round that is not closed."""
        return self._run.engine.clock.now

    def colors_since(self, edges: int) -> Colors:
        """The colors of the edges after the first `edges`, which must all be of the latest call.

        After a KeyboardInterrupt at any moment, this tells what the interrupted call had done:
        pass the `stats.edges` from before it. The array is the one that the call would return.

        Raises:
            OptionError: Some of those edges came in an earlier call, whose colors are not kept.
        """
        engine = self._run.engine
        with engine:
            colors: Colors = engine.latest_colors()
            first = engine.edges - len(colors)
            return colors[whole_number("edges", edges, first, engine.edges) - first :]

    def reserve(self, u: Hashable, v: Hashable, color: int) -> None:
        """Add an edge that already has a color. Only `greedy` can.

        Raises:
            InputError: The color is in use at `u` or `v`, or its round is closed or full.
                Nothing has changed.
        """
        self._pin([u], [v], [_integer(color)], free=False)

    def reserve_many(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], colors: Any
    ) -> None:
        """`reserve` for each edge in turn. If one is refused, nothing has changed."""
        self._pin(sources, targets, colors, free=False)

    def release(self, u: Hashable, v: Hashable, color: int) -> None:
        """Remove an edge, so that its color can be given again. Only `greedy` can.

        No edges are stored, so it is the caller's duty that this edge really has this color.
        Releasing a color that two other edges hold at `u` and at `v` leads to conflicts.
        Releasing a closed round does nothing.

        Raises:
            InputError: The color is not in use at both `u` and `v`. Nothing has changed.
        """
        self._pin([u], [v], [_integer(color)], free=True)

    def release_many(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], colors: Any
    ) -> None:
        """`release` for each edge in turn. If one is refused, nothing has changed."""
        self._pin(sources, targets, colors, free=True)

    def _pin(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], colors: Any, free: bool
    ) -> None:
        run = self._run
        if run.entry.name != "greedy" or not run.options.takes_jobs:
            raise OptionError("only greedy, without contract or split, can reserve and release")
        pairs, last = self._normal(_pairs(sources, targets)), self.now + MOST_COLORS // 2 - 1
        colors = aligned(colors, index_of(sources), "colors")
        run.pin(pairs, as_rounds(colors, "colors", len(pairs), last), free)

    @property
    def stats(self) -> Stats:
        """A snapshot of the figures so far."""
        return self._run.stats

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, atomically and for its owner's eyes only.

        Raises:
            CheckpointError: A vertex is neither an integer nor a string.
            OSError: The file cannot be written. An older one is left as it was.
        """
        with self._run.checkpoint() as checkpoint:
            checkpoint.write(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The colorer in a checkpoint. It goes on exactly as the saved one would have.

        Raises:
            CheckpointError: The file is truncated, altered, or from a newer edgehue.
            OSError: The file cannot be read.
        """
        colorer = cls.__new__(cls)
        colorer._take(restore(Checkpoint.read(path)))
        return colorer

    def __getstate__(self) -> bytes:
        return self._run.as_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._take(restore(Checkpoint.parse(state)))

    def __repr__(self) -> str:
        engine = self._run.engine
        return f"<Colorer {self._run.entry.name}: {engine.edges:,} edges, {engine.colors:,} colors>"


def _pairs(sources: Iterable[Hashable], targets: Iterable[Hashable]) -> Pairs:
    targets = aligned(targets, index_of(sources), "targets")
    pairs = Pairs(Labels.of(sources, "sources"), Labels.of(targets, "targets"))
    if len(pairs.sources) != len(pairs.targets):
        raise ValueError(
            f"sources and targets must be equally long, but have {len(pairs.sources):,} "
            f"and {len(pairs.targets):,} vertices"
        )
    return pairs


def _integer(color: int) -> int:
    if isinstance(color, bool) or not isinstance(color, numbers.Integral):
        raise TypeError(f"a color is an integer, not {color!r}")
    return int(color)
