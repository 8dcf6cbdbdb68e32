import errno
import os
import pickle
import stat

import numpy as np
import pytest
from support.checkpoints import with_header

from edgehue import CheckpointError, Colorer
from edgehue.run.checkpoint import DIGEST_BYTES, PREAMBLE, VERSION

pytestmark = pytest.mark.kernels

LABELS = ["Curaçao", "", 7, -7, 2**64 - 1, 2**100, "7"]


@pytest.fixture
def colorer():
    colorer = Colorer()
    colorer.color_star("hub", LABELS)
    return colorer


@pytest.fixture
def path(colorer, tmp_path):
    colorer.save(tmp_path / "state")
    return tmp_path / "state"


def assert_refused(path, data, message):
    path.write_bytes(data)
    with pytest.raises(CheckpointError, match=message) as caught:
        Colorer.load(path)
    assert str(path) in str(caught.value)


def test_labels_of_every_kind_come_back(path):
    path.write_bytes(with_header(path.read_bytes(), lambda header: header))
    loaded = Colorer.load(str(path))
    assert loaded.color_many(LABELS, LABELS).tolist() == [1] + [0] * (len(LABELS) - 1)
    assert loaded.stats.vertices == len(LABELS) + 1


def test_other_labels_are_refused_and_the_old_file_stays(colorer, path):
    before = path.read_bytes()
    colorer.color("hub", (1, 2))
    for save in (lambda: colorer.save(path), lambda: pickle.dumps(colorer)):
        with pytest.raises(CheckpointError, match="only integer and string labels"):
            save()
    assert path.read_bytes() == before
    assert colorer.color("hub", (1, 2)) == len(LABELS) + 1


def test_the_file_is_about_the_size_of_the_state(path):
    colorer = Colorer()
    colorer.color_many(*np.random.default_rng(0).integers(5000, size=(2, 100_000)))
    colorer.save(path)
    header_bytes = PREAMBLE.unpack_from(path.read_bytes())[2]
    assert header_bytes < 4096
    most = colorer.stats.state_bytes + colorer.stats.label_bytes + PREAMBLE.size + DIGEST_BYTES
    assert path.stat().st_size - header_bytes <= most


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_only_the_owner_can_read_it(colorer, path):
    path.chmod(0o666)
    previous = os.umask(0)
    try:
        colorer.save(path)
    finally:
        os.umask(previous)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_secret_seed_survives_and_stays_secret(path):
    colorer = Colorer(seed="random")
    colorer.save(path)
    before, after = colorer._run.options, Colorer.load(path)._run.options
    assert before == after
    assert after.seed != Colorer(seed="random")._run.options.seed
    assert str(after.seed) not in f"{colorer!r} {colorer.stats!r} {after!r} {after.shown()}"


def test_a_full_disk_leaves_the_old_file_and_no_other(colorer, path, monkeypatch):
    def fail(handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    colorer.color(1, 2)
    with pytest.raises(OSError, match="No space") as caught:
        colorer.save(path)
    assert caught.value.filename == str(path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_paths_that_cannot_hold_a_checkpoint(colorer, tmp_path):
    with pytest.raises(CheckpointError, match="not a regular file"):
        colorer.save(tmp_path)
    for action in (colorer.save, Colorer.load):
        with pytest.raises(FileNotFoundError, match="nowhere"):
            action(tmp_path / "nowhere" / "state")
        with pytest.raises(TypeError):
            action(3)


def test_every_truncation_is_noticed(path):
    data = path.read_bytes()
    for size in [*range(1, 40), *range(40, len(data), 37), len(data) - 1]:
        assert_refused(path, data[:size], "truncated")


def test_every_changed_byte_is_noticed(path):
    data = path.read_bytes()
    for place in [*range(40), *range(40, len(data), 37), len(data) - 1]:
        assert_refused(path, data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :], None)
    assert_refused(path, data + b"\n", "damaged")


def test_other_files(path):
    data = path.read_bytes()
    assert_refused(path, data[:8] + (VERSION + 1).to_bytes(4, "little") + data[12:], "upgrade")
    for other in (b"", b"1 2\n", pickle.dumps(Colorer())):
        assert_refused(path, other, "not an edgehue checkpoint")


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda header: b"{",
        lambda header: b"[" * 100_000,
        lambda header: [header],
        lambda header: header | {"algorithm": "offline"},
        lambda header: header | {"algorithm": "os.system"},
        lambda header: header | {"options": {"memory": -1}},
        lambda header: header | {"options": {"failure_probability": 10**400}},
        lambda header: header | {"options": 1},
        lambda header: header | {"integers": {}},
        lambda header: header | {"integers": dict.fromkeys(header["integers"], 0.0)},
        lambda header: header | {"arrays": header["arrays"][1:]},
        lambda header: header | {"arrays": [["x", "|O", 1], *header["arrays"]]},
        lambda header: header | {"arrays": [["x", "<u8", 10**30], *header["arrays"]]},
        lambda header: header | {"arrays": [["x", "<u8", -1], *header["arrays"]]},
        lambda header: header | {"arrays": [["x", "<u8", 0.5], *header["arrays"]]},
    ],
)
def test_a_malformed_header_with_a_valid_checksum(path, rewrite):
    assert_refused(path, with_header(path.read_bytes(), rewrite), "malformed|cannot be loaded")
