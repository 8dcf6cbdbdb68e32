"""`places`: tables or pitches. They are alike, so they are dealt out once the rounds are set."""

from edgehue.conditions.record import Condition, Names

CONDITION = Condition(
    "places",
    Names("place", may_be_counted=True),
    "Tables, rooms or pitches. A round holds as many jobs, and each job gets one.",
    lambda names, model: {"capacity": len(names)},
)
