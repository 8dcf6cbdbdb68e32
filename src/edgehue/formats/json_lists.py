"""Finds the list of edges in a JSON document, under whatever key it stands."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from edgehue.errors import InputError
from edgehue.formats.columns import find_name
from edgehue.formats.text import excerpt

# What stands beside the edges in the documents of NetworkX and pandas.
_NOT_EDGES = ("nodes", "adjacency", "schema")


class Found(NamedTuple):
    path: str
    items: list[Any]
    holder: dict[str, Any]


def find_links(document: Any) -> Found | None:
    """The list that a graph's document calls its links or edges, unless it has a rival."""
    if not isinstance(document, dict) or ("source" in document and "target" in document):
        return None
    for holder in (document, document.get("graph"), document.get("elements")):
        if isinstance(holder, dict):
            keys = [key for key in ("links", "edges") if isinstance(holder.get(key), list)]
            if filled := [key for key in keys if holder[key]]:
                items = holder[filled[0]]
                is_sure = items == holder[filled[-1]] and _names_its_ends(items[0])
                return Found(filled[0], items, holder) if is_sure else None
            if keys and ("nodes" in holder or not any(lists_of_rows(holder))):
                return Found(keys[0], [], holder)
    return None


def lists_of_rows(holder: Any, above: str = "") -> Iterator[Found]:
    """Each list of objects or of lists that objects alone lead to."""
    for key, value in holder.items() if isinstance(holder, dict) else ():
        if key in _NOT_EDGES:
            continue
        if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
            yield Found(above + key, value, holder)
        yield from lists_of_rows(value, f"{above}{key}.")


def the_list(file: str, document: Any, columns: Sequence[str] | None) -> Found:
    """The only list of rows, or the only one that has these columns."""
    found = list(lists_of_rows(document))
    if len(found) > 1 and columns:
        found = [one for one in found if _has_fields(one.items[0], columns)] or found
    if len(found) > 1:
        names = ", ".join(excerpt(one.path) for one in found[:20]) + ", ..." * (len(found) > 20)
        raise InputError(
            f"{file} has several lists that could hold the edges: {names}. Save the right one "
            "alone, or, if the ends are two fields that only its objects have, name them with "
            "--columns A,B; the other lists and fields are then no part of the graph"
        )
    if found and not _lists_neighbors(found[0]):
        return found[0]
    if is_frame(document):
        raise InputError(
            f"{file} holds an object for each column or row, as pandas' to_json() writes by "
            "default; save it with to_json(orient='records'), or as CSV"
        )
    remedy = "save it with networkx.node_link_data"
    if is_adjacency(document):
        remedy = f"if it holds lists of neighbors or whole columns, {remedy}, or as CSV"
    raise InputError(f"{file} is JSON without a list of edges; {remedy}")


def is_adjacency(document: Any) -> bool:
    return isinstance(document, dict) and (
        "adjacency" in document or all(isinstance(v, list | dict) for v in document.values())
    )


def is_frame(document: Any) -> bool:
    """Whether it is an object of objects that all have the same keys."""
    parts = list(document.values()) if isinstance(document, dict) else []
    return bool(parts) and all(isinstance(p, dict) and p.keys() == parts[0].keys() for p in parts)


def _names_its_ends(link: Any) -> bool:
    """Objects with other fields are a table's rows, whose ends are chosen as in any table."""
    return not isinstance(link, dict) or any(key in link for key in ("source", "from", "data"))


def _has_fields(item: Any, columns: Sequence[str]) -> bool:
    return isinstance(item, dict) and all(find_name(c, list(item)) is not None for c in columns)


def _lists_neighbors(found: Found) -> bool:
    """As in `{"a": [["b", 5]], "b": []}`, where the rows name the keys beside their list."""
    first = found.items[0]
    cells = first.values() if isinstance(first, dict) else first if isinstance(first, list) else ()
    return any(isinstance(c, str) and found.holder.get(c) == [] for c in cells)
