"""Growable arrays whose every byte is counted.

Algorithms allocate only here, so `state_bytes` is a measurement and not an estimate. Arrays grow
through `realloc`, which remaps large blocks where a copy would briefly need twice the memory.
"""

import struct
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.cpython.mem import PyMem_RawFree
from cython.cimports.edgehue.primitives.machine import i64, roomy_count
from cython.cimports.libc.string import memset

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.ledger import reallocate

# An array that grows by `roomy` is at most this many times its contents, and one item.
SLACK = 17 / 16.0  # Under cdivision, `/` on two C integers truncates.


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


def require_initialized(part: object) -> None:
    """Compiled code would crash on an object whose `__init__` has not set this part."""
    if part is None:
        raise ValueError("the object was never initialized")


def roomy(count: i64) -> i64:
    """`roomy_count`, for Python code."""
    return roomy_count(count)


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
