"""NumPy 1 on Windows, whose default integer has 32 bits, as edgehue's modules would see it."""

import functools
import importlib
import pkgutil

import numpy as np

import edgehue

# These take the default integer where their arguments ask for no wider one.
DEFAULTING = ("arange", "array", "asarray", "concatenate", "append", "cumsum", "full", "indices")
DEFAULTING += ("repeat", "select", "stack", "sum", "tile", "where", "zeros", "ones", "empty")


def is_wide(argument):
    if isinstance(argument, list | tuple):
        return any(map(is_wide, argument))
    if argument is int or argument is None or isinstance(argument, int | range):
        return False
    if isinstance(argument, type | np.dtype | str):
        return True
    return np.asarray(argument).itemsize > 4 or np.asarray(argument).dtype == np.uint32


def narrowed(function, *arguments, **named):
    result = function(*arguments, **named)
    if getattr(result, "dtype", None) != np.int64 or is_wide([arguments, *named.values()]):
        return result
    narrow = result.astype(np.int32)
    # A Python integer that needs 64 bits gets them, but a sum wraps around.
    return narrow if function in (np.sum, np.cumsum) or (narrow == result).all() else result


class NarrowNumpy:
    def __getattr__(self, name):
        found = getattr(np, name)
        return functools.partial(narrowed, found) if name in DEFAULTING else found


def narrow_integers(monkeypatch):
    for found in pkgutil.walk_packages(edgehue.__path__, "edgehue."):
        if found.name.split(".")[1] not in ("__main__", "dask", "sharding", "cli", "commands"):
            try:
                module = importlib.import_module(found.name)
            except (ImportError, edgehue.OptionError):  # It needs an extra.
                continue
            if getattr(module, "np", None) is np:
                monkeypatch.setattr(module, "np", NarrowNumpy())
