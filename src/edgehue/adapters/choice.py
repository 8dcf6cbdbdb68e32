"""The argument `columns`, which says where a job's resources are."""

from collections.abc import Hashable, Iterable, KeysView, Mapping, Sequence, Set
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

from edgehue.errors import OptionError
from edgehue.primitives.wording import listed


@dataclass(frozen=True)
class All:
    """Every column `besides` those that hold something else, such as weights or times."""

    besides: tuple[Hashable, ...] = ()


class Loose(tuple[Any, ...]):
    """Columns whose cells may be empty, even if there are two."""


Choice: TypeAlias = tuple[Any, ...] | All | None


def choice_of(columns: Any, option: str = "columns") -> Choice:
    if columns is None or isinstance(columns, All | Loose):
        return columns
    if isinstance(columns, str | bytes) or not isinstance(columns, Iterable):
        return All() if columns == "all" else (columns,)
    is_ordered = isinstance(columns, KeysView) or not isinstance(columns, Set | Mapping)
    names = tuple(columns.tolist() if hasattr(columns, "tolist") else columns)
    are_names = all(isinstance(name, Hashable) for name in names)
    if not (is_ordered and names and are_names and len(set(names)) == len(names)):
        raise OptionError(
            f"{option} must be 'all', or a name, or a list of different names or positions, like "
            f"('from', 'to'), not {columns!r}"
        )
    return names


def is_pair(choice: Choice) -> bool:
    """Whether it asks for the two ends of an edge, neither of which may be missing."""
    return choice is None or (type(choice) is tuple and len(choice) == 2)


def places_of(names: Sequence[Hashable], choice: tuple[Any, ...] | All) -> Sequence[int]:
    if isinstance(choice, All):
        others = {find(names, name) for name in choice.besides}
        return [place for place in range(len(names)) if place not in others]
    places = [find(names, name) for name in choice]
    if len(set(places)) < len(places):
        raise OptionError(f"columns={choice!r} names one column twice")
    return places


def find(names: Sequence[Hashable], wanted: Hashable, option: str | None = None) -> int:
    """A column's position. A name comes before a position."""
    places = [place for place, name in enumerate(names) if name == wanted]
    if len(places) == 1:
        return places[0]
    if places:
        raise OptionError(f"{len(places)} columns are named {wanted!r}; give a position, from 0")
    if isinstance(wanted, Integral) and 0 <= int(wanted) < len(names):
        return int(wanted)
    if option:
        raise OptionError(f"{option}={wanted!r}, but there is no such column among {listed(names)}")
    raise OptionError(f"there is no column {wanted!r} among {listed(names)}")


def wider_advice(pair: tuple[Hashable, ...]) -> str:
    """How to read rows of more than two fields."""
    return (
        "pass columns='all' if every field is a resource, or list those that are, like "
        f"columns={pair!r}, which ignores clashes in all other columns"
    )
