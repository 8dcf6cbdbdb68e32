"""`earliest`: the first round that a job may take."""

from edgehue.conditions.record import Condition, JobRounds

CONDITION = Condition(
    "earliest",
    JobRounds("the earliest"),
    "The first round that each job may take; empty where it has none.",
    lambda rounds, model: {"earliest": rounds.clip(min=0)},
)
