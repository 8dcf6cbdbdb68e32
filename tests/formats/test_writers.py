"""What each kind of output holds."""

from dataclasses import replace

import numpy as np
import pyarrow.parquet as pq
import pytest

from edgehue.formats.graph_file import GraphFile
from edgehue.formats.writers import Output, open_writer


def write(source, target, colors):
    with GraphFile(str(source)) as graph, open(target, "wb") as stream:
        writer = open_writer(stream, Output.named(str(target)), graph.reader)
        for batch in graph:
            writer.write(replace(batch, colors=np.array(colors)))
        writer.finish()


@pytest.mark.parametrize("text", ["source,target\n1,2\n2,3\n", "p edge 3 2\ne 1 2\ne 2 3\n"])
def test_a_negative_color_is_an_empty_cell(tmp_path, text):
    (tmp_path / "in").write_text(text)
    write(tmp_path / "in", tmp_path / "out.csv", [-1, 0])
    assert (tmp_path / "out.csv").read_text() == "source,target,color\n1,2,\n2,3,0\n"
    write(tmp_path / "in", tmp_path / "out.parquet", [-1, 0])
    assert pq.read_table(tmp_path / "out.parquet")["color"].to_pylist() == [None, 0]
