"""What a run's options add to the notes of its algorithm."""

from dataclasses import replace

from edgehue.algorithms.settings import ASSUMED_VERTICES
from edgehue.run.options import Options
from edgehue.stats import Stats


def with_option_notes(stats: Stats, options: Options) -> Stats:
    """Add a run's assumptions, the options that had no effect, and any fallback that took over."""
    entry, notes = options.entry, []
    paper = options.constants == "paper"
    if 2 * stats.fallback_edges > stats.edges:
        notes.append(
            f"{stats.fallback_edges:,} of {stats.edges:,} edges took their colors from a "
            f"first-fit fallback, and not from {entry.name} itself"
        )
    if paper and entry.needs_degree and options.vertices is None:
        notes.append(f"the paper's constants assume {ASSUMED_VERTICES:,} vertices; give `vertices`")
    if options.vertices is not None and stats.vertices > options.vertices:
        notes.append(f"{options.vertices:,} vertices were declared, but {stats.vertices:,} came")
    if entry.deterministic_given_advice:
        notes.append("the advice comes from the seed: good with high probability, not certified")
    if paper and not (entry.needs_degree or options.split or options.contract > 1):
        notes.append(f"{entry.name} has no constants, so asking for the paper's changed nothing")
    if options.breaks_order:
        notes.append("under split or the paper's contract, colors do not keep the edges' order")
    if options.permutations != "fast" and not entry.permutes:
        notes.append(f"{entry.name} uses no permutations, so their family changed nothing")
    return replace(stats, notes=(*stats.notes, *notes))
