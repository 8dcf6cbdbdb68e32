"""What the names of a table's columns say about them."""

import re
from collections.abc import Sequence


def _pairs(listing: str) -> list[list[str]]:
    return [pair.split("/") for pair in listing.split()]


# In order of preference. Each matches alone, or with the same words around both: `home_team`.
_ONE_SIDED = _pairs(
    "source/target src/dst src/dest src/tgt src/trg source/dest source/destination from/to "
    "origin/dest origin/destination orig/dest home/away home/visitor sender/receiver "
    "sender/recipient caller/callee parent/child tail/head winner/loser follower/followee "
    "citing/cited control/target source/sink departure/arrival"
)
_TWO_SIDED = _pairs(
    "user/item user/movie user/product user/book user/song user/artist user/business user/game "
    "customer/product customer/item author/paper actor/movie student/course teacher/class "
    "worker/task job/machine client/server mapper/reducer input/output row/col row/column"
)
_END_WORDS = {word for pair in _ONE_SIDED for word in pair}
_KIND_WORDS = _END_WORDS.union(*_TWO_SIDED)
# These also name times, scores and sides, so they count only alone or beside a word for a vertex.
_WEAK = _pairs("1/2 0/1 a/b u/v i/j start/end left/right first/second")
_FIRST_WORDS = {first for first, _ in _ONE_SIDED + _TWO_SIDED}
_VERTEX_WORDS = re.compile(
    r"(node|vertex|id|user|person|player|team|name|gene|protein|qubit|author|character|city|"
    r"station|airport|host|port|endpoint|item|word|actor|entity|label)+"
)
_NOT_VERTEX_WORDS = re.compile("score|goals|time|date|count|type|lat|lon|lng|valid")
_MEASURES = re.compile(
    "weight|size|bytes|packets|amount|price|odds|points|pts|rank|rating|delay|degree|length|zone|"
    "shots|cards|corners|fouls|year|hour|age$"
)
_INDEX = re.compile(r"|Unnamed: \d+|__index_level_\d+__")
_COUNTS = re.compile(
    r"counts?|cnt|n|repeats?|repetitions|multiplicity|freq|frequency|quantity|qty|copies|"
    r"(num|number|no|n)(of)?(games|matches|meetings|lessons|jobs|times|edges)|"
    r"(games|matches|meetings|lessons|periods|sessions|hours|times)((per|a)week)?|"
    r"(edge|game|match|job|pair)count"
)
# English names a count by the plural of what is counted, or by a word like `number` beside it.
_COUNTED = re.compile(
    r".*[a-z]{2}[^\W\dsui]s(( per| a| each)? (day|week|month|year))?|"
    r"(n|nb|nr|no|num|number|total|#) .+|.+ (count|cnt|qty)"
)
_IDENTIFIER = re.compile(r"(.* )?(id|key|code|index|no|nr|number)")
_ROUNDS = re.compile(
    r"(edgehue)?colou?r\d*|pinned|"
    r"(fixed|pinned)?(round|slot|timeslot|period|week|day|matchday|layer)(no|nr|number|id)?"
)
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe|gesamt", re.IGNORECASE)


def familiar_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the two names that are best known as an edge's ends."""
    return next(iter(_familiar_pairs(names)), None)


def rival_pair(names: Sequence[str], taken: Sequence[int]) -> tuple[int, int] | None:
    """Two other columns that could as well be the ends."""
    # Beside `home_team`, the likes of `home_xg` only describe the ends.
    is_sure = _is_surely_an_end(names[taken[0]])
    others = [
        "" if place in taken or _MEASURES.search(plain(name)) else name
        for place, name in enumerate(names[:1000])
    ]
    rivals = _familiar_pairs(others)
    return next((pair for pair in rivals if not is_sure or _may_be_an_end(names[pair[0]])), None)


def _is_surely_an_end(name: str) -> bool:
    return plain(name) in _FIRST_WORDS or bool(re.search("team|player|node|vertex", plain(name)))


def _may_be_an_end(name: str) -> bool:
    name = plain(name)
    has_word = _VERTEX_WORDS.search(name) or re.search("ip$|addr|mac$|code", name)
    return name in _FIRST_WORDS or bool(has_word)


def _familiar_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    positions: dict[str, int] = {}
    for position, name in enumerate(names[:1000]):
        positions.setdefault(plain(name), position)
    found = []
    for rank, (first, second) in enumerate(_ONE_SIDED + _TWO_SIDED + _WEAK):
        for name, position in positions.items():
            for before, after in _surroundings(name, first):
                partner = positions.get(before + second + after)
                context = before + after
                if [first, second] in _WEAK:
                    is_plausible = bool(_VERTEX_WORDS.fullmatch(context)) or (
                        context in ("v", "n") and first.isdigit()
                    )
                else:
                    is_plausible = not _NOT_VERTEX_WORDS.search(context)
                if partner is not None and is_plausible:
                    found.append((bool(context), rank, position, partner))
    return [pair[2:] for pair in sorted(found)]


def letter_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of names like `u` and `v`, which could as well be vertices."""
    plains = [plain(name) for name in names]
    for first, second in _WEAK:
        if first in plains and second in plains and not first.isdigit():
            return plains.index(first), plains.index(second)
    return None


def suggests_two_sides(source_name: str, target_name: str) -> bool:
    source, target = plain(source_name), plain(target_name)
    return any(first in source and second in target for first, second in _TWO_SIDED)


def default_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns 0 and 1 of a data frame that was never given names."""
    first = int(bool(names) and is_index(names[0]))
    numbers = list(names[first:])
    is_default = len(numbers) > 1 and numbers == [str(place) for place in range(len(numbers))]
    return (first, first + 1) if is_default else None


def is_index(name: str) -> bool:
    """Whether it is what pandas calls the column that holds its index."""
    return bool(_INDEX.fullmatch(name))


def names_measure(name: str) -> bool:
    return bool(_MEASURES.search(plain(name)) or _NOT_VERTEX_WORDS.search(plain(name)))


def names_counts(name: str) -> bool:
    if _COUNTS.fullmatch(plain(name)):
        return True
    # The likes of `home_shots` describe one end, and not the job.
    words = _words(name)
    is_sided = not _END_WORDS.isdisjoint(words.split()[:-1])
    return bool(_COUNTED.fullmatch(words)) and not is_sided and "goals" not in words


def names_numbers(name: str) -> bool:
    """Whether a name says what the numbers below it are."""
    is_id = is_index(name) or (_IDENTIFIER.fullmatch(_words(name)) and not names_vertices(name))
    return bool(is_id) or names_measure(name) or names_counts(name) or names_rounds(name)


def describes_job(name: str) -> bool:
    """Whether a name is surely that of a count, a round or a measure. A plural may be a list."""
    return bool(_COUNTS.fullmatch(plain(name))) or names_rounds(name) or names_measure(name)


def names_vertices(name: str) -> bool:
    """Whether it has a word for a kind of vertex, like `teacher` or `Host name`."""
    words = (word.removesuffix("s") for word in _words(name).split() if word not in ("id", "to"))
    return any(word in _KIND_WORDS or _VERTEX_WORDS.fullmatch(word) for word in words)


def names_rounds(name: str) -> bool:
    return bool(_ROUNDS.fullmatch(plain(name)))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:100].casefold())


def _words(name: str) -> str:
    """In lower case, with one blank between words, also where a capital started one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=#)", " ", name[:100])
    return " ".join(re.findall(r"[^\W_]+|#", spaced.casefold()))


def _surroundings(name: str, word: str) -> list[tuple[str, str]]:
    """What stands before and after `word` when it starts or ends `name`."""
    around = [("", name.removeprefix(word))] if name.startswith(word) else []
    return [*around, (name.removesuffix(word), "")] if name.endswith(word) else around
