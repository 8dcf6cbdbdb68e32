"""Ways to alter a checkpoint that its checksum does not give away."""

import hashlib
import json
from dataclasses import replace

import numpy as np

from edgehue.run.checkpoint import DIGEST_BYTES, MAGIC, PREAMBLE


def altered_integer(value, rng):
    choices = [0, 1, -1, value - 1, value + 1, value // 2, 2 * value + 2, 2**31, 2**32 - 1, 2**61]
    return choices[rng.integers(len(choices))]


def altered_array(array, rng):
    array = array.copy()
    kind = rng.integers(8) if len(array) else 0
    if kind == 0:
        return np.append(array, np.ones(rng.integers(1, 4), array.dtype))
    if kind == 1:
        return array[: rng.choice([0, len(array) // 2, len(array) - 1])]
    if kind == 2:
        return rng.permutation(array)
    if kind == 3:
        return np.full_like(array, [0, 1, np.iinfo(array.dtype).max][rng.integers(3)])
    # Arrays end in slack, so an item that is in use is the more telling one to alter.
    places = np.flatnonzero(array) if kind > 4 and array.any() else len(array)
    place = rng.choice(places)
    array[place] = np.array(altered_integer(int(array[place]), rng) % 2**64).astype(array.dtype)
    return array


def altered(checkpoint, rng):
    """The checkpoint with one integer or array changed, and what the change was."""
    integers = dict(checkpoint.archive.integers)
    arrays = {name: array[:] for name, array in checkpoint.archive.arrays.items()}
    in_use = [name for name, array in arrays.items() if len(array)]
    name = rng.choice([*integers, *arrays, *in_use, *in_use])
    if name in integers:
        integers[name] = altered_integer(integers[name], rng)
    else:
        arrays[name] = altered_array(arrays[name], rng)
    archive = replace(checkpoint.archive, integers=integers, arrays=arrays)
    return replace(checkpoint, archive=archive), f"altered {name}: {(integers | arrays)[name]}"


def with_header(data, rewrite):
    """The file with another header, and a checksum to match."""
    _, version, header_size, _ = PREAMBLE.unpack_from(data)
    end = PREAMBLE.size + header_size
    header = rewrite(json.loads(data[PREAMBLE.size : end]))
    header = header if isinstance(header, bytes) else json.dumps(header).encode()
    rest = header + data[end:-DIGEST_BYTES]
    body = (
        PREAMBLE.pack(MAGIC, version, len(header), PREAMBLE.size + len(rest) + DIGEST_BYTES) + rest
    )
    return body + hashlib.sha256(body).digest()
