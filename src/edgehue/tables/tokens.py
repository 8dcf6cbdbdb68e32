"""Splits a text of brackets and quotes into tokens, piece by piece."""

import ast
import contextlib
import json
import re
from collections.abc import Iterator

from edgehue.tables.text import MOST_LINE_BYTES, Text

BRACKETS_AND_WORDS = re.compile(
    r"""\s+|[][(){},]|"(?:[^"\\\r\n]|\\.?)*+"?|'(?:[^'\\\r\n]|\\.?)*+'?|\#\s[^\r\n]*"""
    r"|[^][(){},\s]+"
)
BRACKETS = {"(": ")", "[": "]", "{": "}"}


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


def spelled_value(value: list[str]) -> str:
    """The label that these tokens stand for."""
    if len(value) == 4 and value[0].startswith("np.") and value[1] == "(":
        value = value[2:3]
    if len(value) != 1:
        return re.sub(r"(?<=[(\[{]) | (?=[,)\]}])", "", " ".join(value))
    (word,) = value
    if len(word) < 2 or word[0] not in "\"'" or word[-1] != word[0]:
        return word
    if "\\" in word:
        for parse in (json.loads, _python_string):
            with contextlib.suppress(ValueError, SyntaxError):
                return str(parse(word))
    return word[1:-1]


def _python_string(literal: str) -> str:
    if re.search(r"""\\[^\\'"abfnrtvxuU0-3]""", literal.replace("\\\\", "")):
        raise ValueError  # Python would warn of it.
    return str(ast.literal_eval(literal))
