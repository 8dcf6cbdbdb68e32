"""DIMACS `.col` and `.clq`: `c` comments, one line `p edge VERTICES EDGES`, and `e U V` lines."""

import re
from collections.abc import Iterator

import numpy as np

from edgehue.formats.batch import Batch
from edgehue.formats.declared import DeclaredReader
from edgehue.formats.rows import Dialect, count_leading
from edgehue.formats.text import Text

SIGNATURE = re.compile(
    rb"(?:\s*+[c#%][^\r\n]*+)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*(?![^\r\n])"
)
_EDGE_KINDS = list(b"ea")  # Shortest-path and flow problems list arcs.
_DIRECTED_PROBLEMS = (["sp"], ["max"], ["min"], ["asn"])
_OTHER_KINDS = list(b"ndvx")  # vertex weights, and the parameters of geometric graphs


class DimacsReader(DeclaredReader):
    format = "DIMACS"
    may_list_twice = True

    def __init__(self, text: Text) -> None:
        super().__init__(text, Dialect(comment_marks=b"c#%"), "the line 'p edge VERTICES EDGES'")
        words = self.header.words(0)
        if words[0] != "p":
            raise self.bad_header()
        self.is_directed = words[1:2] in _DIRECTED_PROBLEMS
        self._vertices, self._edges = self.sizes(words[2:], (2,))

    def batches(self) -> Iterator[Batch]:
        bounds = self._vertices, self._vertices
        form = f"'e U V' with vertices from 1 to {self._vertices:,}"
        for rows in self.body:
            kinds = rows.letters(0)
            is_edge = np.isin(kinds, _EDGE_KINDS)
            known = count_leading(is_edge | np.isin(kinds, _OTHER_KINDS))
            yield from self.pairs(rows[:known][is_edge[:known]], 1, bounds, 3, form)
            if known < len(rows):
                raise self.text.unexpected(rows, known, form)
        if self.listed and self._edges in (2 * self.listed, self.listed / 2):
            # Published files differ on whether an edge counts once or at both its ends.
            self.notes.append(
                f"The header declares {self._edges:,} edges, but there are {self.listed:,}. "
                "Either it counts by another convention, or the file is damaged."
            )
        else:
            self.check_count("edges", self._edges)
