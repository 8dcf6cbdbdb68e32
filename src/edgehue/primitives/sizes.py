"""Sizes in bytes, as people write them."""

import math
import re

from edgehue.errors import OptionError

_PREFIXES = "kMGT"
_SIZE = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE | re.ASCII)


def parse_size(text: str) -> int:
    """The bytes in a size such as `4096`, `64MB` (10⁶ each) or `1.5GiB` (2³⁰ each)."""
    match = _SIZE.fullmatch(text.strip().replace("_", "")) if len(text) < 64 else None
    if not match:
        raise OptionError(f"{text!r} is not a size; write bytes, or a size like 64MB or 1.5GiB")
    number, prefix, binary = match.groups()
    power = _PREFIXES.lower().index(prefix.lower()) + 1 if prefix else 0
    whole, _, decimals = number.partition(".")
    unit: int = (1024 if binary else 1000) ** power
    divisor: int = 10 ** len(decimals)
    return int(whole + decimals) * unit // divisor


def format_size(size: float) -> str:
    """A size to three digits, in a form that `parse_size` reads."""
    for prefix in ("", *_PREFIXES):
        if size < 999.5 or prefix == _PREFIXES[-1]:
            break
        size /= 1000
    return f"{size:.3g}{prefix}B" if size < 999.5 else f"{size:.0f}{prefix}B"


def rounded_up(size: float) -> int:
    """For advice: a whole number of kB, MB or the like, with two digits at most that are not 0."""
    digits = int(math.log10(size))
    unit: int = 10 ** (digits - (digits % 3 > 0))
    return math.ceil(size / unit) * unit
