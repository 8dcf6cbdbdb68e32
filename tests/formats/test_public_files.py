"""Public graphs as their publishers ship them, against figures that were counted independently."""

from collections import Counter

import pytest
from support.graph_files import copy_with_row_numbers, read, read_colored

# Edges, vertices, and the largest degree without loops.
FIGURES = {
    "facebook_combined.txt.gz": (88_234, 4_039, 1_045),
    "ca-HepPh.txt.gz": (237_010, 12_008, 982),
    "CA-GrQc.txt": (28_980, 5_242, 162),
    "email-Enron.txt.gz": (367_662, 36_692, 2_766),
    "wiki-Vote.txt": (103_689, 7_115, 1_167),
    "CollegeMsg.txt.gz": (59_835, 1_899, 1_546),
    "sx-mathoverflow.txt.gz": (506_550, 24_818, 7_421),
    "primaryschool.csv": (125_773, 242, 2_594),
    "results.csv": (49_520, 337, 1_105),
    "routes.dat": (67_663, 3_425, 1_826),
    "out.unicodelang": (1_255, 254 + 614, 141),
    "DSJC1000.9.edgelist": (449_449, 1_000, 924),
    "latin_square_10.col": (307_350, 900, 683),
    "queen16_16.col": (12_640, 256, 118),
    "C500.9.clq": (112_332, 500, 468),
    "bcspwr10.mtx": (13_571, 5_300, 13),
    "lp_e226.mtx": (2_768, 223 + 472, 110),
    "rajat01.mtx": (43_250, 6_833, 2_882),
    "hep-th.graph": (15_751, 7_610, 50),
    "lesmis.graph": (254, 77, 36),
    "asoiaf-all-edges.csv": (2_823, 796, 122),
    "flights.parquet": (100_000, 106, 36_019),
    "petersen.g6": (15, 10, 3),
}
MIRRORED = {"ca-HepPh.txt.gz", "CA-GrQc.txt", "email-Enron.txt.gz", "queen16_16.col"}


@pytest.mark.parametrize("name", FIGURES)
def test_reads_and_reads_back(public_data, tmp_path, name):
    options = {"columns": ("3", "5")} if name == "routes.dat" else {}
    edges, graph = read(public_data / name, **options)
    if graph.bipartite:
        edges = [(u, ("right", v)) for u, v in edges]
    degrees = Counter(vertex for u, v in edges if u != v for vertex in (u, v))
    vertices = {vertex for edge in edges for vertex in edge}
    assert (len(edges), len(vertices), max(degrees.values())) == FIGURES[name]
    assert graph.looks_mirrored == (name in MIRRORED)
    if len(edges) > 70_000:  # The smaller files have every quirk, and are quick to read back.
        return
    digests = copy_with_row_numbers(public_data / name, tmp_path / "out", **options)
    assert read_colored(tmp_path / "out", **options) == (list(range(len(edges))), digests)
