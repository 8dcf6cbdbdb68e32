"""Finds the two columns of a job's ends where nobody named them, for files and frames alike."""

import itertools
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from edgehue.errors import Finding, InputError, Way, way
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables import names as naming
from edgehue.tables.header import is_number
from edgehue.tables.wishes import PREFERENCE, common_name
from edgehue.values.numbers import is_missing
from edgehue.values.times import readings

MOST_COMPARED = 32  # columns
_SMALL_COUNT = 5
_MARKS = {"", "->", "--", "-", "vs"}
_LENGTH = r"(?i)\d[\d.,]* ?(mins?|minutes?|hrs?|hours?| h)"
_JOINT = re.compile(r"[+&;|/,\n]| and ")


@dataclass(frozen=True)
class Outline:
    """What is known of a table's columns."""

    title: str  # how messages call the table
    width: int
    names: Sequence[Hashable] | None
    words: Callable[[int], list[str]]  # the first cells of a column, as text
    reserved: Collection[int] = ()  # the columns that have another use, such as weights
    index: Collection[int] = ()  # those that label a frame's rows
    is_whole: bool = False  # `words` has all rows

    def name(self, place: int) -> str:
        return "" if self.names is None else str(self.names[place])

    def describe(self, place: int) -> str:
        name = self.name(place)
        return f"column {excerpt(name)}" if name else f"the {ordinal(place + 1)} column"

    def choose(self, case: str, *places: int) -> Way:
        return way(case, columns=tuple(map(self.option_for, places)))

    def option_for(self, place: int) -> Hashable:
        """The name of a column, if that tells it from all others, and else its position."""
        name = self.name(place)
        is_clear = name.strip() and not name.isdecimal() and name != "all"
        is_unique = self.names and [*map(str, self.names)].count(name) == 1
        return self.names[place] if self.names and is_clear and is_unique else place

    def reserving(self, places: Iterable[int]) -> Self:
        return replace(self, reserved={*self.reserved, *places})

    def unread(self, ends: Sequence[int]) -> list[int]:
        places = range(min(self.width, 1000))
        return [p for p in places if p not in ends and p not in self.reserved]

    def stop(self, problem: str, *ways: Way) -> InputError:
        return InputError(Finding(f"{self.title}: {problem}", *ways))


def ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10)
    return f"{number}{ending or 'th'}"


def find_ends(outline: Outline, *others: Way) -> tuple[int, int]:
    """The ends, if no further column could hold a resource. `others` are further readings."""
    others = (*others, *_as_wishes(outline))
    first, *rest = outline.unread(()) or [0]
    if (
        outline.names
        and rest
        and all(naming.is_part_of_name(outline.name(p)) for p in (first, rest[0]))
    ):
        raise outline.stop(
            f"{outline.describe(first)} and {outline.describe(rest[0])} hold one name",
            way("To tell all people apart, join the two into one column"),
            way("If other columns do that", columns=...),
        )
    ends = _named_ends(outline, others) if outline.names else _plain_ends(outline)
    if outline.width > 2 + len(outline.reserved):
        for place, problem in _further_resources(outline, ends):
            both = f"{outline.describe(ends[0])} and {outline.describe(ends[1])}"
            alike = [
                p
                for p in outline.unread(ends)
                if outline.name(p) and _is_resource(outline, p, ends)
            ]
            raise outline.stop(
                f"{outline.describe(place)} {problem}",
                outline.choose(
                    "If what it names can be in only one job at a time",
                    *sorted({*ends, place, *alike}),
                ),
                outline.choose(f"If only {both} can", *ends),
                *_without_counter(outline, ends, place),
                *others,
            )
    return ends


def _without_counter(outline: Outline, ends: Sequence[int], place: int) -> list[Way]:
    """The way for a first column that rises from row to row, as numbers and times of rows do."""
    cells = outline.words(ends[0])
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
    if outline.names or len(numbers) < max(3, len(cells)) or numbers != sorted(set(numbers)):
        return []
    return [outline.choose("If the first column only counts or times the rows", ends[1], place)]


def _as_wishes(outline: Outline) -> list[Way]:
    """For columns like `Choice 1` to `Choice 6`, beside some other."""
    places = [place for place in outline.unread(()) if re.search(r"\d", outline.name(place))]
    is_series = (
        1 < len(places) < outline.width and common_name([*map(outline.name, places)]) != "wish"
    )
    is_series |= len(places) > 1 and all("wish" in outline.name(place).lower() for place in places)
    return [
        way(
            "If each numbered column holds a wish of its own",
            each=tuple(map(outline.option_for, places)),
        )
    ] * is_series


def _named_ends(outline: Outline, others: Sequence[Way]) -> tuple[int, int]:
    names = ["\0" if p in outline.reserved else outline.name(p) for p in range(outline.width)]
    pair = next(iter(naming.familiar_pairs(names)), None)
    pair = pair or (None if len(names) == 2 else naming.letter_pair(names))
    if pair and re.search(r"(?i)choice|wish|pref", names[pair[0]]) and len(names) > 2:
        pair = None
    plains = [naming.plain(name) for name in names]
    if pair and all(plains.count(plains[place]) == 1 for place in pair):
        rival = naming.rival_pair(names, pair) if len(names) > 3 else None
        cells = [word for place in pair for word in outline.words(place)[:20]] if names[2:] else []
        if rival or (cells and all(not is_plain_number(word) and readings(word) for word in cells)):
            other = rival or outline.unread(pair)[:2] or pair
            raise outline.stop(
                "two pairs of columns could say who meets",
                outline.choose(f"If it is {listed(names[p] for p in pair)}", *pair),
                outline.choose(f"If it is {listed(names[p] for p in other)}", *other),
            )
        return pair
    free = [p for p in outline.unread(()) if p not in outline.index or len(outline.index) > 1]
    if any(naming.describes_job(names[p]) for p in free):  # Then a named index may be an end.
        free = [p for p in outline.unread(()) if p in free or names[p]]
    if len(free) > 2:
        free = [p for p in free if not (naming.is_index(names[p]) or naming.is_color(names[p]))]
    roles: list[int] = []
    for place in (p for p in free if naming.names_resource(names[p])):
        roles += [place] * naming.is_further_resource(names[place], [names[p] for p in roles])
    unknown = [p for p in free if not naming.describes_job(names[p])]
    for found in (free, roles, unknown, naming.default_pair(names) or ()):
        if len(found) == 2:
            return found[0], found[1]
    if len(free) < 2:
        problem = f"a job needs two columns, but there is only {listed(names[p] for p in free)}"
        raise outline.stop(problem, way("If that holds all that a job needs", columns="all"))
    likely = roles if len(roles) > 2 else unknown if len(unknown) > 2 else free
    raise outline.stop(
        f"which of the columns {listed((names[p] for p in free), 50)} name what can be in only "
        "one job at a time?",
        outline.choose(f"If {listed(names[p] for p in likely[:8])} all do", *likely[:8]),
        outline.choose(
            "To keep apart only two of them, such as these", *_likeliest(outline, likely)
        ),
        *others,
    )


def _likeliest(outline: Outline, places: Sequence[int]) -> tuple[int, int]:
    """Two columns of names that they share, or else of names, or else the first two."""
    cells = {place: set(outline.words(place)) - {""} for place in places[:8]}

    def rank(pair: tuple[int, int]) -> tuple[int, bool]:
        are_names = sum(not all(map(is_number, cells[place])) for place in pair)
        return are_names, not cells[pair[0]].isdisjoint(cells[pair[1]])

    return max(itertools.combinations(cells, 2), key=rank)


def is_plain_number(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]+", word))


def _plain_ends(outline: Outline) -> tuple[int, int]:
    """The first two columns, past the edge of `| a | b |` and the arrow of `a,->,b`."""
    free = outline.unread(())[:4] if outline.width > 2 else [0, 1]
    if len(free) > 2:
        kept = [p for p in free if not set(outline.words(p)) <= _MARKS]
        free = kept if len(kept) > 1 and outline.words(0) else free
    return (free[0], free[1]) if len(free) > 1 else (0, 1)


def _is_resource(outline: Outline, place: int, ends: Sequence[int]) -> bool:
    return naming.is_further_resource(outline.name(place), [outline.name(end) for end in ends])


def _further_resources(outline: Outline, ends: Sequence[int]) -> Iterator[tuple[int, str]]:
    pairs = list(zip(*map(outline.words, ends), strict=False))
    vertices = {label for pair in pairs for label in pair} - {""}
    middle, *others = {v for _, v in pairs} or {"0"}
    if not (outline.names or others or is_number(middle)) and len(pairs) > 1:
        yield 2, f"may hold the second vertex, since the one before is always {excerpt(middle)}"
    for place in outline.unread(ends)[:MOST_COMPARED]:
        name, cells = outline.name(place), outline.words(place)
        if name and _is_resource(outline, place, ends):
            yield place, "may name something that the jobs need too"
        rows = [(cell, pair) for cell, pair in zip(cells, pairs, strict=False) if cell]
        texts = [row for row in rows if not (is_number(row[0]) or is_missing(row[0]))]
        is_unnamed = bool(place) and place not in outline.index and naming.is_blank(name)
        if texts and (not outline.names or (is_unnamed and len(texts) > 1)):
            if all(cell[0] in "{#" for cell, _ in texts):  # NetworkX's attributes, or remarks
                return
            if not _MARKS.issuperset(cells):
                yield place, f"holds text, such as {excerpt(texts[0][0])}, and has no heading"
        known = vertices
        if not texts and _without_counter(outline, ends, place):
            known = {second for _, second in pairs}
        may_be = texts or _could_be_vertices(outline, place, [cell for cell, _ in rows], known)
        if may_be and (label := _shared_label(texts or rows, known, bool(texts))):
            yield place, f"has labels that the jobs' own columns have too, such as {excerpt(label)}"


def _could_be_vertices(outline: Outline, place: int, cells: list[str], ends: set[str]) -> bool:
    """Small weights are among the ends by chance, but do not spread as the ends do."""
    own, theirs = (
        [int(w) for w in words if w.isdecimal() and len(w) < 20] for words in (cells, ends)
    )
    name = outline.name(place)
    is_explained = outline.names and (naming.describes_job(name) or len(name) == 1)
    if is_explained or not (theirs and len(own) == len(cells) > 0):
        return False
    spread = max(theirs) - min(theirs)
    return spread <= 3 * (max(own) - min(own)) <= 9 * spread


def _shared_label(
    rows: Sequence[tuple[str, Sequence[str]]], vertices: set[str], are_names: bool
) -> str | None:
    """A vertex in a further column, if enough recur. A row has that cell, and the job's ends."""
    # A job names each resource once, so a column like `winner` only describes the ends.
    if 10 * sum(cell in ends for cell, ends in rows) > len(rows):
        return None
    parts = dict.fromkeys(
        part
        for cell, ends in rows
        for part in ([cell] if cell in vertices else parts_of(cell[:200]))
        if part not in ends
    )
    shared = [part for part in parts if part in vertices]
    # A few numbers agree by chance, and a few names do not.
    one_in = 10 if are_names or len(shared) > 20 else 2
    return shared[0] if shared and one_in * len(shared) >= len(parts) else None


def parts_of(cell: str) -> list[str]:
    """The names in a cell like `Kim+Lee` or `["Kim", "Lee"]`."""
    marks = " []'\"" + "()" * cell.startswith("('")  # The halves of `(0, 1)` are no names.
    return [part.strip(marks) for part in _JOINT.split(cell)]


def refuse_unread_conditions(outline: Outline, ends: Sequence[int], given: Collection[str]) -> None:
    """Stop at a column that would change a schedule, unless such a condition is `given`."""
    unread = outline.unread(ends) if outline.names else []
    for place in unread[:MOST_COMPARED]:
        name, cells = outline.name(place), outline.words(place)
        filled = [cell for cell in cells if cell not in ("", "-1", "NA", "n/a", "nan")]
        numbers = [int(c.partition(".")[0]) for c in filled if re.fullmatch(r"\d{1,18}(\.0+)?", c)]
        are_whole = bool(numbers) and len(numbers) == sum(map(is_number, filled))
        # A lone column of small numbers may be counts in another language.
        is_unknown = len(unread) == 1 and len(name) > 1 and name.replace(" ", "").isalpha()
        is_unknown &= not naming.describes_job(name) and min(numbers, default=99) <= _SMALL_COUNT
        has_units = bool(filled) and all(re.fullmatch(_LENGTH, cell) for cell in filled)
        if naming.names_lengths(name) or has_units:
            option, meaning = "lengths", "how long each job lasts"
            asks = any(cell[:1].isdigit() for cell in filled)
        elif found := re.match("(earliest)|latest|deadline", naming.plain(name)):
            option, meaning = found[1] or "latest", "when a job may run"
            asks = bool(filled) and all(map(_could_be_round, filled[:20]))
        elif naming.names_rounds(name):
            option, meaning = "pinned", "the round that a job must take"
            asks = bool(filled) and (
                len(filled) < len(cells) or name.lower().startswith(("pin", "fix"))
            )
            asks &= "previous" not in given and all(map(_could_be_round, filled[:20]))
        else:
            option, meaning = "counts", "how often each job runs"
            asks = (
                are_whole and (is_unknown or naming.names_counts(name)) and "weights" not in given
            )
            asks &= set(numbers) != {1} or not outline.is_whole
            asks &= not (name == PREFERENCE and "previous" in given)  # An earlier plan wrote it.
        if asks and option not in given:
            raise outline.stop(
                f"{outline.describe(place)} may say {meaning}",
                way("If it does", **{option: outline.option_for(place)}),
                outline.choose("To ignore it", *ends),
            )


def _could_be_round(cell: str) -> bool:
    return is_number(cell) or bool(readings(cell))
