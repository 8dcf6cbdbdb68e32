"""A trade fair has three slots for meetings, which is too few: keep those that matter most."""

import numpy as np

import edgehue

buyers = ["Bakery", "Cafe", "Deli", "Hotel", "Inn"]
sellers = ["Apples", "Cheese", "Flour", "Honey"]

# How much each buyer wants to meet each seller, from 0 to 5.
interest = np.random.default_rng(1).integers(6, size=(len(buyers), len(sellers)))
wishes = [(buyers[b], sellers[s]) for b, s in np.argwhere(interest)]

# The cheese stand has two people.
plan = edgehue.schedule(wishes, max_rounds=3, weights=interest[interest > 0], ports={"Cheese": 2})

print(plan)
for number, slot in enumerate(plan.rounds):
    print(f"slot {number}:", ", ".join(f"{buyer} + {seller}" for buyer, seller in slot))
print("left out:", ", ".join(" + ".join(wishes[job]) for job in plan.left_out))
