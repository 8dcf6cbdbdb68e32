"""An optical switch, which is dark for a while each time that it changes its setting.

The shortest plan takes hundreds of settings. It is better to let some circuits idle, and change
less often. It needs `edgehue[switch]`.
"""

import numpy as np

import edgehue

SETUP = 0.1  # milliseconds
# The milliseconds of traffic from each input (row) to each output (column).
traffic = np.random.default_rng(0).exponential(0.4, (16, 16)).round(3)

# `bipartite` keeps input 2 apart from output 2.
circuits, times = np.argwhere(traffic), traffic[traffic > 0]
plan = edgehue.schedule(circuits, counts=times, bipartite=True, setup=SETUP)
shortest = edgehue.schedule(circuits, counts=times, bipartite=True)
plain_total = shortest.length + SETUP * len(shortest.durations)

print(f"first, for {plan.durations[0]} ms:", *(f"{a}->{b}" for a, b in plan.rounds[0]))
print(
    f"{len(plan.durations)} settings take {plan.total:.1f} ms, and no plan under "
    f"{plan.lower_bound:.1f}"
)
print(
    f"the plan of least length has {len(shortest.durations)}, and takes "
    f"{plain_total / plan.total:.1f} times as long"
)
