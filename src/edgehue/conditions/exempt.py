"""`exempt`: vertices that stand for nobody, and keep no two jobs apart."""

from edgehue.conditions.record import MOST_RUNS, Condition, Vertices

CONDITION = Condition(
    "exempt",
    Vertices(),
    "A vertex that any number of jobs may share. Repeat the flag for more.",
    lambda is_exempt, model: {"limits": is_exempt.astype("int64") * (MOST_RUNS - 1) + 1},
    lets_rounds_last=True,
)
