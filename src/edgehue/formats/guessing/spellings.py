"""Watches a file's labels for one vertex under two spellings, and for labels that are no vertex."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from edgehue.formats.fingerprints import hash_labels
from edgehue.formats.guessing.seen import SeenHashes, SeenIntegers, folded_hashes
from edgehue.formats.rows import joined, labels_of_words, lengths
from edgehue.formats.text import excerpt
from edgehue.labels import Labels
from edgehue.labels.codec import Kind
from edgehue.primitives.wording import counted

# Later labels are compared with these, but not with each other.
MOST_REMEMBERED = 2**19
_LONGEST_LABEL = 1000
_NUMBER = re.compile(r"[-+]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})(e[-+]?\d{1,2})?", re.ASCII)
_TERMINAL_CODE = re.compile("\x1b\\[[0-9;]*m")
_ROUNDED = re.compile(r"\d\.\d{1,5}E\+1[1-8]")  # how Excel saves a long number in CSV
# Quotes and dashes, before an editor made them pretty.
_AS_TYPED = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014\u2212", "''\"\"----")
# Not `NAN`, `Na` or `Nan`: an airport, an element and a name.
_MISSING = {
    *("NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NaT", "null", "NULL", "Null", "None", "nil"),
    *("undefined", "unknown", "Unknown", "UNKNOWN", "missing", "\\N", "?", "-", "--", "."),
    *("inf", "-inf", "Inf", "Infinity", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"),
}
_PLACEHOLDERS = {"bye", "(bye)", "tbd", "tba", "tbc", "dummy", "none", "nobody", "boundary"}
# A sieve that lets those through, by the first bits of their hashes.
_SIEVE = np.zeros(2**16, np.bool_)
_SIEVE[folded_hashes(labels_of_words(_MISSING | _PLACEHOLDERS))[0] >> np.uint64(48)] = True


@functools.lru_cache(maxsize=2**14)
def _normal_form(label: str) -> str:
    if not (label.isascii() and label.isprintable()):
        shown = unicodedata.normalize("NFKC", _TERMINAL_CODE.sub("", label)).translate(_AS_TYPED)
        label = shown if shown.isprintable() else "".join(filter(_is_visible, shown))
    label = " ".join(label.casefold().split())
    if _NUMBER.fullmatch(label) and (number := Decimal(label)) == int(number):
        return str(int(number))
    return label[:-1].rstrip() if re.search(r"[^.]\.$", label[-2:]) else label


def normal_form(label: str) -> str:
    """In lower case and Unicode's NFKC, less what cannot be seen; a whole number as an integer."""
    return label if len(label) > _LONGEST_LABEL else _normal_form(label) or label


def normalized(labels: Labels) -> Labels:
    rows = np.flatnonzero(labels.kinds)
    if not len(rows):
        return labels
    _, firsts, which = np.unique(hash_labels(labels[rows]), True, True)
    normal = labels_of_words(normal_form(str(label)) for label in labels[rows[firsts]].tolist())
    keys, kinds = labels.keys.astype(np.int64), labels.kinds.copy()
    keys[rows], kinds[rows] = normal.keys[which], normal.kinds[which]
    return Labels(keys, kinds, normal.text)


class Spellings:
    """The labels of one name space."""

    def __init__(self) -> None:
        self._pair: tuple[str, str] | None = None
        self._integers = SeenIntegers()
        self._spellings = SeenHashes(MOST_REMEMBERED)
        self._normal_forms = SeenHashes(MOST_REMEMBERED)
        self.remembered: list[Labels] = []  # the different labels of text
        self._numbers: dict[int, str] = {}  # whole numbers that are not spelled as integers
        self._suspects: dict[str, np.uint64] = {}
        self._uses: Counter[str] = Counter()
        self._integer_uses = self._text_uses = self._odd_labels = 0

    def add(self, labels: Labels) -> None:
        texts = int(np.count_nonzero(labels.kinds))
        self._text_uses += texts
        self._integer_uses += len(labels) - texts
        if texts < len(labels):
            self._integers.add(labels)
            labels = labels[labels.kinds != Kind.INTEGER.value] if texts else labels
        if not texts:
            return
        has_room = self._spellings.count < MOST_REMEMBERED
        hashes = hash_labels(labels)
        if len(new := self._spellings.add(hashes)):
            self._meet(labels[new], has_room)
        for label, suspect in self._suspects.items():
            self._uses[label] += int(np.count_nonzero(hashes == suspect))

    def notes(self, is_normalized: bool) -> Iterator[str]:
        if (pair := self._pair or self._two_numbers()) and is_normalized:
            yield f"--normalize took spellings like {pair[0]!a} and {pair[1]!a} as one vertex."
        elif pair:
            first, second = map(excerpt, pair)
            if len({unicodedata.normalize("NFC", label) for label in pair}) == 1:
                first, second = map(ascii, pair)
            cause = "" if "".join(pair).isprintable() else ": they differ in invisible characters"
            yield (
                f"Labels are compared as text, so {first} and {second} are two vertices{cause}. "
                "To take such spellings as one, pass --normalize."
            )
        if rounded := next(filter(_ROUNDED.fullmatch, self._numbers.values()), None):
            yield (
                f"{excerpt(rounded)} looks like an id that a spreadsheet rounded, which can make "
                "several vertices one. Export the column as text."
            )
        for label, uses in self._uses.items():
            if label in _MISSING:
                yield (
                    f"{excerpt(label)} looks like a missing value, but was read as a vertex of "
                    f"{counted(uses, 'edge')}. Drop or fill those rows."
                )
        if not self._uses and 0 < self._text_uses <= 2 and self._integer_uses >= 8:
            label = str(self.remembered[0].tolist()[0])
            if not _NUMBER.fullmatch(normal_form(label)):
                yield f"{excerpt(label)} was read as a vertex, though the others are numbers."

    def placeholders(self) -> Iterator[tuple[str, int]]:
        """Labels that may stand for nobody, and how many edges each has."""
        for label, uses in self._uses.items():
            if label.lower() in _PLACEHOLDERS and label not in _MISSING and uses > 1:
                yield label, uses
        integers = self._integers
        if integers.negatives > 1 and integers.least == integers.largest_negative:
            yield str(integers.least), integers.negatives

    def _meet(self, labels: Labels, has_room: bool) -> None:
        """Look at labels that have not come before."""
        hashes, is_odd = folded_hashes(labels)
        for label in map(str, labels[_SIEVE[(hashes >> np.uint64(48)).view(np.int64)]].tolist()):
            if (label in _MISSING or label.lower() in _PLACEHOLDERS) and len(self._suspects) < 50:
                self._suspects[label] = hash_labels(labels_of_words([label]))[0]
        if has_room:
            self.remembered.append(joined([labels]))
        if self._pair:
            return
        # Each of these costs a call in Python, and those not remembered come again and again.
        if self._odd_labels < 2 * MOST_REMEMBERED and is_odd.any():
            spellings = list(map(str, labels[is_odd].tolist()))
            self._odd_labels += len(spellings)
            normal = labels_of_words(map(normal_form, spellings))
            is_number = normal.kinds == Kind.INTEGER.value
            for row in np.flatnonzero(is_number).tolist():
                self._numbers.setdefault(int(normal.keys[row]), spellings[row])
            hashes[is_odd] = np.where(is_number, hash_labels(normal), folded_hashes(normal)[0])
        # `a` and `A` are often two vertices on purpose.
        rows = np.flatnonzero(lengths(labels) > 1)
        is_new = np.zeros(len(rows), np.bool_)
        is_new[self._normal_forms.add(hashes[rows])] = True
        if not is_new.all():
            self._pair = self._partner(str(labels[rows[~is_new][:1]].tolist()[0]))

    def _partner(self, label: str) -> tuple[str, str]:
        normal = normal_form(label)
        others = (str(other) for labels in self.remembered for other in labels.tolist())
        found = (other for other in others if other != label and normal_form(other) == normal)
        return next(found, normal), label

    def _two_numbers(self) -> tuple[str, str] | None:
        for number, spelling in self._numbers.items():
            has_come = self._integer_uses > 0 and self._integers.has(number)
            # Where it is unsure, the likes of `0012` and `12e45` may be ids in hexadecimal.
            if has_come or (has_come is None and re.search("[.+]", spelling)):
                return spelling, str(number)
        return None


def _is_visible(character: str) -> bool:
    return character.isspace() or unicodedata.category(character) not in ("Cc", "Cf")
