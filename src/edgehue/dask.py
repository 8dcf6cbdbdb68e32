"""Colors a Dask DataFrame. This module needs the extra `edgehue[dask]`."""

import reprlib
import warnings
from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from edgehue.adapters import adapt
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.errors import InputError
from edgehue.run.options import ColorOptions
from edgehue.sharding.degrees import Degrees, degrees_of, delayed_totals
from edgehue.sharding.keys import Keys
from edgehue.sharding.plan import Request
from edgehue.sharding.tasks import Colors, color_parts
from edgehue.tables.names import new_name

# isort: split
# After `edgehue.sharding`, which says what to install if Dask is missing.
import dask
import dask.dataframe
from dask.base import get_scheduler
from dask.delayed import delayed

__all__ = ["color_edges"]


def color_edges(
    frame: Any,
    algorithm: str = "auto",
    *,
    columns: Columns | None = None,
    shards: int | None = None,
    **options: Unpack[ColorOptions],
) -> Any:
    """The Dask DataFrame with one more column, `color`. Its rows, order and index are unchanged.

    The coloring runs at the call, on the current Dask scheduler, since the number of shards
    depends on Δ. The result is lazy, but computing it does not color anything again. The colors
    depend only on the sequence of rows and on the options.

    Args:
        frame: One job to a row. Vertices are integers or strings.
        algorithm: An edge-arrival algorithm other than `ordered`.
        columns: Those that hold the resources, as for `edgehue.color_edges`.
        shards: How many pieces of the graph are colored side by side. More shards take more colors.
            By default it is chosen from Δ, and a warning says when Δ is too small for it to pay.
        options: Those of `edgehue.color_edges`, but for `capacity` and `exempt`. `memory` is the
            budget of each shard.

    Raises:
        InputError: An endpoint is missing, or a partition changed between two readings.
        OptionError: An option is impossible, or does not apply to the algorithm.
    """
    if not isinstance(frame, dask.dataframe.DataFrame):
        raise TypeError(
            f"frame must be a Dask DataFrame, not {type(frame).__name__}; "
            "edgehue.color_edges takes graphs that fit in memory"
        )
    options["bipartite"] = adapt(frame._meta, columns).is_bipartite(options.get("bipartite"))
    request = Request(algorithm, shards, options)
    # A cluster can spill the partitions to disk. The other schedulers read them again instead.
    frame = frame.persist() if _is_on_cluster() else frame.optimize()
    partitions = frame.to_delayed()
    bipartite = request.options.bipartite
    surveys = [
        delayed(_survey, nout=4)(partition, number, columns, bipartite)
        for number, partition in enumerate(partitions)
    ]
    degrees, *findings = map(list, zip(*surveys, strict=True))
    totals, sizes, checksums, printed = dask.compute(delayed_totals(degrees), *findings)
    for labels in [labels for labels in printed if labels][:1]:
        raise InputError(
            f"the text {reprlib.repr(labels[0])} may be a list that Dask has turned into text; "
            "make the frame under dask.config.set({'dataframe.convert-string': False})"
        )
    vertices, max_degree = totals
    plan = request.plan(sum(sizes), vertices, max_degree, bipartite)
    if plan.warning:
        warnings.warn(plan.warning, stacklevel=2)
    readings = [
        (partition, number, columns, checksums[number])
        for number, partition in enumerate(partitions)
    ]
    coloring = color_parts([delayed(_same_keys)(*reading) for reading in readings], sizes, plan)
    name = new_name("color", [str(column) for column in frame.columns])
    colored = [
        delayed(_with_colors)(*reading, name, colors)
        for reading, colors in zip(readings, coloring.colors, strict=True)
    ]
    meta = frame._meta.assign(**{name: np.empty(0, np.int64)})
    # Left to itself, Dask would turn every column of objects into strings.
    with dask.config.set({"dataframe.convert-string": False}):
        return dask.dataframe.from_delayed(colored, meta, frame.divisions, verify_meta=False)


def _is_on_cluster() -> bool:
    """Whether the scheduler in force is the `get` method of a distributed client."""
    return hasattr(getattr(get_scheduler(), "__self__", None), "scheduler_info")


def _adapted(partition: Any, number: int, columns: Columns | None) -> EdgeList:
    try:
        return adapt(partition, columns)
    except (InputError, TypeError) as error:
        raise type(error)(f"partition {number}, {error}") from None


def _survey(
    partition: Any, number: int, columns: Columns | None, bipartite: bool
) -> tuple[Degrees, int, int, list[str]]:
    graph = _adapted(partition, number, columns)
    keys = Keys.of(graph.jobs)
    # Only columns of Dask's own string type can have been converted.
    chosen = partition.loc[:, partition.columns.isin(graph.names)]
    printed = _printed_lists(chosen.select_dtypes("string").head(8).values.tolist())
    return degrees_of([keys], bipartite), len(keys), keys.checksum(), printed


def _printed_lists(jobs: list[list[Hashable]]) -> list[str]:
    """The first label, if any, that looks like a list which Dask has turned into a string."""
    texts = (label for job in jobs for label in job if isinstance(label, str))
    return [text for text in texts if text[:1] + text[-1:] in ("[]", "{}")][:1]


def _same_keys(partition: Any, number: int, columns: Columns | None, checksum: int) -> Keys:
    """Colors belong to positions, so rows that have moved would be given the wrong ones."""
    keys = Keys.of(_adapted(partition, number, columns).jobs)
    if keys.checksum() != checksum:
        raise InputError(
            f"partition {number} had other rows, or another order, when it was computed again, as "
            "can happen after a shuffle; pass frame.persist(), or write it to Parquet and read that"
        )
    return keys


def _with_colors(
    partition: Any, number: int, columns: Columns | None, checksum: int, name: str, colors: Colors
) -> Any:
    _same_keys(partition, number, columns, checksum)
    return partition.assign(**{name: colors.astype(np.int64)})
