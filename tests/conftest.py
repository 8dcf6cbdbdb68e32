import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EDGEHUE_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Otherwise each full collection walks every library and test that has been imported.
    gc.freeze()


@pytest.fixture(scope="session")
def public_data():
    """The folder of public graphs that docs/benchmarks.md lists. Tests skip without it."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("EDGEHUE_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("set EDGEHUE_DATA to a folder of the public graphs")
    return folder


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
