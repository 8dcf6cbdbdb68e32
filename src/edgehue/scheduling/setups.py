"""`setup`: the settings of a switch that pays for each new one.

Each step holds the matching, and the time, that serve the most work for that time and a setup.
Work at the ports with the most left to do counts the most, and finishing a job earns the setup
that it would otherwise need again.
"""

import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.algorithms.offline.survey import two_sides
from edgehue.algorithms.search.model import Model
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct, ranked
from edgehue.scheduling.counts import Round, peeled
from edgehue.scheduling.problem import Problem

# Each step solves several assignment problems, in time cubic in this.
MOST_PORTS = 2048
# The times that a step tries, among those that the jobs still need.
_QUANTILES = np.linspace(0, 1, 8)
# A port's urgency is a power of its work, as a share of the busiest port's. Neither power always
# wins, so the second is tried unless the first comes this near the bound.
POWERS, NEAR = (8, 20), 1.04


def least_total(problem: Problem, setup: float) -> tuple[float, str]:
    """A port needs the time of all its jobs, and a setup for each."""
    model = problem.model
    jobs = np.bincount(model.resources, model.times[model.owners] > 0, model.resource_count)
    port = int((model.loads + setup * jobs).argmax())
    total = int(model.loads[port]) + setup * int(jobs[port])
    return total, f"{problem.name(port)} needs the time of its jobs and {jobs[port]:,.0f} setups"


def settings(problem: Problem, setup: float) -> list[Round]:
    """The greedy rounds, or those of the least length if their setups cost less."""
    model, spell = problem.model, problem.given.spell
    if importlib.util.find_spec("scipy") is None:
        raise OptionError(f"{spell('setup')} needs SciPy: pip install 'edgehue[switch]'")
    jobs = np.flatnonzero(model.times)
    busy = replace(model.select(jobs), counts=model.times[jobs])
    ends = busy.resources.astype(np.uint32)
    sides = two_sides(ends, model.resource_count) if (busy.sizes == 2).all() else None
    if sides is None:
        raise OptionError(
            f"{spell('setup')} needs a bipartite graph, in which each job joins an input and an "
            f"output; if the two columns number their ports apart, pass {spell('bipartite')}"
        )
    pairs = ends.reshape(-1, 2)
    inputs, outputs = (ranked(e)[2] for e in np.where(sides[pairs[:, :1]], pairs[:, ::-1], pairs).T)
    if max(inputs.max(), outputs.max()) >= MOST_PORTS:
        raise OptionError(f"{spell('setup')} takes {MOST_PORTS:,} ports on a side at most")
    plans, enough = [], NEAR * least_total(problem, setup)[0]
    for power in POWERS:
        found = list(_greedy(inputs, outputs, busy.times.copy(), setup, power))
        plans.append(_trimmed(found, busy.times))
        if _total(plans[-1], setup) <= enough:
            break
    rounds = min(plans, key=lambda plan: _total(plan, setup))
    return [(jobs[members], time) for members, time in _unless_beaten(rounds, busy, setup)]


def _total(rounds: list[Round], setup: float) -> float:
    return sum(time + setup for _, time in rounds)


def _greedy(
    inputs: Integers, outputs: Integers, left: Integers, setup: float, power: int
) -> Iterator[Round]:
    from scipy.optimize import linear_sum_assignment

    shape = inputs.max() + 1, outputs.max() + 1
    while left.any():
        work = left + setup * (left > 0)
        loads = [np.bincount(side, work) for side in (inputs, outputs)]
        most = max(load.max() for load in loads)
        rows, columns = ((load / most) ** power for load in loads)
        # Of several jobs between two ports, the longest stands for them.
        rising, job_at = np.argsort(left), np.full(shape, -1)
        job_at[inputs[rising], outputs[rising]] = rising
        demand = np.append(left, 0)[job_at].astype(np.float64)
        urgency, amounts = rows[:, None] + columns, left[rising][left[rising] > 0]
        whole, matchings = demand + setup * (demand > 0), []
        for time in distinct(amounts[(_QUANTILES * (len(amounts) - 1)).astype(int)]):
            served = urgency * np.where(demand > time, time, whole)
            matchings.append(linear_sum_assignment(served, maximize=True))
        cells = tuple(np.array(matchings).swapaxes(0, 1))
        best, held = _best_time(demand[cells], urgency[cells], setup)
        members = job_at[matchings[best]][demand[matchings[best]] > 0]
        left[members] -= np.minimum(left[members], held)
        yield members, held


def _best_time(demands: Any, urgencies: Any, setup: float) -> tuple[int, int]:
    """The row whose matching has the best rate, and its time, which is that of one of its jobs."""
    order = np.arange(len(demands))[:, None], demands.argsort()
    times, weights = demands[order], (urgencies * (demands > 0))[order]
    longer = weights.sum(1, keepdims=True) - weights.cumsum(1)
    served = (weights * (times + setup)).cumsum(1) + times * longer
    rates = served / (times.clip(1) + setup)
    best, job = divmod(int(rates.argmax()), rates.shape[1])
    return best, int(times[best, job])


def _trimmed(rounds: list[Round], counts: Integers) -> list[Round]:
    """A job leaves the rounds that it can do without, and a round sheds what none needs."""
    spare, kept = -counts, []
    for members, time in rounds:
        spare[members] += time
    for members, time in sorted(rounds, key=lambda round: round[1]):
        is_needed = spare[members] < time
        cut = int(spare[members[is_needed]].min(initial=time))
        spare[members] -= np.where(is_needed, cut, time)
        kept += [(np.sort(members[is_needed]), time - cut)] * (cut < time)
    return kept


def _unless_beaten(rounds: list[Round], model: Model, setup: float) -> list[Round]:
    length, shortest = int(model.loads.max()), []
    most = (_total(rounds, setup) - length) / setup
    for found in peeled(model, length) or ():
        shortest.append(found)
        if len(shortest) >= most:
            return rounds
    return shortest or rounds
