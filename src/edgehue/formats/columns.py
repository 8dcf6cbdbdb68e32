"""Which columns of a table hold the resources, and which the color."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence

from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import LIST_MARK, RESOURCES, Layout, ranks
from edgehue.formats.guessing.names import default_pair, familiar_pair, is_index, letter_pair, plain
from edgehue.formats.options import ReadOptions
from edgehue.formats.text import excerpt

_COLOR_NAME = re.compile(r"color|edgehue_color(_\d+)?")
_MOST_LISTED = 50
# What is lost where a job has a third resource. `two_columns` says it in short.
ONLY_TWO = (
    "Only the two ends are kept apart, so jobs that share anything else may run at once. To take "
    "more columns, pass --columns A,B,C or --columns all."
)


def two_columns(choice: str = "A,B") -> str:
    """The flag as any message must advise it: with what it drops."""
    return f"--columns {choice} (which ignores clashes in all other columns, unlike --columns all)"


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """The position of a name: as written if it is there, and otherwise in any letter case."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    wanted = wanted.strip().casefold()
    return next((folded.index(n) for n in (wanted, wanted + LIST_MARK) if n in folded), None)


def choose_endpoints(
    file: str, names: Sequence[str] | None, width: int, options: ReadOptions
) -> Sequence[int]:
    """Among `width` columns: those asked for, a familiar pair, or the only two."""
    if options.named_columns:
        chosen = tuple(_position(file, column, names, width) for column in options.named_columns)
        if len(set(chosen)) < len(chosen):
            raise OptionError(f"--columns must name {'two ' * (len(chosen) == 2)}different columns")
        return chosen
    if names and RESOURCES in names:
        return (names.index(RESOURCES),)
    if options.takes_all:
        spared = (*options.spared, options.time) if options.time else options.spared
        return _all_columns(file, names, width, spared)
    if options.time and width > 2:
        time = find_time(file, names, width, options.time)
        if names is None and time < 2:
            return 1 - time, 2
        if names:
            with contextlib.suppress(InputError):
                return _pair_beside(file, names, time)
    if names is None or len(names) == 2:
        return (names and familiar_pair(names)) or (0, 1)
    if pair := familiar_pair(names) or letter_pair(names) or default_pair(names):
        plains = [plain(name) for name in names]
        if all(plains.count(plains[position]) == 1 for position in pair):
            return pair
    others = [p for p, name in enumerate(names) if not (is_index(name) or _is_color(name))]
    used = positions_of(options.spared, names, width)
    for left in others, [place for place in others if place not in used]:
        if len(left) == 2:
            return left[0], left[1]
    if len(names) < 2:
        raise InputError(
            f"{file}: an edge needs two columns, but there is only {_listing(names)}; if it holds "
            "all that a job needs, pass --columns all"
        )
    raise InputError(
        f"{file}: which columns hold the endpoints? Choose two with {two_columns()} or any "
        f"other number, by name or by position: {_listing(names)}"
    )


def find_time(file: str, names: Sequence[str] | None, width: int, column: str) -> int:
    try:
        return _position(file, column, names, width)
    except OptionError as error:
        raise OptionError(f"--time: {error}") from None


def _pair_beside(file: str, names: Sequence[str], time: int) -> Sequence[int]:
    """The ends that the table would have without its time column."""
    others = [*names[:time], *names[time + 1 :]]
    pair = choose_endpoints(file, others, len(others), ReadOptions())
    return tuple(place + (place >= time) for place in pair)


def choose_colored_endpoints(
    file: str, names: Sequence[str] | None, width: int, options: ReadOptions
) -> Sequence[int]:
    """As `choose_endpoints`, for an output that may have kept only the endpoints, in file order."""
    wanted = options.named_columns
    if width == len(wanted) and all(column.isdecimal() and len(column) < 10 for column in wanted):
        return ranks([int(column) for column in wanted])
    made_up = Layout(len(wanted), has_pairs=options.wants_pairs).column_names()
    if wanted and tuple(names or ()) == made_up and find_name(wanted[0], made_up) is None:
        return range(width)  # An empty input has no header to keep, so the writer made this one up.
    return choose_endpoints(file, names, width, options)


def _all_columns(
    file: str, names: Sequence[str] | None, width: int, spared: Sequence[str]
) -> Sequence[int]:
    """But for a data frame's index, the colors of earlier runs, and those `spared`."""
    others = {
        place
        for place, name in enumerate(names or ())
        if _is_color(name) or (is_index(name) and (not place or name.startswith("__")))
    }
    others |= positions_of(spared, names, width)
    if others and len(others) >= width:
        raise InputError(f"{file} has no column of resources; name them with --columns A,B,C")
    return tuple(p for p in range(width) if p not in others) if others else range(width)


def positions_of(columns: Sequence[str], names: Sequence[str] | None, width: int) -> set[int]:
    """Of those that are there. Whoever wants a column says that it is missing."""
    positions = set()
    for column in columns:
        with contextlib.suppress(OptionError):
            positions.add(_position("", column, names, width))
    return positions


def describe_endpoints(names: Sequence[str] | None, endpoints: Sequence[int]) -> str:
    shown = [str(p + 1) if names is None else excerpt(names[p]) for p in endpoints[:_MOST_LISTED]]
    if len(endpoints) > _MOST_LISTED:
        shown.append(f"{len(endpoints) - _MOST_LISTED:,} more")
    *firsts, last = shown
    return f"columns {', '.join(firsts)} and {last}" if firsts else f"column {last}"


def further_columns(layout: Layout) -> Iterator[int]:
    """The positions of the columns that hold no resource."""
    ends = set(layout.endpoints) if len(layout.endpoints) < layout.width else None
    return iter(()) if ends is None else (p for p in range(layout.width) if p not in ends)


def unread_columns(layout: Layout) -> Iterator[int]:
    """Those that hold neither a resource, nor the time, nor a condition."""
    used = {layout.time_column, *layout.spared}
    return (place for place in further_columns(layout) if place not in used)


def describe_column(names: Sequence[str] | None, place: int) -> str:
    return f"column {excerpt(names[place]) if names and names[place] else place + 1}"


def describe_further(layout: Layout, titles: Sequence[str] | None) -> str:
    places = itertools.islice(unread_columns(layout), _MOST_LISTED)
    shown = ", ".join(describe_column(layout.names or titles, place) for place in places)
    used = {layout.time_column, *layout.spared} - {None}
    more = layout.width - len(layout.endpoints) - len(used) - _MOST_LISTED
    return shown.replace(", column '", ", '") + (f" and {more:,} more" if more > 0 else "")


def new_color_name(names: Sequence[str]) -> str:
    """`color`, unless the table has such a column already."""
    taken = {name.strip().lower() for name in names}
    numbered = (f"edgehue_color_{number}" for number in itertools.count(2))
    candidates = itertools.chain(["color", "edgehue_color"], numbered)
    return next(name for name in candidates if name not in taken)


def find_color(names: Sequence[str]) -> int | None:
    """The position of the newest color column, which is the last."""
    return max((place for place, name in enumerate(names) if _is_color(name)), default=None)


def require_color(file: str, names: Sequence[str]) -> int:
    position = find_color(names)
    if position is None:
        raise InputError(
            f"{file} has no column named 'color', only {_listing(names)}; "
            "give the output of `edgehue color`"
        )
    return position


def _is_color(name: str) -> bool:
    return bool(_COLOR_NAME.fullmatch(name.strip().lower()))


def _position(file: str, column: str, names: Sequence[str] | None, width: int) -> int:
    position = None if names is None else find_name(column, names)
    # A number is a position first, since pandas names its columns 0, 1, 2 by default.
    if column.isdecimal() and len(column) < 10 and 1 <= int(column) <= width:
        return int(column) - 1
    if position is not None:
        return position
    if names is None:
        raise OptionError(
            f"{file} has no column {excerpt(column)}: it has no header and {width} columns, "
            "counted from 1"
        )
    raise OptionError(f"{file} has no column {excerpt(column)}; it has {_listing(names)}")


def _listing(names: Sequence[str]) -> str:
    numbered = enumerate(names[:_MOST_LISTED], 1)
    shown = ", ".join(f"{place} {excerpt(name)}" for place, name in numbered)
    return shown + (", ..." if len(names) > _MOST_LISTED else "")
