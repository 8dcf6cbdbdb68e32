"""`distance=2`: jobs also conflict when a third job joins them."""

from edgehue.conditions.record import Condition, Given, Number


def _refusal(given: Given) -> str | None:
    if given.values["distance"] != 2:
        return f"{given.spell('distance')} is 1 or 2, not {given.values['distance']!r}"
    if "ports" in given.values and given.values["ports"].greatest > 1:
        return (
            f"{given.spell('distance')} 2 cannot be combined with {given.spell('ports')}: jobs "
            "that are kept apart cannot share a vertex"
        )
    return None


CONDITION = Condition(
    "distance",
    Number("2", blank=1),
    "Jobs that a third job joins conflict too.",
    lambda distance, model: {"apart": True},
    _refusal,
)
