"""The words that a table is expected to hold: headers, names and units of time."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from sojourn.inputs.tabular.values.names import without_accents
from sojourn.units import SECONDS

_UNIT_WORDS = {
    0.001: "ms msec millis millisecond milliseconds",
    SECONDS["second"]: "s sec secs second seconds sek sekunden",
    SECONDS["minute"]: "m mn min mins minute minutes minuten minutos",
    SECONDS["hour"]: "h hr hrs hour hours std stunden heures horas godz",
    SECONDS["day"]: "d day days tage jours dias",
    SECONDS["week"]: "w wk wks week weeks wochen semaines semanas",
    SECONDS["year"] / 12: "mo mos mth mths month months monate mois meses",
    SECONDS["year"]: "y yr yrs year years jahre années años",
}
UNIT_SECONDS = {word: seconds for seconds, words in _UNIT_WORDS.items() for word in words.split()}
_QUALIFIERS = {*UNIT_SECONDS, "utc", "gmt", "local", "in", "iso"} - {"month"}  # `Start month` is no start


class Hint(NamedTuple):
    """The role that a header suggests. `rank` is 0 for the role's own name, and more for weaker hints."""

    role: str
    rank: int


class Vocabulary(NamedTuple):
    """What one kind of record tells the table reader, to find the header, the encoding and the records."""

    role_of: Callable[[str], Hint | None]  # from `role_finder`
    timing_roles: Sequence[str]  # those that hold times or durations
    columns: Sequence[str]  # the headers and positions that the study names, `where` included
    names_key: str  # the study's key that declares `names`
    names: Sequence[str] = ()  # values that mark a row as a record, however like a comment it looks
    other_values: Sequence[str] = ()  # further values that the study spells
    tags: Sequence[str] = ()  # where a column has the role `tag`, only their rows are records
    tags_key: str = ""  # the key that names them, within the section


def role_finder(synonyms: Mapping[str, Sequence[str]]) -> Callable[[str], Hint | None]:
    """`synonyms` gives each role's groups of usual headers, from the surest down, with spaces between."""
    hints = {
        word: Hint(role, rank)
        for role, groups in synonyms.items()
        for rank, words in enumerate((role.replace("_", ""), *groups))
        for word in words.split()
    }

    @lru_cache(maxsize=2**12)
    def role_of(header: str) -> Hint | None:
        bare = unicodedata.normalize("NFKC", re.sub(r"[(\[].*?[)\]]", " ", header))
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))
        whole = len(words)
        while words:
            if hint := hints.get(without_accents("".join(words))):
                return Hint(hint.role, max(hint.rank, len(words) < whole))
            if words.pop().casefold() not in _QUALIFIERS:
                break
        return None

    return role_of


def words_in(header: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header).casefold())


def unit_in(header: str) -> str | None:
    """The unit of time that a header ends with: `Duration (min)`, `downtime_h`, `DurationSeconds`."""
    words = words_in(header)
    if not words or words[-1] not in UNIT_SECONDS or re.search(r"(?i):|\b(of|per)\b|_(of|per)_", header):
        return None
    return words[-1] if len(words) > 1 or len(words[-1]) > 1 else None
