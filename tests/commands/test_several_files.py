"""What must hold from one file of a stream to the next, or from one day to the next."""

from pathlib import Path

from support.graph_files import invoke


def test_a_column_keeps_its_name_space():
    Path("a.csv").write_text("ingress,egress\n1,2\n")
    Path("b.csv").write_text("egress,ingress\n2,1\n")
    Path("out").mkdir()
    flags = "--bipartite", "--checkpoint=k"
    assert invoke("color", "a.csv", "-o", "out/a.csv", *flags).exit_code == 0
    more = "color", "b.csv", "-o", "out/b.csv", *flags, "--continue"
    assert "pass --columns ingress,egress" in invoke(*more).stderr
    assert invoke(*more, "--columns=ingress,egress").exit_code == 0
    assert Path("out/b.csv").read_text().endswith("2,1,1\n")
    assert "pass --columns ingress,egress" in invoke("verify", "out", "--bipartite").stderr
    assert invoke("verify", "out", "--bipartite", "--columns=ingress,egress").exit_code == 0


def test_times_of_day_do_not_drop_their_dates():
    rows = "date,time,from,to\n2024-03-01,09:00,a,b\n2024-03-0{},09:30,c,d\n"
    flags = "color", "-", "--time=time", "--tick=1h"
    assert invoke(*flags, input=rows.format(1)).exit_code == 0
    assert "join the two" in invoke(*flags, input=rows.format(2)).stderr
