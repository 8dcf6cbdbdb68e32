"""Which edge goes to which shard."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edgehue.labels import Labels
from edgehue.tables.fingerprints import hash_labels


@dataclass(frozen=True)
class Dealer:
    """Deals the stream in rounds of one edge per shard, each round from a hashed first shard.

    So any edge is equally likely to go to each shard, and a burst is spread evenly, not at random.
    """

    shards: int
    seed: int

    def hands(self, part: range) -> Iterator[npt.NDArray[np.int64]]:
        """For each shard in turn, its rows in the part that has these positions of the stream."""
        rounds = np.arange(part.start // self.shards, -(-part.stop // self.shards))
        salt = np.random.SeedSequence(self.seed).generate_state(1, np.uint64).view(np.int64)
        places = (hash_labels(Labels.of(rounds ^ salt)) % self.shards).astype(np.int64)
        first_rows = rounds * self.shards - part.start
        for _ in range(self.shards):
            rows = first_rows + places
            yield rows[slice(*np.searchsorted(rows, [0, len(part)]))]
            places += 1
            places *= places < self.shards
