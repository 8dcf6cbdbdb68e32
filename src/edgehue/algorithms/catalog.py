"""One row per algorithm. The CLI's choices, the docs' table and the shared tests come from here.

This module imports nothing heavy, since `edgehue --help` reads it.
"""

from __future__ import annotations

import functools
import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from edgehue.errors import OptionError

# Every algorithm takes these, so that one set of options can be tried on all of them.
COMMON_OPTIONS = frozenset(
    {"max_degree", "vertices", "bipartite", "seed", "strict"}
    | {"constants", "failure_probability", "permutations"}
)


@dataclass(frozen=True)
class Entry:
    """`bound(Δ)` is the most colors with paper constants, Δ given and nothing spilled.

    It is for simple graphs, one-sided if vertices arrive, and for an ample budget. Where `proven`
    has no bound it is a measured one, and None if Δ does not bound the colors at all.
    `module`, under `edgehue.algorithms`, has the function `build(settings)`.
    """

    name: str
    arrival: Literal["edges", "vertices", "deferred", "offline"]
    module: str
    source: str
    purpose: str
    proven: str
    measured: str
    bound: Callable[[int], int] | None
    extra_options: tuple[str, ...] = ()
    needs_degree: bool = False
    permutes: bool = False
    deterministic_given_advice: bool = False
    default_memory: int | None = None

    @property
    def options(self) -> frozenset[str]:
        return COMMON_OPTIONS.union(self.extra_options)

    @property
    def takes_jobs(self) -> bool:
        """Whether it colors jobs of any size online, and can keep a clock."""
        return "capacity" in self.extra_options

    @property
    def is_online(self) -> bool:
        """Whether it answers each edge or star as it arrives."""
        return self.arrival in ("edges", "vertices")

    @property
    def uses_degree(self) -> bool:
        """Whether `max_degree` can save colors."""
        return self.needs_degree or self.name in ("auto", "lanes", "random")

    @functools.cached_property
    def build(self) -> Any:
        return importlib.import_module(f"edgehue.algorithms.{self.module}").build


def _greedy_bound(degree: int) -> int:
    return 2 * degree - 1


def _rounded_up(degree: int) -> int:
    return 1 << (degree - 1).bit_length()


def _layers_bound(degree: int) -> int:
    """Each level has 32Δ colors in each of under 2·log₂Δ layers, and fewer in its overflow."""
    levels = _rounded_up(degree).bit_length()
    return 32 * _rounded_up(degree) * levels * 2 * levels


def _buffered_bound(degree: int) -> int:
    """At most 64 parts, whose copies of `stars` take 5·4 times their degree, and some rounding."""
    return 64 * 40 * (degree // 4 + 2) + 4 * degree


_ENTRIES = (
    Entry(
        name="auto",
        arrival="edges",
        module="edges.auto",
        source="first-fit that forgets, `random` or `lanes`",
        purpose="The default: first-fit within a budget, or `random` or `lanes` where it loses",
        proven="Keeps to `memory`; 2Δ−1 colors until it first forgets or goes to `lanes`",
        measured=(
            "Near Δ on most streams; mostly under 2.5Δ on simple graphs in 2√Δ bytes per vertex, "
            "and near Δ there with a scan"
        ),
        bound=_greedy_bound,
        extra_options=("memory", "contract", "capacity", "exempt"),
        permutes=True,
        default_memory=256 * 2**20,
    ),
    Entry(
        name="lanes",
        arrival="edges",
        module="edges.lanes",
        source="a practical relative of Algorithm 13",
        purpose="Near Δ colors in any order, in about √Δ bytes per vertex",
        proven="Keeps to `memory`; no bound on the colors",
        measured="Given Δ, Δ + 5√Δ on simple graphs and 1.15Δ on bursts; else 1.3Δ to 2Δ",
        bound=lambda degree: degree + 6 * math.isqrt(degree),
        extra_options=("memory", "contract"),
    ),
    Entry(
        name="greedy",
        arrival="edges",
        module="edges.greedy",
        source="Algorithm 1",
        purpose="Exact first-fit with no budget; can reserve and release colors",
        proven="2Δ−1 colors",
        measured=(
            "Near Δ on most streams, and up to 2Δ on sorted dense ones; under 2Δ bits per vertex "
            "from Δ ≈ 1,000"
        ),
        bound=_greedy_bound,
        extra_options=("contract", "split", "capacity", "exempt"),
    ),
    Entry(
        name="random",
        arrival="edges",
        module="edges.random_fit",
        source="Dudeja, Goswami and Saks",
        purpose="Near Δ colors in any order, in a bit per color for each vertex",
        proven="2Δ−1 colors, for the Δ that it is given if that is larger",
        measured="Given Δ, at most Δ + 4√Δ; else 1.0Δ to 1.5Δ",
        bound=_greedy_bound,
        extra_options=("contract", "split"),
    ),
    Entry(
        name="ordered",
        arrival="edges",
        module="edges.ordered",
        source="folklore",
        purpose="Colors rise along each vertex's edges, so dependencies hold",
        proven="The fewest colors that keep the order; one counter per vertex",
        measured="Many times Δ on some orders",
        bound=None,
        extra_options=("contract", "split", "capacity", "exempt"),
    ),
    Entry(
        name="blocks",
        arrival="edges",
        module="edges.block_trade",
        source="Algorithms 7 and 8",
        purpose="About √Δ bits per vertex, in any order of a simple graph",
        proven=(
            "128Δ colors if Δ is a power of two, else under 256Δ, in Õ(√Δ) bits per vertex on "
            "simple graphs, with probability 1−δ (paper constants)"
        ),
        measured="1.3Δ to 1.6Δ colors; many times Δ on bursts of one pair",
        bound=lambda degree: 128 * _rounded_up(degree),
        extra_options=("memory", "contract", "split"),
        needs_degree=True,
        permutes=True,
    ),
    Entry(
        name="layers",
        arrival="edges",
        module="edges.layers",
        source="Algorithms 9 to 11",
        purpose="Deterministic given its advice, on multigraphs",
        proven="O(Δ log²Δ) colors in Õ(√Δ) bits per vertex, with probability 1−δ (paper constants)",
        measured="1.6Δ to 2.7Δ colors on simple graphs, and about 3Δ to 8Δ on traffic",
        bound=_layers_bound,
        extra_options=("contract", "split"),
        needs_degree=True,
        permutes=True,
        deterministic_given_advice=True,
    ),
    Entry(
        name="pool",
        arrival="edges",
        module="edges.pool",
        source="Algorithm 13",
        purpose="Greedy's guarantee, in memory that the paper conjectures to be Õ(√Δ) per vertex",
        proven="2Δ−1 colors",
        measured=(
            "About 1.25Δ colors; memory grows as √Δ on shuffled cliques, as Δ^0.67 on sorted ones, "
            "and as Δ on bursts"
        ),
        bound=_greedy_bound,
        extra_options=("contract", "split"),
        needs_degree=True,
        permutes=True,
    ),
    Entry(
        name="chunks",
        arrival="edges",
        module="edges.chunks",
        source="Ansari, Saneian and Zarrabi-Zadeh",
        purpose="The prior art: greedy with a fresh palette whenever memory fills",
        proven="Keeps to `memory`; 2Δ−1 colors for each chunk",
        measured="Near Δ on shuffled streams, and many times Δ on sorted ones",
        bound=_greedy_bound,
        extra_options=("memory", "contract"),
        default_memory=256 * 2**20,
    ),
    Entry(
        name="stars",
        arrival="vertices",
        module="vertices.stars",
        source="Algorithm 3",
        purpose="A few bytes per vertex for any Δ, when one side arrives with its edges",
        proven=(
            "5Δ colors if one-sided, else O(Δ), with probability 1−δ even against an opponent "
            "(paper constants)"
        ),
        measured="About 1.15Δ colors if one-sided, else 2.4Δ to 3Δ; more at a small Δ",
        bound=lambda degree: 5 * degree,
        needs_degree=True,
        permutes=True,
    ),
    Entry(
        name="star-matching",
        arrival="vertices",
        module="vertices.star_matching",
        source="Algorithm 4",
        purpose="Like stars, but deterministic given its advice",
        proven="2¹⁸Δ colors if one-sided, else O(Δ), with probability 1−δ (paper constants)",
        measured="About 1.35Δ colors if one-sided, else about 3Δ",
        bound=lambda degree: 2**18 * degree,
        needs_degree=True,
        permutes=True,
        deterministic_given_advice=True,
    ),
    Entry(
        name="star-pool",
        arrival="vertices",
        module="vertices.star_pool",
        source="Algorithm 12",
        purpose=(
            "Greedy's guarantee, in memory that the paper conjectures to be O(log Δ) bits per "
            "vertex"
        ),
        proven=(
            "2Δ−1 colors if one-sided, with either constants; else O(Δ), through the paper's "
            "split; nothing on memory"
        ),
        measured=(
            "About 1.25Δ colors if one-sided, as we permute only so many, else about 2.7Δ; heavy "
            "pairs make the pools grow with Δ"
        ),
        bound=_greedy_bound,
        needs_degree=True,
        permutes=True,
    ),
    Entry(
        name="buffered",
        arrival="deferred",
        module="deferred.buffered",
        source="Algorithm 6",
        purpose="W-streaming: O(Δ) colors on multigraphs, announced later",
        proven=(
            "O(Δ) colors in Õ(√Δ) bits per vertex, with probability 1−δ even against an opponent "
            "(paper constants)"
        ),
        measured="About 2Δ to 3.5Δ colors",
        bound=_buffered_bound,
        extra_options=("contract", "inner"),
        needs_degree=True,
        permutes=True,
    ),
    Entry(
        name="offline",
        arrival="offline",
        module="offline",
        source="Vizing, Kőnig, Shannon",
        purpose="The fewest colors, when the whole graph fits in memory",
        proven="For pairs, Δ colors if bipartite, Δ+1 if simple, else min(Δ+μ, 3Δ/2)",
        measured="Usually Δ",
        bound=lambda degree: max(degree + 1, 3 * degree // 2),
        extra_options=("balance",),
    ),
)

CATALOG: dict[str, Entry] = {entry.name: entry for entry in _ENTRIES}
STAR_ALGORITHMS = [entry.name for entry in _ENTRIES if entry.arrival == "vertices"]


def find_entry(name: str) -> Entry:
    if not isinstance(name, str):
        raise TypeError(f"the algorithm is a name such as 'auto', not {type(name).__name__}")
    if name not in CATALOG:
        raise OptionError(f"there is no algorithm {name!r}; choose one of {', '.join(CATALOG)}")
    return CATALOG[name]
