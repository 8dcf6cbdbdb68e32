"""`rest`: free rounds between two jobs of a vertex."""

from edgehue.conditions.record import LAST_ROUND, Condition, Given, VertexNumbers


def _refusal(given: Given) -> str | None:
    rests, ports = given.values["rest"], given.values.get("ports")
    if rests.greatest > LAST_ROUND:
        return f"{given.spell('rest')} is at most {LAST_ROUND:,}, not {rests.greatest:,}"
    if not (ports and ports.greatest > 1 and rests.greatest):
        return None
    resting = {rule.vertex for rule in rests.named if rule.value}
    shared = {rule.vertex for rule in ports.named if rule.value > 1}
    if rests.usual or ports.usual > 1 or resting & shared:
        return (
            f"{given.spell('rest')} cannot be combined with {given.spell('ports')} at one vertex, "
            "since jobs with a rest between them never run at once; give each for some vertices"
        )
    return None


CONDITION = Condition(
    "rest",
    VertexNumbers(0, "its rest", "rest|break|gap|pause"),
    "The free rounds between two jobs of a vertex, or rows of a vertex and its number.",
    lambda rests, model: {"rests": rests},
    _refusal,
)
