"""Gives all spellings of a label one normal form, such as `ann` for `Ann` and 7 for `7.0`.

The form depends on the label alone, so it is the same in every pass, process and later run.
Joining two labels can cost rounds, but can never cause a clash.
"""

import os
import re
import unicodedata
from collections.abc import Callable, Hashable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from edgehue.labels import AnyJobs, Coded, Labels, Pairs
from edgehue.primitives.arrays import Integers
from edgehue.tables.fingerprints import Numbering, folded, hash_labels, identities
from edgehue.tables.rows import joined, labels_of_words

# Checkpoints store these. Version 3 compared exactly, or joined single letters too.
RULES = ("joined", "exact", "joined-3", "exact-3")
MOST_REMEMBERED = 2**19
_LONGEST_LABEL = 1000
_NUMBER = re.compile(r"[-+]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})(e[-+]?\d{1,2})?", re.ASCII)
_TERMINAL_CODE = re.compile("\x1b\\[[0-9;]*m")
# Quotes and dashes, before an editor made them pretty.
_AS_TYPED = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014\u2212", "''\"\"----")


def normal_form(label: str, folds_letters: bool = False) -> str:
    """In lower case and Unicode's NFKC, less what cannot be seen; a whole number as an integer.

    `a` and `A` are often two vertices on purpose, so a single letter keeps its case.
    """
    if len(label) > _LONGEST_LABEL and not label.isascii():
        return label
    shown = label
    if not (label.isascii() and label.isprintable()):
        shown = unicodedata.normalize("NFKC", _TERMINAL_CODE.sub("", label)).translate(_AS_TYPED)
        shown = shown if shown.isprintable() else "".join(filter(_is_visible, shown))
    shown = " ".join(shown.split())
    if _NUMBER.fullmatch(shown.lower()) and (number := Decimal(shown)) == int(number):
        return str(int(number))
    shown = shown[:-1].rstrip() if re.search(r"[^.]\.$", shown[-2:]) else shown
    return (shown.casefold() if len(shown) > 1 or folds_letters else shown) or label


def _is_visible(character: str) -> bool:
    return character.isspace() or unicodedata.category(character) not in ("Cc", "Cf")


class Spellings:
    """Works out a form only when its spelling first comes, or comes again after many others."""

    def __init__(self, rule: str = "joined") -> None:
        self.joins = rule.startswith("joined")
        self._folds_letters = rule == "joined-3"
        self._forget()

    def _forget(self) -> None:
        self._salt, self._seen = int.from_bytes(os.urandom(8)), Numbering(2**31)
        self._has_capitals = False
        self._forms = labels_of_words([])  # those that are not just their spelling in lower case
        self._places = np.zeros(0, np.int32)  # of each spelling's form among those, or -1

    def normal(self, labels: Labels) -> Labels:
        """For a column of integers and text."""
        return self.meet(labels)[0]

    def meet(self, labels: Labels) -> tuple[Labels, Integers]:
        """The normal forms, and the rows whose text is not remembered from earlier ones."""
        if not np.count_nonzero(labels.kinds):
            return labels, np.zeros(0, np.int64)
        if self._seen.count > MOST_REMEMBERED:
            self._forget()
        codes, new = self._seen.add(*identities(labels, self._salt))
        if len(new) and self.joins:
            self._remember(joined([labels[new]]))
        normal = _lowered(labels) if self._has_capitals else labels
        if len(self._forms):
            places = self._places.take(codes)
            normal = _patched(normal, places >= 0, joined([self._forms[places[places >= 0]]]))
        coded = Coded(normal.keys, normal.kinds, normal.text, [], codes, self._salt)
        return coded, new[labels.kinds[new] > 0]

    def _remember(self, labels: Labels) -> None:
        lowered = _lowered(labels)
        self._has_capitals |= lowered.text != labels.text
        forms, odd = folded(labels, self._folds_letters)
        words = (normal_form(str(word), self._folds_letters) for word in labels[odd].tolist())
        forms = _patched(forms, odd, labels_of_words(words))
        places = np.full(len(labels), -1, np.int32)
        if len(rows := np.flatnonzero(hash_labels(forms) != hash_labels(lowered))):
            places[rows] = len(self._forms) + np.arange(len(rows))
            self._forms = Labels.joined([self._forms, joined([forms[rows]])])
        self._places = np.append(self._places, places)


def _lowered(labels: Labels) -> Labels:
    return Labels(labels.keys, labels.kinds, labels.text.lower())


def _patched(labels: Labels, rows: Any, others: Labels) -> Labels:
    if not len(others):
        return labels
    picks = np.arange(len(labels))
    picks[rows] = len(labels) + np.arange(len(others))
    return Labels.joined([labels, others])[picks]


def columns_of(jobs: AnyJobs) -> list[Labels]:
    return [jobs.sources, jobs.targets] if isinstance(jobs, Pairs) else [jobs.resources]


def relabeled(jobs: AnyJobs, change: Callable[[Labels], Labels]) -> AnyJobs:
    if isinstance(jobs, Pairs):
        return Pairs(change(jobs.sources), change(jobs.targets))
    return replace(jobs, resources=change(jobs.resources))


def first_spellings(as_read: Labels, normal: Labels, spaces: np.ndarray | int = 0) -> Labels:
    """Each label as its vertex was first spelled, in its own name space."""
    hashes = hash_labels(normal) * np.asarray(2 * spaces + 1, np.uint64)
    numbers, firsts = Numbering(2**31).add(hashes)
    return as_read[firsts[numbers]]


def normalizer(rule: str) -> Callable[[AnyJobs], AnyJobs]:
    """For a program's labels, which may be of any type."""

    def normal(label: Hashable) -> Hashable:
        is_text = isinstance(label, str)
        return (
            labels_of_words([normal_form(str(label), rule == "joined-3")]).tolist()[0]
            if is_text
            else label
        )

    return lambda jobs: relabeled(jobs, lambda labels: Labels.of([*map(normal, labels.tolist())]))
