"""The checked options of a sharded run, and what each shard is told once the graph is counted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from edgehue.algorithms.catalog import CATALOG, find_entry
from edgehue.errors import OptionError, SpillError
from edgehue.run.options import Options
from edgehue.sharding.dealer import Dealer

# `ordered` is left out because stacked palettes would break its order.
ALGORITHMS = [name for name, row in CATALOG.items() if row.arrival == "edges" and name != "ordered"]

# The share of extra colors that the default number of shards may be expected to cost.
TOLERANCE = 0.2
# Dask runs two small tasks for each part and shard.
MOST_DEFAULT_SHARDS = 64
EDGES_WORTH_A_SHARD = 2**21
MOST_SHARDS = 4096
# The chance that dealing gives any vertex more edges than its shard was told to expect.
OVERRUN_CHANCE = 1e-9


@dataclass(frozen=True)
class Plan:
    options: Options  # those of each shard
    dealer: Dealer
    vertices: int
    max_degree: int
    warning: str | None


class Request:
    """What a user asked for. It is checked here, before any edge is read."""

    def __init__(self, algorithm: str, shards: int | None, options: Mapping[str, Any]) -> None:
        find_entry(algorithm)
        if algorithm not in ALGORITHMS:
            raise OptionError(
                f"{algorithm} cannot color a graph in shards; choose one of {', '.join(ALGORITHMS)}"
            )
        if isinstance(shards, bool) or not isinstance(shards, Integral | None):
            raise TypeError(f"shards must be an integer, not {shards!r}")
        if shards is not None and not 1 <= shards <= MOST_SHARDS:
            raise OptionError(f"shards must be from 1 to {MOST_SHARDS:,}, but is {shards:,}")
        self._shards = shards and int(shards)
        if "times" in options:
            raise OptionError("times cannot be kept in shards, whose rounds are stacked")
        self.options = Options.resolve(algorithm, options)
        for name in ("capacity", "exempt"):
            if getattr(self.options, name):
                raise OptionError(
                    f"{name} does not apply to shards; color the graph without Dask or --cluster"
                )

    def plan(self, edges: int, vertices: int, max_degree: int, bipartite: bool) -> Plan:
        shards = self._shards or min(
            paying_shards(vertices, max_degree),
            1 + edges // EDGES_WORTH_A_SHARD,
            MOST_DEFAULT_SHARDS,
        )
        # A random seed has been drawn by now, so that a task that runs again gives the same colors.
        options = replace(self.options, bipartite=bipartite)
        options = options.after_scan(vertices, max_degree) if options.scans else options
        if (declared := options.max_degree) is not None:
            if self.options.strict and max_degree > declared:
                raise SpillError(
                    f"a vertex has {max_degree:,} edges, more than max_degree={declared}; raise "
                    "max_degree, or drop strict to give such edges extra colors"
                )
            options = replace(options, max_degree=shard_degree(vertices, declared, shards))
        dealer = Dealer(shards, self.options.seed)
        warning = self._warning(vertices, max_degree)
        return Plan(options, dealer, vertices, max_degree, warning)

    def _warning(self, vertices: int, max_degree: int) -> str | None:
        paying = paying_shards(vertices, max_degree)
        if max_degree and self._shards is None and paying == 1:
            return (
                f"Δ = {max_degree:,} is too small for sharding to pay, so one worker at a time "
                "colored the edges, as one shard. Set shards to trade colors for speed."
            )
        if max_degree and self._shards is not None and self._shards > paying:
            return (
                f"Δ = {max_degree:,} is too small for {self._shards:,} shards to pay: more than "
                f"{paying:,} can cost over {TOLERANCE:.0%} in extra colors."
            )
        return None


def paying_shards(vertices: int, max_degree: int) -> int:
    """The most shards whose cost is within the tolerance, even if every degree is Δ.

    A shard's largest degree is then about √(2 ln n) standard deviations above Δ/S, so S stacked
    palettes exceed Δ by the share √(2 ln n · (S − 1) / Δ).
    """
    return 1 + int(TOLERANCE**2 * max_degree / (2 * math.log(max(vertices, 2))))


def shard_degree(vertices: int, max_degree: int, shards: int) -> int:
    """A bound on the degrees within a shard, by Bernstein's inequality over the dealer's rounds."""
    mean = max_degree / shards
    exponent = math.log(max(vertices, 1) * shards / OVERRUN_CHANCE)
    slack = exponent / 3 + math.sqrt(exponent**2 / 9 + 2 * mean * exponent)
    return min(max_degree, math.ceil(mean + slack))
