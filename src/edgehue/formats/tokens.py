"""Splits a text of brackets and quotes into tokens, piece by piece."""

import re
from collections.abc import Iterator

from edgehue.formats.text import MOST_LINE_BYTES, Text


def tokens(text: Text, pattern: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """Each token with its line. `pattern` must match anywhere, and an open quote up to the end.

    Tokens of blanks are left out, unless they end a line: those become one line feed.
    """
    line, pending, waiting = 1, "", list[bytes]()
    for piece in text.pieces():
        waiting.append(piece)
        # A long token is matched again with each piece, so the pieces double.
        if not text.ended and sum(map(len, waiting)) < len(pending):
            continue
        found = pattern.findall(pending + b"".join(waiting).decode())
        pending, waiting = "" if text.ended or not found else found.pop(), []
        if len(pending) > MOST_LINE_BYTES:
            expected = "a value of less than 16 MiB (is a quote left open?)"
            raise text.error(line, expected, pending[:100].encode())
        for token in found:
            if not token.isspace():
                yield line, token
            if "\n" in token or "\r" in token:
                if token.isspace():
                    yield line, "\n"
                line += token.count("\n") + token.count("\r") - token.count("\r\n")
