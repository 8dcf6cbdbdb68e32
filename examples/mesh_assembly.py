"""Assembly on a tetrahedral mesh, without races.

Each cell adds to its four nodes. The cells of one color share no node, so they can all add at once,
in threads, on a GPU or by NumPy's indexing, with neither locks nor atomics.
"""

import numpy as np
from scipy.spatial import Delaunay

import edgehue

# With meshio, these are mesh.points and mesh.cells_dict["tetra"].
corners = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]
points = np.vstack([corners, np.random.default_rng(0).random((5000, 3))])
cells = Delaunay(points).simplices

colors = edgehue.color_edges(cells, columns="all")
groups = edgehue.rounds(cells, colors, columns="all")

# The lumped mass matrix: each node gets a quarter of the volume of each of its cells.
mass = np.zeros(len(points))
for group in groups:
    volumes = abs(np.linalg.det(points[group[:, 1:]] - points[group[:, :1]])) / 6
    mass[group] += volumes[:, None] / 4  # This would lose updates if a node came twice.

busiest = np.bincount(cells.ravel()).max()
print(f"{len(cells):,} cells in {len(groups)} groups; the busiest node is in {busiest} cells")
print(f"the unit cube has the mass {mass.sum():.6f}")
