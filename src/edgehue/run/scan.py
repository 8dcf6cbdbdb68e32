"""What `max_degree="scan"` learns before the first edge is colored for good."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from edgehue.algorithms.edges.lane_shape import GROUP, LaneShape
from edgehue.errors import BudgetError
from edgehue.labels import HasJobs
from edgehue.run.census import census_of
from edgehue.run.online import OnlineRun
from edgehue.run.options import Options

Read: TypeAlias = Callable[[], Iterable[HasJobs]]

# Another pass is not worth a smaller share of the colors than this.
LEAST_GAIN = 0.01
# In units of √Δ: the lanes worth having where the budget allows, the slack that a regular graph
# needs with them, and the least slack for any graph.
AMPLE_LANES, TIGHT_SLACK, LEAST_SLACK = 3.5, 2.8, 1


def scanned(options: Options, read: Read) -> Options:
    """The options with the stream's counts. For `auto`, trials also choose what will run.

    The counting pass tries first-fit. Only if lanes could beat it do they get up to three more.
    So the result is known beforehand, and is never worse than first-fit's.
    """
    if options.algorithm == "auto" and options.contract == 1:
        trial = replace(options, scans=False, strict=False, choice="first-fit")
        try:
            run = _tried(trial, read, math.inf)
        except BudgetError:
            pass  # The run itself will fail too, and say where.
        else:
            stats, degrees = run.stats, run.engine.all_degrees()
            has_bursts = run.engine.kernel.has_bursts  # type: ignore[attr-defined]
            del run
            options = replace(
                options.after_scan(stats.vertices, stats.max_degree), choice="first-fit"
            )
            fewest = stats.colors
            for shape in _shapes(degrees, options.memory or 0, has_bursts):
                if shape.colors < (1 - LEAST_GAIN) * fewest:
                    trial = replace(options, choice=shape)
                    if (colors := _tried(trial, read, fewest).stats.colors) < fewest:
                        options, fewest = trial, colors
            return options
    census = census_of(read(), options.bipartite)
    return options.after_scan(census.vertices, census.max_degree)


def _tried(options: Options, read: Read, most_colors: float) -> OnlineRun:
    """A run over the stream, which stops once it has so many colors."""
    run = OnlineRun(options)
    for batch in read():
        run.color(batch.jobs)
        if run.engine.colors >= most_colors:
            break
    return run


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
