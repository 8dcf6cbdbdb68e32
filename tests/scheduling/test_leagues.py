"""`league`, and its command."""

import csv
import itertools
import pickle
import random
from collections import Counter
from pathlib import Path

import pytest
from support.graph_files import invoke

import edgehue


def venues(plan):
    """For each team, H or A for its games in order."""
    played = {}
    for _, (home, away) in sorted(zip(plan.colors.tolist(), plan.games, strict=True)):
        played[home] = played.get(home, "") + "H"
        played[away] = played.get(away, "") + "A"
    return played.values()


def breaks(plan):
    return sum(a == b for own in venues(plan) for a, b in itertools.pairwise(own))


def hosts(plan):
    return {(home, at) for (home, _), at in zip(plan.games, plan.colors.tolist(), strict=True)}


@pytest.mark.parametrize("count", [2, 3, 4, 5, 6, 7, 10, 13, 20, 100])
@pytest.mark.parametrize("legs", [1, 2])
def test_all_meet_in_the_fewest_rounds_with_the_fewest_breaks(count, legs):
    plan = edgehue.league(range(count), legs=legs, seed=count)
    assert edgehue.verify(plan.games, plan.colors, mirrored=False)
    pairs = map(frozenset, itertools.combinations(range(count), 2))
    assert Counter(map(frozenset, plan.games)) == dict.fromkeys(pairs, legs)
    assert len(set(plan.games)) == len(plan.games)
    assert plan.length == legs * (count - 1 + count % 2)
    assert plan.breaks == breaks(plan)
    if count % 2 == 0 or legs == 1:
        assert plan.breaks == (0 if count % 2 else (2 * legs - 1) * (count - 2))
    # No mirrored season of four teams avoids it.
    assert count == 4 or not any("HHH" in own or "AAA" in own for own in venues(plan))


@pytest.mark.parametrize("seed", range(5))
def test_shared_and_shut_grounds_cost_no_break(seed):
    draw = random.Random(seed)
    closed = {team: [draw.randrange(30)] for team in range(4, 10)}
    plan = edgehue.league(range(16), same_ground=[(0, 1), (2, 3)], closed=closed, seed=seed)
    at_home = hosts(plan)
    assert breaks(plan) == 42
    assert not any((team, at) in at_home for team, (at,) in closed.items())
    assert not any({(a, at), (a + 1, at)} <= at_home for a in (0, 2) for at in range(30))


@pytest.mark.parametrize(
    ("wishes", "words"),
    [
        ({"closed": {"a": [1, 6]}}, "'a' cannot be shut in round 1 and round 6"),
        ({"closed": dict.fromkeys("abcd", (0,))}, "round 0 has 3 games"),
        ({"same_ground": [["a", "c"], ["c", "d"]]}, "more home games than"),
        ({"same_ground": [["a", "z"]]}, "no team 'z'"),
    ],
)
def test_wishes_that_conflict_are_named(wishes, words):
    with pytest.raises(edgehue.InputError, match=words):
        edgehue.league(list("abcdef"), **wishes)


def test_few_pitches_keep_each_teams_order_and_a_pickle_keeps_all():
    plan = pickle.loads(pickle.dumps(edgehue.league(list("abcdef"), legs=1, places=2)))
    assert max(map(len, plan.rounds)) == 2
    assert plan.breaks == breaks(plan) == 4


def test_the_command_goes_from_names_to_fixtures_and_pages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("teams.txt").write_text("Ash Town\nBirch\nCedar\nDamson\nElm\nFir\n")
    Path("shut.csv").write_text("team,date,Remarks\nelm,2031-09-13,fair\n")
    slots = "--slots=2031-09-06..2031-11-08/1w"
    wishes = ["--same-ground", "Ash Town,Birch", "--closed", "shut.csv"]
    result = invoke("league", "teams.txt", slots, *wishes, "-o", "out.csv", "--handout", "clubs/")
    assert "12, the fewest possible" in result.stderr
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["slot"] for row in rows if row["away"] == "Elm"].count("2031-09-13") == 1
    assert invoke("verify", "out.csv", slots).exit_code == 0
    page = next(Path("clubs").glob("Elm*.html")).read_text("utf-8")
    assert page.count("Home against") == page.count("Away at") == 5


def test_games_are_turned_around_where_no_seat_suits_a_ground():
    plan = edgehue.league(range(8), legs=1, closed={0: range(5)})
    assert not hosts(plan) & {(0, at) for at in range(5)}
    assert plan.breaks == breaks(plan) > 6
    assert "not proven fewest" in str(plan)
