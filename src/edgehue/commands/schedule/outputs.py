"""The files that `schedule` and `league` write. None appears unless all can be written."""

import contextlib
import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from edgehue.commands.compare.picture import picture_format
from edgehue.commands.schedule.rows import write_rows
from edgehue.errors import OptionError
from edgehue.files.output import atomic_output, check_report, check_writable, refuse_overlaps
from edgehue.formats.held_file import HeldFile
from edgehue.formats.writers import Output, Writer
from edgehue.scheduling.handout import check_handout, written_handout
from edgehue.scheduling.plan import Plan


class Outputs(NamedTuple):
    rows: str | None
    plot: str | None
    report: str | None
    handouts: tuple[str, ...] = ()
    title: str | None = None
    raw_cells: bool = False

    @property
    def paths(self) -> dict[str, str | None]:
        """By their roles in messages."""
        handouts = {"next " * at + "handout": path for at, path in enumerate(self.handouts)}
        return {"output": self.rows, "plot": self.plot, "report": self.report} | handouts

    @property
    def output(self) -> Output:
        return Output.named(self.rows, self.raw_cells)

    def check(self, sources: dict[str, str]) -> None:
        """Refuse what cannot work before any input is waited for. `sources` are by their roles."""
        if self.plot:
            picture_format(self.plot)
        if self.title is not None and not self.handouts:
            raise OptionError("--title is the heading of a handout; pass --handout too")
        check_report(self.report, self.rows)
        if list(sources.values()).count("-") > 1:
            raise OptionError("only one file can be standard input")
        for role, source in sources.items():  # They may be one file, since they are only read.
            refuse_overlaps({role: source} | self.paths)
        for target in filter(None, (self.output.path or "-", self.plot, self.report)):
            check_writable(target)
        for handout in self.handouts:
            check_handout(handout)

    def write(
        self,
        plan: Plan,
        jobs: HeldFile,
        added: Sequence[str],
        report: Callable[[list[str]], dict[str, Any]],
        replaced: Collection[int] = (),
        labels: Any = None,
    ) -> None:
        """`report` takes the writer's notes, and gives the figures."""
        with contextlib.ExitStack() as files:
            if self.plot:
                picture = files.enter_context(atomic_output(self.plot))
                plan.plot().savefig(picture, format=picture_format(self.plot))
            for path in self.handouts:
                files.enter_context(
                    written_handout(path, plan.timetable("it"), plan.durations, self.title, labels)
                )
            file = self.report and files.enter_context(atomic_output(self.report))
            stream = files.enter_context(atomic_output(self.output.path))
            output = replace(self.output, has_decimal_durations=plan.durations.dtype.kind == "f")
            write_rows(writer := Writer(stream, output, jobs.file, added, replaced), jobs, plan)
            figures = report(list(writer.layout.notes(self.output)))
            if file:
                file.write(json.dumps(figures, indent=2).encode() + b"\n")
                file.flush()
