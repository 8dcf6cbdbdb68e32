"""The vertices that `--exempt` names, as a file's jobs have them."""

from collections.abc import Hashable, Sequence

import numpy as np

from edgehue.formats.job_file import JobFile
from edgehue.labels import AnyJobs
from edgehue.tables.fingerprints import hash_labels


class NamedVertices:
    def __init__(self, words: Sequence[str], file: JobFile) -> None:
        self._unseen = {word: file.vertices_named(word) for word in words}
        self.readings = [reading for found in self._unseen.values() for reading in found]

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """As the option `exempt` takes them."""
        labels = ((space, label.tolist()[0]) for space, label in self.readings)
        return tuple(label if space is None else (space, label) for space, label in labels)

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
