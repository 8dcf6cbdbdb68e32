"""A sparse Jacobian by finite differences, from a few evaluations of the function.

Columns that share no row can be perturbed together. So a column is a job, which needs the rows in
which it has entries, and a color is one evaluation.
"""

import numpy as np
import scipy.sparse

import edgehue

SIDE, STEP = 40, 1e-7

line = scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(SIDE, SIDE))
laplacian = scipy.sparse.kronsum(line, line, "csr")


def residual(values: np.ndarray) -> np.ndarray:
    """Diffusion and a reaction, on a square grid."""
    return laplacian @ values - values**3


# Each row of a sparse matrix is a job, so the pattern is transposed.
colors = edgehue.color_edges(laplacian.T, columns="all")

point = np.random.default_rng(0).random(SIDE**2)
base = residual(point)
changes = np.stack(
    [residual(point + STEP * (colors == color)) - base for color in range(colors.max() + 1)]
)
rows, columns = laplacian.nonzero()
jacobian = scipy.sparse.csr_array((changes[colors[columns], rows] / STEP, (rows, columns)))

error = abs(jacobian - (laplacian - scipy.sparse.diags(3 * point**2))).max()
print(f"{SIDE**2:,} columns from {len(changes)} more evaluations, with an error of {error:.0e}")
