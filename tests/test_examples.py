"""Runs every file in examples/, and checks what it works out."""

import os
import runpy
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


def assert_schedule(rounds, edges):
    assert Counter(edge for edges in rounds for edge in edges) == Counter(edges)
    for edges in rounds:
        assert len({vertex for edge in edges for vertex in edge}) == 2 * len(edges)


def test_gate_layers():
    found = run("gate_layers")
    assert_schedule(found["layers"], found["links"])
    assert len(found["layers"]) == 3
    assert np.ptp([len(layer) for layer in found["layers"]]) <= 1
    assert_schedule(found["quiet_layers"], found["links"])
    assert len(found["quiet_layers"]) in (4, 5)


def test_mesh_assembly(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("NODES", "3000")
    found = run("mesh_assembly")
    assert found["mass"] == pytest.approx(found["plain"])
    assert found["mass"].sum() == pytest.approx(1)


def test_circuit_layers():
    found = run("circuit_layers")
    depths = Counter()
    for gate, layer in zip(found["gates"], found["colors"], strict=True):
        assert layer == max(depths[qubit] for qubit in gate["qubits"])
        for qubit in gate["qubits"]:
            depths[qubit] = layer + 1
    assert {len(gate["qubits"]) for layer in found["layers"] for gate in layer} == {1, 2, 3}


def test_jacobian():
    found = run("jacobian")
    assert len(found["changes"]) <= 7
    assert found["error"] < 1e-5


def test_crosstalk():
    found = run("crosstalk")
    assert_schedule(found["layers"], found["gates"])
    assert not any(map(found["noisy_couplers"], found["layers"]))
    assert any(map(found["noisy_couplers"], found["blind_layers"]))


def test_switch_schedule():
    found = run("switch_schedule")
    plan, sent = found["plan"], np.zeros((16, 16))
    for duration, setting in zip(plan.durations, plan.rounds, strict=True):
        assert len(set(setting[:, 0])) == len(set(setting[:, 1])) == len(setting)
        sent[tuple(setting.T)] += duration
    assert (sent > found["traffic"] - 1e-9).all()
    assert plan.total < 0.8 * found["plain_total"]


def test_fixtures():
    plan = run("fixtures")["plan"]
    assert_schedule(plan.rounds, plan.games)
    assert (plan.length, plan.breaks) == (14, 18)


def test_school_week(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    run("school_week")
    assert "all jobs fit" in capfd.readouterr().err
    assert len(list(Path("week").glob("*.html"))) == 6 + 14 + 4


def test_meetings():
    plan = run("meetings")["plan"]
    assert plan.optimal
    assert len(plan.rounds) == 3
    assert len(plan.left_out)


def test_evening(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = run("evening")
    plan, again = found["plan"], found["again"]
    assert not len(plan.left_out)
    assert plan.idle <= 0.2 * len(found["families"])
    assert 0 < len(again.moved) < 10
    assert Path("evening.html").read_text("utf-8").count("Moved from") >= 2 * len(again.moved)


def test_training(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("RATINGS", "200000")
    found = run("training")
    assert found["error"] < 1.05 * found["plain_error"] < 0.5


def test_crossbar(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    waits = run("crossbar")["waits"]
    assert list(waits.values()) == sorted(waits.values())
    assert 5 < waits[0.9] < 15
    assert Path("crossbar.png").read_bytes().startswith(b"\x89PNG")


def test_contacts(capsys):
    found = run("contacts")
    assert capsys.readouterr().out.startswith("proper")
    assert found["colors"].max() < 25


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for the command is a shell script")
def test_demo(tmp_path, monkeypatch, capfd):
    # The command must be the edgehue under test, whether or not another is installed.
    command = tmp_path / "edgehue"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m edgehue "$@"\n')
    command.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    run("demo")
    shown = capfd.readouterr().out
    assert shown.count("proper and complete") == 2
    assert "provably optimal" in shown
    assert "Colored 1,000,000 edges" in shown
