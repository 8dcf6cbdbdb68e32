"""Makes a fork wait for the colorers that other threads are using.

The child would otherwise get a lock that nobody will release, over a state that is half changed.
"""

import os
import threading
import weakref

from edgehue.run.engine import Engine

_engines: set[weakref.ref[Engine]] = set()
_guard = threading.RLock()
_held: list[Engine] = []


def guard_against_forks(engine: Engine) -> None:
    with _guard:
        _engines.add(weakref.ref(engine, _engines.discard))


def _hold_all() -> None:
    _guard.acquire()
    for reference in _engines.copy():
        if (engine := reference()) is not None and not engine.is_mine:
            _held.append(engine)
            engine.__enter__()


def _release_all() -> None:
    while _held:
        _held.pop().__exit__(None, None, None)
    _guard.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_hold_all, after_in_parent=_release_all, after_in_child=_release_all)
