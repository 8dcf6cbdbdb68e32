"""The result of a check."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from edgehue.primitives.wording import counted
from edgehue.verification.clashes import Clash, Survey


@dataclass(frozen=True)
class Verdict:
    """True if a coloring is proper and complete. Otherwise `problem` says what is wrong.

    `colors` is the highest color plus one, or 0 if the colors could not be paired with the edges.
    """

    edges: int
    colors: int
    problem: str | None = None
    clash: Clash | None = None
    is_complete: bool = field(default=False, repr=False)
    """The edges were checked against their source, and none lacks a color."""
    left_out: int = field(default=0, repr=False)
    """The jobs without a color, which only a last round allows."""
    moved: int | None = field(default=None, repr=False)
    """With `previous`, the jobs that are not in that round."""
    idle: int | None = field(default=None, repr=False)
    """With `compact`, the idle rounds of those vertices."""

    @classmethod
    def of(cls, survey: Survey, places: Callable[[int, int], str]) -> Self:
        """`places` words the two places of a clash, as in "lines 3 and 5"."""
        clash, problem = survey.clash, None
        if clash is not None:
            problem = (
                f"not proper: {places(clash.first, clash.second)} both have "
                f"color {clash.color} at vertex {clash.vertex!r}"
            )
        return cls(survey.edges, survey.colors, problem, clash)

    def __bool__(self) -> bool:
        return self.problem is None

    def __str__(self) -> str:
        checked = "proper and complete" if self.is_complete else "proper"
        sizes = f"{counted(self.edges - self.left_out, 'edge')} in {counted(self.colors, 'color')}"
        rest = f", and {self.left_out:,} left out" if self.left_out else ""
        rest += "" if self.moved is None else f"; {counted(self.moved, 'move')}"
        rest += "" if self.idle is None else f"; {counted(self.idle, 'idle round')}"
        return self.problem or f"{checked}: {sizes}{rest}"
