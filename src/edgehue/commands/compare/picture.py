"""Draws colors against memory, one panel to a graph."""

from __future__ import annotations

import importlib.util
import itertools
import textwrap
from dataclasses import dataclass
from pathlib import PurePath
from typing import IO, Any

from edgehue.algorithms.catalog import CATALOG
from edgehue.commands.compare.comparison import Graph, Result
from edgehue.errors import OptionError

FORMATS = ("png", "svg", "pdf")
# Runs with more colors than this many Δ are drawn as arrows on the top edge.
HIGHEST_RATIO = 8
TITLE_LETTERS = 64
MARKERS = {"edges": "o", "vertices": "*", "deferred": "D", "offline": "s"}
ARRIVALS = {
    "edges": "answers each edge at once",
    "vertices": "answers a vertex's edges together",
    "deferred": "answers late",
    "offline": "needs the whole graph",
}
# The algorithms take these in the catalog's order, so each looks the same in every picture.
INKS = "0b62d6 222222 8c6d31 d9480f 862e9c 0c8599 6b7280 2b8a3e 5c940d 087f5b c2255c e67700 364fc7"
GUIDE_LINE = {"color": "#9aa0a6", "linestyle": "--", "linewidth": 1, "zorder": 0}
GUIDE_TEXT = {"color": "#6b7075", "size": 9, "textcoords": "offset points"}

Point = tuple[float, float]


@dataclass(frozen=True)
class Panel:
    title: str
    graph: Graph
    runs: list[Result]


def picture_format(path: str) -> str:
    """The format that `path` asks for, if it can be drawn."""
    kind = PurePath(path).suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise OptionError(f"cannot draw {path}: end its name in .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError("--plot needs Matplotlib: pip install 'edgehue[plot]'")
    return kind


def draw(panels: list[Panel], file: IO[bytes], kind: str) -> None:
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    figure = Figure(figsize=(2.5 + 5.25 * len(panels), 6), dpi=130, layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    runs = [run for panel in panels for run in panel.runs if not run.stand_in]
    top = min(HIGHEST_RATIO, max([2.0, *(run.ratio for run in runs)])) * 1.15
    for axes, panel in zip(all_axes, panels, strict=True):
        _frame(axes, panel, top)
    figure.suptitle("Colors against memory: lower and further left is better", weight="bold")
    all_axes[0].set_ylabel("colors, as a multiple of the largest degree Δ")
    keys = [
        Line2D([], [], color="#555555", marker=MARKERS[arrival], markersize=8, ls="", label=text)
        for arrival, text in ARRIVALS.items()
        if any(run.entry.arrival == arrival for run in runs)
    ]
    keys.append(Line2D([], [], color="#555555", label="over a range of budgets"))
    columns = 5 if len(panels) > 1 else 3
    figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False)
    labels = [_series(axes, panel, top) for axes, panel in zip(all_axes, panels, strict=True)]
    figure.draw_without_rendering()
    for axes, texts in zip(all_axes, labels, strict=True):
        _spread(axes, texts)
    figure.savefig(file, format=kind)


def _frame(axes: Any, panel: Panel, top: float) -> None:
    from edgehue.scheduling.lettering import Lettering

    degree = panel.graph.max_degree
    lines = [panel.title, panel.graph.summary]
    lettering = Lettering(lines)
    lines = [*map(lettering.spelled, lines), *lettering.notes]
    title = "\n".join(textwrap.fill(line, TITLE_LETTERS) for line in lines)
    axes.set_title(title, fontsize=11, **lettering.style)
    axes.set(xscale="log", yscale="log", ylim=(0.88, top), xlabel="memory, in bytes per vertex")
    axes.margins(x=0.12)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    ticks = [tick for tick in (1, 1.5, 2, 3, 4, 6, 8) if tick < top]
    axes.set_yticks(ticks, [f"{tick}Δ" if tick > 1 else "Δ" for tick in ticks])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    guides = {2 - 1 / degree: "2Δ−1: exact first-fit's worst case", 1: "Δ: none can use fewer"}
    for level, text in guides.items():
        axes.axhline(level, **GUIDE_LINE)
        place = {"xy": (1 if level > 1 else 0, level), "xycoords": axes.get_yaxis_transform()}
        side = {"xytext": (0, 4), "ha": "right"} if level > 1 else {"xytext": (4, -12)}
        axes.annotate(text, **place, **side, **GUIDE_TEXT)
    bit_set = (2 * degree - 1) / 8
    axes.axvline(bit_set, **GUIDE_LINE)
    place = {"xy": (bit_set, 1), "xycoords": axes.get_xaxis_transform(), "xytext": (4, -4)}
    axes.annotate("one bit for each\nof 2Δ−1 colors", **place, va="top", **GUIDE_TEXT)


def _series(axes: Any, panel: Panel, top: float) -> dict[Any, list[Point]]:
    """Plot each algorithm that ran as itself. Returns the labels, with the points they may mark."""
    labels = {}
    for entry, ink in zip(CATALOG.values(), itertools.cycle(f"#{ink}" for ink in INKS.split())):
        runs = [run for run in panel.runs if run.entry is entry and not (run.fault or run.stand_in)]
        points = sorted((run.bytes_per_vertex, run.ratio) for run in runs)
        if not points:
            continue
        is_default = entry.name == "auto"
        style = {"color": ink, "zorder": 2 + is_default, "marker": MARKERS[entry.arrival]}
        style["markersize"] = 4.5 if len(points) > 1 else 12 if entry.arrival == "vertices" else 8
        text = entry.name
        if visible := [point for point in points if point[1] < top]:
            # One point above the frame lets a curve leave it in the right direction.
            shown = points[max(0, points.index(visible[0]) - 1) :]
            axes.plot(*zip(*shown, strict=True), linewidth=1.3 + 1.5 * is_default, **style)
        else:
            size, ratio = min(points, key=lambda point: point[1])
            text, visible = f"{text} ({ratio:,.0f}Δ)", [(size, top / 1.03)]
            axes.plot(*visible[0], **style | {"marker": "^", "markersize": 8})
        font = {"color": ink, "size": 10 + 2 * is_default, "weight": 400 + 300 * is_default}
        label = axes.annotate(text, visible[0], (0, 0), textcoords="offset points", **font)
        label.set_in_layout(False)
        labels[label] = visible
    return labels


def _spread(axes: Any, labels: dict[Any, list[Point]]) -> None:
    """Move each label to the point, and the side of it, where it covers the least."""
    from matplotlib.transforms import Bbox

    frame = axes.get_window_extent()
    lines = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    curves = [line for line in axes.lines if line.get_marker() != "None"]
    points = [axes.transData.transform(point) for line in curves for point in line.get_xydata()]
    taken = [Bbox([point - 7, point + 7]) for point in points]
    taken += [text.get_window_extent() for text in axes.texts if text not in labels]
    sides = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]

    def cost(label: Any, place: tuple[Point, tuple[int, int]]) -> int:
        label.xy, (across, up) = place
        label.set(
            position=(7 * across, 6 * up),
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
        )
        box = label.get_window_extent()
        outside = not (frame.containsx(box.x0) and frame.containsx(box.x1))
        crossed = sum(line.intersects_bbox(box, filled=False) for line in lines)
        return int(4 * outside + 3 * box.count_overlaps(taken) + crossed)

    for label, anchors in labels.items():
        cost(label, min(itertools.product(anchors, sides), key=lambda place: cost(label, place)))
        taken.append(label.get_window_extent())
