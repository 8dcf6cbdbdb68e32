import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from edgehue.cli import main
from edgehue.commands.inspect.profile import profile
from edgehue.generators import workload
from edgehue.labels import Labels


def run(*arguments, input=None):
    result = CliRunner().invoke(main, arguments, input, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def commands(report):
    lines = (line for line in report.splitlines() if line.startswith("  edgehue "))
    return [shlex.split(line)[1:] for line in lines]


def words(report):
    return " ".join(report.split())


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=12), st.booleans())
def test_counts_match_plain_ones(edges, mirror):
    edges += [(v, u) for u, v in edges if u != v and mirror]
    batches = [edges[start : start + 5] for start in range(0, len(edges), 5)]
    found = profile(([*map(Labels.of, zip(*batch, strict=True))] for batch in batches), False)
    degrees = Counter(vertex for edge in edges for vertex in set(edge))
    arcs = Counter((u, v) for u, v in edges if u != v)
    pairs = Counter(map(frozenset, arcs.elements()))
    runs = Counter(u for row, (u, _) in enumerate(edges) if not row or edges[row - 1][0] != u)
    assert (found.edges, found.vertices, found.sources) == (len(edges), len(degrees), len(runs))
    assert found.max_degree == max(degrees.values(), default=0) == degrees[found.hub]
    assert (found.loops, found.repeats) == (len(edges) - arcs.total(), arcs.total() - len(pairs))
    assert found.most_copies == max(pairs.values(), default=0)
    assert found.both_ways == sum((v, u) in arcs for u, v in arcs) // 2
    assert found.scattered_sources == sum(count > 1 for count in runs.values())
    assert found.is_mirrored == (bool(arcs) and all(arcs[u, v] == arcs[v, u] for u, v in arcs))
    if found.is_mirrored:
        kept = Counter(vertex for u, v in edges if u <= v for vertex in {u, v})
        assert found.one_way_degree == max(kept.values())


@pytest.mark.parametrize("path", ["in.txt", "-"])
def test_the_report(path):
    Path("in.txt").write_text(text := "a b\nb c\na b\nc c\nb a\n")
    report = words(run("inspect", path, input=text))
    assert "edges 5 vertices 3 Δ 4, the largest degree, at vertex 'b' loops 1" in report
    assert "repeats 2 (2 distinct pairs, up to 3 edges each)" in report
    assert "mirrored no: 1 of 2 pairs go both ways grouped no" in report
    assert "took 4 colors (the fewest possible)" in report
    assert ("was a pipe" in report) == (path == "-")


def test_the_commands_do_what_the_report_says():
    rows = [(u, v) for u in range(6) for v in range(6) if u != v]
    name = "-my teams.csv"
    Path(name).write_text('when,"a, b",c\n' + "".join(f"0,t{u},t{v}\n" for u, v in rows))
    Path("my teams.colored.csv").write_text("precious")
    report = run("inspect", "--columns", '"a, b",c', "--", name)
    assert "with --mirrored, Δ is 5" in report
    assert commands(report)
    for command in commands(report):
        run(*command)
        assert "proper: 30 edges" in run("verify", command[-1], "--columns", "2,3")
    assert Path("my teams.colored.csv").read_text() == "precious"


def test_mirrored_is_recommended_only_where_the_format_lists_edges_twice():
    rows = "".join(f"e {u} {v}\n" for u in range(1, 7) for v in range(1, 7) if u != v)
    Path("in.col").write_text("p edge 6 30\n" + rows)
    report = run("inspect", "in.col")
    assert "took 7 colors (1.40Δ)" in words(report)
    assert "(from 5 to 6)" in report
    for command, colors in zip(commands(report), (7, 5), strict=True):
        run(*command)
        assert f"15 edges in {colors} colors" in run("verify", command[-1])


def test_one_sided_arrivals_are_recommended_stars():
    np.save("in.npy", workload("stars", vertices=400, degree=200))
    command = commands(run("inspect", "in.npy", "--bipartite"))[0]
    assert "stars" in command
    run(*command)
    assert "80,000 edges" in run("verify", command[-1], "--bipartite")


def test_empty_input():
    assert words(run("inspect", "-", input="")).endswith("edges 0 vertices 0")


def test_a_public_graph(public_data):
    report = words(run("inspect", str(public_data / "CA-GrQc.txt")))
    assert "edges 28,980 vertices 5,242 Δ 162" in report
    assert "loops 12 repeats 14,484" in report
    assert "with --mirrored, Δ is 81 grouped yes" in report
