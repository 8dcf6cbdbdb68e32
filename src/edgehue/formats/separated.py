"""Lines with a word or a sign between their two vertices, as in `Leeds United vs Hull City`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from edgehue.errors import Finding, InputError, way
from edgehue.primitives.wording import excerpt
from edgehue.tables.header import is_number, is_plainly_header, take_header
from edgehue.tables.options import ReadOptions
from edgehue.tables.table import Record, Table, table_of_records
from edgehue.tables.text import Text

_VERSUS = r"(?i:vs?\.?|versus|@)"
_ARROWS = r"<?[-=]{1,2}>|<--?|[→↔⇒⟶]"
_DASHES = r"--|[-–—]"
_SCORE = r"\d{1,3} ?[-–:] ?\d{1,3}"
_MOST_COMPARED = 10_000  # names
_REMARK = re.compile(r"\s#\s|\s\[\w+=")
# A bullet, a number, a time or `Round 1:` before the first name; a weight or score after the last.
_DAY = r"(?i:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?[.,]?"
_PREFIX = re.compile(rf"([-*•]|\d[\d:./-]*\)?|[^:]{{1,40}}(?::| [-–])|{_DAY})\s+(?=\S)")
# These are no part of a name, even if only some lines have one.
_SURE_SUFFIX = re.compile(
    rf"(?<=[^\s,;])[,;]?[\s,;](\(?(?:{_SCORE}|\d\d?(?=\s?[ap]m))(?:\s?[ap]m)?\)?|\([^()]+ \d+\))$"
)
_SUFFIX = re.compile(r"(?<=[^\s,;])[,;]?[\s,;]([-+(]?\.?\d[-+\d.:e)]{0,40}|\([^()]{1,40}\))$")


@dataclass(frozen=True)
class Separator:
    shown: str
    pattern: re.Pattern[str]
    is_value: bool = False  # a score, which is kept as a column
    has_prefix: bool = False
    suffix: re.Pattern[str] | None = None
    may_have_suffix: bool = False  # `Room 1`, or a name and its weight

    def sides(self, line: str) -> list[str]:
        line = _REMARK.split(line, 1)[0].strip().removesuffix(";")
        return [side.strip() for side in self.pattern.split(line, 2)]


def separated_table(text: Text, separator: Separator, options: ReadOptions) -> Table:
    """Anything before the first name or after the second becomes a further column."""
    shown = "score" if separator.is_value else excerpt(separator.shown)
    if separator.may_have_suffix and not options.separator:
        problem = f"{text.name}: the number that ends each line may be part of a name, or a weight"
        weight = way(f"If it is a weight, write a comma before it and in place of {shown}")
        raise InputError(
            Finding(problem, way("If it is part of a name", separator=separator.shown), weight)
        )

    def runs() -> Iterator[list[Record]]:
        sides: tuple[dict[str, int], dict[str, int]] = {}, {}
        for lines in text.lines():
            run: list[Record] = []
            for number, line in lines:
                row = _split_pair(separator, line)
                if line[0] in "#%" and not (row and line[1].isalnum()):  # `#go vs #rust` is a row.
                    continue
                if row is None:
                    yield run
                    expected = (
                        f"two vertices around one {shown} (to skip a line, start it with '# ')"
                    )
                    raise text.error(number, expected, line.encode())
                run.append((number, row))
                for side, name in zip(sides, row, strict=False):
                    if len(side) < _MOST_COMPARED:
                        side.setdefault(name, number)
            yield run
        if not options.separator and not separator.is_value:
            _refuse_margins(text, separator, sides)

    table = table_of_records(text.name, f"pairs separated by {shown}", runs(), ends=(0, 1))
    has_header = options.header or any(is_plainly_header(row[:2]) for row in table.words[:1])
    return take_header(table, replace(options, header=has_header))


def _refuse_margins(text: Text, separator: Separator, sides: Sequence[dict[str, int]]) -> None:
    """Stop at a name with more words on the outside, as in `Leeds vs Hull late`, unless it stands
    on both sides. `sides` have the first line of each name."""
    for end, side in enumerate(sides):
        for name, line in side.items():
            words = name.split()[:20] if name not in sides[1 - end] else []
            for cut in range(1, len(words)):
                inner = " ".join(words[:cut] if end else words[cut:])
                if line != (sides[1 - end].get(inner) or side.get(inner) or line):
                    problem = f"{text.name}, line {line}: {excerpt(name)} may be {excerpt(inner)}"
                    whole = way("If it is another name", separator=separator.shown)
                    raise InputError(Finding(problem, way("If so, delete the other words"), whole))


def find_separator(text: Text, table: Table, options: ReadOptions) -> Separator | None:
    """`table` has the same text, split at blanks or at a delimiter."""
    lines = text.sample_lines(1000)
    if word := options.separator:
        # A word counts only between blanks, and so does a sign if the lines have it that way.
        spaced = Separator(word, _between_blanks(sign := re.escape(word.strip())))
        is_spaced = word.strip()[0].isalnum() or any(map(spaced.pattern.search, lines))
        return _with_margins(spaced if is_spaced else Separator(word, re.compile(sign)), lines)
    is_told = options.format or options.columns or options.header or options.time or options.each
    first = next(iter(table.words), [])
    is_header = is_plainly_header(first) and not {"vs", "vs.", "versus", "@"}.intersection(first)
    if is_told or not table.style or is_header:
        return None
    return _usual_separator(lines, not table.style.is_loose)


def _usual_separator(lines: list[str], is_delimited: bool) -> Separator | None:
    if not lines or max(map(len, lines)) > 1000:
        return None
    score = Separator("score", _between_blanks(_SCORE), is_value=True)
    if not is_delimited and _stands_between_names(score, lines):
        return score
    known = [_between_blanks(_VERSUS), re.compile(_ARROWS), _between_blanks(_DASHES)]
    if all(len(line.split()) == 1 for line in lines):
        known += [re.compile(sign) for sign in ("--", "[-–—]", ":")]
    for pattern in known:
        found = [match for line in lines if (match := pattern.search(line))]
        if 2 * len(found) > len(lines):
            separator = _with_margins(Separator(found[0][0].strip(), pattern), lines)
            pairs = _pairs(separator, lines)
            if pairs and (
                _meet(pairs) or not (is_delimited or _are_columns(separator, pairs, lines))
            ):
                return separator
    colon = Separator(":", re.compile(r":(?=\s)"))
    if all(len(colon.sides(line)) == 2 for line in lines) and _meet(_pairs(colon, lines)):
        return colon
    return None


def _split_pair(separator: Separator, line: str) -> list[str] | None:
    """The two vertices, and then what stands before and after them."""
    sides = separator.sides(line)
    if len(sides) != 2:
        return None
    left, right, margins = *sides, list[str]()
    if separator.is_value:
        margins += separator.pattern.findall(line)[:1]
    if separator.has_prefix:
        found = _PREFIX.match(left)
        margins.append(found[1] if found else "")
        left = left[found.end() :] if found else left
    if separator.suffix:
        found = separator.suffix.search(right)
        margins.append(found[1] if found else "")
        right = right[: found.start()].rstrip() if found else right
    return [_unquoted(left), _unquoted(right), *margins] if left and right else None


def _between_blanks(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=\s)(?:{pattern})(?=\s)")


def _unquoted(name: str) -> str:
    return (
        name[1:-1]
        if len(name) > 2 and name[0] == name[-1] in "\"'" and name[0] not in name[1:-1]
        else name
    )


def _pairs(separator: Separator, lines: list[str]) -> list[tuple[str, str]]:
    return [(row[0], row[1]) for line in lines if (row := _split_pair(separator, line))]


def _with_margins(separator: Separator, lines: list[str]) -> Separator:
    """`Team 1 vs Team 2` has no margin, since a name looks the same on both sides."""
    pairs = _pairs(separator, lines)
    has_prefix = all(_PREFIX.match(left) and not _PREFIX.match(right) for left, right in pairs)
    separator = replace(separator, has_prefix=has_prefix)
    ends = [None if _SUFFIX.search(left) else _SUFFIX.search(right) for left, right in pairs]
    if not (ends and all(ends)):
        lefts, rights = ([_SURE_SUFFIX.search(pair[end]) for pair in pairs] for end in (0, 1))
        return replace(separator, suffix=_SURE_SUFFIX) if any(rights) > any(lefts) else separator
    cut = replace(separator, suffix=_SUFFIX)
    is_score = all(end and re.search(r"\d[-:]\d", end[1]) for end in ends)
    if is_score or _meet(_pairs(cut, lines)):
        return cut
    return replace(separator, may_have_suffix=all(end and end[1][-1] != ")" for end in ends))


def _stands_between_names(separator: Separator, lines: list[str]) -> bool:
    pairs = _pairs(separator, lines)
    are_names = not any(is_number(side) for pair in pairs for side in pair)
    return 2 * len(pairs) > len(lines) and are_names and _meet(pairs)


def _meet(pairs: list[tuple[str, str]]) -> bool:
    """Whether some name stands on both sides."""
    return not {left for left, _ in pairs}.isdisjoint(right for _, right in pairs)


def _are_columns(separator: Separator, pairs: list[tuple[str, str]], lines: list[str]) -> bool:
    """Whether the sign belongs to a value in a table, as in `1 2 - 0.5` or `u v 3`."""
    rows = [line.split() for line in lines]
    if min(map(len, rows)) < 2 or all(re.fullmatch(r"[-*•]|\d+[.)]", row[0]) for row in rows):
        return False
    if any('"' in side for pair in pairs for side in pair):  # Quotes mark the fields.
        return True
    firsts = [(row[0], row[1]) for row in rows]
    if all(is_number(u) and is_number(v) for u, v in firsts) and separator.shown[0] not in "vV":
        return True
    if separator.shown[0] not in "vV" and _meet(firsts):
        return True
    if len(set(map(len, rows))) > 1:
        return False
    if not all(is_number(right.split(" ")[0]) for _, right in pairs):
        return False
    is_second = all(row[1] == separator.shown for row in rows)
    return separator.shown == "v" and not is_number(pairs[0][0]) if is_second else len(rows[0]) > 3
