"""What `max_degree="scan"` learns before the first edge is colored for good."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from edgehue.algorithms.edges.handover import bits_size, holds_bits
from edgehue.algorithms.edges.lane_shape import GROUP, LaneShape
from edgehue.algorithms.edges.random_fit import palette_for
from edgehue.errors import BudgetError
from edgehue.labels import HasJobs, Labels, Pairs, ends_of
from edgehue.labels.vertex_table import VertexTable
from edgehue.run.assembly import settings_of
from edgehue.run.census import census_of
from edgehue.run.online import start_online
from edgehue.run.options import Options

Read: TypeAlias = Callable[[], Iterable[HasJobs]]

# Another pass is not worth a smaller share of the colors than this.
LEAST_GAIN = 0.01
# Lanes that were not tried must plan for this share fewer colors than first-fit took.
UNTRIED_GAIN = 0.05
# In units of √Δ: the lanes worth having where the budget allows, the slack that a regular graph
# needs with them, and the least slack for any graph.
AMPLE_LANES, TIGHT_SLACK, LEAST_SLACK = 3.5, 2.8, 1


class _Candidate(NamedTuple):
    choice: LaneShape | str
    colors: int  # as planned
    size: int


def scanned(options: Options, read: Read) -> Options:
    """The options with the stream's counts. For `auto`, trials also choose what will run.

    The counting pass tries first-fit. Only if something could beat it is there a second pass.
    """
    if options.algorithm == "auto" and options.contract == 1:
        run = start_online(replace(options, scans=False, strict=False, choice="first-fit"))
        # Only first-fit takes larger jobs, or conditions.
        has_choice = not (options.capacity or options.exempt or options.shared)
        try:
            for batch in read():
                run.color(jobs := batch.jobs)
                has_choice &= (
                    isinstance(jobs, Pairs) or jobs.as_pairs(options.bipartite) is not None
                )
        except BudgetError:
            del run  # The run itself will fail too, and say where.
        else:
            stats, kernel = run.stats, run.engine.kernel
            options = options.after_scan(stats.vertices, stats.max_degree)
            candidates = [
                candidate
                for candidate in _candidates(options, run.engine.all_degrees(), kernel)
                if has_choice and candidate.colors < (1 - LEAST_GAIN) * stats.colors
            ]
            del run, kernel
            return replace(options, choice=_best(options, read, candidates, stats.colors))
    census = census_of(read(), options.bipartite)
    return options.after_scan(census.vertices, census.max_degree)


def _best(options: Options, read: Read, candidates: list[_Candidate], first_fit: int) -> object:
    """Try as many side by side as the budget holds. The others are judged by their plans."""
    results: dict[object, int] = {"first-fit": first_fit}
    room, runs = options.memory or 0, {}
    for choice, colors, size in candidates:
        if size <= room:
            room -= size
            runs[choice] = start_online(
                replace(options, choice=choice, bipartite=False, strict=False)
            )
        elif choice != "random" and colors < (1 - UNTRIED_GAIN) * first_fit:
            results[choice] = colors
    table = VertexTable(options.bipartite)
    for batch in read() if runs else ():
        ends = table.number(*ends_of(batch.jobs, "a trial", options.bipartite))
        for run in runs.values():
            run.color(Pairs(*map(Labels.of, ends.T)))
        if not (runs := {key: run for key, run in runs.items() if run.engine.colors < first_fit}):
            break
    results = {choice: run.engine.colors for choice, run in runs.items()} | results
    return min(results, key=results.__getitem__)


def _candidates(options: Options, degrees: Any, auto: Any) -> Iterator[_Candidate]:
    """The most daring first."""
    settings, vertices = settings_of(options), len(degrees)
    for shape in _shapes(degrees, options.memory or 0, auto.order.has_bursts):
        yield _Candidate(shape, shape.colors, shape.size(vertices))
    if holds_bits(settings, vertices, (colors := palette_for(settings.degree)) + 1):
        yield _Candidate("random", colors, bits_size(settings, vertices, colors + colors // 4))


def _shapes(degrees: Any, budget: int, has_bursts: bool) -> Iterator[LaneShape]:
    """A daring palette, a safe one, and wide counters if pairs repeat often."""
    degree = int(degrees.max(initial=0))
    safe = LaneShape.within(degree, len(degrees), budget) if degree else None
    if safe is None:
        return
    if has_bursts:
        safe = safe.for_bursts(degree)
        yield from (safe, safe.with_palette(safe.palette + degree // 4))
        return
    root = math.sqrt(degree)
    # An edge can leave its skip to the end with the lower degree, so their lag counts as slack.
    weights = degrees.astype(np.float64)
    lag = degree - float(weights @ weights / weights.sum())
    ample = replace(safe, groups=max(safe.groups, math.ceil(AMPLE_LANES * root / GROUP)))
    ample = ample.fitted(len(degrees), budget).with_palette(safe.palette)
    if safe.sharing == 1:
        yield ample.with_palette(degree + max(LEAST_SLACK * root, TIGHT_SLACK * root - lag))
    yield ample
    if safe.is_crowded(degree, len(degrees)):
        yield safe.for_bursts(degree)
