"""A page and a calendar for each vertex, and an index for mail merge."""

import contextlib
import csv
import datetime
import hashlib
import io
import json
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from edgehue.errors import OptionError
from edgehue.files.output import atomic_output
from edgehue.scheduling.handout.contents import Agenda, Contents
from edgehue.scheduling.handout.page import own_page
from edgehue.values.numbers import is_numeral

_RECORD = ".edgehue.json"
_LONGEST_STEM = 40


def files_of(contents: Contents) -> dict[str, bytes]:
    files, index = {}, [["name", "group", "page", "calendar"]]
    for heading, agendas in contents.groups:
        for agenda in agendas:
            # The digest keeps names apart whatever their case, and a file with its owner.
            plain = unicodedata.normalize("NFKD", agenda.name).encode("ascii", "ignore").decode()
            words = "-".join(re.findall(r"[A-Za-z0-9]+", plain))[:_LONGEST_STEM] or "page"
            stem = f"{words}-{_digest(agenda.key.encode(errors='replace'))[:12]}"
            files[f"{stem}.html"] = own_page(contents, agenda)
            if contents.has_dates:
                files[f"{stem}.ics"] = _calendar(contents.title, agenda)
            index.append(
                [
                    _as_text(agenda.name),
                    _as_text(heading),
                    f"{stem}.html",
                    f"{stem}.ics" * contents.has_dates,
                ]
            )
    csv.writer(text := io.StringIO()).writerows(index)
    # Word and Excel read a file without a byte-order mark in a legacy encoding.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return files | {"index.csv": text.getvalue().encode(encoding, "replace")}


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.startswith(tuple("=+-@\t\r")) and not is_numeral(cell) else cell


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _calendar(title: str, agenda: Agenda) -> bytes:
    """An event's id follows its job and not its time, and a later file has a higher sequence."""
    import icalendar

    def text(words: str) -> str:
        words = re.sub(r"[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff]", " ", words)
        return words.replace("\\N", "\\\u200bN")  # icalendar would make it a line break.

    calendar, now = icalendar.Calendar(), datetime.datetime.now(datetime.UTC)
    for name, value in ("prodid", "-//edgehue//handout//EN"), ("version", "2.0"):
        calendar.add(name, value)
    for line in agenda.lines:
        key = repr((title, agenda.key, line.key)).encode(errors="replace")
        fields = {
            "uid": f"{_digest(key)[:32]}@edgehue",
            "dtstamp": now,
            "sequence": int(now.timestamp()) - 1_700_000_000,
            "dtstart": line.start,
            "dtend": line.end,
            "summary": text(line.what),
            "location": text(line.place),
            "description": text(title),
        }
        calendar.add_component(event := icalendar.Event())
        for name, field in fields.items():
            if field:
                event.add(name, field)
    return bytes(calendar.to_ical())


class Folder:
    """It records the digests of the files that it writes, and replaces or removes no others."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)
        if self._path.exists() and not self._path.is_dir():
            raise OptionError(f"the handout {path} is a file; name a folder, or a .html or .xlsx")
        self._ours: dict[str, list[str]] = {}
        with contextlib.suppress(FileNotFoundError, ValueError):
            self._ours = dict(json.loads((self._path / _RECORD).read_bytes()))

    @contextlib.contextmanager
    def replacing(self, files: dict[str, bytes]) -> Iterator[None]:
        """These files take the place of the last run's, once the block has succeeded."""
        present = {path.name: path for path in self._path.glob("*")}
        for name in sorted(present.keys() & {*files, *self._ours}):
            path = present[name]
            if (
                path.is_symlink()
                or not path.is_file()
                or _digest(path.read_bytes()) not in self._ours.get(name, ())
            ):
                raise OptionError(
                    f"{path} is not as edgehue wrote it, and would be lost; move it, or name "
                    "another folder"
                )
        self._path.mkdir(parents=True, exist_ok=True)
        yield
        digests = {name: [_digest(content)] for name, content in files.items()}
        # A run that is cut short leaves files of both plans, and the next must know them all.
        self._record(
            self._ours | {name: [*self._ours.get(name, ()), *own] for name, own in digests.items()}
        )
        for name, content in files.items():
            with atomic_output(str(self._path / name)) as stream:
                stream.write(content)
        for name in present.keys() & self._ours.keys() - files.keys():
            present[name].unlink()
        self._record(digests)

    def _record(self, digests: dict[str, list[str]]) -> None:
        with atomic_output(str(self._path / _RECORD)) as stream:
            stream.write(json.dumps(digests).encode())
