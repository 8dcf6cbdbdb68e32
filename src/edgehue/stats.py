"""The figures of a run."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stats:
    """What a run has seen and used so far.

    Attributes:
        edges: The edges colored.
        vertices: The vertices seen. With `bipartite`, each side's count separately.
        max_degree: The largest degree seen, Δ. No coloring has fewer colors.
        colors: The highest color plus one.
        state_bytes: The peak of all that the algorithm has allocated, slack and scratch included.
        label_bytes: The peak size of the vertex table, which holds labels and degrees.
        spilled: The edges that passed `max_degree` or found their palette used up.
        optimal: Whether the colors are provably the fewest possible.
        notes: What else a user should know, such as that a fallback ran.
        fallback_edges: The edges that first-fit colored in place of the algorithm asked for: as a
            stand-in at a small Δ, as its overflow or closing pass, or because its palette ran out.
    """

    edges: int
    vertices: int
    max_degree: int
    colors: int
    state_bytes: int
    label_bytes: int
    spilled: int
    optimal: bool = field(default=False, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    fallback_edges: int = field(default=0, compare=False)
