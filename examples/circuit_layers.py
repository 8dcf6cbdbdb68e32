"""The layers of a circuit with gates on one, two and three qubits.

These gates do not commute, so each must stay behind the earlier ones on its qubits. The algorithm
`ordered` keeps to that, and its number of layers is the circuit's depth.
"""

import edgehue

BITS = 4

# A ripple-carry adder, on a superposition of all values of its first number.
gates = [{"name": "h", "qubits": [f"a{bit}"]} for bit in range(BITS)]
for bit in range(BITS):
    a, b, carry, next_carry = f"a{bit}", f"b{bit}", f"c{bit}", f"c{bit + 1}"
    gates += [
        {"name": "ccx", "qubits": [a, b, next_carry]},
        {"name": "cx", "qubits": [a, b]},
        {"name": "ccx", "qubits": [carry, b, next_carry]},
        {"name": "cx", "qubits": [carry, b]},
    ]

colors = edgehue.color_edges(gates, "ordered", columns="qubits")
layers = edgehue.rounds(gates, colors, columns="qubits")

print(f"{len(gates)} gates in {len(layers)} layers")
for number, layer in enumerate(layers, 1):
    print(f"layer {number}:", *(f"{gate['name']}({','.join(gate['qubits'])})" for gate in layer))
