"""Round robins with the fewest *breaks*: two home games running, or two away.

The circle method gives n − 2 for one leg of n teams, 3n − 6 for two mirrored legs, and none in a
leg if n is odd (de Werra, "Scheduling in Sports", 1981). Its *seats* have patterns of home and away
that come in opposite pairs, so most wishes only decide which team takes which seat. Single games
are turned around only where that fails.
"""

import itertools
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

# What the search counts for a wish that is broken in one round, and for three games running.
WISH_COST, STREAK_COST = 12, 4
# More than turning one game can cost in breaks. It finds fewer good seats, so it comes last.
FIRM_WISH_COST = 32
SEATINGS, MOVES_PER_SEATING, MOVES_WITH_TURNS = 40, 2000, 150_000

Leg = list[list[tuple[int, int]]]  # for each round, the seats at home and away


class Ground(NamedTuple):
    teams: Sequence[int]
    closed: int  # a bit for each round in which it is shut


def fewest_breaks(teams: int, legs: int) -> int:
    """Between mirrored legs, a team has a break unless its first and last game are alike."""
    return (legs - 1) * teams if teams % 2 else (2 * legs - 1) * (teams - 2)


def circle(teams: int) -> Leg:
    """With an odd number, the seat that would meet the last one has a bye."""
    count = teams - 1 + teams % 2
    leg = [
        [
            ((at + k) % count, (at - k) % count)[:: 1 if k % 2 else -1]
            for k in range(1, count // 2 + 1)
        ]
        for at in range(count)
    ]
    for at, games in enumerate(leg if teams % 2 == 0 else ()):
        # Turning the last three keeps the breaks away from the ends of the leg.
        is_home = (at % 2 == 0) != (at >= count - 3 and teams > 4)
        games.append((at, count) if is_home else (count, at))
    return [[(home, away) for home, away in games] for games in leg]


class Season:
    """A leg, and the seat of each team. Every second leg swaps home and away."""

    def __init__(self, leg: Leg, teams: int, legs: int, grounds: Sequence[Ground]) -> None:
        self.leg, self.legs, self.grounds = [list(games) for games in leg], legs, grounds
        self.seats, self.wish_cost = list(range(teams)), WISH_COST
        self.homes, self.plays = (
            [0] * teams,
            [0] * teams,
        )  # by seat, a bit for each round of the leg
        for at, games in enumerate(leg):
            for home, away in games:
                self.homes[home] |= 1 << at
                self.plays[home] |= 1 << at
                self.plays[away] |= 1 << at

    def games(self) -> list[tuple[int, int, int]]:
        """The round, and the teams at home and away."""
        teams = {seat: team for team, seat in enumerate(self.seats)}
        return [
            (number * len(self.leg) + at, teams[pair[number % 2]], teams[pair[1 - number % 2]])
            for number in range(self.legs)
            for at, games in enumerate(self.leg)
            for pair in games
        ]

    def breaks(self, seat: int) -> tuple[int, int]:
        """And how many follow another, which makes three games running. Byes are passed over."""
        homes, plays, count = self.homes[seat], self.plays[seat], len(self.seats) - 1
        before = (plays ^ (plays + 1)) >> 1  # the rounds before a bye
        pattern = self._mirrored(homes & before | homes >> 1 & ~before, (1 << count) - 1, count)
        breaks = ~(pattern ^ pattern >> 1) & (1 << self.legs * count - 1) - 1
        return breaks.bit_count(), (breaks & breaks >> 1).bit_count()

    def faults(self, ground: Ground) -> int:
        """A bit for each round in which it has a game while it is shut, or two."""
        taken, faults = ground.closed, 0
        for seat in map(self.seats.__getitem__, ground.teams):
            homes = self._mirrored(self.homes[seat], self.plays[seat], len(self.leg))
            taken, faults = taken | homes, faults | taken & homes
        return faults

    def cost(self) -> int:
        return self.breaks_cost(self.seats) + self._wishes_cost()

    def anneal(self, rng: random.Random, moves: int, turns: bool) -> None:
        """Swap seats, and with `turns` turn games around. It ends in the best state that it met."""
        wishes, others = self._wishes_cost(), 0
        best, wishing = (wishes, self._state()), [team for g in self.grounds for team in g.teams]
        for move in range(moves):
            if not (turns or wishes):
                break
            if is_turn := turns and rng.random() < 0.6:
                at = rng.randrange(len(self.leg))
                where = at, rng.randrange(len(self.leg[at]))
                change = self._turn(*where)
            else:
                where = rng.choice(wishing), rng.randrange(len(self.seats))
                change = self._swap(*where)
            now = self._wishes_cost()
            heat = (1.6 * self.legs if turns else WISH_COST / 2) * (1 - move / moves)
            if now + change - wishes > -heat * math.log(1 - rng.random()):
                (self._turn if is_turn else self._swap)(*where)
                continue
            wishes, others = now, others + change
            if wishes + others < best[0]:
                best = wishes + others, self._state()
        self.seats, self.homes, self.leg = best[1]

    def _state(self) -> tuple[list[int], list[int], Leg]:
        return list(self.seats), list(self.homes), [list(games) for games in self.leg]

    def _mirrored(self, homes: int, plays: int, width: int) -> int:
        return sum((homes ^ plays * (number % 2)) << number * width for number in range(self.legs))

    def _wishes_cost(self) -> int:
        faults = sum(self.faults(ground).bit_count() for ground in self.grounds)
        return self.wish_cost * self.legs * faults

    def breaks_cost(self, seats: Sequence[int]) -> int:
        return sum(breaks + STREAK_COST * streaks for breaks, streaks in map(self.breaks, seats))

    def _swap(self, team: int, other: int) -> int:
        self.seats[team], self.seats[other] = self.seats[other], self.seats[team]
        return 0

    def _turn(self, at: int, game: int) -> int:
        home, away = seats = self.leg[at][game]
        before, self.leg[at][game] = self.breaks_cost(seats), (away, home)
        for seat in seats:
            self.homes[seat] ^= 1 << at
        return self.breaks_cost(seats) - before


def best_season(teams: int, legs: int, grounds: Sequence[Ground], seed: int) -> Season:
    """One that meets the wishes if the search finds any, with as few breaks as it finds."""
    rng, leg = random.Random(seed), circle(teams)
    best = Season(leg, teams, legs, grounds)
    if seed:
        rng.shuffle(best.seats)
    least = best.breaks_cost(best.seats)
    if not any(map(best.faults, grounds)):
        return best
    # The rounds may also start elsewhere or run backward, wherever that adds no break.
    orders = [(leg[at:] + leg[:at])[::way] for at in range(len(leg)) for way in (1, -1)]
    seasons = (Season(order, teams, legs, grounds) for order in orders)
    orders = [season.leg for season in seasons if season.breaks_cost(season.seats) == least]
    for order in itertools.islice(itertools.cycle(rng.sample(orders, len(orders))), SEATINGS):
        way = rng.choice((1, -1))
        season = Season(
            [[(pair[::way][0], pair[::way][1]) for pair in games] for games in order],
            teams,
            legs,
            grounds,
        )
        rng.shuffle(season.seats)
        season.anneal(rng, MOVES_PER_SEATING, turns=False)
        if (best := min(best, season, key=Season.cost)).cost() == least:
            return best
    for wish_cost in WISH_COST, FIRM_WISH_COST:
        best.wish_cost = wish_cost
        best.anneal(rng, MOVES_WITH_TURNS, turns=True)
        if not any(map(best.faults, grounds)):
            break
    return best
