"""Plain versions of the algorithms that are specified exactly."""

from collections import defaultdict


def first_fit(edges):
    used = defaultdict(int)
    for u, v in edges:
        taken = used[u] | used[v]
        lowest_free = ~taken & (taken + 1)
        used[u] |= lowest_free
        used[v] |= lowest_free
        yield lowest_free.bit_length() - 1


def ordered(edges):
    last = defaultdict(lambda: -1)
    for u, v in edges:
        last[u] = last[v] = max(last[u], last[v]) + 1
        yield last[u]
