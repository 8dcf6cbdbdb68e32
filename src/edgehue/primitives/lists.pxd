cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u32s


cdef enum:
    # The words of an owner's record. EXTRA holds the spare capacity, and a tag above it.
    RECORD = 3
    START = 0
    LENGTH = 1
    EXTRA = 2
    SPARE_BITS = 12
    SPARE_MASK = 0xFFF
    # Words kept after the last list, so that a search may read one item past any list.
    GUARD = 2


cdef class Lists:
    cdef readonly Ledger ledger
    cdef u32s records
    cdef u32s items
    cdef i64 stride
    cdef readonly i64 owners
    cdef i64 top
    cdef i64 garbage
    cdef i64 most_words

    cdef int cover(self, i64 owner) except -1 nogil
    cdef i64 start(self, i64 owner) noexcept nogil
    cdef i64 length(self, i64 owner) noexcept nogil
    cdef void fetch_items(self, i64 owner) noexcept nogil
    cdef i64 splice(self, i64 owner, i64 position, i64 removed, i64 added) except -1 nogil
    cdef i64 append(self, i64 owner) except -1 nogil
    cdef int clear(self, i64 owner) except -1 nogil
    cdef int enlarge(self, i64 owner, i64 capacity) except -1 nogil
    cdef void set_spare(self, i64 owner, i64 spare) noexcept nogil
    cdef void move(self, i64 target, i64 source, i64 words) noexcept nogil
    cdef void compact(self) noexcept nogil


cdef inline i64 grown(i64 length) noexcept nogil:
    # The capacity for a list that has outgrown its place, and now has this length.
    return length + (length >> 2) + (length > 1)


cdef class TightLists(Lists):
    cdef i64 append_up_to(self, i64 owner, i64 longest) except -1 nogil
    cdef i64 allot(self, i64 owner, i64 length) except -1 nogil
    cdef void discard(self, i64 owner) noexcept nogil
    cdef int prepare(self, i64 length) except -1 nogil


@cython.final
cdef class NumberSets(TightLists):
    cdef u32s members

    cdef bint has(self, i64 owner, i64 number) noexcept nogil
    cdef bint add(self, i64 owner, i64 number) except -1 nogil
    cdef void empty(self, i64 owner) noexcept nogil
    cdef i64 list_members(self, i64 owner) except -1 nogil
    cdef int rebuild(self, i64 owner, bint wide) except -1 nogil
    cdef void insert(self, i64 owner, i64 key) noexcept nogil
