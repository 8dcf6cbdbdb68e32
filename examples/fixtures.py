"""A round-robin league with three pitches, a team that is away, and a fixed opening match."""

import itertools

import edgehue

teams = ["Badgers", "Cranes", "Foxes", "Hares", "Herons", "Lynxes", "Otters", "Wrens"]

# The host alternates, so that each team has about half of its matches at home.
matches = [
    (teams[a], teams[b]) if (a + b) % 2 else (teams[b], teams[a])
    for a, b in itertools.combinations(range(len(teams)), 2)
]
plan = edgehue.schedule(
    matches,
    capacity=3,
    forbidden={"Foxes": [0, 1]},
    pinned=[0 if match == ("Badgers", "Cranes") else None for match in matches],
    balance=True,
    seed=1,  # Another seed gives another fixture list.
)

print(plan)
for number, week in enumerate(plan.rounds):
    print(f"week {number}:", ", ".join(f"{home} v {away}" for home, away in week))
