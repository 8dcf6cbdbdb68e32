"""Tables that would give a plan for another question than the one that was asked."""

import numpy as np
import pytest
from support.graph_files import colored, invoke, read, refusal, saved

import edgehue
from edgehue.errors import InputError
from edgehue.formats.guessing import directions
from edgehue.generators import workload


def said(folder, text, **options):
    graph = read(saved(folder, text), **options)[1]
    return " ".join([*graph.notes, *(note for _, note in graph.conditions)])


def test_every_summary_names_the_columns_that_hold_no_end(tmp_path):
    path = saved(tmp_path, "class,teacher,room,\n7a,Kim,lab,x\n7b,Lee,lab,y\n")
    further = "not read as vertices: column 'room', column 4"
    for command in ("color", "schedule", "inspect"):
        result = invoke(command, path)
        assert f"{further}; --columns A,B,C" in " ".join((result.stdout + result.stderr).split())
    with pytest.warns(UserWarning, match="two kinds"):
        assert f"{further}; columns=(A, B, C)" in edgehue.read_edges(path).description
    assert "not read" not in colored(saved(tmp_path, "1 2\n")).stderr


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("1 2 3\n4 5 3\n3 6 7\n2 7 5\n", "column 3"),
        ("home,away,referee\nOwls,Bats,Eels\nEels,Rams,Kim\n", "column 'referee', such as 'Eels'"),
        ("from,to,cc\nAnn,Bob,Cy;Di\nCy,Di,\n", "column 'cc'"),
        ("from,to\nAnn,Kim+Lee\nBob,Kim\n", "'Kim+Lee'"),
        ("from,to\nAnn,Kim & Lee\nBob,Lee & Max\n", "'Kim & Lee'"),
        ("home,away\nAnn/Bob,Cy/Di\nBob/Cy,Ed/Flo\n", "'Ann/Bob'"),
        ('from,to\nAnn,"Kim, Lee"\nAnn,Kim\nBob,Lee\n', "'Kim, Lee'"),
        ("from,to\n" + "Ann,Kim\n" * 3000 + "Bob,Kim and Lee\n", "'Kim and Lee'"),
        ("from,to\nAnn,Kim und Lee\nBob,Kim\nCy,Lee\n", "'Kim und Lee'"),
    ],
    ids=range(9),
)
def test_signs_of_a_third_resource_get_a_note(tmp_path, text, sign):
    notes = said(tmp_path, text)
    assert sign in notes
    assert "more than two resources" in notes


@pytest.mark.parametrize(
    "text",
    [
        "home,away,winner\nOwls,Bats,Owls\nBats,Eels,Eels\n",
        "from,to,weight\n1,2,3\n4,5,3\n3,6,7\n2,7,5\n",
        "".join(f"{u} {u + 1} {7 * u % 5 + 1}\n" for u in range(60)),
        "home,away\nTrinidad and Tobago,Peru\nBosnia and Herzegovina,Peru\n",
        'from,to\n"Lee, Ann","Lee, Bob"\nsrc/a.py,src/b.py\n1e+05,1e+06\n',
        "home,away,home_shots,away_shots,status\nOwls,Bats,3,4,2\nBats,Eels,2,9,3\n",
        "home,away,year\nOwls,Bats,2001\nBats,Eels,2002\n",
        "home,away,room\nOwls,Bats,101\nBats,Eels,102\n",
    ],
    ids=range(8),
)
def test_columns_and_labels_that_only_describe_get_none(tmp_path, text):
    assert said(tmp_path, text) == ""


def test_advice_to_pick_two_columns_says_what_it_drops(tmp_path):
    np.save(tmp_path / "wide.npy", np.arange(12).reshape(4, 3))
    messages = [
        refusal(saved(tmp_path, "day,who,whom\n1,a,b\n")),
        refusal(saved(tmp_path, "from,to\n1,2,3\n")),
        refusal(tmp_path / "wide.npy"),
        said(tmp_path, "from,to,home,away\na,b,c,d\n"),
    ]
    for message in messages:
        assert "ignores clashes in all other columns" in " ".join(message.split())


@pytest.mark.parametrize("name", ["packets", "Lessons per week", "nFlows", "call_count", "Anzahl"])
def test_a_column_like_counts_gets_a_note(tmp_path, name):
    assert "--counts" in said(tmp_path, f"src,dst,{name}\na,b,3\nb,c,12\n")
    assert said(tmp_path, f"src,dst,{name}\na,b,0.5\nb,c,12\n") == ""


def test_a_missing_count_does_not_hide_the_others(tmp_path):
    assert "--counts" in said(tmp_path, "src,dst,packets\na,b,n/a\nb,c,12\n")
    assert said(tmp_path, "src,dst,remarks\na,b,late\nb,c,\n") == ""


@pytest.mark.parametrize(
    "text",
    [
        "Family,Teacher\nAnn,Kim\nBob,Kim\nAnn,Lee\nBob,Lee\n",
        "Mentor,Mentee\nAnn,Kim\nBob,Kim\nAnn,Lee\nBob,Lee\n",
        "Teacher,Student\nAnn,Kim\nBob,Lee\nCy,Max\n",
        "Klasse,Lehrer\n7a,Kim Ott\n7b,Lee Ash\n8a,Max Orr\n",
    ],
)
def test_roles_above_names_are_a_header(tmp_path, text):
    edges, graph = read(saved(tmp_path, text))
    assert edges == [tuple(line.split(",")) for line in text.splitlines()[1:]]
    assert "--no-header" in graph.notes[0]


@pytest.mark.parametrize(
    "text", ["Dan,Eve\nAnn,Bob\nBob,Cy\nCy,Ann\n", "Dan,Eve\nAnn,Kim\nBob,Lee\nCy,Kim\n"]
)
def test_a_first_pair_that_keeps_to_itself_is_an_edge(tmp_path, text):
    assert len(read(saved(tmp_path, text))[0]) == 4


def test_a_few_pairs_in_both_directions_get_a_note(tmp_path, monkeypatch):
    wishes = "from,to\nAnn,Cy\nAnn,Bob\nCy,Cy\nBob,Ann\nCy,Di\n"
    assert "both directions: 1 pair, as in lines 3 and 5" in said(tmp_path, wishes)
    assert said(tmp_path, wishes, bipartite=True) == ""
    assert said(tmp_path, "from,to\nAnn,Bob\nAnn,Bob\nCy,Cy\n") == ""
    monkeypatch.setattr(directions, "MOST_ROWS", 4)
    assert "at least 1 pair" in said(tmp_path, wishes)


@pytest.mark.parametrize("corner", ["", "Buyer"])
@pytest.mark.parametrize(("yes", "no"), [("X", ""), ("x", "-"), ("✓", "✗"), ("Yes", "No")])
def test_a_grid_of_marks_is_a_matrix(tmp_path, corner, yes, no):
    text = f"{corner},Acme,Birch\nKim,{yes},{yes.lower()}\nLee,{yes},{no}\n"
    edges, graph = read(saved(tmp_path, text))
    assert edges == [("Kim", "Acme"), ("Kim", "Birch"), ("Lee", "Acme")]
    assert (graph.bipartite, graph.notes) == (True, [])


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("LGL", "# ann\nbob\ncy\n# bob\ncy\n"),
        ("LGL", "# 1\n2 5\n3 4\n# 2\n3 1\n"),
        ("LGL", "# t1\nc1 2\n# t2\nc1 3\n"),
        ("TGF", "1 Ann\n2 Bob\n3 Cy Young\n#\n1 2\n2 3 knows\n"),
        ("TGF", "1\r\n2\r\n#\r\n1 2\r\n"),
    ],
)
def test_formats_that_pass_for_edge_lists_are_refused_by_name(tmp_path, format, text):
    with pytest.raises(InputError, match=f"looks like {format}"):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("text", ["# 2020\n1 2\n# 2021\n2 3\n", "1 2\n#\n2 3\n", "# a\n1-2\n2-3\n"])
def test_comments_alone_make_no_other_format(tmp_path, text):
    assert read(saved(tmp_path, text))[0] == [(1, 2), (2, 3)]


def test_traffic_gets_no_note_on_its_two_directions(tmp_path):
    packets = workload("traffic-uniform", vertices=200, edges=5000)
    assert "both directions" not in said(tmp_path, "".join(f"{u} {v}\n" for u, v in packets))
