"""Writes the jobs' rows with their rounds."""

from dataclasses import replace

import numpy as np

from edgehue.conditions.record import MEMBERS_APART
from edgehue.formats.held_file import HeldFile
from edgehue.formats.writers import Writer
from edgehue.labels import Labels
from edgehue.primitives.arrays import Integers
from edgehue.scheduling.plan import Plan
from edgehue.tables.rows import labels_of_words
from edgehue.tables.table import BATCH_ROWS


def write_rows(writer: Writer, file: HeldFile, plan: Plan) -> None:
    """A row for each assignment, in the input's order, and one for each job that lacks a run."""
    jobs, colors = plan.assignments.T
    added = [_added(name, plan) for name in writer.layout.added[:-1]]
    lacking = np.bincount(jobs, minlength=len(file)) == 0
    lacking[plan.left_out] = True
    if len(idle := np.flatnonzero(lacking)):
        places = np.searchsorted(jobs, idle, "right")
        jobs, colors = np.insert(jobs, places, idle), np.insert(colors, places, -1)
        added = [(values, np.insert(picks, places, -1)) for values, picks in added]
    first = 0
    for batch in file:
        start, stop = np.searchsorted(jobs, [first, first + len(batch)]).tolist()
        for begin in range(start, stop, BATCH_ROWS):
            part = slice(begin, min(begin + BATCH_ROWS, stop))
            written = replace(batch[jobs[part] - first], colors=colors[part])
            writer.write(written, [values[picks[part]] for values, picks in added])
        first += len(batch)
    writer.finish()


def _added(name: str, plan: Plan) -> tuple[Labels, Integers]:
    """The values of a column, and which each assignment has. A job that never runs has the last."""
    colors, timetable = plan.assignments[:, 1], plan.timetable("its rows")
    if name == "duration":
        if (durations := np.append(plan.durations, 0)).dtype.kind == "f":
            return labels_of_words([f"{d:.6f}".rstrip("0").rstrip(".") for d in durations]), colors
        return Labels.of(durations), colors
    if name == "place":
        names = Labels.of([*(timetable.place_names or ()), ""])
        return names, timetable.by_assignment(timetable.places)
    if name == "chosen":
        runs = np.arange(len(timetable.runs), dtype=np.int64)
        texts = (
            MEMBERS_APART.join(map(str, timetable.chosen_by(run).values())) for run in runs.tolist()
        )
        return labels_of_words([*texts, ""]), timetable.by_assignment(runs)
    return Labels.of([*(timetable.slot_names or ()), ""]), colors
