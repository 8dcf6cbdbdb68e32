"""A crossbar switch that gives each packet its slot as it arrives, and its waiting times.

In a slot, an input sends one packet and an output receives one. It draws crossbar.png in the
current folder, and so needs `edgehue[plot]`.
"""

import numpy as np
from matplotlib.figure import Figure

import edgehue

PORTS, SLOTS = 32, 20_000
LOADS = (0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95)
random = np.random.default_rng(0)


def mean_wait(load: float) -> float:
    """In each slot, each input gets a packet with the chance `load`, for a random output."""
    times, inputs = np.nonzero(random.random((SLOTS, PORTS)) < load)
    outputs = random.integers(PORTS, size=len(times))
    # `bipartite` keeps input 2 apart from output 2.
    slots = edgehue.Colorer("greedy", bipartite=True).color_many(inputs, outputs, times=times)
    return float((slots - times).mean())


waits = {load: mean_wait(load) for load in LOADS}
for load, wait in waits.items():
    print(f"load {load:.2f}: a packet waits {wait:.1f} slots")

figure = Figure(figsize=(5, 3.5), layout="constrained")
axes = figure.subplots()
axes.plot(list(waits), list(waits.values()), marker="o")
axes.set(xlabel="Load", ylabel="Mean wait, in slots", title=f"A crossbar of {PORTS} ports")
figure.savefig("crossbar.png", dpi=150)
