"""Assembly of a sparse matrix on a tetrahedral mesh, on all cores and without locks.

Each cell adds to the entries of its four nodes. Tasks of one round share no node, so their threads
never meet, and each runs through neighboring cells. It needs Numba and SciPy.
"""

import os
import timeit

import numba
import numpy as np
from scipy.spatial import Delaunay

import edgehue

# With meshio, these are mesh.points and mesh.cells_dict["tetra"].
corners = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]
inside = np.random.default_rng(0).random((int(os.environ.get("NODES", 60_000)), 3))
points = np.vstack([corners, inside])
cells = Delaunay(points).simplices.astype(np.int64)

# Where each of a cell's 16 values goes among the matrix's entries.
keys, entries = np.unique(cells[:, :, None] << 32 | cells[:, None, :], return_inverse=True)
entries = entries.reshape(-1, 16)
volumes = abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])) / 6


@numba.njit
def add(mass, entries, volumes):
    for cell in range(len(volumes)):
        for at in range(16):
            mass[entries[cell, at]] += volumes[cell] / (10 if at % 5 == 0 else 20)


@numba.njit(parallel=True)
def add_by_tasks(mass, entries, volumes, starts, rounds):
    for round in range(len(rounds) - 1):
        for task in numba.prange(rounds[round], rounds[round + 1]):
            first, last = starts[task], starts[task + 1]
            add(mass, entries[first:last], volumes[first:last])


# A solver assembles many times, so it puts its cells into the tasks' order once.
work = edgehue.tasks(cells, workers=numba.get_num_threads(), columns="all")
arranged = entries[work.order], volumes[work.order], work.starts, work.rounds

plain, mass, spare = np.zeros((3, len(keys)))
add(plain, entries, volumes)
add_by_tasks(mass, *arranged)
serial = min(timeit.repeat(lambda: add(spare, entries, volumes), number=1))
parallel = min(timeit.repeat(lambda: add_by_tasks(spare, *arranged), number=1))

print(f"{len(cells):,} cells in {len(work)} rounds; the unit cube has the mass {mass.sum():.6f}")
print(f"{serial / parallel:.1f} times as fast as the plain loop")
