# cython: initializedcheck=False

cimport cython

from edgehue.primitives.machine cimport const_u32s, i64, mix, scale, u32s, u64, u64s


@cython.final
cdef class PartialColoring:
    cdef object ledger
    cdef const_u32s ends
    cdef u64 random_state
    cdef readonly i64 palette
    cdef i64 heavy_count
    cdef i64 vertex_count
    cdef u32s numbers
    cdef u32s pending
    cdef readonly i64 pending_count
    cdef u64s rows
    cdef u64s used
    cdef i64 indexed_colors
    cdef u32s starts
    cdef u64s slots

    cdef int number_vertices(self, const_u32s degrees) except -1
    cdef int index_all(self) except -1
    cdef i64 neighbor(self, i64 vertex, i64 color) noexcept nogil
    cdef i64 edge_at(self, i64 vertex, i64 color) noexcept nogil
    cdef i64 cell_count(self, i64 vertex) noexcept nogil
    cdef u64 cell(self, i64 vertex, i64 place) noexcept nogil
    cdef i64 last_missing(self, i64 vertex, i64 color) noexcept nogil
    cdef void paint(self, i64 edge, i64 u, i64 v, i64 color) noexcept nogil
    cdef void erase(self, i64 u, i64 v, i64 color) noexcept nogil
    cdef i64 flip(self, i64 start, i64 present, i64 missing) except -1 nogil
    cdef inline u64 exchange(self, i64 vertex, i64 color, u64 cell) noexcept nogil
    cdef u64 exchange_light(self, i64 vertex, i64 color, u64 cell) noexcept nogil
    cdef inline void index(self, i64 vertex, i64 color) noexcept nogil
    cdef inline i64 find_slot(self, i64 vertex, i64 color) noexcept nogil
    cdef void vacate(self, i64 vertex, i64 slot) noexcept nogil


cdef inline i64 end_of(PartialColoring coloring, i64 edge, i64 side) noexcept nogil:
    return coloring.numbers[coloring.ends[2 * edge + side]]


cdef inline i64 draw(PartialColoring coloring, i64 bound) noexcept nogil:
    coloring.random_state += 1
    return scale(mix(coloring.random_state), bound)
