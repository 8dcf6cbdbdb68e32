"""`balance`: rounds of one size."""

from edgehue.conditions.record import Condition, Switch

CONDITION = Condition(
    "balance",
    Switch(),
    "The rounds' sizes differ by at most one.",
    lambda _, model: {"balance": True},
)
