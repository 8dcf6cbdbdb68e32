"""Notes on what was guessed about a table's first rows. Each names the flag that settles it."""

import itertools
import re
from collections.abc import Iterator, Sequence

from edgehue.formats.batch import RESOURCES, Layout
from edgehue.formats.columns import (
    describe_column,
    describe_endpoints,
    find_color,
    further_columns,
    two_columns,
)
from edgehue.formats.grid import Grid, TextGrid
from edgehue.formats.guessing import pairs, shapes, tables
from edgehue.formats.guessing.names import (
    default_pair,
    describes_job,
    familiar_pair,
    is_index,
    is_total,
    names_measure,
    plain,
    rival_pair,
)
from edgehue.formats.guessing.tables import Table
from edgehue.formats.options import ReadOptions
from edgehue.formats.rows import Rows
from edgehue.formats.text import excerpt

_TIME = re.compile(
    r"\d{1,2}(:\d\d){1,2}( ?[ap]m)?|\d{1,2} ?[ap]m|\d{4}-\d\d-\d\d([ T].*)?|"
    r"\d\d?[./]\d\d?[./]\d{4}|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?",
    re.IGNORECASE,
)
_MOST_COMPARED = 12  # columns, each with each


def about_table(
    grid: Grid, table: Table, header: int | None, layout: Layout, options: ReadOptions
) -> Iterator[str]:
    body = table[0 if header is None else header + 1 :]
    if options.header is None and grid.has_header is None:
        yield from _about_header(grid, table, header, layout, options)
    if not body:
        return
    if not layout.has_pairs:
        yield from _about_fields(grid, body, options)
        return
    yield from _about_labels(body, layout.endpoints, options)
    if options.columns:
        yield from _about_row_names(table, header, body, layout, options)
    elif layout.names:
        yield from about_rivals(layout.names, layout.endpoints) or _about_times(body, layout)
        ends = {row[place] for row in body for place in layout.endpoints if place < len(row)}
        if (
            layout.width > 3
            and len(body) > 2
            and ends <= {"0", "1"}
            and not familiar_pair(layout.names)
        ):
            yield "The ends are all 0 or 1. If this is an adjacency matrix, pass --format matrix."
    elif options.format in (None, "excel"):
        yield from _about_shape(grid, table, layout)


def about_rivals(names: Sequence[str], endpoints: Sequence[int]) -> list[str]:
    if (rival := rival_pair(names, endpoints)) is None:
        return []
    return [
        f"The ends were taken from {describe_endpoints(names, endpoints)}. If they are in "
        f"{describe_endpoints(names, rival)}, pass {_flag_for(rival)}."
    ]


def about_all_columns(layout: Layout) -> Iterator[str]:
    """What `--columns all` left out, and what it took although the name speaks against it."""
    names = layout.names or ()
    for place in itertools.islice(further_columns(layout) if RESOURCES not in names else (), 1000):
        if names and (is_index(names[place]) or find_color([names[place]]) is not None):
            yield (
                f"--columns all left out {describe_column(names, place)}, as "
                f"{'the index of a data frame' if is_index(names[place]) else 'a coloring'}. "
                "If it holds resources, pass --columns A,B,C."
            )
    taken = (names[place] for place in layout.endpoints[:1000] if names and names[place])
    if odd := [name for name in taken if describes_job(name)]:
        yield (
            f"--columns all took the values in {', '.join(map(excerpt, odd[:5]))} for resources. "
            "If they only describe the jobs, name the other columns with --columns A,B,C."
        )


def _about_fields(grid: Grid, body: Table, options: ReadOptions) -> Iterator[str]:
    if isinstance(grid, TextGrid) and not (grid.dialect.delimiter or options.format):
        words = (word for row in body for word in row if not word.startswith(("[", "(")))
        if word := next((word for word in words if re.search("[,;|]", word)), None):
            yield (
                f"The rows were split at blanks, so {excerpt(word)} is one resource. If they are "
                "separated otherwise, pass --format csv."
            )


def about_last_row(last: Rows, unit: str) -> list[str]:
    if not is_total(str(last.column(0).tolist()[0])):
        return []
    return [
        f"{unit.capitalize()} {last.lines[0]} ({excerpt(last.text(0))}) was read as an edge. "
        "If it holds totals, delete it."
    ]


def about_sizes(table: Table, edges: int, unit: str) -> list[str]:
    """Programming contests put the numbers of vertices and of edges above the edges."""
    labels = [word for row in table for word in row[:2]]
    are_numbers = all(word.isascii() and word.isdigit() and len(word) < 19 for word in labels)
    if edges < 4 or len(labels) < 2 or not are_numbers:
        return []
    vertices, count, *ends = map(int, labels)
    if vertices == edges - 1 and len(table[0]) < 4 and tables.widest(table[1:]) > 2:
        return [f"The first {unit} was read as a job. If it gives the sizes, pass --format hgr."]
    if count != edges - 1 or vertices < max(ends, default=0):
        return []
    return [
        f"The first {unit} was read as an edge. If it gives the numbers of vertices and edges, "
        "start it with '# '."
    ]


def about_comment(names: Sequence[str]) -> list[str]:
    if len(names) < 3 or familiar_pair(names) or not any(map(names_measure, names[:2])):
        return []
    return [
        "The ends were taken from the first two columns, which a comment calls "
        f"{excerpt(names[0])} and {excerpt(names[1])}. To choose others, pass {two_columns()}."
    ]


def has_middle_word(table: Table, width: int) -> bool:
    """Whether the second column is one word throughout, between the two that hold the ends."""
    word = _second_word(table) if width > 2 else None
    if word is None:
        return False
    # A row that ends with the word has lost a vertex, and will be refused for that.
    firsts, thirds = ({row[place] for row in table if len(row) > 2} for place in (0, 2))
    is_weighted = all(map(tables.is_number, thirds)) and not all(map(tables.is_number, firsts))
    return not is_weighted and pairs.is_known_separator(word) and word != "v"


def _flag_for(ends: Sequence[int]) -> str:
    return two_columns(f"{ends[0] + 1},{ends[1] + 1}")


def _second_word(table: Table) -> str | None:
    words = {row[1] if len(row) > 1 else "" for row in table}
    return words.pop() if len(table) > 1 and len(words) == 1 else None


def _about_labels(body: Table, endpoints: Sequence[int], options: ReadOptions) -> Iterator[str]:
    """Labels that are more than one vertex, or only part of a pair."""
    rows = [row for row in body if len(row) > max(endpoints)]
    if not rows:
        return
    sources, targets = ([row[place][:1000] for row in rows] for place in endpoints)
    for labels in (sources, targets):
        if all(map(pairs.holds_pair, labels)):
            yield (
                f"Labels such as {excerpt(labels[0])} were each read as one vertex. If each "
                f"is a pair, split it into two columns, and name those with {two_columns()}."
            )
    if options.format is not None:
        return
    if listing := shapes.list_of_neighbors(sources, targets):
        yield (
            f"{excerpt(listing)} was read as one vertex. If it lists neighbors, write each line "
            "like `a: b, c`, without a header, and pass --format adjlist."
        )
    elif broken := next((ends for ends in (sources, targets) if all(map(_is_open, ends))), None):
        yield (
            f"Labels such as {excerpt(broken[0])} open a bracket. If that is no part of a name, "
            "remove it, or leave only pairs like (1, 2) in the file and pass --format tuples."
        )


def _is_open(label: str) -> bool:
    return sum(map(label.count, "([{<")) > sum(map(label.count, ")]}>"))


def _about_header(
    grid: Grid, table: Table, header: int | None, layout: Layout, options: ReadOptions
) -> Iterator[str]:
    sample, unit = grid.sample, grid.unit.capitalize()
    if header is not None and not _is_evident(table[header], options):
        yield (
            f"{unit} {sample.lines[header]} was read as the header. "
            "If it is an edge, pass --no-header."
        )
    first = 0 if header is None else header + 1
    if first == len(table):
        return
    taken = f"{unit} {sample.lines[first]} ({excerpt(sample.text(first))}) was read as an edge."
    if (
        layout.names is None
        and layout.endpoints != (0, 2)
        and (tables.could_be_header(table) or _could_be_default_names(table, grid))
    ):
        yield f"{taken} If it is a header, pass --header."
    elif header is not None and tables.stands_out(table[first], table[first + 1 :]):
        remedy = "start it with '# '" if isinstance(grid, TextGrid) else "delete it"
        yield f"{taken} If it is part of the header, {remedy}."


def _could_be_default_names(table: Table, grid: Grid) -> bool:
    """Whether `0,1` stands apart from the numbers below it, or is their only repeat."""
    is_csv = isinstance(grid, TextGrid) and grid.dialect.delimiter == b","
    if not (is_csv and len(table) > 2 and default_pair(table[0])):
        return False
    ends = [tuple(row[:2]) for row in table]
    is_apart = {"0", "1"}.isdisjoint(label for pair in ends[1:] for label in pair)
    is_repeat = ends[0] == ends[1] and len(set(ends)) == len(ends) - 1
    return is_repeat or (
        is_apart and grid.is_whole and len(grid.sample) == len(table) and ends[1] != ("2", "3")
    )


def _is_evident(header: list[str], options: ReadOptions) -> bool:
    """Whether a header was known by its names, and not guessed from the rows below it."""
    is_indexed = default_pair(header) == (1, 2)
    return is_indexed or tables.has_wanted_name(header, options) or bool(familiar_pair(header))


def _about_row_names(
    table: Table, header: int | None, body: Table, layout: Layout, options: ReadOptions
) -> Iterator[str]:
    if header is None or not tables.has_wanted_name(table[header], options):
        return
    is_wider = layout.width > len(table[header]) and bool(layout.names and layout.names[0])
    if is_wider and len(body) > 1 and tables.counts_rows(body):
        shifted = [place + 1 for place in layout.endpoints]
        yield (
            "The rows are wider than the header, which was matched to them from the left. If the "
            f"first field is a row's number, pass {_flag_for(shifted)}."
        )
    elif is_wider and tables.widest(body[:1]) <= len(table[header]):
        yield "Some rows are wider than the header. A label that holds the delimiter needs quotes."


def _about_times(body: Table, layout: Layout) -> list[str]:
    labels = (row[place] for row in body for place in layout.endpoints if place < len(row))
    if layout.width < 4 or not (all(map(_TIME.fullmatch, labels)) or _are_spans(body, layout)):
        return []
    return [
        f"The ends were taken from {describe_endpoints(layout.names, layout.endpoints)}, which "
        f"may hold times. If the vertices are in other columns, pass {two_columns()}."
    ]


def _are_spans(body: Table, layout: Layout) -> bool:
    """Whether the ends are like a first and a last hour, after two columns of names."""
    first, last = layout.endpoints
    rows = [row for row in body if len(row) > max(first, last)]
    hours = [(row[first], row[last]) for row in rows]
    return (
        min(first, last) > 1
        and plain((layout.names or ())[first]) in ("from", "start")
        and all(re.fullmatch(r"\d\d?,\d\d?", f"{u},{v}") and int(u) <= int(v) for u, v in hours)
        and not any(tables.is_number(word) for row in rows for word in row[:2])
    )


def _likelier_ends(table: Table) -> tuple[int, int] | None:
    """Later columns that share their labels, where the first only numbers or dates the rows."""
    columns = list(itertools.islice(zip(*table, strict=False), _MOST_COMPARED))
    labels = [set(column) for column in columns]
    if len(columns) < 3 or len(table) < 3 or not labels[0].isdisjoint(labels[1]):
        return None
    pairs = set(zip(*columns[:2], strict=True))
    # So it is with a code and its name. A matching is alike, but has no such later columns.
    is_idle = len(labels[0]) == len(table) or len(pairs) == len(labels[0]) == len(labels[1])
    is_numbered = all(map(tables.is_number, labels[0]))
    for first, second in itertools.combinations(range(1, len(columns)), 2):
        shared = labels[first] & labels[second]
        are_names = not any(map(tables.is_number, shared))
        if len(shared) > 1 and (is_idle or (is_numbered and are_names and first == 1)):
            return first, second
    return None


def _are_alike(rows: Table) -> bool:
    """Whether two rows could be the sources and the targets of some edges."""
    is_whole = all(word.isdigit() for row in rows for word in row)
    return is_whole and len(rows[0]) == len(rows[1]) and set(rows[0][2:]) != set(rows[1][2:])


def _about_shape(grid: Grid, table: Table, layout: Layout) -> Iterator[str]:
    start = f"The edges were taken from {describe_endpoints(None, layout.endpoints)}."
    word = _second_word(table)
    if layout.endpoints != (0, 1):
        return
    if shapes.could_be_matrix(grid):
        yield f"{start} If this is an adjacency matrix, pass --format matrix."
    elif shapes.could_list_neighbors(table, None):
        yield f"{start} If this is an adjacency list, pass --format adjlist."
    elif word and layout.width > 2 and not tables.is_number(word):
        yield (
            f"{start} The second is {excerpt(word)} throughout: if that only stands between the "
            f"vertices, pass {two_columns('1,3')}."
        )
    elif ends := _likelier_ends(table):
        yield (
            f"{start} They share no label, and {describe_endpoints(None, ends)} do: if those "
            f"are the ends, pass {_flag_for(ends)}."
        )
    elif len(table) == 2 and grid.is_whole and min(map(len, table)) > 3 and _are_alike(table):
        yield f"{start} If each column of the two rows is an edge, transpose them."
    elif isinstance(grid, TextGrid) and not grid.dialect.delimiter and layout.width > 4:
        word = pairs.middle_word(grid.text.sample_lines())
        if word and not tables.is_number(table[0][0]):
            yield (
                f"{start} If {excerpt(word)} stands between names that hold spaces, pass "
                f"--separator {excerpt(word)}; to keep this reading, pass {two_columns('1,2')}."
            )
