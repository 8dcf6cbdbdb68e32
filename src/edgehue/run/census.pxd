from edgehue.primitives.ledger cimport Degrees, degree_of, set_degree
from edgehue.primitives.machine cimport i64, u32
from edgehue.labels.vertex_table cimport VertexTable


cdef class Census:
    cdef readonly VertexTable table
    cdef readonly Degrees degrees
    cdef readonly i64 edges
    cdef readonly i64 vertices
    cdef readonly i64 max_degree
    cdef public i64 spilled
    cdef i64 degree_limit
    cdef bint strict

    cdef int cover(self, i64 vertex) except -1 nogil
    cdef int refuse_degree(self, i64 vertex) except -1 nogil


cdef inline bint is_excess(Census census, i64 u, i64 v) except -1 nogil:
    # Whether the next edge would pass `max_degree`. Under `strict`, it is refused.
    if max(u, v) >= census.degrees.size:
        census.cover(max(u, v))
    cdef i64 degree = max(degree_of(census.degrees, u), degree_of(census.degrees, v))
    if degree >= census.degrees.most:
        census.degrees.hold(degree + 1)
    if degree < census.degree_limit:
        return False
    if census.strict:
        census.refuse_degree(u if degree_of(census.degrees, u) == degree else v)
    return True


cdef inline void record(Census census, i64 u, i64 v) noexcept nogil:
    # Both degrees are read first, so that a loop counts once.
    cdef i64 degree_u = degree_of(census.degrees, u) + 1
    cdef i64 degree_v = degree_of(census.degrees, v) + 1
    set_degree(census.degrees, u, degree_u)
    set_degree(census.degrees, v, degree_v)
    census.max_degree = max(census.max_degree, degree_u, degree_v)
    census.vertices = max(census.vertices, u + 1, v + 1)
    census.edges += 1


cdef inline bint is_excess_job(Census census, u32* vertices, i64 count) except -1 nogil:
    # `is_excess` for a job's distinct vertices.
    cdef bint excess = False
    for place in range(count):
        excess |= is_excess(census, vertices[place], vertices[place])
    return excess


cdef inline void record_job(Census census, u32* vertices, i64 count) noexcept nogil:
    cdef i64 degree
    for place in range(count):
        degree = degree_of(census.degrees, vertices[place]) + 1
        set_degree(census.degrees, vertices[place], degree)
        census.max_degree = max(census.max_degree, degree)
        census.vertices = max(census.vertices, vertices[place] + 1)
    census.edges += 1
