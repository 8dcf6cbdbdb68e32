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
