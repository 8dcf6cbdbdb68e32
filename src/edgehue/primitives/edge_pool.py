"""Pairs that stay, each with a note, while anything refers to them."""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import bit, i64

from edgehue.primitives.archive import Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.edge_pool import REFERENCE_BITS


class EdgePool:
    def __init__(self, ledger: Ledger) -> None:
        self.pairs = HashMap(ledger)

    def note(self, u: i64, v: i64) -> i64:
        """The pair's note, which is 0 if it is not in the pool."""
        return self.pairs.get(_key(u, v)) >> REFERENCE_BITS

    def set_note(self, u: i64, v: i64, note: i64) -> cython.int:
        references: i64 = self.pairs.get(_key(u, v)) & (bit(REFERENCE_BITS) - 1)
        return self.pairs.put(_key(u, v), note << REFERENCE_BITS | references)

    def hold(self, u: i64, v: i64, references: i64) -> cython.int:
        return self.pairs.put(_key(u, v), self.pairs.get(_key(u, v)) + references)

    def release(self, u: i64, v: i64) -> cython.int:
        """Drop a reference, if the pair is in the pool."""
        value: i64 = self.pairs.get(_key(u, v))
        if value & (bit(REFERENCE_BITS) - 1) > 1:
            return self.pairs.put(_key(u, v), value - 1)
        if value:
            self.pairs.remove(_key(u, v))
        return 0

    def fetch(self, u: i64, v: i64) -> cython.void:
        self.pairs.fetch(_key(u, v))

    def transfer(self, archive: Archive) -> None:
        self.pairs.transfer(archive)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key(u: i64, v: i64) -> i64:
    return min(u, v) << 32 | max(u, v)
