"""Paths like /dev/stdout, which name a file that is open already and must not be opened anew."""

import os
import re

_FOLDERS = re.compile(r"/dev/fd|/proc/(\d+)(?:/task/\d+)?/fd")
_MOST_LINKS = 40


def descriptor_of(path: str) -> tuple[int, bool] | None:
    """The descriptor that a path leads to, through any links, and whether it is this process's."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if re.fullmatch(r"[0-9]{1,9}", name) and (found := _FOLDERS.fullmatch(folder)):
            return int(name), found[1] is None or found[1] == os.readlink("/proc/self")
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None
