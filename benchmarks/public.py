"""The public graphs: where each comes from, and how it is read."""

import functools
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, section
from edgehue.files import source
from edgehue.formats.job_file import JobFile
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels
from edgehue.labels.vertex_table import VertexTable
from edgehue.tables.options import ReadOptions
from edgehue.tables.spellings import columns_of


@dataclass(frozen=True)
class Source:
    """`folder` is on GitHub, as `owner/repository/path`."""

    credit: str
    folder: str
    reading: ReadOptions = field(default_factory=ReadOptions)


COFLOW_TRACE = "FB2010-1Hr-150-0.txt"
_MIRRORED = ReadOptions(mirrored=True)
_SNAP = "Stanford SNAP"
_INFLUENCE = "liu-yihong/maximize-influence-spread/data"
_TEMPORAL = "USFDataVisualization/Persistent-Homology-On-Time-Varying-Graphs/data"
_COLORING = "Cyril-Grelier/gc_instances/original_graphs"
_NETWORKIT = "networkit/networkit/input"
_SUITESPARSE = "DrTimothyAldenDavis/SuiteSparse"

SOURCES = {
    "facebook_combined.txt.gz": Source(_SNAP, _INFLUENCE),
    "ca-HepPh.txt.gz": Source(_SNAP, _INFLUENCE, _MIRRORED),
    "CA-GrQc.txt": Source(_SNAP, "Hassan0284/Network-Analysis-Using-Graphs", _MIRRORED),
    "email-Enron.txt.gz": Source(_SNAP, "jongwook/graphdb-benchmarks/data", _MIRRORED),
    "wiki-Vote.txt": Source(_SNAP, _NETWORKIT),
    "CollegeMsg.txt.gz": Source(_SNAP, _TEMPORAL),
    "sx-mathoverflow.txt.gz": Source(_SNAP, _TEMPORAL),
    "primaryschool.csv": Source(
        "SocioPatterns",
        "francescoferrini/GNN-for-binary-classification-on-social-interactions-datasets/data",
        ReadOptions(columns=("2", "3")),
    ),
    "results.csv": Source("Mart Jürisoo", "martj42/international_results"),
    "routes.dat": Source(
        "OpenFlights", "jpatokal/openflights/data", ReadOptions(columns=("3", "5"))
    ),
    "flights.parquet": Source("nycflights13", "aeturrell/coding-for-economists/data"),
    COFLOW_TRACE: Source("Coflow-Benchmark", "coflow/coflow-benchmark"),
    "out.unicodelang": Source("KONECT", "AnthonyWang14/ridehitch/data/unicodelang"),
    "DSJC1000.9.edgelist": Source("DIMACS", _COLORING),
    "latin_square_10.col": Source("DIMACS", _COLORING),
    "queen16_16.col": Source("DIMACS", _COLORING, _MIRRORED),
    "C500.9.clq": Source("DIMACS", "SanTanBan/DIMACS-MCP-Cases"),
    "hep-th.graph": Source("DIMACS", _NETWORKIT),
    "lesmis.graph": Source("DIMACS", _NETWORKIT),
    "bcspwr10.mtx": Source("SuiteSparse", f"{_SUITESPARSE}/Mongoose/Matrix"),
    "lp_e226.mtx": Source("SuiteSparse", f"{_SUITESPARSE}/SPQR/Matrix"),
    "rajat01.mtx": Source("SuiteSparse", f"{_SUITESPARSE}/ParU/Matrix"),
    "asoiaf-all-edges.csv": Source("Andrew Beveridge", "mathbeveridge/asoiaf/data"),
    "petersen.g6": Source("snark-tool", "jkbstrmen/snark-tool/resources/graphs"),
}


def public_graphs() -> dict[str, Edges]:
    """The graphs that are in `$EDGEHUE_DATA`, by file name."""
    folder = data_folder()
    paths = [folder / name for name in SOURCES] if folder else []
    return {path.name: read_graph(path) for path in paths if path.exists()}


@functools.cache
def read_graph(path: Path) -> Edges:
    """The edges in file order. Vertices are numbered from 0, and two sides share no number."""
    if path.name == COFLOW_TRACE:
        return _coflow_edges(path)
    with JobFile(source.Source(str(path)), SOURCES[path.name].reading) as graph:
        numbers = VertexTable(graph.bipartite)
        return np.concatenate([numbers.number(*columns_of(batch.jobs)) for batch in graph])


def _coflow_edges(path: Path) -> Edges:
    """One edge per mapper and reducer of each job: `id time M mapper... R reducer:size...`."""
    senders, receivers = [], []
    for line in path.read_text().splitlines()[1:]:
        _, _, count, *fields = line.split()
        reducers = [int(text.partition(":")[0]) for text in fields[int(count) + 1 :]]
        for mapper in fields[: int(count)]:
            senders += [int(mapper)] * len(reducers)
            receivers += reducers
    return VertexTable(True).number(Labels.of(senders), Labels.of(receivers))


def run() -> str:
    credits = ", ".join(dict.fromkeys(source.credit for source in SOURCES.values()))
    return section(
        "Public data",
        "No public file is part of edgehue, and each has its own terms. The graphs are from "
        f"{credits}. `benchmarks/public.py` lists each file with its folder on GitHub. Put any of "
        "them in one folder, and set `EDGEHUE_DATA` to it.",
    )
