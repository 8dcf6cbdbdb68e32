"""State of version 1 comes into today's packed forms with nothing lost."""

from pathlib import Path

import numpy as np
import pytest
from released.make_fixtures import STATES, colored, traffic

from edgehue import Colorer
from edgehue.run.checkpoint import Checkpoint

pytestmark = pytest.mark.kernels

FOLDER = Path(__file__).parents[1] / "released" / "version-1" / "states"


def arrays_of(colorer):
    return Checkpoint.parse(colorer.__getstate__()).archive.arrays


@pytest.mark.parametrize(
    "name",
    [
        "layers-levels",
        "layers-simple",
        "layers-contract",
        "layers-paper-stored",
        "star-matching-paper",
    ],
)
def test_it_goes_on_as_if_it_had_always_run_today(name):
    old, fresh = Colorer.load(FOLDER / f"{name}.checkpoint"), colored(name)[0]
    edges = STATES[name].edges
    more = np.concatenate([edges[::-5], traffic(edges.max(), 1000, 1)])
    if name.startswith("star"):
        more = more[np.argsort(more[:, 0], kind="stable")] + np.array([100, 0])
    assert np.array_equal(old.color_many(*more.T), fresh.color_many(*more.T))


@pytest.mark.parametrize("name", ["pool-busy", "pool-paper", "star-pool-paper"])
def test_a_pool_keeps_every_color(name):
    path = FOLDER / f"{name}.checkpoint"
    before, after = Checkpoint.read(path).archive.arrays, arrays_of(Colorer.load(path))
    (key,) = (key for key in before if key.startswith("kernel") and key.endswith("records"))
    words = after[key.replace("records", "items")]
    sizes = [
        np.unpackbits(words[start : start + length].view(np.uint8)).sum()
        for start, length, _ in after[key][:].reshape(-1, 3)
    ]
    assert np.array_equal(np.trim_zeros(sizes, "b"), np.trim_zeros(before[key][:][1::3], "b"))
    assert sum(sizes) > 0
