"""Opens the reader for a source, as `--format` or the guesses say."""

from dataclasses import replace

from edgehue.errors import InputError, OptionError
from edgehue.formats import npy
from edgehue.formats.adjacency import AdjacencyListReader, MatrixReader
from edgehue.formats.batch import Reader
from edgehue.formats.columns import two_columns
from edgehue.formats.dimacs import DimacsReader
from edgehue.formats.graph6 import Graph6Reader
from edgehue.formats.grid import Grid, TextGrid
from edgehue.formats.guessing import kinds, pairs, shapes, tables
from edgehue.formats.hmetis import HmetisReader
from edgehue.formats.lines import markdown_grid, separated_grid
from edgehue.formats.matrix_market import MatrixMarketReader, MatrixRowsReader
from edgehue.formats.metis import MetisReader
from edgehue.formats.opener import Source
from edgehue.formats.options import TABLE_FORMATS, WITH_COLUMNS, ReadOptions
from edgehue.formats.table import TableReader
from edgehue.formats.text import Text
from edgehue.formats.two_sided import TwoSidedReader

_PARQUET = b"PAR1\x15"  # with the first byte of any page or footer, since PAR1 could be a label
_FLAG_FORMATS = {
    "columns": WITH_COLUMNS,
    "time": WITH_COLUMNS,
    "graph": ("graph6", "sparse6", "graphml", "gml"),
    "sheet": ("excel",),
    "separator": ("edgelist",),
    "drop_zeros": ("mtx", "matrix"),
}


def open_reader(source: Source, options: ReadOptions, colored: bool) -> Reader:
    format = options.format
    if format is None or colored:
        format = _binary_format(source) or format
    if format in ("npy", "parquet", "excel"):
        _check_flags(source, options, format)
        return _binary_reader(source, format, options, colored)
    text = Text(source, options.encoding, colored, options.wants_pairs)
    if colored:
        grid: Grid = tables.text_grid(text, format, colored, source.suffix, options.wants_pairs)
        return TableReader(grid, options, colored)
    if options.separator:
        _require_pairs(source, options, "pairs around a separator")
        _check_flags(source, options, "edgelist")
        separator = pairs.given_separator(options.separator, text.sample_lines())
        return TableReader(separated_grid(text, separator), options, colored)
    format = format or kinds.text_format(text, source.suffix, options)
    if format in (*TABLE_FORMATS, "matrix"):
        return _rows_reader(source, _text_grid(text, options, source.suffix), options)
    if format == "hgr" or (format == "mtx" and options.takes_all):
        _check_flags(source, replace(options, columns=options.named_columns), format)
        if options.bipartite:
            raise OptionError(
                f"--bipartite does not apply to {source.name}, whose jobs list their resources "
                "in no columns"
            )
        return HmetisReader(text) if format == "hgr" else MatrixRowsReader(text, options)
    _check_flags(source, options, format)
    match format:
        case "dimacs":
            reader = DimacsReader(text)
            return reader if reader.is_directed else _undirected(reader, source, options)
        case "mtx":
            return MatrixMarketReader(text, options)
        case "metis":
            return _undirected(MetisReader(text), source, options)
        case "graph6" | "sparse6":
            return _undirected(Graph6Reader(text, options.graph), source, options)
        case "adjlist":
            return AdjacencyListReader(text, options.bipartite)
    grid = _parsed_grid(source, text, format, options)
    if format in ("tuples", "markdown"):
        return _rows_reader(source, grid, options)
    is_graph = grid.unit == "edge" or format in ("graphml", "gml")
    if is_graph:  # The format says which are the ends.
        _require_pairs(source, options, grid.format)
        options = replace(options, columns=options.columns or ("1", "2"))
    table = TableReader(grid, options, colored)
    table.is_graph_document = is_graph
    return table


def _require_pairs(source: Source, options: ReadOptions, format: str) -> None:
    if not options.wants_pairs:
        raise OptionError(
            f"{source.name} is read as {format}, which holds only pairs; leave out --columns, or "
            "list the jobs in a table"
        )


def _undirected(reader: Reader, source: Source, options: ReadOptions) -> Reader:
    return TwoSidedReader(reader, source.name) if options.bipartite else reader


def _binary_format(source: Source) -> str | None:
    head = source.head()
    if head.startswith(npy.SIGNATURE):
        return "npy"
    if head.startswith(_PARQUET) and (0 in head or b"\n" not in head):  # Else it is a row of text.
        return "parquet"
    return "excel" if source.is_workbook else None


def _binary_reader(source: Source, format: str, options: ReadOptions, colored: bool) -> Reader:
    if format == "parquet":
        from edgehue.formats.parquet import ParquetReader

        return ParquetReader(source, options, colored)
    if format == "excel":
        from edgehue.formats.workbook import sheet_grid

        grid = sheet_grid(source, options.sheet, keeps_padding=colored)
        return (
            TableReader(grid, options, colored) if colored else _rows_reader(source, grid, options)
        )
    if colored:
        raise InputError(f"{source.name} holds the colors alone; give their edges with --input")
    return npy.NpyReader(source, options)


def _text_grid(text: Text, options: ReadOptions, suffix: str) -> Grid:
    format = options.format if options.format in TABLE_FORMATS else None
    if (
        len(names := options.named_columns) == 1
        and text.sample_lines(1) == [*names]
        and not names[0].isdecimal()
    ):
        format = format or "csv"  # Below a header of one name, blanks are part of the labels.
    grid = tables.text_grid(text, format, False, suffix, options.wants_pairs)
    if options.format or options.columns or options.header or options.time:
        return grid
    separator = pairs.find_separator(text.sample_lines(), bool(grid.dialect.delimiter))
    is_table = tables.find_header(tables.sample_table(grid.sample[:1]), options, False) is not None
    return grid if separator is None or is_table else separated_grid(text, separator)


def _parsed_grid(source: Source, text: Text, format: str, options: ReadOptions) -> Grid:
    """Their modules load on demand, since most runs need none of them."""
    from edgehue.formats import gml, graphml, json_edges, sides, tuples

    match format:
        case "markdown":
            return markdown_grid(text)
        case "tuples":
            return tuples.tuples_grid(text, options.wants_pairs)
        case "graphml":
            return graphml.graphml_grid(text, options.graph, sides.wants_sides(options))
        case "gml":
            return gml.gml_grid(text, options.graph, sides.wants_sides(options))
    return json_edges.json_grid(text, format == "jsonl", options, source)


def _rows_reader(source: Source, grid: Grid, options: ReadOptions) -> Reader:
    """A table of edges, unless the rows are a matrix."""
    margins = None
    if options.format == "matrix":
        margins = shapes.find_margins(grid)
    elif not (options.columns or options.time or options.format in TABLE_FORMATS):
        margins = shapes.find_matrix(grid)
    if margins is None:
        _check_flags(source, options, "excel" if source.is_workbook else "edgelist")
        return TableReader(grid, options, colored=False)
    _check_flags(source, replace(options, sheet=None) if source.is_workbook else options, "matrix")
    if options.format is None and margins.header is None and not margins.has_row_labels:
        is_spaced = isinstance(grid, TextGrid) and not grid.dialect.delimiter
        if grid.sample.counts[0] < 5:
            flag = "--format edgelist" if is_spaced else two_columns("1,2")
            grid.notes.append(f"The rows were read as a matrix. If each is an edge, pass {flag}.")
    return MatrixReader(grid, margins, options)


def _check_flags(source: Source, options: ReadOptions, format: str) -> None:
    if format not in (*WITH_COLUMNS, "mtx", "hgr") and options.columns:
        _require_pairs(source, options, format)
    for flag, formats in _FLAG_FORMATS.items():
        if getattr(options, flag) and format not in formats:
            has_rows = flag == "columns" and format == "mtx"
            raise OptionError(
                f"--{flag.replace('_', '-')} does not apply to {source.name}, "
                f"which is read as {format}{'; --columns all makes a job of each row' * has_rows}"
            )
