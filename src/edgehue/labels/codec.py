"""Turns Python labels into keys and kinds, and back."""

import enum
import numbers
import operator
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.edgehue.primitives.machine import const_i64_column, i64, i64s, u8s

from edgehue.errors import InputError
from edgehue.labels.arrays import unwrapped

if TYPE_CHECKING:
    from cython.cimports.edgehue.labels.codec import (
        DIGITS,
        INTEGER,
        LENGTH_BITS,
        LENGTH_MASK,
        OBJECT,
        TEXT,
        UNSIGNED,
    )


class Kind(enum.IntEnum):
    """What a label's key means. Checkpoints store these numbers."""

    INTEGER = 0  # the label itself
    TEXT = 1  # a span of UTF-8 in the column's text
    UNSIGNED = 2  # the label minus 2^64, for labels from 2^63 to 2^64 - 1
    DIGITS = 3  # a span of text that holds any other integer, in hexadecimal
    OBJECT = 4  # an index into the column's objects


def encode_labels(values: list[Any], name: str) -> tuple[Any, Any, bytes, list[Hashable]]:
    """The fields of a `Labels` column that holds `values`."""
    key_array = np.empty(len(values), np.int64)
    kind_array = np.zeros(len(values), np.uint8)
    keys: i64s = key_array
    kinds: u8s = kind_array
    text = bytearray()
    objects: list[Hashable] = []
    row: i64
    for row in range(len(values)):
        if not row & 0xFFFF:
            PyErr_CheckSignals()
        label = values[row]
        if type(label) is not int and type(label) is not str:
            label = _canonical(label, name, row)
        if type(label) is str:
            kinds[row] = TEXT
            keys[row] = _append(text, label.encode("utf-8", "surrogatepass"), name, row)
        elif type(label) is not int:
            kinds[row] = OBJECT
            keys[row] = len(objects)
            objects.append(label)
        else:
            try:
                keys[row] = label
            except OverflowError:
                if label >> 64 == 0:
                    kinds[row] = UNSIGNED
                    keys[row] = label - 2**64
                else:
                    kinds[row] = DIGITS
                    keys[row] = _append(text, hex(label).encode(), name, row)
    return key_array, kind_array, bytes(text), objects


def encode_unsigned(array: Any) -> tuple[Any, Any]:
    """The keys and kinds of a column of uint64. The keys share its memory where they can."""
    is_usual = array.dtype.isnative and array.flags.aligned
    key_array = array.view(np.int64) if is_usual else array.astype(np.int64)
    kind_array = np.zeros(len(array), np.uint8)
    keys: const_i64_column = key_array
    kinds: u8s = kind_array
    row: i64
    for row in range(keys.shape[0]):
        if keys[row] < 0:
            kinds[row] = UNSIGNED
    return key_array, kind_array


def decode_labels(
    keys: list[int], kinds: list[int], text: Any, objects: list[Hashable]
) -> list[Hashable]:
    """The inverse of `encode_labels`."""
    labels: list[Hashable] = []
    key: i64
    kind: i64
    for key, kind in zip(keys, kinds, strict=True):
        if kind == INTEGER:
            labels.append(key)
        elif kind == UNSIGNED:
            labels.append(int(key) + 2**64)
        elif kind == OBJECT:
            labels.append(objects[key])
        else:
            start: i64 = key >> LENGTH_BITS
            span = str(text[start : start + (key & LENGTH_MASK)], "utf-8", "surrogatepass")
            labels.append(span if kind == TEXT else int(span, 16))
    return labels


def _append(text: bytearray, span: bytes, name: str, row: i64) -> i64:
    if len(span) > LENGTH_MASK:
        raise InputError(f"{name}, row {row}: a label may take 16 MiB at most; shorten or hash it")
    start: i64 = len(text)
    text += span  # Cython 3.3 leaves a symbol of bytearray.extend undefined.
    return start << LENGTH_BITS | len(span)


def _canonical(label: Any, name: str, row: i64) -> Any:
    """Labels that Python calls equal must be one vertex, whatever their types."""
    if not _is_plain(label):
        given, label = label, unwrapped(label, name)
        if type(label) is list and label is not given:
            raise TypeError(
                f"{name}, row {row}: a vertex must be hashable, such as an integer or a string, "
                f"but this is a whole {type(given).__name__}; pass its elements"
            )
    if isinstance(label, str):
        return str.__str__(label)
    if isinstance(label, (int, np.integer)):
        return operator.index(label) + 0
    try:
        hash(label)
    except TypeError:
        raise TypeError(
            f"{name}, row {row}: a vertex must be hashable, such as an integer or a string, "
            f"but this is a {type(label).__name__}"
        ) from None
    if _is_missing(label):
        raise InputError(f"{name}, row {row}: the vertex is missing ({label!r}); drop or fill it")
    number: Any = label
    if isinstance(label, (numbers.Number, np.bool_)) and abs(number) != float("inf"):
        whole = int(number.real)
        if whole == number:
            return whole
    return label


def _is_plain(label: Any) -> bool:
    """Whether it surely holds no tensor. This spares the usual labels a call into Python."""
    if type(label) is not tuple:
        return isinstance(label, (int, str, float, bytes, np.generic))
    return all(type(item) is int or type(item) is str for item in label)


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA refuses to be a truth value.
        return True
