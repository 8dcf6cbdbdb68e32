"""`stages`: a sequence of all jobs, whether or not they share a vertex."""

from edgehue.conditions.record import Condition, JobRanks

CONDITION = Condition(
    "stages",
    JobRanks(),
    "All jobs with one of these numbers run before any with a higher one.",
    lambda ranks, model: {"stages": ranks},
)
