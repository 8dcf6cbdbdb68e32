"""`weights`: what each job is worth, where some must be left out."""

from edgehue.conditions.record import Condition, Given, JobNumbers


def _refusal(given: Given) -> str | None:
    if given.leaves_out:
        return None
    return (
        f"{given.spell('weights')} choose the jobs that {given.spell('max_rounds')} keeps, so give "
        f"that too; for jobs that repeat, use {given.spell('counts')}"
    )


CONDITION = Condition(
    "weights",
    JobNumbers("a weight is a finite number from 0 up", 1e300, are_whole=False),
    "Where jobs are left out, keep the most weight instead of the most jobs.",
    lambda weights, model: {"weights": weights},
    _refusal,
)
