"""`forbidden`: the rounds in which a vertex is away."""

from edgehue.conditions.record import Condition, VertexRounds

CONDITION = Condition(
    "forbidden",
    VertexRounds(),
    "Rows of a vertex and a round in which it is away. FILE:SHEET names a sheet.",
    lambda absences, model: {"closed": absences},
)
