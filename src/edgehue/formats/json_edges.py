"""JSON: an object for each edge, on lines or in a list, or a graph of nodes and links."""

import contextlib
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.errors import InputError, OptionError
from edgehue.formats import json_lists
from edgehue.formats.batch import RESOURCES
from edgehue.formats.columns import choose_endpoints
from edgehue.formats.grid import RecordGrid, Records, in_runs, tabulated
from edgehue.formats.guessing.names import familiar_pair
from edgehue.formats.opener import Source
from edgehue.formats.options import ReadOptions
from edgehue.formats.rows import MOST_COLUMNS
from edgehue.formats.sides import oriented, wants_sides
from edgehue.formats.text import MOST_DEPTH, Text, excerpt

_ENDS = ("source", "target")
_RENAMED = {"from": "source", "to": "target"}
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_KEY = re.compile(r'"([^"]*+)"\s*+:')
_Keyed = tuple[int, Mapping[str, str]]


class _Number(str):
    """A number as it was written, so that none is rounded."""

    __slots__ = ()


class _Nested(str):
    """A list or an object, spelled out. It is never one vertex."""

    __slots__ = ()


def json_grid(text: Text, by_line: bool, options: ReadOptions, source: Source) -> RecordGrid:
    columns = options.columns
    needs_all = f"{text.name}, " * options.takes_all
    if by_line or _has_edges_on_lines(text, options):
        format, unit = "JSON lines", "line"
        known = _keys_ahead(text, source, options)
        records = tabulated(_lines(text), known, text.notes, needs_all and needs_all + unit)
    else:
        document = _parsed(text, text.whole("JSON"), 1)
        if links := json_lists.find_links(document):
            format, unit, columns = "node-link JSON", "edge", columns or ("1", "2")
            nodes = links.holder.get("nodes")
            edges = _links(text, links.items, _node_ids(text, nodes))
            if wants_sides(options) and _is_undirected(links.holder):
                edges = oriented(edges, text.name, unit)
        elif isinstance(document, list):
            format, unit, edges = "JSON", "record", _objects(text, document)
        else:
            found = json_lists.the_list(text.name, document, options.named_columns)
            format, unit = f"JSON, the list {excerpt(found.path)}", "record"
            edges = _objects(text, _named_rows(text, found, options))
            if wants_sides(options) and _is_undirected(found.holder):
                raise InputError(
                    f"{text.name} is an undirected graph, whose edges may be written either way "
                    "round; leave out --bipartite, or give each a source and a target, in a list "
                    "called 'edges'"
                )
        # A document is in memory anyway, so every key can have its column.
        held = list(edges)
        keys = dict.fromkeys([*_ENDS * bool(links), *(key for _, edge in held for key in edge)])
        records = tabulated(in_runs(held), list(keys), text.notes, needs_all and needs_all + unit)
    takes_lists = bool(options.columns) and unit != "edge"
    lists: list[int] = []
    chosen = replace(options, columns=columns)
    records = _with_plain_ends(
        records, f"{text.name}, {unit}", chosen, lists if takes_lists else None
    )
    grid = RecordGrid(text.name, format, records, text.notes, unit, has_header=True)
    grid.list_columns = lists
    return grid


def _has_edges_on_lines(text: Text, options: ReadOptions) -> bool:
    """Whether the first line is a whole object that is one edge, and no document."""
    lines = text.sample_lines(2)
    try:
        first = _parsed(text, "".join(lines[:1]), 1)
    except InputError:
        return False
    if not isinstance(first, dict) or json_lists.find_links(first):
        return False
    if len(lines) > 1 or _is_element(first):
        return True
    if (found := next(json_lists.lists_of_rows(first), None)) is None:
        return bool(options.columns) or not json_lists.is_adjacency(first)
    plain = [key for key, value in first.items() if isinstance(value, str)]
    if options.named_columns:
        return set(options.named_columns) <= set(plain if options.wants_pairs else first)
    if options.format or not familiar_pair(plain):
        return False
    if not text.sample_is_whole:  # A pipe's next line may be yet to come.
        return True
    raise InputError(
        f"{text.name} could be one edge, or a document with the list {excerpt(found.path)}; "
        "pass --format jsonl for the edge, or pass --format json for the list"
    )


def _keys_ahead(text: Text, source: Source, options: ReadOptions) -> list[str]:
    """The keys of all the lines, from a pass of its own. A pipe allows none."""
    if not source.rereadable or text.sample_is_whole:
        return []
    keys: dict[str, str] = {}
    spellings: set[str] = set()
    # The pass that follows meets any damage again, after the edges before it.
    with contextlib.ExitStack() as resources, contextlib.suppress(InputError):
        for lines in Text(Source(source.name, resources), options.encoding).lines():
            # Parsing is slow, so it is kept for the runs in which something new is a key.
            found = set(_KEY.findall("".join(line for _, line in lines)))
            for number, line in () if found <= spellings else lines:
                keys |= _line(text, number, line)
            spellings = found | spellings if len(spellings) < MOST_COLUMNS else spellings
            if len(keys) > MOST_COLUMNS:
                break
    return list(keys)


def _with_plain_ends(
    records: Records, place: str, options: ReadOptions, lists: list[int] | None
) -> Records:
    """The same header and rows, up to the first that has an object for a vertex, or a list.

    Unless `lists` is None, it gets the columns that start with lists, and those are let through.
    """
    names: list[str] = []
    ends: Sequence[int] = ()
    for run in records:
        if run and not names:
            names = run[0][1]
            with contextlib.suppress(InputError, OptionError):  # The table's reader says it.
                ends = choose_endpoints(place, names, len(names), options)
            if lists is not None:
                lists += (end for end in ends if any(_is_list(row[end]) for _, row in run))
        takes_lists = bool(lists) or not options.wants_pairs
        for row, (number, fields) in enumerate(run):
            for end in ends:
                if type(fields[end]) is _Nested and not (takes_lists and _is_list(fields[end])):
                    yield run[:row]
                    raise InputError(
                        f"{place} {number}: the field {excerpt(names[end])} holds nested JSON, "
                        f"{excerpt(fields[end])}, but a vertex is a string or a number; flatten "
                        "the file to one object for each edge, as pandas.json_normalize does"
                    )
        yield run


def _is_list(field: str) -> bool:
    return type(field) is _Nested and field.startswith("[")


def _lines(text: Text) -> Iterator[list[_Keyed]]:
    for lines in text.lines():
        run: list[_Keyed] = []
        try:
            for number, line in lines:
                run.append((number, _line(text, number, line)))
        except InputError:
            yield run
            raise
        yield run


def _line(text: Text, number: int, line: str) -> dict[str, str]:
    record = _parsed(text, line.removesuffix(","), number)
    if not isinstance(record, dict):
        raise text.error(number, "a JSON object for one edge", line.encode())
    return _flat(record["data"] if _is_element(record) else record)


def _is_element(item: Any) -> bool:
    """Whether it is an edge as Cytoscape writes it, with all its fields under `data`."""
    data = item.get("data") if isinstance(item, dict) else None
    return isinstance(data, dict) and all(end in data and end not in item for end in _ENDS)


def _objects(text: Text, items: list[Any]) -> Iterator[_Keyed]:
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


def _named_rows(text: Text, found: json_lists.Found, options: ReadOptions) -> list[Any]:
    """The items, with objects for those that are lists."""
    names = found.holder.get("columns")  # as from pandas' to_json(orient="split")
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        names = []
    rows = []
    for number, item in enumerate(found.items, 1):
        if isinstance(item, list):
            if len(item) == len(set(names)) == len(names):
                item = dict(zip(names, item, strict=True))
            elif options.takes_all and not options.bipartite:
                item = {RESOURCES: item}
            elif len(item) == 2 or options.columns:
                item = _by_position(item, _ENDS)
            else:
                raise InputError(
                    f"{text.name}, record {number}: expected a pair in the list "
                    f"{excerpt(found.path)}, found {excerpt(_spelled(item))}; if the rest of a row "
                    "is no vertex and may share a round, pick the two ends with --columns 1,2, "
                    "and otherwise pass --columns all"
                )
        rows.append(item)
    return rows


def _by_position(values: list[Any], names: Sequence[str]) -> dict[str, Any]:
    others = (f"column_{place + 1}" for place in range(len(names), len(values)))
    return dict(zip([*names, *others], values, strict=False))


def _links(text: Text, links: Iterable[Any], ids: set[str]) -> Iterator[_Keyed]:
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


def _is_undirected(graph: dict[str, Any]) -> bool:
    """One set of nodes is undirected unless it says otherwise. Bare pairs are a table's rows."""
    return graph.get("directed", "nodes" not in graph) is not True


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
