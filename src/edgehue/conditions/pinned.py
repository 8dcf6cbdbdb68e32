"""`pinned`: the round that a job must take."""

from edgehue.conditions.record import Condition, JobRounds

CONDITION = Condition(
    "pinned",
    JobRounds("a pin"),
    "The round that each job must take; empty, NA or -1 where it is free.",
    lambda pins, model: {"pinned": pins},
)
