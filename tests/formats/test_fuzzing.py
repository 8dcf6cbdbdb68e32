"""A short seeded run of the fuzzer, and the longest lines under a cap on memory."""

import subprocess
import sys

import fuzz_readers
import numpy as np
import pytest
from support.graph_files import EDGEHUE, copy_with_row_numbers, read, read_colored, saved


@pytest.mark.kernels
@pytest.mark.parametrize("name", fuzz_readers.TARGETS)
def test_no_input_crashes_a_reader(tmp_path, name):
    for seed in range(4 if name == "excel" else 25):
        fuzz_readers.try_one(name, seed, tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to the cap")
@pytest.mark.parametrize("unit", ["xx", " 1"])
def test_a_line_just_below_the_limit_is_read_in_two_gigabytes(tmp_path, unit):
    path = saved(tmp_path, "1 2" + unit * (15 * 2**19) + "\n")
    command = ["sh", "-c", 'ulimit -v 1953125; "$@"', "sh", *EDGEHUE, "color", str(path)]
    result = subprocess.run(command, capture_output=True)
    assert result.stdout == path.read_bytes()[:-1] + b" 0\n", result.stderr


def test_columns_count_in_a_long_first_row_that_starts_as_graph6_may(tmp_path):
    path = saved(tmp_path, ">" + "x" * 200_000 + ",a,b\nc,d,e\n")
    assert read(path, columns=("3", "2"), header=False)[0] == [("b", "a"), ("e", "d")]


@pytest.mark.parametrize("output", ["out.txt", "out.csv", "out.xlsx"])
def test_a_byte_order_mark_in_a_binary_label_reads_back(tmp_path, output):
    np.save(tmp_path / "a.npy", np.array([["\ufeffa", "a"], ["\ufeff", "b\ufeff"]]))
    digests = copy_with_row_numbers(tmp_path / "a.npy", tmp_path / output)
    assert read_colored(tmp_path / output) == ([0, 1], digests)


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("table", "2-939"),  # a title above a header with tabs
        ("parquet", "2-13896"),  # a first label that starts as Parquet does
        ("ragged", "50-1425"),  # a first job that looks like a header
        ("ragged", "50-2000"),  # more names with blanks than rows with commas
        ("ragged", "51-99"),  # stray tabs among numbers and blanks
        ("lists", "50-1007"),  # short rows under a header that was made up
    ],
)
def test_what_a_long_run_found(tmp_path, name, seed):
    fuzz_readers.try_one(name, seed, tmp_path)
