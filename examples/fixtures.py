"""A league of two legs, in which two clubs share a ground and another's is shut for a week."""

import edgehue

teams = ["Badgers", "Cranes", "Foxes", "Hares", "Herons", "Lynxes", "Otters", "Wrens"]
plan = edgehue.league(teams, same_ground=[("Badgers", "Cranes")], closed={"Foxes": [0]})

print(f"{len(plan.games)} games, with {plan.breaks} breaks")
for number, week in enumerate(plan.rounds):
    print(f"week {number}:", ", ".join(f"{home} v {away}" for home, away in week))
