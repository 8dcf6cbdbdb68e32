"""`league`: from a list of teams to their fixtures."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from edgehue.adapters.arguments import rounds_of_vertices
from edgehue.adapters.conditions import Conditions, Rule, names_of, whole
from edgehue.errors import InputError, OptionError
from edgehue.labels import Labels
from edgehue.primitives.wording import counted, listed, refuse_all
from edgehue.scheduling import schedule
from edgehue.scheduling.plan import Plan
from edgehue.scheduling.round_robin import Ground, Season, best_season, fewest_breaks

MOST_GAMES = 5_000_000


def league(
    teams: Iterable[Hashable],
    legs: int = 2,
    slots: Iterable[Any] | None = None,
    places: Iterable[Any] | int | None = None,
    same_ground: Iterable[Iterable[Hashable]] = (),
    closed: Mapping[Any, Iterable[Any]] | None = None,
    seed: int = 0,
) -> Plan:
    """A round robin in the fewest rounds, with the fewest breaks: two home or away games running.

    >>> plan = league(["Ajax", "Boca", "City", "Derby", "Essen", "Fulham"])
    >>> plan.length, plan.breaks, len(plan.games)
    (10, 12, 30)

    `plan.games` has `(home, away)` in the order of `plan.colors`. An odd number of teams gets byes.

    Args:
        teams: Their names.
        legs: How often every two meet. Each leg repeats the last with home and away swapped.
        slots: The names of the rounds, as for `schedule`.
        places: Pitches, or their number. With too few for a round, each team keeps the order of
            its games, which take more rounds.
        same_ground: Lists of teams of which only one may be at home in a round.
        closed: For some teams, the rounds or slots in which their ground is shut.
        seed: Another one seats the teams otherwise.

    Raises:
        InputError: A team is unknown or named twice, or the wishes cannot all be met.
        OptionError: There are too few slots.
    """
    given = Conditions()
    for name, names in ("slots", slots), ("places", places):
        given = given if names is None else given.with_values(**{name: names_of(names, name, name)})
    closures = rounds_of_vertices("closed", list((closed or {}).items()), given)
    groups = [_names(group, "each item of same_ground") for group in same_ground]
    return plan_league(_names(teams, "teams"), legs, given, groups, closures, seed)


def _names(teams: Any, what: str) -> list[Hashable]:
    if isinstance(teams, str):
        raise TypeError(f"{what} must be a list of names, not {teams!r}")
    return Labels.of(
        sorted(teams, key=repr) if isinstance(teams, Set | Mapping) else teams, what
    ).tolist()


def plan_league(
    teams: Sequence[Hashable],
    legs: int,
    given: Conditions,
    same_ground: Sequence[Sequence[Hashable]],
    closures: Sequence[Rule],
    seed: int,
) -> Plan:
    """`given` has the slots and the places."""
    count, legs = len(teams), whole(legs, given.spell("legs"), 1)
    refuse_all(f"{team!r} is listed twice" for team, times in Counter(teams).items() if times > 1)
    if not 0 < count * (count - 1) // 2 * legs <= MOST_GAMES:
        raise InputError(f"a league needs two teams or more, and has {MOST_GAMES:,} games at most")
    leg_rounds = count - 1 + count % 2
    taken = list(range(max(legs * leg_rounds, len(given.slots.names))))  # the slot of each round
    is_narrow = len(given.values.get("places", teams)) < count // 2
    while True:
        grounds = _grounds(teams, same_ground, closures, taken[: legs * leg_rounds], given)
        if is_narrow and grounds:
            raise OptionError(
                f"with fewer than {count // 2} {given.spell('places')}, a round of the "
                "league takes "
                "several slots, so its grounds cannot be shared or shut; leave out one or the other"
            )
        if not (
            faults := [*_conflicts(teams, legs, grounds, lambda at: given.round_name(taken[at]))]
        ):
            season = best_season(count, legs, grounds, whole(seed, given.spell("seed"), 0))
            faults = [*_unmet(teams, season, grounds, lambda at: given.round_name(taken[at]))]
        blamed = [at for at, _ in faults if any(ground.closed >> at & 1 for ground in grounds)]
        if not blamed or len(taken) == legs * leg_rounds:
            break
        del taken[min(blamed)]  # The league skips that slot, and takes a spare one.
    advice = f"; a further slot in {given.spell('slots')} would let the league skip one" * bool(
        blamed
    )
    refuse_all(fault + advice for _, fault in faults)
    numbers, homes, aways = zip(*season.games(), strict=True)
    rounds = [taken[number] for number in numbers]
    games = [(teams[home], teams[away]) for home, away in zip(homes, aways, strict=True)]
    fixed = {"order": rounds} if is_narrow else {"pinned": rounds}
    plan = schedule(games, mirrored=False, places=given.values.get("places"), **fixed)  # type: ignore[arg-type]
    if plan.length > len(given.values.get("slots", range(plan.length))):
        has = counted(len(given.slots.names), "slot")
        raise OptionError(
            f"the league takes {plan.length:,} rounds, but {given.spell('slots')} has {has}"
        )
    table = plan.timetable("its games")
    table.conditions = dict(given.values)
    table.slot_names, table.columns = given.values.get("slots"), ("home", "away")
    table.breaks = sum(season.breaks(seat)[0] for seat in range(count))
    table.proven = ("breaks",) * (table.breaks == fewest_breaks(count, legs))
    return plan


def _grounds(
    teams: Sequence[Hashable],
    same: Sequence[Sequence[Hashable]],
    closures: Sequence[Rule],
    taken: Sequence[int],
    given: Conditions,
) -> list[Ground]:
    """Those that have a wish. Lists that share a team are one ground. Round i is `taken[i]`."""
    numbers = {team: number for number, team in enumerate(teams)}
    named = [(team, given.spell("same_ground")) for group in same for team in group]
    named += [(rule.vertex, rule.place) for rule in closures]
    refuse_all(
        dict.fromkeys(
            f"{place}: there is no team {team!r}" for team, place in named if team not in numbers
        )
    )
    sharing = {number: frozenset([number]) for number in range(len(teams))}
    for group in same:
        members = frozenset().union(*(sharing[numbers[team]] for team in group))
        sharing |= dict.fromkeys(members, members)
    closed = dict.fromkeys(sharing.values(), 0)
    bits = {slot: 1 << at for at, slot in enumerate(taken)}
    for rule in closures:
        closed[sharing[numbers[rule.vertex]]] |= bits.get(rule.value, 0)
    return [Ground(sorted(own), shut) for own, shut in closed.items() if shut or len(own) > 1]


def _ground(teams: Sequence[Hashable], ground: Ground) -> str:
    return f"the ground of {listed(teams[team] for team in ground.teams)}"


def _unmet(
    teams: Sequence[Hashable], season: Season, grounds: list[Ground], name: Callable[[int], str]
) -> Iterator[tuple[int, str]]:
    for ground in grounds:
        if faults := season.faults(ground):
            at = ((faults & ground.closed) or faults).bit_length() - 1
            wish = f"{_ground(teams, ground)} in {name(at)}"
            yield at, f"no plan was found that meets all wishes; drop one, such as that of {wish}"


def _conflicts(
    teams: Sequence[Hashable], legs: int, grounds: list[Ground], name: Callable[[int], str]
) -> Iterator[tuple[int, str]]:
    """The wishes that counting rules out, each with a round that has a part in it."""
    count, leg_rounds = len(teams), len(teams) - 1 + len(teams) % 2
    for at in range(legs * leg_rounds):
        shut = [ground for ground in grounds if ground.closed >> at & 1]
        if count - sum(len(ground.teams) - 1 for ground in grounds) - len(shut) < count // 2:
            names = listed(
                (teams[team] for g in grounds if g in shut or len(g.teams) > 1 for team in g.teams),
                20,
            )
            yield (
                at,
                f"{name(at)} has {count // 2} games, but the wishes of {names} leave fewer grounds",
            )
            return
    for ground in grounds if legs > 1 else ():
        if len(ground.teams) > 2 and len(ground.teams) * (count - 1) > 2 * leg_rounds:
            yield (
                legs * leg_rounds,
                f"{_ground(teams, ground)} has more home games than there are rounds",
            )
        for at in range(leg_rounds if count % 2 == 0 else 0):
            # Each team is at home in a round or in its mirror.
            shut_in = [
                r for r in range(at, legs * leg_rounds, leg_rounds) if ground.closed >> r & 1
            ]
            if shut_in and 2 - len({r // leg_rounds % 2 for r in shut_in}) < len(ground.teams):
                when = " and ".join(map(name, shut_in))
                reason = (
                    "its teams need it in every round"
                    if len(ground.teams) > 1
                    else "each game of one is played the other way round in the other"
                )
                yield (
                    shut_in[0],
                    f"{_ground(teams, ground)} cannot be shut in {when}, since {reason}",
                )
