# cython: initializedcheck=False
"""Vizing's fan, in the form that holds for multigraphs.

The fan of an uncolored edge has one end as its center and the other as its first leaf. A color
missing at a leaf leads, along the center's edge of that color, to another leaf. As soon as a color
is missing twice in the fan, the edge can be colored.

If none is, the leaves' missing colors all lie on distinct edges from the center to the leaves.
Counting them shows that the palette is smaller than Δ+μ, and smaller than ⌊3Δ/2⌋.
"""

import cython
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, end_of
from cython.cimports.edgehue.algorithms.offline.signals import pace
from cython.cimports.edgehue.primitives.machine import i64


class Fan:
    """Scratch for fans over at most `most_colors` colors.

    The leaf at place i hangs on an edge of `colors[i]`, a color missing at the leaf `parents[i]`.
    `places` (by vertex) and `owners` (by color) are never cleared: an entry is checked before use.
    """

    def __init__(self, coloring: PartialColoring, most_colors: i64) -> None:
        self.coloring = coloring
        most_leaves: i64 = min(most_colors + 1, coloring.vertex_count)
        self.leaves = coloring.ledger.zeros("I", most_leaves)
        self.parents = coloring.ledger.zeros("I", most_leaves)
        self.colors = coloring.ledger.zeros("I", most_leaves)
        self.spokes = coloring.ledger.zeros("I", most_leaves)
        self.places = coloring.ledger.zeros("I", coloring.vertex_count)
        self.owners = coloring.ledger.zeros("I", most_colors)
        # The most parallel edges seen in any fan, so at most μ.
        self.multiplicity = 1

    def insert(self, edge: i64) -> cython.bint:
        """Color an uncolored edge, or change nothing and return False."""
        coloring: PartialColoring = self.coloring
        # The end of lower degree misses more colors, so the fan around it closes sooner.
        self.center = max(end_of(coloring, edge, 0), end_of(coloring, edge, 1))
        self.size = 0
        self.reach(min(end_of(coloring, edge, 0), end_of(coloring, edge, 1)), 0, 0)
        place: i64 = 0
        while place < self.size:
            color: i64 = coloring.last_missing(self.leaves[place], coloring.palette - 1)
            while color >= 0:
                pace(color)
                beyond: i64 = coloring.neighbor(self.center, color)
                if beyond < 0:
                    self.rotate(place, color, edge)
                    return True
                owner: i64 = self.owners[color]
                if owner < place and coloring.neighbor(self.leaves[owner], color) < 0:
                    self.rotate(self.free_at_center(color, owner, place), color, edge)
                    return True
                self.owners[color] = place
                self.reach(beyond, place, color)
                color = coloring.last_missing(self.leaves[place], color - 1)
            place += 1
        return False

    def reach(self, leaf: i64, parent: i64, color: i64) -> cython.void:
        place: i64 = self.places[leaf]
        if place < self.size and self.leaves[place] == leaf:
            self.spokes[place] += 1
            self.multiplicity = max(self.multiplicity, self.spokes[place])
            return
        self.places[leaf] = self.size
        self.leaves[self.size] = leaf
        self.parents[self.size] = parent
        self.colors[self.size] = color
        self.spokes[self.size] = 1
        self.size += 1

    def free_at_center(self, color: i64, first: i64, second: i64) -> i64:
        """Make the center miss a color that two leaves miss. Returns one that still misses it."""
        spare: i64 = self.coloring.last_missing(self.center, self.coloring.palette - 1)
        place: i64 = self.places[self.coloring.neighbor(self.center, color)]
        self.coloring.flip(self.center, color, spare)
        if self.coloring.neighbor(self.leaves[first], color) < 0:
            return first
        # The path ended at the first leaf, which now misses the new color of the edge it leads to.
        if self.colors[place] == color:
            self.colors[place] = spare
        return second

    def rotate(self, place: i64, color: i64, edge: i64) -> cython.void:
        """Give a leaf's edge `color`, and pass each freed color down to the parent's edge."""
        while place:
            leaf: i64 = self.leaves[place]
            spoke: i64 = self.coloring.edge_at(leaf, self.colors[place])
            self.coloring.erase(self.center, leaf, self.colors[place])
            self.coloring.paint(spoke, self.center, leaf, color)
            color = self.colors[place]
            place = self.parents[place]
        self.coloring.paint(edge, self.center, self.leaves[0], color)
