"""Wraps an algorithm in the reductions that its options call for."""

import math
from dataclasses import replace
from functools import partial

from edgehue.algorithms.kernel import Builder, Kernel
from edgehue.algorithms.reductions.contract import contract
from edgehue.algorithms.reductions.doubling import Doubling
from edgehue.algorithms.reductions.split import Split, split_stars
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings, derived_seed
from edgehue.primitives.sizes import format_size
from edgehue.run.options import Options

AMPLE_MEMORY = 2**50


def settings_of(options: Options) -> Settings:
    """Fresh settings, with an empty ledger."""
    return Settings(
        degree=min(options.max_degree or 0, MOST_PLANNED_DEGREE),
        vertices=options.vertices or 0,
        memory=options.memory,
        paper=options.constants == "paper",
        failure_probability=options.failure_probability,
        permutations=options.permutations,
        seed=derived_seed(options.seed, "stream"),
        elastic=options.elastic,
        choice=options.choice,
    )


def assemble(options: Options) -> Kernel:
    entry = options.entry
    build: Builder = entry.build
    if entry.arrival == "vertices" and not options.bipartite:
        build = partial(split_stars, entry.name, build)
    if options.split:
        build = partial(Split, build)
    if entry.needs_degree and options.max_degree is None:
        build = partial(Doubling, build)
    if options.contract > 1:
        build = partial(contract, build, options.contract)
    return build(settings_of(options))


def working_budget(options: Options, vertices: int, degree: int) -> str:
    """A budget for these vertices and some more, found by trying the algorithm itself.

    A budget that it meets only by trading colors away, which its notes would tell, is poor advice.
    """
    memory = options.memory or 1

    def trial(memory: int, bound: int | None) -> list[str] | None:
        kernel = assemble(replace(options, memory=memory, max_degree=bound))
        return kernel.notes() if kernel.holds(vertices) else None

    # An unknown Δ costs counters now and larger palettes later. Twice the dearer pays for both.
    for bound in (options.max_degree, options.max_degree or 4 * degree + 64):
        at_ease = trial(AMPLE_MEMORY, bound)
        while memory < AMPLE_MEMORY and trial(memory, bound) != at_ease:
            memory += memory // 2 + 1
    unit = 10 ** int(math.log10(2 * memory))
    return format_size(math.ceil(2 * memory / unit) * unit)
