from edgehue.primitives.machine cimport const_i64s, i64, i64s, u64


cdef class Annealer:
    cdef i64s colors
    cdef const_i64s weights
    cdef i64s waiting
    cdef i64 waiting_count
    cdef i64 missing
    cdef i64 steps
    cdef i64 steps_at_pause
    cdef double temperature
    cdef u64 random_state

    cdef int settle(self, i64 job) except -1
    cdef int force(self, i64 job) except -1
    cdef int anneal(self, object effort) except -1
    cdef int pause(self) except -1
    cdef void requeue(self, i64 job) noexcept
    cdef i64 tolerance(self) noexcept
    cdef u64 random_word(self) noexcept
    cdef i64 draw(self, i64 bound) noexcept
