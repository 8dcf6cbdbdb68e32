"""What a user may say about an input file. Everything left unsaid is detected."""

from dataclasses import dataclass

from edgehue.errors import OptionError

TABLE_FORMATS = ("edgelist", "csv", "tsv")
FORMATS = (
    *TABLE_FORMATS,
    *("dimacs", "mtx", "metis", "graph6", "npy", "parquet"),
    *("matrix", "adjlist", "tuples", "markdown", "jsonl", "json", "graphml", "gml", "sparse6"),
    *("excel", "hgr"),
)
WITH_COLUMNS = (
    *TABLE_FORMATS,
    *("npy", "parquet", "excel", "tuples", "markdown", "jsonl", "json", "graphml", "gml"),
)
ALL_COLUMNS = ("all",)


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] | None = None  # header names, positions from 1, or `ALL_COLUMNS`
    bipartite: bool = False
    mirrored: bool = False
    format: str | None = None
    header: bool | None = None
    encoding: str | None = None
    graph: int | None = None  # which graph of a file that holds several, counted from 1
    # A checkpoint records the fields in this order, so new ones go last, and default to unset.
    sheet: str | None = None  # a name, or a position counted from 1
    separator: str | None = None  # what stands between the two vertices, like "vs"
    normalize: bool = False
    drop_zeros: bool = False
    spared: tuple[str, ...] = ()  # columns with another use, which `ALL_COLUMNS` leaves out
    may_lack_colors: bool = False  # in a colored file, an empty color is read as -1
    time: str | None = None  # the column that says when each job comes
    tick: str | None = None  # the length of a round, unless that column holds rounds

    @property
    def takes_all(self) -> bool:
        return self.columns == ALL_COLUMNS

    @property
    def named_columns(self) -> tuple[str, ...]:
        return () if self.takes_all else self.columns or ()

    @property
    def wants_pairs(self) -> bool:
        return self.columns is None or len(self.columns) == 2

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise OptionError(f"--format is one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.separator is not None and (self.format or not self.separator.strip()):
            raise OptionError("--separator takes a word or sign, such as vs or ->, and no --format")
        if self.tick is not None:
            from edgehue.formats.ticks import parse_tick

            if self.time is None:
                raise OptionError("--tick needs --time COLUMN")
            parse_tick(self.tick)
        if self.time is not None and not self.time.strip():
            raise OptionError("--time takes a column's name, or its position from 1")
        if self.time and self.format not in (None, *WITH_COLUMNS):
            raise OptionError(f"--time does not apply to {self.format}, which has no columns")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise OptionError(
                    f"--encoding {self.encoding!r} is not a text encoding; "
                    "try utf-8, utf-16, cp1252 or latin-1"
                ) from None
