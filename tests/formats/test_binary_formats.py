"""Archives, `.npy` and Parquet."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.graph_files import copy_with_row_numbers, invoke, read, read_colored, saved

from edgehue.errors import InputError

PAIRS = [(number, number * number % 1009) for number in range(20_000)]
TEXT = "".join(f"{u} {v}\n" for u, v in PAIRS).encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def npy_bytes(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


PACKERS = {
    ".gz": lambda data: gzip.compress(data[:999], 1) + gzip.compress(data[999:], 1),
    ".bz2": bz2.compress,
    ".xz": lambda data: lzma.compress(data, preset=0),
    ".zst": lambda data: pa.compress(data, "zstd", asbytes=True),
    ".zip": lambda data: zipped({"data/": "", "data/a.txt": data, "__MACOSX/._a.txt": "x"}),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_archives_are_told_by_content_and_damage_is_reported(tmp_path, suffix):
    packed = PACKERS[suffix](TEXT)
    assert read(saved(tmp_path, packed))[0] == PAIRS
    middle = len(packed) // 2
    for damaged in (
        packed[:middle],
        packed[:-3],
        packed[:12],
        packed[:middle] + packed[middle + 9 :],
    ):
        with pytest.raises(InputError, match=r"graph\.txt"):
            read(saved(tmp_path, damaged))


@pytest.mark.parametrize("suffix", [*PACKERS, ".parquet"])
def test_output_is_packed_as_its_name_says_and_repeats_exactly(tmp_path, suffix):
    path, output = saved(tmp_path, TEXT), tmp_path / f"out{suffix}"
    digests = copy_with_row_numbers(path, output)
    first = output.read_bytes()
    assert not first.startswith(b"0 0")
    assert read_colored(output) == (list(range(len(PAIRS))), digests)
    copy_with_row_numbers(path, output)
    assert output.read_bytes() == first


def test_other_containers_say_what_to_do(tmp_path):
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(saved(tmp_path, "1 2\n"), "graph.txt")
    for content, message in (
        (zipped({"xl/workbook.xml": "", "[Content_Types].xml": ""}), "save .* as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "save .* as CSV"),
        (zipped({"a.txt": "", "b.txt": ""}), r"2 files \('a.txt', 'b.txt'\)"),
        ((tmp_path / "a.tgz").read_bytes(), "tar archive"),
    ):
        with pytest.raises(InputError, match=message):
            read(saved(tmp_path, content))


@pytest.mark.kernels
@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "convert",
    [
        lambda pairs: pairs.astype(np.uint32),
        lambda pairs: pairs.astype(">i2"),
        np.asfortranarray,
        lambda pairs: pairs.T,
        lambda pairs: np.ascontiguousarray(pairs.T),
        lambda pairs: pairs.astype("U5"),
        lambda pairs: pairs.astype("S5"),
        lambda pairs: np.rec.fromarrays(
            [pairs[:, 1], pairs[:, 0] / 2, pairs[:, 0]], names="dst,w,src"
        ),
    ],
)
def test_arrays(tmp_path, convert, packed):
    content = npy_bytes(convert(np.array(PAIRS)))
    assert read(saved(tmp_path, gzip.compress(content, 1) if packed else content))[0] == PAIRS
    for damaged in (content[:-1], content + b"\0", content[:40]):
        with pytest.raises(InputError, match=r"truncated|goes on"):
            read(saved(tmp_path, damaged))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros((3, 2)), "dtype float64"),
        (np.zeros((3, 3), int), "--columns"),
        (np.zeros(3, int), r"shape \(3,\)"),
        (np.array([[None, 1]]), "pickled"),
        (np.array([["a", "b"], ["c", ""]]), "row 2: expected two vertices"),
    ],
)
def test_arrays_that_are_not_edges(tmp_path, array, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, npy_bytes(array)))


def test_an_array_that_claims_too_much_allocates_nothing(tmp_path):
    content = npy_bytes(np.zeros((1, 2), int)).replace(
        b"(1, 2), }" + b" " * 12, b"(1000000000000, 2), }"
    )
    with pytest.raises(InputError, match="truncated"):
        read(saved(tmp_path, content))


def test_npy_output_holds_the_colors_alone(tmp_path):
    copy_with_row_numbers(saved(tmp_path, TEXT), tmp_path / "out.npy")
    colors = np.load(tmp_path / "out.npy")
    assert colors.dtype == np.int64
    assert colors.tolist() == list(range(len(PAIRS)))


TABLE = pa.table(
    {
        "tags": [["x"], None, []],
        "origin": pa.array(["007", "7", 'a,"b"']).dictionary_encode(),
        "dest": pa.array([7, 2**64 - 1, 0], pa.uint64()),
        "color": [0.5, None, 2.0],
        "when": pa.array([1, 2, 3], pa.timestamp("s")),
    }
)


@pytest.mark.parametrize("output", ["out.parquet", "out.csv", "out.tsv", "out"])
def test_parquet_rows_pass_through(tmp_path, output):
    pq.write_table(TABLE, tmp_path / "in", row_group_size=2)
    assert read(tmp_path / "in")[0] == [("007", 7), (7, str(2**64 - 1)), ('a,"b"', 0)]
    digests = copy_with_row_numbers(tmp_path / "in", tmp_path / output)
    assert read_colored(tmp_path / output) == ([0, 1, 2], digests)
    if output == "out.parquet":
        written = pq.read_table(tmp_path / output)
        assert written.drop_columns("edgehue_color").to_pylist() == TABLE.to_pylist()


def test_text_becomes_parquet_and_keeps_its_sides(tmp_path):
    path = saved(tmp_path, "% bip\n1 x 0.5\ny 007\n")
    digests = copy_with_row_numbers(path, tmp_path / "out.parquet")
    columns = {
        "source": ["1", "y"],
        "target": ["x", "007"],
        "column_3": ["0.5", ""],
        "color": [0, 1],
    }
    assert pq.read_table(tmp_path / "out.parquet").to_pydict() == columns
    assert read_colored(tmp_path / "out.parquet")[1] == digests
    assert read(tmp_path / "out.parquet")[1].bipartite


@pytest.mark.parametrize("gap", [[1, None], [1.0, float("nan")], ["a", None], ["a", ""]])
def test_a_missing_parquet_endpoint_names_its_row(tmp_path, gap):
    pq.write_table(pa.table({"a": [1, 2], "b": gap}), tmp_path / "in")
    with pytest.raises(InputError, match="row 2: expected two vertices"):
        read(tmp_path / "in")


def test_truncated_parquet_is_reported(tmp_path):
    pq.write_table(TABLE, tmp_path / "in")
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read(saved(tmp_path, (tmp_path / "in").read_bytes()[:-20]))


@pytest.mark.parametrize("output", ["out.csv", "out.parquet"])
@pytest.mark.parametrize("command", ["color", "schedule"])
def test_parquet_with_views_and_gaps_in_a_dictionary(tmp_path, command, output):
    pa = pytest.importorskip("pyarrow", "21")
    columns = {
        "home": pa.array(["a", "b"], pa.string_view()),
        "away": pa.array(["b", "c"]).dictionary_encode(),
        "slot": pa.array(["2", None]).dictionary_encode(),
        "tags": pa.array([["x"], None], pa.list_(pa.string_view())),
    }
    source, output = tmp_path / "in.parquet", tmp_path / output
    pytest.importorskip("pyarrow.parquet").write_table(pa.table(columns), source)
    flags = ["--pinned", "slot"] if command == "schedule" else []
    assert invoke(command, source, "-o", output, *flags).exit_code == 0
    assert read(source)[0] == [("a", "b"), ("b", "c")]
    assert invoke("verify", output, "--input", source, *flags).exit_code == 0
