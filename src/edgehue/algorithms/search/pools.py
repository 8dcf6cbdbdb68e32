"""The choices that pools leave to the jobs, and the modes that say how they were made."""

import functools
from typing import Any, NamedTuple, Self

import numpy as np

from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, offsets_of, ranks_among_equals


class Choices(NamedTuple):
    """One for each pool that a job needs, by job. Each *picks* `members[starts + pick]`.

    A job's mode is 1, plus each of its picks times that choice's stride.
    """

    jobs: Integers
    pools: Integers
    starts: Integers
    sizes: Integers
    strides: Integers
    members: Integers
    # No job has a member twice in these, or one that it names. -1 if it must.
    first_picks: Integers

    @classmethod
    def of(cls, resources: Any, offsets: Integers, is_pool: Any, rows: Integers | None) -> Self:
        """`rows` have a pool and a member, and are sorted by the pool."""
        if rows is None:
            return cls(*np.zeros((7, 0), np.int64))
        owners = np.repeat(np.arange(len(offsets) - 1, dtype=np.int64), np.diff(offsets))
        jobs, pools = owners[is_pool[resources]], resources[is_pool[resources]].astype(np.int64)
        bounds = offsets_of(np.bincount(rows[:, 0], minlength=len(is_pool)))
        starts, sizes, members = bounds[pools], np.diff(bounds)[pools], rows[:, 1].copy()
        if np.bincount(jobs, np.log2(sizes)).max(initial=0) >= 30:
            raise OptionError("a job may have a billion ways at most to choose from its pools")
        strides, ranks = np.ones(len(jobs), np.int64), ranks_among_equals(jobs)
        for rank in range(1, ranks.max(initial=0) + 1):
            later = np.flatnonzero(ranks == rank)
            strides[later] = strides[later - 1] * sizes[later - 1]
        picks = ranks_among_equals(pools) % sizes  # The members take turns.
        keys = np.sort(np.append(owners << 32 | resources, jobs << 32 | members[starts + picks]))
        for job in set((keys[1:][np.diff(keys) == 0] >> 32).tolist()):
            own = range(*np.searchsorted(jobs, [job, job + 1]))
            offers = tuple(tuple(members[starts[c] : starts[c] + sizes[c]].tolist()) for c in own)
            named = frozenset(resources[offsets[job] : offsets[job + 1]].tolist())
            picks[own] = _distinct_picks(offers, named) or -1
        return cls(jobs, pools, starts, sizes, strides, members, picks)

    def chosen(self, states: Integers) -> Integers:
        """The member of each choice, or -1 if its job waits."""
        modes = states[self.jobs] >> 32
        picks = (modes - 1) // self.strides % self.sizes
        return np.where(modes > 0, self.members[self.starts + picks], -1)

    def modes(self, chosen: Integers, jobs: int) -> Integers:
        """The reverse of `chosen`. A job gets 0 unless all its members are in their pools."""
        modes, is_known = np.ones(jobs, np.int64), np.zeros(jobs, bool)
        is_known[self.jobs] = True
        for job, start, size, stride, member in zip(
            self.jobs, self.starts, self.sizes, self.strides, chosen, strict=True
        ):
            picks = np.flatnonzero(self.members[start : start + size] == member)
            modes[job] += stride * picks.sum()
            is_known[job] &= len(picks) == 1
        return modes * is_known


@functools.lru_cache(4096)
def _distinct_picks(offers: tuple[tuple[int, ...], ...], taken: frozenset[int]) -> list[int] | None:
    for pick, member in enumerate(offers[0]):
        if member not in taken:
            others = _distinct_picks(offers[1:], taken | {member}) if offers[1:] else []
            if others is not None:
                return [pick, *others]
    return None
