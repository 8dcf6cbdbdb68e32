"""Wraps an algorithm in the reductions that its options call for."""

from dataclasses import replace
from functools import partial

from edgehue.algorithms.kernel import Builder, Kernel
from edgehue.algorithms.reductions.contract import contract
from edgehue.algorithms.reductions.split import Split, split_stars
from edgehue.algorithms.reductions.stages import Doubling
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings, derived_seed
from edgehue.primitives.sizes import format_size, rounded_up
from edgehue.run.options import Options

AMPLE_MEMORY = 2**50


def settings_of(options: Options) -> Settings:
    """Fresh settings, with an empty ledger."""
    return Settings(
        degree=min(options.max_degree or 0, MOST_PLANNED_DEGREE),
        vertices=options.vertices or 0,
        memory=options.memory and max(1, options.memory - options.quota_bytes),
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
    """The least budget for these vertices and an eighth more, found by trying the algorithm itself.

    A budget that it meets only by trading colors away is poor advice.
    """

    def trial(memory: int, bound: int | None) -> int | None:
        kernel = assemble(replace(options, memory=memory, max_degree=bound))
        return kernel.concessions() if kernel.holds(vertices + vertices // 8) else None

    memory = options.memory or 1
    # An unknown Δ costs counters now and larger palettes later.
    for bound in (options.max_degree, options.max_degree or 4 * degree + 64):
        at_ease = trial(AMPLE_MEMORY, bound)
        for step in (2, 16):
            while (more := memory + memory // step + 1) < AMPLE_MEMORY:
                if trial(more, bound) == at_ease:
                    break
                memory = more
    return format_size(rounded_up(more))
