"""`compact`: the goal of little waiting."""

from edgehue.conditions.record import Condition, Vertices

CONDITION = Condition(
    "compact",
    Vertices(may_be_all=True),
    "Leave few idle rounds between a vertex's jobs: for all vertices, or for those in COLUMN.",
    lambda is_compact, model: {"compact": is_compact},
)
