"""JSON: an object for each edge, on lines or in a list, or a graph of nodes and links."""

import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from edgehue.errors import InputError
from edgehue.formats.grid import RecordGrid, in_runs, tabulated
from edgehue.formats.text import MOST_DEPTH, Text, excerpt

_LISTS = ("links", "edges")
_RENAMED = {"from": "source", "to": "target"}
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_Keyed = tuple[int, Mapping[str, str]]


class _Number(str):
    """A number as it was written, so that none is rounded."""

    __slots__ = ()


def json_grid(text: Text, by_line: bool) -> RecordGrid:
    if by_line or _starts_with_edge(text):
        records = tabulated(_lines(text), (), text.notes)
        return RecordGrid(text.name, "JSON lines", records, text.notes, has_header=True)
    document = _parsed(text, text.whole("JSON"), 1)
    if isinstance(document, list):
        records = tabulated(in_runs(_objects(text, document)), (), text.notes)
        return RecordGrid(text.name, "JSON", records, text.notes, "record", has_header=True)
    records = tabulated(in_runs(_links(text, document)), ("source", "target"), text.notes)
    return RecordGrid(text.name, "node-link JSON", records, text.notes, "edge", has_header=True)


def _starts_with_edge(text: Text) -> bool:
    """Whether the first line is a whole object that is no graph."""
    try:
        first = _parsed(text, "".join(text.sample_lines(1)), 1)
    except InputError:
        return False
    return isinstance(first, dict) and _find_links(first) is None and not _is_adjacency(first)


def _lines(text: Text) -> Iterator[list[_Keyed]]:
    for lines in text.lines():
        run: list[_Keyed] = []
        try:
            for number, line in lines:
                record = _parsed(text, line.removesuffix(","), number)
                if not isinstance(record, dict):
                    raise text.error(number, "a JSON object for one edge", line.encode())
                run.append((number, _flat(record)))
        except InputError:
            yield run
            raise
        yield run


def _objects(text: Text, items: list[Any]) -> Iterator[_Keyed]:
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            found = excerpt(_spelled(item))
            raise InputError(f"{text.name}, record {number}: expected an object, found {found}")
        yield number, _flat(item)


def _links(text: Text, document: Any) -> Iterator[_Keyed]:
    links = _find_links(document)
    if links is None:
        remedy = "save it with networkx.node_link_data"
        if isinstance(document, dict) and _is_adjacency(document):
            remedy = f"if it holds lists of neighbors or whole columns, {remedy}, or as CSV"
        raise InputError(f"{text.name} is JSON without a list 'links' or 'edges'; {remedy}")
    _check_ids(text, document.get("nodes"))
    for number, link in enumerate(links, 1):
        if isinstance(link, list):
            link = dict(zip(("source", "target", "value"), link, strict=False))
        elif isinstance(link, dict) and "source" not in link:
            link = link["data"] if isinstance(link.get("data"), dict) else link  # Cytoscape's
            link = {_RENAMED.get(key, key): value for key, value in link.items()}
        if not (isinstance(link, dict) and "source" in link and "target" in link):
            raise InputError(
                f"{text.name}, edge {number}: expected an object with a source and a target, "
                f"found {excerpt(_spelled(link))}"
            )
        # D3 puts whole nodes in the place of their ids.
        ends = {
            end: link[end].get("id") for end in ("source", "target") if isinstance(link[end], dict)
        }
        yield number, _flat(link | ends)


def _check_ids(text: Text, nodes: Any) -> None:
    """A file's labels are compared as text, which would merge the nodes 1 and "1"."""
    kinds: dict[str, type] = {}
    for node in nodes if isinstance(nodes, list) else ():
        name = node.get("id") if isinstance(node, dict) else None
        if isinstance(name, str) and kinds.setdefault(name, type(name)) is not type(name):
            raise InputError(
                f"{text.name} has the node {excerpt(name)} both as a number and as a string; "
                "rename one of them"
            )


def _find_links(document: Any) -> list[Any] | None:
    if not isinstance(document, dict):
        return None
    for holder in (document, document.get("graph"), document.get("elements")):
        for key in _LISTS:
            if isinstance(holder, dict) and isinstance(links := holder.get(key), list):
                return None if "source" in document and "target" in document else links
    return None


def _is_adjacency(document: dict[str, Any]) -> bool:
    return "adjacency" in document or all(isinstance(v, list | dict) for v in document.values())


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
    return {
        key: value if isinstance(value, str) else "" if value is None else _spelled(value)
        for key, value in record.items()
    }


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    if isinstance(value, dict):
        members = (f"{_spelled(key)}: {_spelled(item)}" for key, item in value.items())
        return f"{{{', '.join(members)}}}"
    return value if isinstance(value, _Number) else json.dumps(value, ensure_ascii=False)
