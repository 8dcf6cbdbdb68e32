"""What `make demo` runs: plans a day of meetings with the `edgehue` command, and checks the plan.

It needs only the standard library, and `edgehue` on the PATH.
"""

import csv
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

TEAMS = ["Data", "Design", "Finance", "Legal", "Mobile", "Ops", "Sales", "Support", "Web"]
TOPICS = ["budget", "hiring", "launch", "roadmap", "security", "tooling"]
MEETINGS = 28


def edgehue(folder: Path, command: str) -> None:
    print(f"\n$ edgehue {command}", flush=True)
    program = shutil.which("edgehue") or sys.exit("edgehue is not on the PATH; run `make demo`")
    subprocess.run([program, *command.split()], cwd=folder, stderr=subprocess.STDOUT, check=True)


def write_meetings(path: Path) -> None:
    draw = random.Random(0)
    rows = [(*draw.sample(TEAMS, 2), draw.choice(TOPICS)) for _ in range(MEETINGS)]
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("from", "to", "topic"), *rows])


def show_start(path: Path) -> None:
    print(f"\n{path.name} begins:", *path.read_text().splitlines()[:4], sep="\n  ")


def show_plan(path: Path) -> None:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    slots = max(int(row["color"]) for row in rows) + 1
    print("\nEach color is a time slot, in which no team has two meetings:")
    for slot in range(slots):
        pairs = (f"{row['from']}-{row['to']}" for row in rows if int(row["color"]) == slot)
        print(f"  slot {slot}:", ", ".join(pairs))
    team, count = Counter(row[side] for row in rows for side in ("from", "to")).most_common(1)[0]
    print(
        f"{len(rows)} meetings take {slots} slots. {team} has {count}, so any plan needs {count}."
    )


def main(folder: Path) -> None:
    print(f"{len(TEAMS)} teams want {MEETINGS} meetings, two teams to each. How few slots will do?")
    write_meetings(folder / "meetings.csv")
    show_start(folder / "meetings.csv")
    edgehue(folder, "schedule meetings.csv --balance -o plan.csv")
    show_start(folder / "plan.csv")
    edgehue(folder, "verify plan.csv --input meetings.csv")
    show_plan(folder / "plan.csv")

    print("\nA stream need not fit in memory: here each of a million packets between 1,024 ports")
    print("gets its slot as it arrives, within a budget of 200 kB.")
    edgehue(folder, "generate traffic-uniform --edges 1000000 -o packets.txt")
    edgehue(folder, "color packets.txt --memory 200kB -o slots.txt")
    edgehue(folder, "verify slots.txt --input packets.txt")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
