"""Columns of labels and batches of jobs, as readers, adapters and the vertex table share them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError, OptionError
from edgehue.labels.arrays import is_array, to_numpy
from edgehue.labels.codec import Kind, decode_labels, encode_labels, encode_unsigned
from edgehue.primitives.arrays import Integers, offsets_of, spans

MOST_RESOURCES = 2**22  # in one job
SIDES = ("source", "target")  # the first two name spaces
_LENGTH_BITS = 24

Picks: TypeAlias = slice | npt.NDArray[Any]


# None of these classes is ever changed, but freezing would triple the cost of making one.
@dataclass
class Labels:
    """A column of labels, each a key and a `Kind` that says what the key means.

    A file's field is an `INTEGER` when it is the plain decimal form of an int64, and `TEXT`
    otherwise. So `7` and `007` differ, and either prints back as it was read.
    """

    keys: npt.NDArray[np.integer[Any]]
    kinds: npt.NDArray[np.uint8]
    text: bytes = b""
    objects: list[Hashable] = field(default_factory=list)

    @classmethod
    def of(cls, values: Iterable[Hashable] | Labels, name: str = "labels") -> Labels:
        """Check and convert an array or a sequence. Errors call it `name`."""
        if type(values) is np.ndarray:
            return cls._of_array(values, name)
        if isinstance(values, Labels):
            return values
        if is_array(values):
            array = to_numpy(values, name)
            if np.ma.is_masked(array):
                return cls(*encode_labels(array.tolist(), name))
            return cls._of_array(np.asarray(array), name)
        if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
            raise TypeError(
                f"{name} must be an array or a sequence of vertices, not {type(values).__name__}"
            )
        return cls(*encode_labels(list(values), name))

    @classmethod
    def _of_array(cls, array: npt.NDArray[Any], name: str) -> Labels:
        if array.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
        if array.dtype.kind in "iu":
            if array.dtype.kind == "u" and array.itemsize == 8:
                return cls(*encode_unsigned(array))
            return cls(array, np.zeros(len(array), np.uint8))  # `INTEGER` is 0.
        if array.dtype.kind in "OUST" or not len(array):
            return cls(*encode_labels(array.tolist(), name))
        if array.dtype.kind == "f":
            # Data frames turn an integer column with gaps into floats, so name the gap first.
            encode_labels(array.tolist(), name)
        raise TypeError(
            f"{name} has dtype {array.dtype}, but vertices are integers or strings; "
            "convert it, for example with .astype('int64'), or a tensor with .long()"
        )

    @classmethod
    def joined(cls, columns: Sequence[Labels]) -> Labels:
        """One column or more, end to end. A text that several share is kept once."""
        keys, texts, objects = [], list[bytes](), list[Hashable]()
        starts: dict[int, int] = {}
        size = 0
        for column in columns:
            if id(column.text) not in starts:
                starts[id(column.text)] = size
                texts.append(column.text)
                size += len(column.text)
            keys.append(column.keys.astype(np.int64))
            if start := starts[id(column.text)]:
                is_span = (column.kinds == Kind.TEXT.value) | (column.kinds == Kind.DIGITS.value)
                keys[-1][is_span] += start << _LENGTH_BITS
            if column.objects:
                keys[-1][column.kinds == Kind.OBJECT.value] += len(objects)
                objects += column.objects
        kinds = np.concatenate([column.kinds for column in columns])
        return cls(np.concatenate(keys), kinds, b"".join(texts), objects)

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: Picks) -> Labels:
        return Labels(self.keys[rows], self.kinds[rows], self.text, self.objects)

    def tolist(self) -> list[Hashable]:
        return decode_labels(self.keys.tolist(), self.kinds.tolist(), self.text, self.objects)


@dataclass
class Coded(Labels):
    """Labels that a reader has numbered, so that the vertex table need not hash them again.

    Among the columns that have the same `book`, equal codes stand for equal labels.
    """

    codes: Any = None  # small integers
    book: Hashable = None

    def __getitem__(self, rows: Picks) -> Coded:
        return Coded(self.keys[rows], self.kinds[rows], self.text, [], self.codes[rows], self.book)


@dataclass
class Pairs:
    """Jobs of two resources each, the fast case: edges, from their sources to their targets."""

    sources: Labels
    targets: Labels

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, rows: Picks) -> Pairs:
        return Pairs(self.sources[rows], self.targets[rows])

    def batches(self, size: int) -> Iterator[Pairs]:
        return (self[start : start + size] for start in range(0, len(self), size))

    @property
    def jobs(self) -> Pairs:
        return self

    def as_jobs(self) -> Jobs:
        return Jobs.of_columns([self.sources, self.targets])

    def tolist(self) -> list[tuple[Hashable, ...]]:
        return list(zip(self.sources.tolist(), self.targets.tolist(), strict=True))


@dataclass
class Jobs:
    """Jobs of any size. Job i needs `resources[offsets[i] : offsets[i + 1]]`, and may repeat one.

    `columns` has the column that each resource stood in, counted from 0 among those chosen. Without
    it, that is the resource's place in its job. Under `bipartite` each column is a name space, and
    the first two are those of the sources and the targets of `Pairs`.
    """

    resources: Labels
    offsets: Integers  # from 0 to `len(resources)`
    columns: npt.NDArray[np.integer[Any]] | None = None

    @classmethod
    def of_sizes(cls, resources: Labels, sizes: Any, columns: Any = None) -> Jobs:
        return cls(resources, offsets_of(sizes), columns)

    @classmethod
    def of_width(cls, resources: Labels, count: int, width: int) -> Jobs:
        return cls(resources, np.arange(count + 1, dtype=np.int64) * width)

    @classmethod
    def of_columns(cls, columns: Sequence[Labels | Jobs]) -> Jobs:
        """A job for each row. Where cells may be empty or hold lists, a column comes as `Jobs`."""
        count, width = len(columns[0]), len(columns)
        resources = Labels.joined([c.resources if isinstance(c, Jobs) else c for c in columns])
        if all(isinstance(column, Labels) for column in columns):
            order = np.arange(count * width).reshape(width, count).T.ravel()
            return cls.of_width(resources[order], count, width)
        sizes = np.stack(
            [c.sizes if isinstance(c, Jobs) else np.ones(count, np.int64) for c in columns]
        )
        cells = cls.of_sizes(resources, sizes.ravel())
        by_row = cells[np.arange(count * width).reshape(width, count).T.ravel()]
        places = np.repeat(np.tile(np.arange(width, dtype=np.uint32), count), by_row.sizes)
        return cls(by_row.resources, by_row.offsets[::width].copy(), places)

    @classmethod
    def joined(cls, batches: Sequence[AnyJobs]) -> Jobs:
        """One batch or more, end to end."""
        parts = [batch.as_jobs() for batch in batches]
        resources = Labels.joined([part.resources for part in parts])
        sizes, columns = np.concatenate([part.sizes for part in parts]), None
        if any(part.columns is not None for part in parts):
            columns = np.concatenate([part.name_spaces() for part in parts])
        return cls.of_sizes(resources, sizes, columns)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, rows: Picks) -> Jobs:
        if isinstance(rows, slice) and rows.step in (None, 1):
            start, stop, _ = rows.indices(len(self))
            offsets = self.offsets[start : max(start, stop) + 1]
            picks: Picks = slice(offsets[0], offsets[-1])
            offsets = offsets - offsets[0]
        else:
            starts = self.offsets[:-1][rows]
            sizes = self.offsets[1:][rows] - starts
            offsets, picks = offsets_of(sizes), spans(starts, sizes)[0]
        columns = None if self.columns is None else self.columns[picks]
        return Jobs(self.resources[picks], offsets, columns)

    def batches(self, size: int) -> Iterator[Jobs]:
        """Each has `size` jobs at most, and four times as many resources unless it is one job."""
        start = 0
        while start < len(self):
            fitting = int(self.offsets.searchsorted(self.offsets[start] + 4 * size, "right")) - 1
            stop = max(start + 1, min(start + size, fitting))
            yield self[start:stop]
            start = stop

    @property
    def jobs(self) -> Jobs:
        return self

    def as_jobs(self) -> Jobs:
        return self

    @property
    def sizes(self) -> Integers:
        return np.diff(self.offsets)

    def name_spaces(self) -> Integers:
        """Each resource's column."""
        if self.columns is not None:
            return self.columns.astype(np.int64)
        return np.arange(len(self.resources)) - np.repeat(self.offsets[:-1], self.sizes)

    def only(self, is_kept: npt.NDArray[np.bool_]) -> Jobs:
        """The same jobs, with just these of their resources."""
        offsets = np.append(0, np.cumsum(is_kept, dtype=np.int64))[self.offsets]
        return Jobs(
            self.resources[is_kept],
            offsets,
            None if self.columns is None else self.columns[is_kept],
        )

    def without(self, columns: Sequence[int]) -> Jobs:
        """The same jobs, less the resources in these columns."""
        spaces = self.name_spaces()
        return Jobs(self.resources, self.offsets, spaces).only(~np.isin(spaces, columns))

    def as_pairs(self, bipartite: bool) -> Pairs | None:
        """The same jobs, if each is a source and a target."""
        if len(self.resources) != 2 * len(self) or np.any(self.sizes != 2):
            return None
        if bipartite and np.any(self.name_spaces().reshape(-1, 2) != (0, 1)):
            return None
        return Pairs(self.resources[0::2], self.resources[1::2])

    def require_sizes(self, place: Callable[[int], str] = "row {}".format) -> None:
        """Refuse a job that is past the limit. `place` names the job at a position."""
        if len(self.resources) > MOST_RESOURCES and self.sizes.max() > MOST_RESOURCES:
            raise too_many_resources(place(int((self.sizes > MOST_RESOURCES).argmax())))

    def tolist(self) -> list[tuple[Hashable, ...]]:
        labels, offsets = self.resources.tolist(), self.offsets.tolist()
        return [tuple(labels[start:stop]) for start, stop in itertools.pairwise(offsets)]


def too_many_resources(place: str) -> InputError:
    return InputError(
        f"{place}: a job may need {MOST_RESOURCES:,} resources at most; let one resource stand for "
        "those that are always needed together"
    )


AnyJobs: TypeAlias = Pairs | Jobs


class HasJobs(Protocol):
    """Some jobs, whatever else their rows hold."""

    @property
    def jobs(self) -> AnyJobs: ...
    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice, /) -> Self: ...


def ends_of(jobs: AnyJobs, taker: str, bipartite: bool) -> tuple[Labels, Labels]:
    """The sources and targets, for something that takes only pairs."""
    pairs = jobs if isinstance(jobs, Pairs) else jobs.as_pairs(bipartite)
    if pairs is None:
        raise OptionError(
            f"{taker} takes only jobs of two resources; for others use auto, greedy, ordered or "
            "offline"
        )
    return pairs.sources, pairs.targets
