"""Two-qubit gates on every link of a coupling map, in the fewest layers.

A qubit takes part in one gate at a time, so a layer of gates is a round. The gates get reordered,
which is right only if they commute, as CZ gates do. Otherwise use the algorithm `ordered`.
"""

import edgehue

ROWS, COLUMNS = 5, 15


def heavy_hex() -> list[tuple[int, int]]:
    """Rows of qubits, joined at every fourth column through one more qubit."""
    links = [(qubit, qubit + 1) for qubit in range(ROWS * COLUMNS) if (qubit + 1) % COLUMNS]
    bridge = ROWS * COLUMNS
    for row in range(ROWS - 1):
        for column in range(row % 2 * 2, COLUMNS, 4):
            above = row * COLUMNS + column
            links += [(above, bridge), (bridge, above + COLUMNS)]
            bridge += 1
    return links


links = heavy_hex()
layers = edgehue.schedule(links, balance=True).rounds
# Against crosstalk, gates on neighboring links can be kept apart too.
quiet_layers = edgehue.schedule(links, distance=2).rounds

print(f"{len(links)} gates in {len(layers)} layers, or {len(quiet_layers)} without crosstalk")
for number, layer in enumerate(layers, 1):
    print(f"layer {number}, {len(layer)} gates:", *(f"cz({a},{b})" for a, b in layer[:4]), "...")
