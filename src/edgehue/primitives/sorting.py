"""Sorting that does not hold back Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

T = TypeVar("T")

# NumPy sorts so many keys in about a tenth of a second.
QUICK_KEYS = 2**20


def aside(sort: Callable[[Any], T], keys: npt.NDArray[Any]) -> T:
    """`sort(keys)`. A long one gets a thread, which an interrupt leaves to finish by itself."""
    if keys.size <= QUICK_KEYS:
        return sort(keys)
    outcome = Future[T]()

    def work() -> None:
        try:
            outcome.set_result(sort(keys))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, name="edgehue sort", daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.05)  # The signal may go to the other thread, and then wakes no wait.
    return outcome.result()


def stable_order(keys: npt.NDArray[Any]) -> npt.NDArray[np.int64]:
    """The positions of the keys from least to greatest, and of equal ones in their order."""
    if len(keys) > 256 and keys.dtype.kind in "iu" and keys.min() >= 0:
        # NumPy counts where the keys have 16 bits at most, which is several times faster.
        keys = keys.astype(np.min_scalar_type(keys.max()), copy=False)
    return aside(lambda keys: np.argsort(keys, kind="stable"), keys)


def distinct(keys: npt.NDArray[Any]) -> tuple[Any, Any, Any]:
    """The distinct keys in rising order, where each first stands, and the rank of every key."""
    return aside(lambda keys: np.unique(keys, return_index=True, return_inverse=True), keys)
