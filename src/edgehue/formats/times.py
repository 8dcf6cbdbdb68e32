"""The column that `--time` names, as a round for each row."""

import contextlib
import math
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from edgehue.formats.batch import Instants
from edgehue.formats.regular_times import regular_times
from edgehue.formats.rows import Integers, count_leading
from edgehue.formats.text import excerpt
from edgehue.formats.ticks import NUMBER, parse_tick, parse_time
from edgehue.labels import Labels

LAST_ROUND = 2**60  # as a run has it
# Under a tick with a unit, numbers are seconds, unless the first could well be something else.
_OTHER_UNITS = {
    "a spreadsheet's days; format those as dates, or": (25_569, 73_050),  # from 1970 to 2099
    "fractions of a second since 1970;": (10**11, math.inf),
}
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class Origin(NamedTuple):
    """The time at which round 0 starts."""

    kind: str
    value: Fraction


class _UnfitError(Exception):
    """It says what was expected in place of a cell."""


class Ticker:
    """Turns times into rounds. Under a tick they count from `origin`, which the first row sets.

    A time before the origin has a negative round.
    """

    def __init__(self, tick: str | None, has_decimal_commas: bool = False) -> None:
        self.origin: Origin | None = None
        self._spelling = tick
        self._tick = None if tick is None else parse_tick(tick)
        self._has_decimal_commas = has_decimal_commas

    def rounds(self, cells: Labels | Instants) -> tuple[Integers, str | None]:
        """Those of the cells before the first bad one, and what is wrong with that."""
        rounds: list[int] = []
        try:
            if isinstance(cells, Instants):
                return self._of_counts(cells)
            if not np.count_nonzero(cells.kinds):
                counts = np.asarray(cells.keys, np.int64)
                return self._of_counts(Instants(NUMBER, Fraction(1), counts, counts >= 0))
            with contextlib.suppress(_UnfitError):  # Only the loop below can quote a bad cell.
                if self._tick and (regular := regular_times(cells)):
                    found, fault = self._of_counts(regular)
                    if fault is None:
                        return found, None
            last = None
            for cell in cells.tolist():
                rounds.append(rounds[-1] if cell == last else self._of_text(str(cell).strip()))
                last = cell
        except _UnfitError as error:
            return np.array(rounds, np.int64), f"expected {error}"
        return np.array(rounds, np.int64), None

    @property
    def notes(self) -> list[str]:
        if not (self._tick and self.origin) or self._tick.has_unit != (self.origin.kind == NUMBER):
            return []
        if self._tick.has_unit:
            return ["The times were taken for seconds. If they are not, give --tick in their unit."]
        return [f"--tick {self._spelling} was taken for seconds. For another unit, write it: 5min."]

    def _of_text(self, text: str) -> int:
        if (time := parse_time(text)) is None:
            wanted = "a number, or a timestamp like 2024-01-31 09:30:00"
            wanted = f"a time ({wanted})" if self._tick else "a round (a whole number from 0 up)"
            raise _UnfitError(f"{wanted}, found {excerpt(text) if text else 'nothing'}")
        if "," in text and not self._has_decimal_commas and _MAY_BE_THOUSANDS.fullmatch(text):
            raise _UnfitError(
                f"a time, found {excerpt(text)}, which can be read in two ways; write thousands "
                "with no comma, and decimals with a point"
            )
        return self._round(*time, text)

    def _round(self, kind: str, numerator: int, denominator: int, text: str) -> int:
        """`text` is the time as a message shows it, if it was written."""
        if kind == NUMBER and numerator < 0:
            raise _UnfitError(f"a time from 0 up, found {excerpt(text)}")
        if self._tick is None:
            round, rest = divmod(numerator, denominator)
            if kind == NUMBER and not rest and round <= LAST_ROUND:
                return round
            raise _UnfitError(
                f"a round (a whole number up to 2^60), found {excerpt(text) if text else kind}; "
                "to cut times into rounds, pass --tick LENGTH"
            )
        if self.origin is None:
            value = Fraction(numerator, denominator)
            for other, (least, most) in _OTHER_UNITS.items():
                if kind == NUMBER and self._tick.has_unit and least <= value <= most:
                    raise _UnfitError(
                        f"seconds for --tick {self._spelling}, but {excerpt(text)} may count "
                        f"{other} give --tick as a plain number in the column's own unit"
                    )
            self.origin = Origin(kind, value)
        first, start = self.origin
        if kind != first:
            raise _UnfitError(
                f"{first}, as in the first row, found {excerpt(text) if text else kind}"
            )
        since = numerator * start.denominator - start.numerator * denominator
        tick = self._tick.length
        round = since * tick.denominator // (denominator * start.denominator * tick.numerator)
        if round > LAST_ROUND:
            raise _UnfitError("a time at most 2^60 ticks after the first; pass a longer --tick")
        return max(round, -LAST_ROUND)

    def _of_counts(self, cells: Instants) -> tuple[Integers, str | None]:
        """As `_round` for each count, but all at once."""
        kind, unit, counts, is_valid = cells

        def round_of(row: int) -> int:
            if kind != NUMBER and not is_valid[row]:
                raise _UnfitError("a time, found nothing")
            count = int(counts[row])
            text = str(count) if kind == NUMBER else ""
            return self._round(kind, count * unit.numerator, unit.denominator, text)

        if not len(counts):
            return counts, None
        round_of(0)
        rounds = counts[: count_leading(is_valid)]
        if self._tick and self.origin:
            rounds = _ticks_since(rounds, self.origin.value / unit, self._tick.length / unit)
        rounds = rounds[: count_leading(rounds <= LAST_ROUND)]
        try:
            if len(rounds) < len(counts):
                round_of(len(rounds))
        except _UnfitError as error:
            return rounds, f"expected {error}"
        return rounds, None


def _ticks_since(counts: Integers, start: Fraction, tick: Fraction) -> Integers:
    """`(counts - start) // tick`, cut off at `-LAST_ROUND` and just past `LAST_ROUND`."""
    base, scale = math.floor(start), math.lcm(start.denominator, tick.denominator)
    rest, step = int((start - base) * scale), int(tick * scale)
    reach = max(int(counts.max()) - base, base - int(counts.min())) + 1
    fits = max(reach * scale, step, abs(base)) < 2**63
    rounds = ((counts if fits else counts.astype(object)) - base) * scale - rest
    return np.asarray(np.clip(rounds // step, -LAST_ROUND, LAST_ROUND + 1), np.int64)
