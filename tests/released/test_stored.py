"""What users stored with each release opens whole, and goes on without a conflict.

Each folder is written by `make_fixtures.py`, and never changes once it is released. `version-N`
has the first build of that checkpoint format, and `version-N-COMMIT` the build of that release.
"""

import json
import pickle
import pickletools
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from released.make_fixtures import (
    COMMAND,
    SPELLED,
    SPELLED_COMMAND,
    STATES,
    objects,
    shown,
    state,
    told,
    traffic,
)
from support.cases import ONLINE, assert_proper, for_each

import edgehue
from edgehue import Colorer
from edgehue.algorithms.catalog import CATALOG
from edgehue.cli import main
from edgehue.run.checkpoint import Checkpoint

pytestmark = pytest.mark.kernels

HERE = Path(__file__).parent


def for_all(pattern):
    paths = sorted(HERE.glob(f"version-*/{pattern}"))
    return pytest.mark.parametrize(
        "path", paths, ids=[f"{path.relative_to(HERE).parts[0]}-{path.stem}" for path in paths]
    )


def rows_behind(path):
    if path.with_suffix(".npy").exists():
        return np.load(path.with_suffix(".npy")).astype(np.int64)
    return np.load(path.with_suffix(".npz"))["rows"].astype(np.int64)


def assert_goes_on(colorer, stored, old):
    """Old pairs again, new pairs of old vertices, and new vertices."""
    vertices = int(old[:, :2].max()) + 1
    if CATALOG[stored.algorithm].arrival == "vertices":
        new = np.array([(u, v) for u in range(vertices, 4 * vertices) for v in range(vertices)])
    else:
        new = np.concatenate([old[:500, :2], traffic(vertices, 3000, 1), [(0, vertices)]])
    colors = np.append(old[:, 2], colorer.color_many(*stored.columns(new)))
    assert_proper(np.concatenate([old[:, :2], new]), colors, stored.options.get("bipartite", False))
    assert colors[len(old) :].min() >= colorer.now
    assert colorer.stats.state_bytes <= stored.options.get("memory", 2**40)


@for_each(ONLINE)
def test_every_online_algorithm_has_a_fixture(entry):
    assert list(HERE.glob(f"version-*/states/{entry.name}*.checkpoint")), __doc__


@for_all("states/*.checkpoint")
def test_a_checkpoint_opens_whole_and_goes_on(path):
    stored = STATES.get(path.stem) or state(path.stem, None)
    figures = Checkpoint.read(path).archive.integers
    assert any(figures[name] for name in figures if name.endswith(stored.shows))
    colorer = Colorer.load(path)
    names = ["edges", "vertices", "max_degree", "colors", "spilled"]
    assert [getattr(colorer.stats, name) for name in names] == [figures[name] for name in names]
    # Saved again, it is in today's format, which must lose nothing either.
    assert_goes_on(pickle.loads(pickle.dumps(colorer)), stored, rows_behind(path))
    assert_goes_on(colorer, stored, rows_behind(path))


@for_all("pickles/Colorer.pickle")
def test_a_pickled_colorer_goes_on(path):
    old = rows_behind(path.parents[1] / "states" / "auto-forgetting.checkpoint")
    assert_goes_on(pickle.loads(path.read_bytes()), STATES["auto-forgetting"], old)


@for_all("pickles/Stats.pickle")
def test_pickled_stats_have_every_field(path):
    stats = pickle.loads(path.read_bytes())
    assert (type(stats), asdict(stats)["edges"], stats.max_degree) == (edgehue.Stats, 6000, 532)
    assert stats.notes


@for_all("pickles/Verdict.pickle")
def test_a_pickled_verdict_names_its_clash(path):
    verdict = pickle.loads(path.read_bytes())
    assert verdict == objects()["Verdict"]
    assert (bool(verdict), verdict.clash.vertex) == (False, "b")


@for_all("plans/*.pickle")
def test_a_pickled_plan_tells_what_it_told_and_can_be_drawn(path):
    pytest.importorskip("numpy._core", reason="NumPy 1.26.0 cannot read the arrays of NumPy 2")
    plan = pickle.loads(path.read_bytes())
    facts = json.loads(path.with_suffix(".json").read_text())
    assert shown(plan) == shown(pickle.loads(pickle.dumps(plan))) == facts
    assert plan.plot().axes[0].get_yticklabels()


@for_all("timetables/*.pickle")
def test_a_pickled_timetable_keeps_its_slots_places_and_reasons(path, tmp_path):
    pytest.importorskip("numpy._core", reason="NumPy 1.26.0 cannot read the arrays of NumPy 2")
    plan = pickle.loads(path.read_bytes())
    facts = json.loads(path.with_suffix(".json").read_text())
    for each in plan, pickle.loads(saved := pickle.dumps(plan, 2)):
        assert told(each, path.stem, tmp_path) == facts | {"text": str(plan)}
    named = {name for code, name, _ in pickletools.genops(saved) if code.name == "GLOBAL"}
    assert [name for name in named if "edgehue" in name] == ["edgehue.scheduling.plan Plan"]


@for_all("pickles/[AVS]*-*.pickle")
def test_other_pickled_results_are_whole(path):
    assert vars(pickle.loads(path.read_bytes())) == vars(objects()[path.stem]) | {
        name: value
        for name, value in vars(pickle.loads(path.read_bytes())).items()
        if name.endswith("_bytes")
    }


@for_all("pickles/Agenda.pickle")
def test_a_pickled_agenda_has_its_fields(path):
    (entry,) = pickle.loads(path.read_bytes())
    assert (entry.job, entry.round, entry.slot, entry.place) == (0, 0, "Mon", "Hall")


@for_all("spelled/*")
def test_a_run_on_several_spellings_goes_on_as_it_was_saved(path, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(path, tmp_path / "run"))
    name, _, ending = path.name.rpartition("-")
    words, outputs = [*SPELLED_COMMAND, *SPELLED[name]], ["out.csv"]
    if ending == "finished":
        words[3:4], outputs = ["more.csv", "--continue"], ["out.csv", "more.csv"]
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 0, result.output
    rows = [row.split(",") for out in outputs for row in Path(out).read_text().splitlines()[1:]]
    assert len(rows) == (120 if ending == "finished" else 12_000)
    joined = {"ann": "Ann", "A": "a", "7.0": "7", "Ms  Oak": "Ms Oak"}
    same = (joined if name == "normalized" else {}) | {"'=1+1": "=1+1"}
    jobs = [(same.get(u, u), same.get(v, v)) for u, v, *_ in rows]
    assert edgehue.verify(jobs, [int(row[-1]) for row in rows])


@for_all("pickles/*Error.pickle")
def test_a_pickled_error_keeps_its_kind_and_its_colors(path):
    pytest.importorskip("numpy._core", reason="NumPy 1.26.0 cannot read the arrays of NumPy 2")
    error, fresh = pickle.loads(path.read_bytes()), objects()[path.stem]
    assert (type(error), type(error).__name__) == (type(fresh), path.stem)
    assert str(error)
    if path.stem == "SpillError":
        assert (error.edge, error.colors.tolist()) == (2, [0, 1])


@for_all("stopped")
def test_a_stopped_command_resumes(path, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(path, tmp_path / "run"))
    draft = Path("colored.txt.partial").read_bytes()
    result = CliRunner().invoke(main, COMMAND)
    assert (result.exit_code, "Resumed from the checkpoint" in result.output) == (0, True)
    assert Path("colored.txt").read_bytes().startswith(draft)
    result = CliRunner().invoke(main, ["verify", "colored.txt", "--input", "edges.txt.gz"])
    assert result.output.startswith("proper and complete: 150,000 edges")
