"""The vertices that `--exempt` names, as a file's jobs have them."""

from collections.abc import Hashable, Sequence

import numpy as np

from edgehue.formats.fingerprints import hash_labels
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.guessing.spellings import normalized
from edgehue.formats.rows import labels_of_words
from edgehue.labels import AnyJobs, Labels
from edgehue.run.exempt import SIDES


class NamedVertices:
    """Each word is a label in any column, and in a bipartite graph also `COLUMN:LABEL`.

    A label may itself hold a colon, so a word keeps both of its readings.
    """

    def __init__(self, words: Sequence[str], graph: GraphFile, bipartite: bool) -> None:
        self._graph = graph
        self._unseen = {word: self._readings(word, bipartite) for word in words}
        # Each has a name space, or None for all of them, and a column of one label.
        self.readings = [reading for found in self._unseen.values() for reading in found]

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """As the option `exempt` takes them."""
        labels = ((space, label.tolist()[0]) for space, label in self.readings)
        return tuple(label if space is None else (space, label) for space, label in labels)

    def has(self, word: str) -> bool:
        label = self._label(word).tolist()
        return any(label == other.tolist() for _, other in self.readings)

    def watch(self, batch: AnyJobs) -> None:
        if not self._unseen:
            return
        jobs = batch.as_jobs()
        hashes = hash_labels(jobs.resources)
        for word, readings in list(self._unseen.items()):
            for space, label in readings:
                hits = np.flatnonzero(hashes == hash_labels(label)[0])
                if len(hits) and (space is None or space in jobs.name_spaces()[hits]):
                    self._unseen.pop(word, None)

    @property
    def notes(self) -> list[str]:
        """Once all jobs were watched."""
        return [
            f"--exempt: no job has the vertex {word!r}; check its spelling."
            for word in self._unseen
        ]

    def _readings(self, word: str, bipartite: bool) -> list[tuple[int | None, Labels]]:
        readings: list[tuple[int | None, Labels]] = [(None, self._label(word))]
        column, colon, rest = word.partition(":")
        if colon and bipartite:
            ends, titles = self._graph.reader.layout.endpoints, self._graph.reader.titles
            own = [titles[place].casefold() if titles else str(place + 1) for place in ends]
            if names := next((n for n in (own, SIDES) if column.casefold() in n), None):
                readings.append((names.index(column.casefold()), self._label(rest)))
        return readings

    def _label(self, word: str) -> Labels:
        label = labels_of_words([word])
        return normalized(label) if self._graph.normalizes else label
