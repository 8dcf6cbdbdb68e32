"""Opens a stream as a table: in the format that it declares, or else that its name says."""

import itertools
import re
from dataclasses import replace

from edgehue.errors import Finding, InputError, OptionError, way
from edgehue.files.source import Stream
from edgehue.formats import adjacency, declared, delimited, matrix, matrix_market, separated
from edgehue.formats.markdown import is_rule, markdown_table
from edgehue.formats.two_sided import with_two_sides
from edgehue.tables.header import is_plainly_header, take_header
from edgehue.tables.options import TABLE_FORMATS, ReadOptions
from edgehue.tables.table import Table
from edgehue.tables.text import Text

_SUFFIXES = {
    **dict.fromkeys((".col", ".clq", ".dimacs"), "dimacs"),
    **dict.fromkeys((".graph", ".metis"), "metis"),
    **dict.fromkeys((".g6", ".graph6", ".s6", ".sparse6", ".d6"), "graph6"),
    **{f".{name}": name for name in ("mtx", "hgr", "adjlist", "gml", "graphml")},
    # Much of these would pass for an edge list, and be colored as nonsense.
    **dict.fromkeys((".obj", ".off", ".ele", ".node", ".ply", ".stl", ".msh", ".vtk"), "a mesh"),
    ".lgl": "LGL",
    ".tgf": "TGF",
}
_SIGNATURES = {
    "mtx": matrix_market.SIGNATURE,
    "dimacs": rb"(?:\s*+[c#%][^\r\n]*+)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*(?![^\r\n])",
    "graph6": rb">>(di)?(graph6|sparse6)<<",
    "XML": rb"<(gexf|!DOCTYPE(?!\s+graphml)|html|table)\b",
    "graphml": rb"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b)",
    "gml": rb'(#[^\r\n]*+\s*+)*+([A-Za-z]\w*+\s++("[^"]*+"|[\d.]++)\s++){0,9}graph\s*\[',
    "json": rb'\[\s*+(\{\s*+"[^"\r\n]*+"\s*:|\]\s*$)|\{\s*+"[^"\r\n]*+"\s*:',
    "DOT": rb'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "JSON with comments": rb"(//[^\r\n]*+\s*+|/\*[^*]*+\*/\s*+)++[\[{]",
    "Pajek": rb"(?i:\*(vertices|network)\s)",
    "a printed dict": rb"\[?\s*+\{\s*+('[^'\r\n]*+'|\d++)\s*:\s",
    "text in a code fence": rb"```",
}
# A bracket that opens a list of brackets, or that holds two values and ends its item.
_BRACKETS = re.compile(
    r"\s*(\w+ ?= ?)?((array|\w*Edge\w*View|EdgeList|tensor)\(?)?\s*[\[({]\s*+[\[({]"
    r"|\s*[\[({]\s*+[^\s,\])}]++[, \t]++[^\r\n]*[\])}][ \t,;]*+(?![^\r\n])"
)
_LABELS_IN_BRACKETS = re.compile(r"[\[({][^,\[({]*?[\])}][^\[({]*[\[({][^,]*")  # `[a] [b]`
_ROW_IN_BRACKETS = re.compile(r"\s*+[\[({][^][(){}]*+[\])}][\s,;]*+")
_ONLY_FOR = {
    "graph": ("graph6", "sparse6", "graphml", "gml"),
    "sheet": ("excel",),
    "drop_zeros": ("mtx", "matrix", "edgelist"),
}


def open_table(stream: Stream, options: ReadOptions, colored: bool = False) -> Table:
    """With `colored`, the stream is an output, which is a table whatever its input was."""
    format = _binary_format(stream) if colored or not options.format else None
    format = format or options.format
    text = None
    if format not in ("npy", "parquet", "excel"):
        text = Text(stream, options.encoding, colored, options.wants_pairs)
        format = (
            "edgelist" if colored or options.separator else format or _text_format(text, options)
        )
    for option, formats in _ONLY_FOR.items():
        if getattr(options, option) and format not in formats:
            raise _inapplicable(stream.name, str(format), option)
    if text is None:
        return _binary_table(stream, str(format), options, colored)
    table = _text_table(text, str(format), options, colored)
    if (
        table.ends is not None
        and table.are_pairs
        and not (options.wants_pairs or options.columns == (table.list_name,))
    ):
        raise _inapplicable(stream.name, f"{table.format}, which holds only pairs", "columns")
    if options.bipartite and table.ends is not None and not table.are_pairs:
        raise _inapplicable(stream.name, f"{table.format}, whose jobs have no columns", "bipartite")
    own_ends = {name.lower() for name in options.columns or ()} <= {"source", "target", "1", "2"}
    if options.bipartite and table.is_undirected and own_ends:
        return with_two_sides(table, options)
    return table


def _inapplicable(name: str, format: str, option: str) -> OptionError:
    return OptionError(Finding(f"{name} is read as {format}", way("To go on", **{option: None})))


def _binary_format(stream: Stream) -> str | None:
    head = stream.head
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"ARROW1\0"):
        raise InputError(f"{stream.name} is an Arrow or Feather file; save it as Parquet or CSV")
    if head.startswith(b"PAR1\x15") and (0 in head or b"\n" not in head):  # Else it is a label.
        return "parquet"
    return "excel" if head.startswith((b"\xd0\xcf\x11\xe0", b"PK\3\4")) else None


def _text_format(text: Text, options: ReadOptions) -> str:
    for format, signature in _SIGNATURES.items():
        if re.match(rb"\s*+(%b)" % signature, text.sample):
            return format
    lines = text.sample_lines() or [text.sample[:200].decode(errors="ignore")]
    start = lines[0] if len(lines[0]) < 10_000 else lines[0][:5000] + lines[0][-100:]
    start += "".join(lines[1:2])[:100] if start.rstrip().endswith(tuple("[({")) else ""
    start = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", start)  # NumPy prints 7 as np.int64(7).
    are_rows = not options.wants_pairs and all(map(_ROW_IN_BRACKETS.fullmatch, lines))
    if are_rows or (_BRACKETS.match(start) and not _LABELS_IN_BRACKETS.fullmatch(start)):
        return "tuples"
    if any("|" in above and is_rule(line) for above, line in itertools.pairwise(lines)):
        return "markdown"
    is_list = not options.columns and adjacency.lists_neighbors(text.sample, lines)
    return _SUFFIXES.get(
        text.stream.suffix if text.sample.strip() else "",
        "adjlist" if is_list else "graph6" if options.graph else "edgelist",
    )


def _binary_table(stream: Stream, format: str, options: ReadOptions, colored: bool) -> Table:
    """Their modules load on demand, since most runs need none of them."""
    if format == "parquet":
        from edgehue.formats.parquet import parquet_table

        return parquet_table(stream, options, colored)
    if format == "excel":
        from edgehue.formats.workbook import sheet_table

        return _rows_or_matrix(sheet_table(stream, options, colored), options, colored)
    if colored:
        raise InputError(f"{stream.name} holds the colors alone; give their edges with --input")
    from edgehue.formats.npy import array_table

    return array_table(stream, options)


def _text_table(text: Text, format: str, options: ReadOptions, colored: bool) -> Table:
    if format in (*TABLE_FORMATS, "matrix"):
        table = delimited.split_text(text, options, colored)
        if not colored and (separator := separated.find_separator(text, table, options)):
            return separated.separated_table(text, separator, options)
        return _rows_or_matrix(table, options, colored, text)
    from edgehue.formats import gml, graph6, graphml, json_documents, tuples

    match format:
        case "dimacs":
            return declared.dimacs_table(text)
        case "metis":
            return declared.metis_table(text)
        case "hgr":
            return declared.hmetis_table(text)
        case "mtx":
            return matrix_market.market_table(text, options)
        case "graph6" | "sparse6":
            return graph6.graph6_table(text, options.graph)
        case "adjlist":
            return adjacency.adjacency_table(text, options)
        case "graphml":
            return graphml.graphml_table(text, options)
        case "gml":
            return gml.gml_table(text, options.graph)
        case "json" | "jsonl":
            return json_documents.json_table(text, format == "jsonl", options)
        case "markdown":
            return _rows_or_matrix(markdown_table(text), replace(options, header=True), False)
        case "tuples":
            table = tuples.tuples_table(text, options.wants_pairs)
            has_header = options.header or any(map(is_plainly_header, table.words[:1]))
            return _rows_or_matrix(table, replace(options, header=has_header), False)
    problem = f"{text.name} looks like {format}, which edgehue does not read"
    export = way("Export it as CSV, with what one job needs in each row")
    raise InputError(Finding(problem, export, way("If it is such a list", format="edgelist")))


def _rows_or_matrix(
    table: Table, options: ReadOptions, colored: bool, text: Text | None = None
) -> Table:
    is_open = not (
        colored
        or options.columns
        or options.each
        or options.time
        or options.format in TABLE_FORMATS
    )
    if options.format == "matrix" or (is_open and matrix.is_matrix(table)):
        return matrix.matrix_table(table, options)
    if options.drop_zeros:
        raise _inapplicable(table.name, table.format, "drop_zeros")
    if text is None:
        return take_header(table, options, colored)
    return delimited.take_text_header(table, text, options, colored)
