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
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_i64s,
    const_u32s,
    i32s,
    i64,
    i64s,
    lowest_bit,
    u32s,
)

from edgehue.primitives.ledger import Ledger

LARGEST_LOCAL_SET = cython.declare(i64, 25)
# Chains can be as long as the graph, so callers keep to this.
MOST_EDGES = 2048
MOST_DEGREE = cython.declare(i64, 8)
MOST_VERTICES = cython.declare(i64, 8192)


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
    loops: i64 = 0
    edge: i64
    with cython.nogil:
        bipartite: cython.bint = _link_components(ends, links, orders)
        for edge in range(ends.shape[0] // 2):
            check_interrupt_at(edge)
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
        check_interrupt_at(-1)
    return bound


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _largest(numbers: const_u32s) -> i64:
    """Or -1. NumPy's own takes longer to start than a small graph takes to color."""
    largest: i64 = -1
    index: i64
    for index in range(numbers.shape[0]):
        largest = max(largest, numbers[index])
    return largest


@cython.cfunc
@cython.nogil
@cython.exceptval(-1, check=False)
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
        check_interrupt_at(edge)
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
@cython.nogil
@cython.exceptval(check=False)
def _colors_needed(edges: i64, order: i64) -> i64:
    return (edges + order // 2 - 1) // (order // 2)


@cython.cfunc
@cython.nogil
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
        check_interrupt_at(vertex)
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


def color_small(ends: const_i64s, ledger: Any = None) -> Any:
    """Δ colors for a small graph of low degree, or else None, in less time than a survey takes.

    Each edge takes a color that is missing at both ends, if need be after a swap along a Kempe
    chain. On a bipartite graph that always succeeds (Kőnig). The answer does not depend on how the
    vertices are numbered.
    """
    count: i64 = ends.shape[0] // 2
    vertices: i64 = 0
    at: i64
    for at in range(2 * count):
        if not 0 <= ends[at] < MOST_VERTICES or ends[at] == ends[at ^ 1]:
            return None
        vertices = max(vertices, ends[at] + 1)
    # A vertex's row has its degree, a bit for each color that it has, and each color's edge.
    width: i64 = 2 + MOST_DEGREE
    size: i64 = vertices * width
    rows: i32s = np.zeros(size, np.int32) if ledger is None else ledger.zeros("i", size)
    degree: i64 = 0
    for at in range(2 * count):
        rows[ends[at] * width] += 1
        degree = max(degree, rows[ends[at] * width])
    if degree > MOST_DEGREE:
        return None
    answer = np.empty(count, np.int64)
    colors: i64s = answer
    edge: i64
    for edge in range(count):
        u: i64 = ends[2 * edge] * width
        v: i64 = ends[2 * edge + 1] * width
        color: i64 = lowest_bit(~(rows[u + 1] | rows[v + 1]))
        if color >= degree:
            color = lowest_bit(~rows[u + 1])
            other: i64 = lowest_bit(~rows[v + 1])
            # The chain of `color` and `other` from v is swapped, which frees `color` there.
            row: i64 = v
            present: i64 = color
            while True:
                if row == u:
                    return None
                first: i64 = row + 2
                ahead: i64 = rows[first + present] - 1
                rows[first + color], rows[first + other] = rows[first + other], rows[first + color]
                if row == v or ahead < 0:
                    rows[row + 1] ^= bit(color) | bit(other)
                if ahead < 0:
                    break
                present ^= color ^ other
                colors[ahead] = present
                row = (ends[2 * ahead] + ends[2 * ahead + 1]) * width - row
        colors[edge] = color
        rows[u + 1] |= bit(color)
        rows[v + 1] |= bit(color)
        rows[u + 2 + color] = rows[v + 2 + color] = edge + 1
    return answer
