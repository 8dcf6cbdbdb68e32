"""Growable arrays and counters whose every byte is counted.

Algorithms allocate only here, so `state_bytes` is a measurement and not an estimate. Arrays grow
through `realloc`, which remaps large blocks where a copy would briefly need twice the memory.
"""

import struct
from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.cpython.mem import PyMem_RawFree
from cython.cimports.edgehue.primitives.machine import finely_padded_count, i64, padded_count, u16s
from cython.cimports.libc.string import memset

from edgehue.primitives.archive import LARGEST, Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.ledger import read_cell, reallocate, write_cell

# An array that grows by `padded` is at most this many times its contents, and one item.
SLACK = 17 / 16.0  # Under cdivision, `/` on two C integers truncates.
# By the 16-bit words of a counter.
_TYPES = {1: np.uint16, 2: np.uint32, 4: np.int64}


class Ledger:
    """The bytes in use by a group of arrays, now and at their peak."""

    def __init__(self) -> None:
        self.used = 0
        self.peak = 0

    def zeros(self, code: str, count: i64 = 0) -> Any:
        """A new array of the `struct` type `code`. It is credited back when its last view dies."""
        block: _Block = _Block()
        block.ledger = self
        block.code = code.encode()
        block.item_size = struct.calcsize(code)
        block.resize(count)
        return block

    def resized(self, view: Any, count: i64) -> Any:
        """The array behind `view`, cut or extended with zeros. Every older view of it is void."""
        block: _Block = view.base
        block.resize(count)
        return block


def padded(count: i64) -> i64:
    """`padded_count`, for Python code."""
    return padded_count(count)


@cython.final
@cython.no_gc_clear
@cython.cclass
class _Block:
    ledger: Ledger
    code: bytes
    data: cython.p_char
    count: cython.Py_ssize_t
    item_size: cython.Py_ssize_t

    @cython.cfunc
    def resize(self, count: i64) -> None:
        data: cython.p_char = cython.NULL
        if 0 <= count < 2**56:
            data = cython.cast(cython.p_char, reallocate(self.data, count * self.item_size))
        if not data:
            raise MemoryError(f"cannot allocate {count:,} items of {self.item_size} bytes")
        added: i64 = (count - self.count) * self.item_size
        if added > 0:
            memset(data + self.count * self.item_size, 0, added)
        self.data = data
        self.count = count
        self.ledger.used += added
        self.ledger.peak = max(self.ledger.peak, self.ledger.used)

    def __getbuffer__(self, view: cython.pointer[cython.Py_buffer], flags: cython.int) -> None:
        view.format = self.code
        view.obj = self
        view.buf = self.data
        view.len = self.count * self.item_size
        view.itemsize = self.item_size
        view.readonly = 0
        view.ndim = 1
        view.shape = cython.address(self.count)
        view.strides = cython.address(self.item_size)
        view.suboffsets = cython.NULL
        view.internal = cython.NULL

    def __dealloc__(self) -> None:
        PyMem_RawFree(self.data)
        if self.ledger is not None:
            self.ledger.used -= self.count * self.item_size


class Degrees:
    """`size` counters of 2, 4 or 8 bytes, the fewest that will do. They count up to `most`."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.words: u16s = ledger.zeros("H")
        self.width: i64 = 1
        self.size: i64 = 0
        self.most = 0xFFFF

    def cover(self, vertex: i64) -> cython.int:
        if vertex >= self.size:
            self.words = self.ledger.resized(self.words, finely_padded_count(vertex) * self.width)
            self.size = finely_padded_count(vertex)
        return 0

    def hold(self, degree: i64) -> cython.int:
        """Widen the counters, in place, until they can count so far."""
        vertex: i64
        while degree > self.most and self.width < 4:
            with cython.gil:
                self.words = self.ledger.resized(self.words, 2 * self.words.shape[0])
            for vertex in range(self.size - 1, -1, -1):
                old: i64 = read_cell(cython.address(self.words[0]), self.width, vertex)
                write_cell(cython.address(self.words[0]), 2 * self.width, vertex, old)
            self.width *= 2
            self.most = 0xFFFFFFFF if self.width == 2 else 0x7FFFFFFFFFFFFFFF
        return 0

    def array(self) -> Any:
        """A view of the counters, which is void once they grow."""
        return np.asarray(self.words).view(_TYPES[self.width])

    def transfer(self, archive: Archive) -> None:
        if archive.version == 1:
            count = len(archive.stored("degrees", np.int64))
            self.hold(archive.integer("max_degree", 0))
            self.cover(count)
            archive.copy("degrees", self.array()[:count], min(self.most, LARGEST))
            return
        width = archive.integer("degree_words", self.width, 4, 1)
        archive.require(width in _TYPES, "the degrees have a wrong width")
        self.hold(1 << 8 * width if width > 1 else 0)
        self.words = archive.array("degrees", self.ledger, self.words)
        self.size = self.words.shape[0] // self.width
        archive.require(self.words.shape[0] % self.width == 0, "a degree is cut short")
        counters = self.array()
        is_sound = counters.min(initial=0) >= 0 and counters.max(initial=0) <= LARGEST
        archive.require(is_sound, "a degree is out of range")
