"""DIMACS, METIS and hMETIS, which declare their sizes in a header line.

The sizes are only ever compared with, so a header that claims too much allocates nothing.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.errors import InputError
from edgehue.labels import Jobs
from edgehue.tables.fingerprints import MirrorCheck
from edgehue.tables.lists import ListColumn
from edgehue.tables.names import RESOURCES
from edgehue.tables.rows import Chunk, Columns, Dialect, Rows, are_within, count_leading
from edgehue.tables.spans import as_integers, to_floats
from edgehue.tables.table import Table
from edgehue.tables.text import Text

_MOST_DIGITS = 18


class Declared:
    """Splits a text into `header`, a single row, and `body`."""

    def __init__(self, text: Text, dialect: Dialect, form: str) -> None:
        self.text, self._form = text, form
        self.listed = 0
        pieces = text.rows(dialect)
        for rows in pieces:
            if (blank := count_leading(rows.counts == 0)) < len(rows):
                self.header = rows[blank : blank + 1]
                self.body: Iterator[Rows] = itertools.chain([rows[blank + 1 :]], pieces)
                return
        raise InputError(f"{text.name}: expected {form}, found the end of the file")

    def sizes(self, *counts: int, skipped: int = 0) -> list[int]:
        """The numbers in the header, of which there must be one of `counts`."""
        words = self.header.words(0)[skipped:]
        self.require(len(words) in counts and all(w.isascii() and w.isdigit() for w in words))
        if any(len(word.lstrip("0")) > _MOST_DIGITS for word in words):
            raise self.text.unexpected(self.header, 0, f"sizes below 10^{_MOST_DIGITS}")
        return [int(word[-_MOST_DIGITS:]) for word in words]

    def require(self, is_header: bool) -> None:
        if not is_header:
            raise self.text.unexpected(self.header, 0, self._form)

    def pairs(
        self, rows: Rows, position: int, bounds: tuple[int, int], width: int, form: str
    ) -> Iterator[Columns]:
        """The two vertices from `position` on in rows of at least `width` fields, counted."""
        sources, targets = (as_integers(rows.column(position + end)) for end in (0, 1))
        is_good = are_within(sources, 1, bounds[0]) & are_within(targets, 1, bounds[1])
        good = count_leading(is_good & (rows.counts >= width))
        self.listed += good
        yield Columns.of_edges(sources.keys, targets.keys, rows.lines)[:good]
        if good < len(rows):
            raise self.text.unexpected(rows, good, form)

    def check_count(self, what: str, declared: int, found: int | None = None) -> None:
        found = self.listed if found is None else found
        if found != declared:
            cause = "the file is truncated, or " if found < declared else ""
            raise InputError(
                f"{self.text.name}, line {self.header.lines[0]}: the header declares "
                f"{declared:,} {what}, but there are {found:,}; {cause}the header needs correcting"
            )


def dimacs_table(text: Text) -> Table:
    """`c` comments, one line `p edge VERTICES EDGES`, and `e U V` lines, or `a U V` for arcs."""
    file = Declared(text, Dialect(comment_marks=b"c#%"), "the line 'p edge VERTICES EDGES'")
    file.require(file.header.words(0)[0] == "p")
    vertices, edges = file.sizes(2, skipped=2)

    def chunks() -> Iterator[Columns]:
        form = f"'e U V' with vertices from 1 to {vertices:,}"
        for rows in file.body:
            kinds = rows.letters(0)
            is_edge = np.isin(kinds, list(b"ea"))
            # The others are vertex weights, and the parameters of geometric graphs.
            known = count_leading(is_edge | np.isin(kinds, list(b"ndvx")))
            yield from file.pairs(rows[:known][is_edge[:known]], 1, (vertices, vertices), 3, form)
            if known < len(rows):
                raise text.unexpected(rows, known, form)
        # Published files differ on whether an edge counts once or at both its ends.
        if file.listed and edges in (2 * file.listed, file.listed / 2):
            table.notes.append(
                f"The header declares {edges:,} edges, but there are {file.listed:,}."
            )
        else:
            file.check_count("edges", edges)

    is_directed = file.header.words(0)[1] in ("sp", "max", "min", "asn")
    table = Table(text.name, "DIMACS", chunks(), is_undirected=not is_directed, may_list_twice=True)
    return table


def metis_table(text: Text) -> Table:
    """`VERTICES EDGES [FORMAT [WEIGHTS]]`, then one line of neighbors for each vertex.

    The three digits of FORMAT say whether a line starts with the vertex's size, whether its WEIGHTS
    weights follow, and whether a weight follows each neighbor. A blank line is an isolated vertex.
    Every edge stands on the lines of both its ends, and is kept from the first of them.
    """
    dialect = Dialect(comment_marks=b"%", keeps_empty=True)
    file = Declared(text, dialect, "the METIS line 'VERTICES EDGES [FORMAT [WEIGHTS]]'")
    vertices, edges, form, weights = [*file.sizes(2, 3, 4), 0, 0][:4]
    file.require(form in (0, 1, 10, 11, 100, 101, 110, 111))
    skipped, step = form // 100 + form // 10 % 10 * max(weights, 1), 1 + form % 10

    def chunks() -> Iterator[Columns]:
        mirrors, done = MirrorCheck(), 0
        for rows in file.body:
            own = rows[: vertices - done]
            fields, owners, positions = own.flatten()
            is_neighbor = (positions >= skipped) & ((positions - skipped) % step == 0)
            neighbors, owners = as_integers(fields[is_neighbor]), owners[is_neighbor]
            is_good = (own.counts >= skipped) & ((own.counts - skipped) % step == 0)
            is_good[owners[~are_within(neighbors, 1, vertices)]] = False
            good = count_leading(is_good)
            found = Columns.of_edges(owners + done + 1, neighbors.keys, own.lines[owners])
            found = found[: int(np.searchsorted(owners, good))]
            mirrors.add(found.column(0), found.column(1))
            yield (found := found[found.column(0).keys <= found.column(1).keys])
            done, file.listed = done + len(own), file.listed + len(found)
            if good < len(own):
                start = f"{skipped} numbers for the vertex, then " * bool(skipped)
                weighted = ", each with a weight" * (step - 1)
                raise text.unexpected(
                    rows, good, f"{start}neighbors from 1 to {vertices:,}{weighted}"
                )
            if (extra := good + count_leading(rows.counts[good:] == 0)) < len(rows):
                expected = f"the end of the file after the {vertices:,} vertices of its header"
                raise text.unexpected(rows, extra, expected)
        # Editors drop blank lines at the end, so one missing vertex is no sign of damage.
        if not (file.listed == edges and mirrors.is_symmetric and done + 1 == vertices):
            file.check_count("vertices", vertices, done)
        file.check_count("edges", edges)
        if not mirrors.is_symmetric:
            raise InputError(
                f"{text.name} is not symmetric: METIS lists each edge at both its ends"
            )

    return Table(text.name, "METIS", chunks(), is_undirected=True, drops_mirrors=True)


def hmetis_table(text: Text) -> Table:
    """`NETS VERTICES [FORMAT]`, then a line for each net: a job that needs its vertices.

    With FORMAT 1 or 11 a net's line starts with its weight. With 10 or 11, a line with the weight
    of each vertex follows the nets.
    """
    file = Declared(text, Dialect(comment_marks=b"%"), "the hMETIS line 'NETS VERTICES [FORMAT]'")
    nets, vertices, form = [*file.sizes(2, 3), 0][:3]
    file.require(form in (0, 1, 10, 11))
    weighs_vertices, skipped = divmod(form, 10)

    def chunks() -> Iterator[Chunk]:
        weights = 0
        for rows in file.body:
            own, rest = rows[: nets - file.listed], rows[nets - file.listed :]
            cells = replace(own, firsts=own.firsts + skipped, counts=own.counts - skipped).cells()
            jobs = Jobs(as_integers(cells.resources), cells.offsets)
            inside = count_leading(are_within(jobs.resources, 1, vertices))
            good = int(jobs.offsets.searchsorted(inside, "right")) - 1
            good = min(good, count_leading(~np.isnan(to_floats(own.column(0)))))
            file.listed += good
            weighted = Columns([ListColumn(jobs), own.column(0)], own.lines)
            yield (weighted if skipped else Rows.of_jobs(jobs, own.lines))[:good]
            if good < len(own):
                expected = f"{'a weight, then ' * skipped}vertices from 1 to {vertices:,}"
                raise text.unexpected(rows, good, expected)
            room = vertices * weighs_vertices - weights
            good = count_leading((rest.counts == 1) & ~np.isnan(to_floats(rest.column(0))))
            if min(good, room) < len(rest):
                end = f"the end of the file after the {nets:,} nets that its header declares"
                raise text.unexpected(rest, min(good, room), end if room <= good else "one weight")
            weights += len(rest)
        file.check_count("nets", nets)
        file.check_count("weights of vertices", vertices * weighs_vertices, weights)

    table = Table(text.name, "hMETIS hypergraph", chunks(), width=1, ends=(0,), are_pairs=False)
    if skipped:
        return replace(table, width=2, names=(RESOURCES, "weight"), lists=frozenset([0]))
    return replace(table, is_ragged=True)
