"""Contacts that come and go in a physics engine, beside a static ground.

The contacts of one color touch different bodies, so a solver can take them in parallel. The ground
never moves, so any number may share it. Each frame recolors only the contacts that changed.
"""

import numpy as np

import edgehue

BODIES, CONTACTS, CHANGES, FRAMES = 20_000, 40_000, 600, 30
GROUND = 0
random = np.random.default_rng(0)


def new_contacts(count: int) -> np.ndarray:
    """A fifth are between a body and the ground."""
    contacts = random.integers(1, BODIES, size=(count, 2))
    contacts[random.random(count) < 0.2, 1] = GROUND
    return contacts


colorer = edgehue.Colorer("greedy", exempt=[GROUND])
contacts = new_contacts(CONTACTS)
colors = colorer.color_many(*contacts.T)

for _ in range(FRAMES):
    ended = random.choice(CONTACTS, CHANGES, replace=False)
    colorer.release_many(*contacts[ended].T, colors[ended])
    contacts[ended] = new_contacts(CHANGES)
    colors[ended] = colorer.color_many(*contacts[ended].T)

print(edgehue.verify(contacts, colors, exempt=[GROUND]))
print(f"{np.count_nonzero(contacts == GROUND):,} of the contacts are with the ground")
