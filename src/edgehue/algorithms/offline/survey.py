# cython: initializedcheck=False
"""What is known of a graph before coloring it: degrees, bipartiteness and a lower bound.

A color covers at most ⌊k/2⌋ of the edges among k vertices, so an odd set with many edges is
*overfull*: it needs more than Δ colors. The sets tried are the components, each without its vertex
of least degree when its order is even, and on request the small sets around one edge. Loops count
towards degrees and nothing else.
"""

from dataclasses import dataclass
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through, pace
from cython.cimports.edgehue.primitives.machine import const_u32s, i32s, i64, u32s

from edgehue.primitives.ledger import Ledger

LARGEST_LOCAL_SET = cython.declare(i64, 25)


@dataclass(frozen=True)
class Survey:
    degrees: Any
    max_degree: int
    lower_bound: int
    bipartite: bool


def survey_graph(ends: const_u32s, vertex_count: i64, ledger: Ledger) -> Survey:
    """`ends` lists the two ends of each edge in turn."""
    if _largest(ends) >= vertex_count:
        raise ValueError(f"vertex_count, {vertex_count}, must exceed every end")
    degrees: u32s = ledger.zeros("I", vertex_count)
    links: u32s = ledger.zeros("I", vertex_count)
    orders: u32s = ledger.zeros("I", vertex_count)
    bipartite: cython.bint = _link_components(ends, links, orders)
    loops: i64 = 0
    edge: i64
    for edge in range(ends.shape[0] // 2):
        pace(edge)
        if ends[2 * edge] == ends[2 * edge + 1]:
            loops += 1
        else:
            degrees[ends[2 * edge]] += 1
            degrees[ends[2 * edge + 1]] += 1
    overfull: i64 = 0 if bipartite else _overfull_bound(links, orders, degrees, ledger)
    if loops:
        for edge in range(ends.shape[0] // 2):
            degrees[ends[2 * edge]] += ends[2 * edge] == ends[2 * edge + 1]
    max_degree: i64 = max(0, _largest(degrees))
    return Survey(degrees, max_degree, max(max_degree, overfull), bool(bipartite))


def two_sides(ends: const_u32s, vertex_count: i64) -> Any:
    """Each vertex's side as a bool, or None if the graph has an odd cycle other than a loop."""
    links: u32s = np.empty(vertex_count, np.uint32)
    if not _link_components(ends, links, np.empty(vertex_count, np.uint32)):
        return None
    sides: u32s = np.empty(vertex_count, np.uint32)
    vertex: i64
    for vertex in range(vertex_count):
        sides[vertex] = _root(links, vertex) & 1
    return np.asarray(sides, bool)


def overfull_bound_near(ends: const_u32s, vertex_count: i64, edge: i64, ledger: Ledger) -> int:
    """The best bound from a set that starts at `edge` and grows by its most attached neighbor."""
    # Each outside vertex's edges into the set. Members are marked by a negative count.
    attachment_array = np.asarray(ledger.zeros("i", vertex_count))
    attachment: i32s = attachment_array
    newest: i64 = ends[2 * edge]
    inside: i64 = 0
    bound: i64 = 0
    order: i64
    index: i64
    for order in range(2, LARGEST_LOCAL_SET + 1):
        attachment[newest] = -(2**31)
        for index in range(ends.shape[0]):
            if ends[index] == newest and ends[index ^ 1] != newest:
                attachment[ends[index ^ 1]] += 1
        newest = ends[2 * edge + 1] if order == 2 else int(attachment_array.argmax())
        if attachment[newest] <= 0:
            break
        inside += attachment[newest]
        bound = max(bound, _colors_needed(inside, order))
        let_signals_through()
    return bound


@cython.cfunc
@cython.exceptval(check=False)
def _largest(numbers: const_u32s) -> i64:
    """Or -1. NumPy's own takes longer to start than a small graph takes to color."""
    largest: i64 = -1
    index: i64
    for index in range(numbers.shape[0]):
        largest = max(largest, numbers[index])
    return largest


@cython.cfunc
def _link_components(ends: const_u32s, links: u32s, orders: u32s) -> cython.bint:
    """Build a forest of the components, and return whether all are bipartite.

    A link is `parent << 1 | whether the parent is on the other side`.
    """
    vertex: i64
    for vertex in range(links.shape[0]):
        links[vertex] = vertex << 1
        orders[vertex] = 1
    bipartite: cython.bint = True
    edge: i64
    for edge in range(ends.shape[0] // 2):
        pace(edge)
        large: i64 = _root(links, ends[2 * edge])
        small: i64 = _root(links, ends[2 * edge + 1])
        if large == small:
            bipartite &= ends[2 * edge] == ends[2 * edge + 1]
        elif large >> 1 != small >> 1:
            if orders[large >> 1] < orders[small >> 1]:
                large, small = small, large
            links[small >> 1] = large ^ (small & 1) ^ 1
            orders[large >> 1] += orders[small >> 1]
    return bipartite


@cython.cfunc
@cython.exceptval(check=False)
def _colors_needed(edges: i64, order: i64) -> i64:
    return (edges + order // 2 - 1) // (order // 2)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _root(links: u32s, vertex: i64) -> i64:
    """The link from `vertex` straight to its root."""
    link: i64 = links[vertex]
    above: i64 = links[link >> 1]
    while above >> 1 != link >> 1:
        link = above ^ (link & 1)
        links[vertex] = link
        above = links[link >> 1]
    return link


@cython.cfunc
def _overfull_bound(links: u32s, orders: u32s, degrees: u32s, ledger: Ledger) -> i64:
    volumes: u32s = ledger.zeros("I", degrees.shape[0])
    least: u32s = ledger.zeros("I", degrees.shape[0])
    vertex: i64
    for vertex in range(degrees.shape[0]):
        pace(vertex)
        root: i64 = _root(links, vertex) >> 1
        if volumes[root] == 0 or degrees[vertex] < least[root]:
            least[root] = degrees[vertex]
        volumes[root] += degrees[vertex]
    bound: i64 = 0
    for root in range(degrees.shape[0]):
        if volumes[root] and orders[root] > 2:
            dropped: i64 = 1 - orders[root] % 2
            edges: i64 = volumes[root] // 2 - dropped * least[root]
            bound = max(bound, _colors_needed(edges, orders[root] - dropped))
    return bound
