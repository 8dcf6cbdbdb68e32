"""The fewest colors for a graph that fits in memory.

The palette starts at a proven lower bound. An edge is *easy* when its two degrees leave it a free
color whatever its neighbors take, and *hard* otherwise. The hard edges are colored first, one
matching at a time, and what the matchings leave is repaired by recoloring. The palette grows only
when a maximal Vizing fan fails, which proves it smaller than both Δ+μ and ⌊3Δ/2⌋. On a bipartite
graph the first repair never fails (Kőnig), so it stays at Δ. Those bounds are theorems; that other
graphs usually get Δ too is only measured.
"""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edgehue.algorithms.offline.balance import balance_classes
from edgehue.algorithms.offline.easy_edges import color_easy_edges
from edgehue.algorithms.offline.matchings import peel_matchings
from edgehue.algorithms.offline.partial import PartialColoring
from edgehue.algorithms.offline.repair import Repairer, bring_together
from edgehue.algorithms.offline.survey import Survey, color_small, overfull_bound_near, survey_graph
from edgehue.errors import InputError
from edgehue.primitives.ledger import Ledger

__all__ = ["Solution", "color_graph"]

# Positions in the list of all edge ends, with a table's slack, must fit in 32 bits.
MOST_EDGES = 2**30


@dataclass(frozen=True)
class Solution:
    """`colors` is in input order. No proper coloring has fewer than `lower_bound` colors."""

    colors: npt.NDArray[np.int64]
    lower_bound: int
    notes: list[str]


def color_graph(
    ends: npt.NDArray[np.uint32],
    vertex_count: int,
    ledger: Ledger,
    *,
    seed: int,
    balance: bool,
    tries_small: bool = False,
) -> Solution:
    """Color the edges in `ends`, a C-contiguous (m, 2) array of vertices below `vertex_count`.

    With `balance`, class sizes differ by at most one. All memory comes from `ledger`. With
    `tries_small`, a quicker method that uses neither `seed` nor `balance` goes first.
    """
    _check(ends, vertex_count, seed)
    flat = ends.reshape(-1)
    survey = survey_graph(flat, vertex_count, ledger)
    if tries_small and (colors := color_small(flat.astype(np.int64), ledger)) is not None:
        degree = survey.max_degree
        return Solution(colors, degree, _explain(degree, degree, survey))
    coloring = PartialColoring(flat, survey.degrees, survey.lower_bound, ledger, seed)
    peel_matchings(coloring, 0)
    lower_bound = _repair(coloring, flat, survey, ledger)
    colors, palette = coloring.colors(), coloring.palette
    del coloring
    used = color_easy_edges(flat, survey.degrees, colors, palette, ledger)
    if balance:
        balance_classes(flat, vertex_count, colors, used, ledger)
    return Solution(colors, lower_bound, _explain(used, lower_bound, survey))


build = color_graph


def _explain(colors: int, lower_bound: int, survey: Survey) -> list[str]:
    notes = []
    if survey.bipartite and colors:
        notes.append("the graph is bipartite, so Δ colors always suffice")
    if lower_bound > survey.max_degree:
        notes.append(f"an odd set of vertices is overfull: its edges need {lower_bound:,} colors")
    return notes + short_of(colors, lower_bound)


def short_of(colors: int, lower_bound: int) -> list[str]:
    """A note, unless the colors meet the bound."""
    note = (
        f"no coloring has fewer than {lower_bound:,} colors; a bounded search found none with "
        f"fewer than {colors:,}, though one may exist"
    )
    return [note] * (colors > lower_bound)


def _check(ends: npt.NDArray[np.uint32], vertex_count: int, seed: int) -> None:
    if not isinstance(ends, np.ndarray) or ends.dtype != np.uint32 or not ends.flags.c_contiguous:
        raise TypeError("ends must be a C-contiguous array of uint32")
    if ends.shape[1:] != (2,):
        raise ValueError(f"ends must have shape (edges, 2), not {ends.shape}")
    if len(ends) > MOST_EDGES:
        raise InputError(f"offline takes {MOST_EDGES:,} edges at most; use an online algorithm")
    if not 0 <= vertex_count < 2**31:
        raise ValueError(f"vertex_count must be from 0 to 2**31 - 1, not {vertex_count}")
    if not 0 <= seed < 2**128:
        raise ValueError(f"seed must be a non-negative integer of at most 128 bits, not {seed}")


def _repair(
    coloring: PartialColoring, ends: npt.NDArray[np.uint32], survey: Survey, ledger: Ledger
) -> int:
    """Color the pending edges, adding colors where it must. Returns the best lower bound found."""
    lower_bound = survey.lower_bound
    if not coloring.pending_count:
        return lower_bound
    repairer = Repairer(coloring, survey.max_degree)
    while (stuck := repairer.run()) >= 0:
        palette = coloring.palette
        # The search for a proof reads the whole graph, so it ends with its first failure.
        if palette == lower_bound:
            nearby = overfull_bound_near(ends, len(survey.degrees), stuck, ledger)
            lower_bound = max(lower_bound, nearby)
        if palette == lower_bound:
            bring_together(repairer)
            if not coloring.pending_count:
                break
        coloring.add_colors(max(lower_bound - palette, 0) or repairer.colors_to_add(stuck))
        peel_matchings(coloring, palette)
    return lower_bound
