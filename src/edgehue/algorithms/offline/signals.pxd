from cpython.exc cimport PyErr_CheckSignals


cdef inline int let_signals_through() except -1:
    # Long loops call this now and then, so that Ctrl-C works and other threads get a turn.
    with nogil:
        pass
    return PyErr_CheckSignals()


cdef inline int pace(long long index) except -1:
    # For a loop whose every turn is short.
    return 0 if ~index & 0xFFFF else let_signals_through()
