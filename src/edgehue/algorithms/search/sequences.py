"""What `order` and `stages` imply together."""

import numpy as np

from edgehue.algorithms.search.model import Model
from edgehue.primitives.arrays import Integers, stable_order


def stage_setters(model: Model) -> Integers:
    """For each job, the one with the latest stage among itself and all that it must follow."""
    setters = list(range(len(model)))
    if model.order is not None and model.stages is not None:
        ranks, stages = model.order.tolist(), model.stages.tolist()
        # For each resource: its latest rank, and the setter of the ranks below and of all so far.
        seen: dict[int, tuple[int, int, int]] = {}
        for job in stable_order(model.order)[int((model.order < 0).sum()) :].tolist():
            needs = model.needs(job)
            below = {}
            for resource in needs[model.is_ordered[needs]].tolist():
                rank, earlier, so_far = seen.get(resource, (-1, -1, -1))
                below[resource] = earlier if rank == ranks[job] else so_far, so_far
            rivals = (earlier for earlier, _ in below.values() if earlier >= 0)
            setters[job] = max([job, *rivals], key=stages.__getitem__)
            for resource, (earlier, so_far) in below.items():
                is_later = so_far < 0 or stages[setters[job]] > stages[so_far]
                seen[resource] = ranks[job], earlier, setters[job] if is_later else so_far
    return np.array(setters, np.int64)
