"""A maximum matching from a star's edges to the colors that their trackers offer.

Edges to one neighbor have the same candidates, so the search for an augmenting path runs over these
groups. Candidates are computed as needed and never listed, since a block may have millions.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.interrupts import heed_signals
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s
from cython.cimports.edgehue.primitives.trackers import PermutedTrackers

from edgehue.primitives.archive import Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.matching import (
        CURSOR,
        EDGES,
        END,
        FIELDS,
        GROUP,
        KEPT,
        MOVED,
        PARENT,
        PARENT_PLACE,
        PLACE,
        QUEUE,
        SEARCH,
        VERTEX,
    )

# Scratch grows by so many words at a time, between which Ctrl-C is heeded.
GROWTH = cython.declare(i64, 65536)


class Matching:
    """For each star: `group` it, set every group's END, then `match` its edges, counted from 0."""

    def __init__(self, ledger: Ledger, trackers: PermutedTrackers) -> None:
        self.ledger = ledger
        self.trackers = trackers
        # From a color to its edge plus one, and before that from a neighbor to its group.
        self.owners = HashMap(ledger)
        self.records: i64s = ledger.zeros("q")
        self.groups = 0
        self.search = 0
        self.paths = 0

    def group(self, neighbors: i64s, start: i64, stop: i64) -> cython.int:
        self.steps = 0
        self.since = 0
        while self.records.shape[0] < (stop - start) * FIELDS:
            self.step()
            with cython.gil:
                size: i64 = min(self.records.shape[0] + GROWTH, (stop - start) * FIELDS)
                self.records = self.ledger.resized(self.records, size)
        self.owners.reset(stop - start)
        self.groups = 0
        self.search = 1
        edge: i64
        for edge in range(stop - start):
            self.step()
            vertex: i64 = neighbors[start + edge]
            group: i64 = self.owners.get(vertex) - 1
            if group < 0:
                group = self.groups
                self.groups += 1
                self.owners.put(vertex, group + 1)
                self.trackers.cover(vertex)
                record: i64 = group * FIELDS
                self.records[record + VERTEX] = vertex
                self.records[record + CURSOR] = (
                    self.trackers.block(vertex) * self.trackers.block_size
                )
                self.records[record + EDGES] = 0
                self.records[record + KEPT] = 0
                self.records[record + SEARCH] = 0
            self.records[group * FIELDS + EDGES] += 1
            self.records[edge * FIELDS + GROUP] = group
            self.records[edge * FIELDS + PLACE] = -1
        return self.owners.reset(stop - start)

    def step(self) -> cython.int:
        """Count a step of the star's work. A star that is interrupted here gives no colors."""
        self.steps += 1
        self.since = heed_signals(self.steps, self.since)
        return 0

    def match(self, edge: i64) -> cython.int:
        """Give an edge a place if any matching can, moving earlier edges as needed."""
        root: i64 = self.records[edge * FIELDS + GROUP]
        place: i64 = self.unowned_place(root)
        if place >= 0:
            return self.assign(edge, place)
        # Marks outlive a failed search, since what it saw can lead to no free color.
        if self.records[root * FIELDS + SEARCH] == self.search:
            return 0
        self.records[root * FIELDS + SEARCH] = self.search
        self.records[QUEUE] = root
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            group: i64 = self.records[head * FIELDS + QUEUE]
            head += 1
            vertex: i64 = self.records[group * FIELDS + VERTEX]
            first: i64 = self.trackers.block(vertex) * self.trackers.block_size
            for place in range(first, self.records[group * FIELDS + END]):
                self.step()
                color: i64 = self.color_at(group, place)
                if color == NO_COLOR:
                    continue
                holder: i64 = self.owners.get(color) - 1
                reached: i64 = self.records[holder * FIELDS + GROUP]
                record: i64 = reached * FIELDS
                if self.records[record + SEARCH] == self.search:
                    continue
                self.records[record + SEARCH] = self.search
                self.records[record + MOVED] = holder
                self.records[record + PARENT] = group
                self.records[record + PARENT_PLACE] = place
                free: i64 = self.unowned_place(reached)
                if free >= 0:
                    return self.augment(edge, root, reached, free)
                self.records[tail * FIELDS + QUEUE] = reached
                tail += 1
        return 0

    def augment(self, edge: i64, root: i64, group: i64, place: i64) -> cython.int:
        while group != root:
            self.assign(self.records[group * FIELDS + MOVED], place)
            place = self.records[group * FIELDS + PARENT_PLACE]
            group = self.records[group * FIELDS + PARENT]
        self.search += 1
        self.paths += 1
        return self.assign(edge, place)

    def assign(self, edge: i64, place: i64) -> cython.int:
        self.records[edge * FIELDS + PLACE] = place
        return self.owners.put(self.color_at(self.records[edge * FIELDS + GROUP], place), edge + 1)

    def unowned_place(self, group: i64) -> i64:
        """A candidate that no edge has, or -1. Owned colors stay owned, so none is tried twice."""
        record: i64 = group * FIELDS
        while self.records[record + CURSOR] < self.records[record + END]:
            self.step()
            place: i64 = self.records[record + CURSOR]
            self.records[record + CURSOR] += 1
            color: i64 = self.color_at(group, place)
            if color != NO_COLOR and not self.owners.get(color):
                return place
        return -1

    def color_at(self, group: i64, place: i64) -> i64:
        """The color at a place of the group's permutation, or NO_COLOR if the vertex used it."""
        vertex: i64 = self.records[group * FIELDS + VERTEX]
        inside: i64 = place - self.trackers.block(vertex) * self.trackers.block_size
        if inside < self.trackers.block_size and not self.trackers.is_free(vertex, inside):
            return NO_COLOR
        return self.trackers.permutations.forward(vertex, place)

    def transfer(self, archive: Archive) -> None:
        """Only scratch is held between stars. It is kept so that `state_bytes` goes on alike."""
        self.records = archive.array("records", self.ledger, self.records)
        self.owners.transfer(archive.child("owners"))
