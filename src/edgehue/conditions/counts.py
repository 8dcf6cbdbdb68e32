"""`counts`: how many times each job runs."""

from edgehue.conditions.record import MOST_RUNS, Condition, JobNumbers

CONDITION = Condition(
    "counts",
    JobNumbers(
        "a count is a whole number from 0 up, below 2**53",
        MOST_RUNS - 1,
        are_whole=True,
        on_fraction="A job cannot run for part of a round: if it may be split over rounds, "
        "count in a smaller unit, or use {weights} if this is the job's worth",
    ),
    "How many times each job runs. Its row appears once for each of its rounds, with that round's "
    "duration.",
    lambda counts, model: {"counts": counts},
    lets_rounds_last=True,
)
