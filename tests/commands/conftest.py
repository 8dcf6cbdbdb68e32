import itertools
import os

import pytest
from support.graph_files import colored

from edgehue.tables import text as text_module


class Death(BaseException):
    """Stands for a kill, at a step of the test's choosing."""


@pytest.fixture
def dies(monkeypatch):
    """Runs a command that dies at its n-th chance: before or after a rename, as in each save."""
    monkeypatch.setattr(text_module, "SAMPLE_BYTES", 256)
    monkeypatch.setattr(text_module, "CHUNK_BYTES", 1024)

    def dies(chance, *arguments):
        chances = itertools.count()

        def mortal(function):
            def call(*arguments):
                if next(chances) == chance:
                    raise Death
                function(*arguments)
                if next(chances) == chance:
                    raise Death

            return call

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", mortal(os.replace))
            try:
                colored(*arguments)
            except Death:
                return True
        return False

    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    return dies
