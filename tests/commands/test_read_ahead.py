import threading
from types import SimpleNamespace

from edgehue.commands.color.read_ahead import read_ahead


class Endless:
    """A file of empty batches that counts how many it has handed out."""

    stream = SimpleNamespace(cancel=lambda: None)

    def __init__(self):
        self.read = 0
        self.has_read = threading.Condition()

    def __iter__(self):
        while True:
            with self.has_read:
                self.read += 1
                self.has_read.notify()
            yield ()

    def reaches(self, batches, seconds=None):
        with self.has_read:
            return self.has_read.wait_for(lambda: self.read >= batches, seconds)


def test_the_reader_stays_three_batches_ahead_and_no_more():
    file = Endless()
    with read_ahead(file) as batches:
        for taken in range(3):
            file.reaches(taken + 3)
            assert not file.reaches(taken + 4, seconds=0.02)
            next(batches)
