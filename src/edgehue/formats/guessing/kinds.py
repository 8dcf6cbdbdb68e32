"""Tells a text's format: by its content, and else by its name."""

import itertools
import re

from edgehue.errors import InputError
from edgehue.formats import dimacs, matrix_market
from edgehue.formats.graph6 import looks_like_graph6
from edgehue.formats.guessing import shapes
from edgehue.formats.guessing.tables import is_number
from edgehue.formats.metis import looks_like_metis
from edgehue.formats.options import ReadOptions
from edgehue.formats.text import Text

SUFFIXES = {
    **dict.fromkeys((".col", ".clq", ".dimacs"), "dimacs"),
    **dict.fromkeys((".graph", ".metis"), "metis"),
    **dict.fromkeys((".g6", ".graph6", ".s6", ".sparse6", ".d6"), "graph6"),
    ".mtx": "mtx",
    ".hgr": "hgr",
    ".adjlist": "adjlist",
    ".gml": "gml",
    ".graphml": "graphml",
}
_SIGNATURES = {
    "graphml": rb"<(\?xml|!--|!DOCTYPE\s+graphml|(\w+:)?graphml\b)",
    "gml": rb'(#[^\r\n]*+\s*+)*+([A-Za-z]\w*+\s++("[^"]*+"|[\d.]++)\s++){0,9}graph\s*\[',
    "json": rb'\[\s*+(\{\s*+"[^"\r\n]*+"\s*:|\]\s*$)|\{\s*+"[^"\r\n]*+"\s*:',
}
# Much of these would pass for an edge list, and be colored as nonsense.
_FOREIGN = {
    "XML": rb"<(gexf|!DOCTYPE|html|table)\b",
    "DOT": rb'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "JSON with comments": rb"(//[^\r\n]*+\s*+|/\*[^*]*+\*/\s*+)++[\[{]",
    "Pajek": rb"(?i:\*(vertices|network)\s)",
    "a printed dict": rb"\[?\s*+\{\s*+('[^'\r\n]*+'|\d++)\s*:\s",
}
# A bracket that opens a list of brackets, or that holds two values and ends its item.
_BRACKETS = re.compile(
    rb"(\w+ ?= ?)?((array|\w*Edge\w*View|EdgeList|tensor)\(?)?\s*[\[({]\s*+[\[({]"
    rb"|[\[({]\s*+[^\s,\])}]++[, \t]++[^\r\n]*[\])}][ \t,;]*+(?![^\r\n])"
)
_ROW_IN_BRACKETS = re.compile(r"\s*+[\[({][^][(){}]*+[\])}][\s,;]*+")
_MOST_LINES = 2**14
_MARKDOWN_RULE = re.compile(r"[|+]?( *+:?-++:? *+[|+])+( *+:?-++:?)?")


def text_format(text: Text, suffix: str, options: ReadOptions) -> str:
    """The format, or `edgelist` for any that is told by looking at rows of fields."""
    sample = text.sample
    if not sample.strip():
        return "graph6" if options.graph else "edgelist"
    if matrix_market.SIGNATURE.match(sample):
        return "mtx"
    if dimacs.SIGNATURE.match(sample):
        return "dimacs"
    if looks_like_graph6(text):
        return "graph6"
    _refuse_foreign(text, suffix)
    for format, signature in _SIGNATURES.items():
        if re.match(rb"\s*+(%b)" % signature, sample):
            return format
    lines = text.sample_lines()
    are_rows = not options.wants_pairs and lines and all(map(_ROW_IN_BRACKETS.fullmatch, lines))
    if are_rows or _are_tuples(text, lines):
        return "tuples"
    if any("|" in above and is_markdown_rule(line) for above, line in itertools.pairwise(lines)):
        return "markdown"
    if suffix in SUFFIXES:
        return SUFFIXES[suffix]
    if options.columns:
        return "edgelist"
    if lines and (shapes.has_colons(lines) or shapes.is_from_networkx(sample, lines)):
        return "adjlist"
    return "metis" if looks_like_metis(text) else "edgelist"


def is_markdown_rule(line: str) -> bool:
    return bool(_MARKDOWN_RULE.fullmatch(line.strip()[:10_000]))


def _are_tuples(text: Text, lines: list[str]) -> bool:
    """`(1, 2)` is a pair, but `(Mr Smith),(Dr Jones)` and `[a] [b]` are labels in brackets."""
    start = (lines[0].encode() if lines else text.sample).lstrip()
    start = start if len(start) < 10_000 else start[:5000] + start[-100:]
    if start.rstrip().endswith((b"[", b"(", b"{")) and len(lines) > 1:
        start += lines[1].encode()[:100]
    start = re.sub(rb"\bnp\.\w+\(([^()]*)\)", rb"\1", start)  # NumPy prints 7 as np.int64(7).
    is_labels = re.fullmatch(rb"[\[({][^,\[({]*?[\])}][^\[({]*[\[({][^,]*", start)
    return bool(_BRACKETS.match(start)) and not is_labels


def _refuse_foreign(text: Text, suffix: str) -> None:
    if text.sample.lstrip().startswith(b"```"):
        raise InputError(f"{text.name} starts with a code fence; delete the lines that have ```")
    found = {name: bool(re.match(rb"\s*+(%b)" % s, text.sample)) for name, s in _FOREIGN.items()}
    found["XML"] &= b"graphml" not in text.sample[:100]
    rows = [words for line in text.sample.splitlines()[:_MOST_LINES] if (words := line.split())]
    rows = rows if text.sample_is_whole else rows[:-1]
    found["LGL"] = _is_lgl(rows, suffix == ".lgl")
    found["TGF (Trivial Graph Format)"] = _is_tgf(rows) or (
        suffix == ".tgf" and ([b"#"] in rows or not text.sample_is_whole)
    )
    for name, is_found in found.items():
        if is_found:
            raise InputError(
                f"{text.name} looks like {name}, which edgehue does not read; "
                "export its edges as CSV, or pass --format if it is an edge list"
            )


def _is_lgl(rows: list[list[bytes]], is_named: bool) -> bool:
    """Whether lines like `# ann` head lists of one neighbor to a line, perhaps with a weight."""
    if not rows or rows[0][0] != b"#" or any(len(row) > 2 for row in rows):
        return False
    heads = [row[-1] for row in rows if row[0] == b"#"]
    listed = [row for row in rows if row[0] != b"#"]
    if is_named or not listed or b"#" in heads or any(re.search(b"[,;|]", r[0]) for r in listed):
        return is_named
    weights = [row[1] for row in listed if len(row) == 2]
    if not weights:  # `1-2` is an edge.
        return not all(re.search(rb".([-:>]|\xe2)", row[0]) for row in listed)
    # With weights it is like an edge list, but for comments among the rows that name vertices.
    neighbors = {row[0] for row in listed}
    is_divided = any(a[0] != b"#" and b[0] == b"#" for a, b in itertools.pairwise(rows))
    are_weights = all(is_number(weight.decode(errors="replace")) for weight in weights)
    are_unlike = b"." in b"".join(weights) or not any(map(bytes.isdigit, neighbors))
    return is_divided and are_weights and (are_unlike or not neighbors.isdisjoint(heads))


def _is_tgf(rows: list[list[bytes]]) -> bool:
    """Whether a lone `#` parts a list of different vertices from edges between them."""
    if [b"#"] not in rows:
        return False
    cut = rows.index([b"#"])
    above, edges = rows[:cut], rows[cut + 1 :]
    vertices = {row[0] for row in above if not row[0].startswith((b"#", b"%"))}
    are_known = all(len(row) > 1 and vertices.issuperset(row[:2]) for row in edges)
    return len(vertices) == len(above) > 0 and len(edges) > 0 and are_known
