cimport cython

from edgehue.primitives.lists cimport Lists
from edgehue.primitives.machine cimport i64, u32s
from edgehue.primitives.permutations cimport Permutations


cdef enum:
    # The places in a word of a window. The first word of an item in `Lists` must be below 2^31.
    PLACES = 31


@cython.final
cdef class Pools(Lists):
    cdef Permutations permutations
    cdef readonly i64 palette_size
    cdef u32s cursors
    cdef u32s sizes
    cdef i64 draws
    cdef readonly i64 held
    cdef readonly i64 most_held
    cdef readonly i64 largest

    cdef int admit(self, i64 vertex) except -1 nogil
    cdef i64 refill(self, i64 vertex) except -1 nogil
    cdef int take(self, i64 vertex, i64 place) except -1 nogil
    cdef i64 draw(self, i64 bound) noexcept nogil


cdef inline i64 color_at(Pools pools, i64 vertex, i64 place) noexcept nogil:
    return pools.permutations.forward(vertex, place) if place < pools.permutations.size else place


cdef inline i64 place_of(Pools pools, i64 vertex, i64 color) noexcept nogil:
    return pools.permutations.backward(vertex, color) if color < pools.permutations.size else color


cdef inline i64 first_place(Pools pools, i64 vertex) noexcept nogil:
    # Where the vertex's window starts.
    return ((pools.cursors[vertex] + PLACES - 1) // PLACES - pools.length(vertex)) * PLACES


cdef inline bint holds(Pools pools, i64 vertex, i64 place) noexcept nogil:
    if place >= pools.cursors[vertex]:
        return False
    place -= first_place(pools, vertex)
    return place >= 0 and pools.items[pools.start(vertex) + place // PLACES] >> place % PLACES & 1


@cython.final
cdef class Candidates:
    cdef Pools pools
    cdef i64[2] vertices
    cdef i64[2] firsts
    cdef i64[2] spans
    cdef i64 guesses
    cdef i64 left
    cdef u32s listed

    cdef void begin(self, i64 u, i64 since_u, i64 v, i64 since_v) noexcept nogil
    cdef i64 next(self) except -1 nogil
    cdef int list_places(self, i64 side) except -1 nogil
