"""What the first item of a stream says about the rest: its kind, and its columns' names."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from edgehue.adapters import adapt, adapt_chunks, peek
from edgehue.adapters.choice import Choice
from edgehue.run.options import Options


def open_stream(
    items: Iterable[Any], columns: Choice, options: Options, infers_sides: bool
) -> tuple[Options, bool, Iterable[Any]]:
    """The options as fitted to the columns, whether the items are chunks, and all the items.

    Chunks come back adapted, and rows as they are. With `infers_sides`, chunks with columns like
    `user` and `item` are bipartite.
    """
    are_chunks, items = peek(items, columns)
    rest = iter(items)
    head = list(itertools.islice(rest, 1))
    if options.names_columns:
        is_named = are_chunks or any(hasattr(row, "keys") for row in head)
        found = adapt(head, columns).names if is_named and not isinstance(columns, tuple) else ()
        options = options.with_columns(columns if isinstance(columns, tuple) else found)
    if not are_chunks:
        return options, False, items if type(items) is list else itertools.chain(head, rest)
    if infers_sides and next(adapt_chunks(head, columns, False)).two_kinds:
        options = replace(options, bipartite=True)
    return options, True, adapt_chunks(itertools.chain(head, rest), columns, options.bipartite)
