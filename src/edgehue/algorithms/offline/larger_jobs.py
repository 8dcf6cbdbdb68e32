"""The fewest colors for jobs with any number of resources.

No theorem bounds this near Δ, so it is a search: first-fit, and then fewer and fewer colors.
First-fit alone takes at most k(Δ−1)+1 for jobs of k resources.
"""

from collections.abc import Sequence
from typing import Any

from edgehue.algorithms.offline import MOST_EDGES, Solution, short_of
from edgehue.algorithms.search import Search, evened_out, first_fit_within
from edgehue.algorithms.search.cliques import large_clique
from edgehue.algorithms.search.effort import Attempts, Effort, improved
from edgehue.algorithms.search.model import Model, length_of
from edgehue.errors import InputError, OptionError
from edgehue.primitives.arrays import Integers
from edgehue.primitives.ledger import Ledger


def color_jobs(
    batches: Sequence[Any], resource_count: int, ledger: Ledger, *, seed: int, balance: bool
) -> Solution:
    """As `color_graph`. A batch is an array of ends, or a tuple of resources and offsets."""
    model = Model.of_batches(batches, resource_count)
    if len(model.resources) > MOST_EDGES:
        raise InputError(f"offline takes {MOST_EDGES:,} uses of resources at most; use auto")
    bound = degree = int(model.loads.max(initial=min(1, len(model))))

    def attempt(effort: Effort, best: Integers | None) -> Integers:
        nonlocal bound
        search = Search(model, bound, effort, ledger=ledger)
        if best is not None and effort.number % 2:
            search.adopt(best)
        search.fill()
        if best is None and search.length > bound:
            bound = max(bound, len(large_clique(model, bound)))
        search.shorten(bound)
        return search.rounds

    colors = first_fit_within(model, bound, seed, ledger)
    efforts = Attempts(seed).efforts(len(model))
    if colors is None:
        first = attempt(next(efforts), None)
        colors = improved(first, efforts, attempt, length_of, lambda c: length_of(c) == bound)
    used, notes = length_of(colors), []
    if balance and used:
        colors = evened_out(model, colors, Attempts(seed).efforts(len(model)), ledger)
    if colors is None:
        raise OptionError(
            f"no way was found to balance {used:,} colors, and with over two resources to a job "
            "there may be none; leave balance out, or limit the largest with schedule's capacity"
        )
    if bound > degree:
        notes.append(f"there are {bound:,} jobs that all conflict")
    return Solution(colors, bound, notes + short_of(used, bound))
