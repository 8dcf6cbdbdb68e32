"""JSON: an object for each edge, on lines or in a list, or a graph of nodes and links."""

import contextlib
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.files.source import Stream
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables.names import RESOURCES, familiar_pairs, find_name
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import MOST_COLUMNS, Chunk
from edgehue.tables.table import Keyed, Table, in_runs, table_of_keyed
from edgehue.tables.text import MOST_DEPTH, Text

_ENDS = ("source", "target")
_RENAMED = {"from": "source", "to": "target"}
# What stands beside the edges in the documents of NetworkX and pandas.
_NOT_EDGES = ("nodes", "adjacency", "schema")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_KEY = re.compile(r'"([^"]*+)"\s*+:')


class _List(NamedTuple):
    """A list of rows in a document, and the object that holds it."""

    path: str
    items: list[Any]
    holder: dict[str, Any]

    @property
    def is_named_as_edges(self) -> bool:
        return self.path.rpartition(".")[2] in ("links", "edges")


class _Number(str):
    """A number as it was written, so that none is rounded."""

    __slots__ = ()


class _Nested(str):
    """A list or an object, spelled out. It is never one vertex."""

    __slots__ = ()


def json_table(text: Text, by_line: bool, options: ReadOptions) -> Table:
    if by_line or _has_edges_on_lines(text, options):
        return _table(text, "JSON lines", "line", _lines(text), _keys_ahead(text, options), options)
    document = _parsed(text, text.whole("JSON"), 1)
    found = (
        _List("", document, {})
        if isinstance(document, list)
        else _the_list(text, document, options)
    )
    is_graph = found.is_named_as_edges and all(map(_is_link, found.items[:1]))
    if is_graph:
        records = list(_links(text, found.items, _node_ids(text, found.holder.get("nodes"))))
    else:
        records = list(_objects(text, _named_rows(found, options)))
    # A document is in memory anyway, so every key can have its column.
    keys = [*_ENDS * is_graph, *(key for _, record in records for key in record)]
    format = f"JSON, the list {excerpt(found.path)}" if found.path else "JSON"
    format = "node-link JSON" if is_graph else format
    table = _table(text, format, "edge" if is_graph else "record", in_runs(records), keys, options)
    table.ends = (0, 1) if is_graph else None
    table.is_document = is_graph
    table.list_name = found.path
    # One set of nodes is undirected unless it says otherwise. Bare pairs are a table's rows.
    table.is_undirected = found.holder.get("directed", "nodes" not in found.holder) is not True
    if table.is_undirected and options.bipartite and table.names[:2] != _ENDS:  # type: ignore[index]
        problem = f"{text.name} is an undirected graph, whose edges may be written either way round"
        raise InputError(Finding(problem, way("To read it so", bipartite=None)))
    return table


def _table(
    text: Text,
    format: str,
    unit: str,
    runs: Iterable[list[Keyed]],
    keys: Iterable[str],
    options: ReadOptions,
) -> Table:
    """Lists hold resources, but among pairs only if they come first. Other nesting is a fault."""
    are_free = not options.wants_pairs or bool(options.shared)
    nested: dict[tuple[str, bool], tuple[int, str]] = {}

    def watched() -> Iterator[list[Keyed]]:
        for run in runs:
            kinds = set(map(type, chain.from_iterable(record.values() for _, record in run)))
            for number, record in run if _Nested in kinds else ():
                for key, value in record.items():
                    if type(value) is _Nested:
                        is_list = unit != "edge" and "{" not in _STRING.sub("", value)
                        nested.setdefault((key, is_list), (number, value))
            yield run

    def with_faults(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            table.faults = [
                (number, names.index(key), _nested_vertex(table.place(number), key, value))
                for (key, is_list), (number, value) in nested.items()
                if key in names and not (is_list and (are_free or names.index(key) in table.lists))
            ]
            yield chunk

    table = table_of_keyed(text.name, format, watched(), keys, unit=unit)
    names = table.names or ()
    table.lists = frozenset(names.index(key) for key, is_list in nested if is_list and key in names)
    table.chunks = with_faults(table.chunks)
    return table


def _nested_vertex(place: str, key: str, value: str) -> str:
    return (
        f"{place}: the field {excerpt(key)} holds nested JSON, {excerpt(value)}, but a vertex is a "
        "string or a number; flatten the file to one object for each edge, as "
        "pandas.json_normalize and to_json(orient='records') do"
    )


def _lists_of_rows(holder: Any, above: str = "") -> Iterator[_List]:
    """Each list of objects or of lists that objects alone lead to, and any empty list of edges."""
    for key, value in holder.items() if isinstance(holder, dict) else ():
        if key not in _NOT_EDGES and not (key == "graph" and "adjacency" in holder):
            is_empty = value == [] and key in ("links", "edges")
            if is_empty or (
                isinstance(value, list) and any(isinstance(v, dict | list) for v in value)
            ):
                yield _List(above + key, value, holder)
            yield from _lists_of_rows(value, f"{above}{key}.")


def _the_list(text: Text, document: Any, options: ReadOptions) -> _List:
    """The list that the columns name or fit, or the graph's own edges, or the only one."""
    found, columns = list(_lists_of_rows(document)), options.named_columns
    found = [one for one in found if one.items] or found[:1]
    links = [one for one in found if one.is_named_as_edges]
    for narrowed in (
        [one for one in found if (one.path,) == columns],
        [
            one
            for one in found
            if columns and all(_has_fields(item, columns) for item in one.items[:1])
        ],
        links[:1] if links and links[0].items == links[-1].items else links,
    ):
        found = narrowed or found
    if len(found) > 1:
        problem = (
            f"{text.name} has several lists that could hold the jobs: "
            f"{listed(one.path for one in found)}"
        )
        raise InputError(
            Finding(
                problem,
                *(way(f"For {excerpt(one.path)}", columns=(one.path,)) for one in found[:5]),
            )
        )
    if found and not _lists_neighbors(found[0]):
        return found[0]
    raise InputError(
        f"{text.name} is JSON without a list of edges; save a graph with networkx.node_link_data, "
        "a frame with to_json(orient='records'), or either as CSV"
    )


def _has_fields(item: Any, columns: Sequence[str]) -> bool:
    return isinstance(item, dict) and all(find_name(c, list(item)) is not None for c in columns)


def _lists_neighbors(found: _List) -> bool:
    """As in `{"a": [["b", 5]], "b": []}`, where the rows name the keys beside their list."""
    first = next(iter(found.items), None)
    cells = first.values() if isinstance(first, dict) else first if isinstance(first, list) else ()
    return any(isinstance(cell, str) and found.holder.get(cell) == [] for cell in cells)


def _is_link(item: Any) -> bool:
    """Objects with other fields are a table's rows, whose ends are chosen as in any table."""
    return not isinstance(item, dict) or any(key in item for key in ("source", "from", "data"))


def _has_edges_on_lines(text: Text, options: ReadOptions) -> bool:
    """Whether the first line is a whole object that is one edge, and no document."""
    lines = text.sample_lines(2)
    try:
        first = _parsed(text, "".join(lines[:1]), 1)
    except InputError:
        return False
    if not isinstance(first, dict) or len(lines) > 1 or _is_element(first):
        return isinstance(first, dict)
    plain = [key for key, value in first.items() if isinstance(value, str)]
    if (found := next(_lists_of_rows(first), None)) is None:
        return bool(options.columns or familiar_pairs(list(first))) or len(plain) == len(first)
    if options.named_columns:
        return set(options.named_columns) <= set(plain if options.wants_pairs else first) - {
            found.path
        }
    if options.format or not familiar_pairs(plain):
        return False
    if not text.sample_is_whole:  # A pipe's next line may be yet to come.
        return True
    problem = f"{text.name} could be one edge, or a document with the list {excerpt(found.path)}"
    raise InputError(
        Finding(problem, way("For the edge", format="jsonl"), way("For the list", format="json"))
    )


def _keys_ahead(text: Text, options: ReadOptions) -> list[str]:
    """The keys of all the lines, from a pass of its own. A pipe allows none."""
    if not text.stream.source.is_rereadable or text.sample_is_whole:
        return []
    keys: dict[str, str] = {}
    spellings: set[str] = set()
    # The pass that follows meets any damage again, after the edges before it.
    with contextlib.ExitStack() as resources, contextlib.suppress(InputError):
        for lines in Text(Stream(text.stream.source, resources), options.encoding).lines():
            # Parsing is slow, so it is kept for the runs in which something new is a key.
            found = set(_KEY.findall("".join(line for _, line in lines)))
            for number, line in () if found <= spellings else lines:
                keys |= _line(text, number, line)
            spellings = found | spellings if len(spellings) < MOST_COLUMNS else spellings
            if len(keys) > MOST_COLUMNS:
                break
    return list(keys)


def _lines(text: Text) -> Iterator[list[Keyed]]:
    for lines in text.lines():
        yield from in_runs((number, _line(text, number, line)) for number, line in lines)


def _line(text: Text, number: int, line: str) -> Mapping[str, str]:
    record = _parsed(text, line.removesuffix(","), number)
    if not isinstance(record, dict):
        raise text.error(number, "a JSON object for one edge", line.encode())
    return _flat(record["data"] if _is_element(record) else record)


def _is_element(item: Any) -> bool:
    """Whether it is an edge as Cytoscape writes it, with all its fields under `data`."""
    data = item.get("data") if isinstance(item, dict) else None
    return isinstance(data, dict) and all(end in data and end not in item for end in _ENDS)


def _objects(text: Text, items: list[Any]) -> Iterator[Keyed]:
    are_elements = any(map(_is_element, items))
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            found = excerpt(_spelled(item))
            raise InputError(f"{text.name}, record {number}: expected an object, found {found}")
        if are_elements and isinstance(data := item.get("data"), dict):
            if not any(end in data or end in item for end in _ENDS):
                if item.get("group", "nodes") == "nodes":
                    continue
            elif not any(end in item for end in _ENDS):
                item = data
        yield number, _flat(item)


def _named_rows(found: _List, options: ReadOptions) -> list[Any]:
    """The items, with objects for those that are lists."""
    names = found.holder.get("columns")  # as from pandas' to_json(orient="split")
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        names = []

    def named(row: list[Any]) -> dict[str, Any]:
        if len(row) == len(set(names)) == len(names):
            return dict(zip(names, row, strict=True))
        # Only its name says more of a list, so all that a longer row holds is needed.
        is_list = (options.takes_all and not options.bipartite) or (
            are_long and options.columns == (found.path,)
        )
        return {RESOURCES: row} if is_list else _by_position(row, () if are_long else _ENDS)

    are_long = any(isinstance(item, list) and len(item) != 2 for item in found.items)
    return [named(item) if isinstance(item, list) else item for item in found.items]


def _by_position(values: list[Any], names: Sequence[str]) -> dict[str, Any]:
    others = (f"column_{place + 1}" for place in range(len(names), len(values)))
    return dict(zip([*names, *others], values, strict=False))


def _links(text: Text, links: Iterable[Any], ids: set[str]) -> Iterator[Keyed]:
    for number, link in enumerate(links, 1):
        if isinstance(link, list):
            link = _by_position(link, (*_ENDS, "value"))
        elif isinstance(link, dict) and "source" not in link:
            link = link["data"] if isinstance(link.get("data"), dict) else link  # Cytoscape's
            link = {_RENAMED.get(key, key): value for key, value in link.items()}
        if not (isinstance(link, dict) and "source" in link and "target" in link):
            raise InputError(
                f"{text.name}, edge {number}: expected an object with a source and a target, "
                f"found {excerpt(_spelled(link))}"
            )
        # D3 puts whole nodes in the place of their ids.
        nodes = {
            end: link[end].get("id", link[end]) for end in _ENDS if isinstance(link[end], dict)
        }
        edge = _flat(link | nodes)
        # NetworkX writes a tuple as a list. Among the nodes' ids, that is a name and no data.
        yield number, edge | {end: str.__str__(edge[end]) for end in _ENDS if edge[end] in ids}


def _node_ids(text: Text, nodes: Any) -> set[str]:
    """A file's labels are compared as text, which would merge the nodes 1 and "1"."""
    kinds: dict[str, type] = {}
    for node in nodes if isinstance(nodes, list) else ():
        name = node.get("id") if isinstance(node, dict) else None
        name = _Nested(_spelled(name)) if isinstance(name, list) else name
        if isinstance(name, str) and kinds.setdefault(name, type(name)) is not type(name):
            raise InputError(
                f"{text.name} has the node {excerpt(name)} both as a number and as a string; "
                "rename one of them"
            )
    return set(kinds)


def _parsed(text: Text, source: str, first_line: int) -> Any:
    if source.count("[") + source.count("{") > MOST_DEPTH and _depth(source) > MOST_DEPTH:
        raise InputError(f"{text.name}: JSON may be nested {MOST_DEPTH} deep at most")
    try:
        return _DECODER.decode(source)
    except json.JSONDecodeError as error:
        found = source[error.pos : error.pos + 100] or "the end"
        expected = f"valid JSON ({error.msg.removesuffix(' at').lower()})"
        raise text.error(first_line + error.lineno - 1, expected, found.encode()) from None
    except KeyError as error:
        raise InputError(
            f"{text.name}: an object has the key {excerpt(error.args[0])} twice"
        ) from None


def _depth(source: str) -> int:
    marks = np.frombuffer(_STRING.sub("", source).encode().translate(None, _NOT_BRACKETS), np.uint8)
    return int(
        np.cumsum(np.where(np.isin(marks, list(b"[{")), 1, -1), dtype=np.int32).max(initial=0)
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The parser would keep the last of two lists of links, and say nothing."""
    members = dict(pairs)
    if len(members) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        raise KeyError(next(key for key, other in itertools.pairwise(keys) if key == other))
    return members


_DECODER = json.JSONDecoder(
    parse_int=_Number,
    parse_float=_Number,
    parse_constant=_Number,
    object_pairs_hook=_without_repeats,
)


def _flat(record: dict[str, Any]) -> dict[str, str]:
    return {key: value if isinstance(value, str) else _cell(value) for key, value in record.items()}


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        return _Nested(_spelled(value))
    return "" if value is None else _spelled(value)


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    if isinstance(value, dict):
        members = (f"{_spelled(key)}: {_spelled(item)}" for key, item in value.items())
        return f"{{{', '.join(members)}}}"
    return value if isinstance(value, _Number) else json.dumps(value, ensure_ascii=False)
