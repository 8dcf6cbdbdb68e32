"""A checkpoint that was altered and given a new checksum is refused, or runs without a crash.

The bounds-checked build turns every stray index into an exception, which fails the test.
"""

import contextlib
import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, note
from hypothesis import strategies as st
from support.cases import ONLINE, cases, few_examples, for_each, seeds

from edgehue import CheckpointError, Colorer, EdgehueError
from edgehue.run.checkpoint import Checkpoint

pytestmark = pytest.mark.kernels

ALTERATIONS_PER_CASE = 10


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
    integers = dict(checkpoint.archive.integers)
    arrays = {name: array[:] for name, array in checkpoint.archive.arrays.items()}
    in_use = [name for name, array in arrays.items() if len(array)]
    name = rng.choice([*integers, *arrays, *in_use, *in_use])
    if name in integers:
        integers[name] = altered_integer(integers[name], rng)
    else:
        arrays[name] = altered_array(arrays[name], rng)
    note(f"altered {name}: {(integers | arrays)[name]}")
    return replace(
        checkpoint, archive=replace(checkpoint.archive, integers=integers, arrays=arrays)
    )


def load_and_continue(checkpoint, edges):
    colorer = Colorer.__new__(Colorer)
    try:
        colorer.__setstate__(b"".join(checkpoint.pieces()))
    except CheckpointError:
        return
    with contextlib.suppress(EdgehueError):
        assert len(colorer.color_many(*edges.T)) == len(edges)
    with contextlib.suppress(CheckpointError):
        assert colorer.__getstate__()


def interrupted(case, seed):
    """A checkpoint that loads as it stands, and the edges that remain."""
    first, rest = case.pieces(seed, 2)
    colorer = case.colorer()
    colorer.color_many(*first.T)
    assert copy.copy(colorer).stats == colorer.stats
    return Checkpoint.parse(colorer.__getstate__()), rest


@for_each(ONLINE)
@few_examples
@given(data=st.data(), seed=seeds)
def test_altered_state(entry, data, seed):
    checkpoint, rest = interrupted(data.draw(cases(entry)), seed)
    rng = np.random.default_rng(seed)
    for _ in range(ALTERATIONS_PER_CASE):
        load_and_continue(altered(checkpoint, rng), rest)


@for_each(ONLINE)
@few_examples
@given(data=st.data())
def test_state_under_the_options_of_another_run(entry, data):
    checkpoint, rest = interrupted(data.draw(cases(entry)), seed=0)
    for name, value in data.draw(cases(entry)).options.items():
        options = checkpoint.header["options"] | {name: value}
        load_and_continue(
            replace(checkpoint, header=checkpoint.header | {"options": options}), rest
        )
