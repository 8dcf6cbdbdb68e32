"""Pairs values with the rows of a pandas frame by their index, as pandas itself does."""

import sys
from typing import Any

from edgehue.errors import InputError


def index_of(value: Any) -> Any:
    """The index of a pandas frame or series, or else None."""
    pandas = sys.modules.get("pandas")
    return value.index if pandas and isinstance(value, pandas.DataFrame | pandas.Series) else None


def aligned(values: Any, index: Any, name: str) -> Any:
    """A series in the order of the rows that have this `index`. Anything else goes by position."""
    if index is None or (own := index_of(values)) is None:
        return values
    pandas = sys.modules["pandas"]
    index = index if isinstance(index, pandas.Index) else pandas.Index(index)
    if own.equals(index):
        return values
    if own.is_unique and (places := own.get_indexer(index)).min(initial=0) >= 0:
        return values.iloc[places]
    if own.equals(pandas.RangeIndex(len(index))):  # It was made without an index.
        return values
    raise InputError(
        f"{name} has another index than the jobs, so its values cannot be matched to their rows; "
        f"give it their index, or pass {name}.to_numpy() to match by position"
    )
