"""`shared` online, against first-fit written out in sets."""

import pickle
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from subprocess import DEVNULL, PIPE

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.graph_files import invoke

import edgehue

pytestmark = pytest.mark.kernels
KEYS = st.lists(st.integers(0, 7), max_size=3)
JOBS = st.lists(st.tuples(KEYS, KEYS), max_size=60)


def first_fit(jobs, is_ordered, capacity=None, exempt=(), times=None):
    written, used, sizes, colors = defaultdict(set), defaultdict(set), Counter(), []
    for at, job in enumerate(jobs):
        writes, reads = (set(keys) - set(exempt) for keys in job)
        taken = set().union(*(used[key] for key in writes), *(written[key] for key in reads))
        color = max(max(taken, default=-1) + 1 if is_ordered else 0, times[at] if times else 0)
        while color in taken or sizes[color] == capacity:
            color += 1
        for key in writes | reads:
            used[key].add(color)
            written[key] |= {color} if key in writes else set()
        sizes[color] += 1
        colors.append(color)
    return colors


def transactions(count, keys):
    return (keys * np.random.default_rng(0).random((count, 4)) ** 2).astype(np.int64)


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "ordered"])
@given(JOBS, st.integers(0, 60), st.sampled_from([{}, {"capacity": 2}, {"exempt": [0]}]))
def test_every_way_in_gives_first_fit(algorithm, jobs, cut, options):
    expected = first_fit(jobs, algorithm == "ordered", **options)
    colorer = edgehue.Colorer(algorithm, **options)
    colors = [colorer.color_job(writes, shared=reads) for writes, reads in jobs[:cut]]
    rest = [[job[side] for job in jobs[cut:]] for side in (0, 1)]
    colors += pickle.loads(pickle.dumps(colorer)).color_jobs(rest[0], shared=rest[1]).tolist()
    assert colors == expected
    if jobs:
        rows = [{"reads": reads, "writes": writes} for writes, reads in jobs]
        options = options | {"columns": "writes", "shared": "reads"}
        assert edgehue.color_edges(rows, algorithm, **options).tolist() == expected
        if any(0 in writes + reads for writes, reads in jobs):  # An unknown exempt key is refused.
            assert edgehue.verify(rows, expected, **options)


@pytest.mark.parametrize("algorithm", ["greedy", "ordered"])
def test_a_clock_frees_keys_and_loses_no_read(algorithm):
    rows, times = transactions(12_000, 30_000), (np.arange(12_000) // 300).tolist()
    colorer, jobs = edgehue.Colorer(algorithm), [(row[:1], row[1:]) for row in rows.tolist()]
    colors = colorer.color_jobs(rows[:, :1], rows[:, 1:], times=times)
    assert colors.tolist() == first_fit(jobs, algorithm == "ordered", times=times)
    assert colorer.stats.vertices > len(np.unique(rows))  # Some were freed, and came again.


@pytest.mark.parametrize("shift", [0, -1, 2**40])
def test_an_array_is_ordered_as_rows_are(shift):
    rows = transactions(3000, 200) + shift
    colors = edgehue.color_edges(rows, "ordered", columns=(3, 0), shared=(1, 2))
    assert colors.tolist() == first_fit([(r[::3], r[1:3]) for r in rows.tolist()], True)


def test_a_budget_holds_for_both_states():
    rows = transactions(40_000, 300)
    colorer = edgehue.Colorer(memory=30_000)
    colors = colorer.color_jobs(rows[:, :2], shared=rows[:, 2:])
    assert colorer.stats.state_bytes <= 30_000
    assert edgehue.verify(rows, colors, columns=(0, 1), shared=(2, 3))
    assert not edgehue.verify(rows, colors, columns="all")


@pytest.mark.parametrize("as_stream", [False, True])
def test_batches_keep_reads_after_their_writes(as_stream):
    frame = pd.DataFrame({"read": ["b", "b", "a", None], "write": ["a", "c", "b", "d"]})
    source = iter(frame.to_dict("records")) if as_stream else frame
    found = edgehue.batches(source, ordered=True, columns="write", shared="read")
    assert [pd.DataFrame(batch).write.tolist() for batch in found] == [["a", "c", "d"], ["b"]]


@pytest.mark.parametrize(
    "options", [{"algorithm": "lanes"}, {"bipartite": True}, {"algorithm": "greedy", "split": True}]
)
def test_what_cannot_share_is_refused(options):
    with pytest.raises(edgehue.OptionError, match="shared"):
        edgehue.Colorer(**options).color_job([1], shared=[2])
    with pytest.raises(edgehue.OptionError, match="shared"):
        edgehue.color_edges([(1, 2)], columns=0, shared=1, **options)


def test_a_schedule_refuses_name_spaces_in_which_no_read_would_meet_a_write():
    with pytest.raises(edgehue.OptionError, match="shared"):
        edgehue.schedule([(1, 2), (2, 1)], columns=0, shared=1, bipartite=True)


def test_the_command_keeps_reads_across_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ["-a", "ordered", "--columns", "writes", "--shared", "reads"]
    (tmp_path / "mon.csv").write_text("writes,reads\na,x\nb,x\n")
    (tmp_path / "tue.csv").write_text("writes,reads\nc,x\nx,\n")
    invoke("color", "mon.csv", *flags, "--checkpoint", "k", "-o", "1.csv")
    invoke("color", "tue.csv", *flags, "--checkpoint", "k", "--continue", "-o", "2.csv")
    assert (tmp_path / "2.csv").read_text().split()[1:] == ["c,x,0", "x,,1"]
    assert invoke("verify", "1.csv", *flags[2:]).exit_code == 0
    assert invoke("verify", "1.csv", "--columns", "all").exit_code == 1


READS = "--columns=writes", "--shared=reads"


@pytest.mark.parametrize("cell", ['"{x,y}"', "\"{'x', 'y'}\"", "\"('x', 'y')\"", "2;3"])
def test_a_printed_set_of_keys_is_never_one_key(cell):
    result = invoke("color", "-", *READS, input=f"writes,reads\nx,\n2,\n3,\nb,{cell}\n")
    assert result.exit_code == 2
    assert "as in [a, b]" in result.stderr


def test_reads_count_if_the_header_of_a_pipe_comes_alone():
    command = [sys.executable, "-m", "edgehue", "color", "-", *READS]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, text=True) as colorer:
        print("writes,reads", file=colorer.stdin, flush=True)
        assert colorer.stdout.readline() == "writes,reads,color\n"
        assert colorer.communicate("a,x\nx,b\n")[0] == "a,x,0\nx,b,1\n"


def test_the_first_list_of_json_lines_may_come_late():
    Path("log.jsonl").write_text('{"writes":["k"]}\n' * 5000 + '{"writes":["z"],"reads":["k"]}\n')
    assert invoke("color", "log.jsonl", *READS).stdout.split(",")[-1].strip().endswith("5000")


def test_a_flag_of_columns_is_not_dropped():
    Path("a.csv").write_text("writes,reads\na,x\n")
    Path("b.csv").write_text("writes,reads\nz,a\n")
    assert "twice" in invoke("color", "a.csv", *READS, "--shared", "writes").stderr
    assert invoke("color", "a.csv", *READS, "-o", "1.csv", "--checkpoint=k").exit_code == 0
    more = "color", "b.csv", "-o", "2.csv", "--checkpoint=k", "--continue"
    assert "it had --shared reads" in invoke(*more, READS[0]).stderr
    assert invoke(*more, *READS).exit_code == 0


def test_a_shared_column_is_missed_whatever_the_others_are_called():
    for name in "a.csv", "b.csv":
        Path(name).write_text(f"writes,reads (old),reads\n{name},x,y\n")
    first = "color", "a.csv", "-o", "1.csv", "--checkpoint=k", READS[0]
    assert invoke(*first, "--shared=reads (old),reads").exit_code == 0
    more = "color", "b.csv", "-o", "2.csv", "--checkpoint=k", "--continue", READS[0]
    assert "it had --shared reads," in invoke(*more, "--shared=reads (old)").stderr


def test_color_jobs_takes_no_name_for_its_shared_rows():
    with pytest.raises(TypeError, match="a row for each job"):
        edgehue.Colorer().color_jobs([["a"], ["b"]], "xy")


def test_verify_says_that_it_cannot_check_the_reads_of_a_folder():
    Path("parts").mkdir()
    Path("parts/1.csv").write_text("writes,reads,color\na,x,0\n")
    assert "join its files into one" in invoke("verify", "parts", *READS).stderr
