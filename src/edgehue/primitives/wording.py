"""Small pieces of English for messages."""

import itertools
import textwrap
from collections.abc import Iterable

from edgehue.errors import InputError

MOST_FAULTS = 10


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """As in "1 edge" and "2,000 edges"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def paragraph(text: str) -> str:
    """Wrapped lines that never break a flag or a path."""
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)


def refuse_all(faults: Iterable[str]) -> None:
    """Raise one error with a line for each of the first faults, if there are any."""
    if lines := list(itertools.islice(faults, MOST_FAULTS + 1)):
        more = ["and there are more"] if len(lines) > MOST_FAULTS else []
        raise InputError("\n".join(lines[:MOST_FAULTS] + more))


def excerpt(text: bytes | str) -> str:
    """Text from a file, cut short and quoted so that it is safe to print."""
    shown = text[:400].decode("utf-8", "replace") if isinstance(text, bytes) else text
    return repr(shown[:80]) + ("..." if len(shown) > 80 else "")


def listed(names: Iterable[object], most: int = 20) -> str:
    """The first names, in quotes and with commas between them."""
    shown = [
        excerpt(n) if isinstance(n, str) else repr(n) for n in itertools.islice(names, most + 1)
    ]
    return ", ".join(shown[:most]) + ", ..." * (len(shown) > most)


def provided(caveats: Iterable[str]) -> str:
    """What follows a claim that holds only under these readings."""
    return "".join(f"{' and' if at else ' if'} {caveat}" for at, caveat in enumerate(caveats))
