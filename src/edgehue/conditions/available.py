"""`available`: the only rounds in which a vertex is there."""

from typing import Any

from edgehue.conditions.record import LAST_ROUND, MOST_RUNS, Condition, Given, VertexRounds


def _refusal(given: Given) -> str | None:
    for _, number, place, _ in given.values["available"].named:
        if LAST_ROUND < number < MOST_RUNS:
            return f"{place}: a round is at most {LAST_ROUND:,}, not {number:,}"
    return None


def _lower(presences: Any, model: Any) -> dict[str, Any]:
    """A vertex's first and last round bound its jobs, and it is closed in the gaps between."""
    first, last, gaps = model.outline(presences)
    return {
        "earliest": model.most_at_resources(first),
        "latest": model.least_at_resources(last),
        "closed": gaps,
    }


CONDITION = Condition(
    "available",
    VertexRounds(),
    "The only rounds in which some vertices are there.",
    _lower,
    _refusal,
    leaves_out=True,
)
