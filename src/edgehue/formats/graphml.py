"""GraphML, streamed through expat. Vertices are the nodes' ids, and an edge's data are its columns.

The edges of nested graphs belong to the graph around them, and ports play no part. A document that
declares entities is refused, and expat is given no way to fetch anything.
"""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from xml.parsers import expat

from edgehue.errors import InputError
from edgehue.formats.grid import RecordGrid, attribute_name, tabulated
from edgehue.formats.text import MOST_DEPTH, MOST_LINE_BYTES, Text, excerpt

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_OWN_COLUMNS = ["source", "target", "id"]
_Run = list[tuple[int, Mapping[str, str]]]


def graphml_grid(text: Text, graph: int | None) -> RecordGrid:
    document = _Document(text, graph)
    records = tabulated(document.edges(), document.columns, text.notes)
    return RecordGrid(text.name, "GraphML", records, text.notes, has_header=True)


class _Document:
    def __init__(self, text: Text, graph: int | None) -> None:
        self.columns = ["source", "target"]
        self._text = text
        self._wanted = graph
        self._graphs = 0
        self._open: list[str] = []
        self._names: dict[str, str] = {}  # of the edges' keys, by id
        self._defaults: dict[str, str] = {}
        self._key: str | None = None  # the column that `_value` is for
        self._value: list[str] = []
        self._value_size = 0
        self._edges: list[tuple[int, dict[str, str]]] = []  # the open ones, with their lines
        self._run: _Run = []
        self._parser = parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        parser.SkippedEntityHandler = lambda name, _: self._refuse(
            f"the entity &{name}; is unknown"
        )

    def edges(self) -> Iterator[_Run]:
        waiting: list[bytes] = []
        fed = 0
        for piece in self._text.pieces():
            waiting.append(piece)
            # expat scans an unfinished tag again with each piece, so the pieces double.
            unfinished = fed - max(0, self._parser.CurrentByteIndex)
            if unfinished > MOST_LINE_BYTES:
                self._refuse("a tag or comment may take less than 16 MiB")
            if self._text.ended or sum(map(len, waiting)) >= unfinished:
                data, waiting = b"".join(waiting), []
                fed += len(data)
                self._feed(data)
                run, self._run = self._run, []
                yield run
        if self._graphs < (self._wanted or 1):
            raise InputError(
                f"{self._text.name} has no graph {self._wanted or 1:,}: it holds {self._graphs:,}"
            )

    def _feed(self, data: bytes) -> None:
        try:
            self._parser.Parse(data, self._text.ended)
        except expat.ExpatError as error:
            raise InputError(
                f"{self._text.name}, line {error.lineno}: the XML is damaged or truncated "
                f"({expat.ErrorString(error.code)})"
            ) from None

    def _refuse(self, reason: str) -> None:
        raise InputError(f"{self._text.name}, line {self._parser.CurrentLineNumber}: {reason}")

    def _doctype(self, name: str, system: str | None, public: str | None, is_inline: int) -> None:
        if is_inline:
            self._refuse("the DOCTYPE may declare entities, which are never expanded; remove it")

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        namespace, _, name = qualified.rpartition(" ")
        if not self._open and name != "graphml":
            self._refuse(
                f"it looks like XML of {excerpt(name)}, and not GraphML; export the edges as CSV"
            )
        if len(self._open) == MOST_DEPTH:
            self._refuse(f"elements may be nested {MOST_DEPTH} deep at most")
        parent = self._open[-1] if self._open else ""
        # What an application keeps inside `data` is not GraphML, whatever it is called.
        is_ours = parent not in ("data", "other") and namespace.startswith(
            _NAMESPACE if namespace else ""
        )
        self._open.append(name if is_ours or not parent else "other")
        is_wanted = self._graphs == (self._wanted or 1)
        match parent, self._open[-1]:
            case "graphml", "key":
                self._declare(attributes)
            case "graphml", "graph":
                self._graphs += 1
                if self._graphs > 1 and self._wanted is None:
                    self._refuse(
                        "there are several graphs; pick one with --graph N, counting from 1"
                    )
            case _, "edge" if is_wanted:
                self._begin_edge(attributes)
            case "edge", "data" if is_wanted:
                self._key = self._names.get(attributes.get("key", ""))
            case _, "hyperedge" | "locator" if is_wanted:
                self._refuse(f"a <{name}> is not read; list each edge as an <edge> in this file")
        if name in ("data", "default"):
            self._value, self._value_size = [], 0

    def _declare(self, attributes: dict[str, str]) -> None:
        self._key = None
        if attributes.get("for", "all") in ("edge", "all") and "yfiles.type" not in attributes:
            key = attributes.get("id", "")
            self._key = self._names[key] = attribute_name(attributes.get("attr.name", key))
            self.columns.append(self._key)

    def _begin_edge(self, attributes: dict[str, str]) -> None:
        if not (attributes.get("source") and attributes.get("target")):
            self._refuse("an <edge> needs a source and a target")
        own = {name: attributes[name] for name in _OWN_COLUMNS if name in attributes}
        self._edges.append((self._parser.CurrentLineNumber, own))

    def _characters(self, data: str) -> None:
        if self._key is not None and self._open[-1] in ("data", "default"):
            self._value.append(data)
            self._value_size += len(data)
            if self._value_size > MOST_LINE_BYTES:
                self._refuse("a value may take less than 16 MiB")

    def _end(self, qualified: str) -> None:
        name = self._open.pop()
        if self._key is not None and name in ("data", "default"):
            holder = self._edges[-1][1] if name == "data" and self._edges else self._defaults
            holder[self._key] = "".join(self._value).strip()
        if name in ("data", "key"):
            self._key = None
        elif name == "edge" and self._graphs == (self._wanted or 1) and self._edges:
            line, own = self._edges.pop()
            self._run.append((line, ChainMap(own, self._defaults) if self._defaults else own))
