"""What cells look like, and what the names in a header say about their columns."""

import re
from collections.abc import Iterator, Sequence

from scp_ray.graphs.read.weights import plain_name

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d{1,3})?|[+-]?[Ii]nf", re.A)
TIME = re.compile(r"(\d{1,4}([-/.])\d\d?\2\d{1,4}|\d\d?:\d\d)([\d:.TZ +-]|[AP]M|UTC)*", re.A)
TOTAL = re.compile(r"((grand|sub|row|column)\W?)?(totals?|sums?|all|summe|gesamt|totale)\W?", re.I)
INDEX = re.compile(r"unnamed0|index|indexlevel0|e?id|edge(id)?|key|row|no|nr|suid")

_PAIRS = """source/target src/dst src/dest src/trg src/tgt src/target source/destination source/dest
    origin/destination origin/dest sender/receiver sender/recipient head/tail ego/alter bait/prey
    subject/object caller/callee follower/followee citing/cited from/to start/end"""
_NOUNS = "node|vertex|id|user|person|name|label|gene|protein|author|actor|member|character"
_ROLES = (
    f"{_NOUNS}|{'|'.join(re.split('[/ ]+', ' '.join(_PAIRS.split())))}|friend|followed|neighbou?r"
    "|contact|coauthor|partner|parent|child|first|second|left|right|other|tf|regulator|employee"
    "|manager|respondent|customer|student"
)
_THINGS = "item|movie|film|product|book|paper|article|group|team|event|project|course|song|tag|club"


def is_number_or_time(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or TIME.fullmatch(cell))


def _stem(name: str) -> str:
    return re.sub(f"^({_NOUNS})+|({_NOUNS})+$", "", plain_name(name[:100]))


def usual_pairs(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Columns with names such as source and target, or FromNodeId and ToNodeId; the best first."""
    plain = [plain_name(name) for name in names]
    for words in (plain, [_stem(name) for name in names]):
        for first, second in (pair.split("/") for pair in _PAIRS.split()):
            if first in words and second in words:
                # source_name goes with target_name, even if target_id comes before it.
                twin = plain[words.index(first)].replace(first, second)
                yield (
                    words.index(first),
                    plain.index(twin) if twin in plain else words.index(second),
                )


def has_usual_pair(names: Sequence[str]) -> bool:
    return any(usual_pairs(names))


def may_be_period(first: str, second: str) -> bool:
    return (_stem(first), _stem(second)) in (("from", "to"), ("start", "end"))


def family(name: str) -> str:
    """Equal for names that differ only by a number or a letter: V1, V2; Gene A, Gene B; u, v."""
    marks = r"\d+|(?<![A-Za-z])[A-Ca-c](?![A-Za-z])|(?<=[a-z])[AB]$|^[A-Za-z]$"
    return plain_name(re.sub(marks, "", name)) + "#" if re.search(marks, name) else name


def twins(names: Sequence[str]) -> tuple[int, int] | None:
    """The first two columns that are numbered 1 and 2, or the like."""
    spelled = [plain_name(name) for name in names]
    for at, name in enumerate(spelled):
        for first, second in ("12", "01", "ab", "uv", "ij", "xy"):
            before, found, after = name.rpartition(first)
            if found and (twin := before + second + after) in spelled:
                other = spelled.index(twin)
                if family(names[at]) == family(names[other]):
                    return at, other
    return None


def is_usual(name: str) -> bool:
    """Whether a column of ends is often called so."""
    return re.fullmatch(f"({_ROLES}|{_THINGS})+s?", plain_name(name[:100])) is not None


def are_two_kinds(first: str, second: str) -> bool:
    """Whether they name things of different kinds, as user_id and movie_id do."""
    names = plain_name(first), plain_name(second)
    things = (re.fullmatch(f"({_THINGS})s?(id|no|nr)?", name) for name in names)
    return any(found[1] not in name for found in things if found for name in names)
