"""Looks at each label of a file when it first comes, for those that are no vertex, or several."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from edgehue.errors import Finding, Way, way
from edgehue.labels import Labels
from edgehue.labels.codec import Kind
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import counted, excerpt
from edgehue.tables.ends import parts_of
from edgehue.tables.fingerprints import Numbering, hash_labels
from edgehue.tables.header import is_number
from edgehue.tables.rows import joined, labels_of_words
from edgehue.tables.spellings import MOST_REMEMBERED, normal_form

AS_WRITTEN = way("If it is one name, and all names are spelled exactly", exact_labels=True)
_MOST_SPLIT = 20_000
# Not `NAN`, `Na` or `Nan`: an airport, an element and a name.
_MISSING = hash_labels(
    labels_of_words(
        (
            *("NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NaT", "null", "NULL", "Null", "None"),
            *("undefined", "\\N", "?", "-", "--", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?"),
        )
    )
)
_PLACEHOLDERS = hash_labels(
    labels_of_words(("bye", "(bye)", "tbd", "tba", "tbc", "dummy", "none", "nobody", "unknown"))
)
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+1[1-8]")  # how Excel saves a long number in CSV
_SURE_JOINT = re.compile(r"(?<!\d[eE])\+|[;|\n]")
_JOINT = re.compile(rb"[+;|\n,/&#]| \S{1,4} ")


class LabelChecks:
    """It remembers the first `MOST_REMEMBERED` spellings, and compares later ones with those."""

    def __init__(self) -> None:
        self._met = 0  # spellings
        self._forms = Numbering(MOST_REMEMBERED)
        self._firsts: list[Labels] = []  # how each of the `_forms` was first spelled
        self._sides: list[int] = []  # of each part of those: 1 for the targets of pairs
        self._joined = 0
        self._example: tuple[str, int] | None = None  # a later spelling, and its form's number
        self._numbers: list[tuple[Labels, Labels]] = []  # such as `7.0` and 7
        self._least, self._largest = 2**63, -(2**63)  # of the integers
        self._placeholders: dict[np.uint64, str] = {}  # by their normal forms
        self._uses: Counter[str | int] = Counter()

    def add(
        self, labels: Labels, normal: Labels, new: Integers, side: int
    ) -> tuple[int, str] | None:
        """The position of the first label that is no vertex, and why. The `new` rows are text."""
        texts = np.count_nonzero(labels.kinds)
        if texts < len(labels):
            self._add_integers(labels.keys[labels.kinds == 0] if texts else labels.keys)
        had_room, self._met = self._met < MOST_REMEMBERED, self._met + len(new)
        fault = None
        if len(new):
            fault = _find_fault(joined([labels[new]]))
            forms = hash_labels(normal[new])
            for at in np.flatnonzero(np.isin(forms, _PLACEHOLDERS))[:50].tolist():
                self._placeholders.setdefault(forms[at], str(labels[new[at : at + 1]].tolist()[0]))
            if had_room:
                self._meet(labels[new], normal[new], forms)
                self._sides.append(side)
        for form, label in self._placeholders.items():
            self._uses[label] += int(np.count_nonzero(hash_labels(normal) == form))
        return fault and (int(new[fault[0]]), fault[1])

    @property
    def may_have_joined(self) -> bool:
        return bool(self._met >= MOST_REMEMBERED or self.joined_note())

    def joined_note(self) -> Finding | None:
        count = self._joined
        pair: tuple[object, object] | None = None
        if self._example:
            label, number = self._example
            pair = label, joined(self._firsts)[number : number + 1].tolist()[0]
        for spellings, values in self._numbers:
            rows = np.flatnonzero((values.keys >= self._least) & (values.keys <= self._largest))
            count += len(rows)
            pair = pair or next(
                zip(spellings[rows].tolist(), values[rows].tolist(), strict=True), None
            )
        if pair is None:
            return None
        # Two spellings may look the same in print.
        shown = [(excerpt if str(w).isascii() else ascii)(str(w)[:80]) for w in pair]
        text = f"Read as another label: {counted(count, 'spelling')}, such as {' for '.join(shown)}"
        return Finding(text, way("To keep them apart", exact_labels=True))

    def placeholders(self) -> Iterator[tuple[str | int, int]]:
        """Labels that may stand for nobody, like `BYE` or a lone -1, with their counts of jobs."""
        is_lone = sum(isinstance(label, int) for label in self._uses) == 1
        for label, uses in self._uses.items():
            if uses > 1 and (is_lone or isinstance(label, str)):
                yield label, uses

    def joined_cell(self, has_comments: bool, are_pairs: bool) -> tuple[str, Way] | None:
        """Once all is read: a label whose parts are labels too, and the ways to read it."""
        texts = joined(self._firsts)
        if not _JOINT.search(texts.text):
            return None
        labels = [label for label in map(str, texts.tolist()) if len(label) < 200]
        vertices = set(map(normal_form, labels))
        for label in labels if has_comments else ():
            if label.startswith("#") and normal_form(label[1:]) in vertices:
                return label, way("If its row is a comment, delete it")
        collections = filter(self._is_collection, labels[:_MOST_SPLIT] * (not are_pairs))
        listing = _find_listing(labels, vertices) or next(collections, None)
        apart = "give each a column or a row of its own" if are_pairs else "write it as in [a, b]"
        remedy = way(f"If it lists several, {apart}")
        return (listing, remedy) if listing else None

    def _is_collection(self, label: str) -> bool:
        """`2;3` among such numbers, or a set as Python and PostgreSQL print it."""
        if re.fullmatch(r"\d{1,18}([;|+]\d{1,18})+", label):
            return any(self._least <= int(part) <= self._largest for part in parts_of(label))
        return bool(re.fullmatch(r"\{[^:]+,[^:]+\}", label))

    def side_of(self, label: str) -> int:
        """Where a label that is remembered first stood."""
        parts = zip(self._firsts, self._sides, strict=True)
        return next(side for labels, side in parts if label in labels.tolist())

    def _add_integers(self, numbers: np.ndarray) -> None:
        least = int(numbers.min())
        self._least, self._largest = min(self._least, least), max(self._largest, int(numbers.max()))
        if least < 0:  # Two different ones are enough to show that neither is a placeholder.
            negative = numbers[numbers < 0]
            for number in {least, int(negative.max())} if len(self._uses) < 100 else ():
                self._uses[number] += int(np.count_nonzero(negative == number))

    def _meet(self, labels: Labels, normal: Labels, forms: np.ndarray) -> None:
        numbers, firsts = self._forms.add(forms)
        self._firsts.append(joined([labels[firsts]]))
        self._joined += len(labels) - len(firsts)
        if len(firsts) < len(labels) and not self._example:
            row = int(np.setdiff1d(np.arange(len(labels)), firsts)[0])
            self._example = str(labels[row : row + 1].tolist()[0]), int(numbers[row])
        if len(rows := firsts[normal.kinds[firsts] == Kind.INTEGER.value]):
            self._numbers.append((joined([labels[rows]]), joined([normal[rows]])))


def _find_fault(labels: Labels) -> tuple[int, str] | None:
    for row in np.flatnonzero(np.isin(hash_labels(labels), _MISSING))[:1].tolist():
        return row, "looks like a missing value. Drop or fill such rows"
    for row, label in enumerate(labels.tolist() if b"E+1" in labels.text else ()):
        if _ROUNDED.fullmatch(str(label)):
            return row, "looks like an id that a spreadsheet rounded. Export the column as text"
    return None


def _find_listing(labels: list[str], vertices: set[str]) -> str | None:
    split = ((label, [*map(normal_form, parts_of(label))]) for label in labels[:_MOST_SPLIT])
    cells = {c: parts for c, parts in split if len(parts) > 1 and all(parts) and not is_number(c)}
    places: dict[str, set[int]] = defaultdict(set)
    companies: dict[str, set[frozenset[str]]] = defaultdict(set)
    for parts in cells.values():
        for place, part in enumerate(parts):
            places[part].add(place)
            companies[part].add(frozenset(parts))
    conjoined: list[str] = []
    many_move = 4 * sum(len(own) > 1 for own in places.values()) >= len(places)
    for label, parts in cells.items():
        alone = [part in vertices for part in parts]
        recurs = any(alone) or any(len(companies[part]) > 1 for part in parts)
        # A surname or a folder keeps its place, and a partner in doubles does not.
        moves = any(len(places[part]) > 1 for part in parts)
        if _SURE_JOINT.search(label):
            is_list = recurs
        elif "," in label:
            all_recur = all(len(companies[part]) > 1 for part in parts)
            is_list = any(alone) or (moves and (len(parts) > 2 or (all_recur and many_move)))
        elif "/" in label:
            is_folder = len(companies[parts[0]]) > 1 or "." in parts[-1]
            is_list = all(alone) or (len(parts) == 2 and (moves or (any(alone) and not is_folder)))
        else:
            is_list, conjoined = False, conjoined + [label] * (any(alone) or moves)
        if is_list:
            return label
    # Any short word may be another language's "and". One country in a hundred has it in its name.
    worded = ((label, re.split(r" \S{1,4} ", label)) for label in labels[:_MOST_SPLIT])
    conjoined += [c for c, parts in worded if parts[1:] and vertices >= {*map(normal_form, parts)}]
    return conjoined[0] if 50 * len(set(conjoined)) >= len(labels) > 0 else None
