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


cdef inline i64 heed_signals(i64 step, i64 since) except -1 nogil:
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
