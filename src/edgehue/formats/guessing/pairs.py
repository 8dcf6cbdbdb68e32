"""Finds what stands between the two vertices of a line, as in `Leeds United vs Hull City`."""

import re
from dataclasses import dataclass, replace

from edgehue.formats.guessing.tables import is_number

_VERSUS = r"(?i:vs?\.?|versus)"
_ARROWS = r"<?[-=]{1,2}>|<--?|[→↔⇒⟶]"
_DASHES = r"--|[-–—]"
_SCORE = r"\d{1,3} ?[-–:] ?\d{1,3}"
_WORD = re.compile(r"[^\W\d_]+\.?|[@:~&+×/=<>]")
_REMARK = re.compile(r"\s#\s|\s\[\w+=")
_MOST_WORDS = 40
# A bullet, a number, a time or `Round 1:` before the first name; a weight or score after the last.
PREFIX = re.compile(r"([-*•]|\d[\d:./-]*\)?|[^:]{1,40}:)\s+(?=\S)")
SUFFIX = re.compile(r"(?<=[^\s,;])[,;]?[\s,;]([-+(]?\.?\d[-+\d.:e)]{0,40}|\([^()]{1,40}\))$")


@dataclass(frozen=True)
class Separator:
    shown: str
    pattern: re.Pattern[str]
    is_known: bool = True
    is_value: bool = False  # a score, which is kept as a column
    has_prefix: bool = False
    has_suffix: bool = False
    may_have_suffix: bool = False  # `Room 1`, or a name and its weight

    def sides(self, line: str) -> list[str]:
        line = _REMARK.split(line, 1)[0].strip().removesuffix(";")
        return [side.strip() for side in self.pattern.split(line, 2)]


def given_separator(text: str, lines: list[str]) -> Separator:
    """A word counts only between blanks, and so does a sign if the lines have it that way."""
    sign = re.escape(text.strip())
    spaced = Separator(text, _between_blanks(sign))
    is_spaced = text.strip()[0].isalnum() or any(map(spaced.pattern.search, lines))
    return _with_margins(spaced if is_spaced else Separator(text, re.compile(sign)), lines)


def find_separator(lines: list[str], is_delimited: bool) -> Separator | None:
    """`is_delimited` says that commas or the like would split the lines too."""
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
    if not is_delimited and (word := middle_word(lines)):
        separator = replace(given_separator(word, lines), is_known=False)
        pairs = _pairs(separator, lines)
        stands_out = word.islower() and all(name[:1].isupper() for pair in pairs for name in pair)
        is_likely = stands_out or len({len(left.split()) for left, _ in pairs}) > 1
        if pairs and (_meet(pairs) or (is_likely and not _are_columns(separator, pairs, lines))):
            return separator
    return None


def middle_word(lines: list[str]) -> str | None:
    """The word, or run of words, that stands once inside every line."""
    rows = [line.split(None, _MOST_WORDS) for line in lines]
    if len(set(lines)) < 2 or max(map(len, rows)) > _MOST_WORDS:
        return None
    common = [
        word
        for word in rows[0][1:-1]
        if _WORD.fullmatch(word) and all(row.count(word) == 1 and word in row[1:-1] for row in rows)
    ]
    # `United` may end every name too. The word between names is seldom in capitals.
    common = [word for word in common if word.islower()] or common
    phrase = " ".join(common)
    return phrase if common and all(f" {phrase} " in " ".join(row) for row in rows) else None


def holds_pair(label: str) -> bool:
    return bool(re.search(rf"\S\s+({_VERSUS}|{_ARROWS})\s+\S", label[:1000]))


def is_known_separator(word: str) -> bool:
    return bool(re.fullmatch(f"{_VERSUS}|{_ARROWS}|{_DASHES}", word))


def split_pair(separator: Separator, line: str) -> list[str] | None:
    """The two vertices, and then what stands before and after them."""
    sides = separator.sides(line)
    if len(sides) != 2:
        return None
    left, right, margins = *sides, list[str]()
    if separator.is_value:
        margins += separator.pattern.findall(line)[:1]
    if separator.has_prefix:
        found = PREFIX.match(left)
        margins.append(found[1] if found else "")
        left = left[found.end() :] if found else left
    if separator.has_suffix:
        found = SUFFIX.search(right)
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
    return [(row[0], row[1]) for line in lines if (row := split_pair(separator, line))]


def _with_margins(separator: Separator, lines: list[str]) -> Separator:
    """`Team 1 vs Team 2` has no margin, since a name looks the same on both sides."""
    pairs = _pairs(separator, lines)
    has_prefix = all(PREFIX.match(left) and not PREFIX.match(right) for left, right in pairs)
    separator = replace(separator, has_prefix=has_prefix)
    ends = [None if SUFFIX.search(left) else SUFFIX.search(right) for left, right in pairs]
    if not (ends and all(ends)):
        return separator
    cut = replace(separator, has_suffix=True)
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
