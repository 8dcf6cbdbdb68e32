"""Rows as jobs, one at a time and without reading ahead."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from edgehue.adapters import cells
from edgehue.adapters.choice import Choice, is_pair
from edgehue.adapters.rows import RowReader, endpoints
from edgehue.errors import InputError, OptionError
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.labels.arrays import unwrapped

Job: TypeAlias = tuple[Hashable, ...]

_PLAIN = (int, str, np.integer)
_EXACTLY_PLAIN = {int, str}


class Placed(tuple[Hashable, ...]):
    """A job whose resources' columns are not their positions in it."""

    columns: Sequence[int]


def each_job(rows: Iterable[Any], columns: Choice) -> Iterator[Job]:
    if columns is None or is_pair(columns):
        return _pairs(rows, columns)
    return _any_jobs(rows, RowReader(columns))


def _pairs(rows: Iterable[Any], columns: Choice) -> Iterator[Job]:
    for row, edge in enumerate(rows):
        if columns or type(edge) is not tuple or len(edge) != 2:
            edge = endpoints(edge, row, columns)
        if not (isinstance(edge[0], _PLAIN) and isinstance(edge[1], _PLAIN)):
            try:
                ends = cells.ends(list(edge), "edges", takes_lists=bool(columns))
            except (InputError, TypeError) as error:
                raise cells.with_row(error, lambda _: row) from None  # noqa: B023
            if isinstance(ends, Jobs):
                edge = _only_job(
                    Jobs(ends.resources, ends.offsets[::2], np.repeat([0, 1], ends.sizes))
                )
            else:
                has_lists = any(map(cells.is_list, edge))
                edge = tuple(ends.tolist()) if has_lists else unwrapped(edge, "edges")
        yield edge


def _any_jobs(rows: Iterable[Any], reader: RowReader) -> Iterator[Job]:
    for number, row in enumerate(rows):
        values, columns = reader.fields(row)
        if not number and reader.unseen and hasattr(row, "keys"):
            # The stream may never end, and until then a misspelled name looks like empty cells.
            raise OptionError(
                f"the first row has no {reader.unseen[0]!r}; check the name, or give that row None"
            )
        if not _EXACTLY_PLAIN.issuperset(map(type, values)) or "" in values:
            offsets = np.array([0, len(values)], np.int64)
            places = None if columns is None else np.array(columns, np.int64)
            yield _only_job(cells.of_rows(list(values), offsets, places, number))
        else:
            yield _placed(values, columns)
    reader.require_columns()


def _only_job(jobs: AnyJobs) -> Job:
    columns = None if isinstance(jobs, Pairs) else jobs.name_spaces().tolist()
    return _placed(jobs.tolist()[0], columns)


def _placed(resources: Sequence[Hashable], columns: Sequence[int] | None) -> Job:
    if columns is None or columns == list(range(len(columns))):
        return tuple(resources)
    job = Placed(resources)
    job.columns = columns
    return job


def batched(jobs: Iterable[Job], size: int, by_star: bool) -> Iterator[AnyJobs]:
    """With `by_star`, a batch ends at the first edge of each star, which closes the star before."""
    held: list[Job] = []
    center: Hashable = None
    try:
        for job in jobs:
            held.append(job)
            if len(held) == size or (by_star and not _same(job[:1], center)):
                full, held = held, []
                yield batch_of(full)
            center = job[:1] if by_star else None
    except Exception:
        yield batch_of(held)
        raise
    yield batch_of(held)


def _same(first: Hashable, second: Hashable) -> bool:
    # A NumPy integer compared with a tuple gives an array, so unequal hashes must answer first.
    return hash(first) == hash(second) and first == second


def batch_of(jobs: list[Job]) -> AnyJobs:
    if {2} >= set(map(len, jobs)) and {tuple} >= set(map(type, jobs)):
        sources, targets = [u for u, _ in jobs], [v for _, v in jobs]
        return Pairs(Labels.of(sources, "edges"), Labels.of(targets, "edges"))
    resources = Labels.of(list(itertools.chain.from_iterable(jobs)), "edges")
    each = (job.columns if isinstance(job, Placed) else range(len(job)) for job in jobs)
    columns = np.fromiter(itertools.chain.from_iterable(each), np.int64)
    return Jobs.of_sizes(resources, [len(job) for job in jobs], columns)
