from cpython.time cimport monotonic_ns

from edgehue.primitives.machine cimport i64

# `cpython.exc` has this too, but brings four more files for Cython to read in each module.
cdef extern from "Python.h":
    int PyErr_CheckSignals() except -1

cdef enum:
    # Reading the clock costs about as much as a step, so only every 64th step reads it.
    STEP_MASK = 63
    # Taking the GIL may wait for another thread's turn to end, so it is taken every 50 ms at most.
    PATIENCE = 50000000


cdef inline i64 check_interrupt(i64 step, i64 since) except -1 nogil:
    # Lets Ctrl-C end a long loop, and leaves a short one whole. `since` is this function's last
    # answer, or 0 at first. The caller's state must be sound, since this may raise.
    if ~step & STEP_MASK:
        return since
    cdef i64 now = monotonic_ns()
    if since and now - since < PATIENCE:
        return since
    if since:
        with gil:
            PyErr_CheckSignals()
    return now


cdef inline int check_interrupt_at(i64 step) except -1 nogil:
    # The same for a loop of many short steps that keeps no time. It acts on one step in 65,536.
    if not ~step & 0xFFFF:
        with gil:
            with nogil:  # A caller that holds the GIL gives other threads a turn.
                pass
            PyErr_CheckSignals()
    return 0
