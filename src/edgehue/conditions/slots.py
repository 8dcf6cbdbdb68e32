"""`slots`: the names of all the rounds that there are."""

from edgehue.conditions.record import Condition, Names

CONDITION = Condition(
    "slots",
    Names("slot"),
    "The rounds' names, in order. There are no other rounds, and a name will do for a round.",
    lambda names, model: {"horizon": len(names)},
    leaves_out=True,
)
