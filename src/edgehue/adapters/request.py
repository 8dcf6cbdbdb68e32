"""Jobs and their conditions, which is what `schedule` and `verify` are asked about."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from edgehue.adapters.conditions import Conditions
from edgehue.adapters.edge_list import Positions
from edgehue.errors import InputError, OptionError
from edgehue.labels import AnyJobs, Jobs, Pairs
from edgehue.primitives.arrays import ranked, stable_order
from edgehue.primitives.wording import refuse_all


@dataclass(frozen=True)
class Request:
    """Where a job has several rows, `firsts` has the one that stands for each job."""

    batches: Callable[[], Iterable[AnyJobs]]  # of the jobs
    bipartite: bool
    conditions: Conditions
    firsts: Positions | None = None
    job_of_row: Positions | None = None
    lists_every_row: bool = False  # whether a plan names all rows of a job, or only that one
    names: Sequence[Hashable] | None = None  # of the jobs, if a column gave them
    index: Any = None  # of the rows, if they are a pandas frame's
    source: str | None = None  # the file that they came from

    def __post_init__(self) -> None:
        if self.bipartite and "shared" in self.conditions.values:
            shared, bipartite = map(self.conditions.spell, ("shared", "bipartite"))
            raise OptionError(
                f"{shared} cannot be combined with {bipartite}, under which no column would name "
                "what another does; leave one out"
            )

    def refuse_repeated_pools(self) -> None:
        """A vertex that a job names twice counts once, but two referees should not be one."""
        given = self.conditions
        if "pools" in given.values and self.names is None and not self.bipartite:
            pools = {rule.vertex for rule in given.values["pools"].named}
            jobs = (job for batch in self.batches() for job in batch.tolist())
            refuse_all(
                f"{given.place(row)}: the job names the pool {pool!r} twice; for two members, name "
                "a second pool that has the same ones"
                for row, job in enumerate(jobs)
                for pool in pools.intersection(job)
                if job.count(pool) > 1
            )

    @classmethod
    def mirrored(cls, rows: Pairs, bipartite: bool, conditions: Conditions) -> Self:
        """A row and its reverse are one job."""
        if bipartite:
            raise OptionError(
                "mirrored does not apply to a bipartite graph, whose edges have no reverse"
            )
        # It numbers vertices as the algorithms do, which `verify` otherwise never loads.
        from edgehue.adapters.mirrors import pair_mirrors

        firsts, job_of_row = pair_mirrors(rows.sources, rows.targets)
        conditions = conditions.of_jobs(firsts, job_of_row, "the two directions of")
        return cls(lambda: [rows[firsts]], False, conditions, firsts, job_of_row)

    @classmethod
    def pooled(cls, rows: AnyJobs, names: Any, bipartite: bool, conditions: Conditions) -> Self:
        """The rows that have the same of the `names` are one job, which needs all that they do."""
        option = conditions.spell("job")
        if len(names) != len(rows):
            raise InputError(
                f"{option} has {len(names):,} values, but there are {len(rows):,} rows"
            )
        names = names.tolist() if isinstance(names, np.ndarray) else names
        numbers: dict[Hashable, int] = {}
        numbered = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
        _, firsts, job_of_row = ranked(numbered)
        refuse_all(
            f"{conditions.place(firsts[number])}: {option} is empty, so this row has no job"
            for name, number in numbers.items()
            if name is None or type(name).__name__ == "NAType" or name == "" or name != name
        )
        rows = rows.as_jobs()[stable_order(job_of_row)]
        offsets = rows.offsets[np.append(0, np.cumsum(np.bincount(job_of_row)))]
        jobs = Jobs(rows.resources, offsets, rows.name_spaces())
        conditions = conditions.of_jobs(firsts, job_of_row, "rows of")
        return cls(lambda: [jobs], bipartite, conditions, firsts, job_of_row, True, list(numbers))
