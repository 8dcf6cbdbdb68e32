"""Wraps an algorithm in the reductions that its options call for."""

import math
from dataclasses import replace
from functools import partial

from edgehue.algorithms.kernel import Builder, Kernel
from edgehue.algorithms.reductions.contract import contract
from edgehue.algorithms.reductions.doubling import Doubling
from edgehue.algorithms.reductions.split import Split, split_stars
from edgehue.algorithms.settings import ASSUMED_VERTICES, Settings
from edgehue.primitives.sizes import format_size
from edgehue.run.options import Options
from edgehue.stats import Stats

AMPLE_MEMORY = 2**50


def settings_of(options: Options) -> Settings:
    """Fresh settings, with an empty ledger."""
    settings = Settings(
        vertices=options.vertices or 0,
        memory=options.memory,
        paper=options.constants == "paper",
        failure_probability=options.failure_probability,
        permutations=options.permutations,
        seed=options.seed,
    )
    return settings.inner("stream", options.max_degree or 0)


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


def with_option_notes(stats: Stats, options: Options) -> Stats:
    """Add the assumptions behind a run, and the options that had no effect on it."""
    entry, notes = options.entry, []
    paper = options.constants == "paper"
    if paper and entry.needs_degree and options.vertices is None:
        notes.append(f"the paper's constants assume {ASSUMED_VERTICES:,} vertices; give `vertices`")
    if options.vertices is not None and stats.vertices > options.vertices:
        notes.append(f"{options.vertices:,} vertices were declared, but {stats.vertices:,} came")
    if entry.deterministic_given_advice:
        notes.append("the advice comes from the seed: good with high probability, not certified")
    if paper and not (entry.needs_degree or options.split or options.contract > 1):
        notes.append(f"{entry.name} has no constants, so asking for the paper's changed nothing")
    if entry.name == "ordered" and (options.split or (paper and options.contract > 1)):
        notes.append("under split or the paper's contract, colors do not keep the edges' order")
    if options.permutations != "fast" and not entry.permutes:
        notes.append(f"{entry.name} uses no permutations, so their family changed nothing")
    return replace(stats, notes=(*stats.notes, *notes))
