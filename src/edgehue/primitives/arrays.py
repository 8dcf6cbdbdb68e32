"""Helpers for arrays of integers. Those that sort do not hold back Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

T = TypeVar("T")
Integers: TypeAlias = npt.NDArray[np.int64]
AnyIntegers: TypeAlias = npt.NDArray[np.integer[Any]]

# NumPy sorts so many keys in about a tenth of a second.
QUICK_KEYS = 2**20


def on_a_thread(work: Callable[[], T], stop: Callable[[], object] = lambda: None) -> T:
    """Python answers Ctrl-C only on the main thread, and not while that is inside a library.

    After an interrupt, the work is asked to `stop`, and otherwise left to finish by itself.
    """
    outcome = Future[T]()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    def keep_stopping() -> None:
        while not wait([outcome], 0.01).done:  # A request that comes too early is lost.
            stop()

    try:
        threading.Thread(target=run, name="edgehue", daemon=True).start()
        while not wait([outcome], 0.05).done:  # The signal may go to the other thread.
            pass
    except BaseException:
        threading.Thread(target=keep_stopping, daemon=True).start()
        wait([outcome], 0.2)
        raise
    return outcome.result()


def interruptibly(sort: Callable[[Any], T], keys: npt.NDArray[Any]) -> T:
    """`sort(keys)`, on a thread if that may take long."""
    return sort(keys) if keys.size <= QUICK_KEYS else on_a_thread(lambda: sort(keys))


def stable_order(keys: npt.NDArray[Any]) -> npt.NDArray[np.int64]:
    """The positions of the keys from least to greatest, and of equal ones in their order."""
    if len(keys) > 256 and keys.dtype.kind in "iu" and keys.min() >= 0:
        # NumPy counts where the keys have 16 bits at most, which is several times faster.
        keys = keys.astype(np.min_scalar_type(keys.max()), copy=False)
    return interruptibly(lambda keys: np.argsort(keys, kind="stable"), keys)


def ranked(keys: npt.NDArray[Any]) -> tuple[Any, Any, Any]:
    """The distinct keys in rising order, where each first stands, and the rank of every key."""
    return interruptibly(lambda keys: np.unique(keys, return_index=True, return_inverse=True), keys)


def distinct(values: npt.NDArray[Any]) -> npt.NDArray[Any]:
    """As `np.unique`, whose hashing is many times slower on millions of integers."""
    values = interruptibly(np.sort, values)
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]


def spans(starts: Integers, sizes: Integers) -> tuple[Integers, Integers]:
    """Every position in the spans, and the span that it is in."""
    owners = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    return np.arange(len(owners)) + (starts - np.cumsum(sizes) + sizes)[owners], owners


def offsets_of(sizes: Any) -> Integers:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def ranks_among_equals(keys: Integers) -> Integers:
    """How many equal keys stand before each."""
    order, ranks = stable_order(keys), np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks
