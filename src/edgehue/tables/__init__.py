"""Tables of any origin, and how their rows become jobs.

    Text -> Table -> header -> Selection -> spellings -> jobs

A table is read one way only if the user, its format or its cells rule out the others. Otherwise
the error is a `Finding` with the options for each reading.

This module imports nothing, so that the command line can read `options` without loading NumPy.
"""
