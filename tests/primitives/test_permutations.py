import numpy as np
import pytest

from edgehue.primitives.permutations import make_permutations, secure_hash

pytestmark = pytest.mark.kernels

FAMILIES = ["fast", "secure", "thorp", "thorp:3:2"]
WORD = 2**64 - 1
# SipHash-2-4 of the bytes 0, 1, ..., length - 1 under the key 0, 1, ..., 15, from its authors.
VECTORS = {
    0: 0x726FDB47DD0E0E31,
    1: 0x74F839C593DC67FD,
    8: 0x93F5F5799A932462,
    15: 0xA129CA6149BE45E5,
    16: 0x3F2ACC7F57C29BDB,
    63: 0x958A324CEB064572,
}


def words(data):
    return [int.from_bytes(data[at : at + 8], "little") for at in range(0, len(data), 8)]


def plain_siphash(key, message):
    constants = [
        int.from_bytes(part) for part in (b"somepseu", b"dorandom", b"lygenera", b"tedbytes")
    ]
    state = [word ^ constant for word, constant in zip(2 * words(key), constants, strict=True)]

    def rotated(word, bits):
        return (word << bits | word >> 64 - bits) & WORD

    def rounds(count):
        for _ in range(count):
            for a, b, bits, turn in (0, 1, 13, 32), (2, 3, 16, 0), (0, 3, 21, 0), (2, 1, 17, 32):
                total = state[a] + state[b] & WORD
                state[a], state[b] = rotated(total, turn), rotated(state[b], bits) ^ total

    for word in words(message + bytes(7 - len(message) % 8) + bytes([len(message)])):
        state[3] ^= word
        rounds(2)
        state[0] ^= word
    state[2] ^= 0xFF
    rounds(4)
    return state[0] ^ state[1] ^ state[2] ^ state[3]


def test_the_secure_hash_is_siphash():
    key = bytes(range(16))
    assert secure_hash(*words(key + key)) == VECTORS[16]
    assert {size: plain_siphash(key, bytes(range(size))) for size in VECTORS} == VECTORS
    for data in map(np.random.default_rng(0).bytes, [32] * 50):
        assert secure_hash(*words(data)) == plain_siphash(data[:16], data[16:])


@pytest.mark.parametrize("family", FAMILIES)
def test_each_goes_forward_and_back(family):
    for size in [*range(1, 40), 127, 128, 129, 1000]:
        permutations = make_permutations(family, size, 2**100 + size)
        colors = permutations.table(7, range(size))
        assert sorted(colors) == list(range(size))
        assert permutations.table(7, colors, inverse=True).tolist() == list(range(size))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_palette_too_large_to_store(family):
    size = 2**59 + 12345
    permutations, places = make_permutations(family, size, 1), [0, 1, 2**40, size - 1]
    colors = permutations.table(2**31, places)
    assert len(set(colors)) == 4
    assert permutations.table(2**31, colors, inverse=True).tolist() == places


@pytest.mark.parametrize("family", FAMILIES[:3])
def test_two_places_look_uniform_over_the_vertices(family):
    size, samples = 48, 12000
    permutations = make_permutations(family, size, 2**70 + 5)
    for places in [0, 1], [3, 35]:
        first, second = np.array([permutations.table(v, places) for v in range(samples)]).T
        counts = np.bincount(first * size + second, minlength=size**2)
        counts = counts[~np.eye(size, dtype=bool).ravel()]
        chi_squared = np.sum((counts - counts.mean()) ** 2) / counts.mean()
        assert chi_squared < len(counts) + 6 * np.sqrt(2 * len(counts))


def test_thorp_is_the_switching_network_over_a_polynomial():
    def mix(word):
        word = word + 0x9E3779B97F4A7C15 & WORD
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 & WORD
        word = (word ^ word >> 27) * 0x94D049BB133111EB & WORD
        return word ^ word >> 31

    seed, vertex, half, rounds = 99, 4, 32, 9
    coefficients = [mix(mix(seed ^ vertex) + power) >> 3 for power in range(20)]
    deck = list(range(2 * half))
    for step in range(rounds):
        pairs = list(zip(deck[:half], deck[half:], strict=True))
        deck = []
        for gate, pair in enumerate(pairs, step * half):
            value = sum(term * gate**power for power, term in enumerate(coefficients[::-1]))
            deck += pair[::-1] if value % (2**61 - 1) % 2 else pair
    thorp = make_permutations(f"thorp:{rounds}:20", 2 * half, seed)
    assert thorp.table(vertex, range(2 * half), inverse=True).tolist() == deck
