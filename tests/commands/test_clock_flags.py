"""`--time`, `--tick`, `--capacity` and `--exempt`, in `color` and in `verify`."""

import datetime
import itertools
import json
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from support.graph_files import colored, invoke, refusal, saved, start

HERE = Path()
SAVING = "--checkpoint", "state", "--checkpoint-every", 0
PACKETS = "at,src,dst\n10,a,b\n10,a,c\n12,b,c\n11,d,e\n"


def colors_of(text):
    return [int(line.replace(",", " ").split()[-1]) for line in text.splitlines()[1:]]


def traffic(rows, width, seed=0, first=1000):
    """Tenths of a second, a few of them late, and then the resources."""
    rng = random.Random(seed)
    return [
        (first + row // 3 - rng.choice([0] * 9 + [4]), *rng.sample(range(12), width))
        for row in range(rows)
    ]


def as_csv(rows):
    header = ",".join(["at", *(f"end{place}" for place in range(1, len(rows[0])))])
    lines = (",".join([f"{at // 10}.{at % 10}", *map(str, ends)]) for at, *ends in rows)
    return "\n".join([header, *lines, ""])


def first_fit(rows, capacity=None, exempt=None):
    now, busy, sizes, colors = 0, set(), Counter(), []
    for at, *ends in rows:
        color = now = max(now, at - rows[0][0])
        while sizes[color] == capacity or any((end, color) in busy for end in ends):
            color += 1
        busy.update((end, color) for end in ends if end != exempt)
        sizes[color] += 1
        colors.append(color)
    return colors


def verdict(*arguments, **settings):
    result = invoke("verify", *arguments, **settings)
    assert result.exit_code == (not result.stdout.startswith("proper")), result.stderr
    return result.stdout


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
@pytest.mark.parametrize("output", ["out.csv", "out.npy", "out.parquet"])
def test_each_row_takes_the_first_open_round(width, algorithm, output):
    rows = traffic(600, width)
    saved(HERE, as_csv(rows), "in.csv")
    flags = "--time", "at", "--tick", 0.1, "--capacity", 3, "--exempt", 0
    flags += ("--columns", "all") * (width > 2)
    assert colors_of(colored("in.csv", "-a", algorithm, *flags).stdout) == first_fit(rows, 3, 0)
    colored("in.csv", "-a", algorithm, "-o", output, *flags)
    assert verdict(output, "--input", "in.csv", *flags).startswith("proper and complete")


def test_the_summary_and_the_report_tell_the_waits():
    result = colored("-", "--time", "at", "--report", "r.json", input=PACKETS)
    assert colors_of(result.stdout) == [10, 11, 12, 12]
    assert "4 edges up to round 12" in result.stderr
    assert "0.50 rounds on average, 1 at most; 1 row came late" in result.stderr
    assert not any(word in result.stderr for word in ("Δ", "note", "not read"))
    report = json.loads(Path("r.json").read_text())
    assert (report["mean_wait"], report["longest_wait"], report["late"]) == (0.5, 1, 1)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("5 a b\n5 a c\n9 a d\n", ["--time", 1]),
        ("a 5 b\na 5 c\na 9 d\n", ["--time", 2]),
        ("5 a b x\n5 a\n9 a d\n", ["--time", 1, "--columns", "all"]),
        ("who,when,whom\na,5,b\na,5,c\na,9,d\n", ["--time", "When"]),
        ("# one two when\na b 5\na c 5\na d 9\n", ["--time", "when"]),
        ('{"u":1,"v":2,"t":5}\n{"u":1,"v":3,"t":5}\n{"u":1,"v":4,"t":9}\n', ["--time", "t"]),
        ("[(1, 2, 5), (1, 3, 5), (1, 4, 9)]", ["--time", 3]),
    ],
)
@pytest.mark.parametrize("output", ["out.txt", "out.csv", "out.parquet"])
def test_the_time_may_stand_in_any_column_of_any_table(text, flags, output):
    saved(HERE, text, "in")
    colored("in", "-o", "out.npy", *flags)
    assert np.load("out.npy").tolist() == [5, 6, 9]
    colored("in", "-o", output, *flags)
    assert verdict(output, "--input", "in", *flags).startswith("proper and complete")
    assert verdict(output, *flags).startswith("proper")


@pytest.mark.parametrize("kind", ["ns", "zoned", "date", "time", "duration", "xlsx", "npy"])
def test_types_of_time(kind):
    pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    unit, tick = ("days", "2d") if kind == "date" else ("minutes", "2min")
    spans = [datetime.timedelta(**{unit: count}) for count in (0, 1, 6)]
    moments = [datetime.datetime(2024, 1, 1, 9) + span for span in spans]
    name = f"in.{kind}"
    if kind == "xlsx":
        with pytest.importorskip("xlsxwriter").Workbook(name) as book:
            sheet, style = book.add_worksheet(), book.add_format({"num_format": "d/m/yy hh:mm"})
            sheet.write_row(0, 0, ["u", "v", "t"])
            for row, moment in enumerate(moments, 1):
                sheet.write_row(row, 0, [1, row + 1])
                sheet.write_datetime(row, 2, moment, style)
    elif kind == "npy":
        rows = [(1, row + 2, moment) for row, moment in enumerate(moments)]
        np.save(name, np.array(rows, [("u", "i8"), ("v", "i8"), ("t", "M8[us]")]))
    else:
        times = {
            "ns": pa.array(moments, pa.timestamp("ns")),
            "zoned": pa.array(moments, pa.timestamp("ms", "UTC")),
            "date": [moment.date() for moment in moments],
            "time": pa.array([moment.time() for moment in moments], pa.time32("ms")),
            "duration": spans,
        }
        pq.write_table(pa.table({"u": [1, 1, 1], "v": [2, 3, 4], "t": times[kind]}), name)
    flags = "--time", "t", "--tick", tick
    assert colors_of(colored(name, *flags).stdout) == [0, 1, 3]
    assert "pass --tick" in refusal(name, "--time", "t")
    colored(name, *flags, "-o", "out.parquet")
    assert verdict("out.parquet", "--input", name, *flags).startswith("proper and complete")


@pytest.mark.parametrize("order", "CF")
def test_an_array_s_column_is_a_clock(order):
    rows = traffic(20_000, 2)
    np.save("in.npy", np.array(rows, order=order))
    colored("in.npy", "--time", 1, "--tick", 1, "-o", "out.npy")
    assert np.load("out.npy").tolist() == first_fit(rows)


def test_a_pipe_is_answered_row_by_row_up_to_a_bad_time():
    with start("color", "-", "--no-header", "--time", 3, "--tick", "10ms") as process:
        for row, color in (b"a b 0.5", 0), (b"a c 0.53", 3), (b"d e 0.1", 3):
            process.stdin.write(row + b"\n")
            process.stdin.flush()
            assert process.stdout.readline() == b"%s %d\n" % (row, color)
        rows, errors = process.communicate(b"f g 0.6\nh i soon\nj k 1\n")
    assert (process.returncode, rows) == (2, b"f g 0.6 10\n")
    assert b"line 5, column 3: expected a number" in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tick 1", "--tick needs --time"),
        ("--time t --tick 0", "--tick takes a number more than 0"),
        ("--capacity 0", "--capacity"),
        ("--time t -a lanes", "lanes cannot keep the clock of --time"),
        ("--time t -a greedy --split", "under contract or split"),
        ("--time t --max-degree scan", "scan does not apply with --time"),
        ("--exempt a -a lanes", "lanes does not take exempt"),
        ("--time t --cluster local -o out", "--cluster cannot keep the clock of --time"),
        ("--capacity 2 --cluster local -o out", "capacity does not apply"),
        ("--exempt a --cluster local -o out", "exempt does not apply"),
    ],
)
def test_refusals_come_before_the_input_is_opened(flags, message):
    assert message in refusal("absent.csv", *flags.split())


def test_refusals_that_need_the_header():
    assert "standard input has no column 'x'" in refusal("-", "--time", "x", input=PACKETS)
    assert "is read as vertices" in refusal("-", "--time", 2, "--columns", "2,3", input=PACKETS)
    assert "is read as vertices" in refusal("-", "--time", 1, input="p edge 2 1\ne 1 2\n")
    assert not colored("-", "--time", "at", input="").stdout


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--exempt 1", [0, 0, 0, 0]),
        ("--exempt source:1", [0, 0, 0, 1]),
        ("--exempt Item:1", [0, 1, 0, 0]),
        ("--exempt user:1.0 --normalize", [0, 0, 0, 1]),
        ("--exempt user:7", [0, 1, 0, 1]),
    ],
)
def test_exempt_vertices_are_spelled_with_their_columns(flags, expected):
    text = "user,item\n1,7\n1,8\n5,1\n6,1\n"
    result = colored("-", "--bipartite", *flags.split(), input=text)
    assert colors_of(result.stdout) == expected
    assert ("no job has the vertex" in result.stderr) == (flags == "--exempt user:7")


def test_no_advice_drops_a_condition():
    text = "home,away,at,count\n" + "".join(f"t{n},BYE,{n},2\n" for n in range(9))
    timed = colored("-", "--time", "at", input=text).stderr
    assert "pass --exempt=BYE" in timed
    assert "schedule" not in timed
    assert "direction" not in colored("-", "--time", 3, input="a b 1\nb a 2\n").stderr
    limited = colored("-", "--exempt", "BYE", "--capacity", 2, input=text).stderr
    assert "nobody" not in limited
    assert "a capacity of 2, provably optimal" in limited
    saved(HERE, "1 2 3\n3 4 5\n5 6 1\n2 4 6\n")
    assert "offline" not in colored("graph.txt", "--columns", "all").stderr
    saved(HERE, "".join(f"{n} {n + 50}\n" for n in range(50)) + "a b\na c\na d\n")
    limited = colored("graph.txt", "--capacity", 10).stderr
    assert "8 for a largest degree of Δ = 3 and a capacity of 10 (1.33 × the 6" in limited
    assert "offline" not in limited


def test_the_clock_survives_every_death_and_a_second_file(dies):
    rows = traffic(400, 2)
    flags = "--time", "at", "--tick", "100ms", "--capacity", 4, "--exempt", 0, "--report", "r.json"

    def waits():
        report = json.loads(Path("r.json").read_text())
        return report["mean_wait"], report["longest_wait"], report["late"]

    colored("-", *flags, input=as_csv(rows))
    expected = waits()
    saved(HERE, as_csv(rows[:200]), "one.csv")
    saved(HERE, as_csv(rows[200:]), "two.csv")
    first = "one.csv", "-o", "a.csv", *flags, *SAVING
    second = "two.csv", "-o", "b.csv", "--continue", *flags, *SAVING
    for chance in itertools.count():
        for name in ("state", "b.csv"):
            Path(name).unlink(missing_ok=True)
        deaths = [dies(chance, *command) and colored(*command) for command in (first, second)]
        colors = colors_of(Path("a.csv").read_text()) + colors_of(Path("b.csv").read_text())
        assert (colors, waits()) == (first_fit(rows, 4, 0), expected)
        if not any(deaths):
            break
    assert chance > 6


@pytest.mark.parametrize(
    "flags", ["", "--time at", "--time at --tick 2", "--time at --tick 1 --capacity 9"]
)
def test_a_run_goes_on_only_under_the_same_clock(flags):
    saved(HERE, PACKETS)
    colored("graph.txt", "-o", "a.csv", "--time", "at", "--tick", 1, *SAVING)
    more = "graph.txt", "-o", "b.csv", "--continue", *SAVING
    assert "was made with other options" in refusal(*more, *flags.split())


def test_verify_finds_each_fault():
    text = "at,u,v,color\n5,a,g,5\n5,b,g,5\n3,c,d,4\n"
    assert verdict("-", "--exempt", "g", "--capacity", 2, input=text).startswith("proper")
    assert "at vertex 'g'" in verdict("-", "--exempt", "a", input=text)
    assert "round 5 has 2 jobs" in verdict("-", "--exempt", "g", "--capacity", 1, input=text)
    found = verdict("-", "--exempt", "g", "--time", "at", input=text)
    assert found.startswith(
        "too early: standard input, line 4 is in round 4, but the clock was at 5"
    )
    sided = "-", "--time", "at", "--tick", 1, "--bipartite", "--exempt"
    assert verdict(*sided, "v:g", input=text).startswith("proper")
    assert "at vertex 'g'" in verdict(*sided, "u:g", input=text)


def test_verify_takes_the_clock_from_the_input_s_order():
    saved(HERE, "at,u,v\n5,a,b\n3,c,d\n", "in.csv")
    flags = "--input", "in.csv", "--time", "at"
    assert "line 2 is in round 3" in verdict("-", *flags, input="at,u,v,color\n3,c,d,3\n5,a,b,5\n")
    assert "line 3 is in round 3" in verdict("-", *flags, input="at,u,v,color\n5,a,b,5\n3,c,d,3\n")
    assert "complete" in verdict("-", *flags, input="at,u,v,color\n3,c,d,5\n5,a,b,5\n")
    np.save("out.npy", [5, 4])
    assert "line 3 is in round 4" in verdict("out.npy", *flags)


def test_one_clock_runs_through_a_folder():
    Path("days").mkdir()
    saved(HERE, "at,u,v,color\n100,a,b,0\n", "days/1.csv")
    saved(HERE, "at,u,v,color\n130,a,b,2\n", "days/2.csv")
    assert "2.csv, line 2 is in round 2" in verdict("days", "--time", "at", "--tick", 10)
    assert verdict("days", "--time", "at", "--tick", 15, "--capacity", 1).startswith("proper")
