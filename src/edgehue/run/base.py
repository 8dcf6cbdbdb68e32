"""What the runs of all four arrival models have in common."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import OptionError
from edgehue.labels import AnyJobs, Pairs
from edgehue.run.options import Options
from edgehue.stats import Stats

Colors: TypeAlias = npt.NDArray[np.int64]
Ends: TypeAlias = npt.NDArray[np.uint32]  # vertex numbers, in shape (edges, 2)

Times: TypeAlias = npt.NDArray[np.int64] | None  # where the clock goes before each job

NO_ENDS: Ends = np.empty((0, 2), np.uint32)


class Answers(NamedTuple):
    """Colors for the oldest edges not yet answered, or for the edges `named`, if any are."""

    colors: Colors
    named: Pairs | None = None


NO_ANSWERS = Answers(np.empty(0, np.int64))


class Run:
    """Takes a stream in batches that may end anywhere.

    A batch that fails keeps the edges before the failure. The exception's `edge` says where that
    was, and its `colors` are answers like any other.
    """

    names_edges = False  # its answers come out of order, each with its edge

    def __init__(self, options: Options) -> None:
        if options.scans:
            raise OptionError(
                'max_degree="scan" needs input that can be read twice, as color_edges has and an '
                "iterator cannot give; pass a list, give max_degree as a number, or leave it out"
            )
        self.options = options
        self.entry = options.entry

    def push(self, jobs: AnyJobs) -> Answers:
        """The answers that these edges make possible."""
        raise NotImplementedError

    def drain(self) -> Iterator[Answers]:
        """End the stream, and give the answers that are still owed."""
        return iter(())

    def color(self, jobs: AnyJobs) -> Colors:
        """The colors of these edges in their order. A run that answers late ends with them."""
        raise NotImplementedError

    @property
    def stats(self) -> Stats:
        raise NotImplementedError

    @property
    def stand_in(self) -> str | None:
        """The algorithm that runs in this one's place, since Δ is too small for it."""
        return None
