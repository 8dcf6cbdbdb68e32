"""`each`: a job for every name in some cells of a row, as forms and sign-up sheets have them."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import listed
from edgehue.tables import names as naming
from edgehue.values.numbers import is_missing

PREFERENCE = "preference"  # the added column that counts each row's wishes from 1
_MARKS = "[\n;]", ",", r"[+|]"
_MOST_RANKS = 15


def marks_between_names(cells: Iterable[Any]) -> str:
    """The strongest that some cell has, so that `Lee, A.; Roy, B.` is two names, or else none.

    They do not count in brackets, as in `Mr Oak (Maths, Physics)`.
    """
    text = " ".join(cell for cell in cells if isinstance(cell, str))
    patterns = (rf"{marks}(?![^()]{{0,200}}\))" for marks in _MARKS)
    return next((pattern for pattern in patterns if re.search(pattern, text)), "")


def refuse_surnames_first(title: str, columns: Sequence[Sequence[Any]], marks: str) -> None:
    """Cells like `Fox, Anna`, whose two parts come again and again, but never apart."""
    if not marks.startswith(","):
        return
    cells = [cell for column in columns for cell in column if isinstance(cell, str) and cell]
    pairs = {tuple(names_in(cell, marks)) for cell in set(cells)}
    are_inseparable = set(map(len, pairs)) == {2} and len(set(chain(*pairs))) == 2 * len(pairs)
    if are_inseparable and 6 <= 2 * len(pairs) <= len(cells):
        one, two = way("If so, take out the commas"), way("If they are two, put ; between them")
        raise InputError(Finding(f"{title}: cells like {cells[0]!r} may be one name", one, two))


def wishes_in(
    columns: Sequence[Sequence[Any]], marks: str
) -> tuple[Integers, list[Hashable], Integers]:
    """The row, the name and the preference of each wish. One that a row repeats counts once."""
    rows, names, ranks = list[int](), list[Hashable](), list[int]()
    for row, cells in enumerate(zip(*columns, strict=True)):
        wishes = dict.fromkeys(name for cell in cells for name in names_in(cell, marks))
        rows += [row] * len(wishes)
        names += wishes
        ranks += range(1, len(wishes) + 1)
    return np.array(rows, np.int64), names, np.array(ranks, np.int64)


def names_in(cell: Any, marks: str) -> list[Hashable]:
    parts = cell if isinstance(cell, list | np.ndarray) else [cell]
    if isinstance(cell, str):
        parts = [
            part.strip(" \t\r'\"" if cell[:1] == "[" else None)
            for part in re.split(marks or "\n", cell.strip("[]"))
        ]
    whole = (int(part) if isinstance(part, float) and part.is_integer() else part for part in parts)
    return [part for part in whole if not is_missing(part)]


def weights_of(preferences: Any) -> Any:
    """A wish outweighs the two later ones that could take its time at its two vertices."""
    ranks = np.minimum(preferences, _MOST_RANKS)
    return 3.0 ** (ranks.max(initial=0) - ranks)


def wisher(names: Sequence[Hashable], title: str, *wished: Hashable) -> Hashable:
    """Which of the other columns has the wishes. Advice names the `wished` column beside it."""
    if not names:
        raise InputError(f"{title} has only wishes; add a column that says who has them")
    free = [name for name in names if not naming.describes_job(str(name))]
    roles = [
        name
        for name in free
        if naming.names_resource(str(name)) or naming.plain(str(name)).endswith("name")
    ]
    for found in names, free, roles:
        if len(found) == 1:
            return found[0]
    ways = (
        way(f"If it is {name!r}", columns=(name, *wished)) for name in (roles or free or names)[:4]
    )
    raise InputError(
        Finding(f"{title}: which of the columns {listed(names)} says who has the wishes?", *ways)
    )


def common_name(names: Sequence[str]) -> str:
    """`Choice` for `Choice 1` and `Choice 2`, or for `1st choice` and `2nd choice`."""
    stems = {
        re.sub(r"\d+(st|nd|rd|th)?\W*", "", name, flags=re.IGNORECASE).strip(" _#")
        for name in names
    }
    return (
        names[0] if len(names) == 1 else stems.pop() if len(stems) == 1 and all(stems) else "wish"
    )
