"""Pairs in brackets, as Python, NumPy and JSON print them: one to a line, or in one list."""

import itertools
import re
from collections.abc import Iterator

from edgehue.errors import InputError
from edgehue.labels import MOST_RESOURCES
from edgehue.tables.rows import MOST_COLUMNS
from edgehue.tables.table import Table, in_runs, table_of_records
from edgehue.tables.text import MOST_DEPTH, Text
from edgehue.tables.tokens import BRACKETS, BRACKETS_AND_WORDS, spelled_value, tokens

_WRAPPER = re.compile(
    r"\s*(\w+ ?= ?)?((array|\w*Edge\w*View|EdgeList|tensor)\(?)?\s*[\[({]\s*[\[({]"
)
_TWO_TUPLES = re.compile(r"\s*(\([^()]*,[^()]*\)\s*,?\s*){2}(\{[^{}]*\})?\s*")


def tuples_table(text: Text, are_pairs: bool) -> Table:
    runs = in_runs(_rows(text, _depth_of_rows(text), are_pairs))
    format = f"{'pairs' if are_pairs else 'rows'} in brackets"
    return table_of_records(text.name, format, runs, is_ragged=True)


def _depth_of_rows(text: Text) -> int:
    """The brackets around a row's values: 1 for `(1, 2)`, more in a list, 0 for `(0, 0) (0, 1)`."""
    lines = text.sample_lines()
    if len(lines) > 1 and all(len(line) < 1000 and _TWO_TUPLES.fullmatch(line) for line in lines):
        return 0
    start = "".join(line[:200] for line in lines[:3]) or text.sample[:200].decode(errors="ignore")
    wrapper = _WRAPPER.match(start)
    if wrapper is None:
        return 1
    is_closed = (
        sum(map(lines[0].count, "([{")) == sum(map(lines[0].count, ")]}")) if lines else False
    )
    if is_closed and len(lines) > 1 and not (wrapper[1] or wrapper[2]):
        return 1
    return 2 + (wrapper[2] or "").endswith("(")


def _rows(text: Text, depth: int, are_pairs: bool) -> Iterator[tuple[int, list[str]]]:
    most = MOST_COLUMNS if are_pairs else MOST_RESOURCES
    expected: list[str] = []
    values: list[list[str]] = [[]]
    first_line = size = 0
    for line, token in itertools.chain(tokens(text, BRACKETS_AND_WORDS), [(0, "\n")]):
        ends_row = token == "\n" and depth == len(expected) == 0
        if token in BRACKETS:
            expected.append(BRACKETS[token])
            if len(expected) > MOST_DEPTH:
                raise text.error(line, f"brackets {MOST_DEPTH} deep at most", token.encode())
            is_value = len(expected) > depth
        elif token in ")]}":
            if not expected or expected.pop() != token:
                raise text.error(line, "brackets that match", token.encode())
            is_value, ends_row = len(expected) >= depth, len(expected) == depth - 1
        elif token == "\n" or token.startswith("# "):
            is_value = False
        elif token == "," and len(expected) <= depth:
            values += [[]] * (len(expected) == depth)
            is_value = False
        else:
            is_value = len(expected) >= depth
            if not (is_value or _is_wrapping(token, first_line)):
                raise text.error(line, "a pair in brackets, like (1, 2)", token.encode())
        if is_value:
            first_line = first_line if size else line
            size += 1
            if size > most:
                raise InputError(
                    f"{text.name}, line {first_line}: a row in brackets may have "
                    f"{most:,} values and marks at most"
                )
            if len(expected) == depth + 1 and token in BRACKETS and values[-1][-1:] == [")"]:
                values.append([])  # `(0, 0) (0, 1)` has no comma.
            values[-1].append(token)
        if ends_row:
            if size:
                yield first_line, _fields(values)
            elif depth and not are_pairs:
                yield line, [""]  # a job that needs nothing
            values, size = [[]], 0
    if expected:
        raise InputError(f"{text.name} is truncated: it ends before the closing {expected[-1]}")


def _is_wrapping(token: str, has_rows: int) -> bool:
    """Whether it is a word around the list, as in `edges = array([...], dtype=int32)`."""
    return token == ";" or token.startswith("dtype=") or not (has_rows or token[0].isdigit())


def _fields(values: list[list[str]]) -> list[str]:
    if len(values) == 1:  # NumPy prints no commas.
        return [spelled_value([token.removesuffix(";") or token]) for token in values[0]]
    return [spelled_value(value) for value in (values if values[-1] else values[:-1])]
