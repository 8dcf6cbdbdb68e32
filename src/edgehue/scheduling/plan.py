"""The result of `schedule`."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import OptionError
from edgehue.primitives.arrays import stable_order
from edgehue.primitives.wording import counted
from edgehue.scheduling import stored
from edgehue.scheduling.timetable import Entry, Timetable, proof_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from edgehue.adapters.edge_list import Positions
    from edgehue.scheduling.solving import Outcome


class Plan:
    """A schedule, and how far it can be from the best. Jobs are named by position, from 0.

    Attributes:
        assignments: int64 rows of (job, round), by job. A job with a count may have several.
        durations: How long each round lasts: all 1 without `counts`, and floats if those have
            decimals.
        left_out: The jobs that were left out, wholly or in part.
        lower_bound: No schedule of all the jobs has a smaller `total`.
        optimal: It is proven shortest; with `max_rounds` or `slots`, or if jobs are left out,
            proven heaviest.
        reason: The proof in a sentence, or else what is known.
        moved: The jobs that had a `previous` round, and have another now or none.
    """

    def __init__(
        self,
        outcome: Outcome,
        colors: npt.NDArray[np.int64] | None,
        pick: Callable[[Positions], Any],
        timetable: Timetable,
        moved: npt.NDArray[np.int64],
    ) -> None:
        self.assignments: npt.NDArray[np.int64] = np.asarray(outcome.assignments, np.int64)
        self.durations: npt.NDArray[Any] = outcome.durations
        self.left_out: npt.NDArray[np.int64] = np.asarray(outcome.left_out, np.int64)
        self.moved: npt.NDArray[np.int64] = np.asarray(moved, np.int64)
        self.lower_bound: Any = outcome.lower_bound
        self.optimal: bool = outcome.optimal
        self.reason: str = outcome.reason
        self._colors = colors
        self._rounds: list[Any] | Callable[[Positions], Any] = pick  # worked out when first needed
        self._timetable: Timetable | None = timetable  # The oldest pickles have none.
        self._chart: dict[str, Any] | None = None  # Older pickles have it in place of conditions.

    @property
    def colors(self) -> npt.NDArray[np.int64]:
        """Each job's round, or -1 if it is left out. A plan with `counts` has none."""
        if self._colors is None:
            raise OptionError("with counts a job has several rounds; use assignments or rounds")
        return self._colors

    @property
    def rounds(self) -> list[Any]:
        """The jobs that start in each round, as `edgehue.rounds` gives them."""
        if callable(pick := self._rounds):
            if self._is_long:
                raise OptionError("the plan has too many rounds to list; use colors and ends")
            jobs, numbers = self.assignments.T
            stops = np.cumsum(np.bincount(numbers, minlength=len(self.durations)))
            by_round = np.split(jobs[stable_order(numbers)], stops)[:-1]
            self._rounds = [pick(rows) for rows in by_round]
        assert isinstance(self._rounds, list)
        return self._rounds

    @property
    def length(self) -> Any:
        """The sum of the durations."""
        return len(self.durations) if self._is_long else round(self.durations.sum().item(), 6)

    @property
    def total(self) -> Any:
        """The length, and a `setup` for each round."""
        conditions = self._timetable and self._timetable.conditions
        return self.length + (conditions or {}).get("setup", 0) * len(self.durations)

    @property
    def _is_long(self) -> bool:
        """Only `lengths` make so many rounds, and their `durations` then take no memory."""
        return len(self.durations) > LAST_ROUND and not self.durations.strides[0]

    @property
    def ends(self) -> npt.NDArray[np.int64]:
        """The round after each job's last, or -1. With `counts`, one for each assignment."""
        table = self._timetable
        return self._by_job(
            table.by_assignment(table.run_ends) if table else self.assignments[:, 1] + 1
        )

    @property
    def chosen(self) -> list[dict[Hashable, Hashable]] | None:
        """For each job as in `ends`, the member of each of its pools. None without `pools`."""
        if not (table := self._timetable) or "pools" not in (table.conditions or ()):
            return None
        runs = self._by_job(table.by_assignment(np.arange(len(table.runs))))
        return list(map(table.chosen_by, runs.tolist()))

    def _by_job(self, of_assignments: Any) -> npt.NDArray[np.int64]:
        if self._colors is None:
            return np.asarray(of_assignments, np.int64)
        table, values = self._timetable, np.full(len(self._colors), -1, np.int64)
        values[self.assignments[:, 0]] = of_assignments
        return (
            values if not table or table.firsts is None else values[table.firsts[table.job_of_row]]
        )

    def told(self) -> dict[str, Callable[[int], Any]]:
        """For edgehue's own use: the members and the place of each assignment, by condition."""
        table, told = self._timetable, dict[str, Callable[[int], Any]]()
        if table and table.chosen is not None:
            runs, places = table.by_assignment(np.arange(len(table.runs))), table.place_names or ()
            told["pools"] = lambda at: list(table.chosen_by(runs[at]).values())
            told |= {"places": lambda at: places[table.places[runs[at]]]} if places else {}
        return told

    @property
    def slots(self) -> list[Any] | None:
        """Each job's slot, or None if it is left out. None without `slots`, and with `counts`."""
        table = self._timetable
        return table.slot_of_row if table and self._colors is not None else None

    @property
    def places(self) -> list[Any] | None:
        """Each job's place, or None if it is left out. None without `places`, and with `counts`."""
        table = self._timetable
        return table.place_of_row if table and self._colors is not None else None

    @property
    def idle(self) -> int | None:
        """The rounds that the `compact` vertices wait between their jobs, in all."""
        return None if self._timetable is None else self._timetable.idle

    @property
    def games(self) -> list[tuple[Hashable, ...]]:
        """The vertices of each job, in the order of `colors`. In a league they are (home, away)."""
        table = self.timetable("its jobs")
        return list(map(table.vertices, range(table.row_count)))

    @property
    def breaks(self) -> int | None:
        """In a league, how often a team has two home games running, or two away."""
        return None if self._timetable is None else self._timetable.breaks

    def agenda(self, vertex: Hashable) -> list[Entry]:
        """A vertex's jobs in order, as tuples named `job`, `round`, `slot`, `place` and `others`.

        `job` is the position, and `others` are the job's other vertices.
        """
        return self.timetable("an agenda").agenda(vertex)

    def why(self, position: int) -> str:
        """In a sentence, why the job at this position was left out."""
        table = self.timetable("reasons")
        count = table.row_count
        if not 0 <= operator.index(position) < count:
            raise IndexError(f"there is no job at position {position}, among {count:,}")
        job = table.job(position)
        at = np.searchsorted(table.left_out_jobs, job)
        is_out = at < len(table.left_out_jobs) and table.left_out_jobs[at] == job
        return table.explain(job) if is_out else "It was not left out."

    def handout(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        labels: Iterable[Any] | None = None,
    ) -> None:
        """Write a folder with a page for each vertex, or an organizer's `.html` or `.xlsx`.

        A path without a suffix is a folder. Each page there has one vertex's own jobs, with a
        calendar file if the slots have dates. The organizer's copy shows everything, and as a
        workbook needs `edgehue[excel]`. `labels` has a text to show for each job, such as a
        subject.
        """
        from edgehue.files.output import refuse_overlaps
        from edgehue.scheduling.handout import check_handout, written_handout

        table, path = self.timetable("a handout"), os.fspath(path)
        refuse_overlaps({"file of the jobs": table.source, "handout": path})
        check_handout(path)
        with written_handout(path, table, self.durations, title, labels):
            pass

    def plot(self) -> Figure:
        """A Matplotlib figure of vertices against rounds. It needs `edgehue[plot]`."""
        from edgehue.scheduling.picture import Chart, draw

        if self._chart is None:
            table = self.timetable("a chart")
            chart = Chart.of(table)
        else:
            chart = Chart(**self._chart)
        figure: Figure = draw(chart, self.durations, str(self))
        return figure

    def __str__(self) -> str:
        text, table = counted(len(self.durations), "round"), self._timetable
        if self.length != len(self.durations):
            text += f" of total length {self.length:,}"
        if len(self.left_out):
            jobs = self.left_out if table is None else table.left_out_jobs
            text += f", with {counted(len(jobs), 'job')} left out"
        text += f", {'optimal' if self.optimal else 'not proven optimal'}: {self.reason}"
        for goal, noun in ("moves", "move"), ("idle", "idle round"), ("breaks", "break"):
            if table is not None and (count := getattr(table, goal)) is not None:
                text += f"; {counted(count, noun)}{proof_of(count, goal in table.proven)}"
        return text

    def __repr__(self) -> str:
        return f"<Plan: {self}>"

    def __getstate__(self) -> dict[str, Any]:
        state = {name.lstrip("_"): value for name, value in vars(self).items()}
        table = self._timetable and stored.timetable_state(self._timetable)
        state |= (
            {"durations": self.length, "rounds": None} if self._is_long else {"rounds": self.rounds}
        )
        return state | {"version": stored.VERSION, "timetable": table}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = stored.migrated(state)
        for name in "assignments", "durations", "left_out", "moved":
            setattr(self, name, state[name])
        self.lower_bound, self.optimal = state["lower_bound"], state["optimal"]
        self.reason, self._colors = state["reason"], state["colors"]
        self._rounds, self._chart = state["rounds"], state["chart"]
        if state["rounds"] is None:
            self.durations, self._rounds = np.broadcast_to(np.int64(1), state["durations"]), list
        self._timetable = state["timetable"] and stored.timetable_of(state["timetable"])

    def timetable(self, wanted: str) -> Timetable:
        """For edgehue's own use. `wanted` names what for, in case the plan is too old."""
        if self._timetable is None:
            raise OptionError(
                f"this plan was saved without {wanted}; schedule its jobs again, with "
                "previous=plan.colors to keep their rounds"
            )
        return self._timetable
