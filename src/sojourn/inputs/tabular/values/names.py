"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
_WHOLE_NUMBER = re.compile(r"([+-]?\d+)(?:\.0+|,00?)")
BLANKS = ("", "-", "--", "---", "\u2013", "\u2014")


@lru_cache(maxsize=2**16)
def tidy(name: str) -> str:
    """Without stray spaces and invisible marks, and 2 for 2.0."""
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", name)).split())
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


@lru_cache(maxsize=2**16)
def fold(name: str) -> str:
    """What all spellings of one name share, whatever their case."""
    return tidy(unicodedata.normalize("NFKC", name)).casefold()


def without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed))


def skeleton(name: str) -> str:
    """Only the letters and digits, so that `Start time`, `start_time` and `StartTime` agree."""
    return "".join(filter(str.isalnum, fold(name)))


def find(name: str, names: Sequence[str]) -> list[int]:
    """The places that a name in the study stands for, by the closest kind of match that gives any."""
    for same in (str.strip, fold, skeleton):
        if same(name) and (found := [i for i, cell in enumerate(names) if same(cell) == same(name)]):
            return found
    return []


def position_in(name: str, names: Sequence[str]) -> list[int]:
    """The place that a position from 1 stands for, if `name` is one."""
    return [int(name) - 1] if name.isascii() and name.isdigit() and 1 <= int(name) <= len(names) else []
