"""A school day: each class meets its teachers so many times, and there are only three rooms."""

import edgehue

lessons = [
    {"teacher": teacher, "class": group, "periods": periods}
    for teacher, load in {
        "maths": {"7a": 2, "7b": 2, "8a": 1},
        "english": {"7a": 1, "7b": 2, "8b": 2},
        "science": {"7a": 1, "8a": 2, "8b": 2},
        "music": {"7b": 1, "8a": 1, "8b": 1},
    }.items()
    for group, periods in load.items()
]
plan = edgehue.schedule(
    lessons,
    columns=("teacher", "class"),
    bipartite=True,
    counts="periods",
    capacity=3,
    forbidden={"music": range(3)},  # The music teacher comes after lunch.
)

print(plan)
for number, period in enumerate(plan.rounds):
    print(f"period {number}:", ", ".join(f"{row['class']} {row['teacher']}" for row in period))
