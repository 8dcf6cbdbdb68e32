"""Layers of two-qubit gates without crosstalk, on a chip of which only some couplers are used.

Two gates disturb each other if any coupler joins their qubits, even an idle one. `distance=2` sees
only the couplers that have gates, and misses those. So let a gate need every coupler that touches
either of its qubits: two gates then share one exactly if they meet or are neighbors.
"""

from collections import defaultdict

import edgehue

SIDE = 6

across = [((row, at), (row, at + 1)) for row in range(SIDE) for at in range(SIDE - 1)]
down = [((at, column), (at + 1, column)) for column in range(SIDE) for at in range(SIDE - 1)]
couplers = across + down
gates = across  # The circuit is one chain in each row.

touching = defaultdict(list)
for number, coupler in enumerate(couplers):
    for qubit in coupler:
        touching[qubit].append(number)

needs = [touching[first] + touching[second] for first, second in gates]
layers = edgehue.rounds(gates, edgehue.color_edges(needs, columns="all"))


def noisy_couplers(layer: list) -> int:
    """How many couplers join two different gates of a layer."""
    gate_at = {qubit: gate for gate in layer for qubit in gate}
    return sum(a in gate_at and b in gate_at and gate_at[a] != gate_at[b] for a, b in couplers)


blind_layers = edgehue.schedule(gates, distance=2).rounds
for name, found in {"couplers as resources": layers, "distance=2": blind_layers}.items():
    print(f"{name}: {len(found)} layers, crosstalk on {sum(map(noisy_couplers, found))} couplers")
