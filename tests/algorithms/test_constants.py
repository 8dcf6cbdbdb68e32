"""The paper's constants, against values worked by hand from its listings.

Unless a test says otherwise, n = 1,024 and δ = 1/64. So log₂(n/δ) = 16, and ln(n/δ) = 11.09.
"""

import numpy as np
import pytest

from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.deferred.buffered import Buffered
from edgehue.algorithms.deferred.copy_constants import CopyConstants
from edgehue.algorithms.edges.block_shapes import BlockShape
from edgehue.algorithms.edges.blocks import paper_shape
from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.reductions.contract import contracted
from edgehue.algorithms.reductions.split import Split
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices import stars
from edgehue.algorithms.vertices.matching_constants import MatchingConstants
from edgehue.algorithms.vertices.star_constants import StarConstants
from edgehue.primitives.permutations import make_permutations


def given(degree, vertices=1024):
    return Settings(degree=degree, vertices=vertices, failure_probability=1 / 64, paper=True)


def test_the_logarithm():
    assert given(1).log_risk == 16
    assert given(1, vertices=0).log_risk == 31 + 6


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("blocks", 16),  # log(n/δ)
        ("stars", 67),  # 6 · 11.09 = 66.5
        ("star-matching", 21),  # 20 ≤ 16 + log 20 = 20.3, and 21 > 20.4
        ("layers", 8193),  # 512·√(8,192 · 16) rounds up to 32 · 8,192, so s = C until then
    ],
)
def test_the_least_degree(name, least):
    build = CATALOG[name].build
    assert (bool(build(given(least - 1)).fallback), build(given(least)).fallback) == (True, "")


@pytest.mark.parametrize(
    ("settings", "shape"),
    [
        (given(1024), BlockShape(131_072, 16_384, 128)),  # 128·√(1,024 · 16) = 2^14
        (given(1024, 1025), BlockShape(131_072, 32_768, 256)),  # just past 2^14
        (given(1025), BlockShape(262_144, 32_768, 256)),  # Δ becomes 2,048, and s is from 23,170
        (given(8), BlockShape(1024, 1024, 8)),  # 1,448 would pass C
    ],
)
def test_algorithm_8(settings, shape):
    assert paper_shape(settings) == shape
    assert CATALOG["blocks"].bound(settings.degree) == shape.palette_size


def test_the_trade_after_algorithm_8():
    assert paper_shape(given(1024)).widened(4) == BlockShape(2_097_152, 65_536, 32)


def test_algorithms_10_and_11():
    constants = LayerConstants.paper(given(16_000))
    assert (constants.degree, constants.least_degree) == (16_384, 4096)
    # The logarithms to base 3/2 of 16,384, 8,192 and 4,096 are 23.9, 22.2 and 20.5.
    assert [constants.listed_layers(level) for level in range(4)] == [24, 23, 21, 0]
    assert [constants.layer_count(given(16_000), level) for level in range(3)] == [24, 0, 0]
    assert constants.shape(given(16_384)) == BlockShape(524_288, 262_144, 8192)  # 512 · 512
    assert constants.shape(given(16_384, 1025)) == BlockShape(524_288, 524_288, 16_384)
    levels = CATALOG["layers"].build(given(16_000)).levels
    assert [level.degree for level in levels] == [2**power for power in range(14, -1, -1)]


def test_a_layer_takes_its_own_levels_constants():
    constants = LayerConstants.paper(given(65_536))
    trackers = constants.trackers(given(65_536), 2, 1, constants.first_degree(2, 1))
    assert (trackers.palette_size, trackers.block_size, trackers.quota) == (524_288, 262_144, 8192)


def test_algorithm_3():
    kernel, constants = stars.build(given(100)), StarConstants.paper(given(100))
    assert (kernel.palette_size, CATALOG["stars"].bound(100)) == (500, 500)
    assert (constants.mask_bits, constants.strided) == (0, False)


@pytest.mark.parametrize(
    ("degree", "expected"),
    [
        (1024, (268_435_456, 6_815_744, 52, 425_984, 64, 27)),  # log(nΔ/δ) = 26
        (1000, (262_144_000, 6_806_775, 52, 425_424, 64, 26)),  # 25.9657843 · 2^18 = 6,806,774.6
    ],
)
def test_algorithm_4(degree, expected):
    assert MatchingConstants.paper(given(degree)) == MatchingConstants(*expected)
    assert CATALOG["star-matching"].bound(degree) == expected[0]


def test_algorithm_5():
    inner = contracted(given(100, 1001), 4)
    assert (inner.vertices, inner.degree) == (251, 400)


@pytest.mark.parametrize(
    ("degree", "expected"),
    [
        (40_000, (200, 400, 400, 2)),  # τ = ⌊200 / 99.81⌋
        (40_001, (201, 402, 399, 2)),  # ⌈160,004 / 402⌉ = ⌈398.02⌉
        (39_800, (200, 400, 398, 1)),  # τ = ⌊199.5 / 99.81⌋
        (9900, (100, 200, 198, 0)),
    ],
)
def test_algorithm_6(degree, expected):
    assert CopyConstants.of(given(degree)) == CopyConstants(*expected, False)


def test_parts_and_copies_share_the_risk():
    told = []

    def build(settings):
        told.append((settings.degree, 1 / settings.failure_probability))
        return stars.build(settings)

    Split(build, given(1000))
    Buffered(given(80_000), build, False, 1)
    # The code has 16 parts and distance 4, so a part's degree is half. There are 400 copies.
    assert told == [(500, 64 * 16), (400, pytest.approx(64 * 16 * 400))]


def test_algorithms_12_and_13():
    assert PoolShape.of(given(100)) == PoolShape(199, 199)
    assert [CATALOG[name].build(given(100)).palette_size for name in ("pool", "star-pool")] == [
        199,
        199,
    ]


def test_the_default_switching_network():
    """It has 4 rounds for each of 7 bits, and is 4-wise independent."""
    default, spelled = (make_permutations(name, 100, 5) for name in ("thorp", "thorp:28:4"))
    assert np.array_equal(default.table(0, range(100)), spelled.table(0, range(100)))
