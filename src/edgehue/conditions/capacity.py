"""`capacity`: the most jobs in one round."""

from edgehue.conditions.record import Condition, Number

CONDITION = Condition(
    "capacity",
    Number("K"),
    "The most jobs in one round.",
    lambda capacity, model: {"capacity": capacity},
    lets_rounds_last=True,
)
