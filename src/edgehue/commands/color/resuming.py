"""Checkpoints of a file-to-file run, which may be killed at any moment.

The output grows in a draft, `OUTPUT.partial`. A save first makes the draft durable, and then
records its length beside the run's state, so the draft is never behind the checkpoint and a
resumed run only has to cut it back. The last save marks the run finished before the draft becomes
the output. Only plain text and `.npy` can be cut back; any other draft holds the colors alone.
"""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import os
import re
import shutil
import stat
import time
import zlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, Self, cast

import filelock

from edgehue.commands.color.job import Job
from edgehue.commands.color.waits import Waits
from edgehue.errors import CheckpointError, EdgehueError, OptionError
from edgehue.files.output import (
    is_stream,
    keep_permissions,
    naming_errors,
    refuse_overlaps,
    remove_drafts,
    replacement,
)
from edgehue.files.source import ChangedInputError
from edgehue.formats.job_file import JobFile
from edgehue.formats.npy import COLORS_HEADER_BYTES
from edgehue.formats.writers import Output
from edgehue.primitives.wording import counted
from edgehue.run.base import Run
from edgehue.run.checkpoint import Checkpoint
from edgehue.run.online import OnlineRun, restore
from edgehue.run.options import Options
from edgehue.tables.options import ReadOptions
from edgehue.tables.spellings import RULES
from edgehue.values.ticker import Origin, parse_tick

_LEAST_SECONDS_BETWEEN_SAVES = 2.0
_WORK_PER_SAVE = 20  # The default interval keeps saving to a twentieth of the time.


@dataclasses.dataclass(frozen=True)
class _Record:
    """What a checkpoint holds besides the run."""

    input_digest: str
    output: str  # relative to the checkpoint, so that their folder can move
    reading: str
    scanned: bool
    first_edge: int  # the edges of earlier files
    draft_bytes: int = 0
    draft_checksum: int = 0
    finished: bool = False


def as_saved(job: Job, notes: list[str]) -> Job:
    """The job, with the spellings and the name spaces of the run that it goes on with."""
    if not (job.checkpoint and os.path.isfile(job.checkpoint)):
        return job
    checkpoint, reading = Checkpoint.read(job.checkpoint), job.reading
    rule, options = checkpoint.spellings, checkpoint.header.get("options")
    if rule not in RULES or not isinstance(options, dict):
        raise CheckpointError(
            f"{job.checkpoint} was not written by this version of `edgehue color`"
        )
    if rule == "joined" and reading.exact_labels and not job.continues:
        raise CheckpointError(
            f"the checkpoint {job.checkpoint} joins spellings; leave out --exact-labels"
        )
    if rule.startswith("exact") and not reading.exact_labels:
        notes.append("Labels were compared exactly, as in the run that the checkpoint holds.")
    reading = dataclasses.replace(
        reading,
        spellings=rule,
        exact_labels=reading.exact_labels or rule.startswith("exact"),
        bipartite=False
        if reading.bipartite is None and not options.get("bipartite")
        else reading.bipartite,
    )
    return dataclasses.replace(job, reading=reading)


def _spelled(reading: ReadOptions) -> str:
    """The flags that choose the rows. `as_saved` and the run's own options see to the others."""
    others = ("spellings", "exact_labels", "bipartite")
    return repr(
        {n: v for n, v in vars(reading).items() if (v or n == "header") and n not in others}
    )


def _remove(lock: Path) -> None:
    with contextlib.suppress(OSError):  # Windows removes no file that is open.
        lock.unlink()


def _clock_flags(tick: str | None, is_timed: bool) -> str:
    return f"--time with --tick {tick}" if tick else "--time alone" if is_timed else "no --time"


class Resumer:
    """Entering it starts, resumes or continues a run, and leaves `run` ready for the next edge."""

    run: OnlineRun
    _record: _Record

    def __init__(
        self,
        job: Job,
        output: Output,
        options: Options,
        file: JobFile,
        start: Callable[[], Run],
    ) -> None:
        if not options.entry.is_online:
            raise OptionError(f"--checkpoint needs an online algorithm, and {job.algorithm} is not")
        if job.output is None or output.is_stream:
            raise OptionError("--checkpoint needs -o FILE, since it must cut the output back")
        if job.checkpoint is None or is_stream(job.checkpoint):
            raise OptionError("--checkpoint needs an ordinary file to save to")
        self.notes: list[str] = []
        self.waits = Waits()
        self._ticker = file.ticker
        self._first_latest: Fraction | None = None  # the ticker's, before this input
        self._is_old = False  # the run was begun by a release that read files by other rules
        self._job = job
        self._options = options
        self._source, self._selection = file.source, file.selection
        self._start = start
        self._path = Path(os.path.realpath(job.checkpoint))
        self._previous = Path(f"{self._path}.previous")
        self._output = Path(os.path.realpath(job.output))
        self.draft = Path(f"{self._output}.partial")
        self._converts = not output.is_appendable
        self.drafts_colors_alone = self._converts or output.format == "npy"
        ours = {"checkpoint": job.checkpoint, "output's draft": str(self.draft)}
        refuse_overlaps({"input": job.input, **ours, "checkpoint's backup": str(self._previous)})

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            for path, name in ((self._path, self._job.checkpoint), (self.draft, self._job.output)):
                lock = Path(f"{path}.lock")
                try:
                    with naming_errors(str(name), lock):
                        lock.touch()  # filelock would make a folder that is missing.
                        stack.enter_context(filelock.FileLock(lock, blocking=False))
                    stack.callback(_remove, lock)
                except filelock.Timeout:
                    raise CheckpointError(
                        f"{name} is in use by another run; wait for it or stop it"
                    ) from None
            self._begin()
            for path in self._output, self._path:
                remove_drafts(path)
            self._lock = stack.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        with self._lock:
            # The same command would fail the same way, and any other is refused, so undo the run.
            is_curable = isinstance(error, CheckpointError | ChangedInputError)
            if isinstance(error, EdgehueError) and not is_curable:
                if self._record.first_edge and self._previous.exists():
                    os.replace(self._previous, self._path)
                elif not self._record.first_edge:
                    self._path.unlink(missing_ok=True)
                self.draft.unlink(missing_ok=True)

    @property
    def edges_done(self) -> int:
        """The edges of this input that have their colors."""
        return self.run.stats.edges - self._record.first_edge

    @property
    def is_finished(self) -> bool:
        return self._record.finished

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_save

    @property
    def needs_conversion(self) -> bool:
        return self._converts and self.draft.exists()

    @contextlib.contextmanager
    def open_draft(self) -> Iterator[IO[bytes]]:
        """The draft, cut back to the last save. `save` works while it is open."""
        if not self._record.draft_bytes:
            self._store()  # So no draft ever exists without a checkpoint that claims it.
        if self.draft.exists():  # It took the permissions that the output had then.
            self.draft.chmod(self.draft.stat().st_mode | stat.S_IRUSR | stat.S_IWUSR)
        mode = "r+b" if self._record.draft_bytes else "wb"
        with (
            naming_errors(str(self._job.output), self.draft),
            open(self.draft, mode) as self._stream,
        ):
            keep_permissions(self.draft, self._output)
            self._stream.seek(self._record.draft_bytes)
            self._stream.truncate()
            self._schedule(0)
            yield self._stream

    def check_header(self, has_header: bool) -> None:
        """A row that has changed from a job to a header, or back, would shift all later colors."""
        if self._is_old and self._record.draft_bytes and not self.drafts_colors_alone:
            with open(self.draft, "rb") as draft:
                first = next((line for line in draft if not line.startswith((b"% ", b"sep="))), b"")
            if (had_header := b"color" in first[-16:]) != has_header:
                flag = "--header" if had_header else "--no-header"
                raise self._refusal(f"read the first row in another way; pass {flag}")

    def save(self, finished: bool = False) -> None:
        started = time.monotonic()
        self._stream.flush()
        os.fsync(self._stream.fileno())
        record, size = self._record, self._stream.tell()
        checksum = self._checksum(self.draft, record.draft_bytes, size, record.draft_checksum)
        self._record = dataclasses.replace(
            record, draft_bytes=size, draft_checksum=checksum, finished=finished
        )
        self._store()
        self._schedule(time.monotonic() - started)

    def deliver(self) -> None:
        """Make the draft the output, or drop it if the output has been written from it."""
        if self._converts:
            self.draft.unlink(missing_ok=True)
        elif self.draft.exists():
            os.replace(self.draft, self._output)
        self._previous.unlink(missing_ok=True)

    def _store(self) -> None:
        record = dataclasses.asdict(self._record)
        if self._job.reading.time:
            origin = self._ticker.origin
            # A resumed run reads its input again from the start.
            latest = self._ticker.latest if self._record.finished else self._first_latest
            record["clock"] = {
                "tick": self._job.reading.tick,
                "origin": origin and [origin.kind, *origin.value.as_integer_ratio()],
                "latest": None if latest is None else latest.as_integer_ratio(),
                "waits": dataclasses.astuple(self.waits),
            }
        with self.run.checkpoint(record) as checkpoint:
            checkpoint.write(self._path)

    def _schedule(self, seconds_per_save: float) -> None:
        usual = max(_LEAST_SECONDS_BETWEEN_SAVES, _WORK_PER_SAVE * seconds_per_save)
        every = self._job.checkpoint_every
        self._next_save = time.monotonic() + (usual if every is None else every)

    def _begin(self) -> None:
        with self._source.unchanged(), open(self._job.input, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        output = os.path.relpath(self._output, self._path.parent)
        reading = _spelled(self._job.reading)
        fresh = _Record(digest, output, reading, self._options.scans, first_edge=0)
        if not self._path.exists():
            if self._job.continues:
                raise self._refusal("does not exist; color the first file without --continue")
            self.run, self._record = cast(OnlineRun, self._start()), fresh
            self.run.spellings = self._job.reading.spelling_rule
            self.run.columns = self._selection.end_names * self._selection.bipartite
            return
        self.run, saved = self._load()
        self._check_options(saved)
        is_same_run = (saved.input_digest, saved.output) == (digest, output)
        if saved.finished and self._job.continues and not is_same_run:
            self._continue(saved, fresh)
        else:
            self._resume(saved, fresh)

    def _load(self) -> tuple[OnlineRun, _Record]:
        checkpoint = Checkpoint.read(self._path)
        run, record = restore(checkpoint), dict(checkpoint.header["run"])
        self._is_old = checkpoint.archive.version < 4
        kinds = {field.name: field.type for field in dataclasses.fields(_Record)}
        if not record:  # The library saved it, which is as good as a finished run.
            self.waits.now = run.engine.clock.now
            if self.waits.now and self._job.reading.tick:
                raise self._refusal("has a clock that counts rounds; pass --time without --tick")
            return run, _Record("", "", "", False, 0, finished=True)
        self._restore_clock(record.pop("clock", None))
        if {name: type(value).__name__ for name, value in record.items()} != kinds:
            raise self._refusal("was not written by this version of `edgehue color`")
        return run, _Record(**record)

    def _restore_clock(self, clock: Any) -> None:
        """A later file may name its time column otherwise, but its rounds must be the same."""
        reading, tick = self._job.reading, None
        try:
            if clock is not None:
                tick, self.waits = clock["tick"], Waits(*map(int, clock["waits"]))
                if clock["origin"]:
                    kind, numerator, denominator = clock["origin"]
                    self._ticker.origin = Origin(kind, Fraction(numerator, denominator))
                    latest = clock.get("latest")
                    self._first_latest = self._ticker.latest = latest and Fraction(*latest)
            lengths = [text and parse_tick(text)[0] for text in (tick, reading.tick)]
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise self._refusal("was not written by this version of `edgehue color`") from None
        if (clock is None) != (reading.time is None) or lengths[0] != lengths[1]:
            raise self._other_options(
                f"it had {_clock_flags(tick, clock is not None)}, "
                f"and this run has {_clock_flags(reading.tick, reading.time is not None)}"
            )

    def _other_options(self, differences: str) -> CheckpointError:
        return self._refusal(
            f"was made with other options: {differences}. "
            "Repeat those options, or delete the checkpoint to start over"
        )

    def _check_options(self, saved: _Record) -> None:
        theirs, ours = self.run.options, self._options
        if saved.scanned and ours.max_degree is None:
            ours = ours.after_scan(theirs.vertices or 0, theirs.max_degree or 0)
        if differences := theirs.differences(ours):
            raise self._other_options("; ".join(differences))

    def _continue(self, saved: _Record, fresh: _Record) -> None:
        if saved.output and (self._path.parent / f"{saved.output}.partial").exists():
            raise self._refusal(
                f"belongs to a run that has yet to write {saved.output}; repeat that command first"
            )
        if self._output.exists() and self._output.stat().st_size:
            raise OptionError(
                f"{self._job.output} exists, and --continue writes only the rows of "
                f"{self._job.input}; name a new output, or delete that one"
            )
        self._selection.require_order(self.run.columns)
        outline = self._selection.outline
        for name in map(outline.name, outline.unread(self._selection.ends)):
            if re.search(rf"'shared': \(('[^']*', )*{re.escape(repr(name))}", saved.reading):
                raise self._other_options(f"it had --shared {name}, and this run has not")
        with (
            replacement(str(self._previous), is_secret=True) as backup,
            open(self._path, "rb") as original,
        ):
            shutil.copyfileobj(original, backup)
        earlier = self.run.stats.edges
        self._record = dataclasses.replace(fresh, first_edge=earlier, scanned=saved.scanned)
        self.notes.append(f"The figures include the {counted(earlier, 'edge')} of earlier files.")

    def _resume(self, saved: _Record, fresh: _Record) -> None:
        if saved.finished:
            remedy = "pass --continue to add a file to the graph, or delete it to start over"
        elif saved.first_edge:
            remedy = f"finish that run, or go back to before it by restoring {self._previous.name}"
        else:
            remedy = "finish that run, or delete the checkpoint to start over"
        state = "a finished run" if saved.finished else "an unfinished run"
        for differs, how in (
            (saved.input_digest != fresh.input_digest, "on other input (or the input has changed)"),
            (saved.output != fresh.output, f"whose output is {saved.output}"),
            (
                saved.reading != fresh.reading and not self._is_old,
                "with other options for reading the input",
            ),
        ):
            if differs:
                raise self._refusal(f"belongs to {state} {how}; {remedy}")
        self._record = dataclasses.replace(saved, reading=fresh.reading)
        is_delivered = saved.finished and not self.draft.exists()
        written = self._output if is_delivered else self.draft
        if not (written.exists() if is_delivered and self._converts else self._is_intact(written)):
            raise self._refusal(
                f"needs {written}, which is missing or has changed; restore it, "
                "or delete the checkpoint to start over"
            )
        self.notes.append(
            "The checkpoint's run had already finished, so nothing was colored."
            if saved.finished
            else f"Resumed from the checkpoint, after {self.edges_done:,} edges."
        )

    def _is_intact(self, path: Path) -> bool:
        size, checksum = self._record.draft_bytes, self._record.draft_checksum
        if not path.exists():
            return size == 0 and not self.is_finished
        excess = path.stat().st_size - size
        fits = excess == 0 if self.is_finished else excess >= 0
        return fits and self._checksum(path, 0, size, 0) == checksum

    def _checksum(self, path: Path, start: int, end: int, checksum: int) -> int:
        """Extend a CRC over `start:end`, leaving out a `.npy` header, which is written last."""
        start = max(start, COLORS_HEADER_BYTES * self.drafts_colors_alone)
        with open(path, "rb") as file:
            file.seek(start)
            for at in range(start, end, 2**20):
                checksum = zlib.crc32(file.read(min(2**20, end - at)), checksum)
        return checksum

    def _refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(f"the checkpoint {self._job.checkpoint} {reason}")
