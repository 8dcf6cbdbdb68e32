"""`latest`: the last round that a job may take."""

from collections.abc import Iterator

from edgehue.conditions.record import Condition, Given, JobRounds


def _faults(given: Given) -> Iterator[str]:
    if "earliest" in given.values:
        first, last = given.values["earliest"], given.values["latest"]
        for job in ((last >= 0) & (last < first)).nonzero()[0].tolist():
            yield (
                f"{given.place(job)}: the job's window ends with {given.round_name(last[job])}, "
                f"before it starts with {given.round_name(first[job])}"
            )


CONDITION = Condition(
    "latest",
    JobRounds("the latest"),
    "The last round that each job may take. One that cannot run by then is left out.",
    lambda rounds, model: {"latest": model.without_end(rounds)},
    faults=_faults,
    leaves_out=True,
)
