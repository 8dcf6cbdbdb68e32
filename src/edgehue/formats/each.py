"""A table of wishes as a table with a row for each wish, to be read like any other."""

from collections.abc import Iterator

from edgehue.errors import OptionError
from edgehue.labels import Labels
from edgehue.tables import wishes
from edgehue.tables.body import below_header
from edgehue.tables.names import new_name
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Columns, labels_of_words
from edgehue.tables.selection import find_column, require_column
from edgehue.tables.table import Table


def with_a_row_for_each(table: Table, options: ReadOptions) -> Table:
    """The other columns stay. The wish and its preference come last."""
    if not table.names:
        raise OptionError(f"{table.name} needs a header, since each names some of its columns")
    listing = [place for column in options.each for place in _places(table, column)]
    kept = [place for place in range(table.width) if place not in listing]
    names = [table.names[place] for place in kept]
    ends = [require_column(table, column) for column in options.named_columns]
    reserved = {find_column(table, column) for column in (*options.reserved, *options.shared)}
    free = [place for place in kept if place not in reserved]
    if not (ends := [place for place in ends if place in kept] or free * options.takes_all):
        ends = [
            table.names.index(
                str(wishes.wisher([table.names[place] for place in free], table.name))
            )
        ]
    for name in wishes.common_name([table.names[place] for place in listing]), wishes.PREFERENCE:
        names.append(new_name(name, names))
    marks = wishes.marks_between_names(
        cell for row in table.words for at, cell in enumerate(row) if at in listing
    )

    def chunks() -> Iterator[Chunk]:
        for chunk in below_header(table, ends):
            table.refuse_faults([*ends, *listing])
            rows, wished, ranks = wishes.wishes_in(
                [chunk.column(p).tolist() for p in listing], marks
            )
            others = [chunk.typed(place)[rows] for place in kept]
            yield Columns(
                [*others, labels_of_words(map(str, wished)), Labels.of(ranks)], chunk.lines[rows]
            )

    format = f"{table.format}, with a job for each wish"
    found = Table(
        table.name, format, chunks(), table.unit, len(names), tuple(names), notes=table.notes
    )
    found.ends, found.is_numbered = (*map(kept.index, ends), len(kept)), False
    found.are_pairs = len(ends) == 1
    return found.sampled()


def _places(table: Table, column: str) -> range:
    """`A..B` stands for those two and all between."""
    first, dots, last = column.partition("..")
    if not dots or find_column(table, column) is not None:
        first = last = column
    start, end = sorted(require_column(table, name.strip()) for name in (first, last))
    return range(start, end + 1)
