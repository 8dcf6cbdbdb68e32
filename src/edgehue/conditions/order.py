"""`order`: the sequence of each vertex's jobs."""

from edgehue.conditions.record import Condition, JobRanks

CONDITION = Condition(
    "order",
    JobRanks(),
    "Jobs that share a vertex run in the order of these numbers or times. Ties are free.",
    lambda ranks, model: {"order": ranks},
)
