"""A switch that pays for each setting."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import edgehue
from benchmarks.common import best_of, data_folder, section, table
from benchmarks.public import COFLOW_TRACE


def _matrices(ports: int) -> Iterator[tuple[str, Any]]:
    random, skewed = np.random.default_rng(0), np.zeros((ports, ports))
    for share in np.repeat([7, 1], [4, 12]):
        skewed[range(ports), random.permutation(ports)] += share * random.normal(1, 0.03, ports)
    yield f"Skewed, {ports} ports", skewed
    yield f"Dense, {ports}", random.random((ports, ports))
    yield f"Gravity, {ports}", np.outer(*random.exponential(size=(2, ports)))


def _coflows() -> Iterator[tuple[str, Any]]:
    """A reducer's megabytes come evenly from the mappers of its job."""
    if (folder := data_folder()) and (folder / COFLOW_TRACE).exists():
        traffic = np.zeros((150, 150))
        for line in (folder / COFLOW_TRACE).read_text().splitlines()[1:]:
            _, _, count, *fields = line.split()
            mappers = list(map(int, fields[: int(count)]))
            for reducer, size in (text.split(":") for text in fields[len(mappers) + 1 :]):
                traffic[mappers, int(reducer)] += float(size) / len(mappers)
        yield "FB2010, summed", traffic


def run() -> str:
    rows = []
    for name, traffic in [*_matrices(24), *_matrices(100), *_coflows()]:
        load = max(traffic.sum(axis=0).max(), traffic.sum(axis=1).max())
        jobs, counts = np.argwhere(traffic), np.ceil(traffic[traffic > 0] * 10**6 / load)
        shortest, cells = edgehue.schedule(jobs, counts=counts, bipartite=True), []
        for setup in 1000, 10_000:
            options = {"counts": counts, "bipartite": True, "setup": setup}
            seconds, plan = best_of(1, lambda: edgehue.schedule(jobs, **options))  # noqa: B023
            assert edgehue.verify(jobs, plan, **options)
            plain = shortest.length + setup * len(shortest.durations)
            cells += [plan.total / plan.lower_bound, plain / plan.lower_bound]
        rows.append((name, *cells, seconds))
    return section(
        "Setups",
        "The total time over its bound, where a setup costs 0.1% or 1% of the busiest port's load, "
        "beside that of the shortest plan. In skewed traffic, four of a port's 16 flows carry 70%.",
        table(["Traffic", "0.1%", "Shortest", "1%", "Shortest", "s"], rows),
    )


if __name__ == "__main__":
    print(run())
