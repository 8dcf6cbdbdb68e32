"""A column of numbers as people and programs write them, in any country."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError

# What programs write for a missing value, or a dash or the like. `#N/A` is a failed formula.
_MISSING = re.compile(r"[-–—.?_/]*|[<(\[]?(n[./]?a\.?|nan|nat|null|none|nil|\\n)[>)\]]?", re.I)
# The spellings that have each decimal mark.
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} '\u2019\xa0\u202f]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_MISSING.fullmatch(value.strip()))
    return value is None or type(value).__name__ == "NAType"


def is_numeral(text: str) -> bool:
    return bool(_readings(text))


def read_numbers(
    values: Sequence[Any],
    name: str,
    place: Callable[[int], str],
    are_whole: bool,
    has_semicolons: bool = False,
) -> npt.NDArray[np.float64]:
    """Floats, with NaN for a missing value.

    `1,000` is refused unless another value shows the column's decimal mark. So is `1.000` where
    points may group thousands: in a file with semicolons, or among whole numbers that have none.
    """
    readings = {text: _readings(text) for text in {v for v in values if isinstance(v, str)}}
    marks = {mark for found in readings.values() if len(found) == 1 for mark in found}
    if not (marks or has_semicolons or (are_whole and any(type(v) is int for v in values))):
        readings = {
            text: {".": found["."]} if "." in text and "." in found else found
            for text, found in readings.items()
        }
    known = {}
    for text, found in readings.items():
        meant = {found[mark] for mark in marks & found.keys()} or set(found.values())
        if len(meant) == 1 or is_missing(text):
            known[text] = meant.pop() if meant else math.nan
    floats = []
    for row, value in enumerate(values):
        try:
            if not isinstance(value, str):
                floats.append(math.nan if is_missing(value) else float(value))
            elif value in known or not readings[value]:
                floats.append(known[value] if value in known else float(value))
            else:
                small, large = sorted(readings[value].values(), key=abs)
                raise InputError(
                    f"{place(row)}: {name} has {value!r}, which may be {small:g} or {large:g}; "
                    "write thousands without a separator, and fractions without three decimals"
                )
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{place(row)}: {name} needs a number, not {value!r:.60}") from None
    return np.array(floats, np.float64)


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that the text could have."""
    text = text.strip().replace("−", "-")
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text) and re.match(r"[-+]?[.,]?\d", text)
    }
