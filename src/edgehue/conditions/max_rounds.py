"""`max_rounds`: keep the jobs that fit."""

from edgehue.conditions.record import Condition, Number

CONDITION = Condition(
    "max_rounds",
    Number("R"),
    "Keep the most jobs that fit in R rounds. The others get an empty color.",
    lambda rounds, model: {"horizon": rounds},
    leaves_out=True,
)
