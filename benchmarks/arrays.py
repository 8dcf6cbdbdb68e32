"""`color_edges` on whole arrays, beside the loop that users write themselves, and SciPy."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
import scipy.sparse
import scipy.spatial
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy.optimize._numdiff import group_columns

import edgehue
from benchmarks.common import in_turns, section, stream, table

# SciPy visits every job at each vertex of each job, so it is reserved the larger graphs.
MOST_SCIPY_STEPS = 5e8


@numba.njit
def pair_loop(edges: Any, vertices: int, words: int) -> Any:
    used = np.zeros((vertices, words), np.uint64)
    colors = np.empty(len(edges), np.int64)
    for edge in range(len(edges)):
        u, v, word = edges[edge, 0], edges[edge, 1], 0
        while not ~(used[u, word] | used[v, word]):
            word += 1
        place = trailing_zeros(~(used[u, word] | used[v, word]))
        used[u, word] |= np.uint64(1) << place
        used[v, word] |= np.uint64(1) << place
        colors[edge] = 64 * word + place
    return colors


@numba.njit
def job_loop(jobs: Any, vertices: int, words: int) -> Any:
    used = np.zeros((vertices, words), np.uint64)
    colors = np.empty(len(jobs), np.int64)
    for job in range(len(jobs)):
        for word in range(words):
            taken = np.uint64(0)
            for column in range(jobs.shape[1]):
                taken |= used[jobs[job, column], word]
            if ~taken:
                break
        place = trailing_zeros(~taken)
        for column in range(jobs.shape[1]):
            used[jobs[job, column], word] |= np.uint64(1) << place
        colors[job] = 64 * word + place
    return colors


def triangle_mesh(side: int) -> tuple[Any, Any]:
    """The sides and the triangles of a square grid whose cells are cut in two."""
    points = np.arange(side * side).reshape(side, side)
    corners = points[:-1, :-1], points[:-1, 1:], points[1:, :-1], points[1:, 1:]
    cells = np.stack([corner.ravel() for corner in corners], axis=1)
    sides, triangles = (cells.take(p, axis=1) for p in ([0, 1, 0, 2, 0, 3], [0, 1, 3, 0, 2, 3]))
    return sides.reshape(-1, 2), triangles.reshape(-1, 3)


def _arrays() -> Iterator[tuple[str, Any]]:
    random = np.random.default_rng(0)
    (small, _), (large, triangles) = triangle_mesh(410), triangle_mesh(1414)
    tetrahedra = scipy.spatial.Delaunay(random.random((75_000, 3))).simplices
    meshes = [("A mesh's sides", small), ("A mesh's sides", large), ("Its triangles", triangles)]
    for name, jobs in [*meshes, ("Tetrahedra", tetrahedra)]:
        yield name, jobs
        yield "The same, shuffled", jobs[random.permutation(len(jobs))]
    yield "Random edges, degree 100", random.integers(20_000, size=(1_000_000, 2))
    yield "Random triples, degree 30", random.integers(50_000, size=(500_000, 3))
    yield "dense-shuffled", stream("dense-shuffled")


def _row(name: str, jobs: Any) -> list[object]:
    ours = partial(edgehue.color_edges, jobs, columns="all")
    colors, degrees = ours(), np.bincount(jobs.ravel())
    loop = pair_loop if jobs.shape[1] == 2 else job_loop
    rivals = [partial(loop, jobs, len(degrees), int(colors.max()) // 64 + 1)]
    if not np.array_equal(rivals[0](), colors):
        raise SystemExit(f"{name}: the loop gave other colors")
    own, theirs = in_turns(7, ours, *rivals)
    row: list[object] = [name, len(jobs), int(colors.max()) + 1, 1000 * own, own / theirs, None]
    if degrees @ degrees <= MOST_SCIPY_STEPS and len(jobs) <= 1_000_000:
        offsets = np.arange(0, jobs.size + 1, jobs.shape[1])
        matrix = scipy.sparse.csc_array((np.ones(jobs.size, np.int32), jobs.ravel(), offsets))
        own, theirs = in_turns(2, ours, partial(group_columns, matrix, np.arange(len(jobs))))
        row[-1] = own / theirs
    return row


def run() -> str:
    return section(
        "A whole array",
        "`color_edges` beside a first-fit in Numba with a bitmask for each vertex, which is told "
        "the vertices and the colors and gives the same answer, and beside SciPy's `group_columns` "
        "on a ready matrix. The last two columns are our time over theirs; the best of seven.",
        table(
            ["Array", "Jobs", "Colors", "ms", "/ the loop", "/ SciPy"],
            (_row(*array) for array in _arrays()),
        ),
    )
