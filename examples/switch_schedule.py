"""The shortest schedule for a crossbar switch, from its traffic matrix.

In one time slot, an input sends one packet and an output receives one. The switch holds each
setting for many slots. The busiest port sets the length, and no slot more is needed.
"""

import numpy as np

import edgehue

# The packets waiting at each input (row) for each output (column).
traffic = np.array(
    [
        [0, 3_000, 1_200, 2_000],
        [4_000, 0, 2_000, 1_000],
        [500, 2_000, 0, 3_000],
        [2_000, 1_000, 3_500, 0],
    ]
)

# `bipartite` keeps input 2 apart from output 2.
plan = edgehue.schedule(np.argwhere(traffic), counts=traffic[traffic > 0], bipartite=True)

print(plan)
for duration, setting in zip(plan.durations, plan.rounds, strict=True):
    print(f"for {duration:,} slots:", *(f"{source}->{target}" for source, target in setting))
