"""Takes rows from Arrow's tables and batches, whatever their columns' types."""

from typing import Any

import numpy.typing as npt


def take_rows(table: Any, rows: npt.NDArray[Any]) -> Any:
    """As `table.take`, which lacks some types, such as views of strings. The schema stays."""
    try:
        return table.take(rows)
    except NotImplementedError:
        taken = [take_values(column, rows) for column in table.columns]
        return type(table).from_arrays(taken, schema=table.schema)


def take_values(column: Any, rows: npt.NDArray[Any]) -> Any:
    import pyarrow

    kind = column.type
    try:
        if str(kind) in ("string_view", "binary_view"):
            return column.cast("large_" + str(kind).removesuffix("_view")).take(rows).cast(kind)
        return column.take(rows)
    except NotImplementedError:  # Every type can be sliced, if slowly.
        slices = [column.slice(row, 1) for row in rows.tolist()]
        parts = [part for piece in slices for part in getattr(piece, "chunks", [piece])]
        return pyarrow.concat_arrays(parts) if parts else column.slice(0, 0)
