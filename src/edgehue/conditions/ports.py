"""`ports`: the jobs that a vertex can run at once."""

from edgehue.conditions.record import Condition, VertexNumbers

CONDITION = Condition(
    "ports",
    VertexNumbers(1, "its ports", "ports|port|capacity|limit|count"),
    "The jobs that a vertex can run at once, or rows of a vertex and its number.",
    lambda ports, model: {"limits": ports},
    lets_rounds_last=True,
)
