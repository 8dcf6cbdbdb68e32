"""Seeded example and benchmark streams.

This module imports no NumPy, so that `edgehue generate --help` can list the kinds quickly.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from edgehue.errors import OptionError

if TYPE_CHECKING:
    from edgehue.generators.pairs import Edges

LARGEST_SIZES = {"vertices": 2**31 - 1, "width": 2**31 - 1, "degree": 2**31 - 1, "edges": 2**62}


@dataclass(frozen=True)
class Kind:
    """A family of streams: its generator as `module.function`, and its default sizes."""

    generator: str
    about: str
    sizes: dict[str, int]
    bipartite: bool = False


_DENSE = {"vertices": 8192}
_SOCIAL = {"vertices": 1_000_000, "edges": 10_000_000}
_PORTS = {"vertices": 1024, "edges": 16_000_000}

WORKLOADS = {
    "dense-sorted": Kind("dense.by_row", "half of all pairs, by source", _DENSE),
    "dense-shuffled": Kind("dense.shuffled", "that graph in random order", _DENSE),
    "dense-tiled": Kind("dense.tiled", "that graph in 256 x 256 tiles", _DENSE),
    "band-sorted": Kind(
        "dense.band", "a half-full band matrix, by row", {"vertices": 16384, "width": 2048}
    ),
    "social-sorted": Kind("traffic.social", "power-law degrees, by source", _SOCIAL),
    "social-shuffled": Kind("traffic.social_shuffled", "that graph in random order", _SOCIAL),
    "traffic-uniform": Kind("traffic.uniform", "packets between random ports", _PORTS),
    "traffic-skewed": Kind(
        "traffic.skewed", "packets between Zipf hosts", {**_PORTS, "vertices": 20_000}
    ),
    "traffic-bursty": Kind("traffic.bursty", "packets in heavy-tailed bursts", _PORTS),
    "traffic-sorted": Kind("traffic.by_pair", "those packets, sorted by pair", _PORTS),
    "stars": Kind(
        "shapes.stars", "one side arrives, star by star", {"vertices": 4096, "degree": 1024}, True
    ),
}
KINDS = {
    "complete": Kind("shapes.complete", "all pairs: a round-robin league", {"vertices": 10}),
    "regular": Kind(
        "shapes.regular", "a random simple regular graph", {"vertices": 1000, "degree": 100}
    ),
    "grid": Kind("shapes.grid", "a square lattice", {"vertices": 100, "width": 10}),
    "lower-bound": Kind(
        "shapes.hard_stars", "the lower bound's stars", {"vertices": 65536, "degree": 64}, True
    ),
    **WORKLOADS,
}


def batches(name: str, seed: int = 0, **sizes: int) -> Iterator[Edges]:
    """A stream as uint32 arrays of shape (edges, 2). The arguments are checked at the call."""
    import numpy as np

    if name not in KINDS:
        raise OptionError(f"there is no stream {name!r}; choose from {', '.join(KINDS)}")
    kind = KINDS[name]
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise OptionError(f"seed must be an integer from 0 up, not {seed!r}")
    for size, value in sizes.items():
        if size not in kind.sizes:
            raise OptionError(f"{name} takes {' and '.join(kind.sizes)}, not {size}")
        least, most = 2 if size == "vertices" else 1, LARGEST_SIZES[size]
        if not isinstance(value, int | np.integer) or not least <= value <= most:
            raise OptionError(f"{size} must be an integer from {least} to {most:,}, not {value!r}")
    module, function = kind.generator.split(".")
    generate = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    chosen = {size: int(value) for size, value in (kind.sizes | sizes).items()}
    stream: Iterator[Edges] = generate(np.random.default_rng(seed), **chosen)
    return stream


def workload(name: str, seed: int = 0, **sizes: int) -> Edges:
    """A whole stream as one uint32 array of shape (edges, 2).

    >>> workload("complete", vertices=3).tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    import numpy as np

    return np.concatenate([np.empty((0, 2), np.uint32), *batches(name, seed, **sizes)])
