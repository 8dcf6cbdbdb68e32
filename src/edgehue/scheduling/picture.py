"""Draws a plan as a timetable: a row for each vertex, and in each cell the job's other vertices."""

from __future__ import annotations

import functools
import heapq
import importlib.util
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from edgehue.algorithms.search.model import cell_keys
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct
from edgehue.scheduling.problem import Problem
from edgehue.scheduling.timetable import Timetable

if TYPE_CHECKING:
    from edgehue.scheduling.lettering import Lettering

MOST_ROWS = 40
MOST_BARS = 200_000
LONGEST_NAME = 18
WIDEST_INCHES, ROW_INCHES, INCH = 14.0, 0.32, 72
# Type sizes and distances, in points.
CELL_SIZES, ROW_SIZE, MARGIN, LEADING = (8, 7, 6), 9, 3, 1.2
AWAY: dict[str, Any] = {
    "facecolor": "#f1f3f5",
    "edgecolor": "#adb5bd",
    "hatch": "////",
    "linewidth": 0,
}
PINNED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#212529", "linewidth": 1.6}


@dataclass(frozen=True)
class Chart:
    """The part of a plan that is drawn. A *bar* is one job's run, seen from one of its vertices."""

    names: list[str]  # of the partners
    rows: list[str]  # their headings
    vertex_count: int
    bars: Integers  # rows of (row, round, partner's place in `names`, whether it is pinned)
    away: Integers  # rows of (row, round)
    ends: Integers | None = None  # of the bars, if jobs have lengths

    @classmethod
    def of(cls, table: Timetable) -> Chart:
        problem, (jobs, rounds) = table.problem, table.runs.T
        model, base = problem.model, problem.jobs
        vertices, runs = table.by_resource
        is_shown = ~model.is_pool[vertices] & (vertices < base.resource_count)
        vertices, runs = vertices[is_shown], runs[is_shown]
        sizes = np.bincount(vertices, minlength=model.resource_count)
        loads = np.maximum(model.work, sizes)[: base.resource_count]
        busiest = np.argsort(-loads, kind="stable")
        busiest = busiest[~model.is_pool[busiest]][:MOST_ROWS]
        shown = busiest[: max(1, int((np.cumsum(sizes[busiest]) <= MOST_BARS).sum()))]
        spaces = np.zeros(model.resource_count, int) if problem.spaces is None else problem.spaces
        keys = [
            (space, isinstance(label, int), label if isinstance(label, int) else str(label))
            for space, label in zip(spaces[shown], problem.labels[shown].tolist(), strict=True)
        ]
        shown = shown[sorted(range(len(shown)), key=keys.__getitem__)]
        rows = [_short(str(label)) for label in problem.labels[shown].tolist()]
        if problem.spaces is not None and len(set(rows)) < len(rows):
            kinds = ["from", "to"] if spaces.max() < 2 else problem.given.columns
            rows = [f"{kinds[space]} {row}" for space, row in zip(spaces[shown], rows, strict=True)]
        places = np.full(model.resource_count, len(shown))
        places[shown] = np.arange(len(shown))
        is_shown = places[vertices] < len(shown)
        vertices, runs = vertices[is_shown], runs[is_shown]
        ends, names = cell_keys(jobs[runs], vertices), dict[str, int]()
        partners = [
            names.setdefault(_partners(problem, *divmod(end, 2**32)), len(names))
            for end in distinct(ends).tolist()
        ]
        named = np.array(partners, np.int64)[np.searchsorted(distinct(ends), ends)]
        is_pinned = runs < 0 if model.pinned is None else model.pinned[jobs[runs]] >= 0
        bars = np.stack([places[vertices], rounds[runs], named, is_pinned], axis=1)
        away = np.stack([places[model.absences[:, 0]], model.absences[:, 1]], axis=1)
        away = away[away[:, 0] < len(shown)]
        count = int((~model.is_pool)[: base.resource_count].sum())
        return cls(
            list(names),
            rows,
            count,
            bars,
            away,
            None if model.lengths is None else table.run_ends[runs],
        )


def _partners(problem: Problem, job: int, vertex: int) -> str:
    """A job as one of its vertices sees it: by the others, or by itself if there are none."""
    needs = problem.jobs.needs(job)
    others = needs[needs != vertex] if len(needs) > 1 else needs
    names = [str(label) for label in problem.labels[others[:3]].tolist()]
    return _short(", ".join(names) if len(others) < 4 else f"{names[0]} +{len(others) - 1:,}")


def draw(chart: Chart, durations: Integers, title: str) -> Any:
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError("a plot needs Matplotlib: pip install 'edgehue[plot]'")
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

    from edgehue.scheduling.lettering import Lettering

    rows, rounds, partners, is_pinned = chart.bars.T
    lettering = Lettering([*chart.names, *chart.rows, title])
    names, headings = (list(map(lettering.spelled, texts)) for texts in (chart.names, chart.rows))
    longest = max(map(lettering.width, names), default=0)
    cell_inches = max(0.4, (CELL_SIZES[0] * longest + 4 * MARGIN) / INCH)
    is_timed = chart.ends is not None or bool((durations != 1).any())
    inches = min(WIDEST_INCHES, max(5.0, cell_inches * len(durations) * (1 + is_timed)))
    ends = rounds + 1 if chart.ends is None else chart.ends
    tops, heights = _lanes(rows, rounds, ends)
    row_inches = ROW_INCHES if heights.min(initial=1) == 1 else 1.5 * ROW_INCHES
    heading_inches = ROW_SIZE * max(map(lettering.width, headings), default=0) / INCH
    size = (inches + 0.6 + heading_inches, 1.8 + row_inches * len(chart.rows))
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    axes = figure.subplots()
    # A round of length 1 is centered on its number, and longer ones lie along the time.
    times = np.append(0, np.cumsum(durations)) if chart.ends is None else None

    def edge(rounds: Any) -> Any:
        return rounds if times is None else times[rounds] - (0 if is_timed else 0.5)

    boxes = _boxes(edge(rounds), edge(ends), tops, heights)
    span = edge(np.array([0, len(durations)]))
    inks = np.array(colormaps["tab20"].colors)  # type: ignore[attr-defined]
    inks = 0.45 + 0.55 * np.concatenate([inks[::2], inks[1::2]])
    gap = 0.8 if len(durations) <= 100 or len(rows) <= 2000 else 0
    fills = inks[partners % len(inks)]
    axes.add_collection(
        PolyCollection(list(boxes), facecolor=fills, edgecolor="white", linewidth=gap)
    )
    absentees, absences = chart.away[chart.away[:, 1] < len(durations)].T
    absent = _boxes(edge(absences), edge(absences + 1), absentees - 0.5, np.ones(len(absences)))
    for label, marked, style in ("away", absent, AWAY), ("pinned", boxes[is_pinned > 0], PINNED):
        if len(marked):
            axes.add_collection(PolyCollection(list(marked), **style))
            axes.fill([], [], label=label, **style)
    widths = (edge(ends) - edge(rounds)) * (inches / max(1, span[1] - span[0]))
    rooms = INCH * np.stack([widths, heights * row_inches], axis=1) - (MARGIN, 0)
    notes = lettering.notes
    if blank := _name_bars(axes, lettering, [names[at] for at in partners], boxes, rooms):
        notes.append(
            f"{blank:,} of {len(boxes):,} cells are too small for their names. "
            "The schedule itself has every job."
        )
    _frame(axes, chart, span, is_timed, [textwrap.fill(note, int(13 * inches)) for note in notes])
    axes.set_yticks(range(len(headings)), headings, size=ROW_SIZE, **lettering.style)
    wrapped = textwrap.fill(lettering.spelled(title), int(11 * inches))
    axes.set_title(wrapped, loc="left", size=11, **lettering.style)
    return figure


def _name_bars(axes: Any, lettering: Lettering, names: list[str], boxes: Any, rooms: Any) -> int:
    """Write each name that fits its room, a width and a height in points. Count the others."""

    @functools.cache
    def fitted(name: str, width: float, height: float) -> tuple[str, int] | None:
        """In the largest type: on one line, or else on two that part at a space or a hyphen."""
        cuts = [at + 1 for at, letter in enumerate(name[:-1]) if letter in " -"]
        halves = [[name[:cut].rstrip(), name[cut:]] for cut in cuts]
        for size in CELL_SIZES:
            for lines in [name], *halves:
                across = size * max(map(lettering.width, lines))
                if across <= width and size * LEADING * len(lines) <= height:
                    return "\n".join(lines), size
        return None

    blank = 0
    for name, (x, y), room in zip(names, boxes.mean(axis=1).tolist(), rooms.tolist(), strict=True):
        if found := fitted(name, *room):
            axes.text(x, y, found[0], ha="center", va="center", size=found[1], **lettering.style)
        blank += not found
    return blank


def _frame(axes: Any, chart: Chart, edges: Any, is_timed: bool, notes: list[str]) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.set_xlim(edges[0], max(edges[-1], edges[0] + 1))
    axes.set_ylim(max(len(chart.rows), 1) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(10 if is_timed else 25, integer=True, min_n_ticks=1))
    caption = f"{'Time' if is_timed else 'Round'} (a cell shows the job's other vertices)"
    axes.set_xlabel("\n".join([caption, *notes]))
    if len(chart.rows) < chart.vertex_count:
        axes.set_ylabel(f"The busiest {len(chart.rows)} of {chart.vertex_count:,} vertices")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.figure.legend(loc="outside lower right", ncols=2, frameon=False, fontsize=9)


def _lanes(rows: Integers, rounds: Integers, ends: Integers) -> tuple[Any, Any]:
    """The top and the height of each bar. Those that overlap in a row divide it."""
    lanes, clusters = np.zeros((2, len(rows)), np.int64)
    busy, free, cluster = list[tuple[tuple[int, int], int]](), list[int](), 0
    for bar in np.lexsort([rounds, rows]).tolist():
        while busy and busy[0][0] <= (rows[bar], rounds[bar]):
            heapq.heappush(free, heapq.heappop(busy)[1])
        free, cluster = (free, cluster) if busy else ([], cluster + 1)
        lanes[bar], clusters[bar] = heapq.heappop(free) if free else len(busy), cluster
        heapq.heappush(busy, ((rows[bar], ends[bar]), lanes[bar]))
    counts = np.zeros(cluster + 1, np.int64)
    np.maximum.at(counts, clusters, lanes + 1)
    return rows - 0.5 + lanes / counts[clusters], 1 / counts[clusters]


def _boxes(lefts: Any, rights: Any, tops: Any, heights: Any) -> Any:
    xs = np.stack([lefts, rights, rights, lefts], axis=1)
    ys = np.stack([tops, tops, tops + heights, tops + heights], axis=1)
    return np.stack([xs, ys], axis=2)


def _short(name: str) -> str:
    """Long names often differ only at their ends, as in a team's letter, so the middle goes."""
    kept = LONGEST_NAME // 3
    is_short = len(name) <= LONGEST_NAME
    return name if is_short else f"{name[: LONGEST_NAME - kept - 1]}…{name[-kept:]}"
