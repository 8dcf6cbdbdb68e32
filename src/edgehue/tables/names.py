"""What the names of a table's columns say about them."""

import itertools
import re
from collections.abc import Sequence

# As a header, they declare a table bipartite where a `% bip` line would spoil its format.
BIPARTITE_NAMES = ("bipartite_source", "bipartite_target")
LIST_MARK = "[]"  # At the end of a column's name, it declares that the cells are lists.
RESOURCES = "resources" + LIST_MARK  # A table with this column needs no choice of columns.


def _pairs(listing: str) -> list[list[str]]:
    return [pair.split("/") for pair in listing.split()]


# In order of preference. Each matches alone, or with the same words around both: `home_team`.
_ONE_SIDED = _pairs(
    "source/target src/dst src/dest src/tgt src/trg source/dest source/destination from/to "
    "origin/dest origin/destination orig/dest home/away home/visitor sender/receiver "
    "sender/recipient caller/callee parent/child tail/head winner/loser follower/followee "
    "citing/cited control/target source/sink departure/arrival"
)
_TWO_KINDS = _pairs(
    "user/item user/movie user/product user/book user/song user/artist user/business user/game "
    "customer/product customer/item author/paper actor/movie student/course teacher/class "
    "worker/task job/machine"
)
# One machine or port may be in both of these columns.
_TWO_ROLES = _pairs("client/server mapper/reducer input/output row/col row/column")
# These also name times, scores and sides, so they count only alone or beside a word for a vertex.
_WEAK = _pairs("1/2 0/1 a/b u/v i/j start/end left/right first/second")
_FAMILIAR = _ONE_SIDED + _TWO_KINDS + _TWO_ROLES
_END_WORDS = {word for pair in _ONE_SIDED for word in pair}
_VERTEX = (
    "node|vertex|user|person|player|team|gene|protein|qubit|author|character|station|airport|host|"
    "port|endpoint|item|actor|entity"
)
_VERTEX_WORDS = re.compile(f"({_VERTEX}|id|name|city|word|label)+")
_RESOURCE = re.compile(
    f"({_VERTEX}|teacher|tutor|lecturer|instructor|professor|coach|mentor|mentee|supervisor|"
    "advis[eo]r|examiner|chair|judge|referee|ref|umpire|official|interviewer|reviewer|speaker|"
    "pupil|student|candidate|applicant|family|families|parent|guest|buyer|seller|supplier|vendor|"
    "customer|client|investor|company|doctor|nurse|surgeon|patient|driver|worker|employee|staff|"
    "operator|crew|member|participant|attendee|partner|opponent|club|class|classes|exam|course|"
    "room|classroom|lab|hall|court|pitch|venue|stadium|table|desk|booth|machine|part|tool|device|"
    "vehicle|server|resource|panel|choice|assistant|interpreter|trainer|presenter|observer|"
    "proctor|marker|discussant|assessor|(moder|invigil|facilit|evalu|transl|adjudic)ator|"
    r"\w{3,}([^l]ist|ician))s?"
)
_NOT_VERTEX_WORDS = re.compile("score|goals|time|date|count|type|lat|lon|lng|valid")
_MEASURES = re.compile(
    "weight|size|bytes|packets|amount|price|odds|points|pts|rank|rating|delay|degree|length|zone|"
    "shots|cards|corners|fouls|year|hour|age$"
)
_REMARKS = re.compile(
    "(remark|note|comment|description|reason|status|priority|city|country|email|phone|fee|id)s?"
)
_INDEX = re.compile(r"|Unnamed: \d+|__index_level_\d+__")
_COLOR = re.compile(r"color|edgehue_color(_\d+)?")
# English names a count by the plural of what is counted, or by a word like `number` beside it.
_COUNTS = re.compile(
    r"count|cnt|n|repeat|multiplicity|freq|frequency|quantity|qty|demand|\w+count|"
    r".*[a-z]{2}[^\W\dsui]s(( per| a| each)? (day|week|month|year))?|"
    r"(n|nb|nr|no|num|number|total|#) .+|.+ (count|cnt|qty)"
)
_LENGTHS = re.compile(r"(.* )?(length|duration|dur|min|mins|minutes|seconds|secs|hrs)( .*)?")
_IDENTIFIER = re.compile(r"(.* )?(id|key|code|index|no|nr|number)")
_ROUNDS = re.compile(
    r"(edgehue)?colou?r\d*|pinned|"
    r"(fixed|pinned)?(round|slot|timeslot|period|week|day|matchday|layer)(no|nr|number|id)?"
)
_STARTS = re.compile(
    r"(available)?(from|start|begin|earliest|arriv|first)(s|e|es|al|time|date)?|"
    "von|ab|beginn|du|d[eé]but"
)
_ENDS = re.compile(
    r"(available)?(until|till?|to|end|finish|leave|latest|depart|last|deadline)(s|ure|time|date)?|"
    "through|bis|ende|au|fin"
)
_TOTAL = re.compile(
    r"(?i)((grand |sub)?total[se]?|totaal|sum|summe|summa|gesamt\w*|ergebnis|итого|合計|合计):?|"
    r"total [\w ]+:"
)
_FILLERS = {"id", "name", "no", "nr", "number", "code", "#"}


def familiar_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of names that are known as an edge's ends, the best known first."""
    positions: dict[str, int] = {}
    for position, name in enumerate(names[:1000]):
        positions.setdefault(plain(name), position)
    found = []
    for rank, (first, second) in enumerate(_FAMILIAR + _WEAK):
        for name, position in positions.items():
            around = [("", name.removeprefix(first))] if name.startswith(first) else []
            around += [(name.removesuffix(first), "")] if name.endswith(first) else []
            for before, after in around:
                partner, context = positions.get(before + second + after), before + after
                if rank < len(_FAMILIAR):
                    is_plausible = not _NOT_VERTEX_WORDS.search(context)
                else:
                    is_numbered = context in ("v", "n") and first.isdigit()
                    is_plausible = is_numbered or bool(_VERTEX_WORDS.fullmatch(context))
                if partner is not None and is_plausible:
                    found.append((bool(context), rank, position, partner))
    return [pair[2:] for pair in sorted(found)]


def rival_pair(names: Sequence[str], taken: Sequence[int]) -> tuple[int, int] | None:
    """Two other columns that could as well be the ends."""
    others = ["" if at in taken or names_measure(name) else name for at, name in enumerate(names)]
    bare = {first for first, _ in _FAMILIAR}
    is_sure = plain(names[taken[0]]) in bare or names_resource(names[taken[0]])
    for pair in familiar_pairs(others):
        # Beside `home_team`, the likes of `home_xg` only describe the ends.
        name = plain(names[pair[0]])
        if not is_sure or name in bare or re.search(f"{_VERTEX}|id$|ip$|addr|mac$", name):
            return pair
    return None


def letter_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of names like `u` and `v`, which could as well be vertices."""
    plains = [plain(name) for name in names]
    found = (pair for pair in _WEAK[2:] if set(pair) <= set(plains))
    return next(((plains.index(first), plains.index(second)) for first, second in found), None)


def default_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns 0 and 1 of a data frame that was never given names."""
    first = int(bool(names) and is_index(names[0]))
    numbers = list(names[first:])
    is_default = len(numbers) > 1 and numbers == [str(place) for place in range(len(numbers))]
    return (first, first + 1) if is_default else None


def are_two_kinds(first: str, second: str) -> bool:
    """Whether two columns are named like `user` and `item`, so that each has labels of its own."""
    kinds = sorted(" ".join(_own_words(name)) for name in (first, second))
    return kinds in map(sorted, _TWO_KINDS) or (first, second) == BIPARTITE_NAMES


def are_alike(first: str, second: str) -> bool:
    """Whether two columns are named like `home` and `away`, or `Player 1` and `Player 2`."""
    is_familiar = bool(familiar_pairs([first, second]) or letter_pair([first, second]))
    return is_familiar or _own_words(first) == _own_words(second)


def names_resource(name: str) -> bool:
    """Whether it ends with a word for something that is busy, like `Room 2` or `teacher_id`."""
    return any(_RESOURCE.fullmatch(word) for word in _own_words(name)[-1:])


def is_further_resource(name: str, ends: Sequence[str]) -> bool:
    """`node3` is one beside `node1` and `node2`, but `team_id` is none beside `team`."""
    if len({re.sub(r"\d+", "#", each) for each in (name, *ends)}) == 1:
        return True
    if len(ends) == 2 and "".join([*ends, name]).lower() in ("abc", "ijk", "pqr", "xyz"):
        return True
    own = set(_own_words(name))
    return names_resource(name) and not any(own >= set(_own_words(end)) for end in ends)


def is_index(name: str) -> bool:
    """Whether it is what pandas calls the column that holds its index."""
    return bool(_INDEX.fullmatch(name))


def is_blank(name: str) -> bool:
    """Whether a column has no heading, be it in a file or as pandas and Polars read one."""
    return bool(re.fullmatch(r"|Unnamed: \d+|_duplicated_\d+", name.strip()))


def is_color(name: str) -> bool:
    return bool(_COLOR.fullmatch(name.strip().lower()))


def is_added(name: str) -> bool:
    """Whether it is a name that an output gives to a column of its own."""
    return bool(re.fullmatch(r"(edgehue_)?(duration|chosen|slot|place|color)(_\d+)?", name))


def names_measure(name: str) -> bool:
    return bool(_MEASURES.search(plain(name)) or _NOT_VERTEX_WORDS.search(plain(name)))


def names_counts(name: str) -> bool:
    # The likes of `home_shots` describe one end, and not the job.
    words = _words(name)
    is_sided = not _END_WORDS.isdisjoint(words[:-1]) or "goals" in words
    return bool(_COUNTS.fullmatch(" ".join(words))) and not is_sided


def names_lengths(name: str) -> bool:
    return bool(_LENGTHS.fullmatch(" ".join(_words(name))))


def names_rounds(name: str) -> bool:
    return bool(_ROUNDS.fullmatch(plain(name)))


def is_part_of_name(name: str) -> bool:
    return bool(re.fullmatch("(first|given|fore|last|sur)name|(vor|nach)name", plain(name)))


def window_side(name: str) -> str:
    """The word "from" for the likes of `Start date`, "until" for `Last day`, or else empty."""
    words = _words(name)
    words = [word for word in words if word != "leave"] or words  # as in `Leave from`
    starts, ends = (any(map(side.fullmatch, words)) for side in (_STARTS, _ENDS))
    return "" if starts == ends else "from" if starts else "until"


def describes_job(name: str) -> bool:
    """Whether the cells below a name surely hold no resource."""
    tests = (is_index, names_measure, names_counts, names_lengths, names_rounds)
    is_known = _REMARKS.fullmatch(plain(name)) or _IDENTIFIER.fullmatch(" ".join(_words(name)))
    return bool(is_known or any(test(name) for test in tests)) and not names_resource(name)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """The position of a name: as written if it is there, and otherwise in any letter case."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    wanted = wanted.strip().casefold()
    return next((folded.index(n) for n in (wanted, wanted + LIST_MARK) if n in folded), None)


def new_name(name: str, taken: Sequence[str]) -> str:
    """For a column that an output adds: the name itself, unless the table has it already."""
    numbered = (f"edgehue_{name}_{number}" for number in itertools.count(2))
    folded = {title.strip().lower() for title in taken}
    return next(n for n in itertools.chain([name, f"edgehue_{name}"], numbered) if n not in folded)


def newest(name: str, names: Sequence[str] | None) -> int | None:
    """The position of the last column that `new_name` could have named so."""
    pattern = re.compile(rf"{name}|edgehue_{name}(_\d+)?")
    found = (at for at, title in enumerate(names or ()) if pattern.fullmatch(title.strip().lower()))
    return max(found, default=None)


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:100].casefold())


def _words(name: str) -> list[str]:
    """In lower case. A capital starts a word too."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=#)", " ", name[:100])
    return re.findall(r"[^\W\d_]+|#", spaced.casefold())


def _own_words(name: str) -> list[str]:
    words = (re.sub(r"(?<=\w{4})id$", "", word) for word in _words(name))
    return [word for word in words if word not in _FILLERS]
