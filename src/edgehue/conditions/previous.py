"""`previous`: the goal of moving few jobs from an earlier plan."""

from edgehue.conditions.record import Condition, Given, JobRounds


def _refusal(given: Given) -> str | None:
    if "counts" not in given.values:
        return None
    return (
        f"{given.spell('previous')} cannot be combined with {given.spell('counts')}, since a job "
        "then had several rounds; give each run a row of its own, and leave the counts out"
    )


CONDITION = Condition(
    "previous",
    JobRounds("the previous one"),
    "The round that each job had. As few as possible are moved.",
    lambda rounds, model: {"previous": rounds},
    _refusal,
)
