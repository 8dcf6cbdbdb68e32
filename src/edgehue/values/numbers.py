"""Numbers as people and programs write them, in any country."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from edgehue.errors import InputError

# What programs write for a missing value, or a dash or the like. `#N/A` is a failed formula.
_MISSING = re.compile(r"[-–—.?_/]*|[<(\[]?(n[./]?a\.?|nan|nat|null|none|nil|\\n)[>)\]]?", re.I)
# The spellings that have each decimal mark. No cell can ask for a long computation.
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d{{0,200}}|[1-9]\d{{0,2}}([{other} "
        rf"'\u2019\xa0\u202f]\d{{3}}){{1,9}})"
        rf"([{mark}]\d{{0,200}})?([eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_MISSING.fullmatch(value.strip()))
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def numeral_readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark that the text could have. Empty if it is no number."""
    text = text.strip().replace("−", "-")
    return {
        mark: Decimal(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def is_numeral(text: str) -> bool:
    return bool(numeral_readings(text))


def exact_numbers(
    values: Sequence[Any],
    name: str,
    place: Callable[[int], str],
    are_whole: bool = False,
    has_decimal_commas: bool = False,
) -> list[Any]:
    """A column with a `Decimal` for each text, and None for a missing value.

    `1,000` is refused unless another value shows the column's decimal mark. So is `1.000` where
    points may group thousands: in a file with semicolons, or among whole numbers that have none.
    """
    readings = {text: numeral_readings(text) for text in {v for v in values if isinstance(v, str)}}
    marks = {mark for found in readings.values() if len(found) == 1 for mark in found}
    points_may_group = has_decimal_commas or (are_whole and any(type(v) is int for v in values))
    known: dict[str, Decimal | None] = {}
    for text, found in readings.items():
        own = marks or ({"."} if "." in text and not points_may_group else set())
        meant = {found[mark] for mark in own & found.keys()} or set(found.values())
        if len(meant) == 1 or is_missing(text):
            known[text] = meant.pop() if meant else None
    for row, value in enumerate(values if len(known) < len(readings) else ()):
        if isinstance(value, str) and value not in known and not readings[value]:
            raise InputError(f"{place(row)}: {name} needs a number, not {value!r:.60}")
        if isinstance(value, str) and value not in known:
            small, large = sorted(map(float, readings[value].values()), key=abs)
            raise InputError(
                f"{place(row)}: {name} has {value!r}, which may be {small:g} or {large:g}; "
                "write thousands without a separator, and fractions without three decimals"
            )
    return [known[v] if isinstance(v, str) else None if is_missing(v) else v for v in values]


def as_floats(numbers: Sequence[Any], name: str, place: Callable[[int], str]) -> list[float]:
    """What `exact_numbers` gave, with NaN for a missing value."""
    floats = []
    for row, value in enumerate(numbers):
        try:
            floats.append(math.nan if value is None else float(value))
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{place(row)}: {name} needs a number, not {value!r:.60}") from None
    return floats
