"""Rigid and large jobs of several resources."""

import numpy as np
import pytest

import edgehue


def cloth(side):
    grid = np.arange(side * side).reshape(side, side)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[:-1, 1:], grid[1:, 1:]
    return np.stack([a, b, d, a, d, c], axis=-1).reshape(-1, 3)


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(3))
def test_a_lattice_gets_its_optimum_in_any_order(seed):
    cells = np.random.default_rng(seed).permutation(cloth(75))
    plan = edgehue.schedule(cells, columns="all", seed=seed)
    assert plan.length == 6
    assert edgehue.verify(cells, plan, columns="all")


def test_a_mesh_with_one_hub_is_balanced_over_all_the_hubs_rounds():
    cells = np.vstack([cloth(150), [(0, -n, -n - 50) for n in range(1, 15)]])
    plan = edgehue.schedule(cells, columns="all", balance=True)
    assert plan.length == 16
    assert edgehue.verify(cells, plan, columns="all", balance=True)
