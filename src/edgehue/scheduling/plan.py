"""The result of `schedule`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import OptionError
from edgehue.primitives.sorting import stable_order
from edgehue.primitives.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from edgehue.adapters.edge_list import Rows
    from edgehue.scheduling.picture import Chart
    from edgehue.scheduling.solving import Outcome


class Plan:
    """A schedule, and how far it can be from the best. Jobs are named by position, from 0.

    Attributes:
        assignments: int64 rows of (job, round), by job. A job with a count may have several.
        durations: How long each round lasts, as int64: all 1 without `counts`.
        left_out: The jobs that `max_rounds` left out, wholly or in part.
        lower_bound: No schedule of all the jobs is shorter.
        optimal: It is proven shortest; with `max_rounds`, proven heaviest.
        reason: The proof in a sentence, or else what is known.
    """

    def __init__(
        self,
        outcome: Outcome,
        colors: npt.NDArray[np.int64] | None,
        pick: Callable[[Rows], Any],
        chart: Callable[[], Chart],
    ) -> None:
        self.assignments: npt.NDArray[np.int64] = np.asarray(outcome.assignments, np.int64)
        self.durations: npt.NDArray[np.int64] = np.asarray(outcome.durations, np.int64)
        self.left_out: npt.NDArray[np.int64] = np.asarray(outcome.left_out, np.int64)
        self.lower_bound: int = outcome.lower_bound
        self.optimal: bool = outcome.optimal
        self.reason: str = outcome.reason
        self._colors = colors
        # These two are worked out when first needed.
        self._rounds: list[Any] | Callable[[Rows], Any] = pick
        self._chart: Chart | Callable[[], Chart] = chart

    @property
    def colors(self) -> npt.NDArray[np.int64]:
        """Each job's round, or -1 if it is left out. A plan with `counts` has none."""
        if self._colors is None:
            raise OptionError("with counts a job has several rounds; use assignments or rounds")
        return self._colors

    @property
    def rounds(self) -> list[Any]:
        """The jobs of each round, in the input's own kind, as `edgehue.rounds` gives them."""
        if callable(pick := self._rounds):
            jobs, numbers = self.assignments.T
            stops = np.cumsum(np.bincount(numbers, minlength=len(self.durations)))
            by_round = np.split(jobs[stable_order(numbers)], stops)[:-1]
            self._rounds = [pick(rows) for rows in by_round]
        assert isinstance(self._rounds, list)
        return self._rounds

    @property
    def length(self) -> int:
        """The sum of the durations."""
        return int(self.durations.sum())

    def plot(self) -> Figure:
        """A Matplotlib figure of vertices against rounds. It needs `edgehue[plot]`."""
        from edgehue.scheduling.picture import draw

        figure: Figure = draw(self._charted(), self.durations, str(self))
        return figure

    def __str__(self) -> str:
        text = counted(len(self.durations), "round")
        if self.length != len(self.durations):
            text += f" of total length {self.length:,}"
        if len(self.left_out):
            text += f", with {counted(len(self.left_out), 'job')} left out"
        return f"{text}, {'optimal' if self.optimal else 'not proven optimal'}: {self.reason}"

    def __repr__(self) -> str:
        return f"<Plan: {self}>"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle cannot hold the functions, so it holds their results."""
        return vars(self) | {"_rounds": self.rounds, "_chart": self._charted()}

    def _charted(self) -> Chart:
        return self._chart() if callable(self._chart) else self._chart
