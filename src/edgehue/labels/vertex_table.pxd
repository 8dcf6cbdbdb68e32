cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, i64s, u8s, u32s, u64


@cython.final
cdef class VertexTable:
    cdef readonly Ledger ledger
    cdef readonly i64 count
    cdef i64 target_side
    cdef u64 salt
    cdef i64s keys
    cdef u8s tags
    cdef u32s spaces
    cdef u8s text
    cdef i64 text_size
    cdef u32s slots
    cdef u32s places
    cdef i64 top
    cdef bint has_keys
    cdef dict serials
    cdef list objects
    cdef object book
    cdef object by_code

    cdef i64 number_plain(self, object label, bint is_target) except -1
    cdef i64 probe_key(self, i64 key, i64 tag) except -1 nogil
    cdef i64 add_placed(self, i64 key, i64 side) except -1 nogil
    cdef i64 probe_span(self, const char* span, i64 length, i64 tag) except -1 nogil
    cdef i64 add(self, i64 key, i64 tag, i64 slot) except -1 nogil
    cdef u64 hash_span(self, const char* span, i64 length, i64 tag) noexcept nogil
    cdef int remember(self, i64 key, i64 tag) except -1 nogil
    cdef i64 home_of(self, i64 number) noexcept nogil
    cdef int keep(self, u32s numbers, i64 count) except -1
    cdef i64 serial_of(self, object label) except -1
    cdef int rebuild(self) except -1
    cdef int keep_keys(self) except -1
    cdef int become_dense(self) except -1
