"""hMETIS: `NETS VERTICES [FORMAT]`, then a line for each net: a job that needs its vertices.

With FORMAT 1 or 11 a net's line starts with its weight. With 10 or 11, a line with the weight of
each vertex follows the nets.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.formats.batch import ONE_LIST, RESOURCES, Batch
from edgehue.formats.declared import DeclaredReader
from edgehue.formats.job_cells import ListCells
from edgehue.formats.numbers import as_integers, to_floats
from edgehue.formats.rows import Dialect, Rows, are_within, count_leading
from edgehue.formats.text import Text
from edgehue.labels import Jobs, Labels

_HEADER = "the hMETIS line 'NETS VERTICES [FORMAT]' (or pass --format edgelist)"


class HmetisReader(DeclaredReader):
    format = "hMETIS hypergraph"

    def __init__(self, text: Text) -> None:
        super().__init__(text, Dialect(comment_marks=b"%"), _HEADER)
        self._nets, self._vertices, form = [*self.sizes(self.header.words(0), (2, 3)), 0][:3]
        if form not in (0, 1, 10, 11):
            raise self.bad_header()
        self._weighs_vertices, self._weighs_nets = divmod(form, 10)
        self.layout = replace(ONE_LIST, has_integer_labels=True)
        if self._weighs_nets:
            self.titles = (RESOURCES, "weight")
            self.layout = replace(self.layout.of_list(), width=2, names=self.titles)
        if self._weighs_vertices:
            self.notes.append("The weights of the vertices were not used.")

    def batches(self) -> Iterator[Batch]:
        weights, most_weights = 0, self._vertices * self._weighs_vertices
        for rows in self.body:
            nets = min(len(rows), self._nets - self.listed)
            if nets:
                yield from self._jobs(rows[:nets])
            rest = rows[nets:]
            good = count_leading((rest.counts == 1) & ~np.isnan(to_floats(rest.column(0))))
            room = most_weights - weights
            if good < min(room, len(rest)):
                raise self.text.unexpected(rest, good, "the weight of one vertex")
            if room < len(rest):
                listed = f"{self._nets:,} nets{' and the weights' * self._weighs_vertices}"
                expected = f"the end of the file after the {listed} that its header declares"
                raise self.text.unexpected(rest, room, expected)
            weights += len(rest)
        self.check_count("nets", self._nets)
        self.check_count("weights of vertices", most_weights, weights)

    def column(self, batch: Batch, position: int) -> Labels:
        assert isinstance(batch.cells, ListCells)
        return batch.cells.others[0] if position else batch.cells.columns()[0]

    def _jobs(self, rows: Rows) -> Iterator[Batch]:
        skipped = self._weighs_nets
        cells = replace(rows, firsts=rows.firsts + skipped, counts=rows.counts - skipped).cells()
        jobs = Jobs(as_integers(cells.resources), cells.offsets)
        inside = count_leading(are_within(jobs.resources, 1, self._vertices))
        good = int(jobs.offsets.searchsorted(inside, "right")) - 1
        batch = Batch(jobs, rows.lines)
        if self._weighs_nets:
            good = min(good, count_leading(~np.isnan(to_floats(rows.column(0)))))
            batch = replace(batch, cells=ListCells(jobs, [rows.column(0)]))
        self.listed += good
        yield batch[:good]
        if good < len(rows):
            expected = f"{'a weight, then ' * skipped}vertices from 1 to {self._vertices:,}"
            raise self.text.unexpected(rows, good, expected)
