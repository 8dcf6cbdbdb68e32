"""What a user may say about an input file."""

from dataclasses import dataclass

from edgehue.errors import Finding, OptionError, way

TABLE_FORMATS = ("edgelist", "csv", "tsv")
FORMATS = (
    *TABLE_FORMATS,
    *("dimacs", "mtx", "metis", "graph6", "npy", "parquet"),
    *("matrix", "adjlist", "tuples", "markdown", "jsonl", "json", "graphml", "gml", "sparse6"),
    *("excel", "hgr"),
)
ALL_COLUMNS = ("all",)
LAST_COLUMN = "\0last"  # in `reserved`, whatever its position


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] | None = None  # header names, positions from 1, or `ALL_COLUMNS`
    bipartite: bool | None = None
    mirrored: bool = False
    format: str | None = None
    header: bool | None = None
    encoding: str | None = None
    graph: int | None = None  # which graph of a file that holds several, counted from 1
    sheet: str | None = None  # a name, or a position counted from 1
    separator: str | None = None  # what stands between the two vertices, like "vs"
    exact_labels: bool = False
    drop_zeros: bool = False
    time: str | None = None  # the column that says when each job comes
    tick: str | None = None  # the length of a round, unless that column holds rounds
    each: tuple[str, ...] = ()  # columns in which every name is a job of its own
    shared: tuple[str, ...] = ()  # further columns of resources, which the jobs only read
    # The rest follows from other flags, or from a checkpoint.
    reserved: tuple[str, ...] = ()  # columns with another use than resources
    reserved_sheets: tuple[str, ...] = ()  # sheets with another use than jobs
    keeps_values: bool = False  # those of a matrix become the column `data`
    may_lack_colors: bool = False  # in an output, an empty color is read as -1
    spellings: str | None = None  # one of the `spellings.RULES`, in place of `exact_labels`

    @property
    def takes_all(self) -> bool:
        return self.columns == ALL_COLUMNS

    @property
    def named_columns(self) -> tuple[str, ...]:
        return () if self.takes_all else self.columns or ()

    @property
    def wants_pairs(self) -> bool:
        return self.columns is None or len(self.columns) == 2 or bool(self.each)

    @property
    def wanted_names(self) -> list[str]:
        """The columns that are given by name, which shows which row is the header."""
        wanted = (*self.named_columns, *self.each, *self.shared, *self.reserved, self.time)
        return [column.partition("..")[0] for column in wanted if column and not column.isdecimal()]

    @property
    def spelling_rule(self) -> str:
        return self.spellings or ("exact" if self.exact_labels else "joined")

    @property
    def keeps_guards(self) -> bool:
        """Runs from before checkpoint version 4 took the apostrophe in `'=1+1` for a letter."""
        return self.spelling_rule.endswith("-3")

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise OptionError(f"the format is one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.separator is not None and (self.format or not self.separator.strip()):
            raise OptionError("a separator is a word or sign, such as vs, and goes with no format")
        if self.tick is not None:
            from edgehue.values.ticker import parse_tick

            if self.time is None:
                raise OptionError("--tick needs --time COLUMN")
            parse_tick(self.tick)
        if self.time is not None and not self.time.strip():
            raise OptionError("--time takes a column's name, or its position from 1")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            problem = f"{self.encoding!r} is not a text encoding"
            raise OptionError(Finding(problem, way("For example", encoding="cp1252"))) from None
