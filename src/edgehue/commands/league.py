"""One run of `edgehue league`."""

import csv
import tempfile
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any

from edgehue.commands.schedule.conditions import flag_conditions
from edgehue.commands.schedule.flags import ADDED, ConditionFlags, column_names, split_sheet
from edgehue.commands.schedule.names import names_in_file
from edgehue.commands.schedule.outputs import Outputs
from edgehue.commands.schedule.rules import RuleReader
from edgehue.files.source import Source
from edgehue.formats.held_file import HeldFile
from edgehue.formats.job_file import JobFile
from edgehue.primitives.wording import counted, refuse_all
from edgehue.scheduling.leagues import plan_league
from edgehue.scheduling.timetable import proof_of
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import labels_of_words
from edgehue.tables.spellings import normal_form


def league_file(
    path: str,
    *,
    legs: int,
    slots: str | None,
    places: str | None,
    same_ground: Sequence[str],
    closed: str | None,
    seed: int,
    outputs: Outputs,
) -> str:
    """Returns the summary."""
    flags = ConditionFlags({name: v for name, v in {"slots": slots, "places": places}.items() if v})
    files = {
        role: split_sheet(file)[0]
        for role, file in (("input", path), ("file of --closed", closed))
        if file
    }
    outputs.check(files | flags.paths)
    notes: list[str] = []
    given, words = flag_conditions(flags, notes), names_in_file("teams", path, notes)
    teams, spelled = labels_of_words(words).tolist(), dict[str, Hashable]()
    refuse_all(
        f"{path}: {team!r} and {first!r} look like one team; list it once, or tell them apart"
        for team in teams
        if (first := spelled.setdefault(normal_form(str(team)), team)) != team
    )
    groups = [
        [spelled.get(normal_form(word), word) for word in column_names(group)]
        for group in same_ground
    ]
    refuse_all(
        f"--same-ground takes two teams or more, as in A,B, not {group}"
        for group in groups
        if len(group) < 2
    )
    closures: Sequence[Any] = ()
    if closed:
        reader = RuleReader(
            _as_file(zip(teams, teams, strict=True), False), given, notes, forgives=False
        )
        closures = reader.read("forbidden", closed).named
        refuse_all(
            fault.replace("no job has the vertex", "there is no team") for fault in reader.faults
        )
    plan = plan_league(teams, legs, given, groups, closures, seed)
    figures = {
        "teams": len(teams),
        "games": len(plan.colors),
        "rounds": plan.length,
        "breaks": plan.breaks,
    }
    added = [column for name, column in ADDED.items() if name in flags.typed]
    outputs.write(
        plan, _as_file(plan.games, True), added, lambda more: figures | {"notes": notes + more}
    )
    proof = proof_of(plan.breaks or 0, "breaks" in plan.timetable("its games").proven)
    heading = (
        f"Planned {counted(len(plan.colors), 'game')} of {len(teams):,} teams in "
        f"{counted(plan.length, 'round')}."
    )
    rows = [("breaks", f"{plan.breaks:,}{proof}"), *(("note", note) for note in notes)]
    return "\n".join([heading, *(f"  {name:10}{text}" for name, text in rows)])


def _as_file(games: Iterable[Sequence[Hashable]], exact: bool) -> HeldFile:
    """The writers and the readers of rules work on a file of jobs."""
    with tempfile.TemporaryDirectory() as folder:
        with open(path := Path(folder, "games.csv"), "w", encoding="utf-8", newline="") as file:
            rows = [("home", "away"), *games]
            is_comment = any(str(home)[0] in "#%" for home, _ in rows)  # Quotes keep such a row.
            quoting: Any = csv.QUOTE_ALL if is_comment else csv.QUOTE_MINIMAL
            csv.writer(file, quoting=quoting, lineterminator="\n").writerows(rows)
        options = ReadOptions(
            ("home", "away"),
            format="csv",
            header=True,
            exact_labels=True,
            spellings="exact" if exact else "joined",
        )
        return HeldFile(JobFile(Source(str(path)), options), holds_all=True)
