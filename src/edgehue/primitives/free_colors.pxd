cimport cython

from edgehue.primitives.lists cimport Lists
from edgehue.primitives.machine cimport const_u32s, i64, i64s, u32, u32s


cdef class FreeColors(Lists):
    cdef i64 last_pair
    cdef i64 last_key
    cdef i64 reached
    cdef i64 edges
    cdef i64 debt
    cdef i64 most_debt
    # Where the word that `first_common` found is, or would be, in each of the first lists.
    cdef i64[8] found

    cdef i64 take_common(self, i64 u, i64 v) except -1 nogil
    cdef i64 take_run(
        self, const_u32s ends, i64s colors, i64 start, i64 stop, i64 limit
    ) except -1 nogil
    cdef i64 first_common(self, u32* vertices, i64 count, i64 floor, i64 closed) except -1 nogil
    cdef int take_all(self, u32* vertices, i64 count, i64 color) except -1 nogil
    cdef void drop_below(self, i64 vertex, i64 key) noexcept nogil
    cdef i64 retire(self, i64 color, u32s kept) except -1
    cdef bint is_free(self, i64 vertex, i64 color) noexcept nogil
    cdef u32 free_word(self, i64 vertex, i64 key) noexcept nogil
    cdef i64 first_free(self, i64 vertex) noexcept nogil
    cdef i64 next_used(self, i64 vertex, i64 color) noexcept nogil
    cdef int shorten_search(self, i64 vertex) except -1 nogil
    cdef int assign(self, i64 vertex, i64 color, bint free) except -1 nogil
    cdef int assign_word(self, i64 vertex, i64 key, u32 flags, bint free) except -1 nogil
    cdef int share_budget(self, i64 size, i64 vertices) except -1
    cdef int keep_first(self, i64 vertices) except -1
    cdef int reset(self, i64 vertex) except -1 nogil
    cdef int admit(self, i64 vertex) except -1 nogil
    cdef int make_room(self, i64 vertex, i64 growth, i64 color) except -1 nogil
    cdef bint evicts(self, i64 vertex) noexcept nogil
    cdef void fetch(self, i64 near, i64 far) noexcept nogil


@cython.final
cdef class ForgettingColors(FreeColors):
    cdef i64 budget
    cdef i64 bonus
    cdef i64 shared_bytes
    cdef i64 level
    cdef i64 waited
    cdef readonly i64 forgotten

    cdef i64 words_at_level(self, i64 step) noexcept nogil
    cdef void fit_level(self, i64 target) noexcept nogil
    cdef int forget(self, i64 vertex, i64 color) except -1 nogil
    cdef void sweep(self) noexcept nogil
    cdef int fit_beside(self, i64 record_words) except -1
    cdef i64 room_beside(self, i64 record_words) noexcept nogil
