"""GML: keys with numbers, strings or lists in square brackets. An edge's values are its columns.

NetworkX's parser would put the edges in another order, and refuse repeats. The vertices are the
nodes' labels if all have different ones, else likewise their names, as igraph writes them, and else
their ids. Nodes may follow their edges, so the graph is read whole.
"""

import html
import re
from collections.abc import Iterator, Mapping

from edgehue.errors import InputError
from edgehue.formats.graph6 import no_such_graph, several_graphs
from edgehue.primitives.wording import excerpt
from edgehue.tables.table import Table, attribute_name, in_runs, table_of_keyed
from edgehue.tables.text import MOST_DEPTH, Text
from edgehue.tables.tokens import tokens

_TOKEN = re.compile(r'\s+|[][]|"[^"]*"?|#[^\r\n]*|[^][\s"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(\w{1,30}|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_Item = tuple[int, dict[str, str]]


def gml_table(text: Text, graph: int | None) -> Table:
    nodes, items, is_directed = _parse(text, graph)
    edges = list(_edges(text, nodes, items))
    keys = ["source", "target", *(key for _, edge in edges for key in edge)]
    table = table_of_keyed(text.name, "GML", in_runs(edges), keys, ends=(0, 1), is_document=True)
    table.is_undirected = not is_directed
    return table


def _edges(
    text: Text, nodes: list[_Item], edges: list[_Item]
) -> Iterator[tuple[int, Mapping[str, str]]]:
    for line, edge in edges:
        if not (edge.get("source") and edge.get("target")):
            raise InputError(f"{text.name}, line {line}: an edge needs a source and a target")
        edge["source"], edge["target"] = _id(edge["source"]), _id(edge["target"])
    for key in ("label", "name"):
        labels = {_id(node.get("id", "")): node.get(key, "") for _, node in nodes}
        are_names = len(set(labels.values()) - {""}) == len(labels) and all(
            edge["source"] in labels and edge["target"] in labels for _, edge in edges
        )
        if are_names:
            break
    for line, edge in edges:
        ends = {end: edge.pop(end) for end in ("source", "target")}
        ends = {end: labels[node] for end, node in ends.items()} if are_names else ends
        yield line, ends | {attribute_name(key): value for key, value in edge.items()}


def _parse(text: Text, wanted: int | None) -> tuple[list[_Item], list[_Item], bool]:
    """The nodes and the edges, each with the values that are not lists, and whether directed."""
    text.limit_size("GML")
    found: dict[str, list[_Item]] = {"node": [], "edge": []}
    path: list[str] = []
    item: dict[str, str] | None = None
    key, graphs, is_directed = "", 0, False
    for line, token in tokens(text, _TOKEN):
        if token == "\n" or token[0] == "#" or token == "\x1a":
            continue
        if not key and token == "]" and path:
            path.pop()
        elif not key:
            if not _KEY.fullmatch(token):
                raise text.error(line, "a key of GML, such as `edge`", token.encode())
            key = token
            continue
        elif token == "[":
            path.append(key)
            graphs += path == ["graph"]
            if len(path) > MOST_DEPTH:
                raise text.error(line, f"lists {MOST_DEPTH} deep at most", key.encode())
            if graphs > 1 and wanted is None:
                raise several_graphs(text.name)
            if len(path) == 2:
                is_ours = path[0] == "graph" and key in found and graphs == (wanted or 1)
                item = {} if is_ours else None
                if item is not None:
                    found[key].append((line, item))
        elif token == "]" or (token[0] == '"' and not token[1:].endswith('"')):
            raise text.error(line, f"a value for {excerpt(key)}", token.encode())
        elif path == ["graph"] and key == "directed" and graphs == (wanted or 1):
            is_directed = token.strip('"') == "1"
        elif len(path) == 2 and item is not None:
            if key in item and key in ("source", "target"):
                raise text.error(line, f"one {key} in an edge", token.encode())
            item[key] = _ENTITY.sub(_character, token[1:-1]) if token[0] == '"' else token
        key = ""
    if path or key:
        raise InputError(f"{text.name} is truncated: it ends inside {excerpt(key or path[-1])}")
    if graphs < (wanted or 1):
        raise no_such_graph(text.name, wanted, graphs)
    return found["node"], found["edge"], is_directed


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0])


def _id(spelling: str) -> str:
    """Ids are integers, so `07` is `7`."""
    return str(int(spelling)) if re.fullmatch(r"[-+]?[0-9]{1,30}", spelling) else spelling
