"""Small pieces of English for messages."""

import textwrap


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """As in "1 edge" and "2,000 edges"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def paragraph(text: str) -> str:
    """Wrapped lines that never break a flag or a path."""
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)
